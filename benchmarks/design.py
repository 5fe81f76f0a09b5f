"""Designs to random briefs, and each option's saved file solved afresh: `python benchmarks/design.py [COUNT] [SEED]`.

An option is wrong if that misses the permit in any season, or the ammonium limit at the SRT over the safety factor.
With `--tighter`, each brief is also designed to a tighter permit and a colder winter. Neither may be cheaper.
"""

import argparse
import os
import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

import flocsheet

PERMITS: list[dict[str, float]] = [
    {"BOD5": 25, "TSS": 30},
    {"BOD5": 15, "TSS": 20, "NH4": 2},
    {"NH4": 2, "TN": 15},
    {"NH4": 1, "TN": 10},
    {"NH4": 1, "TN": 6, "TSS": 5},
    {"BOD5": 20, "TP": 1},
    {"NH4": 1, "TN": 10, "TP": 1},
    {"NH4": 1, "TN": 4, "TP": 0.3},
]


def random_brief(seed: int) -> dict[str, Any]:
    """Consecutive seeds go through the permits."""
    random = np.random.default_rng(seed)
    flow, COD = np.exp(random.uniform(np.log(500), np.log(300_000))), random.uniform(280, 850)
    lab = {"COD": COD, "TSS": COD * random.uniform(0.42, 0.6), "TKN": COD * random.uniform(0.07, 0.115)}
    lab |= {"TP": COD * random.uniform(0.011, 0.018)}
    influent = {"flow": f"{flow:.0f} m3/d"} | {name: f"{value:.1f} mg/L" for name, value in lab.items()}
    return {
        "influent": influent | {"alkalinity": f"{random.uniform(150, 400):.0f} mg/L as CaCO3"},
        "temperatures": [f"{random.uniform(8, 18):.1f} degC", f"{random.uniform(19, 28):.1f} degC"],
        "limits": {f"effluent.{name}": f"{value} mg/L" for name, value in PERMITS[seed % len(PERMITS)].items()},
        "peak_factor": f"{random.uniform(1.5, 3):.1f}",
        "SVI": f"{random.uniform(80, 160):.0f} mL/g",
    }


def faults(brief: dict[str, Any], option: dict[str, Any], folder: Path) -> list[str]:
    file = folder / f"{option['process']}.yaml"
    permit = {path: float(text.split()[0]) for path, text in brief["limits"].items()}
    cases = [(each, permit) for each in option["conditions"]]
    if "effluent.NH4" in permit:
        cold = option["conditions"][0]
        cases.append((cold | {"WAS.SRT": cold["WAS.SRT"] / 1.5}, {"effluent.NH4": permit["effluent.NH4"]}))
    try:  # a plant that was loaded once would start each season from the last
        results = [(flocsheet.load(file).solve(changes), own) for changes, own in cases]
    except flocsheet.FlocsheetError as error:
        return [str(error)]
    values = [(path, result.value(path), most) for result, own in results for path, most in own.items()]
    return [f"{path} = {value:.5g}" for path, value, most in values if not value <= most]


def harder(brief: dict[str, Any]) -> dict[str, dict[str, Any]]:
    limits = {path: f"{0.8 * float(text.split()[0]):g} mg/L" for path, text in brief["limits"].items()}
    cold, warm = brief["temperatures"]
    colder = [f"{float(cold.split()[0]) - 2:g} degC", warm]
    return {"tighter": brief | {"limits": limits}, "colder": brief | {"temperatures": colder}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=30)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--tighter", action="store_true")
    given = parser.parse_args()
    tally, times = Counter[str](), []
    for seed in range(given.seed, given.seed + given.count):
        brief, began, used = random_brief(seed), time.perf_counter(), sum(os.times()[:4])
        design = flocsheet.design(brief, workers=given.workers, progress=False)
        times.append((time.perf_counter() - began, sum(os.times()[:4]) - used))
        print(f"seed {seed}: {times[-1][0]:.0f} s, {times[-1][1]:.0f} s of CPU: {brief}")
        with tempfile.TemporaryDirectory() as folder:
            design.save_plants(folder)
            for option in design.options:
                wrong = faults(brief, option, Path(folder)) if option["status"] == "solved" else []
                tally[status := "WRONG" if wrong else option["status"]] += 1
                about = option["reason"] or f"{option['annual_cost']:,.0f} a year {option['extras']} {wrong or ''}"
                print(f"  {option['process']:13}{status}: {about}", flush=True)
        for name, other in harder(brief).items() if given.tighter and design.status == "solved" else ():
            cost = flocsheet.design(other, workers=given.workers, progress=False).options[0]["annual_cost"] or np.inf
            ratio = cost / design.options[0]["annual_cost"]
            tally[f"{name} and {'CHEAPER' if ratio < 0.999 else 'no cheaper'}"] += 1
            print(f"  {name}: {ratio:.4f} times the cost", flush=True)
    wall, cpu = zip(*times, strict=True)
    print(dict(tally))
    print(f"Median {statistics.median(wall):.0f} s and {statistics.median(cpu):.0f} s of CPU; most {max(wall):.0f} s.")


if __name__ == "__main__":
    main()
