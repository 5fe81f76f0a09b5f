"""What became of one process. It is plain data, as it comes back from a worker."""

from dataclasses import dataclass, field

from flocsheet._core import Amount, Limit, Notice
from flowsheets._process import ProcessTemplate

SOLVED, NOT_MET, FAILED, NOT_TRIED = "solved", "cannot meet the permit", "failed", "not tried"


@dataclass
class Proposal:
    process: ProcessTemplate
    status: str
    reason: str = ""  # why it is not solved
    nearest: dict[str, float] = field(default_factory=dict)  # by limit that it misses
    text: str = ""  # its plant file
    extras: list[str] = field(default_factory=list)  # primary settling, a filter, doses
    objective: float = float("inf")
    score: float = float("inf")  # what the search made least, which may have a tie-break too
    conditions: list[dict[str, float]] = field(default_factory=list)  # for each of the brief's temperatures
    seasons: list[dict[str, Amount]] = field(default_factory=list)  # likewise: setpoints and effluent
    safety_case: dict[str, float] = field(default_factory=dict)  # its conditions
    sizes: dict[str, Amount] = field(default_factory=dict)
    figures: dict[str, Amount] = field(default_factory=dict)  # costs and the like, as means over the seasons
    decided_by: list[str] = field(default_factory=list)
    shadow_prices: dict[str, float] = field(default_factory=dict)  # by limit of the permit
    rules: list[tuple[str, Limit, str]] = field(default_factory=list)  # with the name and the source
    rival: str = ""  # what became of it with, or without, primary settling
    warnings: list[Notice] = field(default_factory=list)
