"""A brief as a form to fill in, and a process template as a plant to start from."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from flocsheet._core import Amount, Uom, read_document, read_quantity
from flocsheet._studies.design.brief import AIMS, NUMBERS, brief_of
from flocsheet._studies.design.options import DesignOptions
from flocsheet._studies.design.variant import Variant
from flocsheet._studies.influent.result import LabSheet
from flowsheets._library import BRIEF, PROCESSES
from flowsheets._process import read_process

_STRENGTH = Uom("mg/L")
FIELDS = {
    "influent": {"flow": Uom("m3/d", "flow")}
    | dict.fromkeys(("COD", "BOD5", "TSS", "TKN", "NH4", "TP"), _STRENGTH)
    | {"alkalinity": Uom("mg/L as CaCO3")},
    "limits": dict.fromkeys(("BOD5", "COD", "TSS", "NH4", "NOx", "TKN", "TN", "PO4", "TP"), _STRENGTH),
    "temperatures": dict.fromkeys(("cold", "warm"), Uom("degC")),
    "assumed": {key: Uom(unit) for key, (_, unit, *_) in NUMBERS.items()},
}
AIMED_AT = {aim: aim.replace("_", " ") for aim in AIMS}


@cache
def processes() -> dict[str, str]:
    return {key: read_process(key, Path()).name for key in PROCESSES.names()}


def typical() -> dict[str, Any]:
    """The form as the commented brief fills it in. Each group holds numbers in the units of `FIELDS`."""
    brief = read_document(BRIEF).plain()
    brief["limits"] = {path.removeprefix("effluent."): text for path, text in brief["limits"].items()}
    brief["temperatures"] = dict(zip(FIELDS["temperatures"], brief["temperatures"], strict=True))
    entered = {
        group: {key: read_quantity(text, FIELDS[group][key].symbol) for key, text in brief[group].items()}
        for group in ("influent", "limits", "temperatures")
    }
    return entered | {
        "assumed": {key: each[0] for key, each in NUMBERS.items()},
        "primary": "",
        "minimise": "annual_cost",
    }


def means(lab: LabSheet | None) -> dict[str, float]:
    """Only of what the sheet has."""
    fields = FIELDS["influent"].items()
    return {key: lab.value(f"influent.{key}", uom.symbol) for key, uom in fields if lab and key in lab.settings}


def content(entered: Mapping[str, Any], sewage: str, file: Path | None, lab: LabSheet | None) -> dict[str, Any]:
    """The brief. With a sheet, it states only the values that are not the sheet's."""

    def written(group: str, but: Mapping[str, float] = {}) -> dict[str, str]:
        given = {key: value for key, value in entered[group].items() if value not in (None, but.get(key))}
        return {key: f"{Amount(value, FIELDS[group][key]):.6g}" for key, value in given.items()}

    influent = {"sewage": sewage, **({"file": str(file)} if file else {}), **written("influent", means(lab))}
    brief = {"name": file.stem if file else "Concept", "influent": influent, "limits": written("limits")}
    brief |= {"temperatures": list(written("temperatures").values()), **written("assumed")}
    return brief | {key: entered[key] for key in ("processes", "primary", "minimise") if entered.get(key)}


def starting_plant(process: str, arguments: Mapping[str, Any]) -> str:
    """A template's plant file, scaled to a design's brief by its rules of thumb and not yet sized for the permit."""
    brief = brief_of(DesignOptions.read(None, {**arguments, "processes": [process]}))
    return Variant(brief, brief.processes[0], brief.primary[0], False).text({}, ())
