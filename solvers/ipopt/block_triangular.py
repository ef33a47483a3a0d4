"""Find the square core of a Jacobian, and factorise it block by block.

A bed's equations are block triangular in time: no element depends on a later one.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra, maximum_flow
from scipy.sparse.linalg import splu

from sorbed.solvers.ipopt.problem import Unsuitable
from sorbed.solvers.ipopt.rows import Indices, Pattern, Vector

LEAST_BLOCK = 400  # smaller blocks are merged, because each costs a call
SUPERNODAL = (
    8000  # from this size, as of a repeating cycle with no tears, a block fills in enough to gain by supernodes
)
MOST_ROUNDS = 60


class Gather:
    """A sparse matrix whose entries are sums of chosen entries of a longer vector."""

    def __init__(self, rows: Indices, columns: Indices, sources: Indices, shape: tuple[int, int]) -> None:
        self._pattern, self._sources = Pattern(rows, columns, shape), sources
        self.matrix = self._pattern.matrix(np.zeros(len(self._pattern.rows)))

    def fill(self, values: Vector) -> bool:
        """Take new values, and say whether they differ from the last."""
        before, self.matrix.data = self.matrix.data, self._pattern.sum(values[self._sources])
        return not np.array_equal(before, self.matrix.data)


def square_core(pattern: Any, row_ranks: Vector, column_ranks: Vector) -> tuple[Indices, Indices]:
    """Rows, and a column matched to each. Where there is a choice, those of lowest rank are left out.

    Ranks of 0 and below are always left out.
    """
    rows, columns = np.flatnonzero(row_ranks > 0), np.flatnonzero(column_ranks > 0)
    for _ in range(MOST_ROUNDS):
        core = pattern[rows][:, columns]
        column_of = matching(core)
        row_of = np.full(len(columns), -1)
        row_of[column_of[column_of >= 0]] = np.flatnonzero(column_of >= 0)
        if len(rows) == len(columns) and (column_of >= 0).all():
            return rows, columns[column_of]
        rows, columns = (
            np.delete(rows, _surplus(core, row_of, row_ranks[rows])),
            np.delete(columns, _surplus(core.T.tocsr(), column_of, column_ranks[columns])),
        )
    raise Unsuitable("the equations have no square core")


def matching(pattern: Any) -> Indices:
    """A column for as many rows as can have their own, and -1 for the others.

    SciPy's `maximum_bipartite_matching` can run for many minutes on a bed's equations, deaf to Ctrl-C.
    """
    count, width = pattern.shape
    source, sink = count + width, count + width + 1
    targets = np.concatenate([pattern.indices + count, np.full(width, sink), np.arange(count)])
    starts = np.concatenate([pattern.indptr, pattern.nnz + 1 + np.arange(width), [len(targets)] * 2])
    network = csr_matrix((np.ones(len(targets), dtype=np.int32), targets, starts), shape=(sink + 1, sink + 1))
    flow = maximum_flow(network, source, sink, method="dinic").flow[:count].tocoo()
    column_of = np.full(count, -1)
    column_of[flow.row[flow.data > 0]] = flow.col[flow.data > 0] - count
    return column_of


def _surplus(pattern: Any, row_of: Indices, ranks: Vector) -> Indices:
    """Rows to leave out: the lowest in rank of each set that an unmatched row can trade places with."""
    count = pattern.shape[0]
    unmatched = np.delete(np.arange(count), row_of[row_of >= 0])
    if not len(unmatched):
        return unmatched
    entries = pattern.tocoo()
    held = row_of[entries.col] >= 0
    trades = csr_matrix((entries.data[held], (entries.row[held], row_of[entries.col[held]])), shape=(count, count))
    distance, _, origin = dijkstra(trades, indices=unmatched, unweighted=True, min_only=True, return_predecessors=True)
    reached = np.flatnonzero(np.isfinite(distance))
    reached = reached[np.argsort(ranks[reached], kind="stable")]
    return reached[np.unique(origin[reached], return_index=True)[1]]


def triangular_order(core: Any) -> tuple[Indices, list[int]]:
    """An order that makes a matrix with a full diagonal block lower triangular, and where its blocks begin and end."""
    _, labels = connected_components(core, connection="strong")
    entries = core.tocoo()
    if (labels[entries.row] < labels[entries.col]).any():  # SciPy labels in this order, but does not promise to
        labels[:] = 0
    edges = [0]
    for end in np.cumsum(np.bincount(labels)).tolist():
        if end - edges[-1] >= LEAST_BLOCK or end == len(labels):
            edges.append(end)
    return np.argsort(labels, kind="stable"), edges


class BlockLU:
    """The factors of a block lower triangular matrix. Only its diagonal blocks fill in."""

    def __init__(self, rows: Indices, columns: Indices, sources: Indices, edges: list[int]) -> None:
        order = np.argsort(rows, kind="stable")
        self._spans = [slice(*span) for span in pairwise(edges)]
        self._own, self._earlier = [], []
        for span, part in zip(self._spans, np.split(order, np.searchsorted(rows[order], edges[1:-1])), strict=True):
            row, column, source, size = rows[part] - span.start, columns[part], sources[part], span.stop - span.start
            own = column >= span.start
            read, place = np.unique(column[~own], return_inverse=True)
            self._own.append(Gather(row[own], column[own] - span.start, source[own], (size, size)))
            self._earlier.append((read, Gather(row[~own], place, source[~own], (size, len(read)))))
        self._factors: list[Any] = [None] * len(self._spans)

    def factorise(self, values: Vector) -> None:
        for index, (own, (_, earlier)) in enumerate(zip(self._own, self._earlier, strict=True)):
            earlier.fill(values)
            if own.fill(values) or self._factors[index] is None:
                self._factors[index] = None  # and stays so if the block is singular
                try:
                    sparse = own.matrix.shape[0] < SUPERNODAL
                    self._factors[index] = splu(own.matrix, relax=1, panel_size=1) if sparse else splu(own.matrix)
                except RuntimeError:
                    raise Unsuitable("a block of the equations is singular") from None

    def release(self) -> None:
        """Call this in the thread that factorised, because SciPy tracks SuperLU's memory by thread."""
        self._factors = [None] * len(self._spans)

    def solve(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        """In place of the right-hand sides, as is `solve_transposed`."""
        for span, factors, (read, earlier) in zip(self._spans, self._factors, self._earlier, strict=True):
            x[span] = factors.solve(x[span] - earlier.matrix @ x[read])
        return x

    def solve_transposed(self, x: Vector) -> Vector:
        for span, factors, (read, earlier) in zip(
            self._spans[::-1], self._factors[::-1], self._earlier[::-1], strict=True
        ):
            x[span] = factors.solve(x[span], "T")
            x[read] -= earlier.matrix.T @ x[span]
        return x
