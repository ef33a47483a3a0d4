"""Solve the collocation equations of one time element by Newton's method.

Arrays are indexed [element, stage, point, ...] inside elements and [edge, stage, ...] between them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sorbed.common.progress import checkpoint
from sorbed.models.grid import Carrier
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.discretisation.polynomials import Array, along_bed, element_ends, in_time
from sorbed.solvers.discretisation.profile import Profile, sample_positions
from sorbed.solvers.simulation.jacobian import Jacobian
from sorbed.solvers.simulation.point_model import PointModel

LONGEST_STEP = 0.5  # relative: the isotherm bends too much to trust more
TOLERANCE = 3e-5  # on the error left, as the last two steps foretell it
REUSE_BELOW = 0.08  # after a shorter move an element's Jacobian has hardly changed
MOST_ITERATIONS = 14
LARGEST_COUPLED = 200  # unknowns in an element, beyond which its stages are factorised apart


@dataclass(frozen=True)
class TimeElement:
    """A solved time element."""

    mesh: Mesh
    start: Array  # states [element, point, state]
    feed: Array  # [stage, solute]
    unknowns: Array
    states: Array
    edge_states: Array
    iterations: int

    @cached_property
    def samples(self) -> Array:
        """States at all edges and points in the order of the bed, [stage, sample, state]."""
        inside = np.concatenate([self.edge_states[:-1, :, None], self.states], axis=2).swapaxes(0, 1)
        return np.concatenate(
            [inside.reshape(len(inside), -1, inside.shape[-1]), self.edge_states[-1][:, None]], axis=1
        )

    @property
    def end(self) -> Profile:
        return Profile(self.mesh.edges[1], self.states[:, -1], self.unknowns[:, -1], self.mesh.age + self.mesh.times[1])

    @property
    def positions(self) -> Array:
        """Where the samples lie at the end."""
        return sample_positions(self.mesh.edges[1], self.mesh.order.bed)


class TimeElementEquations:
    """The point model, repeated over a mesh of one time element."""

    def __init__(self, point_model: PointModel, mesh: Mesh, start: Array, feed: Array) -> None:
        self.point_model, self.mesh, self.start, self.feed = point_model, mesh, start, feed
        self.metrics = metrics_of(mesh)
        sides = {carrier: mesh.from_right(carrier)[0] for carrier in Carrier}
        self.from_right = np.array([sides[carrier] for carrier in point_model.carriers]).T
        self.in_time = in_time(mesh.order.time).slope
        self.traces, self.lifts = element_ends(mesh.order.bed)
        self.central = along_bed(mesh.order.bed).slope - self.lifts.T @ self.traces

    def solve(self, guess: Array, patience: int = 1, tolerance: float = TOLERANCE) -> TimeElement | None:
        """The solution near `guess`, or None if Newton's method does not find one."""
        jacobian = self._jacobian(apart=guess[0].size > LARGEST_COUPLED)
        u, last, stale = guess, 0.0, np.arange(len(guess))
        moved = np.zeros(len(guess))  # each element, since it was factorised
        with np.errstate(all="ignore"):
            for iteration in range(1, patience * MOST_ITERATIONS + 1):
                checkpoint()
                (y,) = self.point_model.evaluate_states(u, self.metrics)
                arguments = self.arguments(u, y)
                if len(stale):
                    jacobian.factorise(stale, arguments)
                    moved[stale] = 0
                (residual,) = self.point_model.evaluate_residuals(*arguments)
                while not (solved := jacobian.solve(-residual, tolerance / 10)):
                    jacobian = self._jacobian(apart=False)
                    jacobian.factorise(np.arange(len(u)), arguments)
                step, foreseen = solved[0], _relative(solved[1], y)
                sizes = np.maximum(_relative(step, u), foreseen).max(axis=(1, 2))
                size = sizes.max()
                if not np.isfinite(size):
                    return None
                u = u + (step if size < LONGEST_STEP else self._shortened(step, u, y, foreseen))
                rough = jacobian.apart and iteration == 1  # as a share of itself, which would spoil a finite difference
                if size * size / max(size, last, 1e-300) < tolerance and not rough:
                    (y,) = self.point_model.evaluate_states(u, self.metrics)
                    return TimeElement(self.mesh, self.start, self.feed, u, y, self._edge_states(y), iteration)
                moved += sizes
                stale = _stale(moved, sizes, last) if not self.point_model.linear else stale[:0]
                last = size
        return None

    def _jacobian(self, *, apart: bool) -> Jacobian:
        return Jacobian(self.point_model, self.mesh.order, self.from_right, apart=apart)

    def _shortened(self, step: Array, u: Array, y: Array, foreseen: Array) -> Array:
        """Shorten each point's step. Along a saturated isotherm the states hardly move, and a long step is safe."""
        bold = step * np.minimum(1, LONGEST_STEP / foreseen)[..., None]
        actual = _relative(self.point_model.evaluate_states(u + bold, self.metrics)[0] - y, y)
        careful = bold * np.minimum(1, LONGEST_STEP / _relative(bold, u))[..., None]
        return np.where((actual < np.minimum(foreseen, LONGEST_STEP) + 0.05)[..., None], bold, careful)

    def arguments(self, u: Array, y: Array) -> tuple[Array, Array, Array, Array]:
        """What the point model's equations take: unknowns, both derivatives of the states, and the metrics."""
        history = np.concatenate([self.start[:, None], y], axis=1)
        y_dt = (self.in_time @ history.reshape(*history.shape[:2], -1)).reshape(y.shape)
        edges = self._edge_states(y)
        y_dz = self.central @ y + self.lifts.T @ np.stack([edges[:-1], edges[1:]], axis=2)
        return u, y_dt, y_dz, self.metrics

    def _edge_states(self, y: Array) -> Array:
        ends = self.traces @ y
        edges = np.zeros((len(y) + 1, *ends[0, :, 0].shape))
        edges[:-1] = ends[:, :, 0] * self.from_right[:-1, None]
        edges[1:] += ends[:, :, 1] * ~self.from_right[1:, None]
        edges[0] = np.concatenate([edges[0], self.feed], axis=1) @ self.point_model.inlet.T
        edges[-1] = edges[-1] @ self.point_model.outlet.T
        return edges


def metrics_of(mesh: Mesh) -> Array:
    """The pace, width, drift and age at each point of a mesh of one time element."""
    pace, width, drift = mesh.metrics()
    metrics = np.empty((*width.shape[1:], 4))
    for i, each in enumerate((pace[0], width[0], drift[0], mesh.ages[0][:, None])):
        metrics[..., i] = each
    return metrics


def _stale(moved: Array, steps: Array, last: float) -> Array:
    """The elements to factorise again, given the step that each just took and the longest step before."""
    longest = steps.max()
    if longest < REUSE_BELOW and not 0 < last < 4 * longest:
        return np.zeros(0, int)
    stale = np.flatnonzero((moved > REUSE_BELOW) | (steps > 0.2 * longest))
    # An element's factors hold those of the elements after it. Where Newton's method is slow, that matters.
    return np.arange(stale[-1] + 1) if 0 < last < 2.5 * longest else stale


def _relative(change: Array, values: Array) -> Array:
    """The largest at each point. Values are near 1 at the feed, but a displaced solute can pile up far above it."""
    return (np.abs(change) / np.maximum(1, np.abs(values))).max(axis=-1)
