"""Choosing a route to IPOPT, and checking that it works."""

import os
import platform
from importlib import metadata
from typing import Any

from pyomo.core import ConcreteModel, Constraint, Objective, Var, value
from pyomo.opt import check_optimal_termination

from sorbed.common.errors import InputError
from sorbed.solvers.ipopt.automatic import AutomaticIpopt
from sorbed.solvers.ipopt.base import Ipopt
from sorbed.solvers.ipopt.embedded import EmbeddedIpopt
from sorbed.solvers.ipopt.executable import ExecutableIpopt, find_executable, has_hsl

ROUTES = ("auto", "executable", "embedded")
TRIAL_OPTIMUM = 17.0140173  # Hock and Schittkowski's problem 71


def get_solver(route: str = "auto", **options: Any) -> Ipopt:
    """IPOPT as a Pyomo solver, with these IPOPT options.

    "auto" is the embedded IPOPT, unless SORBED_IPOPT names an executable or the one that is found has HSL's solvers.
    """
    return _choose(route, options)[0]


def _choose(route: str, options: dict[str, Any]) -> tuple[Ipopt, str]:
    """The solver, and why it is that one."""
    if route not in ROUTES:
        raise InputError(f"The solver must be one of {', '.join(ROUTES)}, not {route!r}.")
    if route == "embedded":
        return EmbeddedIpopt(options=options), "it was asked for"
    path = find_executable()
    if not path and route == "executable":
        raise InputError(
            "No ipopt executable is in IDAES's bin folder or on PATH. "
            "Run `idaes get-extensions`, name one in SORBED_IPOPT, or use the embedded solver."
        )
    if not path:
        return EmbeddedIpopt(options=options), "no ipopt executable is in IDAES's bin folder or on PATH"
    executable = ExecutableIpopt(path, options=options)
    if route == "executable":
        return executable, "it was asked for"
    if os.environ.get("SORBED_IPOPT"):
        return executable, "SORBED_IPOPT names it"
    if has_hsl(path):
        return executable, "it has HSL's linear solvers"
    reason = f"{path} does not run with HSL's linear solvers, so it is kept for models with external functions"
    return AutomaticIpopt(executable, options=options), reason


def describe(solver: Ipopt) -> str:
    """Such as "IPOPT 3.14.19 (embedded)"."""
    return solver.describe()


def iterations(results: Any) -> int:
    """How many iterations the solve that gave these results took."""
    return int(results.solver.iterations)


def doctor(route: str = "auto") -> dict[str, Any]:
    """Which IPOPT is in use and why, the versions around it, and whether it finds a known optimum."""
    solver, reason = _choose(route, {})
    trial = _try(solver)
    packages = {name: _installed(name) for name in ("sorbed", "pyomo", "casadi", "numpy", "idaes-pse", "watertap")}
    return {
        "solver": describe(solver),
        "route": solver.route,
        "reason": reason,
        "executable": solver.path if isinstance(solver, ExecutableIpopt) else None,
        "versions": {"python": platform.python_version(), **packages},
        "trial": trial,
        "ok": trial["objective"] is not None and abs(trial["objective"] - TRIAL_OPTIMUM) < 1e-5,
    }


def _try(solver: Ipopt) -> dict[str, Any]:
    model = ConcreteModel()
    x = model.x = Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    model.product = Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    model.sphere = Constraint(expr=sum(each**2 for each in x.values()) == 40)
    model.objective = Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    trial = {"problem": "Hock-Schittkowski 71", "expected": TRIAL_OPTIMUM, "objective": None, "iterations": 0}
    try:
        results = solver.solve(model)
    except InputError as error:
        return trial | {"message": str(error)}
    objective = value(model.objective) if check_optimal_termination(results) else None
    return trial | {"objective": objective, "iterations": iterations(results), "message": results.solver.message}


def _installed(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
