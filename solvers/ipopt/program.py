"""The NLP that IPOPT sees: scaled, with derivatives substituted out and constant rows set aside."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from sorbed.solvers.ipopt.problem import Problem
from sorbed.solvers.ipopt.rows import Expansion, Hessian, Jacobian, Vector, picker


@dataclass(frozen=True, eq=False)
class Reduction:
    """What a Program is built on, besides its Problem."""

    substituted: NDArray[np.bool_]  # which of Problem.definitions
    variable_scales: Vector
    row_scales: Vector
    objective_scale: float  # negative to maximise

    def same_as(self, other: "Reduction") -> bool:
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))


class Program:
    """IPOPT's functions of its variables `y` and the parameters `p`, and the way back to the whole problem."""

    def __init__(self, problem: Problem, reduction: Reduction) -> None:
        self.problem, self.reduction = problem, reduction
        rows, columns, coefficients = problem.definitions
        chosen = reduction.substituted
        self._defining, self._defined, self._pivots = rows[chosen], columns[chosen], coefficients[chosen]
        self.columns = np.delete(np.arange(len(problem.variables)), self._defined)
        self.variable_scales = reduction.variable_scales[self.columns]
        varying = self._varying_rows()
        self.constant_rows = np.flatnonzero(~varying)
        varying[self._defining] = False
        self.rows = np.flatnonzero(varying)
        self.row_scales = reduction.row_scales[self.rows]

        linear, parameters = problem.all_rows.linear, np.arange(len(problem.variables), problem.linear.shape[1])
        scales = np.r_[1 / self.variable_scales, np.ones(len(parameters))]
        kept = picker(np.r_[self.columns, parameters], linear.shape[1], scales).T.tocsr()
        solved = csr_matrix((-1 / self._pivots, (self._defined, self._defining)), shape=linear.shape[::-1])
        self._whole = kept + solved @ linear @ kept  # all free variables and parameters, from y and p
        spread = self._whole[:, : len(self.columns)]
        self._gather = spread.T
        self.jacobian = Jacobian(problem.all_rows, picker(self.rows, linear.shape[0], self.row_scales), spread)
        self.hessian = Hessian(problem.all_rows, spread)
        self._last: tuple[Vector, Expansion] | None = None

    def _varying_rows(self) -> NDArray[np.bool_]:
        varying = np.diff(self.problem.linear[:, : len(self.problem.variables)].indptr) > 0
        varying[self.problem.all_rows.leaf_rows] = True
        return np.asarray(varying[: len(self.problem.constraints)])

    def _at(self, y: Vector, p: Vector) -> Expansion:
        """IPOPT asks for all of its functions at the same point, one by one."""
        given, last = np.concatenate([y, p]), self._last
        if last is None or given.tobytes() != last[0].tobytes():
            with np.errstate(all="ignore"):
                last = self._last = given, Expansion(self.problem.all_rows, self._whole @ given)
        return last[1]

    def _multipliers(self, of_objective: float, of_rows: Vector | float) -> Vector:
        """For all the problem's rows, unscaled."""
        multipliers = np.zeros(len(self.problem.constraints) + 1)
        multipliers[self.rows] = of_rows * self.row_scales
        multipliers[-1] = of_objective * self.reduction.objective_scale
        return multipliers

    def objective(self, y: Vector, p: Vector) -> float:
        return float(self.reduction.objective_scale * self._at(y, p).values[-1])

    def bodies(self, y: Vector, p: Vector) -> Vector:
        return self.row_scales * self._at(y, p).values[self.rows]

    def gradient(self, y: Vector, p: Vector) -> Vector:
        return np.asarray(self._gather @ self._at(y, p).gradient(self._multipliers(1.0, 0.0)))

    def slopes(self, y: Vector, p: Vector) -> Vector:
        """The entries of `jacobian.pattern`."""
        return self.jacobian(self._at(y, p))

    def curvatures(self, y: Vector, p: Vector, of_objective: Vector, of_rows: Vector) -> Vector:
        """The entries of `hessian.pattern`, for the Lagrangian with these multipliers."""
        return self.hessian(self._at(y, p), self._multipliers(of_objective[0], of_rows))

    def point(self, y: Vector, p: Vector) -> Vector:
        """All the free variables, unscaled."""
        return np.asarray(self._whole @ np.concatenate([y, p]))[: len(self.problem.variables)]

    def constants(self, y: Vector, p: Vector) -> Vector:
        """The values of the rows that hold no free variable."""
        return self._at(y, p).values[self.constant_rows]

    @np.errstate(all="ignore")
    def duals(self, y: Vector, p: Vector, multipliers: Vector) -> Vector:
        """The objective's change per unit of each row's bound."""
        weights = self._multipliers(1.0, multipliers) / self.reduction.objective_scale
        # The Lagrangian is stationary in each derivative, which gives its equation's dual.
        weights[self._defining] = -self._at(y, p).gradient(weights)[self._defined] / self._pivots
        return -weights[:-1]
