"""What every layer shares: errors, warnings, YAML, units of measure, formulas, paths, ranges and limits."""

from flocsheet._core.amounts import has_dimension, read_quantity, split_quantity
from flocsheet._core.encodings import decode, read_bytes, read_text
from flocsheet._core.errors import (
    FlocsheetError,
    InputError,
    OverSpecified,
    SolveError,
    concerning,
    concerns_of,
    find_name,
    listed,
    match_name,
    shorten,
    suggest,
)
from flocsheet._core.fence import FENCE, ON_READING, check_fence, under
from flocsheet._core.files import check_writable, refuse_if_used, replacing, sync, write_text
from flocsheet._core.formulas import FUNCTIONS, TINY, Formula, Tree, parse_formula
from flocsheet._core.lazy import lazy_exports
from flocsheet._core.library import Library
from flocsheet._core.limits import Limit, as_written, limited, one_to_a_side, read_limits, whole_equalities
from flocsheet._core.measures import Measure, paths_in, read_in_unit, read_level, read_measure, read_measures
from flocsheet._core.nodes import MAX_BYTES, Node, from_python, parse_document, read_document, tidy
from flocsheet._core.paths import SMALLEST, Bounds, Plausible, Quantity, matching, prevailing, read_value
from flocsheet._core.phrases import SI, US, Message, Phrase, converted, joined, one_line
from flocsheet._core.ranges import RangeReader, split_range
from flocsheet._core.systems import (
    CELSIUS,
    FLOWS,
    G_PER_M3,
    WATER_FLOW,
    Amount,
    Heading,
    QuantityKind,
    RoundAmount,
    Uom,
    unit_system,
)
from flocsheet._core.units import (
    CACO3_PER_EQUIVALENT,
    IONS,
    base_unit,
    conversion,
    convert,
    dimensions,
    is_like,
    is_money,
    is_unit,
    pyomo_unit,
    split_ion,
)
from flocsheet._core.warnings import FAILURES, Notice, WarningKind
