"""The options of an optimisation."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from flocsheet._core import InputError, Limit, Measure, Node, read_measure, read_quantity, shorten, whole_equalities
from flocsheet._studies.options import PROGRESS, PlantOptions, option
from flocsheet._studies.shapes import ENTRIES, FLAG, ONE_TO_A_SIDE, Entry, Reading, Shape, entries, whole

MAX_SCENARIOS = 2000
MAX_STARTS = 1000
MAX_POINTS = 200


class Scenario(NamedTuple):
    name: str  # empty for the only one, where none is named
    settings: list[Entry]
    weight: float
    limits: list[Limit]
    # With these it adjusts nothing itself, but runs as the first scenario does, with some decisions times a factor.
    factors: Mapping[str, float] | None = None


def overlaid(general: list[Limit], own: list[Limit]) -> list[Limit]:
    """Both lists. Of two limits on the same side of one thing, the one in `own` holds."""
    return whole_equalities(list({limit.side: limit for limit in general + own}.values()))


def _objective(given: Any, reading: Reading) -> Measure:
    if len(nodes := reading.node(given).items()) > 1:
        raise InputError('there is one objective. Weigh several in a formula, like "plant.energy + 0.5 * plant.EQI".')
    with (node := nodes[0] if nodes else reading.node(given)).blamed():
        return read_measure(reading.model.quantities, node.text())


def _scenarios(given: Any, reading: Reading) -> list[Scenario]:
    section = reading.node(given if isinstance(given, Node | Mapping) else _typed(reading.node(given)))
    if len(named := section.named("scenario")) > MAX_SCENARIOS:
        raise section.error(f"there are more than {MAX_SCENARIOS} scenarios.")
    scenarios = []
    for name, node in named.items():
        values, weight, limits = {}, 1.0, []
        with node.blamed(f"scenario {name}"):
            for key, entry in node.mapping().items():
                with entry.blamed(f"scenario {name}"):
                    if key.casefold() == "limits":
                        limits = ONE_TO_A_SIDE.read(entry, reading)
                    elif key.casefold() != "weight":
                        values[key] = entry
                    elif (weight := read_quantity(entry.text(), "-")) < 0:
                        raise InputError("a weight cannot be negative.")
            scenarios.append(Scenario(name, entries(Node(values, ""), reading), weight, limits))
    if scenarios and not any(scenario.weight for scenario in scenarios):
        raise section.error("every scenario has a weight of zero. Give one a weight.")
    return scenarios


def _typed(texts: Node) -> dict[str, dict[str, str]]:
    """From a list of NAME:PATH=VALUE, as the command line has them."""
    scenarios: dict[str, dict[str, str]] = {}
    for text in (item.text() for item in texts.items()):
        name, _, setting = (part.strip() for part in text.partition(":"))
        path, _, value = (part.strip() for part in setting.partition("="))
        if "=" in name or (setting and not (path and value)):
            example = "winter:influent.temperature=10 degC"
            raise InputError(f'--scenario starts with a name, and is like "{example}", not {shorten(text)}.')
        if path in scenarios.setdefault(name, {}):
            raise InputError(f"{path} is given twice in --scenario. Remove one.")
        scenarios[name] |= {path: value} if path else {}
    return scenarios


def _aim(word: str, other: str, doc: str) -> Any:
    return option(Shape(_objective, list), f"--{word} PATH", doc, alias=word.replace("ise", "ize"), displaces=(other,))


class OptimiseOptions(PlantOptions):
    """Find the inputs that make a result least or greatest, within limits."""

    SECTIONS, WHOLE = ("optimise", "optimize"), (("minimise", "maximise"), ("vary", "adjust"))

    minimise: Measure | None = _aim(
        "minimise", "maximise", 'A path, or a formula like "0.15 * plant.energy + plant.EQI", to make least.'
    )
    maximise: Measure | None = _aim("maximise", "minimise", "The same, to make greatest.")
    vary: list[Entry] = option(
        ENTRIES, "--vary PATH=LOW:HIGH", 'An input to choose, as in "ditch.hrt=12 h:36 h". Scenarios share it.'
    )
    adjust: list[Entry] = option(ENTRIES, "--adjust PATH=LOW:HIGH", "An input that each scenario chooses for itself.")
    limits: list[Limit] = option(
        ONE_TO_A_SIDE,
        "--limit PATH<=VALUE",
        'A limit to keep, as in "effluent.S_NH <= 4 g/m3". Those of a call add to those of the section.',
        joined=overlaid,
    )
    mean_limits: list[Limit] = option(
        ONE_TO_A_SIDE,
        "--mean-limit PATH<=VALUE",
        "A limit on the weighted mean over the scenarios, as in an annual permit.",
        joined=overlaid,
    )
    plant_limits: bool = option(FLAG, "--plant-limits", "Keep the plant file's own limits too.", default=False)
    scenarios: list[Scenario] = option(
        Shape(_scenarios, list, list),
        "--scenario NAME:PATH=VALUE",
        'Named conditions, each with values, a weight and limits: "winter:influent.temperature=10 degC".',
        clears=True,
    )
    starts: int | None = option(
        whole(1, MAX_STARTS), "--starts N", "Search from this many points; up to 7 if left out."
    )
    against: Measure | None = option(
        Shape(_objective, list), "--against PATH", "A second result to make least, for the trade-off between the two."
    )
    points: int = option(whole(2, MAX_POINTS), "--points N", "The points on that curve; 7 if left out.", default=7)
    progress: bool | None = PROGRESS

    def check(self) -> None:
        if not (self.minimise or self.maximise or self.vary or self.adjust):
            raise InputError(
                "there is nothing to optimise. Say what to minimise and what to vary, or add an optimise section to "
                "the plant file."
            )
        if bool(self.minimise) == bool(self.maximise):
            raise InputError("an optimisation needs one objective: give either minimise or maximise.")
        if self.against and (aim := self.minimise or self.maximise) and aim.tree == self.against.tree:
            raise self.source("against").error(f"{aim.text} is the objective. Trade it against another result.")
        if "points" in self.sources and not self.against:
            raise self.source("points").error("points are those of a trade-off curve. Give against too, or remove it.")
        if not self.vary and not self.adjust:
            raise InputError('nothing is varied. Give vary an input and its range, like "ditch.hrt=12 h:36 h".')
