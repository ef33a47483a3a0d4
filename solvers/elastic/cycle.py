"""A service cycle on a mesh that follows its duty."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from sorbed.common.errors import UnverifiedError
from sorbed.data.case.case import Case
from sorbed.models.functions import Value
from sorbed.models.train import Train
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.discretisation.polynomials import in_time
from sorbed.solvers.elastic.definitions import Definitions, LogarithmicGroups
from sorbed.solvers.elastic.fronts import Front, Fronts, heed, simulated_fronts
from sorbed.solvers.elastic.line_search import lighten, limit_steps
from sorbed.solvers.elastic.mesh import stretch
from sorbed.solvers.optimisation.coarse_mesh import Margin, reshaped
from sorbed.solvers.optimisation.collocated_bed import collocated, mesh_of, train_on
from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.mesh_choice import choose_mesh
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.verification.checks import GRID_TOLERANCE

SHORTEST = 9.0  # times less contact than the present bed's, for which the particle has points enough
FINER = 2  # trial meshes passed over
OUTLET_TOLERANCE = 0.04  # on the area between a mesh's outlet and the simulation's, over the area under that
LEAN = 0.85  # a service time may fall a hundredfold, and a step that crosses its bound would jam IPOPT there
SMALLER, LARGER = 0.7, 3.0  # than the mesh chosen, that another's shape may be: in any direction, and in all


class ElasticCycle(ServiceCycle):
    """For a steady feed. With no `fronts`, as for a mixture or a cycle saved without them, the mesh is rigid."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.fronts: dict[str, Front] = {}
        self.leading = ""  # the solute that ends the simulated cycle

    def discretise(self, reference: Run | None = None) -> None:
        super().discretise(reference)
        self._steady_newton()

    def discretise_again(self, bed: Bed, meshes: list[Mesh], bias: float, governing: str) -> None:
        super().discretise_again(bed, meshes, bias, governing)
        self._steady_newton()

    def _steady_newton(self) -> None:
        lighten(self.block.cycle)
        if self.fronts:
            limit_steps(self.block.cycle)

    def _choose_mesh(self, reference: Run, allowed: float, *, timed: bool) -> tuple[Run, float]:
        bed = reference.bed
        if len(bed.feed) > 1:  # competing fronts may change order, and elements that follow them stall IPOPT
            return super()._choose_mesh(reference, allowed, timed=timed)
        self.fronts, self.leading = simulated_fronts(reference), list(bed.case.solutes)[reference.limiting_solute]
        shells = Bed(bed.case, bed.height / SHORTEST, bed.diameter).meshing.shells(1.0)
        margin = Margin(FINER, shells, partial(_outlet_error, reference, self.fronts[self.leading].rise))
        with suppress(UnverifiedError):  # the mesh would be too large
            return choose_mesh(reference, allowed, self.point.end(reference), timed=timed, margin=margin)
        return super()._choose_mesh(reference, allowed, timed=timed)

    def _shaped_like(self, mesh: Mesh, reference: Run, chosen: Run, bias: float) -> tuple[Run, float]:
        """In place of the mesh chosen, one with the shape of another, if that is about as large and as good."""
        ratios = np.divide(mesh.shape, mesh_of(chosen.vessels[0]).shape)
        if not self.fronts or ratios.min() < SMALLER or ratios.prod() > LARGER or (ratios == 1).all():
            return chosen, bias
        if (run := reshaped(reference, chosen, mesh)) is None:
            return chosen, bias
        rise = self.fronts[self.leading].rise
        early = rise * abs(np.log(max(run.shares(np.ones(1)).max(), 1e-300)))
        as_good = _outlet_error(reference, rise, run) < 2 * max(1, _outlet_error(reference, rise, chosen))
        return (run, 1.0) if as_good and early < GRID_TOLERANCE else (chosen, bias)

    def _equations(self, meshes: list[Mesh], case: Case) -> Train:
        if not self.fronts:
            return super()._equations(meshes, case)
        names = Definitions()
        train = train_on(meshes, self.point.groups(case, LogarithmicGroups, partial(names.positive, lean=LEAN)))
        train.elastic = names
        train.fronts = Fronts(train.groups, self.fronts, self.leading, names)
        stretch(train, meshes, train.fronts, names)
        return collocated(train)

    def _mean_outlet(self, solute: str) -> Value:
        if not self.fronts:
            return super()._mean_outlet(solute)
        return self.block.cycle.mean_outlet(solute, partial(heed, rise=self.block.cycle.fronts.rise[solute]))


def _outlet_error(reference: Run, rise: float, trial: Run) -> float:
    times, solute = trial.stage_times, reference.limiting_solute
    weights = np.outer(np.diff(trial.times), in_time(trial.order.time).weights).ravel() * heed(times, rise)
    found, wanted = trial.outlet(times)[:, solute], reference.outlet(times * reference.service_time)[:, solute]
    return float(weights @ np.abs(found / found[-1] - wanted / wanted[-1]) / rise / OUTLET_TOLERANCE)
