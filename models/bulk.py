"""The liquid that flows between the particles."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from sorbed.models.functions import Value
from sorbed.models.grid import Carrier, Derivative, Grid
from sorbed.models.groups import Groups

SKIP = pyo.Constraint.Skip


class Bulk(ScalarBlock):
    """Convection with axial dispersion and Danckwerts ends, or plug flow for a solute without dispersion.

    `inlet` and `sink` are left for the owner to define.
    """

    def __init__(self, grid: Grid, groups: Groups) -> None:
        super().__init__(concrete=True)
        # Rules run again when the sets are discretised, perhaps in a clone, so they reach all through their block.
        self.__dict__.update(grid=grid, groups=groups, _at_time={})
        solutes, times, points = groups.solutes, grid.times, grid.points
        mixed = self.dispersed = pyo.Set(initialize=[j for j in solutes if groups.of[j].dispersion is not None])
        self.inlet = pyo.Var(solutes, times, initialize=0.0, doc="the concentration fed")
        self.sink = pyo.Var(solutes, times, points, initialize=0.0, doc="uptake by the particles")
        self.concentration = pyo.Var(solutes, grid.t, grid.z, initialize=0.0)
        self.concentration_dt = Derivative(self.concentration, grid, grid.t)
        self.concentration_dz = Derivative(self.concentration, grid, grid.z, Carrier.LIQUID)
        if len(mixed):
            self.dispersive_flux = pyo.Var(mixed, times, grid.z, initialize=0.0)
            self.dispersive_flux_dz = Derivative(self.dispersive_flux, grid, grid.z, Carrier.DISPERSION)

        @self.Constraint(solutes, times, points)
        def mass_balance(b: Any, j: str, t: float, z: float) -> Any:
            if not b.grid.has_slope(t, z):
                return SKIP
            liquid, solid = b.groups.holdup
            stored = liquid * b.concentration_dt[j, t, z] + solid * b.groups.of[j].partition * b.sink[j, t, z]
            return (
                stored + b.concentration_dz[j, t, z] + (b.dispersive_flux_dz[j, t, z] if j in b.dispersed else 0) == 0
            )

        @self.Constraint(mixed, times, points)
        def dispersion(b: Any, j: str, t: float, z: float) -> Any:
            if b.grid.has_slope(t, z):
                return b.dispersive_flux[j, t, z] == -b._dispersion(j, t) * b.concentration_dz[j, t, z]
            return b.dispersive_flux[j, t, z] == 0 if t == 0 and b.grid.needs_start(z) else SKIP

        @self.Constraint(solutes, times)
        def inlet_flux(b: Any, j: str, t: float) -> Any:
            flux = b.concentration[j, t, 0] + (b.dispersive_flux[j, t, 0] if j in b.dispersed else 0)
            return flux == b.inlet[j, t] if t else SKIP

        @self.Constraint(mixed, times)
        def closed_outlet(b: Any, j: str, t: float) -> Any:
            return b.dispersive_flux[j, t, b.grid.z.last()] == 0 if t else SKIP

        @self.Constraint(solutes, points)
        def initial_concentration(b: Any, j: str, z: float) -> Any:
            return b.concentration[j, 0, z] == b.groups.of[j].initial_liquid if b.grid.needs_start(z) else SKIP

    def _dispersion(self, solute: str, t: float) -> Value:
        if t not in self._at_time:
            self._at_time[t] = self.groups.at(self.grid.age[t])
        return self._at_time[t][solute].dispersion
