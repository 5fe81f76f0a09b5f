"""The options of a calibration."""

from typing import Any

from flocsheet._core import InputError, Node
from flocsheet._studies.options import PROGRESS, PlantOptions, TableKeys, option
from flocsheet._studies.shapes import ENTRIES, FILE, FLAG, MEASURES, NODE, Entry


class FitOptions(PlantOptions, TableKeys):
    """Find the parameters that make a plant match measurements."""

    SECTIONS, WHOLE = ("fit",), (("data",), ("parameters",))

    data: Any = option(FILE, "[DATA]", "A table with a row for each operating point, or for each time.")
    parameters: list[Entry] = option(
        ENTRIES, "--fit PATH[=LOW:HIGH]", "A parameter to fit, with its range if it has one; --set gives its start."
    )
    measured: dict[str, Node] = option(
        MEASURES, "--measured PATH", "A column, such as a DO, that was measured and not set."
    )
    errors: Node | None = option(
        NODE._replace(typed=dict), "--error PATH=SD", 'A column\'s standard deviation: "0.2 g/m3" or "5 %".'
    )
    series: bool | None = option(
        FLAG, "--series/--steady", "Simulate the rows in time, or take each as a steady state."
    )
    progress: bool | None = PROGRESS

    def check(self) -> None:
        if not self.parameters:
            raise InputError("there is nothing to fit. Name a parameter, like --fit asm1.mu_A, or add a fit section.")
        if self.data is None:
            raise InputError("there are no data to fit. Give a table of measurements, or a fit section that names one.")
