"""Biofilms: diffusion in depth, a film of given solids, the growth of one, and the units that hold them."""

from flocsheet._core import WATER_FLOW
from unit_models._catalogue import constant
from unit_models._unit import Unit, block_class
from unit_models.biofilm._tank import add_film, film_options


class BiofilmData(Unit):
    """One square metre of biofilm that faces a `bulk`, and does not change it."""

    OPTIONS = film_options(grows=False)
    OUTLETS = ()

    def build(self) -> None:
        super().build()
        water = self.add_inlet()
        film = add_film(self, "", water, constant(1.0, "m2"))
        self.add_loss("bulk", {name: -film.area * flux for name, flux in film.flux.items()})
        message = (
            "{unit} is fed {short}, but a biofilm has no outlet. Let it face a unit of type bulk, "
            "or make it a biofilm_reactor."
        )
        self.add_check(lambda: -water.flow_vol, message, fatal=True, uom=WATER_FLOW)
        self.highlight(*(f"support.{name}" for name in film.solutes))


Biofilm = block_class(BiofilmData)
