// On a phone, the notices above the queue start folded to their headings, so that the first order is in view.

(() => {
  "use strict";

  if (!matchMedia("(max-width: 700px)").matches) return;
  for (const notice of document.querySelectorAll("details.folds:not([data-in-use])")) notice.open = false;
})();
