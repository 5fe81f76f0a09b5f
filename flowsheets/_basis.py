"""What a plant's basis adds once it is built: parameters that its lab values decide, and what to say of it."""

from collections.abc import Collection, Mapping

from flocsheet._core import Notice, listed
from flowsheets._flowsheet import Flowsheet
from unit_models._unit import Role

_UNSTATED = (
    "this plant has no basis, so it follows the benchmarks' conventions. Beside the usual design methods, they give "
    "from 35 % too little to 30 % too much sludge, and up to 18 % too little oxygen demand. To size a real plant, add "
    "`basis: design` at the top of its file. To keep these numbers without this warning, add `basis: benchmark`."
)


def basis_notices(flowsheet: Flowsheet) -> tuple[Notice, ...]:
    if "basis" not in flowsheet.file.sections:
        return (Notice("basis", _UNSTATED),) if any(unit.derive for unit in flowsheet.having(Role.INFLUENT)) else ()
    # Kinetics that only a digester's interface feeds, such as ADM1, are the same in design practice.
    used = [unit.matrix for unit in flowsheet.units.values() if not unit.inlets]
    plain = dict.fromkeys(each.name for each in used if each.basis.is_design and not each.has_design_variant)
    if not plain:
        return ()
    text = (
        f"{listed(plain)} has no design variant, so it keeps its own parameters and composites. The design basis "
        "adds only the sewage's ash, and its own aeration and pumps."
    )
    return (Notice("basis", text),)


def derive_parameters(flowsheet: Flowsheet, stated: Collection[str]) -> None:
    """Let the influent with most solids set the parameters that the file does not. Inputs must hold their values."""
    for path, value in _derived(flowsheet, stated).items():
        flowsheet.derived[path] = value
        quantity = flowsheet.catalogue.quantities[path]
        quantity.doc += f": lowered from {quantity.variable.value:g} to match the influent's solids"
        quantity.source = "derived from the influent's solids"
        flowsheet.underived[path] = quantity.variable.value
        quantity.variable.set_value(value)
        flowsheet.catalogue.highlights.append(path)


def would_derive(flowsheet: Flowsheet, inputs: Mapping[str, float], stated: Collection[str]) -> dict[str, float]:
    """What `derive_parameters` would have found with these inputs."""
    variables = [
        (flowsheet.catalogue.quantities[path].variable, x) for path, x in (flowsheet.underived | dict(inputs)).items()
    ]
    before = [(variable, variable.value) for variable, _ in variables]
    try:
        for variable, value in variables:
            variable.set_value(value, skip_validation=True)
        return _derived(flowsheet, stated)
    finally:
        for variable, value in before:
            variable.set_value(value, skip_validation=True)


def _derived(flowsheet: Flowsheet, stated: Collection[str]) -> dict[str, float]:
    derived = {}
    for name, kinetics in flowsheet.kinetics.items():
        influents = [
            unit for unit in flowsheet.having(Role.INFLUENT) if unit.config.property_package is kinetics.properties
        ]
        found = [unit.derive() for unit in influents if unit.derive and unit.matrix.has_design_variant]
        for key, value in max(found, key=lambda each: each[0], default=(0, {}))[1].items():
            if (path := f"{name}.{key}") not in stated:
                derived[path] = value
    return derived
