"""One way to build a process for a brief: its plant, its optimisation, and its file at the optimum."""

import io
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import yaml

from flocsheet._core import Limit, Node, from_python, read_limits
from flocsheet._engine import PlantModel
from flocsheet._studies.design.brief import AIMS, Brief, measured_by
from flocsheet._studies.optimise.options import OptimiseOptions
from flocsheet._studies.optimise.run import Attempt, attempt
from flowsheets._editor import Editor
from flowsheets._process import PLANT_SECTIONS, ProcessTemplate, overlay

SRT = "WAS.SRT"
TEMPERATURE = "influent.temperature"
_ROOM = 1e-3  # the share of each limit that is kept free, so that rounding the sizes breaks none
_FEW_STEPS, _ROOM_FOR_STEPS = "4", 1e-2  # an SBR is searched on a coarse mesh, and saved and checked on its own
_CAUTIOUS = "0.05 mg/L"  # the heterotrophs' half-saturation for oxygen: little denitrifies in an aerated tank
_TIE_BREAK = 0.005  # of the flow, times log(cost): 1 % of the cost weighs as some 0.01 % of another aim


class _PlainText(yaml.SafeDumper):
    """Numbers are text here, and need no quotes."""

    yaml_implicit_resolvers: dict[Any, Any] = {}


class Variant:
    """Its scenarios are the brief's temperatures from the coldest up; and then the safety case, if it nitrifies."""

    def __init__(self, brief: Brief, process: ProcessTemplate, primary: bool, filtered: bool) -> None:
        self.brief, self.process, self.primary, self.filtered = brief, process, primary, filtered
        self.seasons = sorted(set(brief.temperatures))
        self.sections = process.laid_out(brief.figures, brief.plant, primary, filtered)
        self._content = (document := self._document()).plain()
        cycling = {name: {"steps": _FEW_STEPS} for name, x in self._content["units"].items() if x.get("type") == "sbr"}
        self._room = _ROOM_FOR_STEPS if cycling else _ROOM
        coarse = overlay(document, from_python({"units": cycling}, document.source))
        self.model = model = PlantModel(coarse, brief.folder)
        self.rules: dict[Limit, tuple[str, str, Limit]] = {}  # each with its name, its source, and itself as written
        for name, rule in self.sections["rules"].mapping().items():
            fields = rule.fields(["limit", "source"])
            for limit in read_limits(model.quantities, fields["limit"], bare=True):
                self.rules[self._tightened(limit)] = name, fields["source"].text(), limit
        self.permit = {self._tightened(limit): limit for limit in model.limits}
        # The safety case. Where only a sum is limited, ammonium alone must stay below that.
        self.guarded = [limit for limit in model.limits if measured_by(limit) <= {"NH4", "TKN"}]
        if not self.guarded and any(measured_by(limit) & {"NH4", "TKN", "TN"} for limit in model.limits):
            text = f"effluent.NH4 <= {brief.figures['ammonium']} mg/L"
            self.guarded = read_limits(model.quantities, Node(text, ""), bare=True)
        self.margin = {self._tightened(limit): limit for limit in self.guarded}
        ranges = {key: self.sections[key] for key in ("vary", "adjust") if self.sections[key].value}
        seasons = {f"season{number}": {TEMPERATURE: f"{each!r} degC"} for number, each in enumerate(self.seasons)}
        self._options = OptimiseOptions.read(model, {"minimise": "plant.volume", "scenarios": seasons, **ranges})

    def _document(self) -> Node:
        brief, process = self.brief, self.process
        matrix, *switches = ("asm2d", "K_O2_H", "K_O2") if brief.follows_phosphorus else ("asm1", "K_OH")
        kinetics = {matrix: dict.fromkeys(switches, _CAUTIOUS) if process.cautious else {}}
        digestion = "adm1p" if brief.follows_phosphorus else "adm1"
        head = {"format": 1, "name": f"{brief.name}: {process.name}", "description": process.description}
        head |= {"references": process.references, "basis": "design"}
        head |= {"kinetics": kinetics | ({digestion: {}} if self.primary else {})}
        tail = {
            "limits": [f"{x.measure.text} <= {x.value:.12g} {x.measure.uom.symbol}".rstrip(" -") for x in brief.permit]
        }

        def nodes(content: Mapping[str, Any]) -> dict[str, Node]:
            return from_python({key: x for key, x in content.items() if x}, process.document.source).mapping()

        added = {"influent": {**brief.influent, "temperature": f"{self.seasons[0]:.12g} degC"}}
        added |= {"digester": {"kinetics": digestion}} if self.primary else {}
        plant = {key: self.sections[key] for key in PLANT_SECTIONS if self.sections[key].value}
        plant["units"] = overlay(plant["units"], from_python(added, process.document.source, "units"))
        return replace(process.document, value=nodes(head) | plant | nodes(tail))

    def cheapest(self) -> Attempt:
        """The optimum over all seasons."""
        aim = AIMS[self.brief.aim]
        aim = aim if self.primary else aim.replace("net_electricity", "energy")  # nothing is made without a digester
        if self.brief.aim != "annual_cost":  # which would leave free whatever it does not count, such as the clarifier
            aim += f" + {_TIE_BREAK * self.brief.figures['flow']:.6g} * log(plant.annual_cost)"
        return self._attempt(aim, list(self.permit), len(self.seasons), bool(self.margin))

    def nearest(self, limit: Limit) -> Attempt:
        """The least that the coldest season gets to, by the rules of practice and with no other limit."""
        return self._attempt(limit.measure.text, [], 1, False)

    def _attempt(self, aim: str, permit: list[Limit], seasons: int, margin: bool) -> Attempt:
        weights = [self.brief.temperatures.count(each) for each in self.seasons]
        scenarios = [
            each._replace(limits=[*permit, *self.rules], weight=weight)
            for each, weight in zip(self._options.scenarios[:seasons], weights, strict=False)
        ]
        if margin:
            factors = {SRT: 1 / self.brief.figures["safety_factor"]}
            scenarios.append(scenarios[0]._replace(name="safety", limits=list(self.margin), weight=0, factors=factors))
        objective = OptimiseOptions.read(self.model, {"minimise": aim, "vary": {SRT: "1:2"}}).minimise
        update = {"minimise": objective, "scenarios": scenarios, "starts": 1}
        # A metal starves the PAO of phosphate, so the plant that lives on them alone is in a valley of its own.
        return attempt(self.model, self._options.model_copy(update=update), ["metal.dosage"] if permit else [])

    @property
    def adjusted(self) -> list[str]:
        return [entry.path for entry in self._options.adjust]

    def text(self, values: Mapping[str, float], without: Collection[str]) -> str:
        """Its plant file, with these values, and without the units named."""
        content, output = dict(self._content), io.StringIO()
        content["units"] = {name: unit for name, unit in content["units"].items() if name not in without}
        for key, section in content.items():
            style = None if isinstance(section, dict) else False
            yaml.dump({key: section}, output, _PlainText, default_flow_style=style, sort_keys=False, allow_unicode=True)
        return Editor(output.getvalue()).set(self.model.specification, values).text

    def _tightened(self, limit: Limit) -> Limit:
        return limit if limit.equal else replace(limit, value=limit.value + limit.sign * self._room * abs(limit.value))
