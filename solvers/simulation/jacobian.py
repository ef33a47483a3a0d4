"""The linear equations of one Newton step on a time element."""

from functools import cache

import numpy as np

from sorbed.solvers.discretisation.mesh import Order
from sorbed.solvers.discretisation.polynomials import Array, in_time
from sorbed.solvers.simulation.linear_solver import Chain
from sorbed.solvers.simulation.point_model import PointModel

MOST_SWEEPS = 5
CONTRACTION = 0.15  # about what a sweep leaves of the error
ROUGHEST = 0.03  # the error of a step, over its size


class Jacobian:
    """The factors of a time element's Jacobian. Each element's stay as they are until it is factorised again.

    With its stages `apart`, the derivative in time is replaced by a triangular one. Each stage is then a chain of its
    own, which for three takes a ninth of the arithmetic to factorise, and sweeps over them make up the difference.
    """

    def __init__(self, point_model: PointModel, order: Order, from_right: Array, *, apart: bool) -> None:
        self.point_model, self.apart = point_model, apart
        self._whole, self._triangular = in_time(order.time).slope[:, 1:], _triangular(order.time)
        together = 1 if apart else order.time
        self._groups = [slice(first, first + together) for first in range(0, order.time, together)]
        self._blocks = point_model.blocks(together, order.bed)
        self._from_itself = np.stack([from_right[:-1], ~from_right[1:]], axis=1)
        outlet = point_model.outlet
        ends = [_repeated(each, together) for each in (point_model.inlet[:, : len(outlet)], outlet)]
        self._chains = [Chain(np.concatenate([from_right] * together, axis=1), *ends) for _ in self._groups]

    def factorise(self, elements: Array, arguments: tuple[Array, ...]) -> None:
        """The first call must name all elements."""
        if len(elements) == len(self._from_itself):
            slopes = self._y_du, _, self._f_dt, _ = self.point_model.evaluate_slopes(*arguments)
        else:
            slopes = self.point_model.evaluate_slopes(*(each[elements] for each in arguments))
            self._y_du[elements], self._f_dt[elements] = slopes[0], slopes[2]
        elements, derivative = elements[::-1], self._triangular if self.apart else self._whole
        for group, chain in zip(self._groups, self._chains, strict=True):
            own = (each[::-1, group] for each in slopes)
            chain.factorise(
                elements, self._blocks.assemble(derivative[group, group], self._from_itself[elements], *own)
            )

    def solve(self, b: Array, tolerance: float) -> tuple[Array, Array] | None:
        """The changes in the unknowns and states that change the residuals by `b`, or None if sweeps do not settle.

        A long step need be no more exact than the equations are linear.
        """
        y_du, _, f_dt, _ = self.point_model.patterns
        elements, stages, points, unknowns = b.shape
        if not self.apart:
            step = self._chains[0].solve(b.reshape(elements, -1)).reshape(b.shape)
            return step, y_du.times(self._y_du, step)
        step = np.zeros((stages, elements, points, unknowns))
        moves = np.zeros((stages, elements * points * y_du.shape[0]))
        for _ in range(MOST_SWEEPS):
            before, omitted = step.copy(), (self._whole - self._triangular) @ moves
            for s, chain in enumerate(self._chains):
                rates = (omitted[s] + self._triangular[s, :s] @ moves[:s]).reshape(elements, points, -1)
                rest = b[:, s] - f_dt.times(self._f_dt[:, s], rates)
                step[s] = chain.solve(rest.reshape(elements, -1)).reshape(rest.shape)
                moves[s] = y_du.times(self._y_du[:, s], step[s]).ravel()
            size, error = np.abs(step).max(), CONTRACTION * np.abs(step - before).max()
            if error <= min(ROUGHEST * size, max(tolerance, 0.1 * size**2)) or np.isnan(error):
                return step.swapaxes(0, 1), moves.reshape(stages, elements, points, -1).swapaxes(0, 1)
        return None


@cache
def _triangular(stages: int) -> Array:
    """The inverse of the lower factor of the Runge-Kutta matrix, when the upper factor has ones on its diagonal."""
    lower = np.linalg.inv(in_time(stages).slope[:, 1:])
    for k in range(stages):
        lower[:, k + 1 :] -= np.outer(lower[:, k], lower[k, k + 1 :] / lower[k, k])
    return np.tril(np.linalg.inv(lower))


def _repeated(matrix: Array, count: int) -> Array:
    """On the diagonal of a larger one."""
    return (np.eye(count)[:, None, :, None] * matrix[:, None]).reshape(count * len(matrix), -1)
