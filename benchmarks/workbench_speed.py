"""Times the workbench in Chromium: from a slider's move, or a change of layout, to the redrawn page.

    python benchmarks/workbench_speed.py

Times are wall-clock medians, taken in the page from the event until the frame after the drawing, the key figures and
the open pane are all those of the new text. They are set beside `flocsheet solve` from the shell.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
from workbench import LAPTOP, ROOT, browsing, open_tab, serving, settled  # noqa: E402

MOVES, CHANGES = 20, 3
# An action is a click, or an arrow key on a slider.
TIMED = """async ([selector, key]) => {
  const figures = () => document.querySelector(".key-figures").textContent, before = figures();
  const target = document.querySelector(selector), start = performance.now();
  await new Promise((done) => {
    const watcher = new MutationObserver(() => {
      if (figures() === before || !document.querySelector("[data-state=solved]:not(:has(.figures[aria-busy]))")) return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(done));
    });
    watcher.observe(document.body, { subtree: true, childList: true, attributes: true });
    if (!key) target.click();
    else for (const type of ["keydown", "keyup"]) target.dispatchEvent(new KeyboardEvent(type, key));
  });
  return performance.now() - start;
}"""
SLIDER = "[aria-label='Slider for tank4.kla']"
KEYS = [{"key": "ArrowRight", "keyCode": 39, "bubbles": True}, {"key": "ArrowLeft", "keyCode": 37, "bubbles": True}]


def timed(page, selector, key=None):
    page.wait_for_timeout(120)
    return page.evaluate(TIMED, [selector, key])


def dragged(page):
    """The time from the end of a drag of 200 moves until the page has its last position."""
    box = page.locator(SLIDER).bounding_box()
    x, y = box["x"], box["y"] + box["height"] / 2
    page.mouse.move(x + 0.3 * box["width"], y)
    page.mouse.down()
    page.mouse.move(x + 0.8 * box["width"], y, steps=200)
    page.mouse.up()
    start = time.perf_counter()
    page.wait_for_function(
        """(slider) => document.querySelector("[data-state=solved]:not(:has(.figures[aria-busy]))")
          && +document.querySelector("input[aria-label='tank4.kla']").value
            == +document.querySelector(slider).getAttribute("aria-valuenow")""",
        arg=SLIDER,
    )
    return 1000 * (time.perf_counter() - start)


def main():
    print("| Plant | Job | Time, ms | Times faster than the shell |\n|---|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, serving(folder) as served, browsing() as browser:
        for plant in ("bsm1", "bsm2"):
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "flocsheet", "solve", plant], capture_output=True, check=True, cwd=ROOT
            )
            shell = 1000 * (time.perf_counter() - start)
            page = open_tab(
                browser.new_context(viewport=LAPTOP), served.address(served.add(f"{plant}.yaml", like=plant))
            )
            settled(page)
            page.locator(".paper .box[data-name=tank4]").click()
            page.wait_for_selector(SLIDER)
            times = {}
            # A pane's moves all go one way, since a text that was just seen is not read again.
            for number, pane in enumerate(("Profiles", "Streams", "Effluent")):
                page.get_by_role("tab", name=pane).click()
                moves = [
                    timed(page, f"{SLIDER} [tabindex], {SLIDER}[tabindex]", KEYS[number % 2]) for _ in range(MOVES)
                ]
                times[f"slider, with {pane} open"] = median(moves)
            times["end of a fast drag"] = dragged(page)
            times["insert a tank"] = median(timed(page, "[data-preset=aerobic]") for _ in range(CHANGES))
            for job, taken in times.items():
                print(f"| {plant} | {job} | {taken:.0f} | {shell / taken:.0f} |", flush=True)
            page.close()


if __name__ == "__main__":
    main()
