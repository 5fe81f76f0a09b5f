"""A process template as a plant to work on: scaled to a brief by its rules of thumb, and not yet sized for it."""

from flocsheet._studies.design.brief import Brief
from flocsheet._studies.design.variant import Variant


def starting_plant(brief: Brief) -> str:
    """The file of the brief's first process."""
    return Variant(brief, brief.processes[0], brief.primary[0], False).text({}, ())
