import json
import os
from dataclasses import dataclass
from unittest.mock import patch

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest  # noqa: E402
import workbench  # noqa: E402

import flocsheet  # noqa: E402
from flocsheet._cli.app import run  # noqa: E402


@pytest.fixture(autouse=True)
def own_units_are_forgotten():
    with patch.dict("unit_models._types._registered"):
        yield


@pytest.fixture(scope="session")
def bsm1():
    return flocsheet.load("bsm1")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capfd.readouterr()
        status = run([str(argument) for argument in arguments])
        return Run(status, *capfd.readouterr())

    return call


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    pytest.importorskip("nicegui")
    with workbench.serving(tmp_path_factory.mktemp("workbench")) as server:
        yield server


@pytest.fixture(scope="module")
def browser_context():
    """For one file's tests only: while Playwright runs, no other event loop can."""
    pytest.importorskip("playwright")
    if not workbench.CHROMIUM:
        pytest.skip("Chromium is not installed")
    with workbench.browsing() as browser:
        yield browser.new_context(viewport=workbench.LAPTOP)


@pytest.fixture
def visit(served, browser_context):
    """Opens a tab on a plant file of `served`, or on its start page. No tab may fail, or ask another host."""
    faults, asked = [], []
    listeners = {"weberror": lambda event: faults.append(event.error), "request": lambda each: asked.append(each.url)}
    for event, listener in listeners.items():
        browser_context.on(event, listener)
    yield lambda name=None: workbench.open_tab(browser_context, served.address(name))
    for page in browser_context.pages:
        page.close()
    for event, listener in listeners.items():
        browser_context.remove_listener(event, listener)
    assert faults == []
    assert [url for url in asked if not url.startswith((f"{served.origin}/", "data:", "blob:"))] == []
