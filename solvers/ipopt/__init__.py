"""Two routes to IPOPT behind one `get_solver`. Importing this registers "sorbed.ipopt" with Pyomo's SolverFactory."""

from sorbed.solvers.ipopt.embedded import NAME
from sorbed.solvers.ipopt.jacobian import linearise
from sorbed.solvers.ipopt.routes import ROUTES, describe, doctor, get_solver, iterations
from sorbed.solvers.ipopt.screening import require_continuous, require_supported

__all__ = [
    "NAME",
    "ROUTES",
    "describe",
    "doctor",
    "get_solver",
    "iterations",
    "linearise",
    "require_continuous",
    "require_supported",
]
