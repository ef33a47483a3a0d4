"""A service cycle whose NLP need only come near its bed. Where a mesh is too large to refine, its time is corrected."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp, inf, isclose, log
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sorbed.data.case.case import Case
from sorbed.models.train import Train
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.optimisation.coarse_mesh import Margin, NoMeshError, blunt
from sorbed.solvers.optimisation.collocated_bed import collocated, train_on
from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.optimisation.initial_guess import Calibration
from sorbed.solvers.optimisation.mesh_choice import LARGE_MESH, excess_over
from sorbed.solvers.optimisation.outlet_limits import Biases
from sorbed.solvers.optimisation.simulations import MOST_FINER
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.verification.checks import GRID_TOLERANCE, Checks, compare_runs
from sorbed.solvers.verification.peaks import SURE

MOST_SCALING = 0.3  # of the time, on a log scale
MOST_CORRECTIONS = 5  # of one mesh
AIM = GRID_TOLERANCE / 2  # by which a corrected bed is to outlast its cycle, so that it never falls short
PLAIN_MISS = SURE * GRID_TOLERANCE


class CorrectedCycle(ServiceCycle):
    """A corrected NLP confirms nothing. Two simulations of its bed must then agree, and last as long or a little more.

    Where no mesh that follows the fronts is small enough, or IPOPT fails on one, a `blunt` mesh smears them.
    """

    _margin = Margin(scalable=True)

    def __init__(self, block: Any, point: DesignPoint, *, may_blunt: bool = True) -> None:
        super().__init__(block, point)
        self._may_blunt, self._must_blunt = may_blunt, False
        self._timing = Calibration("", 0.0)  # the logarithm of the NLP's time over the true one
        self._corrections = 0
        self._rough = True  # whether no finer run has been made since the mesh was built
        self._pair: Checks | None = None  # of the last check's two runs

    @property
    def outcome(self) -> tuple[Run, float]:
        """Two runs that agree also say how much longer than its cycle a bed lasts."""
        fine, asked = super().outcome
        lasts, least = fine.service_time * fine.bed.duration, asked * (1 + GRID_TOLERANCE * (not self._corrections))
        return fine, lasts if self._pair and self._pair.passed and least < lasts < inf else asked

    def retreat(self, failures: int) -> None:
        if self._may_blunt and not self.blunt and (failures > 1 or self._large):
            self._must_blunt = True
        else:
            super().retreat(failures)

    def discretise(self, reference: Run | None = None) -> None:
        truth = reference or self.runs.reference or self._simulate()
        self._timing, self._corrections, self._pair = Calibration("", 0.0), 0, None
        self._rough = True
        super().discretise(stand_in := self._stand_in(truth))
        assert self.layout is not None
        self.runs.reference, end = truth, self.point.end(truth)
        meshed = self.layout[0].duration / truth.bed.duration
        stretched = self.at_least and not isclose(meshed, end)  # which only a steady feed bears without an error
        if self.outlet.pinned and (self.blunt or stretched or stand_in is not truth):
            growth = 1.0 if self.blunt else _growth(stand_in, stand_in.service_time, meshed)
            self._timing.offset = AIM + log(meshed / end * _growth(truth, truth.service_time, end) / growth)
            self._apply()

    def check(self) -> Checks:
        if not self._corrections and not self.at_least:
            self._rough = False
            return super().check()
        coarse, self._pair = self._whole(0), None
        own = self._against(coarse) if self._corrections and self._rough and self.outlet.pinned else None
        if own and own.grid_error > PLAIN_MISS:
            return replace(own, refinement=inf)  # a finer run is dear, and would not pass
        self._rough = False
        for finer in range(1, MOST_FINER + 1):
            fine = self._whole(finer)
            checks = self._pair = compare_runs(coarse, fine)
            if own := self._against(fine):  # or else other limits decide the bed, and the NLP's outlet is no part of it
                checks = self._between(coarse, fine, own) if self._corrections else own
                asked = self.point.service_time.value
                checks = replace(checks, peaks=[each for each in self._pair.peaks if each.seconds <= asked])
            # A finer simulation costs far less than another NLP, and can mend all but a miss that both runs agree on.
            doubt = SURE * max([self._pair.grid_error * self.outlet.pinned, *(each.error for each in checks.peaks)])
            if checks.passed or (own and _missed(own) and doubt <= max(own.grid_error, GRID_TOLERANCE)):
                break
            coarse = fine
        if checks.passed:  # the model may be edited, and is then another problem
            self._timing.tried.clear()
            self._corrections, self._must_blunt = min(self._corrections, 1), False
        else:
            self.runs.level += finer - 1
        return checks

    def refine(self) -> None:
        fine = self.runs.fine
        if fine is not None and (self.blunt or not self.runs.moved()) and self._correct(fine):
            self._apply()
            self.runs.reference = fine if self.blunt else self.runs.reference
        else:
            super().refine()

    @property
    def _large(self) -> bool:
        return self._mesh.points * len(self.point.base.solutes) > LARGE_MESH

    def _stand_in(self, truth: Run) -> Run:
        """The run that the mesh is built from."""
        return truth

    def _whole(self, finer: int) -> Run:
        bed = self.point.bed()
        through = self.at_least * self.point.service_time.value / bed.duration
        self.runs.fine = self.runs.simulate(finer, bed=bed, through=through)
        return self.runs.fine

    def _choose_mesh(self, reference: Run, allowed: float, *, timed: bool) -> tuple[Run, float]:
        self.blunt = False
        if not self._must_blunt:
            try:
                return super()._choose_mesh(reference, allowed, timed=timed)
            except NoMeshError:
                if not self._may_blunt:
                    raise
        self.blunt = self._must_blunt = True
        end = reference.service_time if timed else self.point.end(reference)
        return blunt(reference, end, self._stops(reference, end), timed=timed), 1.0

    def _stops(self, reference: Run, end: float) -> Sequence[float]:
        """The times at which a blunt mesh's time elements must meet."""
        return ()

    def _equations(self, meshes: list[Mesh], case: Case) -> Train:
        ratio = pyo.Param(initialize=1.0, mutable=True)
        ratio.construct()
        train = collocated(train_on(meshes, self.point.groups(case, time_ratio=ratio)))
        train.time_ratio = ratio
        return train

    def _biases(self, coarse: Run, governing: str, bias: float) -> Biases:
        if not self.blunt:
            return super()._biases(coarse, governing, bias)
        assert self.runs.reference is not None
        found = excess_over(self.runs.reference, self.runs.reference.service_time, coarse, 1.0)
        return {
            (limit.label, self.block.cycle.times[-1]): each
            for limit, each in zip(coarse.bed.outlet_limits, found, strict=True)
        }

    def _against(self, run: Run) -> Checks | None:
        """The NLP against a run of its bed."""
        end = self.point.end(run)
        checks = Checks.by_time(end, self._mesh, run, end)
        if not self._corrections:
            return checks
        short = GRID_TOLERANCE * (run.service_time < end)
        return replace(checks, grid_error=max(checks.grid_error, short), unused_bed_error=0.0)

    def _between(self, coarse: Run, fine: Run, own: Checks) -> Checks:
        """The two runs' checks, with the NLP's miss if that is more."""
        assert self._pair is not None
        meshes = f"{self._mesh.description.split(', its')[0]}, its time corrected to that of {coarse}", str(fine)
        return replace(self._pair, grid_error=max(self._pair.grid_error, own.grid_error), meshes=meshes)

    def _correct(self, fine: Run) -> bool:
        """Move the NLP's time toward the run's, if that is near and a finer mesh would be too large."""
        own, end = self._against(fine), self.point.end(fine)
        assert own is not None
        if self._corrections and not _missed(own):
            return True  # it is the simulations that disagree
        # The NLP's own time is what shows that simulated changes have come to repeat, unless their drift does.
        sure = fine.service_time > 0 and np.abs(fine.drift).max() < GRID_TOLERANCE
        if self._corrections >= MOST_CORRECTIONS or not (self.blunt or self.at_least or (self._large and sure)):
            return False
        late = log(np.clip(fine.service_time / end, 1e-9, 1e9))
        if near := abs(late) < MOST_SCALING:
            gain = log(_growth(fine, end, fine.service_time)) / late if late else 1.0
            aim = AIM if abs(late) > PLAIN_MISS or self.at_least else AIM / 3  # a finer run, of a steady feed, is surer
            self._timing.correct(aim - late, float(np.clip(gain, 0.3, 3)))
        return near

    def _apply(self) -> None:
        self._corrections += 1
        self.block.cycle.time_ratio.value = exp(self._timing.offset)


def _missed(own: Checks) -> bool:
    return replace(own, mass_balance_error=0.0).worst >= 1


def _growth(run: Run, start: float, end: float) -> float:
    """About how much larger a bed is that lasts to `end`. A sharp front moves with the mass fed, and not the time."""
    solute, fed = run.limiting_solute, run.bed.schedule.fed
    sharp = float(np.clip(run.bed.scales.curvature[solute], 0, 1))
    return float((fed(end)[solute] / max(fed(start)[solute], 1e-300)) ** sharp * (end / start) ** (1 - sharp))
