// On a phone, a list's filters fold behind a button. The search box and any filter in use stay in view.

(() => {
  "use strict";

  for (const button of document.querySelectorAll("[data-more-filters]")) {
    const fields = [...button.form.querySelectorAll(".field")];
    const isIdle = (field) => {
      const control = field.querySelector("input, select");
      if (control.matches("[aria-invalid]")) return false;
      return control.matches("select") ? control.selectedIndex < 1 : !control.value;
    };
    const idle = fields.slice(1).filter(isIdle);
    const show = (open) => {
      button.setAttribute("aria-expanded", open);
      idle.forEach((field) => field.classList.toggle("wide-only", !open));
    };
    if (idle.length < 2) continue;
    button.hidden = false;
    button.addEventListener("click", () => show(button.getAttribute("aria-expanded") !== "true"));
    show(false);
  }
})();
