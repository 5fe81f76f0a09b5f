"""The values that a new unit or stream starts from, and those that are usual: palette.yaml, at a plant's size."""

from contextlib import suppress
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from flocsheet._core import InputError, Node, Quantity, read_document, read_quantity
from flowsheets._plant_file import End
from flowsheets._process import filled
from flowsheets._sketch import Sketch, under
from flowsheets._topology import reach
from unit_models._unit import Role

_FLOW = 10_000.0  # m3/d, where a plant gives none


class Preset(NamedTuple):
    label: str
    group: str
    entry: Node
    through: str = ""
    needs: str = ""  # the key that names a digester's kinetics

    @property
    def type(self) -> str:
        return under(self.entry, "type").text()


@cache
def _section(name: str) -> dict[str, Node]:
    return read_document(Path(__file__).parent / "palette.yaml").mapping()[name].mapping()


@cache
def presets() -> dict[str, Preset]:
    """By the name that the first such unit gets."""
    return {name: Preset(**node.plain() | {"entry": under(node, "entry")}) for name, node in _section("units").items()}


def plant_flow(sketch: Sketch) -> float:
    total = 0.0
    for unit in sketch.units.values():
        with suppress(InputError):
            total += read_quantity(under(unit.node, "flow").text(), "m3/d") if unit.role is Role.INFLUENT else 0
    return total if total > 0 else _FLOW


def sized(node: Node, sketch: Sketch) -> Any:
    return filled(node, {"flow": plant_flow(sketch)}, figures=2).plain()


def optional_inputs(sketch: Sketch, name: str) -> dict[str, str]:
    """Those that a unit or a link could be given and is not, each with a value to start from."""
    if (unit := sketch.units.get(name)) is None:
        return {"fraction": "0.5"} if name in sketch.streams and not sketch.links[name].metered else {}
    if unit.type not in _section("optional") or (unit.role is Role.INFLUENT and not under(unit.node, "COD").value):
        return {}
    offered = sized(_section("optional")[unit.type], sketch)
    return {key: value for key, value in offered.items() if not under(unit.node, key).value}


def usual(sketch: Sketch, kind: str, key: str, quantity: Quantity) -> list[float | None]:
    """The least, the most and a start, in the default unit. `kind` is a type of unit, or a stream's `duty`."""
    for pattern, node in _section("usual").items():
        if fnmatchcase(f"{kind}.{key.rpartition('.')[2]}", pattern):
            with suppress(InputError):  # a matrix of a user's own may have such a name for something else
                return [read_quantity(text, quantity.shown) if text else None for text in sized(node, sketch)]
    return [None, None, None]


def duty(sketch: Sketch, source: End, target: End) -> str:
    """What a stream between these would be, if its flow were given: return, recycle, waste or split."""
    start, end = sketch.units[source.unit], sketch.units[target.unit]
    forward = [link for link in sketch.links.values() if not link.metered]
    main = [link for link in forward if link.source.port == sketch.units[link.source.unit].outlets[0]]
    goes_back = source.unit in reach([target.unit], main) and end.role is not Role.OTHER
    is_side = source.port in start.declared.OUTLETS[1:] and start.is_pumped(source.port)
    if is_side and (goes_back or end.role in (Role.REACTOR, Role.JUNCTION)):
        return "return"
    if goes_back:
        return "recycle"
    is_sludge = is_side or start.role is Role.REACTOR
    return "waste" if is_sludge and end.role in (Role.DISPOSAL, Role.OTHER) or is_side else "split"
