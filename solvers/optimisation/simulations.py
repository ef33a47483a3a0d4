"""The simulations that go with a service cycle: one that its mesh is built from, and a finer one that checks it."""

from dataclasses import replace
from math import inf

from sorbed.common.progress import checkpoint
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.simulation.stopping_events import service
from sorbed.solvers.simulation.time_stepping import SteppingError
from sorbed.solvers.verification.checks import CheckedMesh, Checks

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

    def simulate(self, finer: int = 0, *, bed: Bed | None = None, through: float = 0.0, guess: bool = False) -> Run:
        """The present bed, some levels above the present one. A simulation that fails raises that level.

        It goes `through` that time even if a limit is broken before. The cycles of a poor `guess` need not repeat.
        """
        bed = bed or self.point.bed()
        checkpoint(f"Simulating a bed of {bed.height:.3g} m by {bed.diameter:.3g} m")
        alike = bed.arrangement.cyclic or not self.moved()  # any repeating cycle is a better start than fresh beds
        wanted = guess * self.point.service_time.value / bed.duration
        try:
            return service(bed, self.level + finer, through, (self.fine or self.reference) if alike else None, wanted)
        except SteppingError:
            if self.level >= FINEST_LEVEL:
                raise
            self.level += 1
            return self.simulate(finer, bed=bed, through=through, guess=guess)

    def check(self, mesh: CheckedMesh) -> Checks:
        """The NLP's service time must be the same on a finer mesh."""
        for finer in range(1, MOST_FINER + 1):
            fine = self.fine = self.simulate(finer)
            checks = Checks.by_time(self.point.end(fine), mesh, fine, self.point.end(fine))
            # A finer simulation can mend these two faults, and costs far less than another NLP.
            if checks.passed or not replace(checks, mass_balance_error=0.0, refinement=inf).passed:
                break
        return checks
