"""What both routes share: Pyomo's solver interface, and putting an answer back into the model."""

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from pyomo.common.collections import Bunch
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Suffix, SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolverResults, SolverStatus, TerminationCondition

from sorbed.common.progress import checkpoint
from sorbed.solvers.ipopt.options import Options, from_keywords, settle
from sorbed.solvers.ipopt.screening import require_supported

POLL_SECONDS = 0.1  # how often a waiting solve looks at the time limit
_STATUS = {
    TerminationCondition.optimal: SolverStatus.ok,
    TerminationCondition.infeasible: SolverStatus.warning,
    TerminationCondition.unbounded: SolverStatus.warning,
    TerminationCondition.maxIterations: SolverStatus.warning,
    TerminationCondition.maxTimeLimit: SolverStatus.warning,
    TerminationCondition.minStepLength: SolverStatus.warning,
}


@dataclass
class Outcome:
    """How a solve ended, and where. Each multiplier is the objective's change per unit of its bound."""

    condition: TerminationCondition
    message: str
    iterations: int = 0
    variables: Sequence[Any] = ()
    values: Sequence[float] = ()
    constraints: Sequence[Any] = ()
    duals: Sequence[float] = ()
    linear_solver: str | None = None
    fallback: str | None = None  # why MUMPS took over from the bordered linear solver
    bound_duals: dict[str, dict[int, float]] = field(default_factory=dict)  # suffix name: {variable's index: value}


class Ipopt(ABC):
    """IPOPT as a Pyomo solver."""

    name: str
    route: str

    def __init__(self, **keywords: Any) -> None:
        self.options = Bunch(**from_keywords(keywords))
        self.config = Bunch(writer_config={})  # IDAES's initialisers write here
        self.fallbacks: list[str] = []  # each `Outcome.fallback` since someone last cleared this

    @abstractmethod
    def version(self) -> tuple[int, ...]:
        """The solver's version number."""

    @abstractmethod
    def describe(self) -> str:
        """The solver's name, version and route."""

    @abstractmethod
    def _run(self, block: Any, options: Options, tee: bool) -> Outcome:
        """Solve, and leave the model as it is."""

    def solve(self, block: Any, *, tee: bool = False, load_solutions: bool = True, **keywords: Any) -> SolverResults:
        """Solve a model or block. Options in the keywords hold for this call alone."""
        checkpoint()
        start = time.perf_counter()
        require_supported(block)
        outcome = self._run(block, settle({**self.options, **from_keywords(keywords)}), tee)
        results = SolverResults()
        results.problem.number_of_variables = len(outcome.variables)
        results.problem.number_of_constraints = len(outcome.constraints)
        results.solver.name = self.name
        results.solver.status = _STATUS.get(outcome.condition, SolverStatus.error)
        results.solver.termination_condition = outcome.condition
        results.solver.message = outcome.message
        results.solver.iterations = outcome.iterations
        results.solver.linear_solver = outcome.linear_solver
        results.solver.fallback = outcome.fallback
        if outcome.condition in _STATUS and len(outcome.values):
            with PauseGC():
                _load(outcome, block) if load_solutions else _attach(outcome, results)
        results.solver.time = time.perf_counter() - start
        return results

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        return None


def suffix(block: Any, name: str, direction: int) -> Any:
    """The block's own active suffix of that name if it goes that way (Suffix.IMPORT or EXPORT), else None."""
    found = block.component(name)
    return found if isinstance(found, Suffix) and found.active and found.direction & direction else None


def _load(outcome: Outcome, block: Any) -> None:
    StaleFlagManager.mark_all_as_stale()
    for variable, number in zip(outcome.variables, outcome.values, strict=True):
        variable.set_value(number, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)
    if (duals := suffix(block, "dual", Suffix.IMPORT)) is not None:
        duals.clear()
        duals.update(zip(outcome.constraints, outcome.duals, strict=False))
    for name, numbers in outcome.bound_duals.items():
        if (duals := suffix(block, name, Suffix.IMPORT)) is not None:
            duals.clear()
            duals.update((outcome.variables[index], number) for index, number in numbers.items())


def _attach(outcome: Outcome, results: SolverResults) -> None:
    """Keep the answer in the results, for `model.solutions.load_from`."""
    solution, symbols = Solution(), SymbolMap()
    solution._cuid = False
    for index, (variable, number) in enumerate(zip(outcome.variables, outcome.values, strict=True)):
        symbols.addSymbol(variable, f"v{index}")
        duals = {name: numbers[index] for name, numbers in outcome.bound_duals.items() if index in numbers}
        solution.variable[f"v{index}"] = {"Value": number, **duals}
    for index, (constraint, dual) in enumerate(zip(outcome.constraints, outcome.duals, strict=False)):
        symbols.addSymbol(constraint, f"c{index}")
        solution.constraint[f"c{index}"] = {"Dual": dual}
    results.solution.insert(solution)
    results._smap = symbols
