"""The service cycle of a bed whose feed varies. A breakthrough may decide it, or a passing peak, or neither."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp, inf, log
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sorbed.solvers.optimisation.corrected_cycle import MOST_CORRECTIONS, CorrectedCycle
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.optimisation.mesh_choice import ends_at_breakthrough, excess_over, held_stages, passing_peaks
from sorbed.solvers.optimisation.outlet_limits import Biases
from sorbed.solvers.optimisation.reduced_feed import dangerous, reduced
from sorbed.solvers.simulation.feed_schedule import FeedSchedule
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.verification.checks import FAR_ABOVE, GRID_TOLERANCE, Checks

BINDING = 0.99  # the share of a limit from which it decides the bed
ROUGH_STEPS, FEWEST_STEPS = 100, 8  # of a long log, for the first guess and for the NLP
LATE, HIGH = 0.2, 0.3  # on log scales: how far a reduced feed's breakthrough and its highest outlet may be off
SLIP = 0.06  # the same for a peak that lies between the times at which the NLP holds the outlet
HEAVY = 20_000  # points of all solutes in a simulation, from which its feed is too much for an NLP


class VaryingCycle(CorrectedCycle):
    """The NLP holds a reduced feed where the log is long. Only simulations of the whole log verify its bed.

    What those find amiss is corrected in the NLP's time or outlet. If it is much, more of the log is put back.
    """

    at_least = True
    _truth: Run  # that the last mesh's reduced feed stands in for

    def __init__(self, block: Any, point: DesignPoint, *, may_blunt: bool = True) -> None:
        super().__init__(block, point, may_blunt=may_blunt)
        self._binding = True  # whether the service time decided the rough bed
        self._found: list[float] = []  # the seconds at which checks have found the outlet highest
        self._held: list[float] = []  # those at which the NLP holds it
        self._steps = FEWEST_STEPS

    def discretise(self, reference: Run | None = None) -> None:
        if (rough := self.block.component("cycle")) is not None and rough.component("lasts") is not None:
            self._binding = rough.lasts.slack() < 1e-4
        super().discretise(reference)
        if not self.outlet.pinned:
            self._apply()

    def refine(self) -> None:
        fine = self.runs.fine
        assert fine is not None
        # A mesh follows its bed once. On each new one, a shape that hardly matters would move again.
        moved = self.runs.moved() and not self._found
        self._found += [time * fine.bed.duration for time in passing_peaks(fine, self.point.end(fine))]
        if not moved and self._correct(fine):
            self._apply()
            self.runs.reference = fine
            return
        if not self.runs.moved() and self._holds_the_peak(fine):
            self.runs.level, self._steps = self.runs.level + 1, 2 * self._steps
        self.discretise(fine)

    def _simulate(self, *, guess: bool = False) -> Run:
        bed = self.point.bed()
        end = self.point.service_time.value / bed.duration
        peaks = [*dangerous(bed, end), *(seconds / bed.duration for seconds in self._found)]
        return self.runs.simulate(bed=reduced(bed, end, ROUGH_STEPS, peaks), through=end)

    def _stand_in(self, truth: Run) -> Run:
        """A run of the same bed on the least of the feed that decides it alike."""
        self.runs.reference, self._truth = truth, truth
        end, count, tried = self.point.end(truth), self._steps, 0
        peaks = self._stops(truth, end)
        while truth.points(end) * len(truth.bed.feed) > HEAVY:
            bed = reduced(truth.bed, end, count, peaks)
            if bed is truth.bed or len(bed.schedule.knots) == tried:
                break
            run = self.runs.simulate(bed=bed, through=end)
            late = abs(run.service_time / truth.service_time - 1) if self._timed(run) else inf
            if abs(_above(run.highest_share(end), truth.highest_share(end))) < HIGH if peaks else late < LATE:
                return run
            count, tried = 2 * count, len(bed.schedule.knots)
        return truth

    def _timed(self, run: Run) -> bool:
        """Where something else keeps the bed large, the cycle ends before the breakthrough, and so must its mesh."""
        end = self.point.end(run)
        if not ends_at_breakthrough(run, end) or not (self._binding or run.service_time <= end):
            return False
        peaks = np.array(passing_peaks(run, max(end, run.service_time))[:-1])
        return not len(peaks) or bool(run.shares(peaks).max(axis=1).min() > FAR_ABOVE)

    def _stops(self, reference: Run, end: float) -> Sequence[float]:
        return [] if self._timed(reference) else passing_peaks(reference, end)

    def _limit(self, coarse: Run, bias: float, *, timed: bool) -> None:
        """Unless a breakthrough decides the bed, its outlet is held at its peaks, and scaled to the truth at each."""
        if timed:
            super()._limit(coarse, bias, timed=timed)
            return
        assert self.runs.reference is not None
        train, truth, end = self.block.cycle, self._truth, self.point.end(self._truth)
        train.outlet_ratio = pyo.Param(initialize=1.0, mutable=True)
        held = held_stages(truth, coarse, end, passing_peaks(self.runs.reference, end))
        biases: Biases = {
            (limit.label, train.times[stage]): each / train.outlet_ratio
            for stage, time in held.items()
            for limit, each in zip(
                truth.bed.outlet_limits, excess_over(truth, time, coarse, coarse.stage_times[stage]), strict=True
            )
        }
        self._held, peaks = [time * truth.bed.duration for time in held.values()], [train.times[k] for k in held]
        highest = truth.shares(truth.curve(end)[0]).max(axis=0).argmax()
        self._hold(coarse.bed, biases, truth.bed.outlet_limits[highest].label, peaks)

    def _against(self, run: Run) -> Checks | None:
        """None if no limit on the outlet binds, in the NLP or in the run."""
        if self.outlet.pinned:
            return super()._against(run)
        end, highest = self.point.end(run), self.outlet.highest_share()
        if highest < BINDING and run.service_time > end:
            return None
        checks = Checks.by_height(highest, self._mesh, run, end)
        return replace(checks, grid_error=max(checks.grid_error, GRID_TOLERANCE * (run.service_time < end)))

    def _between(self, coarse: Run, fine: Run, own: Checks) -> Checks:
        checks, end = super()._between(coarse, fine, own), self.point.end(fine)
        if self.outlet.pinned:
            return checks
        moved = abs(coarse.highest_share(end) - fine.highest_share(end))
        meshes = checks.meshes[0].replace("its time", "its outlet"), checks.meshes[1]
        return replace(own, grid_error=max(moved, own.grid_error), meshes=meshes, refinement=checks.refinement)

    def _correct(self, fine: Run) -> bool:
        end = self.point.end(fine)
        if self.outlet.pinned:
            return self._timed(fine) and super()._correct(fine)
        own, high = self._against(fine), _above(fine.highest_share(end), self.outlet.highest_share())
        if own is None or own.grid_error < GRID_TOLERANCE:
            return True  # it is the simulations that disagree
        if near := self._corrections < MOST_CORRECTIONS and abs(high) < (HIGH if self._holds_the_peak(fine) else SLIP):
            self.block.cycle.outlet_ratio.value *= exp(high)
        return near

    def _holds_the_peak(self, run: Run) -> bool:
        """Whether the NLP has what decides the run: its breakthrough, or a time at which it is about at its highest."""
        if self.outlet.pinned:
            return self._timed(run)
        held = run.shares(np.array(self._held) / run.bed.duration).max()
        return bool(held > 0.98 * run.highest_share(self.point.end(run)))


def service_cycle(block: Any, point: DesignPoint, *, may_blunt: bool = True) -> CorrectedCycle:
    """A blunt mesh gives a bed, but no derivatives."""
    kind = CorrectedCycle if FeedSchedule(point.base, 1.0).steady else VaryingCycle
    return kind(block, point, may_blunt=may_blunt)


def _above(share: float, other: float) -> float:
    """On a log scale. Far under a limit, all outlets are alike."""
    return log(max(share, 0.01) / max(other, 0.01))
