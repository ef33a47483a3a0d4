"""Values and derivatives of many rows at once, as sparse products of the kernels' results."""

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_matrix, csr_matrix, vstack

from sorbed.solvers.ipopt.guards import holding_ctrl_c
from sorbed.solvers.ipopt.model_reader import Terms
from sorbed.solvers.ipopt.term_forms import Form

Matrix = Any  # a sparse one of SciPy's
Vector = NDArray[np.float64]
Indices = NDArray[np.int64]


def picker(chosen: ArrayLike, size: int, weights: ArrayLike = 1.0) -> Matrix:
    """The matrix that picks the chosen entries out of a vector."""
    count = np.size(chosen)
    return csr_matrix((np.full(count, weights, float), chosen, np.arange(count + 1)), shape=(count, size))


class Rows:
    """The first `count` rows of a model, as functions of z: its `width` free variables, and then its parameters.

    They are `linear` z and weighted terms, whose unknowns are `leaves` z.
    """

    def __init__(self, count: int, width: int, linear: Matrix, terms: dict[Form, Terms]) -> None:
        def joined(name: str, kind: type) -> Any:
            return np.fromiter(chain.from_iterable(getattr(each, name) for each in terms.values()), kind)

        self.linear = linear[:count]
        self.batches = [(form.kernel, len(each.rows)) for form, each in terms.items()]
        self.term_rows, self.weights = joined("rows", int), joined("weights", float)
        self.parameters, leaves = width + joined("parameters", int), joined("unknowns", int)
        sources = vstack([picker(np.arange(width), linear.shape[1]), linear], format="csr")
        self.leaves = sources[np.where(leaves < 0, width + ~leaves, leaves)]
        self.transposed = vstack([self.linear, self.leaves], format="csr").T
        unknowns = np.repeat([form.unknowns for form in terms], [count for _, count in self.batches]).astype(int)
        self.leaf_rows, self.leaf_weights = self.term_rows.repeat(unknowns), self.weights.repeat(unknowns)


class Expansion:
    """The rows' values at one point, and the slopes and curvatures of their terms, term after term."""

    @holding_ctrl_c()
    def __init__(self, rows: Rows, z: Vector) -> None:
        self._rows = rows
        unknowns, parameters, found = rows.leaves @ z, z[rows.parameters], [[np.zeros(0)] * 3]
        for kernel, count in rows.batches:
            u, p = count * kernel.unknowns, count * kernel.parameters
            found.append(kernel(count, unknowns[:u], parameters[:p]))
            unknowns, parameters = unknowns[u:], parameters[p:]
        terms, self.slopes, self.curvatures = map(np.concatenate, zip(*found, strict=True))
        self.values: Vector = rows.linear @ z + np.bincount(rows.term_rows, rows.weights * terms, rows.linear.shape[0])

    def gradient(self, multipliers: Vector) -> Vector:
        """Of multipliers · rows, in z."""
        rows = self._rows
        by_leaf = multipliers[rows.leaf_rows] * rows.leaf_weights * self.slopes
        return np.asarray(rows.transposed @ np.concatenate([multipliers, by_leaf]))


class Pattern:
    """The places of a sparse matrix's entries, column after column, whatever their values."""

    def __init__(self, rows: Indices, columns: Indices, shape: tuple[int, int]) -> None:
        self.shape, self._height = shape, max(shape[0], 1)
        self._keys, self.places = np.unique(self._key(rows, columns), return_inverse=True)
        self.rows = self._keys % self._height
        self.starts = np.searchsorted(self._keys, np.arange(shape[1] + 1) * self._height)

    def _key(self, rows: Indices, columns: Indices) -> Indices:
        return columns.astype(np.int64) * self._height + rows

    def places_of(self, rows: Indices, columns: Indices) -> Indices:
        return np.searchsorted(self._keys, self._key(rows, columns))

    def sum(self, values: Vector, places: Indices | None = None) -> Vector:
        """The entries, from values at those `places`, or else at the rows and columns first given."""
        return np.bincount(self.places if places is None else places, values, len(self._keys)).astype(float)

    def matrix(self, entries: Vector) -> Matrix:
        return csc_matrix((entries, self.rows, self.starts), shape=self.shape)


class Jacobian:
    """Of `pick` × rows in y, where z is `spread` y + a constant."""

    def __init__(self, rows: Rows, pick: Matrix, spread: Matrix) -> None:
        linear, leaves = (pick @ rows.linear @ spread).tocoo(), (rows.leaves @ spread).tocoo()
        picked = pick.tocsc()[:, rows.leaf_rows[leaves.row]].tocoo()  # a column for each entry of `leaves`
        self._constants, self._leaves = linear.data, leaves.row[picked.col]
        self._weights = picked.data * leaves.data[picked.col] * rows.leaf_weights[self._leaves]
        self.pattern = Pattern(np.r_[linear.row, picked.row], np.r_[linear.col, leaves.col[picked.col]], linear.shape)

    def __call__(self, at: Expansion) -> Vector:
        return self.pattern.sum(np.concatenate([self._constants, self._weights * at.slopes[self._leaves]]))


class Hessian:
    """The upper triangle for multipliers · rows in y, where z is `spread` y + a constant."""

    def __init__(self, rows: Rows, spread: Matrix) -> None:
        self._leaves = rows.leaves @ spread
        self._transposed = self._leaves.T.tocsr()
        size, first, places = self._leaves.shape[0], 0, [np.zeros((2, 0), int)]
        for kernel, count in rows.batches:
            corners = first + kernel.unknowns * np.arange(count)
            places.append((kernel.pattern[:, None] + corners[:, None]).reshape(2, -1))
            first += kernel.unknowns * count
        down, across = np.hstack(places)
        self._rows, self._weights = rows.leaf_rows[down], rows.leaf_weights[down]
        # One symmetric block for each term, so the kernels' columns serve as rows.
        self._blocks = down, np.searchsorted(across, np.arange(size + 1))
        present = self._leaves.astype(bool)
        possible = _upper(present.T.tocsr() @ (self._between(np.ones(len(down), bool)) @ present))
        self.pattern = Pattern(*possible[:2], (spread.shape[1],) * 2)

    def _between(self, curvatures: NDArray[Any]) -> Matrix:
        return csr_matrix((curvatures, *self._blocks), shape=(self._leaves.shape[0],) * 2)

    def __call__(self, at: Expansion, multipliers: Vector) -> Vector:
        between = self._between(multipliers[self._rows] * self._weights * at.curvatures)
        rows, columns, values = _upper(self._transposed @ (between @ self._leaves))
        return self.pattern.sum(values, self.pattern.places_of(rows, columns))


def _upper(symmetric: Matrix) -> tuple[Indices, Indices, Vector]:
    """Rows, columns and values, column after column."""
    columns = np.arange(symmetric.shape[0]).repeat(np.diff(symmetric.indptr))
    upper = symmetric.indices <= columns
    return symmetric.indices[upper], columns[upper], symmetric.data[upper]
