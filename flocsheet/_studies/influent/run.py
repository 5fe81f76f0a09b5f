"""Reading a lab sheet."""

import os
from collections.abc import Mapping
from typing import Any

from flocsheet._studies.influent.document import LabDocument
from flocsheet._studies.influent.options import InfluentOptions
from flocsheet._studies.influent.result import LabSheet
from flocsheet._studies.influent.section import receiving
from flocsheet._studies.influent.sheet import LabRun
from flocsheet._tables import INLET, DataTable, TableOptions, TableSource, read_table
from property_packages._basis import BENCHMARK
from property_packages._matrix_file import load_matrix


def read_lab_sheet(
    source: TableSource,
    changes: Mapping[str, Any] | None = None,
    *,
    sewage: str = "raw",
    kinetics: str | os.PathLike[str] = "asm1",
    basis: str = BENCHMARK,
    options: TableOptions | None = None,
) -> LabSheet:
    """Summarise the influent in a CSV or TSV file, a workbook or a DataFrame.

    `changes` adds or replaces lab values and fractions, by path (`influent.alkalinity`). `sewage` is "raw" or
    "settled", and `kinetics` is the matrix, by name or file, into whose components the values are divided.
    `basis` is "benchmark" or "design", as in the plant that they are for.
    """
    given = {"changes": changes, "sewage": sewage, "kinetics": kinetics, "basis": basis, "table": options}
    return run(None, InfluentOptions.read(None, {"file": source, **given}))


def run(_: None, options: InfluentOptions, table: DataTable | None = None) -> LabSheet:
    """For a plant, the kinetics are those of its influent, whose fractions and kind of sewage are the defaults."""
    sewage, own, parameters = "raw", {}, {}
    if options.into:
        model, name = receiving(options.into)
        unit, prefix = model.flowsheet.units[name], f"{name}.fractions."
        kinetics, inputs = model.flowsheet.file.units[name].kinetics, model.specification.inputs
        matrix, sewage, usual = unit.matrix, unit.config.sewage, unit.matrix.default_set.parameters
        chosen = unit.config.property_package.parameter_set.values()
        parameters = {key: x for key, x in chosen.items() if x != usual[key].value}
        parameters |= {key: inputs[path] for key in usual if (path := f"{kinetics}.{key}") in inputs}
        own = {INLET + path[len(name) :]: x for path, x in inputs.items() if path.startswith(prefix)}
    else:
        matrix = load_matrix(os.fspath(options.kinetics or "asm1"), basis=options.basis or BENCHMARK)
    if table is None:
        table = read_table(options.file, options.table_options(), INLET)
    return LabSheet(
        LabRun(table, {**own, **options.changes}, options.sewage or sewage, matrix, parameters), LabDocument
    )
