"""A packed bed: the bulk phase and its particles, joined."""

from typing import Any

from pyomo.core.base.block import ScalarBlock

from sorbed.models.bulk import SKIP, Bulk
from sorbed.models.functions import Value
from sorbed.models.grid import Grid, hold
from sorbed.models.groups import Groups
from sorbed.models.particle import ParticleBlock


class Column(ScalarBlock):
    """One bed. Its owner defines `bulk.inlet`. The `particle` model is by default the case's."""

    def __init__(self, grid: Grid, groups: Groups, particle: str | None = None) -> None:
        super().__init__(concrete=True)
        hold(self, grid=grid)
        self.bulk = Bulk(grid, groups)
        self.particle = ParticleBlock(grid, groups, self.bulk.concentration, particle)

        @self.Constraint(groups.solutes, grid.times, grid.points)
        def exchange(b: Any, j: str, t: float, z: float) -> Any:
            return b.bulk.sink[j, t, z] == b.particle.uptake[j, t, z] if b.grid.has_particle(t, z) else SKIP

    def outlet(self, solute: str, t: float) -> Value:
        """The concentration that leaves."""
        return self.bulk.concentration[solute, t, self.grid.z.last()]
