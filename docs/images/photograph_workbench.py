"""Makes workbench.png, the picture in the README. Run it again when the page changes. It needs the extra `test`."""

import runpy
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    bench = runpy.run_path(str(HERE.parents[1] / "tests" / "support" / "workbench.py"))
    with (
        tempfile.TemporaryDirectory() as folder,
        bench["serving"](folder, "bsm1") as served,
        bench["browsing"]() as browser,
    ):
        page = bench["open_tab"](browser.new_context(viewport=bench["LAPTOP"]), served.address("bsm1.yaml"))
        bench["settled"](page)
        page.locator('.paper .handle:not(.port)[data-name="tank5"]').click()
        page.get_by_role("slider").first.wait_for()
        page.get_by_role("tab", name="Profiles").click()
        page.get_by_text("S_NH [").first.wait_for()
        page.mouse.move(0, 0)
        page.screenshot(path=HERE / "workbench.png", animations="disabled")
