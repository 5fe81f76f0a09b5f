"""Which units make up the water line, whose tanks give the plant its volume, MLSS and sludge age."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from flowsheets._drawing import Link
from flowsheets._topology import reach
from unit_models._unit import Role


class WaterLine(NamedTuple):
    reactors: set[str]  # those that count
    system: set[str]  # with the clarifiers and junctions that keep their sludge: what leaves these has left the line


def water_line(links: list[Link], units: Mapping[str, Any]) -> WaterLine:
    def having(*roles: Role) -> set[str]:
        return {name for name, unit in units.items() if unit.ROLE in roles}

    def within(names: set[str]) -> list[Link]:
        return [link for link in links if link.source.unit in names and link.target.unit in names]

    def between(starts: set[str], ends: set[str], ways: list[Link]) -> set[str]:
        return reach(starts, ways) & reach(ends, ways, upstream=True)

    def without(port: str, ways: list[Link]) -> list[Link]:
        return [link for link in ways if link.source.port != port or "underflow" not in units[link.source.unit].outlets]

    influents, outfalls, junctions = having(Role.INFLUENT), having(Role.EFFLUENT), having(Role.JUNCTION)
    # A thickener or a digester that the whole sewage flows through treats water, whatever its type.
    main = between(influents, outfalls, without("underflow", [link for link in links if not link.metered]))
    kept = units.keys() - (having(Role.OTHER) - main)
    settlers, ways = {name for name in kept if "underflow" in units[name].outlets}, within(kept)
    fed = reach(influents, without("underflow", ways))
    returned = {name for each in settlers & fed for name in between({each}, {each}, without("overflow", ways))}
    found = (fed | returned) & reach(outfalls, ways, upstream=True)

    told = {name: getattr(units[name].config, "line", None) for name in having(Role.REACTOR)}
    reactors = {name for name, line in told.items() if line == "water" or (line is None and name in found)}
    # A plant that treats only sludge, or a closed batch, has no other line to tell its tanks from.
    reactors = reactors or {name for name, line in told.items() if line is None}
    # Sludge that passes a tank which is told not to count, on its way round, has not been wasted.
    passed = told.keys() & (main | returned)
    primaries = reach(influents, within(influents | junctions | settlers))
    return WaterLine(
        reactors, between(reactors, reactors, within(reactors | passed | junctions | (settlers - primaries)))
    )
