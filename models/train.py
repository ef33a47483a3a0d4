"""The vessels that one stream passes through, over one run."""

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from sorbed.models.column import Column
from sorbed.models.functions import Value
from sorbed.models.grid import Grid
from sorbed.models.groups import Groups


class Train(ScalarBlock):
    """The vessels of the case's arrangement, each on its own grid.

    `feed_shape` is the feed at each time over the solute's `feed`, and starts as 1. A vessel that takes over
    another's bed must start on the mesh that the other ends on.
    """

    def __init__(self, grids: Sequence[Grid], groups: Groups) -> None:
        super().__init__(concrete=True)
        self.groups = groups
        arrangement = self.arrangement = groups.case.arrangement
        for name, own in zip(arrangement.vessels, grids, strict=True):
            self.add_component(name, Column(own, groups))
        solutes, grid, vessels, end = groups.solutes, grids[0], self.vessels, grids[0].t.last()
        self.feed_shape = pyo.Param(solutes, grid.times, initialize=1.0, mutable=True)

        @self.Constraint(range(len(vessels)), solutes, grid.times)
        def inflow(b: Any, k: int, j: str, t: float) -> Any:
            source = arrangement.upstream(k)
            entering = groups.of[j].feed * b.feed_shape[j, t] if source is None else vessels[source].outlet(j, t)
            return vessels[k].bulk.inlet[j, t] == entering

        before = {k: vessels[i] for k in range(len(vessels)) if (i := arrangement.inherits(k)) is not None}
        for k in before:
            vessels[k].bulk.del_component("initial_concentration")
            vessels[k].particle.del_component("initial_amount")

        if before and groups.particle.radial:  # far less then passes between vessels than is inherited
            self.tears = pyo.Suffix(doc="rows and variables without which no time element depends on a later one")
            for (k, j, t), row in self.inflow.items():
                if k:
                    self.tears[row] = self.tears[vessels[k].bulk.inlet[j, t]] = 1

        @self.Constraint(list(before), solutes, grid.points)
        def inherited_liquid(b: Any, k: int, j: str, z: float) -> Any:
            return vessels[k].bulk.concentration[j, 0, z] == before[k].bulk.concentration[j, end, z]

        @self.Constraint(list(before), solutes, grid.points, grid.r)
        def inherited_particles(b: Any, k: int, j: str, z: float, r: float) -> Any:
            return vessels[k].particle.amount[j, 0, z, r] == before[k].particle.amount[j, end, z, r]

    @property
    def vessels(self) -> list[Column]:
        return [self.component(name) for name in self.arrangement.vessels]

    @property
    def times(self) -> list[float]:
        return list(self.vessels[0].grid.times)

    def outlet(self, solute: str, t: float) -> Value:
        """The concentration that leaves the train."""
        return self.arrangement.outlet([each.outlet(solute, t) for each in self.vessels])

    def mean_outlet(self, solute: str, weight: Callable[[Value], Value] = lambda _: 1) -> Value:
        """`weight` is a function of the share of the run that has passed."""
        grid = self.vessels[0].grid
        return sum(
            weight(grid.age[t] - grid.mesh.age) * grid.weight[t] * grid.pace[t] * self.outlet(solute, t)
            for t in grid.times
        )
