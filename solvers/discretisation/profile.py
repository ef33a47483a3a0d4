"""The state of one vessel at one time, and how to carry it to another mesh."""

from dataclasses import dataclass

import numpy as np

from sorbed.solvers.discretisation.polynomials import Array, along_bed, lagrange


@dataclass(frozen=True)
class Profile:
    """States and unknowns [element, point, ...] between `edges`."""

    edges: Array
    states: Array
    unknowns: Array
    age: float = 0.0  # of the adsorbent

    def on(self, edges: Array, points: int) -> "Profile":
        """The nearest profile on another mesh. It holds the same solute. Its unknowns are only a guess."""
        old, new = along_bed(self.states.shape[1]), along_bed(points)
        rule = max(old, new, key=lambda each: len(each.nodes))
        breaks = np.union1d(self.edges, edges)
        x = collocation_positions(breaks, len(rule.nodes))
        source, target = (np.searchsorted(each, breaks[:-1], side="right") - 1 for each in (self.edges, edges))
        values = lagrange(old.nodes, _local(x, self.edges, source)) @ self.states[source]
        weights = (np.diff(breaks) / np.diff(edges)[target])[:, None, None] * rule.weights / new.weights[:, None]
        parts = lagrange(new.nodes, _local(x, edges, target)).swapaxes(1, 2) * weights @ values
        states = np.add.reduceat(parts, np.searchsorted(breaks, edges[:-1]))
        before = collocation_positions(self.edges, self.unknowns.shape[1]).ravel()
        unknowns = interpolate(collocation_positions(edges, points), before, self.unknowns.reshape(len(before), -1))
        return Profile(edges, states, unknowns, self.age)

    def held(self, stages: int) -> Array:
        """The unknowns of a time element in which nothing changes."""
        return self.unknowns[:, None].repeat(stages, axis=1)


def collocation_positions(edges: Array, points: int) -> Array:
    """[element, point]."""
    return edges[:-1, None] + np.diff(edges)[:, None] * along_bed(points).nodes


def sample_positions(edges: Array, points: int) -> Array:
    """Edges and collocation points, in order."""
    return np.append(np.column_stack([edges[:-1], collocation_positions(edges, points)]), edges[-1])


def evaluate(x: Array, edges: Array, values: Array) -> Array:
    """The polynomials through `values` [element, point, column]. Beyond an end, they keep their value there."""
    place = np.interp(x, edges, np.arange(len(edges)))
    element = np.minimum(place.astype(int), len(values) - 1)
    return (lagrange(along_bed(values.shape[1]).nodes, place - element)[..., None, :] @ values[element])[..., 0, :]


def interpolate(x: Array, known: Array, rows: Array) -> Array:
    """Straight lines between `rows`, one for each of `known`."""
    place = np.interp(x, known, np.arange(len(known)))
    below = np.minimum(place.astype(int), max(len(known) - 2, 0))
    share = np.reshape(place - below, np.shape(x) + (1,) * (rows.ndim - 1))
    return rows[below] + share * (rows[np.minimum(below + 1, len(known) - 1)] - rows[below])


def _local(x: Array, edges: Array, elements: Array) -> Array:
    return (x - edges[elements, None]) / np.diff(edges)[elements, None]
