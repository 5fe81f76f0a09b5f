// The mouse and the keys on the drawing. Each gesture ends in one event, [action, name, other], for drawing.py.
(() => {
  const canvas = () => document.querySelector(".canvas");
  const send = (...detail) => canvas().dispatchEvent(new CustomEvent("canvas", { detail }));
  const handleAt = (event, kinds) =>
    document.elementsFromPoint(event.clientX, event.clientY).map((each) => each.closest(kinds)).find(Boolean);
  let drag = null;

  function stop() {
    drag?.trail?.remove();
    drag?.over?.classList.remove("over");
    drag = null;
  }

  document.addEventListener("pointerdown", (event) => {
    const from = event.button === 0 && event.target.closest(".canvas [data-preset], .paper .handle, .paper");
    if (from) drag = { from, x: event.clientX, y: event.clientY };
  });

  document.addEventListener("pointermove", (event) => {
    if (!drag || !drag.from.matches("[data-preset], .box, .port")) return;
    if (!drag.trail && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < 6) return;
    if (!drag.trail) {
      drag.trail = document.body.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
      drag.trail.classList.add("trail");
    }
    drag.trail.innerHTML = `<path d="M${drag.x} ${drag.y}L${event.clientX} ${event.clientY}"/>`;
    drag.over?.classList.remove("over");
    drag.over = handleAt(event, drag.from.dataset.preset ? ".paper .box, .paper .link" : ".paper .box");
    drag.over?.classList.add("over");
  });

  document.addEventListener("pointerup", (event) => {
    if (!drag) return;
    const { from, trail, over } = drag;
    const { name = "", preset } = from.dataset;
    const unit = from.matches(".port") ? name.split(".")[0] : name;
    stop();
    if (preset) {
      if (trail && handleAt(event, ".paper")) send("add", preset, over?.dataset.name ?? "");
    } else if (!trail || over?.dataset.name === unit) send("select", unit, "");
    else if (over) send("connect", name, over.dataset.name);
  });
  document.addEventListener("pointercancel", stop);

  document.addEventListener("keydown", (event) => {
    const name = event.target.closest(".paper .handle")?.dataset.name;
    if (event.key === "Escape" && drag) stop();
    else if (!name) return;
    else if (event.key === "Enter" || event.key === " ") send("select", name, "");
    else if (event.key === "Delete" || event.key === "Backspace") send("delete", name, "");
    else if (event.key === "Escape") send("select", "", "");
    else return;
    event.preventDefault();
  });

  // Each redrawing replaces the handles, so the one that had the focus is given it again.
  let focused = "";
  const watcher = new MutationObserver(() => {
    if (!focused || document.activeElement !== document.body) return;
    document.querySelector(`.paper [tabindex][data-name="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
  });
  document.addEventListener("pointerdown", () => (focused = ""), true);
  document.addEventListener("focusin", ({ target }) => {
    focused = target.matches(".paper .handle") ? target.dataset.name : "";
    if (focused) watcher.observe(target.closest(".paper"), { childList: true });
  });
})();
