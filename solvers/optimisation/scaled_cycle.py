"""A service cycle whose time can be corrected, as its mesh may be too large to refine."""

import numpy as np
import pyomo.environ as pyo

from sorbed.data.case.case import Case
from sorbed.models.train import Train
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.optimisation.coarse_mesh import Margin
from sorbed.solvers.optimisation.collocated_bed import collocated, train_on
from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.mesh_choice import LARGE_MESH
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.verification.checks import GRID_TOLERANCE

MOST_SCALING = 0.03


class ScaledCycle(ServiceCycle):
    """A large mesh that fails its check is kept, and its time is scaled to agree. A finer run then checks that.

    It is the time and not the outlet, since in series the capacity sets the interval and the limit hardly does.
    """

    _margin = Margin(scalable=True)

    def refine(self) -> None:
        fine = self.runs.fine
        if fine is None or self.layout is None or not self._can_scale_to(fine):
            super().refine()
            return
        self.runs.level += 1
        self.block.cycle.time_ratio.value = self._ratio_to(fine)
        self.point.service_time.value = fine.service_time * fine.bed.duration
        self._mesh = self._mesh._replace(description=f"{self.layout[1][0]}, its time corrected to that of {fine}")

    def _can_scale_to(self, fine: Run) -> bool:
        """The NLP's own time is what shows that simulated changes have come to repeat, unless their drift does."""
        large = self._mesh.points * len(fine.bed.feed) > LARGE_MESH
        near = not self.runs.moved() and fine.service_time > 0 and abs(self._ratio_to(fine) - 1) < MOST_SCALING
        return large and near and bool(np.abs(fine.drift).max() < GRID_TOLERANCE)

    def _ratio_to(self, fine: Run) -> float:
        return float(self.block.cycle.time_ratio.value * self.point.end(fine) / fine.service_time)

    def _equations(self, meshes: list[Mesh], case: Case) -> Train:
        ratio = pyo.Param(initialize=1.0, mutable=True)
        ratio.construct()
        train = collocated(train_on(meshes, self.point.groups(case, time_ratio=ratio)))
        train.time_ratio = ratio
        return train
