// Keys for the answer page. Each does what a click could do, and they can be turned off.

(() => {
  "use strict";

  const STORED_AS = "ackline.shortcuts";
  const help = document.getElementById("shortcuts");
  const enabled = document.getElementById("shortcuts-on");
  const status = document.getElementById("shortcut-status");
  // Keys that follow a stray character this closely are text typed outside a field, and no shortcuts.
  const TYPING_PAUSE = 1000;
  let strayAt = -Infinity;

  try {
    enabled.checked = localStorage.getItem(STORED_AS) !== "off";
    enabled.addEventListener("change", () => localStorage.setItem(STORED_AS, enabled.checked ? "on" : "off"));
  } catch {
    // The browser allows no storage, so the choice lasts as long as the page.
  }

  const allLines = () => [...document.querySelectorAll("form.line")];
  const currentLine = () => document.activeElement.closest("form.line");
  const isTyping = (node) => node.matches("textarea, select, input:not([type=radio], [type=checkbox])");

  function focusLine(line) {
    if (!line) return;
    const choices = line.querySelector(".choices");
    (choices.querySelector(":checked") ?? choices.querySelector("input:enabled"))?.focus({ preventScroll: true });
    line.scrollIntoView({ block: "nearest" });
  }

  function move(step) {
    const lines = allLines();
    const at = lines.indexOf(currentLine());
    const beyond = document.querySelector(`.lines a[rel=${step > 0 ? "next" : "prev"}]`);
    if (at < 0) focusLine(lines[0]);
    else if (lines[at + step]) focusLine(lines[at + step]);
    else beyond?.focus();
  }

  function nextUnanswered() {
    const lines = allLines();
    const at = lines.indexOf(currentLine());
    const found = [...lines.slice(at + 1), ...lines.slice(0, at + 1)].find((line) => line.matches(".open, .unfinished"));
    if (found) focusLine(found);
    else status.textContent = "Every line on this page has an answer.";
  }

  function choose(value) {
    const line = currentLine();
    const choice = line?.querySelector(`input[name="0-choice"][value="${value}"]`);
    if (!choice) return;
    if (choice.disabled) {
      status.textContent = choice.getAttribute("aria-description");
      strayAt = performance.now();
      return;
    }
    choice.focus();
    choice.click();
    if (value === "accepted") move(1);
  }

  const ACTIONS = {
    a: () => choose("accepted"),
    b: () => choose("backordered"),
    r: () => choose("rejected"),
    s: () => choose("substituted"),
    h: () => choose("onHold"),
    q: () => currentLine()?.querySelector("[data-adjust]").click(),
    u: () => currentLine()?.querySelector("[data-offer]")?.click(),
    j: () => move(1),
    k: () => move(-1),
    n: nextUnanswered,
    v: () => document.getElementById("review").click(),
    A: () => document.querySelector("#accept-remaining:not([hidden]) button")?.click(),
    "/": () => document.querySelector(".lines input[type=search]")?.focus(),
    "?": () => help.showModal(),
  };

  document.addEventListener("keydown", (event) => {
    if (!enabled.checked || help.open || event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (isTyping(event.target)) {
      if (event.key === "Escape") focusLine(currentLine());
      return;
    }
    // By the Shift key and not by the letter's case, so that Caps Lock does not accept a whole order.
    const key = event.shiftKey ? event.key.toUpperCase() : event.key.toLowerCase();
    const isCharacter = key.length === 1 && key !== " ";
    if (isCharacter && (!Object.hasOwn(ACTIONS, key) || performance.now() - strayAt < TYPING_PAUSE)) {
      strayAt = performance.now();
      return;
    }
    // A key that is held down moves, but never answers line after line.
    if (!Object.hasOwn(ACTIONS, key) || (event.repeat && !"jk".includes(key))) return;
    event.preventDefault();
    ACTIONS[key]();
  });

  document.getElementById("show-shortcuts").addEventListener("click", () => help.showModal());
})();
