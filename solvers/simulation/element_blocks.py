"""Assemble the dense blocks of an element's Jacobian from the few slopes of its points that are not zero.

Subscripts: element e, stages s and t, points i and k, state m, side x, entry n.
"""

from collections.abc import Iterator
from math import prod

import numpy as np

from sorbed.solvers.discretisation.polynomials import Array, along_bed, element_ends
from sorbed.solvers.simulation.kernel import Pattern


class ElementBlocks:
    """For elements of so many stages and points, with these patterns in a point's slopes.

    Those are of the states y and the residuals f, by the unknowns u and by the states' derivatives in t and z.
    """

    def __init__(self, stages: int, points: int, y_du: Pattern, f_du: Pattern, f_dt: Pattern, f_dz: Pattern) -> None:
        self._traces, self._lifts = traces, lifts = element_ends(points)
        self._central = along_bed(points).slope - lifts.T @ traces
        self._ends = np.einsum("xi,xk->ikx", lifts, traces)
        # The entries that meet in the products f_dt y_du and f_dz y_du.
        self._in_time, self._along = (np.nonzero(each.columns[:, None] == y_du.rows) for each in (f_dt, f_dz))
        self._moved, self._given = f_dz.columns[self._along[0]], y_du.rows

        states, unknowns = y_du.shape
        inside = np.arange(stages * points * unknowns).reshape(stages, points, unknowns)
        edge = np.arange(stages * states).reshape(stages, 1, states)
        size, side = inside.size, np.arange(2)[:, None, None, None]
        self._shapes = (size, size), (2, size, edge.size), (2, edge.size, size)
        _, takes, gives, self._total = np.cumsum([0, *map(prod, self._shapes)]).tolist()
        self._parts = slice(takes), slice(takes, gives), slice(gives, None)
        row = size * inside
        places = (
            row[..., f_du.rows] + inside[..., f_du.columns],
            row[:, None, :, f_dt.rows[self._in_time[0]]] + inside[..., y_du.columns[self._in_time[1]]],
            row[:, :, None, f_dz.rows[self._along[0]]] + inside[:, None, :, y_du.columns[self._along[1]]],
            takes + (side * size + inside[..., f_dz.rows]) * edge.size + edge[..., f_dz.columns],
            gives + (side * edge.size + edge[..., y_du.rows]) * size + inside[..., y_du.columns],
        )
        self._places = np.concatenate([each.ravel() for each in places])

    def assemble(
        self, in_time: Array, from_itself: Array, y_du: Array, f_du: Array, f_dt: Array, f_dz: Array
    ) -> Iterator[list[Array]]:
        """Each element's `own`, `takes` and `gives` of a `Chain`, from the entries [e, s, i, n] of its slopes.

        `from_itself` [e, x, m] marks the ends that take the element's value rather than its neighbour's.
        Each block is filled when it is asked for, so that it is still in the processor's cache for its factors.
        """
        slope = self._central[..., None] + self._ends @ from_itself[:, None, :, self._moved]
        rates = f_dt.take(self._in_time[0], -1)[:, :, None] * in_time[..., None, None]
        drifts = f_dz.take(self._along[0], -1)[:, :, :, None] * slope[:, None]
        rates *= y_du.take(self._in_time[1], -1)[:, None]
        drifts *= y_du.take(self._along[1], -1)[:, :, None]
        takes = f_dz[:, None] * self._lifts[:, None, :, None]
        gives = y_du[:, None] * (self._traces[:, None, :, None] * from_itself[:, :, None, None, self._given])
        for terms in np.concatenate([each.reshape(len(each), -1) for each in (f_du, rates, drifts, takes, gives)], 1):
            whole = np.bincount(self._places, terms, self._total)
            yield [whole[part].reshape(shape) for part, shape in zip(self._parts, self._shapes, strict=True)]
