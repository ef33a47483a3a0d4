"""Solve an NLP that holds service cycles, until finer meshes confirm the answer."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from math import inf, log, log10
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import differentiate, identify_variables

from sorbed.common.errors import UnverifiedError
from sorbed.common.progress import checkpoint
from sorbed.solvers.ipopt import iterations
from sorbed.solvers.members import all_members
from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.simulations import FINEST_LEVEL
from sorbed.solvers.verification.checks import Checks

MOST_CALIBRATIONS = 14
SETTLED = 0.04  # a move of the bed that IPOPT takes in a step or two
MOST_ROUNDS = 8
STRIDE, MOST_STRIDES = 1.3, 8  # the factor by which a height or a diameter may move in one careful solve
ROUGH = {
    "max_iter": 200,
    "tol": 1e-7,
    "compl_inf_tol": 1e10,  # these two are in the objective's own unit; `tol` covers both in scaled form
    "dual_inf_tol": 1e10,
}
NEAR_START = ROUGH | {
    "mu_init": 1e-6,
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
    "bound_relax_factor": 0.0,
    "bound_mult_init_method": "mu-based",  # so that a limit which is far off starts with no pull
    "max_iter": 60,
    "watchdog_shortened_iter_trigger": 1,  # stiff rows make good Newton steps look bad to the line search
    "watchdog_trial_iter_max": 6,
}
# Starting afresh is far cheaper than IPOPT's restoration phase, which is kept for the last attempt.
_HASTY = NEAR_START | {"max_iter": 25, "max_resto_iter": 0}
_ROOMY = {"mu_init": 1e-3, "slack_bound_push": 0.03, "slack_bound_frac": 0.03}  # for broken inequalities
_PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
_WARM = {"warm_start_init_point": "yes", "mu_init": 1e-8} | {f"warm_start_{each}": 1e-8 for each in _PUSHES}
ATTEMPTS = (_HASTY, _HASTY | _ROOMY, NEAR_START | _ROOMY)


class NoOptimumError(UnverifiedError):
    """IPOPT stopped without a solution."""


@dataclass(frozen=True)
class Verified:
    checks: list[Checks]  # for each cycle
    iterations: int


def optimise(model: Any, solver: Any, **options: Any) -> int:
    """One run of IPOPT, which leaves the model as it was if it fails. Returns its iterations."""
    variables = all_members(model, pyo.Var)
    start = [each.value for each in variables]
    with PauseGC():
        results = solver.solve(model, options={"obj_scaling_factor": _objective_scale(model)} | options)
    if not pyo.check_optimal_termination(results):
        for each, number in zip(variables, start, strict=True):
            each.set_value(number, skip_validation=True)
        raise NoOptimumError(f"IPOPT found no solution ({results.solver.message}).")
    return iterations(results)


def optimise_roughly(model: Any, solver: Any) -> int:
    """For a model with rough beds. IPOPT can shrink one that has time to spare until nothing is left of it."""
    try:
        return optimise(model, solver, **ROUGH)
    except NoOptimumError:
        return optimise(model, solver, **ROUGH, theta_max_fact=2.0)


def _objective_scale(model: Any) -> float:
    """What brings the objective near 10, on top of IPOPT's own scaling of any gradient down to 100."""
    objective = next(model.component_data_objects(pyo.Objective, active=True), None)
    size = None if objective is None else pyo.value(objective, exception=False)
    if not size:
        return 10.0
    assert objective is not None
    free = list(identify_variables(objective.expr, include_fixed=False))
    steepest = max(map(abs, differentiate(objective.expr, wrt_list=free)), default=0.0)
    scale = 10 / abs(size) * max(1.0, steepest / 100)
    return 10.0 ** round(log10(scale))  # rounded, so that a second solve finds the same settings


def initialise(cycles: Sequence[ServiceCycle], solve_roughly: Callable[[], object]) -> None:
    """Solve the model with rough beds for its columns, correct them by simulating, and then build the columns."""
    for cycle in cycles:
        cycle.approximate()
    solve_roughly()
    for _ in range(MOST_CALIBRATIONS):
        near = [cycle.calibrate() for cycle in cycles]
        solve_roughly()
        if all(near) and all(cycle.settled(SETTLED) for cycle in cycles):
            break
    for cycle in cycles:
        cycle.discretise()


def solve_verified(model: Any, cycles: Sequence[ServiceCycle], solver: Any, *, solved: bool = False) -> Verified:
    """With `solved`, the model's present values are checked before anything is solved."""
    spent, failures, checks = 0, 0, []
    for _ in range(MOST_ROUNDS):
        try:
            spent += 0 if solved else _solve(model, cycles, solver, ATTEMPTS[failures])
        except NoOptimumError:
            failures += 1
            if failures == len(ATTEMPTS):
                raise
            for cycle in cycles:
                cycle.retreat(failures)
            initialise(cycles, lambda: optimise_roughly(model, solver))
            continue
        solved = False
        checks = [cycle.check() for cycle in cycles]
        if all(each.passed for each in checks):
            return Verified(checks, spent)
        if any(cycle.runs.level >= FINEST_LEVEL for cycle in cycles):
            break
        for cycle, each in zip(cycles, checks, strict=True):
            if not each.passed:
                cycle.refine()
    reason = max(checks, key=lambda each: (not each.passed, each.worst), default="IPOPT did not converge")
    raise UnverifiedError(f"No result could be verified: {reason}. Do not use a design from this run.")


def _solve(model: Any, cycles: Sequence[ServiceCycle], solver: Any, options: dict[str, Any]) -> int:
    checkpoint("Solving with IPOPT")
    if not all(cycle.outlet.pinned for cycle in cycles):
        options = options | _ROOMY
    if all(cycle.blunt for cycle in cycles):  # there is nothing to fall back on, and its iterations cost little
        options = options | {"max_iter": ROUGH["max_iter"]}
    duals = model.component("dual")
    warm = duals is not None and duals.export_enabled() and all(cycle.solved for cycle in cycles)
    with ExitStack() as stack:
        for cycle in cycles:
            stack.enter_context(cycle.outlet.without_rivals())
        first = options | (_WARM if warm else {})
        roomy = _ROOMY.items() <= options.items()
        spent = _in_strides(model, cycles, solver, first) if roomy else optimise(model, solver, **first)
    for cycle in cycles:
        cycle.solved = True
    overtaken = [cycle.outlet.hand_over() for cycle in cycles]
    return spent + (optimise(model, solver, **options) if any(overtaken) else 0)


def _in_strides(model: Any, cycles: Sequence[ServiceCycle], solver: Any, options: dict[str, Any]) -> int:
    """`optimise`, within a box that follows the beds. Where their shape hardly matters, IPOPT would leap far off."""
    sizes = {id(each): each for cycle in cycles for each in (cycle.point.height, cycle.point.diameter)}
    free = [(each, each.lower, each.upper) for each in sizes.values() if not each.fixed]
    spent = 0
    for _ in range(MOST_STRIDES):
        starts = [each.value for each, *_ in free]
        try:
            for (each, *_), start in zip(free, starts, strict=True):
                each.bounds = max(start / STRIDE, each.lb or 0.0), min(start * STRIDE, each.ub or inf)
            spent += optimise(model, solver, **options)
        finally:
            for each, *bounds in free:
                each.bounds = tuple(bounds)
        moves = (abs(log(each.value / start, STRIDE)) for (each, *_), start in zip(free, starts, strict=True))
        if max(moves, default=0.0) < 0.99:
            return spent
    raise NoOptimumError("IPOPT found no solution (the bed kept moving).")
