"""Running a simulation, and keeping its rows."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flocsheet._core import Heading, InputError, Message, Node, Notice, SolveError, as_written
from flocsheet._engine import FIGURES, IN_EFFLUENT, PlantModel, Solution, Vector, named
from flocsheet._engine.dynamics import INSTANT, RunPlan, SavedState, Trajectory, Watch, merged, read_state, state_at
from flocsheet._output import progress_bar
from flocsheet._studies.answer import document_of
from flocsheet._studies.shapes import FILE, Reading
from flocsheet._studies.simulate.document import SimulationDocument
from flocsheet._studies.simulate.evaluation import Evaluation
from flocsheet._studies.simulate.influent import read_influent
from flocsheet._studies.simulate.options import EVERY, SHORTEST, SimulateOptions
from flocsheet._studies.simulate.pattern import read_pattern
from flocsheet._studies.simulate.result import Simulation, SimulationError, SimulationRun
from flocsheet._studies.simulate.schedules import read_schedule
from flocsheet._studies.steady.result import Result
from flocsheet.solver.compile import column
from flocsheet.solver.dynamic import Integrator
from flocsheet.solver.interrupts import interruptible
from flocsheet.solver.steady import is_stable
from flowsheets._flowsheet import Flowsheet
from flowsheets._specification import Setting, Specification
from unit_models._unit import Role

MAX_VALUES = 200_000_000  # rows times columns: 1.6 GB
_MAX_CORNERS = 50_000_000
_FINE = 5000  # between far-apart rows, the run is still evaluated every 15 minutes or this many times in all
_TOLERANCE = 1e-6
_TOLERANCE_WITH_KINKS = 3e-5  # as in a layered clarifier, which make each further digit costly
_PATTERN_DAYS = 7.0


def run(model: PlantModel, options: SimulateOptions) -> Simulation:
    return simulate(read_run(model, options.posed(model), options), options.progress)


def read_run(model: PlantModel, specification: Specification, options: SimulateOptions) -> SimulationRun:
    flowsheet, signals, notes, clock, days = model.flowsheet, [], [], 0.0, None
    flowsheet.refuse_cycles()
    if options.influent is not None:
        influent = read_influent(flowsheet, specification, options.influent, options.table_options(), options.bridge)
        signals, notes, clock = [replace(influent.signal, option="influent")], influent.notes, influent.clock
        days = float(influent.signal.times[-1])
    if options.pattern and (pattern := read_pattern(flowsheet, specification, options.pattern, clock)):
        signals, days = [*signals, pattern], days or _PATTERN_DAYS
    signals += [read_schedule(entry, clock) for entry in options.schedules]
    initial = [Setting(*entry.setting("initial")) for entry in options.initial]
    tolerance = options.tolerance or (_TOLERANCE_WITH_KINKS if model.equations.system.smoothing else _TOLERANCE)
    plan = RunPlan(signals, _start(options.start), initial, tolerance)
    if not (days := options.days or days):
        raise InputError("say how long to simulate: give days (--days on the command line).")
    start, end = options.evaluate
    if "evaluate" in options.sources and not start + SHORTEST < (days if end is None else end) <= days + INSTANT:
        fault = f"evaluate: the window must end after it starts, and lie within the {days:g} d of the run."
        raise options.source("evaluate").error(fault)
    recorded, limits = list(options.record) or _usual_record(flowsheet), as_written(options.limits or model.limits)
    judged = [*recorded, *(limit.measure.text for limit in limits), *_usual_evaluation(flowsheet)]
    uoms, window = {path: model.equations.uom(path) for path in judged}, (start, min(end or days, days))
    timing, settings = (days, options.every, window), {"days": f"{days:g}", **_settings(options)}
    return SimulationRun(model, specification, model.name, plan, *timing, recorded, uoms, limits, notes, settings)


def _start(source: Any) -> SavedState | None:
    if source is None or isinstance(source, str | os.PathLike):
        return None if source is None else read_state(Path(source))
    if isinstance(source, Result):
        solution = document_of(source).run.solution
        return state_at(solution.equations, solution.point.w)
    if isinstance(source, Simulation) and (last := document_of(source).run.last):
        return last
    raise InputError(f"start takes a saved state's file, a Result or a Simulation, not {type(source).__name__}.")


def _settings(options: SimulateOptions) -> dict[str, str]:
    """The options that shape the run, as they were given."""
    settings, nodes = {}, {}
    for name, key in options.declared().items():
        if key.in_file and name in options.sources:
            if key.shape is FILE:
                is_file = isinstance(source := getattr(options, name), str | os.PathLike)
                settings[name] = Path(source).name if is_file else f"a {type(source).__name__}"
            elif isinstance(flag := options.sources[name], bool):
                settings[name] = "yes" if flag else "no"
            else:
                nodes[name] = Reading(None, name).node(options.sources[name])
    return settings | {
        key: ", ".join(str(each.plain()) for each in node.items()) for key, node in Node(nodes, "").flattened()
    }


def simulate(asked: SimulationRun, progress: bool | None) -> Simulation:
    model, specification, plan, count = asked.model, asked.specification, asked.plan, len(asked.recorded)
    times = _row_times(asked)
    trajectory = Trajectory(model, specification, plan)
    dynamic, root, inputs = trajectory.dynamic, trajectory.root, trajectory.inputs
    evaluation = Evaluation(model.equations, list(asked.uoms), asked.limits, asked.window)
    watch = Watch(dynamic, specification.stated)
    read = dynamic.system.function(column([dynamic.lift(column(evaluation.expressions)), watch.expressions]))
    integrator = Integrator(dynamic.system, dynamic.varying, plan.tolerance)
    w, p = trajectory.start(root, inputs)
    steady = model.solution(specification, trajectory.problem.point(root, inputs)) if trajectory.needs_steady else None
    warnings = [*specification.notes, *asked.notes, *dynamic.notes, *evaluation.notes]
    if steady is not None and plan.start is None:
        warnings += _at_the_start(trajectory, steady, w, p)

    table, filled, last = np.empty((len(times), count)), 0, None
    failure: BaseException | None = None
    with progress_bar(f"Simulating {asked.days:g} d", asked.days, progress) as advance, np.errstate(all="ignore"):
        try:
            with interruptible():
                for track in trajectory.follow(integrator, w, p, _grid(times, asked.window)):
                    rows = np.array([read(*row) for row in zip(track.w, track.p, strict=True)])
                    own, margins = np.split(rows, [len(evaluation.expressions)], axis=1)
                    evaluation.add(track.times, own)
                    watch.add(track.times, margins)
                    # A leg starts where the last one ended, so a row at a jump ends up with the values after it.
                    first, end = (
                        np.searchsorted(times, track.times[0]),
                        np.searchsorted(times, track.times[-1], "right"),
                    )
                    table[first:end] = own[np.searchsorted(track.times, times[first:end]), :count]
                    filled, last = end, track.w[-1]
                    advance(track.times[-1])
        except (SolveError, KeyboardInterrupt) as error:
            failure = error

    done = replace(asked, solution=steady, last=None if last is None else trajectory.state(last))
    index, headings = pd.Index(times[:filled], name="t"), [str(Heading(x, asked.uoms[x])) for x in asked.recorded]
    answer = Simulation(table[:filled], index, headings, copy=False, run=done, document=SimulationDocument)
    answer.status, answer.warnings = "failed" if failure else "solved", warnings + watch.warnings()
    # The figures of part of a window would pass for those of the whole.
    answer.evaluation, answer.window = pd.DataFrame() if failure else evaluation.table(), asked.window
    if isinstance(failure, KeyboardInterrupt):
        vars(failure)["simulation"] = answer
        raise failure
    if failure:
        raise SimulationError(Message("{}", failure), answer)
    return answer


def _usual_record(flowsheet: Flowsheet) -> list[str]:
    """The effluent's flow and components, and the stripped gases; for a plant with no effluent, its main results."""
    outfalls = named(flowsheet, Role.EFFLUENT)
    paths = [f"{name}.{key}" for name in outfalls for key in ("flow", *flowsheet.units[name].matrix.flowing)]
    if paths:
        paths += [f"emission.{gas}" for unit in flowsheet.units.values() for gas in unit.matrix.stripped]
    if paths := paths or flowsheet.catalogue.highlights:
        return list(dict.fromkeys(paths))
    raise InputError("this plant has no effluent. Say what to record (--record on the command line).")


def _usual_evaluation(flowsheet: Flowsheet) -> list[str]:
    outfalls = named(flowsheet, Role.EFFLUENT)
    paths = [f"{name}.{key}" for name in outfalls for key in ("flow", *IN_EFFLUENT)]
    figures = (*FIGURES, "IQI", "energy", "sludge_production_total") if outfalls else ()
    return [path for path in (*paths, *(f"plant.{name}" for name in figures)) if path in flowsheet.catalogue.quantities]


def _row_times(asked: SimulationRun) -> Vector:
    days, columns = asked.days, len(asked.recorded)
    if days / asked.every * (columns + 1) > MAX_VALUES:
        raise InputError(
            f"{days / asked.every:.3g} rows of {columns} columns are too many to hold. Record less often "
            "(--every), or fewer paths."
        )
    if sum(days / each.times[-1] * len(each.times) for each in asked.plan.signals if each.repeats) > _MAX_CORNERS:
        raise InputError(f"the inputs would change over {_MAX_CORNERS:,} times in {days:g} days. Shorten the run.")
    # Divided, not multiplied, so that 96 quarters of an hour are exactly a day.
    per_day = float(f"{1 / asked.every:.12g}")
    return np.append(np.arange(math.ceil((days - 2 * INSTANT) * per_day)) / per_day, days)


def _grid(times: Vector, window: tuple[float, float]) -> Vector:
    """The times at which the run is looked at: those of its rows, and enough others to evaluate it."""
    parts = math.ceil(times[1] / max(EVERY, times[-1] / _FINE) - 1e-6)
    if parts > 1:
        times = merged(times, np.arange(0, times[-1], times[1] / parts))
    return merged(times, np.array(window))


def _at_the_start(trajectory: Trajectory, steady: Solution, w: Vector, p: Vector) -> list[Notice]:
    """What is wrong with the steady state, of the kinds that are not watched through the run."""
    varied = {path for signal in trajectory.plan.signals for path in signal.paths}
    broken = steady.equations.warnings(steady.point, steady.specification.stated | varied)
    found = [warning.after("at the start") for warning, check in broken.items() if check.at_rest]
    if steady.flowsheet.pace is not None and not trajectory.given and not is_stable(trajectory.dynamic.system, w, p):
        text = "the controllers are unstable at the steady state, so the least disturbance sets them oscillating."
        found.append(Notice("unstable_control", f"{text} Lower a gain, or lengthen an integral_time."))
    return found
