"""A built plant: its Pyomo model, and what the steps of building it have learnt about it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from flowsheets._plant_file import PlantFile
from flowsheets._topology import reach
from flowsheets._wiring import Pipe
from unit_models._catalogue import Catalogue, Expr
from unit_models._unit import Role


class Kinetics(NamedTuple):
    properties: Any
    reactions: Any


@dataclass
class Flowsheet:
    file: PlantFile
    model: Any
    catalogue: Catalogue = field(default_factory=Catalogue)
    kinetics: dict[str, Kinetics] = field(default_factory=dict)
    units: dict[str, Any] = field(default_factory=dict)
    pipes: list[Pipe] = field(default_factory=list)
    water_line: set[str] = field(default_factory=set)  # its reactors
    sludge_system: set[str] = field(default_factory=set)  # those, and the units that their sludge goes round through
    waters: dict[str, Any] = field(default_factory=dict)  # every state that has stream paths, by their prefix
    derived: dict[str, float] = field(default_factory=dict)  # parameters that the lab values decided, by path
    underived: dict[str, float] = field(default_factory=dict)  # and what they were before
    overruled: Any = None  # if it has ties: from edited values by path, the notices of what those ties overrule
    caveats: list[str] = field(default_factory=list)  # how far its figures can be trusted; said with every answer
    pace: Any = None  # if it has controllers: a factor on their speed, which is 1 in time and less at steady state
    costs: Any = None  # its `Costs`

    @property
    def fs(self) -> Any:
        return self.model.fs

    @cached_property
    def is_closed(self) -> bool:
        """Whether it is made of closed batches, which start from their initial contents and never settle."""
        return any(unit.initial for unit in self.units.values())

    @cached_property
    def tanks(self) -> dict[str, Any]:
        """Each mixed volume, by its path."""
        return {f"{name}.{cell.name}".rstrip("."): cell for name, unit in self.units.items() for cell in unit.cells}

    def liquor(self, tank: str) -> str:
        """The path of a tank's contents. That is its own, unless its name stands for a permeate."""
        cell = self.tanks[tank]
        outlets = (f"{tank}.{port}" for port, outlet in cell.unit.outlets.items() if outlet.state is cell.state)
        return next((path for path in outlets if path in self.waters and self.waters[tank] is not cell.state), tank)

    @cached_property
    def cycling(self) -> list[str]:
        """The units that run in cycles."""
        return [name for name, unit in self.units.items() if unit.moments]

    def refuse_cycles(self) -> None:
        """For a run in time. Such a unit's states are its cycle's, and do not follow the clock."""
        for name in self.cycling:
            raise self.file.units[name].node.error(
                f"{name} is a sequencing batch reactor (sbr), which cannot be simulated in time. `flocsheet solve` "
                "finds the cycle that repeats, and its report plots that cycle."
            )

    def easier_at_rest(self) -> list[tuple[Any, Expr]]:
        """Fixed variables, each with an expression that gives the same steady states with fewer kinks."""
        return [
            pair for unit in self.units.values() if hasattr(unit, "easier_at_rest") for pair in unit.easier_at_rest()
        ]

    def having(self, *roles: Role) -> list[Any]:
        return [unit for unit in self.units.values() if unit.ROLE in roles]

    def into(self, role: Role) -> list[Pipe]:
        return [pipe for pipe in self.pipes if self.units[pipe.link.target.unit].ROLE is role]

    def has_total(self, name: str) -> bool:
        return any(unit.contributions.get(name) for unit in self.units.values())

    def total(self, name: str) -> Expr:
        """The sum of the units' contributions to a plant-wide figure."""
        return sum(make() for unit in self.units.values() for make in unit.contributions.get(name, ()))

    def name_water(self, path: str, state: Any, raw: bool = False) -> None:
        self.waters[path] = state
        self.catalogue.stream(f"{path}.", state, raw)

    @cached_property
    def _untreated(self) -> set[str]:
        ends = (Role.EFFLUENT, Role.DISPOSAL)
        onward = [
            link
            for link in self.file.links
            if link.target.unit not in self.sludge_system
            and not self.units[link.target.unit].cells
            and self.units[link.target.unit].ROLE not in ends
        ]
        return reach([name for name, unit in self.units.items() if unit.ROLE is Role.INFLUENT], onward)

    def is_raw(self, unit: str) -> bool:
        """Whether sewage reaches the unit without passing a reactor; its BOD5 is then reckoned as raw."""
        return unit in self._untreated
