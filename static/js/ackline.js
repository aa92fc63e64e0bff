// What every page needs: saves that never lose typing, and menus that close.

(() => {
  "use strict";

  // What the browser knows of an element, and the server does not.
  const OWN_ATTRIBUTES = ["open", "data-typed", "data-touched"];
  const sentValues = new WeakMap();
  const unsaved = new Set();
  let saving = 0;
  let afterSaving = null;

  const valueOf = (field) => (field.type === "radio" || field.type === "checkbox" ? field.checked : field.value);
  const optionsOf = (select) => [...select.options].map((option) => option.value).join();
  const isField = (node) => node.matches("input, select, textarea");

  // Makes `old` look like `fresh` in place. Replacing it would drop the focus, the caret's place
  // in a date, and whatever was typed while the save was on its way.
  function patch(old, fresh) {
    if (old.nodeType !== Node.ELEMENT_NODE) {
      if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
      return;
    }
    const before = isField(old) ? valueOf(old) : null;
    for (const { name } of [...old.attributes]) {
      if (!fresh.hasAttribute(name) && !OWN_ATTRIBUTES.includes(name)) old.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      // Setting a half-typed date's value, even to what it is, wipes the parts typed so far.
      if (name === "value" && old.type === "date") continue;
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    if (before === null) return patchChildren(old, fresh);
    if (old.type === "select-one" && optionsOf(old) !== optionsOf(fresh)) old.innerHTML = fresh.innerHTML;
    // A field that was opened after the save left has no sent value. One that is being typed in is never touched.
    const isNew = !sentValues.has(old) && old.dataset.touched;
    const isBusy = old === document.activeElement && (old.dataset.typed || old.validity.badInput);
    const typedSince = isNew || isBusy || (sentValues.has(old) && sentValues.get(old) !== before);
    const wanted = typedSince && old.type !== "hidden" ? before : valueOf(fresh);
    if (valueOf(old) !== wanted) old[typeof wanted === "boolean" ? "checked" : "value"] = wanted;
  }

  function patchChildren(old, fresh) {
    const wantedIds = new Set([...fresh.children].map((child) => child.id));
    [...old.children].filter((child) => child.id && !wantedIds.has(child.id)).forEach((child) => child.remove());
    let cursor = old.firstChild;
    for (const child of [...fresh.childNodes]) {
      const twin = child.id ? [...old.children].find((each) => each.id === child.id) : cursor;
      if (twin && twin.nodeName === child.nodeName && (twin.id || "") === (child.id || "")) {
        while (cursor && cursor !== twin) cursor = drop(cursor);
        patch(twin, child);
        cursor = twin.nextSibling;
      } else {
        old.insertBefore(child, cursor);
        if (child.nodeType === Node.ELEMENT_NODE) htmx.process(child);
      }
    }
    while (cursor) cursor = drop(cursor);
  }

  function drop(node) {
    const next = node.nextSibling;
    node.remove();
    return next;
  }

  htmx.defineExtension("patch", {
    isInlineSwap: (style) => style === "patch",
    handleSwap(style, target, fragment) {
      if (style !== "patch") return false;
      const hadFocus = target.contains(document.activeElement);
      const fresh = fragment.firstElementChild;
      target.dispatchEvent(new CustomEvent("patching", { bubbles: true, detail: fresh }));
      patch(target, fresh);
      target.dispatchEvent(new CustomEvent("patched", { bubbles: true }));
      if (hadFocus && !target.contains(document.activeElement)) {
        target.querySelector("input:checked, input:enabled:not([type=hidden])")?.focus();
      }
      // Not the target: htmx would set it up anew, and forget the saves that are queued on it.
      return [];
    },
  });

  const trouble = document.getElementById("trouble");
  const formOf = (event) => event.detail.elt.closest("form[data-saves]");

  function showTrouble(text, { signIn = false } = {}) {
    trouble.querySelector("p").textContent = text;
    trouble.querySelector("a").hidden = !signIn;
    trouble.querySelector("[data-retry]").hidden = unsaved.size === 0;
    trouble.hidden = false;
  }

  // Signing in again renews the token, so the one in the page's forms may be out of date.
  function csrfToken() {
    return document.cookie.match(/(?:^|; )(?:__Host-)?csrftoken=([^;]+)/)?.[1];
  }

  document.addEventListener("htmx:configRequest", (event) => {
    delete event.detail.parameters.csrfmiddlewaretoken;
    event.detail.headers["X-CSRFToken"] = csrfToken();
    // A half-typed date has no value, and would otherwise be saved as no date at all.
    for (const field of formOf(event)?.elements ?? []) {
      if (field.validity.badInput && field !== document.activeElement) event.detail.parameters[field.name] = "?";
    }
  });

  // What is typed after a choice belongs in the field that it opens, whose name is its `data-opens`.
  function enterOpened({ target }) {
    if (target.dataset.opens) target.form.elements[target.dataset.opens].focus();
  }
  // The arrow keys also click each choice that they pass, with a `detail` of 0, and must be able to go on.
  document.addEventListener("click", (event) => { if (event.detail) enterOpened(event); });
  document.addEventListener("keyup", (event) => {
    if (event.key !== " " || !event.target.dataset.opens) return;
    event.target.click();
    enterOpened(event);
  });

  // A date "changes" with each digit of its year, so it is saved when whole, or when it is left.
  const isHalfDate = (field) => field.type === "date" && (field.validity.badInput || /^0/.test(field.value));
  document.addEventListener("change", (event) => {
    if (isHalfDate(event.target)) event.stopPropagation();
  }, true);
  document.addEventListener("focusout", (event) => {
    const form = event.target.closest("form[data-saves]");
    if (form && isHalfDate(event.target)) setTimeout(() => htmx.trigger(form, "change"));
  });

  document.addEventListener("htmx:beforeSend", (event) => {
    const form = formOf(event);
    if (!form) return;
    for (const field of form.elements) sentValues.set(field, valueOf(field));
    saving += 1;
    event.detail.xhr.addEventListener("loadend", () => {
      const { status } = event.detail.xhr;
      const failed = status < 200 || status >= 300;
      form.classList.toggle("unsaved", failed);
      unsaved[failed ? "add" : "delete"](form);
      if (!unsaved.size) trouble.hidden = true;
      else trouble.querySelector("[data-retry]").hidden = false;
      // A queued save starts as this one ends, so look only once it has had its turn.
      setTimeout(() => {
        saving -= 1;
        if (saving) return;
        const next = afterSaving;
        afterSaving = null;
        if (next && !unsaved.size) next();
      });
    });
  });

  document.addEventListener("htmx:sendError", () => {
    showTrouble("The server cannot be reached. What you typed is still here.");
  });

  document.addEventListener("htmx:responseError", (event) => {
    const { xhr } = event.detail;
    const explained = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
    if (xhr.status === 401 || (xhr.status === 403 && !explained)) {
      showTrouble("Your session has ended. Sign in again, then come back: what you typed is still here.", { signIn: true });
    } else {
      showTrouble(explained ? xhr.responseText : "That did not go through. What you typed is still here.");
    }
  });

  trouble.addEventListener("click", (event) => {
    if (event.target.matches("[data-retry]")) unsaved.forEach((form) => htmx.trigger(form, "change"));
    if (event.target.matches("[data-dismiss]")) trouble.hidden = true;
  });

  // Leaving a field by clicking Review starts a save and a navigation at once; the save goes first.
  document.addEventListener("click", (event) => {
    for (const menu of document.querySelectorAll("details.menu[open]")) {
      if (!menu.contains(event.target)) menu.open = false;
    }
    const control = event.target.closest("a[href], button");
    if (saving && control && !control.closest("form[data-saves], #trouble")) {
      event.preventDefault();
      afterSaving = () => control.click();
    }
  });

  document.addEventListener("submit", (event) => {
    const token = event.target.elements.csrfmiddlewaretoken;
    if (token) token.value = csrfToken() ?? token.value;
  });

  document.addEventListener("keydown", (event) => {
    const menu = event.key === "Escape" && document.querySelector("details.menu[open]");
    if (menu) {
      menu.open = false;
      menu.querySelector("summary").focus();
    }
  });

  window.addEventListener("beforeunload", (event) => {
    const field = document.activeElement;
    const typing = field?.closest("form[data-saves]") && field.dataset.typed;
    if (unsaved.size || saving || typing || document.querySelector("[data-conflict]")) event.preventDefault();
  });
  document.addEventListener("input", (event) => { Object.assign(event.target.dataset, { typed: "yes", touched: "yes" }); });
  document.addEventListener("change", (event) => { delete event.target.dataset.typed; });

  document.querySelector("[data-focus]")?.focus();
})();
