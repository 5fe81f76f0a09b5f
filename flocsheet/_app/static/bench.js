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
