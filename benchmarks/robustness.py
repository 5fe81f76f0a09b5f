"""Solve random plants cold, and compare each with a long, tight time integration.

    python benchmarks/robustness.py [COUNT [FIRST_SEED]] [--plain]

With `--plain`, none has an MBR, an SBR, a filter, chemicals or ASMG1.

Half of the plants are then posed as engineers would: with DO setpoints, a sludge age or an MLSS, and ratios, whose
values are read off the integration. The solver is told nothing of the kLa and the flows that gave them.

The integrator is SUNDIALS, on the product's compiled equations and from its generic start. It has none of the
solver's wider smoothing, Newton steps on the states, stability checks or searches. A plant that it cannot follow is
"not judged", which does not count as right.
"""

import os
import sys
from collections import Counter
from functools import partial
from multiprocessing import Pool

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
from random_plants import random_plant  # noqa: E402

import flocsheet  # noqa: E402
from flocsheet.solver.steady._march import March  # noqa: E402
from flocsheet.solver.steady._newton import consistent  # noqa: E402

TOLERANCE = 1e-3
LEGS = (10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8)  # days
SHORTEST = 1e6  # days, before a plant counts as at rest


def integrated(plant, changes=None):
    """Where the plant ends up, and how: "rests", "oscillates", "impossible" (a flow is negative, say) or "lost"."""
    specification = plant._model.specification.changed(changes)
    problem = plant._model.problem(specification)
    system, p = problem.system, problem.parameters(specification)
    march = March(system, tolerance=1e-8, steps=100_000)
    w = system.start
    for days in LEGS:
        before = w
        if (w := advanced(system, march, before, p, days)) is None:
            return None, "oscillates" if swings(system, march, before, p, days) else "lost"
        if days >= SHORTEST and gap(system, before, w) < TOLERANCE / 10:
            return problem.point(w, p), "rests" if np.all(system.margins(w, p) > -1e-6) else "impossible"
    return None, "lost"


def advanced(system, march, w, p, days):
    start = consistent(system, np.clip(w, system.lower, system.upper), p)
    return None if start is None else march(start, p, days)


def swings(system, march, w, p, days):
    """Whether a leg that could not be finished is one in which some state keeps going up and down."""
    track = [w]
    while len(track) <= 100 and (w := advanced(system, march, w, p, days / 1000)) is not None:
        track.append(w)
    late = np.array(track[50:])
    if len(late) < 50:
        return False
    steps = np.diff(late, axis=0) / (np.abs(late[-1]) + 1e-3 * system.typical)
    return bool(np.any(np.minimum(np.sum(steps > TOLERANCE, axis=0), np.sum(steps < -TOLERANCE, axis=0)) > 5))


def gap(system, a, b):
    return float(np.max(np.abs(a - b) / (np.abs(b) + 1e-3 * system.typical)))


def as_setpoints(content, plant, point, seed):
    """The same plant file, with results in place of some inputs."""

    def read(path):
        model = plant._model
        return f"{model.equations.read([path], point)[0]:.14g} {model.quantities[path].shown}".rstrip("- ")

    for name, unit in content["units"].items():
        air = "kla" if "kla" in unit else "air_flow"
        if unit["type"] == "tank" and float(unit[air].split()[0]) and 0.2 < float(read(f"{name}.DO").split()[0]) < 5:
            del unit[air]
            unit["DO"] = read(f"{name}.DO")
    for name, stream in content["streams"].items():
        if "flow" in stream:
            key = ("SRT", "MLSS")[seed // 2 % 2] if name == "waste_sludge" else "ratio"
            del stream["flow"]
            stream[key] = read(f"{name}.{key}")
    return content


def judge(seed, plain=False):
    content = random_plant(seed, plain)
    plant = flocsheet.load(content)
    reference, end = integrated(plant)
    if end == "lost":
        return seed, "not judged", "the integration neither comes to rest nor oscillates"
    settled = end == "rests"
    posed = flocsheet.load(as_setpoints(content, plant, reference, seed)) if settled and seed % 2 else plant
    try:
        result = posed.solve()
    except flocsheet.FlocsheetError as error:
        if end == "oscillates" and "oscillates" in str(error):
            return seed, "right: said to oscillate", ""
        return seed, "refused", f"({end}) {error}"
    if not settled:
        return seed, "silently wrong", f"by the integration, it is not at rest ({end})"
    distance = gap(plant._model.equations.system, result._solution.point.w, reference.w)
    if distance < TOLERANCE:
        kinds = [word for word in ("washout", "overloaded") if any(word in text for text in result.warnings)]
        return seed, ": ".join(["right", " and ".join(kinds)]).rstrip(": "), ""
    if posed is not plant:
        # Other inputs may meet the same setpoints. The answer is right if the plant settles there with those.
        found = [
            result._solution.specification.choices[path].actuator for path in result._solution.specification.released
        ]
        other, end = integrated(plant, {path: result.value(path) for path in found})
        held = all(
            np.isclose(result.value(path), value) for path, value in result._solution.specification.targets.items()
        )
        if (
            end == "rests"
            and held
            and gap(plant._model.equations.system, result._solution.point.w, other.w) < TOLERANCE
        ):
            return seed, "right: other inputs that meet the same setpoints", ""
    return (
        seed,
        "another stable state, and said so" if "second" in result.state else "silently wrong",
        f"{distance:.3g}",
    )


if __name__ == "__main__":
    numbers = [text for text in sys.argv[1:] if text != "--plain"]
    count, first = (int(text) for text in [*numbers, *["1000", "0"][len(numbers) :]])
    job = partial(judge, plain="--plain" in sys.argv)
    verdicts = Counter()
    with Pool(int(os.environ.get("WORKERS", os.cpu_count()))) as pool:
        for seed, verdict, detail in pool.imap_unordered(job, range(first, first + count)):
            verdicts[verdict] += 1
            if not verdict.startswith("right"):
                print(f"seed {seed}: {verdict}: {detail}", flush=True)
    for verdict, number in sorted(verdicts.items()):
        print(f"{number:6d}  {verdict}")
