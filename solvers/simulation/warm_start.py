"""Start Newton's method from an earlier run of nearly the same bed."""

from dataclasses import replace

import numpy as np

from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.discretisation.polynomials import Array, in_particle, in_time, lagrange
from sorbed.solvers.discretisation.profile import Profile, collocation_positions, evaluate, interpolate
from sorbed.solvers.simulation.point_model import PointModel
from sorbed.solvers.simulation.run import Run


class WarmStart:
    """A run's unknowns, as those of another point model. A unit of time is `scale` of the run's."""

    def __init__(self, run: Run, point_model: PointModel, scale: float = 1.0) -> None:
        self.run, self.scale = run, scale
        old = run.point_model
        self._to_point_model = reshell(
            np.eye(len(old.unknowns)), old.position, point_model.position, len(point_model.unknowns)
        )

    def guesses(self, profile: Profile, vessel: int, mesh: Mesh) -> tuple[Array, Array]:
        """For a time element that starts at `profile`: the run's own unknowns, and the profile's moved as those do."""
        found = self._along(vessel, mesh, np.r_[0.0, in_time(mesh.order.time).nodes])
        return found[:, 1:], profile.unknowns[:, None] + found[:, 1:] - found[:, :1]

    def _along(self, vessel: int, mesh: Mesh, shares: Array) -> Array:
        """[element, share, point, unknown], where the mesh's points are after these shares of its time."""
        start, end = (collocation_positions(each, mesh.order.bed) for each in mesh.edges)
        positions = start + shares[:, None, None] * (end - start)
        time_elements, gone = self.run.locate(self.scale * (mesh.times[0] + shares * (mesh.times[1] - mesh.times[0])))
        gone, found = np.minimum(gone, 1), []
        weights = lagrange(in_time(self.run.order.time).nodes, gone)
        for x, index, share, of_stages in zip(positions, time_elements, gone, weights, strict=True):
            source = self.run.vessels[vessel][index]
            (first, last), (elements, stages, points, _) = source.mesh.edges, source.unknowns.shape
            values = of_stages @ source.unknowns.reshape(elements, stages, -1)
            found.append(evaluate(x, first + share * (last - first), values.reshape(elements, points, -1)))
        return np.stack(found, axis=1) @ self._to_point_model


def on_shells(profile: Profile, old: PointModel, new: PointModel) -> Profile:
    """The same mean amounts, on other points in the particle."""
    states = reshell(profile.states, old.amount, new.amount, len(new.states))
    lost = profile.states[..., old.amount] @ old.shares - states[..., new.amount] @ new.shares
    states[..., new.amount] += lost[..., None]
    return replace(
        profile, states=states, unknowns=reshell(profile.unknowns, old.position, new.position, len(new.unknowns))
    )


def reshell(values: Array, old: Array, new: Array, count: int) -> Array:
    """Interpolate the columns `old` [solute, shell] along the radius into `new`, and keep the other columns."""
    weights = interpolate(in_particle(new.shape[1]).nodes, in_particle(old.shape[1]).nodes, np.eye(old.shape[1]))
    result = np.empty((*values.shape[:-1], count))
    result[..., np.delete(np.arange(count), new)] = np.delete(values, old.ravel(), axis=-1)
    result[..., new] = values[..., old] @ weights.T
    return result
