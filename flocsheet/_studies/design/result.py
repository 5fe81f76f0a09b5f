"""The answer to a brief."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flocsheet._core import Amount, InputError, Limit, Notice, listed, parse_document, refuse_if_used, write_text
from flocsheet._engine import PlantModel
from flocsheet._studies.answer import Answer
from flocsheet._studies.design.brief import Brief
from flocsheet._studies.design.proposal import FAILED, SOLVED, Proposal

CLOSE = 0.1  # the share by which two options must differ for the costs to tell them apart


@dataclass
class DesignRun:
    brief: Brief
    proposals: list[Proposal]  # the best first
    peaks: list[tuple[float, Limit, Amount, Amount]] = field(default_factory=list)  # at a temperature: mean, highest
    simulated: str = ""  # the process that those are of: the runner-up, if the best cannot be simulated
    notes: list[Notice] = field(default_factory=list)

    @property
    def solved(self) -> list[Proposal]:
        return [each for each in self.proposals if each.status == SOLVED]

    @property
    def close(self) -> list[Proposal]:
        """The runners-up that may well be the best."""
        best = self.proposals[0].objective
        return [each for each in self.solved[1:] if each.objective - best <= CLOSE * abs(best)]

    def model(self, proposal: Proposal) -> PlantModel:
        return PlantModel(parse_document(proposal.text, f"{proposal.process.key}.yaml"), self.brief.folder)


def plant_files(brief: Brief, folder: Path) -> dict[str, Path]:
    """Where each process would be saved. The folder is made, and nothing that the brief was read from may be there."""
    files = {each.key: folder / f"{each.key}.yaml" for each in brief.processes}
    for file in files.values():
        refuse_if_used(file, [*brief.files, *(each.file for each in brief.processes)])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder ({error.strerror}). Name another.", str(folder)) from None
    return files


class Design(Answer):
    """The ranked options, from `flocsheet.design`. Its `status` is "solved" if any meets the permit."""

    _run: DesignRun

    def __repr__(self) -> str:
        return f"<Design of {self._run.brief.name}: {listed([x.process.key for x in self._run.solved]) or self.status}>"

    @property
    def status(self) -> str:
        """Either "solved" or "no solution"."""
        return "solved" if self._run.solved else "no solution"

    @property
    def options(self) -> list[dict[str, Any]]:
        """One for each process, best first, as in `--json`: `process`, `status`, `annual_cost`, `conditions`..."""
        return [_as_data(each) for each in self._run.proposals]

    @property
    def values(self) -> dict[str, float]:
        """The best option's sizes, and its costs, energy and carbon as means over the temperatures."""
        best = self._run.proposals[0]
        return _numbers(best.sizes | best.figures)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each path in `values` and in `options`."""
        parts = (part for each in self._run.solved for part in (each.sizes, each.figures, each.seasons[0]))
        return {path: amount.uom.symbol for part in parts for path, amount in part.items()}

    @property
    def warnings(self) -> list[Notice]:
        """Those of the best option and of the brief, and any process that failed. Each option has its own too."""
        run, best = self._run, self._run.proposals[0]
        found = [*(each.after(best.process.key) for each in best.warnings), *run.notes]
        if failed := [each.process.key for each in run.proposals if each.status == FAILED]:
            found.append(Notice("failed_points", f"{listed(failed)} could not be sized, so the ranking is incomplete."))
        return found + run.brief.warnings

    def save_plants(self, folder: str | os.PathLike[str]) -> None:
        """Write each solved option as a plant file, `<process>.yaml`, in place of any file of that name."""
        files = plant_files(self._run.brief, Path(folder))
        for each in self._run.solved:
            write_text(files[each.process.key], each.text)


def _numbers(amounts: dict[str, Amount]) -> dict[str, float]:
    return {path: amount.value for path, amount in amounts.items()}


def _as_data(proposal: Proposal) -> dict[str, Any]:
    values = _numbers(proposal.sizes | proposal.figures)
    return {
        "process": proposal.process.key,
        "status": proposal.status,
        "annual_cost": values.get("plant.annual_cost"),
        "conditions": [dict(each) for each in proposal.conditions],
        "safety_case": dict(proposal.safety_case),
        "extras": list(proposal.extras),
        "values": values,
        "decided_by": list(map(str, proposal.decided_by)),
        "shadow_prices": dict(proposal.shadow_prices),
        "alternative": str(proposal.rival),
        "reason": str(proposal.reason),
        "nearest": dict(proposal.nearest),
        "warnings": list(map(str, proposal.warnings)),
    }
