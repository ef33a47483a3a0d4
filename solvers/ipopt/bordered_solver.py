"""IPOPT's Newton system, solved exactly for a large model with few degrees of freedom.

With B a square core of the equalities' Jacobian, and all else in a small border, the system is

    | W   Bᵀ  P |
    | B   0   Q |
    | Pᵀ  Qᵀ  R |

It needs only the LU factors of B and a dense Schur complement. The first two block rows have as many
negative eigenvalues as B has rows, so the complement gives the inertia that IPOPT asks for.
"""

import numpy as np
from scipy.linalg.lapack import dsytrf, dsytrs
from scipy.sparse import csr_matrix

from sorbed.solvers.ipopt.block_triangular import BlockLU, Gather, square_core, triangular_order
from sorbed.solvers.ipopt.problem import Unsuitable
from sorbed.solvers.ipopt.rows import Indices, Vector

WIDEST_BORDER = 1500
MOST_DRIVERS = 100  # columns of Q that are not empty: each costs a solve with B
_STATE, _EQUATION, _BORDER = range(3)


class BorderedSystem:
    """From one triangle of a symmetric matrix, in IPOPT's order: variables, slacks, equalities, inequalities.

    The ranks say which variables and equalities belong in the core most; see `square_core`.
    """

    def __init__(self, rows: Indices, columns: Indices, size: int, variable_ranks: Vector, row_ranks: Vector) -> None:
        inequalities, odd = divmod(size - len(variable_ranks) - len(row_ranks), 2)
        if odd or inequalities < 0:
            raise Unsuitable("IPOPT's system has another size than the model")
        mirrored = np.flatnonzero(rows != columns)
        sources = np.concatenate([np.arange(len(rows)), mirrored])
        rows, columns = np.concatenate([rows, columns[mirrored]]), np.concatenate([columns, rows[mirrored]])

        first = len(variable_ranks) + inequalities
        pattern = csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(size, size))
        jacobian = pattern[first : first + len(row_ranks), : len(variable_ranks)]
        equations, states = square_core(jacobian, row_ranks, variable_ranks)
        if size - 2 * len(states) > WIDEST_BORDER or not len(states):
            raise Unsuitable("the model has too many inequalities or degrees of freedom")
        order, edges = triangular_order(jacobian[equations][:, states])
        self._states, self._equations = states[order], first + equations[order]
        self._border = np.delete(np.arange(size), np.concatenate([self._states, self._equations]))

        parts = (self._states, self._equations, self._border)
        kind, place = np.empty(size, dtype=int), np.empty(size, dtype=int)
        for index, part in enumerate(parts):
            kind[part], place[part] = index, np.arange(len(part))
        kinds = 3 * kind[rows] + kind[columns]

        def entries(down: int, across: int) -> tuple[Indices, Indices, Indices]:
            inside = np.flatnonzero(kinds == 3 * down + across)
            return place[rows[inside]], place[columns[inside]], sources[inside]

        self._w, self._p, self._q, self._r = (
            Gather(*entries(down, across), (len(parts[down]), len(parts[across])))
            for down, across in ((_STATE, _STATE), (_STATE, _BORDER), (_EQUATION, _BORDER), (_BORDER, _BORDER))
        )
        self._drivers = np.flatnonzero(np.diff(self._q.matrix.indptr))
        if len(self._drivers) > MOST_DRIVERS + (variable_ranks < 0).sum():
            raise Unsuitable("the model has too many degrees of freedom")
        self._zeros = entries(_EQUATION, _EQUATION)[2]
        self._core = BlockLU(*entries(_EQUATION, _STATE), edges)

    def factorise(self, values: Vector) -> int:
        """Factorise, and return the number of negative eigenvalues."""
        if values[self._zeros].any():
            raise Unsuitable("IPOPT relaxed the equalities, as in its restoration phase")
        for part in (self._w, self._p, self._q, self._r):
            part.fill(values)
        self._core.factorise(values)
        if not len(self._border):
            return len(self._states)
        drivers = self._drivers
        self._y = y = self._core.solve(self._q.matrix[:, drivers].toarray(order="C"))
        schur, cross = self._r.matrix.toarray(), self._p.matrix.T @ y
        schur[:, drivers] -= cross
        schur[drivers] -= cross.T
        schur[np.ix_(drivers, drivers)] += y.T @ (self._w.matrix @ y)
        self._factors, self._pivots, singular = dsytrf(schur)
        if singular or not np.isfinite(self._factors).all():
            raise Unsuitable("the system is singular")
        single = self._pivots > 0  # LAPACK's other pivots are 2 × 2, with one eigenvalue of each sign
        return len(self._states) + int((self._factors.diagonal()[single] < 0).sum() + (~single).sum() // 2)

    def release(self) -> None:
        self._core.release()

    def solve(self, right: Vector) -> None:
        """Overwrite a right-hand side with its solution."""
        w, p, top = self._w.matrix, self._p.matrix, right[self._states]
        states = self._core.solve(right[self._equations])
        border = right[self._border] - p.T @ states
        if len(border):
            border[self._drivers] -= self._y.T @ (top - w @ states)
            border = dsytrs(self._factors, self._pivots, border)[0]
            states -= self._y @ border[self._drivers]
        right[self._equations] = self._core.solve_transposed(top - w @ states - p @ border)
        right[self._states], right[self._border] = states, border
