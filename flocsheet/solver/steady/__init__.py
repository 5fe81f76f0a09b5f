"""Stable steady states, with targets met, and their exact derivatives."""

from flocsheet.solver.steady._ipopt import Outcome, Program, check_options, run_ipopt
from flocsheet.solver.steady._lead_in import lead_in
from flocsheet.solver.steady._march import sparse_order
from flocsheet.solver.steady._mesh_error import MeshError
from flocsheet.solver.steady._newton import Linearised, consistent
from flocsheet.solver.steady._secant import Secant
from flocsheet.solver.steady._sensitivity import Derivatives, Direction
from flocsheet.solver.steady._smoothing import smoothed
from flocsheet.solver.steady._stability import expect_more_proofs, is_stable
from flocsheet.solver.steady._steady import SteadySolver
from flocsheet.solver.steady._sundials import integrate, jacobian_cache
from flocsheet.solver.steady._targets import TargetSolver
