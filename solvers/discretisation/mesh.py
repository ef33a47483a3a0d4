"""Where the elements of a bed lie, in time and along its length."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from math import prod
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.dae import ContinuousSet

from sorbed.models.grid import Carrier, Grid, hold
from sorbed.models.schemes import Scheme
from sorbed.solvers.discretisation.polynomials import Array, along_bed, in_particle, in_time


@dataclass(frozen=True)
class Order:
    """Collocation points in a time element, in an element along the bed, and in the particle.

    `smoothing` multiplies the widths by which isotherms are rounded off, which is an approximation as the mesh is.
    """

    time: int
    bed: int
    particle: int
    smoothing: float = 1.0

    def describe(self, time_elements: int, elements: int) -> str:
        radial = f", {self.particle} in the particle" if self.particle > 1 else ""
        return f"{time_elements} × {self.time} points in time, {elements} × {self.bed} along the bed{radial}"


@dataclass(frozen=True)
class Mesh:
    """Element edges at `times`, each row of `edges` from 0 to 1. In between, edges travel in straight lines.

    No edge may outrun the liquid.
    """

    order: Order
    times: Array
    edges: Array
    age: float = 0.0  # of the adsorbent at time 0

    @property
    def points(self) -> int:
        """Collocation points in time, bed and particle together."""
        return prod(self.shape)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of points in time, along the bed and in the particle."""
        return (len(self.times) - 1) * self.order.time, (self.edges.shape[1] - 1) * self.order.bed, self.order.particle

    def metrics(self) -> tuple[Array, Array, Array]:
        """A grid's pace [time element], and its width and drift [time element, element, stage, point]."""
        stages, points = in_time(self.order.time).nodes, along_bed(self.order.bed).nodes
        travel = np.diff(self.edges, axis=0)
        growth = np.diff(travel)[:, :, None, None]
        width = np.diff(self.edges[:-1])[:, :, None, None] + growth * stages[:, None] + 0 * points
        return np.diff(self.times), width, (travel[:, :-1, None, None] + growth * points) / width

    @property
    def ages(self) -> Array:
        """Of the adsorbent [time element, stage]."""
        return self.age + self.times[:-1, None] + np.diff(self.times)[:, None] * in_time(self.order.time).nodes

    def part(self, k: int) -> "Mesh":
        """Of one time element."""
        return replace(self, times=self.times[k : k + 2], edges=self.edges[k : k + 2])

    def from_right(self, carrier: Carrier) -> Array:
        """Whether each edge [time element, edge] takes a quantity from the element after it rather than before."""
        sides = np.diff(self.edges, axis=0) >= 0
        if carrier is not Carrier.SOLID:
            return np.full_like(sides, carrier is Carrier.DISPERSION)
        sides[:, 0], sides[:, -1] = True, False
        return sides

    def grid(self) -> Grid:
        """The Pyomo domain of this mesh, in whose `t` and `z` the whole numbers are the edges of elements."""
        radial = ContinuousSet if self.order.particle > 1 else pyo.Set
        # Saved flowsheets name their variables by these very labels: 0, 1.0, 2.0 and so on.
        t, z = (ContinuousSet(initialize=[0, *map(float, range(1, count))]) for count in self.edges.shape)
        grid = Grid(t, z, radial(initialize=in_particle(self.order.particle).nodes.tolist()))
        self.place(grid, list(grid.t), list(grid.z))
        hold(grid, times=pyo.Set(initialize=list(grid.pace)), points=pyo.Set(initialize=[z for z in grid.z if z % 1]))
        grid.sites = grid.times * grid.points
        grid.age.to_dense_data()
        for t, age in zip(grid.times, self.ages.ravel().tolist(), strict=True):
            grid.age[t].set_value(age)
        return grid

    def place(self, grid: Grid, time_edges: Sequence[float], edges: Sequence[float]) -> None:
        """Give a grid this mesh's points, between those labels for the edges of its elements, and its measures.

        `pace` is a time element's share of the run, and `weight` a stage's share of that. `width` is an element's share
        of the bed, `drift` the elements that a point crosses in one time element, and `share` a shell's of the volume.
        """
        stages, shells = in_time(self.order.time), in_particle(self.order.particle)
        times = _labels(time_edges, stages.nodes)
        points = _labels(edges, along_bed(self.order.bed).nodes)
        shares = dict(zip(shells.nodes.tolist(), shells.weights.tolist(), strict=True))
        for axis, labels in ((grid.t, times), (grid.z, [*edges, *points]), (grid.r, shares)):
            axis.update(each for each in labels if each not in axis)
        grid.mesh = self
        grid.own_scheme = Scheme(set(points), set(points), (), shares, smoothing=self.order.smoothing)
        grid.del_component("discretise_first")
        grid.del_component("discretised")
        pace, width, drift = self.metrics()
        by_site, sites = (0, 2, 1, 3), list(product(times, points))
        grid.share = pyo.Param(list(shares), initialize=shares)
        grid.weight = _param(times, np.tile(stages.weights, len(pace)))
        grid.pace = _param(times, pace.repeat(self.order.time))
        grid.width, grid.drift = _param(sites, width.transpose(by_site)), _param(sites, drift.transpose(by_site))

    def __str__(self) -> str:
        return self.order.describe(len(self.times) - 1, self.edges.shape[1] - 1)


def _labels(edges: Sequence[float], nodes: Array) -> list[float]:
    """Of the points of each element. A node at 1 takes its edge's label exactly."""
    return [b if x == 1 else a + (b - a) * x for a, b in pairwise(edges) for x in nodes.tolist()]


def _param(indices: list[Any], values: Array) -> pyo.Param:
    return pyo.Param(indices, initialize=dict(zip(indices, values.ravel().tolist(), strict=True)))
