"""The simulations that go with a service cycle: one that its mesh is built from, and a finer one that checks it."""

from sorbed.common.progress import checkpoint
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.simulation.stopping_events import service
from sorbed.solvers.simulation.time_stepping import SteppingError
from sorbed.solvers.verification.checks import LEAST_REFINEMENT, CheckedMesh, Checks

FINEST_LEVEL = 5
MOST_FINER = 3  # levels above the present one, that a check may go to
NEAR = 0.12  # a relative move of the bed within which its mesh still serves


class Simulations:
    def __init__(self, point: DesignPoint) -> None:
        self.point = point
        self.level = 0
        self.reference: Run | None = None  # that the mesh was built from
        self.fine: Run | None = None  # of the last check

    def moved(self, beyond: float = NEAR) -> bool:
        """Whether the bed has left the reference's."""
        return self.reference is None or self.point.distance(self.reference.bed) > beyond

    def simulate(self, finer: int = 0, *, bed: Bed | None = None, through: float = 0.0) -> Run:
        """The present bed, some levels above the present one. A simulation that fails raises that level.

        It goes `through` that time even if a limit is broken before.
        """
        bed = bed or self.point.bed()
        checkpoint(f"Simulating a bed of {bed.height:.3g} m by {bed.diameter:.3g} m")
        alike = bed.arrangement.cyclic or not self.moved()  # any repeating cycle is a better start than fresh beds
        try:
            return service(bed, self.level + finer, through, like=(self.fine or self.reference) if alike else None)
        except SteppingError:
            if self.level >= FINEST_LEVEL:
                raise
            self.level += 1
            return self.simulate(finer, bed=bed, through=through)

    def check(self, mesh: CheckedMesh) -> Checks:
        """The NLP's service time must be the same on a finer mesh."""
        for finer in range(1, MOST_FINER + 1):
            fine = self.fine = self.simulate(finer)
            checks = Checks.by_time(self.point.end(fine), mesh, fine, self.point.end(fine))
            if checks.refinement >= LEAST_REFINEMENT:
                break
        return checks
