"""Designing to a brief."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

from flocsheet._core import Amount, FlocsheetError, Limit, Message, Notice, SolveError, listed
from flocsheet._output import progress_bar
from flocsheet._studies import run_study
from flocsheet._studies.design.brief import Brief, brief_of
from flocsheet._studies.design.document import DesignDocument
from flocsheet._studies.design.options import DesignOptions
from flocsheet._studies.design.proposal import FAILED, NOT_MET, NOT_TRIED, SOLVED, Proposal
from flocsheet._studies.design.result import Design, DesignRun
from flocsheet._studies.design.sizing import Order, size
from flocsheet._studies.design.variant import Variant
from flocsheet._studies.sweep.run import in_parallel
from flocsheet._tables import TableOptions
from flowsheets._process import ProcessTemplate

_LIMITED = {"nitrifying": "ammonium or nitrogen", "nitrogen": "total nitrogen or nitrate", "phosphorus": "phosphorus"}
_PILOTS = 2  # with phosphorus a digester is slow to optimise, so it is first tried in only the best few
_WORTH_TRYING = 0.05  # and in the rest, if it leaves one of those no more than this far behind
_DAYS = 3  # of the daily pattern, of which the first is not judged


def design(
    brief: str | os.PathLike[str] | Mapping[str, Any],
    *,
    processes: str | Iterable[str | os.PathLike[str]] | None = None,
    changes: Mapping[str, Any] | None = None,
    table: TableOptions | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool | None = None,
) -> Design:
    """Size, cost and rank the processes that could meet a brief, which is a file or its content as dicts.

    `processes` are templates, by name or file, in place of the brief's. It uses up to `workers` cores, or the Dask
    cluster at `scheduler`. A process that fails, or cannot meet the permit, stays in the answer with its reason.
    `changes` gives values of the influent by path, and `table` says how to read the brief's lab sheet.
    """
    return run_study("design", None, locals())


def run(_: None, options: DesignOptions) -> Design:
    brief = options.brief if isinstance(options.brief, Brief) else brief_of(options)
    proposals = {each.key: Proposal(each, NOT_TRIED, why) for each in brief.processes if (why := _why_not(brief, each))}
    wanted = [each for each in brief.processes if each.key not in proposals]
    for process in wanted if brief.chosen else wanted[:1]:
        Variant(brief, process, brief.primary[-1], False)  # a fault in a template or a price is bad input
    with progress_bar("Designing", len(wanted) * len(brief.primary), options.progress) as advance:
        proposals |= _Rounds(brief, options, advance).proposals(wanted)
    in_order = [proposals[each.key] for each in brief.processes]
    found = DesignRun(brief, sorted(in_order, key=lambda each: (each.objective, each.status == NOT_TRIED)))
    for proposal in found.solved[:2]:
        if _simulate(found, proposal):
            break
    return Design(found, DesignDocument)


class _Rounds:
    """First each process without primary settling. Then with it: in the slow ones, only if it paid in the others."""

    def __init__(self, brief: Brief, options: DesignOptions, advance: Callable[[float], None]) -> None:
        self._brief, self._options, self._advance, self._done = brief, options, advance, 0

    def proposals(self, wanted: list[ProcessTemplate]) -> dict[str, Proposal]:
        brief = self._brief
        first = self._sized([Order(brief, each, brief.primary[0], math.inf) for each in wanted])
        if len(brief.primary) == 1:
            return first
        ranked = sorted(wanted, key=lambda each: (each.slow, first[each.key].score))
        orders = [Order(brief, each, True, first[each.key].score) for each in ranked]
        count = _PILOTS if brief.follows_phosphorus else max(1, sum(not each.slow for each in wanted))
        second = self._sized(orders[:count])
        pairs = [(first[key].score, second[key].score) for key in second if first[key].status == SOLVED]
        if not pairs or any(new < old + _WORTH_TRYING * abs(old) for old, new in pairs):
            second |= self._sized(orders[count:])
        self._advance(2 * len(wanted))
        untried = f"It was not tried with primary settling, which did not pay in {listed(second)}."
        return {
            key: _better(x, second[key]) if key in second else replace(x, rival=untried) for key, x in first.items()
        }

    def _sized(self, orders: list[Order]) -> dict[str, Proposal]:
        orders = sorted(orders, key=lambda each: not each.process.slow)  # so that the workers finish together
        found: dict[str, Proposal] = {}
        try:
            with closing(in_parallel(size, orders, self._options.workers, self._options.scheduler)) as sized:
                for proposal in sized:
                    found[proposal.process.key], self._done = proposal, self._done + 1
                    self._advance(self._done)
        except SolveError as error:  # the workers were lost
            reason = str(error).partition(". ")[0] + "."
            return {each.process.key: Proposal(each.process, FAILED, reason) for each in orders} | found
        return found


def _better(plain: Proposal, settled: Proposal) -> Proposal:
    """Of a process without primary settling and with it. It says what became of the other."""
    # Where one way cannot meet the permit and the search failed in the other, the process is not shown to be unable.
    best = min(plain, settled, key=lambda x: (x.score, x.status != FAILED, sum(x.nearest.values()) or math.inf))
    other, word = (settled, "With") if best is plain else (plain, "Without")
    fate = other.reason or f"it is {100 * (other.score - best.score) / abs(best.objective):.0f} % behind this."
    unsized = Message("{} primary settling it could not be sized: {}", word.lower(), other.reason)
    warnings = best.warnings + [Notice("failed_points", unsized)] * (other.status == FAILED)
    rival = Message("{} primary settling and digestion, {}", word, fate)
    if best.status == FAILED and other.status == NOT_MET:
        best = replace(best, reason=Message("{} {}", best.reason, rival), nearest=best.nearest or other.nearest)
    return replace(best, rival=rival, warnings=warnings)


def _why_not(brief: Brief, process: ProcessTemplate) -> str:
    if brief.chosen:
        return ""
    if lacking := sorted(process.only_for - brief.duties):
        return f"it is for permits that limit {listed([_LIMITED[duty] for duty in lacking])}."
    if process.slow and brief.follows_phosphorus:
        return "with phosphorus it takes a minute or more. To try it, name it under processes."
    return ""


def _simulate(found: DesignRun, best: Proposal) -> bool:
    """Its peaks over the daily pattern, in the coldest season and in the warmest; and whether it has them."""
    brief = found.brief
    found.simulated = best.process.key
    model, limited = found.model(best), [limit.measure.text for limit in brief.permit]
    for temperature in sorted({min(brief.temperatures), max(brief.temperatures)}):
        arguments = {"days": _DAYS, "pattern": True, "evaluate": (1, _DAYS), "record": limited, "progress": False}
        try:
            changes = best.conditions[brief.temperatures.index(temperature)]
            summary = run_study("simulate", model, arguments | {"changes": changes}).summary
        except FlocsheetError as error:
            why = "a sequencing batch reactor cannot be simulated in time." if model.flowsheet.cycling else error
            found.notes.append(Notice("daily_peak", Message("{} has no daily peaks: {}", best.process.key, why)))
            found.peaks.clear()
            return False
        for limit in brief.permit:
            mean, peak = (Amount(summary[limit.measure.text + end], limit.measure.uom) for end in ("", ".max"))
            found.peaks.append((temperature, limit, mean, peak))
    found.notes += _excesses(best.process.key, found.peaks)
    return True


def _excesses(name: str, peaks: list[tuple[float, Limit, Amount, Amount]]) -> list[Notice]:
    """A mean that is over misses a monthly or an annual permit too; a peak, only one on single samples."""
    means = {limit.measure.text: None for _, limit, mean, _ in peaks if mean.value > 1.01 * limit.value}
    tops = {limit.measure.text: None for _, limit, _, peak in peaks if peak.value > 1.01 * limit.value}
    advice = {
        "mean": (means, "It is sized for steady loads, so tighten the brief's limit by the excess"),
        "peak": (tops, "If the permit is on single samples, tighten the brief's limit by the excess"),
    }
    return [
        Notice("daily_peak", f"over the daily pattern, {name}'s {figure} is above the limit on {listed(over)}. {text}.")
        for figure, (over, text) in advice.items()
        if over
    ]
