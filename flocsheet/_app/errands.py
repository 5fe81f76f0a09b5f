"""What a study's child process is asked to do. It keeps the answer, so that only what is wanted of it is worked out."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from flocsheet._app.folder import Folder, stamp_of
from flocsheet._core import ON_READING, FlocsheetError, SolveError, parse_document
from flocsheet._engine import PlantModel, found_paths
from flocsheet._output import Section, fragment, shown
from flocsheet._output.plant import paths_table
from flocsheet._studies import forms, run_study
from flocsheet._studies.answer import Answer, document_of
from flocsheet._studies.applying import Offer, applied, offers

Stamps = dict[Path, tuple[int, ...]]


class Shown(NamedTuple):
    html: str
    choices: list[str]  # the plants that can be had from the answer


@dataclass
class _Kept:
    study: str
    answer: Answer
    offers: list[Offer]
    model: Any
    text: str
    file: Any


_kept: list[_Kept] = []


def run(
    study: str, arguments: Mapping[str, Any], text: str = "", file: Path | None = None
) -> tuple[Stamps, FlocsheetError | None]:
    """`text` is that of the plant `file`, if the study has one. It gives the other files read, and any failure."""
    _kept.clear()
    read: Stamps = {}
    ON_READING.set(lambda path: read.setdefault(path, stamp_of(path)))
    failure = None
    try:
        model: Any = file and PlantModel(parse_document(text, file.name), file.parent)
        answer = run_study(study, model, arguments)
        _kept.append(_Kept(study, answer, offers(study, model, arguments, answer), model, text, file))
    except FlocsheetError as error:
        failure = error
    return {path: stamp for path, stamp in read.items() if path != file}, failure


def _last() -> _Kept:
    if not _kept:
        raise SolveError("the study's process has ended, and its answer with it. Run it again.")
    return _kept[0]


def show(system: str) -> Shown:
    last = _last()
    document, choices = document_of(last.answer), [shown(each.label, system) for each in last.offers]
    section, warnings = (
        document.study(),
        [forms.reworded(last.study, shown(each, system)) for each in document.warnings],
    )
    if last.model is None:
        # How the lab sheet was read stands beside the sheet.
        warnings = [text for text, x in zip(warnings, document.answer.warnings, strict=True) if x.kind != "table"]
        choices = [each.process.name for each in document.run.solved]
    elif not section:
        paths = dict.fromkeys([*found_paths(document.solution), *last.offers[0].changes])
        section = Section("Found", "", [paths_table("Found", document.solution, paths)])
    return Shown(fragment([section], system, document, warnings), choices)


def plant(choice: int, system: str) -> tuple[str, str]:
    """The name and the text of a plant file."""
    if (last := _last()).model is None:
        proposal = document_of(last.answer).run.solved[choice]
        return f"{proposal.process.key}.yaml", proposal.text
    return last.file.name, applied(last.offers[choice], last.model, last.text, last.file, system)


def export(folder: Folder, suffix: str, system: str, answer: Answer | None = None) -> bytes:
    """The report or the workbook, of the study or of another `answer`."""
    answer = _last().answer if answer is None else answer
    with folder.scratch() as scratch:
        (answer.report if suffix == ".html" else answer.save)(file := scratch / f"answer{suffix}", units=system)
        return file.read_bytes()
