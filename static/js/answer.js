// A choice opens and focuses its fields at once. The server's row only confirms what is already there.
// A part holds the fields of every choice, and its `data-choice` tells the stylesheet which to show.

(() => {
  "use strict";

  const NEXT_FIELD = { backordered: "ship", rejected: "reason", substituted: "item", onHold: "note" };
  const blankPart = document.getElementById("blank-part");
  // Lines whose plain acceptance the rep has opened, and the choice that each line was last sent with.
  const unfolded = new WeakSet();
  const sentChoice = new WeakMap();
  let isBrowsing = false;

  const choiceOf = (line, at) => line.querySelector(`[name="${at}-choice"]:checked`)?.value ?? "";
  const firstPart = (line) => line.querySelector(".part[data-part='0']");
  const isChoice = (node) => node.matches("form.line .choices input");

  function addFirstPart(line) {
    const key = line.id.replace("line-", "");
    line.querySelector(".line-notes").insertAdjacentHTML("beforebegin", blankPart.innerHTML.replaceAll("lKEY", `l${key}`));
    const part = firstPart(line);
    part.setAttribute("aria-label", line.querySelector(".line-number").textContent);
    for (const button of part.querySelectorAll("[hx-post]")) button.setAttribute("hx-post", line.getAttribute("action"));
    for (const [name, value] of [["0-quantity", line.dataset.quantity], ["price", line.dataset.price]]) {
      part.querySelector(`[name="${name}"]`)?.setAttribute("value", value);
    }
    return part;
  }

  function show(line) {
    if (!firstPart(line) && choiceOf(line, 0)) htmx.process(addFirstPart(line));
    for (const part of line.querySelectorAll("[data-part]")) part.dataset.choice = choiceOf(line, part.dataset.part);
    if (unfolded.has(line)) firstPart(line)?.classList.remove("folded");
  }

  function enter(field) {
    field?.focus();
    if (field?.type === "text") field.select();
  }

  function adjust(line) {
    if (!choiceOf(line, 0)) line.querySelector('[name="0-choice"][value="accepted"]').click();
    unfolded.add(line);
    show(line);
    enter(line.elements["0-quantity"]);
  }

  // The arrow keys click each choice that they pass, and must be able to go on to the next.
  document.addEventListener("keydown", (event) => { isBrowsing = event.key.startsWith("Arrow"); }, true);
  document.addEventListener("pointerdown", () => { isBrowsing = false; }, true);

  document.addEventListener("click", ({ target }) => {
    const line = target.closest("form.line");
    if (line && target.matches("[data-adjust]")) adjust(line);
    if (!isChoice(target)) return;
    if (target.value === "accepted") unfolded.delete(line);
    show(line);
    const next = NEXT_FIELD[target.value];
    if (next && !isBrowsing) enter(line.elements[target.name.replace("choice", next)]);
  });

  // Fields that the rep has used do not fold away under the rep's hands.
  document.addEventListener("input", ({ target }) => {
    if (target.closest("form.line .part")) unfolded.add(target.form);
  });

  // htmx takes a button that only has the focus for the one that was pressed. A save that had to wait its turn would
  // then split or clear the line, because the rep happened to be tabbing past that button.
  document.addEventListener("htmx:configRequest", ({ detail }) => {
    if (detail.elt.matches("form.line")) delete detail.parameters.do;
  });

  document.addEventListener("htmx:beforeSend", (event) => {
    const line = event.detail.elt.closest("form.line");
    if (line) sentChoice.set(line, choiceOf(line, 0));
  });

  document.addEventListener("patching", ({ target: line, detail: fresh }) => {
    if (!line.matches("form.line")) return;
    if (firstPart(fresh)) {
      if (firstPart(line)?.contains(document.activeElement)) unfolded.add(line);
    } else if (choiceOf(line, 0) !== sentChoice.get(line)) {
      // The line was cleared, and answered again before the server's reply.
      addFirstPart(fresh);
    } else {
      unfolded.delete(line);
    }
  });

  document.addEventListener("patched", ({ target }) => {
    if (target.matches("form.line")) show(target);
  });

  // Back can restore the page from memory, though "Accept all" or a submission has changed the draft since.
  window.addEventListener("pageshow", ({ persisted }) => {
    if (persisted && !document.querySelector("form.unsaved, [data-conflict]")) location.reload();
  });
})();
