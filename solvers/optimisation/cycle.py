"""One service cycle of a bed inside a larger NLP: first as a rough bed, and then as collocated columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from sorbed.common.progress import checkpoint
from sorbed.data.case.case import Case
from sorbed.models.functions import Value
from sorbed.models.train import Train
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.optimisation.blend import blend
from sorbed.solvers.optimisation.coarse_mesh import NO_MARGIN
from sorbed.solvers.optimisation.collocated_bed import collocated, load_train, mesh_of, train_on
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.optimisation.initial_guess import Calibration, Miss
from sorbed.solvers.optimisation.mesh_choice import choose_mesh, ends_at_breakthrough
from sorbed.solvers.optimisation.outlet_limits import Biases, OutletLimits
from sorbed.solvers.optimisation.simulations import Simulations
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.verification.checks import CheckedMesh, Checks

MESH_SHARE = 0.6  # of the tolerances, that the NLP's mesh may use up
FINER = 1.5  # times the points, of a repeating cycle's mesh after one has failed its check


class ServiceCycle:
    """Owns `block.cycle`, whose equations make the point's service time the time that a bed of its size lasts.

    `block.cycle` is replaced whenever the mesh changes. `discharged`, if given, has a variable for each solute, which
    becomes the share of its feed that leaves.
    """

    at_least = False  # whether the bed may last longer than that, as where the feed varies
    blunt = False  # whether its mesh smears the fronts, so that its derivatives are rough
    outlet: OutletLimits  # once it is discretised
    _mesh: CheckedMesh
    _margin = NO_MARGIN

    def __init__(self, block: Any, point: DesignPoint, discharged: Mapping[str, Any] | None = None) -> None:
        self.block, self.point, self.discharged = block, point, discharged or {}
        self.runs = Simulations(point)
        self.solved = False  # IPOPT has solved the present equations, so their multipliers are known
        self.layout: tuple[Bed, list[Mesh], float] | None = None  # of the last `discretise`, for `discretise_again`
        self._calibration: Calibration | None = None

    @property
    def outcome(self) -> tuple[Run, float]:
        """The run of the last check, and the service time in seconds that it confirms."""
        assert self.runs.fine is not None
        return self.runs.fine, self.point.service_time.value

    def settled(self, within: float) -> bool:
        """Whether the rough bed has stayed so near the bed last simulated."""
        return not self.runs.moved(within)

    def approximate(self) -> None:
        """Put the rough bed in place of the column."""
        case = self.point.case()
        if self._calibration and isinstance(self.block.component("cycle"), Train):
            self._calibration.tried.clear()  # those were for another problem
        block = self._replace(pyo.Block(concrete=True))
        block.groups = self.point.groups(case)
        self._calibration = self._calibration or Calibration.first(case, block.groups, self.point.service_time.value)
        margin = self._calibration.margin(block.groups)
        block.lasts = pyo.Constraint(expr=margin >= 0 if self.at_least else margin == 0)
        block.discharge = pyo.Constraint(list(self.discharged), rule=lambda _, j: self.discharged[j] == self._slip(j))

    def calibrate(self) -> bool:
        """Correct the rough bed by a simulation. Returns whether the NLP could start from the bed simulated."""
        run = self.runs.reference = self._simulate(guess=True)
        miss = Miss.of(
            run, self.point.end(run), timed=not self.at_least or ends_at_breakthrough(run, self.point.end(run))
        )
        if self.at_least and miss.size < 0 and self.block.cycle.lasts.slack() > 0.01:
            return True  # something else keeps the bed this large
        assert self._calibration is not None
        self._calibration.match_width(run)
        self._calibration.correct(miss.size, miss.gain)
        self.approximate()
        return miss.near

    def discretise(self, reference: Run | None = None) -> None:
        """Put the collocated column in place, on a mesh built from a simulation, and with its values."""
        reference = self.runs.reference = reference or self.runs.reference or self._simulate()
        allowed, timed = MESH_SHARE if self.runs.level == 0 else MESH_SHARE / 2, self._timed(reference)
        coarse, bias = self._choose_mesh(reference, allowed, timed=timed)
        checkpoint("Building the equations")
        meshes = [mesh_of(each) for each in coarse.vessels]
        with PauseGC(), self.point.sized_as(coarse.bed):
            self._replace(load_train(self._equations(meshes, coarse.bed.case), coarse))
        self._note_layout(coarse.bed, meshes, bias)
        self._limit(coarse, bias, timed=timed)
        if bias != 1:
            self._mesh = self._mesh._replace(description=f"{meshes[0]}, its outlet corrected to that of {reference}")

    def discretise_again(self, bed: Bed, meshes: list[Mesh], bias: float, governing: str) -> None:
        """Put in place the equations that `discretise` made for a steady feed. The caller has their values."""
        with PauseGC(), self.point.sized_as(bed):
            self._replace(self._equations(meshes, bed.case))
        self.runs.reference = None
        self._note_layout(bed, meshes, bias)
        self._hold(bed, self._evenly(governing, bias), governing, [])
        self.outlet.pin(governing)

    def check(self) -> Checks:
        return self.runs.check(self._mesh)

    def retreat(self, failures: int) -> None:
        """Before IPOPT is tried again."""
        self.runs.level += failures - 1

    def refine(self) -> None:
        """After a failed check, build a better mesh: in the right place if the bed has moved, else finer."""
        if self.runs.moved() or self.runs.fine is None:
            self.discretise(self._simulate())
        else:
            self.runs.level += 1
            self.discretise(self.runs.fine)

    def _simulate(self, *, guess: bool = False) -> Run:
        """The present bed, for the rough bed or a mesh to be fitted to."""
        return self.runs.simulate(guess=guess)

    def _timed(self, run: Run) -> bool:
        """Whether a mesh is judged by the time of the run's breakthrough, and not by its outlet's height."""
        return True

    def _choose_mesh(self, reference: Run, allowed: float, *, timed: bool) -> tuple[Run, float]:
        margin = self._margin._replace(refined=self.runs.level > 0)
        if margin.refined and self.layout and reference.bed.arrangement.cyclic:
            # A mesh is tried on one cycle, but its error adds up over all that a bed serves.
            margin = margin._replace(error=lambda trial: FINER * self._mesh.points / trial.points())
        return choose_mesh(reference, allowed, self.point.end(reference), timed=timed, margin=margin)

    def _equations(self, meshes: list[Mesh], case: Case) -> Train:
        return collocated(train_on(meshes, self.point.groups(case)))

    def _mean_outlet(self, solute: str) -> Value:
        return self.block.cycle.mean_outlet(solute)

    def _note_layout(self, bed: Bed, meshes: list[Mesh], bias: float) -> None:
        self.layout = bed, meshes, bias
        self._mesh = CheckedMesh(str(meshes[0]), sum(each.points for each in meshes), meshes[0].order.smoothing)

    def _limit(self, coarse: Run, bias: float, *, timed: bool) -> None:
        """Add the rows that hold the outlet to its limits."""
        assert self.runs.reference is not None
        governing = coarse.bed.outlet_limits[self.runs.reference.limiting].label
        self._hold(coarse.bed, self._biases(coarse, governing, bias), governing, [])
        self.outlet.pin(governing)

    def _biases(self, coarse: Run, governing: str, bias: float) -> Biases:
        return self._evenly(governing, bias)

    def _evenly(self, governing: str, bias: float) -> Biases:
        return {(governing, time): bias for time in self.block.cycle.times}

    def _hold(self, bed: Bed, biases: Biases, governing: str, peaks: Sequence[float]) -> None:
        train = self.block.cycle
        reference = self.runs.reference
        blended = blend(train, bed, reference.worst_phase) if reference and bed.arrangement.blends else None
        self.outlet = OutletLimits(train, bed.case, self.point.numbers, governing, biases, peaks, blended)
        for name, variable in self.discharged.items():
            variable.set_value(pyo.value(self._mean_outlet(name) / train.groups.of[name].feed), skip_validation=True)
        train.discharge = pyo.Constraint(
            list(self.discharged), rule=lambda b, j: self.discharged[j] * b.groups.of[j].feed == self._mean_outlet(j)
        )

    def _slip(self, solute: str) -> float:
        if (run := self.runs.reference) is None:
            return 0.0
        fed, left = run.passed(run.service_time)
        return float((left / fed)[list(run.bed.case.solutes).index(solute)])

    def _replace(self, block: Any) -> Any:
        if (duals := self.block.model().component("dual")) is not None:
            duals.clear()  # or it would keep the old equations alive
        self.solved = False
        self.block.del_component("cycle")
        self.block.cycle = block
        return block
