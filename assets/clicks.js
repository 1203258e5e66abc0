// @ts-check
// A double click counts once. By its second click, something else may lie under the pointer: the next entry's
// Delete, the Cancel of the run that was just started, or the backdrop of the dialog that was just opened.
(() => {
  const DOUBLE_MS = 500;
  const HARMLESS = /^(tab|fold-)/;
  let first = null;

  document.addEventListener("click", (event) => {
    // A key or a script gives no count of clicks.
    if (!event.detail) return;
    const isNear = first && Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) < 3;
    if (isNear && (event.detail > 1 || event.timeStamp - first.timeStamp < DOUBLE_MS)) {
      event.preventDefault();
      return event.stopImmediatePropagation();
    }
    const action = event.target.closest?.("[data-action]")?.dataset.action;
    first = action && !HARMLESS.test(action) ? event : null;
  }, true);
})();
