"""Apply a CasADi function of one point to all points at once."""

from functools import cache, cached_property
from typing import Any

import casadi as ca
import numpy as np

from sorbed.solvers.discretisation.polynomials import Array
from sorbed.solvers.translation import evaluate_into


class Pattern:
    """Where a sparse matrix has its entries, in the order of its `nz`."""

    def __init__(self, matrix: Any) -> None:
        self.shape = matrix.shape
        self.rows, self.columns = (np.array(each, dtype=int) for each in matrix.sparsity().get_triplet())

    def times(self, entries: Array, vectors: Array) -> Array:
        """The product of each point's matrix and vector."""
        terms = entries * vectors.take(self.columns, -1)
        return (terms.reshape(-1, len(self.rows)) @ self._sums).reshape(*terms.shape[:-1], -1)

    @cached_property
    def _sums(self) -> Array:
        return np.eye(self.shape[0])[self.rows]


class Kernel:
    """A function of one point, applied to arrays whose last axis is the argument."""

    def __init__(self, arguments: list[Any], results: list[Any]) -> None:
        self._sizes = [each.numel() for each in results]
        function = ca.Function("kernel", arguments, [ca.densify(each) for each in results])
        self._mapped: Any = cache(lambda count: function.map(count).buffer())

    def __call__(self, *arguments: Array) -> list[Array]:
        points = arguments[0].shape[:-1]
        arguments = tuple(np.ascontiguousarray(each, dtype=float) for each in arguments)
        results = [np.empty((*points, size)) for size in self._sizes]
        return evaluate_into(self._mapped(arguments[0][..., 0].size), arguments, results)
