"""A workbench in a process of its own, and Chromium to drive it. `conftest.py` has them as fixtures.

`served` is one server for the whole run: give each test's files names of their own. `visit(name)` opens a tab on one.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 90_000  # ms
LAPTOP = {"width": 1366, "height": 768}
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@dataclass
class Served:
    folder: Path
    port: int
    token: str
    process: subprocess.Popen

    @property
    def origin(self):
        return f"http://127.0.0.1:{self.port}"

    def address(self, name=None):
        """Of a plant file's page, or of the start page."""
        return f"{self.origin}/{f'plant?file={quote(name)}&' if name else 'start?'}token={self.token}"

    def add(self, name, text=None, like=None):
        """Write a file, or a copy of a built-in plant, and give its name."""
        text = (ROOT / "flowsheets" / "plants" / f"{like}.yaml").read_text("utf-8") if like else text
        (self.folder / name).write_text(text, "utf-8")
        return name

    def text(self, name):
        return (self.folder / name).read_text("utf-8")


@contextmanager
def serving(folder, *arguments):
    command = [sys.executable, "-m", "flocsheet", "app", *arguments, "--no-browser"]
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    # NiceGUI behaves otherwise where it sees that pytest is running.
    environment = {key: value for key, value in os.environ.items() if "PYTEST" not in key} | {"PYTHONPATH": paths}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            port, token = re.search(r"http://127\.0\.0\.1:(\d+)/\?token=(\S+)", process.stdout.readline()).groups()
            yield Served(Path(folder), int(port), token, process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def browsing():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
        try:
            yield browser
        finally:
            browser.close()


def open_tab(context, address):
    """A page whose websocket is connected."""
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    page.wait_for_function("window.did_handshake")
    return page


def settled(page, state="solved"):
    """Wait until a plant's page is "solved" or "failed". Just after an edit, first wait for a sign of that edit."""
    page.wait_for_selector(f"main[data-state={state}]:not(:has(.figures[aria-busy]))")
