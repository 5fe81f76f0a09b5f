"""A lab sheet as far as it can be read: what each column was taken for, and what is in doubt."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from flocsheet._core import FlocsheetError, InputError, Message
from flocsheet._studies.answer import document_of
from flocsheet._studies.influent.options import InfluentOptions
from flocsheet._studies.influent.result import LabSheet
from flocsheet._studies.influent.run import run
from flocsheet._tables import INLET, DataTable, OpenQuery, Query, Remedies, TableOptions, read_table
from property_packages._sewage import ALL_MEASURES

MEANINGS = {"flow": "flow", "temperature": "temperature"} | {name: x.description for name, x in ALL_MEASURES.items()}


class Remark(NamedTuple):
    text: str
    remedies: Remedies
    stops: bool = False  # nothing is read until it is settled
    warns: bool = False  # it is about the sewage, and not about how the sheet was read
    lacks: str = ""  # the measure that was assumed, for want of a value


class Taken(NamedTuple):
    handle: str  # what the options call the column
    name: str = ""  # one of MEANINGS, if it is used
    unit: str = ""
    units: tuple[str, ...] = ()  # that it could be in


@dataclass
class Review:
    lab: LabSheet | None = None
    columns: list[Taken] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)


def review(file: Path, options: TableOptions, sewage: str | None = None, into: Path | None = None) -> Review:
    """For the plant file `into`, or else for a design. It raises nothing: a refusal is the first remark."""
    found, table = Review(), None
    arguments = {"file": file, "sewage": sewage} | ({"into": into} if into else {"basis": "design"})
    try:
        table = read_table(file, options, INLET)
        found.lab = run(None, InfluentOptions.read(None, arguments), table)
    except InputError as error:
        found.remarks.append(refusal(error, file))
    if table is not None:
        for note in found.lab.warnings if found.lab else table.notes:
            remark = _remark(table.queries.get(note, note), table.source, file)
            lacks = document_of(found.lab).run.lacking.get(note, "") if found.lab else ""
            found.remarks.append(remark._replace(warns=note.kind != "table", lacks=lacks))
        found.columns = _columns(table, found.lab)
    found.columns += [Taken(handle) for handle, said in options.columns.items() if said == "ignore"]
    return found


def refusal(error: FlocsheetError, file: Path) -> Remark:
    return _remark(error.query if isinstance(error, OpenQuery) else Message("{}", error), str(file), file)._replace(
        stops=True
    )


def _remark(text: str, source: str, file: Path) -> Remark:
    problem, remedies = (text.problem, text.remedies) if isinstance(text, Query) else (text, {})
    return Remark(Message(_on_the_page, problem, source, file, ":" if remedies else "."), remedies)


def _on_the_page(problem: str, source: str, file: Path, end: str) -> str:
    """`end` stands for a comma that led to the advice."""
    problem = problem.removeprefix(f"{source}: ").replace(str(file), file.name)
    return problem[:-1] + end if problem.endswith(",") else problem


def _columns(table: DataTable, lab: LabSheet | None) -> list[Taken]:
    """Of a sheet that was refused, each column goes by its heading alone."""
    rows = lab.columns.iterrows() if lab else ()
    used = {row["column"]: (str(path).removeprefix(f"{INLET}."), row["read in"]) for path, row in rows}
    columns = []
    for column in (each for each in table.columns if each.has_numbers):
        is_named = not lab and column.measure in MEANINGS and column.place in ("", INLET)
        name, unit = used.pop(column.heading, (column.measure * is_named, column.unit))
        units = tuple(dict.fromkeys(filter(None, [unit, *column.usual_units])))
        columns.append(Taken(table.handle(column), name, unit, units))
    return columns


def settled(options: TableOptions, remedy: TableOptions) -> TableOptions:
    """With one more answer. A column keeps the name or the unit that it was given, where the answer has the other."""
    columns = {}
    for handle, said in remedy.columns.items():
        (name, _, unit), (old_name, _, old_unit) = (x.partition("[") for x in (said, options.columns.get(handle, "")))
        unit = "" if said == "ignore" else unit or old_unit
        columns[handle] = f"{name.strip() or old_name.strip()} {'[' * bool(unit)}{unit}".strip()
    where, added = (*options.where, *remedy.where), (*options.sum, *remedy.sum)
    return replace(options | replace(remedy, columns=columns), where=where, sum=added)
