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
    told = {name: getattr(units[name].config, "line", None) for name in having(Role.REACTOR)}
    unpumped = [link for link in links if not link.metered]
    routes = [between({name}, outfalls, without("underflow", unpumped)) for name in influents]
    routes = [route for route in routes if route] or [set()]
    main = set.intersection(*routes)  # septage that is fed to the sludge line has a route too
    # Thickeners and digesters are left out, unless the sewage cannot get by without them.
    for spared in (set(), main, set.union(*routes)):
        kept = units.keys() - (having(Role.OTHER) - spared)
        settlers, ways = {name for name in kept if "underflow" in units[name].outlets}, within(kept)
        fed = reach(influents, without("underflow", ways))
        returned = {name for each in settlers & fed for name in between({each}, {each}, without("overflow", ways))}
        if found := told.keys() & (fed | returned) & reach(outfalls, ways, upstream=True):
            break
    reactors = {name for name, line in told.items() if line == "water" or (line is None and name in found)}
    # A plant that treats only sludge, or a closed batch, has no other line to tell its tanks from.
    reactors = reactors or {name for name, line in told.items() if line is None}
    # Sludge that passes a tank which is told not to count, on its way round, has not been wasted.
    passed = told.keys() & (main | (returned & reach(reactors, without("overflow", unpumped), upstream=True)))
    primaries = reach(influents, within(influents | junctions | settlers))
    inner = within(reactors | passed | junctions | (settlers - primaries))
    return WaterLine(reactors, between(reactors, reactors, inner))
