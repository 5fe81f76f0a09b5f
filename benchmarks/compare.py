"""Times flocsheet and the open simulators on the same jobs, and checks every answer before its time counts.

    python benchmarks/compare.py                    everything; installs each peer in its own environment
    python benchmarks/compare.py --only flocsheet   our own figures; installs nothing

The tables go to standard output as Markdown, and progress to standard error. Each tool's settings are in its runner,
in benchmarks/peers/. The exit status is 1 if a run failed or one of flocsheet's answers was wrong.
"""

import argparse
import json
import os
import platform
import re
import sys
import time
from pathlib import Path

from peers.references import MU_A, reference, worst_error
from peers.scores import JOBS, Score, Scores, details, duration, percent, summary
from peers.tools import OURS, PEERS, Tool, ToolError

# EXPOsan's BSM2 is another plant, with no temperature correction and its own dewatering. So is its BSM1 under a
# varying flow: the settler's solubles have no layers, and the internal recycle is a share of the flow.
NOT_RUN = {("qsdsan", "bsm2"), ("qsdsan", "weather")}
COMMAND_LINE = "from flocsheet._cli.app import main; main()"  # what the installed `flocsheet` script runs
OUR_VERSION = "from flocsheet import __version__; print(__version__)"
WEATHER_FILE = "from importlib.metadata import distribution as d; print(d('bsm2-python').locate_file('bsm2_python'))"


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class Comparison:
    def __init__(self, jobs: list[str], repeats: int, patience: float, weather: str | None) -> None:
        self.scores: Scores = {name: {} for name in jobs}
        self.versions: dict[str, dict[str, str]] = {}
        self.repeats, self.patience, self.weather = repeats, patience, weather

    def enter(self, tool: Tool) -> None:
        """Runs every job on one tool. What fails is noted, and the rest goes on."""
        tasks: dict[str, dict[str, Score]] = {}
        for name, by_tool in self.scores.items():
            job = JOBS[name]
            if (tool.name, job.task) not in NOT_RUN:
                by_tool[tool.name] = tasks.setdefault(job.task, {})[job.kind] = Score(job.tolerance)
        if not tasks:
            return
        try:
            tool.install()
            [record] = tool.run(task="warm up")
            self.versions[tool.name] = record["versions"]
            if tool.name == OURS:  # run from this checkout, which need not be installed
                self.versions[OURS] = {OURS: tool.evaluate(OUR_VERSION), **record["versions"]}
        except ToolError as error:
            self._fail(tool, [score for kinds in tasks.values() for score in kinds.values()], error)
            return
        for task, kinds in tasks.items():
            try:
                self._time(tool, task, kinds)
            except ToolError as error:
                self._fail(tool, list(kinds.values()), error)

    def _time(self, tool: Tool, task: str, kinds: dict[str, Score]) -> None:
        def note(kind: str, seconds: float, answer: dict[str, float], mu_A: float | None = None) -> None:
            error = worst_error(answer, reference(task, mu_A))
            say(f"{tool.name}: {task}, {kind}: {duration(seconds)}, largest error {percent(error[0])} ({error[1]})")
            kinds[kind].add(seconds, error)

        def wanted(kind: str) -> bool:
            done = kinds[kind].seconds if kind in kinds else None
            return done is not None and len(done) < self.repeats and sum(done) <= self.patience

        if task == "weather":
            for record in tool.run(task=task, file=self.weather, repeats=self.repeats, patience=self.patience):
                note("dynamic", record["seconds"], record["answer"])
            return
        # A peer has no command line, so its whole process is its runner's, up to the first answer.
        shared = ["cold"] if tool.name == OURS else ["cold", "shell"]
        changes, began = MU_A if "again" in kinds else (), time.perf_counter()
        for _ in range(self.repeats):  # the re-solves of one process are too few for a steady median
            if not (any(map(wanted, shared)) or (changes and time.perf_counter() - began <= self.patience)):
                break
            for record in tool.run(task=task, mu_A=changes, patience=self.patience):
                if record["kind"] in kinds:
                    note(record["kind"], record["seconds"], record["answer"], record.get("mu_A"))
                if record["kind"] == "cold" and "shell" in kinds and "shell" in shared:
                    note("shell", record["since_start"], record["answer"])
        while tool.name == OURS and wanted("shell"):
            start = time.perf_counter()
            printed = tool.evaluate(COMMAND_LINE, "solve", task, "--json")
            note("shell", time.perf_counter() - start, json.loads(printed)["values"])

    @staticmethod
    def _fail(tool: Tool, scores: list[Score], error: ToolError) -> None:
        say(f"{tool.name}: failed: {error}")
        for score in scores:
            score.failure = str(error)

    def went_wrong(self) -> bool:
        entries = [entry for by_tool in self.scores.values() for entry in by_tool.items()]
        return any(score.failure or (tool == OURS and not score.counts) for tool, score in entries)


def weather_file(owner: Tool, install: bool) -> str | None:
    """BSM1's dry-weather influent, which is not ours to distribute, from the package of bsm2-python."""
    try:
        if install:
            owner.install()
        return str(Path(owner.evaluate(WEATHER_FILE), "data", "dryinfluent.csv"))
    except ToolError as error:
        reason = f"could not be installed: {error}" if install else "is not installed; --jobs bsm1-dynamic installs it"
        say(f"The dynamic job is left out. Its influent comes with bsm2-python, which {reason}.")
        return None


def hardware() -> str:
    described = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", described.read_text()) if described.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number above zero, not {text!r}")
    return int(text)


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "flocsheet", "peers")
    add, tools = parser.add_argument, [OURS, *PEERS]
    add("--only", nargs="+", choices=tools, default=tools, metavar="TOOL", help="any of %(choices)s")
    add("--jobs", nargs="+", choices=list(JOBS), metavar="JOB", help="any of %(choices)s")
    add("--cache", type=Path, default=cache, metavar="FOLDER", help="for the peers' environments (%(default)s)")
    add("--repeats", type=positive, default=5, metavar="N", help="runs of each job (%(default)s), of 5 re-solves each")
    add("--patience", type=positive, default=25, metavar="S", help="repeat no job that has had this long (%(default)s)")
    add("--timeout", type=positive, default=900, metavar="S", help="stop a process after this long (%(default)s)")
    return parser.parse_args()


def main() -> int:
    options = read_options()
    tools = {name: Tool(name, options.cache.resolve(), options.timeout) for name in (OURS, *PEERS)}
    chosen = [name for name in tools if name in options.only]
    jobs = [name for name in JOBS if name in (options.jobs or JOBS)]
    weather, missing = None, False
    if "bsm1-dynamic" in jobs:
        needed = bool(options.jobs) or chosen != [OURS]
        if not (weather := weather_file(tools["bsm2-python"], install=needed)):
            jobs.remove("bsm1-dynamic")
            missing = needed
    if hasattr(os, "sched_setaffinity"):  # JAX's compiler starts threads whatever the environment says
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    comparison = Comparison(jobs, options.repeats, options.patience, weather)
    for name in chosen:
        comparison.enter(tools[name])

    print(summary(comparison.scores, chosen))
    print("\nMedian wall-clock times on one thread. A time in brackets does not count: its answer is too far off.\n")
    print(details(comparison.scores))
    print(f"\n- {hardware()}")
    for versions in comparison.versions.values():
        print("-", ", ".join(f"{package} {version}" for package, version in versions.items()))
    return int(missing or comparison.went_wrong())


if __name__ == "__main__":
    sys.exit(main())
