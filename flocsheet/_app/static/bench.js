// Ctrl-Z and Ctrl-Y work the header's buttons, but for a field that has a history of its own.
document.addEventListener("keydown", (event) => {
  const key = (event.key || "").toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
  if (event.target.closest("input:not([type=range]), textarea, [contenteditable=true]")) return;
  event.preventDefault();
  document.querySelector(`[data-key=${key === "y" || event.shiftKey ? "redo" : "undo"}]`)?.click();
});

// CodeMirror makes its own text box, and gives it no name.
document.addEventListener("focusin", ({ target }) => {
  if (target.matches(".plant-text .cm-content")) target.setAttribute("aria-label", "The plant file's text");
});

// Figures fade once their successors are 150 ms late, so that a slider's quick answers do not flicker. A delayed
// transition would do the same, but has the browser paint each of them twice.
(() => {
  let timer = 0;
  new MutationObserver(() => {
    if (document.querySelector("[data-state=solving], .figures[aria-busy]")) {
      timer ||= setTimeout(() => document.body.classList.add("late"), 150);
    } else if (timer) {
      clearTimeout(timer);
      timer = 0;
      document.body.classList.remove("late");
    }
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-state", "aria-busy"] });
})();
