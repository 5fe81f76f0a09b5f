"""The one thread that builds, solves and reads plants, so that the pages never wait and CasADi has one caller."""

import asyncio
import gc
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from flocsheet._core import FlocsheetError, parse_document
from flocsheet._engine import PlantModel, Solution
from flocsheet._output import Verdict
from flocsheet._studies import run_study
from flocsheet._studies.answer import document_of
from flocsheet.solver.interrupts import Unwanted, unless
from flocsheet.solver.turns import ONE_THREAD

T = TypeVar("T")
_THREAD = ThreadPoolExecutor(1, "solver")


async def in_solver(work: Callable[..., T], *arguments: Any) -> T:
    """Do short work that builds a plant or evaluates its equations. Sliders wait while it runs."""

    def turn() -> T:
        with ONE_THREAD:
            return work(*arguments)

    return await asyncio.get_running_loop().run_in_executor(_THREAD, turn)


async def collect_garbage() -> None:
    """Only in that thread: CasADi crashes if one thread frees an expression while another makes one."""
    gc.disable()
    while True:
        await asyncio.sleep(2)
        young, middle, _ = gc.get_count()
        if young > 50_000:
            await in_solver(gc.collect, 2 if middle >= 10 else 0)


@dataclass(frozen=True, eq=False)
class PlantOutcome:
    """What came of one text. With an `error` it has no `answer`, and it has a `model` only if the plant was built.

    A page may read the model's quantities and specification, and the solution's `values`, `amount` of a path and
    `warnings`. Whatever else evaluates the equations goes through `in_solver`.
    """

    text: str
    model: PlantModel | None = None
    error: FlocsheetError | None = None
    answer: Any = None  # the `Result`
    solution: Solution | None = None
    verdict: Verdict | None = None
    warnings: list[str] = field(default_factory=list)


def outcome_of(
    text: str, name: str, folder: Path, last: PlantModel | None, unwanted: Callable[[], bool]
) -> PlantOutcome | None:
    """`last` is a plant to take the equations from, if only values differ. There is none once it is `unwanted`."""
    model = None
    try:
        with unless(unwanted):
            document = parse_document(text, name)
            model = last.edited(document) if last else PlantModel(document, folder)
            vars(model)["itself"] = model  # a cycle, so that only `collect_garbage` frees it
            answer = run_study("solve", model, {})
            report = document_of(answer)
            report.solution.values  # noqa: B018  (worked out here, for the pages to read)
            return PlantOutcome(text, model, None, answer, report.solution, report.cautioned_verdict(), report.warnings)
    except Unwanted:
        return None
    except FlocsheetError as error:
        return PlantOutcome(text, model, error.with_traceback(None))
    except Exception as error:
        logging.getLogger(__name__).exception("A fault in flocsheet, on %s", name)
        fault = FlocsheetError(f"a fault in flocsheet ({error!r}). The terminal has the details.")
        return PlantOutcome(text, None, fault)
