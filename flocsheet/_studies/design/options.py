"""The options of a design."""

from collections.abc import Mapping
from typing import Any

from flocsheet._studies.options import PROGRESS, TableKeys, option
from flocsheet._studies.shapes import AS_GIVEN, CHANGES, FILE, NODE, whole


class DesignOptions(TableKeys):
    """Size, cost and rank the processes that could treat a sewage to a permit.

    `flocsheet new --brief` writes a brief to start from.
    """

    PLOTS = False

    brief: Any = option(FILE, "BRIEF", "A brief: the influent, the temperatures and the limits.")
    processes: Any = option(
        NODE._replace(typed=list), "--process NAME", "A process to try, by name or file, in place of the brief's."
    )
    changes: Mapping[str, Any] = option(
        CHANGES, "--set PATH=VALUE", 'Change a value of the influent, as in --set "influent.flow=5 MGD".'
    )
    workers: int | None = option(whole(1), "--workers N", "The most cores to use; all, if left out.")
    scheduler: Any = option(AS_GIVEN, "--scheduler ADDRESS", "Run on this Dask cluster.")
    progress: bool | None = PROGRESS
