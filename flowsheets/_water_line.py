"""Which units make up the water line, whose tanks give the plant its volume, MLSS and sludge age."""

from collections.abc import Mapping
from typing import Any

from flowsheets._drawing import Link
from flowsheets._topology import reach
from unit_models._unit import Role


class _Layout:
    def __init__(self, links: list[Link], units: Mapping[str, Any]) -> None:
        self.links, self.units = links, units
        self.influents, self.outfalls = self.having(Role.INFLUENT), self.having(Role.EFFLUENT)
        # A thickener or a digester that the whole sewage flows through treats water, whatever its type.
        onward = [link for link in links if not link.metered and link.source.port != "underflow"]
        main = reach(self.influents, onward) & reach(self.outfalls, onward, upstream=True)
        self.aside = self.having(Role.OTHER) - main
        self.settlers = {name for name, unit in units.items() if "underflow" in unit.outlets} - self.aside

    def having(self, *roles: Role) -> set[str]:
        return {name for name, unit in self.units.items() if unit.ROLE in roles}

    def within(self, names: set[str]) -> list[Link]:
        return [link for link in self.links if link.source.unit in names and link.target.unit in names]

    def water_line(self) -> set[str]:
        """The reactors whose water reaches an outfall, and which sewage or return sludge flows through."""
        links = self.within(self.units.keys() - self.aside)
        fed = reach(self.influents, [link for link in links if link.source.port != "underflow"])
        thick = [link for link in links if link.source.port != "overflow" or link.source.unit not in self.settlers]
        returned = [reach([name], thick) & reach([name], thick, upstream=True) for name in self.settlers & fed]
        found = fed.union(*returned) & reach(self.outfalls, links, upstream=True)
        told = {name: getattr(self.units[name].config, "line", None) for name in self.having(Role.REACTOR)}
        water = {name for name, line in told.items() if line == "water" or (line is None and name in found)}
        # A plant that treats only sludge, or a closed batch, has no other line to tell its tanks from.
        return water or {name for name, line in told.items() if line is None}


def sludge_system(links: list[Link], units: Mapping[str, Any]) -> set[str]:
    """The water line's reactors, with the clarifiers and junctions that keep their sludge. The SRT is this system's."""
    layout = _Layout(links, units)
    reactors, junctions = layout.water_line(), layout.having(Role.JUNCTION)
    primaries = reach(layout.influents, layout.within(layout.influents | junctions | layout.settlers))
    inner = layout.within(reactors | junctions | (layout.settlers - primaries))
    return reach(reactors, inner) & reach(reactors, inner, upstream=True)
