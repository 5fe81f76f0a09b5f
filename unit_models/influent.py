"""Sewage entering the plant."""

from collections.abc import Callable, Collection
from typing import Any

from idaes.core import declare_process_block_class

from property_packages._sewage import SEWAGES
from unit_models._interface import POSITIVE, Option
from unit_models._lab import add_lab_values, lab_keys
from unit_models._source import Source
from unit_models._unit import Role

Influent: Any


@declare_process_block_class("Influent")
class InfluentData(Source):
    """Sewage entering the plant, as lab values (COD, TKN...) or as components, of which those not given are zero."""

    ROLE = Role.INFLUENT
    OPTIONS = {
        "sewage": Option(
            "raw or settled: which default fractions divide its lab values.",
            "raw",
            lambda node: node.one_of(SEWAGES, "kind of sewage"),
        )
    }

    def build(self) -> None:
        # If it is given by lab values: its solids in g/d, and the parameters that they call for, at its inputs' values.
        self.derive: Callable[[], tuple[float, dict[str, float]]] | None = None
        super().build()
        self.add_temperature(self.config.property_package.parameter_set.temperature)
        self.interface.stream("", self.state, raw=True)
        self.interface.quantities["flow"].limits = POSITIVE

    def add_concentrations(self, defined: Collection[str] = ()) -> None:
        given = lab_keys(self)
        super().add_concentrations(add_lab_values(self, given) if given else defined)
