"""How far an optimisation or a fit says that it has got."""

import pandas as pd
import pytest
from plants import chemostat

import flocsheet
from flocsheet._output import WATCHER
from flocsheet._studies.fit.steady import SteadyRows

ASKED = {"vary": {"reactor.volume": (5, 1000)}, "limits": "effluent.S <= 30 g/m3", "starts": 3}


@pytest.fixture(scope="module")
def tank():
    return flocsheet.load(chemostat())


def watched(work):
    told = []
    before = WATCHER.set(lambda *said: told.append(said))
    try:
        return work(), told
    finally:
        WATCHER.reset(before)


def test_an_optimisation_counts_its_starts_and_points_and_finds_the_same(tank, capfd):
    def optimise():
        return tank.optimise("reactor.volume", **ASKED, against="effluent.S", points=3).curve

    curve, told = watched(optimise)
    assert told == [
        ("Optimising", 0, 0),
        *(("Starts made", done, 3) for done in (1, 2)),
        ("Confirming the best point", 0, 0),
        ("Finding the far end of the curve", 0, 0),
        *(("Points of the curve", done, 3) for done in (1, 2)),
    ]
    assert len(curve) == 3 and curve.equals(optimise())
    assert capfd.readouterr() == ("", "")


def test_on_a_terminal_each_stage_is_shown(tank, capfd, monkeypatch):
    monkeypatch.setattr("rich.console.Console.is_terminal", True)
    monkeypatch.setenv("TERM", "xterm")
    tank.optimise("reactor.volume", **ASKED)
    out, err = capfd.readouterr()
    assert not out and "1/3" in err and "Confirming the best point" in err
    tank.optimise("reactor.volume", **ASKED, progress=False)
    assert capfd.readouterr() == ("", "")


def test_a_fit_counts_its_predictions(monkeypatch, capfd):
    made, predict = [], SteadyRows.predict
    monkeypatch.setattr(SteadyRows, "predict", lambda *given: made.append(0) or predict(*given))
    digester, data = flocsheet.load("digester"), pd.DataFrame({"effluent.X [g/m3]": [900, 950]})
    fit, told = watched(lambda: digester.fit(data, "monod.Y"))
    assert len(made) > 1 and told == [("Sets of values tried", done, 0) for done in range(len(made) + 1)]
    monkeypatch.setattr("rich.console.Console.is_terminal", True)
    assert fit.values == digester.fit(data, "monod.Y", progress=False).values
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("progress", "words"),
    [
        (None, "Study: running"),
        (("Confirming", 0, 0), "Confirming"),
        (("Tried", 12, 0), "Tried: 12"),
        (("Starts", 2, 7), "Starts: 2 of 7"),
        (("Simulating", 3.5, 14.0), "Simulating: 25%"),
        (("Sweeping", 9, 9), "Study: finishing"),
    ],
)
def test_the_workbench_gives_no_end_that_is_not_known(progress, words):
    pytest.importorskip("nicegui")
    from flocsheet._app.job_panel import how_far

    assert how_far("Study", progress) == words
