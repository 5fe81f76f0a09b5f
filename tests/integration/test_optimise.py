"""Optimisation, against closed forms, sweeps, random points and optimising again at a moved limit."""

import math
import runpy
from dataclasses import replace

import numpy as np
import pytest
from plants import ROOT, chemostat, monod_substrate
from scipy.optimize import brentq, minimize_scalar

import flocsheet
from flocsheet import InputError, SolveError
from flocsheet.solver.compile import column, substitute
from flocsheet.solver.optimise import _crossing
from flocsheet.solver.steady import _targets
from flocsheet.solver.steady._newton import newton

HRT = {"ditch.hrt": ("12 h", "36 h")}
VOLUME = {"reactor.volume": (5, 1000)}  # the chemostat washes out below 50.5 m3; its X is in kg/m3


@pytest.fixture(scope="module")
def ditch():
    return flocsheet.load("ditch")


@pytest.fixture(scope="module")
def tank():
    return flocsheet.load(chemostat())


def volume_for(substrate, flow=100.0, mu=2.4):
    return flow / (mu * substrate / (20 + substrate) - 0.2)


def chosen(optimum):
    return {path: optimum.value(path) for path in optimum.decisions["path"]}


@pytest.mark.parametrize("hours", [12, 15, 19, 27, 36])
def test_the_ditch_has_its_optimum_from_any_start(ditch, hours):
    best = ditch.optimise("effluent.TN", vary=HRT, changes={"ditch.hrt": f"{hours} h"}, starts=1)
    assert best.value("ditch.hrt", "h") == pytest.approx(18.87, rel=5e-3)
    assert best.objective == pytest.approx(2.02, rel=5e-3)
    assert best.decisions["start"][0] == pytest.approx(hours)


@pytest.mark.parametrize("kla", ["0.8 1/h", "1.3 1/h", "2.5 1/h", "3.5 1/h"])
def test_the_ditch_agrees_with_a_fine_sweep_at_other_aeration(ditch, kla):
    best = ditch.optimise("effluent.TN", vary=HRT, changes={"ditch.kla": kla})
    hours = np.linspace(12, 36, 97)
    swept = [ditch.solve({"ditch.kla": kla, "ditch.hrt": each / 24}).value("effluent.TN") for each in hours]
    assert best.value("ditch.hrt", "h") == pytest.approx(hours[np.argmin(swept)], abs=0.25)
    assert 0.95 * min(swept) < best.objective <= min(swept) * (1 + 1e-9)


@pytest.mark.parametrize("start", [5, 30, 51, 1000])
def test_the_smallest_tank_and_its_shadow_price_meet_the_closed_form(tank, start):
    best = tank.optimise(
        "reactor.volume", vary=VOLUME, limits="effluent.S <= 10 g/m3", changes={"reactor.volume": start}
    )
    assert best.objective == pytest.approx(volume_for(10), rel=1e-6)
    assert best.value("effluent.S") <= 10
    assert best.shadow_prices["effluent.S"] == pytest.approx((volume_for(10.001) - volume_for(9.999)) / 0.002, rel=1e-4)


def test_a_start_on_the_washout_plateau_is_left(tank):
    def output(volume):
        return 0.5 * (200 - monod_substrate(volume / 100)) / (1 + 0.2 * volume / 100) / volume

    expected = minimize_scalar(lambda volume: -output(volume), bounds=(52, 300), method="bounded")
    best = tank.optimise(
        maximise="1000 * effluent.X / reactor.volume", vary=VOLUME, changes={"reactor.volume": 10}, starts=1
    )
    assert best.start_objective == pytest.approx(0, abs=1e-12)
    assert best.value("reactor.volume") == pytest.approx(expected.x, rel=1e-4)
    assert best.objective == pytest.approx(-expected.fun, rel=1e-7)


def test_the_unstable_washout_root_is_not_taken_for_an_optimum(tank):
    best = tank.optimise("effluent.X", vary={"reactor.volume": (100, 1000)})
    assert best.value("effluent.X", "g/m3") == pytest.approx(0.5 * (200 - monod_substrate(10)) / 3)
    assert list(best.decisions["held_at"]) == ["high"]
    slope = tank.sensitivity("effluent.X", "reactor.volume", changes={"reactor.volume": 1000})
    assert best.decisions["shadow_price"][0] == pytest.approx(
        slope.derivatives["effluent.X"]["reactor.volume"], rel=1e-4
    )


def test_an_optimum_at_the_edge_of_washout_is_said_to_be_unproved(tank):
    best = tank.optimise("1000 * effluent.X - 0.1 * reactor.volume", vary={"reactor.volume": (5, 100)})
    assert best.value("reactor.volume") == pytest.approx(volume_for(200), rel=1e-4)
    assert any("not proved" in warning for warning in best.warnings)
    assert math.isnan(best.decisions["shadow_price"][0])


@pytest.fixture
def two_states(tank, monkeypatch):
    """A plant with two stable states is played by a solver whose cold answers are off above 300 m3."""
    cold, slot = _targets.TargetSolver.cold, tank._model.equations.slot("reactor.volume")

    def other_state(solver, p, *rest):
        if p[slot] > 300:
            raise _targets.Unreachable(None, None)
        return cold(solver, p, *rest)

    monkeypatch.setattr(_targets.TargetSolver, "cold", other_state)


def test_an_optimum_that_a_cold_solve_does_not_reach_is_not_reported(tank, two_states):
    best = tank.optimise("effluent.S", vary=VOLUME, starts=1)
    assert 299.9 < best.value("reactor.volume") <= 300
    assert any("not proved" in warning for warning in best.warnings)


def test_more_starts_find_the_deeper_of_two_valleys(tank):
    valleys = "-exp(-((reactor.volume - 200) / 150)^2) - 1.5 * exp(-((reactor.volume - 810) / 20)^2)"
    vary = {"reactor.volume": (100, 1000)}
    assert tank.optimise(valleys, vary=vary, starts=1).value("reactor.volume") == pytest.approx(200)
    best = tank.optimise(valleys, vary=vary, starts=10)
    assert best.value("reactor.volume") == pytest.approx(810, rel=1e-4)
    assert any("local optima (-1" in warning for warning in best.warnings)


@pytest.mark.parametrize("start", [0, 10, 200])
def test_a_step_in_the_objective_is_crossed(tank, start):
    # Mixers take 12 kWh/d below a kLa of 20/d, where air takes 8 * 100 * 20 / 1800.
    best = tank.optimise("plant.energy", vary={"reactor.kla": (0, 300)}, changes={"reactor.kla": start}, starts=1)
    assert best.value("reactor.kla") == pytest.approx(20, rel=1e-5)
    assert best.objective == pytest.approx(8 * 100 * 20 / 1800, rel=1e-5)


def test_a_step_is_crossed_in_only_the_scenario_that_gains(tank):
    scenarios = {"weak": {"reactor.mixing_power": 1}, "strong": {"reactor.mixing_power": 5}}
    best = tank.optimise("plant.energy", adjust={"reactor.kla": (0, 300)}, scenarios=scenarios, starts=1)
    assert best.value("reactor.kla", scenario="weak") == 0
    assert best.value("reactor.kla", scenario="strong") == pytest.approx(20, rel=1e-5)


def test_a_levy_above_a_threshold_puts_the_optimum_on_its_kink(tank):
    best = tank.optimise("reactor.volume + 100 * max(0, effluent.S - 10)", vary=VOLUME)
    assert best.value("reactor.volume") == pytest.approx(volume_for(10), rel=1e-5)
    assert best.warnings == []


def test_a_kink_far_from_the_optimum_is_not_crossed(tank, monkeypatch):
    crossings = []
    monkeypatch.setattr(_crossing, "descend", lambda *arguments: crossings.append(arguments))
    levied, large = "reactor.volume + 100 * max(0, effluent.S - 100)", {"reactor.volume": 500}
    tank.optimise(levied, vary=VOLUME, limits="effluent.S <= 10 g/m3", changes=large, starts=1)
    assert not crossings
    tank.optimise("plant.energy", vary={"reactor.kla": (0, 300)}, changes={"reactor.kla": 0}, starts=1)
    assert crossings


@pytest.mark.parametrize("most", [1e-4, 1e-6, 1e-8])
def test_a_limit_on_a_trace_has_its_true_optimum_and_price(tank, most):
    best = tank.optimise(maximise="reactor.volume", vary=VOLUME, limits=f"effluent.X <= {most}", starts=1)
    # At the brink of washout, X = Y (200 - S) / (1 + decay * HRT), in kg/m3.
    used = (volume_for(200 - 1e-3) - volume_for(200)) / 1e-3
    price = used * 1000 * (1 + 0.2 * volume_for(200) / 100) / tank.solve().value("model.Y")
    assert best.objective == pytest.approx(volume_for(200) + price * most, rel=1e-5)
    if most > 1e-8:  # which is as small as the tolerance on a limit
        assert best.shadow_prices["effluent.X"] == pytest.approx(price, rel=0.05)


def test_a_plant_that_has_lost_its_PAO_has_shadow_prices():
    plant = flocsheet.load("a2o")
    changes = {"anaerobic.kla": "200 1/d", "anoxic.kla": "200 1/d"}

    def dosed(most):
        vary, limit = {"iron.flow": (0, 5)}, f"effluent.S_PO4 <= {most} g/m3"
        return plant.optimise("iron.flow", vary=vary, limits=limit, changes=changes, starts=1)

    best = dosed(1)
    assert best.value("effluent.X_PAO") < 1e-6
    slope = (dosed(1.02).objective - dosed(0.98).objective) / 0.04
    assert best.limits["shadow_price"][0] == pytest.approx(slope, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "by_slsqp"), [(3022, 264.56), (3028, 272.15)])
def test_an_optimum_on_the_brink_of_a_clarifiers_overload_is_reached(seed, by_slsqp, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    problem = runpy.run_path(str(ROOT / "benchmarks" / "random_problems.py"))["random_problem"](seed)
    assert flocsheet.load(problem).optimise().objective == pytest.approx(by_slsqp, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4010, 4084])
def test_the_choice_of_ferric_does_not_make_a_plant_dearer_than_one_on_its_pao_alone(seed, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    problem = runpy.run_path(str(ROOT / "benchmarks" / "random_problems.py"))["random_problem"](seed)
    free = flocsheet.load(problem).optimise().objective
    del problem["optimise"]["vary"]["ferric.flow"]
    assert free <= 1.001 * flocsheet.load(problem).optimise(changes={"ferric.flow": 0}).objective


def test_a_limit_may_be_a_floor_a_formula_or_another_path(tank):
    for limit in ("effluent.S >= 10 mg/L", "10 g/m3 <= effluent.S", "20 * effluent.S ≥ influent.S"):
        best = tank.optimise(maximise="reactor.volume", vary=VOLUME, limits=[limit])
        assert best.objective == pytest.approx(volume_for(10), rel=1e-5)


def test_a_design_target_is_kept_and_can_be_varied(tank):
    best = tank.optimise(
        "reactor.volume + 5 * effluent.S",
        vary={"effluent.S": (3, 100)},
        changes={"effluent.S": 5},
        free=["reactor.volume"],
    )
    expected = minimize_scalar(lambda s: volume_for(s) + 5 * s, bounds=(3, 100), method="bounded")
    assert best.value("effluent.S") == pytest.approx(expected.x, rel=1e-4)


def test_limits_that_cannot_be_met_are_named(tank):
    with pytest.raises(SolveError) as caught:
        tank.optimise("reactor.volume", vary=VOLUME, limits=["effluent.S <= 1 g/m3", "effluent.X <= 500 g/m3"])
    message = str(caught.value)
    assert message.startswith("effluent.S <= 1 g/m3 cannot be met")
    assert f"effluent.S = {monod_substrate(10):.5g} g/m3" in message
    assert "the high end of reactor.volume" in message
    assert "effluent.X" not in message


def test_limits_in_conflict_are_both_named(tank):
    with pytest.raises(SolveError, match="effluent.S <= 5 g/m3") as caught:
        tank.optimise("plant.energy", vary=VOLUME, limits=["effluent.S <= 5 g/m3", "reactor.hrt <= 2 d"])
    assert "reactor.hrt <= 2 d" in str(caught.value)


def test_an_optimum_held_by_what_is_physically_possible_says_so():
    plant = flocsheet.load(ROOT / "examples" / "media_tank.yaml")
    best = plant.optimise(maximise="waste_sludge.flow", vary={"waste_sludge.flow": (1, 5000)}, starts=1)
    assert best.objective == pytest.approx(best.value("influent.flow"), rel=1e-5)
    assert "its underflow is more than its feed" in best.warnings[0]


def test_an_objective_that_nothing_moves_is_remarked_on(tank):
    assert "the same at every point" in tank.optimise("influent.S", vary=VOLUME).warnings[0]


def test_an_objective_without_a_value_is_explained(tank):
    with pytest.raises(SolveError, match="no finite value"):
        tank.optimise("log(-reactor.volume)", vary=VOLUME)


def test_scenarios_share_a_size_that_the_hardest_decides(tank):
    scenarios = {
        "dry": {"influent.flow": 80, "weight": 3},
        "wet": {"influent.flow": "150 m3/d"},
        "storm": {"influent.flow": 300, "weight": 0, "limits": ["effluent.S <= 100 g/m3"]},
    }
    best = tank.optimise("reactor.volume + influent.flow", vary=VOLUME, limits="effluent.S <= 10", scenarios=scenarios)
    assert best.value("reactor.volume") == pytest.approx(volume_for(10, 150), rel=1e-6)
    assert best.objective == pytest.approx(volume_for(10, 150) + (3 * 80 + 150) / 4, rel=1e-6)
    assert list(best.limits["binding"]) == [False, True, False]
    price = (volume_for(10.001, 150) - volume_for(9.999, 150)) / 0.002
    assert best.shadow_prices["effluent.S"] == pytest.approx(price, rel=1e-4)
    assert best.values["wet:effluent.S"] == pytest.approx(10, rel=1e-6)
    assert best.values.keys() == best.units.keys()
    with pytest.raises(InputError, match="differs between the scenarios"):
        best.value("effluent.S")


def test_a_size_that_follows_each_scenarios_flow_is_remarked_on(tank):
    scenarios = {"dry": {"influent.flow": 80}, "wet": {"influent.flow": 150}}
    best = tank.optimise("reactor.hrt", vary={"reactor.hrt": (1, 5)}, scenarios=scenarios)
    assert any("reactor.volume differs" in warning for warning in best.warnings)


def test_the_winter_and_summer_example_sizes_the_tanks_once():
    plant = flocsheet.load(ROOT / "examples" / "winter_and_summer.yaml")
    best = plant.optimise()
    seasons = {"winter": (10, 20000, 5 / 12), "summer": (20, 16500, 7 / 12)}
    cost = 0
    for name, (temperature, flow, weight) in seasons.items():
        inputs = {path: best.value(path, scenario=name) for path in best.decisions["path"]}
        fresh = plant.solve({"influent.temperature": temperature, "influent.flow": flow, **inputs}).value
        assert fresh("effluent.S_NH") <= 2
        assert fresh("effluent.TN") <= 14
        assert fresh("aerobic.volume") == best.value("aerobic.volume")
        cost += weight * (
            0.1 * fresh("plant.volume") + 0.15 * fresh("plant.energy") + 0.25 * fresh("plant.sludge_production")
        )
    assert best.objective == pytest.approx(cost)
    assert best.value("aerobic.DO", scenario="winter") > best.value("aerobic.DO", scenario="summer") + 0.5
    tighter, looser = (plant.optimise(limits=f"effluent.TN <= {limit}", starts=1) for limit in (13.95, 14.05))
    assert best.shadow_prices["effluent.TN"] == pytest.approx((looser.objective - tighter.objective) / 0.1, rel=1e-3)


def test_the_media_example_agrees_with_the_closed_form(capsys):
    runpy.run_path(str(ROOT / "examples" / "media_dose.py"))
    rows = [[float(cell) for cell in line.split()[2:]] for line in capsys.readouterr().out.splitlines()[1:]]
    solids, found, closed_form = zip(*rows, strict=True)
    assert len(set(solids)) == 3
    assert found == pytest.approx(closed_form, rel=1e-4)


@pytest.fixture(scope="module")
def energy():
    plant = flocsheet.load(ROOT / "examples" / "bsm1_energy.yaml")
    return plant, plant.optimise()


def test_bsm1s_least_energy_is_what_a_fresh_plant_gives(energy, bsm1):
    _, best = energy
    fresh = flocsheet.load("bsm1").solve(chosen(best)).value
    assert fresh("plant.aeration_energy") + fresh("plant.pumping_energy") == pytest.approx(best.objective)
    assert 3.9999 < fresh("effluent.S_NH") <= 4
    assert fresh("effluent.TN") <= 18
    assert best.start_objective == pytest.approx(3341.39 + 388.17, rel=1e-4)  # the benchmark's own figures


def test_bsm1s_shadow_price_agrees_with_optimising_again(energy):
    plant, best = energy
    tighter, looser = (
        plant.optimise(limits=f"effluent.S_NH <= {limit}", changes=chosen(best), starts=1) for limit in (3.98, 4.02)
    )
    assert best.shadow_prices["effluent.S_NH"] == pytest.approx((looser.objective - tighter.objective) / 0.04, rel=1e-3)
    assert best.shadow_prices["effluent.TN"] == 0


@pytest.mark.parametrize("count", [24, pytest.param(2000, marks=pytest.mark.slow)])
def test_no_random_point_beats_bsm1s_optimum(energy, count):
    plant, best = energy
    table, draw = best.decisions, np.random.default_rng(1).uniform
    feasible = []
    for number in range(count):
        # Half are anywhere in the ranges, and half near the optimum, where a better point would be.
        anywhere = draw(table["low"], table["high"])
        inputs = anywhere if number % 2 else table["optimum"] + 0.05 * (anywhere - table["optimum"])
        value = plant.solve(dict(zip(table["path"], inputs, strict=True))).value
        if value("effluent.S_NH") <= 4 and value("effluent.TN") <= 18:
            feasible.append(value("plant.aeration_energy") + value("plant.pumping_energy"))
    assert len(feasible) > count / 10
    assert best.objective < min(feasible) < 1.01 * best.objective


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_bsm1s_optimum_is_found_from_random_starts(energy, seed):
    plant, best = energy
    table = best.decisions
    start = dict(zip(table["path"], np.random.default_rng(seed).uniform(table["low"], table["high"]), strict=True))
    assert plant.optimise(changes=start).objective == pytest.approx(best.objective, rel=1e-6)


@pytest.mark.slow
def test_bsm2s_operating_cost_is_minimised_within_its_limits():
    plant = flocsheet.load(ROOT / "examples" / "bsm2_operating_cost.yaml")
    best = plant.optimise()
    fresh = flocsheet.load("bsm2").solve(chosen(best))
    assert fresh.value("plant.OCI") == pytest.approx(best.objective)
    assert fresh.limits["met"].all()
    assert best.objective < 0.7 * best.start_objective
    tighter, looser = (
        plant.optimise(limits=f"effluent.S_NH <= {limit}", changes=chosen(best), starts=1) for limit in (3.98, 4.02)
    )
    assert best.shadow_prices["effluent.S_NH"] == pytest.approx((looser.objective - tighter.objective) / 0.04, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "size", "result"),
    [
        ("bsm2", "tank5.volume", "effluent.S_NH"),
        ("a2o", "waste_sludge.flow", "effluent.TSS"),
        ("ifas", "tank5.volume", "effluent.S_NH"),
    ],
)
def test_an_optimum_held_by_one_limit_is_the_design_for_that_value(name, size, result):
    plant = flocsheet.load(name)
    present = plant.solve().value(size)
    target = plant.solve({size: 1.2 * present}).value(result)
    best = plant.optimise(size, vary={size: (0.8 * present, 3 * present)}, limits=f"{result} <= {target!r}")
    assert best.objective == pytest.approx(1.2 * present, rel=1e-4)
    assert plant.solve({result: target}, free=[size]).value(size) == pytest.approx(1.2 * present, rel=1e-4)


KLA = {"tank5.kla": (0, 300)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"minimise": None, "vary": None}, "nothing to optimise"),
        ({"vary": None}, "nothing is varied"),
        ({"minimise": None}, "needs one objective"),
        ({"maximise": "effluent.TN"}, "needs one objective"),
        ({"minimise": "effluent.TNN"}, "Did you mean effluent.TN"),
        ({"minimise": "2 + 2"}, "names no path"),
        ({"minimise": "open('plant.yaml')"}, "unknown function"),
        ({"vary": {"effluent.TN": (1, 2)}}, "is a result, so it cannot be varied"),
        ({"vary": {"plant.SRT": (5, 20)}}, "Vary waste_sludge.SRT"),
        ({"vary": {"tank5.kla": "10"}}, "needs a range"),
        ({"vary": {"tank5.kla": "1:2:3"}}, "needs a range"),
        ({"vary": {"tank5.kla": (300, 10)}}, "from low to high"),
        ({"vary": {"tank5.kla": (-5, 10)}}, "zero or more"),
        ({"vary": {"tank5.kla": "1 m:2 m"}}, "expected a unit like 1/d"),
        ({"vary": {"tank5.kla": (0, math.inf)}}, "not a finite number"),
        ({"vary": {**KLA, "tank5.DO": (1, 2)}}, "decide the same thing"),
        ({"adjust": KLA}, "given twice"),
        ({"changes": {"effluent.S_NH": 1}, "free": ["tank5.kla"]}, "freed to meet a target"),
        ({"limits": "effluent.TN"}, "one comparison"),
        ({"limits": "effluent.TN = 10"}, "one comparison"),
        ({"limits": "effluent.TN <= 10 m3"}, "the limit on effluent.TN"),
        ({"limits": ["effluent.TN <= 10", "effluent.TN <= 12"]}, "limited twice"),
        ({"limits": ["effluent.TN <= 10", "effluent.TN >= 12"]}, "no room"),
        ({"scenarios": {"winter": {"tank5.kla": 100}}}, "use adjust"),
        ({"scenarios": {"winter": {"influent.temp": 10}}}, "scenario winter: unknown path"),
        ({"scenarios": {"winter": {"weight": -1}}}, "cannot be negative"),
        ({"scenarios": {"winter": {"weight": 0}}}, "weight of zero"),
        ({"starts": 0}, "whole number"),
        ({"against": "plant.energy"}, "is the objective"),
        ({"points": 5}, "Give against too"),
    ],
)
def test_a_bad_question_is_explained(bsm1, arguments, message):
    with pytest.raises(InputError, match=message):
        bsm1.optimise(**{"minimise": "plant.energy", "vary": KLA, **arguments})


@pytest.mark.parametrize(("command", "flag"), [("optimise", "--minimise"), ("optimize", "--minimize")])
def test_the_command_gives_the_optimum_as_json(cli, command, flag):
    done = cli(command, "ditch", flag, "effluent.TN", "--vary", "ditch.hrt=12 h:36 h", "--json")
    assert (done.status, done.json["status"], done.json["units"]["ditch.hrt"]) == (0, "solved", "d")
    assert done.json["values"]["ditch.hrt"] == pytest.approx(18.87 / 24, rel=5e-3)
    assert done.json["values"]["effluent.TN"] == done.json["values"]["objective"] == pytest.approx(2.02, rel=5e-3)


def test_the_command_shows_a_decision_in_the_unit_of_its_range_and_plots_it(cli, tmp_path):
    done = cli("optimise", "ditch", "--minimise", "effluent.TN", "--vary", "ditch.hrt=12:36 h", "--plot", "best.svg")
    assert ["ditch.hrt", "18.00", "18.87", "h"] in [line.split()[:4] for line in done.out.splitlines()]
    assert "ditch.hrt [h]" in (tmp_path / "best.svg").read_text()


def test_the_command_takes_scenarios_and_fails_with_the_right_status(cli):
    question = ["optimise", "digester", "--minimise", "digester.hrt", "--adjust", "digester.hrt=1 d:40 d", "--json"]
    question += ["--scenario", "usual", "--scenario", "slow:monod.Km=0.45 1/d"]
    values = cli(*question, "--limit", "effluent.S<=3000 g/m3").json["values"]
    for name, rate in (("usual", 0.461), ("slow", 0.45)):
        assert values[f"{name}:digester.hrt"] == pytest.approx(1 / (rate * 3000 / 4058 - 0.269), rel=1e-5)
    impossible = cli(*question, "--limit", "effluent.S<=1900 g/m3")
    assert impossible.status == 1
    assert "effluent.S <= 1900 g/m3 in slow cannot be met" in impossible.json["error"]
    assert cli(*question, "--limit", "effluent.S").status == 2


def test_a_mistake_in_the_plant_files_section_has_its_line(cli, tmp_path):
    file = tmp_path / "plant.yaml"
    file.write_text("format: 1\nextends: ditch\noptimize:\n  minimize: effluent.TN\n  vary:\n    ditch.hrt: [12, 36]\n")
    done = cli("optimise", file)
    assert done.status == 2
    assert "line 6" in done.err
    assert "needs a unit" in done.err
    file.write_text(file.read_text().replace("[12, 36]", "12 h:36 h"))
    assert cli("optimise", file, "--json").json["values"]["objective"] == pytest.approx(2.02, rel=5e-3)


def test_a_limit_of_the_plant_that_was_not_imposed_is_warned_of(bsm1):
    free = bsm1.optimise("plant.aeration_energy", vary={"tank3.kla": (20, 300)}, starts=1)
    assert any(warning.startswith("effluent.S_NH is") for warning in free.warnings)
    kept = bsm1.optimise("plant.aeration_energy", vary={"tank3.kla": (20, 300)}, plant_limits=True, starts=1)
    assert kept.warnings == []
    assert kept.value("effluent.S_NH") == pytest.approx(4, rel=1e-5)
    assert len(kept.plot().axes) == 2


def test_an_equality_is_held_from_either_side_and_has_one_price(tank):
    slope = (volume_for(10.001) - volume_for(9.999)) / 0.002
    for aim in ("minimise", "maximise"):
        best = tank.optimise(**{aim: "reactor.volume"}, vary=VOLUME, limits="effluent.S == 10 g/m3")
        assert best.objective == pytest.approx(volume_for(10), rel=1e-5)
        assert list(best.limits["sense"]) == ["=="]
        assert best.shadow_prices["effluent.S"] == pytest.approx(slope, rel=1e-3)


def test_a_two_sided_limit_holds_at_the_end_that_the_objective_pulls_to(tank):
    for aim, end in (("minimise", 15), ("maximise", 5)):
        best = tank.optimise(**{aim: "reactor.volume"}, vary=VOLUME, limits="5 g/m3 <= effluent.S <= 15 g/m3")
        assert best.objective == pytest.approx(volume_for(end), rel=1e-5)


FLOWS = {"dry": {"influent.flow": 80, "weight": 3}, "wet": {"influent.flow": 150}}


def volume_for_mean(limit):
    def mean(volume):
        return (3 * monod_substrate(volume / 80) + monod_substrate(volume / 150)) / 4

    return brentq(lambda volume: mean(volume) - limit, 80, 1000)


def test_a_limit_on_the_mean_lets_one_scenario_exceed_it(tank):
    best = tank.optimise("reactor.volume", vary=VOLUME, mean_limits="effluent.S <= 10 g/m3", scenarios=FLOWS)
    assert best.objective == pytest.approx(volume_for_mean(10), rel=1e-5)
    assert best.value("effluent.S", scenario="wet") > 15
    assert best.limits[["scenario", "optimum"]].values.tolist() == [["the weighted mean", pytest.approx(10, rel=1e-5)]]
    slope = (volume_for_mean(10.01) - volume_for_mean(9.99)) / 0.02
    assert best.shadow_prices["effluent.S"] == pytest.approx(slope, rel=1e-3)


def test_a_limit_on_the_mean_and_one_on_each_scenario_both_hold(tank):
    question = {"vary": VOLUME, "mean_limits": "effluent.S <= 10 g/m3", "scenarios": FLOWS}
    best = tank.optimise("reactor.volume", limits="effluent.S <= 12 g/m3", **question)
    assert best.objective == pytest.approx(volume_for(12, 150), rel=1e-5)
    assert list(best.limits["binding"]) == [False, False, True]
    with pytest.raises(SolveError, match="effluent.S <= 1 g/m3 in the weighted mean cannot be met"):
        tank.optimise("reactor.volume", **question | {"mean_limits": "effluent.S <= 1 g/m3"})


def test_a_trade_off_follows_the_closed_form(tank):
    best = tank.optimise("reactor.volume", vary=VOLUME, limits="effluent.S <= 30 g/m3", against="effluent.S", points=5)
    substrate, volume, price = (best.curve[name] for name in ("effluent.S", "reactor.volume", "shadow_price"))
    assert best.objective == pytest.approx(volume_for(30), rel=1e-5)
    assert list(substrate) == pytest.approx(np.linspace(30, 0.3 + 0.99 * monod_substrate(10), 5), rel=1e-4)
    assert list(volume) == pytest.approx(list(volume_for(substrate)), rel=1e-5)
    slopes = (volume_for(substrate + 1e-4) - volume_for(substrate - 1e-4)) / 2e-4
    assert list(price[1:]) == pytest.approx(list(slopes[1:]), rel=1e-3)
    assert best.plot().axes[0].get_xlabel().startswith("effluent.S")


def test_objectives_that_agree_have_no_trade_off(tank):
    best = tank.optimise(maximise="reactor.volume", vary=VOLUME, against="effluent.S")
    assert len(best.curve) == 1
    assert [warning.kind for warning in best.warnings] == ["no_trade_off"]


def test_the_command_gives_a_trade_off_in_every_form(cli, tmp_path):
    question = ["optimise", "digester", "--minimise", "digester.hrt", "--vary", "digester.hrt=8 d:40 d"]
    question += ["--against", "effluent.S", "--points", "3"]
    for point in cli(*question, "--json").json["curve"]:
        rate = 0.461 * point["effluent.S"] / (1058 + point["effluent.S"]) - 0.269
        assert point["digester.hrt"] == pytest.approx(1 / rate, rel=1e-5)
    done = cli(*question, "--units", "us", "--plot", "curve.svg", "--report", "curve.html", "--out", "curve.csv")
    assert "Trade-off" in done.out
    assert "Trade-off" in (tmp_path / "curve.html").read_text()
    assert len((tmp_path / "curve.csv").read_text().splitlines()) == 4


def test_a_limit_that_could_be_met_is_not_blamed_for_one_that_cannot(tank):
    # The nearest point to both has the largest tank, and so misses the limit on its HRT too.
    with pytest.raises(SolveError, match="^effluent.S <= 0.1 g/m3 cannot be met") as caught:
        tank.optimise("plant.energy", vary=VOLUME, limits=["reactor.hrt <= 5 d", "effluent.S <= 0.1 g/m3"])
    assert f"effluent.S = {monod_substrate(10):.5g} g/m3" in str(caught.value)
    assert "reactor.hrt" not in str(caught.value)


def test_each_limit_that_cannot_be_met_alone_is_named_with_its_own_nearest_value(tank):
    with pytest.raises(SolveError) as caught:
        tank.optimise("plant.energy", vary=VOLUME, limits=["reactor.hrt <= 0.01 d", "effluent.S <= 1 g/m3"])
    assert "reactor.hrt = 0.05 d" in str(caught.value)
    assert f"effluent.S = {monod_substrate(10):.5g} g/m3" in str(caught.value)


@pytest.mark.parametrize("waste", [150, 300, 385, 700])
def test_the_clarifiers_easier_form_has_the_same_steady_states(bsm1, waste):
    model = bsm1._model
    specification = model.specification.changed({"waste_sludge.flow": waste})
    problem = model.problem(specification)
    p = problem.parameters(specification)
    w, system, compiled = problem.solve(p), problem.system, model.equations.compiled
    factors, forms = (
        column(list(map(compiled.symbol, each))) for each in zip(*model.flowsheet.easier_at_rest(), strict=True)
    )
    eased = replace(system, residual=substitute(system.residual, factors, forms))
    assert abs(system.jacobian(w, p) - eased.jacobian(w, p)).max() > 1
    assert newton(eased, w, p) == pytest.approx(w, rel=1e-3, abs=1e-6)


def test_an_equality_on_a_layered_clarifier_holds_in_a_fresh_solve(bsm1):
    vary = {"waste_sludge.flow": (200, 600), "tank5.kla": (40, 300)}
    best = bsm1.optimise("plant.energy", vary=vary, limits=["effluent.TSS == 12 g/m3", "effluent.S_NH <= 4 g/m3"])
    assert flocsheet.load("bsm1").solve(chosen(best)).value("effluent.TSS") == pytest.approx(12, rel=1e-6)


def test_a_limit_on_the_mean_has_its_price_when_the_first_scenario_has_no_weight(tank):
    scenarios = {"storm": {"influent.flow": 200, "weight": 0}, "dry": {"influent.flow": 100}}
    best = tank.optimise("reactor.volume", vary=VOLUME, mean_limits="effluent.S <= 10 g/m3", scenarios=scenarios)
    assert best.shadow_prices["effluent.S"] == pytest.approx((volume_for(10.001) - volume_for(9.999)) / 0.002, rel=1e-4)


@pytest.mark.parametrize(("asked", "nearest"), [(1, monod_substrate(10)), (300, 200)])
def test_an_equality_out_of_reach_on_either_side_is_named(tank, asked, nearest):
    with pytest.raises(SolveError, match=f"^effluent.S == {asked} g/m3 cannot be met.*effluent.S = {nearest:.5g} g/m3"):
        tank.optimise("reactor.volume", vary=VOLUME, limits=f"effluent.S == {asked} g/m3")


def test_a_limit_whose_last_digits_are_costly_is_met(tank):
    vary, removal = {"reactor.volume": (60, 1e5)}, "1 - effluent.S / influent.S"
    best = tank.optimise("reactor.volume", vary=vary, limits=f"{removal} >= 0.99")
    assert best.objective == pytest.approx(volume_for(2), rel=1e-3)
    with pytest.raises(SolveError, match=f"= {1 - monod_substrate(1000) / 200:.5g}, with"):
        tank.optimise("reactor.volume", vary=vary, limits=f"{removal} >= 0.992")


def test_a_plant_without_states_or_limits_is_optimised():
    influent = {"type": "influent", "flow": "1000 m3/d", "COD": "400 mg/L", "TKN": "40 mg/L", "to": "effluent"}
    units = {"influent": influent, "effluent": {"type": "outfall"}}
    plant = flocsheet.load({"format": 1, "kinetics": "asm1", "basis": "design", "units": units})
    best = plant.optimise("effluent.flow + 250000 / effluent.flow", vary={"influent.flow": (100, 2000)})
    assert best.value("influent.flow") == pytest.approx(500)


def test_there_is_no_trade_off_with_a_second_result_that_is_the_smaller_number(tank):
    best = tank.optimise("reactor.volume", vary={"reactor.volume": (100, 1000)}, against="reactor.hrt")
    assert best.curve[["reactor.hrt", "reactor.volume"]].values.tolist() == [pytest.approx([1, 100])]


def test_a_doubt_about_a_point_of_a_trade_off_is_warned_of(tank, two_states):
    best = tank.optimise("reactor.volume", vary={"reactor.volume": (100, 1000)}, against="effluent.S", points=2)
    assert best.curve["effluent.S"].iloc[-1] > monod_substrate(3)
    assert [warning.kind for warning in best.warnings] == ["local_optima"]


def test_the_smallest_digester_is_on_the_brink_of_souring_and_says_so():
    plant = flocsheet.load("bsm2")
    best = plant.optimise("digester.volume", vary={"digester.volume": (200, 4000)}, limits="digester.pH >= 6.5")
    assert plant.solve({"digester.volume": 0.99 * best.objective}).value("digester.pH") < 6
    assert "unproved_optimum" in [warning.kind for warning in best.warnings]


def test_a_fold_is_found_by_the_objective_alone():
    plant = flocsheet.load("bsm2")
    best = plant.optimise("digester.volume - 0.05 * plant.methane", vary={"digester.volume": (780, 4000)}, starts=1)
    volume = best.value("digester.volume")
    assert plant.solve({"digester.volume": 0.99 * volume}).value("digester.pH") < 6 < best.value("digester.pH")
    assert "unproved_optimum" in [warning.kind for warning in best.warnings]


def test_a_step_in_a_limit_with_room_is_no_fold(bsm1):
    best = bsm1.optimise("plant.energy", vary={"tank2.kla": (10, 60)}, limits="plant.mixing_energy <= 150", starts=1)
    assert best.value("tank2.kla") == pytest.approx(20, rel=1e-5)
    assert "unproved_optimum" not in [warning.kind for warning in best.warnings]


def test_a_limit_has_its_price_where_the_clarifier_is_at_its_greatest_flux(bsm1):
    vary = {"tank3.volume": (500, 3000), "tank5.kla": (40, 300), "settler.area": (500, 2500)}
    vary |= {"waste_sludge.flow": (100, 800)}
    best, tighter, looser = (
        bsm1.optimise(
            "plant.annual_cost", vary=vary, limits=[f"effluent.S_NH <= {most}", "effluent.TSS <= 30"], starts=1
        )
        for most in (4, 3.9, 4.1)
    )
    assert best.shadow_prices["effluent.S_NH"] == pytest.approx((looser.objective - tighter.objective) / 0.2, rel=0.05)
    assert best.decisions["held_at"][0] == "low"
