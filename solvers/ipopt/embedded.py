"""IPOPT from the casadi wheel, as a Pyomo solver."""

import logging
from typing import Any

import numpy as np
from pyomo.core import Suffix
from pyomo.opt import SolverFactory
from pyomo.opt import TerminationCondition as Condition

from sorbed.common.errors import InputError
from sorbed.solvers.ipopt import library, linear_solver_hook
from sorbed.solvers.ipopt.base import Ipopt, Outcome, suffix
from sorbed.solvers.ipopt.options import Options, for_mumps
from sorbed.solvers.ipopt.problem import Problem, Unsuitable
from sorbed.solvers.ipopt.program import Program, Reduction
from sorbed.solvers.ipopt.rows import Vector
from sorbed.solvers.ipopt.screening import require_continuous

NAME = "sorbed.ipopt"
CONSTANT_ROW_TOLERANCE = 1e-8
LARGE = 500  # rows, from which the choice of linear solver matters
MOST_TEARS = 200  # each costs a dense column
_SESSIONS_KEPT = 4
_LOG = logging.getLogger(NAME)
_CONDITIONS = {
    "Solve_Succeeded": Condition.optimal,
    "Solved_To_Acceptable_Level": Condition.optimal,  # as Pyomo reads the executable's code
    "Feasible_Point_Found": Condition.optimal,
    "Infeasible_Problem_Detected": Condition.infeasible,
    "Diverging_Iterates": Condition.unbounded,
    "Maximum_Iterations_Exceeded": Condition.maxIterations,
    "Maximum_CpuTime_Exceeded": Condition.maxTimeLimit,
    "Maximum_WallTime_Exceeded": Condition.maxTimeLimit,
    "Search_Direction_Becomes_Too_Small": Condition.minStepLength,
    "Not_Enough_Degrees_Of_Freedom": Condition.invalidProblem,
}
_FINAL = (Condition.optimal, Condition.maxIterations, Condition.maxTimeLimit)


@SolverFactory.register(NAME, doc="IPOPT with MUMPS, from the casadi wheel")
class EmbeddedIpopt(Ipopt):
    """Keeps the last model in compiled form, so that solving it again costs only IPOPT's iterations."""

    name, route = NAME, "embedded"

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._problem: Problem | None = None
        self._program: Program | None = None
        self._sessions: list[library.Session] = []
        self._hook: linear_solver_hook.SolverHook | None = None

    def version(self) -> tuple[int, ...]:
        return library.version()

    def describe(self) -> str:
        return f"IPOPT {'.'.join(map(str, self.version())) or '3'} (embedded)"

    def compiled(self, block: Any) -> Problem:
        if self._problem is None or not self._problem.describes(block):
            self._problem, self._program, self._hook, self._sessions = None, None, None, []  # free the old first
            self._problem = Problem(block)
        return self._problem

    def _run(self, block: Any, options: Options, tee: bool) -> Outcome:
        problem = self.compiled(block)
        require_continuous(problem.variables)
        start, parameters = problem.point(), problem.parameters()
        (lower, upper), (floor, ceiling) = problem.variable_bounds(), problem.row_bounds()
        program = self._reduced(problem, block, bounded=np.isfinite(lower) | np.isfinite(upper))
        constants = program.constants(start[program.columns] * program.variable_scales, parameters)
        if broken := _contradiction(program, constants, lower, upper, floor, ceiling):
            return Outcome(Condition.infeasible, broken)
        if not len(program.columns) and not len(program.rows):
            values = program.point(np.zeros(0), parameters).tolist()
            return Outcome(Condition.optimal, "Nothing is left to solve for", 0, problem.variables, values)

        arguments = {"p": parameters}
        for name, vector in {"x0": start, "lbx": lower, "ubx": upper}.items():
            arguments[name] = vector[program.columns] * program.variable_scales
        for name, vector in {"lbg": floor, "ubg": ceiling}.items():
            arguments[name] = vector[program.rows] * program.row_scales
        settings: Options = library.DEFAULTS | for_mumps(options) | ({} if tee else {"print_level": 0})
        if settings.get("warm_start_init_point") == "yes":
            arguments |= _multipliers(program, block)
        answer, statistics = self._iterate(program, settings, arguments)

        status = statistics["return_status"]
        condition = _CONDITIONS.get(status, Condition.internalSolverError)
        outcome = Outcome(condition, status.replace("_", " "), max(statistics.get("iter_count", 0), 0))
        outcome.linear_solver = statistics.get("linear_solver") or settings.get("linear_solver", "mumps")
        outcome.fallback = statistics.get("fallback")
        point = program.point(answer["x"], parameters)
        outcome.variables, outcome.values, outcome.constraints = problem.variables, point.tolist(), problem.constraints
        if suffix(block, "dual", Suffix.IMPORT) is not None:
            outcome.duals = program.duals(answer["x"], parameters, answer["lam_g"]).tolist()
        outcome.bound_duals = _bound_duals(program, answer["lam_x"], lower, upper)
        return outcome

    def _reduced(self, problem: Problem, block: Any, bounded: Any) -> Program:
        factors = _scaling_factors([*problem.owners, block])
        objective = problem.objective
        reduction = Reduction(
            substituted=~bounded[problem.definitions[1]],
            variable_scales=_scales(problem.variables, factors),
            row_scales=_scales(problem.constraints, factors),
            objective_scale=1.0 if objective is None else int(objective.sense) * _scales([objective], factors)[0],
        )
        if self._program is None or not self._program.reduction.same_as(reduction):
            self._program, self._sessions = Program(problem, reduction), []
        return self._program

    def _iterate(self, program: Program, settings: dict[str, Any], arguments: dict[str, Vector]) -> tuple[Any, Any]:
        """Run IPOPT: a large model on the bordered solver first, and from the start on MUMPS if that gives up."""
        if len(program.rows) < LARGE:
            return self._session(program, settings).run(arguments)
        if "linear_solver" in settings:
            return self._session(program, library.LARGE_MUMPS | settings).run(arguments)
        reason = "this build of IPOPT has no hook for it"
        if linear_solver_hook.hook():
            ranks = _ranks(program, arguments)
            if self._hook is None or not all(map(np.array_equal, ranks, self._hook.ranks)):
                self._hook = linear_solver_hook.SolverHook(*ranks)
            session = self._session(program, settings | linear_solver_hook.OPTIONS)
            answer, statistics = session.run(arguments, self._hook)
            status, failure = statistics["return_status"], self._hook.failure
            declined = status == "Restoration_Failed" and settings.get("max_resto_iter") == 0
            if declined or (not failure and _CONDITIONS.get(status) in _FINAL):
                return answer, statistics | {"linear_solver": "bordered"}
            reason = str(failure or f"IPOPT ended with {status}")
            if failure and not isinstance(failure, Unsuitable):
                reason = f"it failed with {failure!r}"
                _LOG.warning("MUMPS takes over from the bordered linear solver: %s", reason)
        self.fallbacks.append(reason)
        answer, statistics = self._session(program, library.LARGE_MUMPS | settings).run(arguments)
        return answer, statistics | {"fallback": reason}

    def _session(self, program: Program, settings: dict[str, Any]) -> library.Session:
        if "output_file" in settings:  # a session opens that file once, and each solve must start it afresh
            return library.Session(program, settings)
        for session in self._sessions:
            if session.options == settings and not session.abandoned:
                return session
        self._sessions = [library.Session(program, settings), *self._sessions[: _SESSIONS_KEPT - 1]]
        return self._sessions[0]


def _ranks(program: Program, arguments: dict[str, Vector]) -> tuple[Vector, Vector]:
    """How much each variable and equality that IPOPT keeps looks like part of a field rather than of a design.

    Fields come in large indexed components, and design variables tend to have bounds. A block's suffix `tears` may
    mark rows, and as many variables, that close a loop through all its time elements. Those rank below zero.
    """
    problem = program.problem
    variables, rows = problem.siblings
    tears = [each for block in problem.owners if isinstance(each := block.component("tears"), Suffix)]
    torn = {id(member) for each in tears for member in each}
    if 0 < len(torn) <= 2 * MOST_TEARS:
        variables = np.where([id(each) in torn for each in problem.variables], -1.0, variables)
        rows = np.where([id(each) in torn for each in problem.constraints], -1.0, rows)
    lower, upper = arguments["lbx"], arguments["ubx"]
    ranks = variables[program.columns] * np.where(np.isfinite(lower) | np.isfinite(upper), 0.1, 1.0)
    return ranks[lower < upper], rows[program.rows][arguments["lbg"] == arguments["ubg"]]


def _contradiction(
    program: Program, constants: Vector, lower: Vector, upper: Vector, floor: Vector, ceiling: Vector
) -> str | None:
    """Why no point can be feasible, if that is plain without solving."""
    problem, rows = program.problem, program.constant_rows
    for components, crossed in ((problem.variables, ~(lower <= upper)), (problem.constraints, ~(floor <= ceiling))):
        if crossed.any():
            return f"The lower bound of {components[crossed.argmax()].name} is above its upper bound"
    excess = np.maximum(floor[rows] - constants, constants - ceiling[rows]) * program.reduction.row_scales[rows]
    if (broken := ~(excess <= CONSTANT_ROW_TOLERANCE)).any():
        return (
            f"The constraint {problem.constraints[rows[broken.argmax()]].name} has no free variable and does not hold"
        )
    return None


def _scaling_factors(blocks: list[Any]) -> dict[int, float]:
    """By the id of each component. Later blocks win, and a member's own factor wins over its container's."""
    containers: dict[int, float] = {}
    members: dict[int, float] = {}
    for block in blocks:
        for component, factor in (suffix(block, "scaling_factor", Suffix.EXPORT) or {}).items():
            if component.is_indexed():
                containers.update(dict.fromkeys(map(id, component.values()), factor))
            else:
                members[id(component)] = factor
    return containers | members


def _scales(components: list[Any], factors: dict[int, float]) -> Vector:
    if not factors:
        return np.ones(len(components))
    scales = np.abs(np.array([factors.get(id(each), 1.0) for each in components], dtype=float))
    if (bad := ~(np.isfinite(scales) & (scales > 0))).any():
        raise InputError(f"The scaling factor of {components[bad.argmax()].name} must be finite and not zero.")
    return scales


def _multipliers(program: Program, block: Any) -> dict[str, Vector]:
    """casadi's starting multipliers, from the suffixes that the executable reads."""

    def read(name: str, components: list[Any], chosen: Any) -> Vector:
        given = suffix(block, name, Suffix.EXPORT)
        if not given:
            return np.zeros(len(chosen))
        return np.array([given.get(components[index], 0.0) for index in chosen.tolist()], dtype=float)

    problem, scale = program.problem, -program.reduction.objective_scale
    bounds = sum(read(name, problem.variables, program.columns) for name in ("ipopt_zL_in", "ipopt_zU_in"))
    return {
        "lam_g0": scale * read("dual", problem.constraints, program.rows) / program.row_scales,
        "lam_x0": scale * bounds / program.variable_scales,
    }


def _bound_duals(program: Program, multipliers: Vector, lower: Vector, upper: Vector) -> dict[str, dict[int, float]]:
    """casadi gives one multiplier a variable: negative at the lower bound, positive at the upper."""
    duals = {}
    for name, side, bounds in (("ipopt_zL_out", np.minimum, lower), ("ipopt_zU_out", np.maximum, upper)):
        numbers = -side(multipliers, 0.0) * program.variable_scales / program.reduction.objective_scale
        present = np.isfinite(bounds[program.columns])
        duals[name] = dict(zip(program.columns[present].tolist(), numbers[present].tolist(), strict=True))
    return duals
