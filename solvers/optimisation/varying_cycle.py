"""The service cycle of a bed whose feed varies. A breakthrough may decide it, or a passing peak, or neither."""

from dataclasses import replace
from itertools import pairwise
from math import exp, inf, log
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sorbed.data.case.case import Case
from sorbed.models.functions import Value
from sorbed.models.train import Train
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.optimisation.collocated_bed import set_feed
from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.optimisation.initial_guess import Calibration
from sorbed.solvers.optimisation.mesh_choice import ends_at_breakthrough, passing_peaks
from sorbed.solvers.optimisation.reduced_feed import dangerous, decisive, fed_ratio, reduced
from sorbed.solvers.optimisation.scaled_cycle import ScaledCycle
from sorbed.solvers.optimisation.simulations import MOST_FINER
from sorbed.solvers.simulation.feed_schedule import FeedSchedule
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.verification.checks import BALANCE_TOLERANCE, GRID_TOLERANCE, Checks, compare_runs

BINDING = 0.99  # the share of a limit from which it decides the bed
AIM = GRID_TOLERANCE / 2  # by which a corrected bed is to outlast its cycle, so that it never falls short
ROUGH_STEPS, FEWEST_STEPS = 100, 8  # of a long log, for the first guess and for the NLP
LATE, HIGH = 0.2, 0.3  # on log scales: the most that the NLP's time and its outlet are corrected by
PLAIN_MISS = 3 * GRID_TOLERANCE
MOST_CORRECTIONS = 5  # of one mesh
HEAVY = 20_000  # points of all solutes in a simulation, from which its feed is too much for an NLP


class VaryingCycle(ScaledCycle):
    """The NLP holds a reduced feed where the log is long. Only simulations of the whole log verify its bed.

    What those find amiss is corrected in the NLP's time or outlet. If it is much, more of the log is put back.
    """

    at_least = True

    def __init__(self, block: Any, point: DesignPoint) -> None:
        super().__init__(block, point)
        self._binding = True  # whether the service time decided the rough bed
        self._found: list[float] = []  # the seconds at which checks have found the outlet highest
        self._pair: Checks | None = None  # of the last check's two runs
        self._timing, self._height = Calibration("", 0.0), 0.0  # the logarithms of the corrections
        self._corrections, self._steps = 0, FEWEST_STEPS

    @property
    def outcome(self) -> tuple[Run, float]:
        """Two runs that agree also say how much longer than its cycle a bed lasts."""
        fine, asked = super().outcome
        lasts, agreed = fine.service_time * fine.bed.duration, self._pair is not None and self._pair.passed
        return fine, lasts if agreed and asked * (
            1 if self._corrections else 1 + GRID_TOLERANCE
        ) < lasts < inf else asked

    def discretise(self, reference: Run | None = None) -> None:
        truth = reference or self.runs.reference or self._simulate()
        if (rough := self.block.component("cycle")) is not None and rough.component("lasts") is not None:
            self._binding = rough.lasts.slack() < 1e-4
        stand_in = self._stand_in(truth)
        super().discretise(stand_in)
        self._timing, self._height, self._corrections = Calibration("", 0.0), 0.0, 0
        if stand_in is not truth and self._binding:
            end = self.point.end(truth)
            if self.outlet.pinned:
                mass = fed_ratio(truth, end, truth.service_time) / fed_ratio(stand_in, end, stand_in.service_time)
                self._timing.offset = log(mass) + AIM
            else:
                self._height = _above(truth.highest_share(end), stand_in.highest_share(end))
        if stand_in.bed.kept is not None:
            self._apply()
        self.runs.reference = truth

    def check(self) -> Checks:
        """What decides the NLP's bed must be the same on a finer mesh, and so must every peak on the way."""
        coarse = self.runs.fine = self._whole(0)
        if self._corrections and (first := self._against(coarse)) and first.grid_error > PLAIN_MISS:
            return replace(first, refinement=inf)  # a finer run of a long log is dear, and would not pass
        for finer in range(1, MOST_FINER + 1):
            fine = self.runs.fine = self._whole(finer)
            self._pair, own = compare_runs(coarse, fine), self._against(fine)
            if own is None:
                checks = self._pair  # other limits decide the bed, so the NLP's outlet is no part of the result
            else:
                checks = self._between(coarse, fine, own) if self._corrections else own
                asked = self.point.service_time.value
                checks = replace(checks, peaks=[each for each in self._pair.peaks if each.seconds <= asked])
            # A finer simulation can mend the other faults, and costs far less than another NLP.
            if checks.passed or (own and own.worst >= 1):
                break
            coarse = fine
        self.runs.level += (finer - 1) * (not checks.passed)
        return checks

    def refine(self) -> None:
        fine = self.runs.fine
        assert fine is not None
        self._found += [time * fine.bed.duration for time in decisive(fine, self.point.end(fine))]
        if self.runs.moved():
            self.discretise(fine)
        elif self._correct(fine):
            self._apply()
        else:
            self.runs.level, self._steps = self.runs.level + 1, 2 * self._steps
            self.discretise(fine)

    def _simulate(self) -> Run:
        bed = self.point.bed()
        end = self.point.service_time.value / bed.duration
        peaks = [*dangerous(bed, end), *(seconds / bed.duration for seconds in self._found)]
        return self.runs.simulate(bed=reduced(bed, end, ROUGH_STEPS, peaks), through=end)

    def _whole(self, finer: int) -> Run:
        bed = self.point.bed()
        return self.runs.simulate(finer, bed=bed, through=self.point.service_time.value / bed.duration)

    def _stand_in(self, truth: Run) -> Run:
        """A run of the same bed on the least of the feed that decides it alike."""
        end, count, timed = self.point.end(truth), self._steps, self._timed(truth)
        peaks = [] if timed and not _has_peaks(truth, end) else decisive(truth, end)
        heavy, tried = truth.points(end) * len(truth.bed.feed) > HEAVY, 0
        while (
            heavy
            and tried < len((bed := reduced(truth.bed, end, count, peaks)).schedule.knots)
            and bed is not truth.bed
        ):
            run = self.runs.simulate(bed=bed, through=end)
            late = abs(run.service_time / truth.service_time - 1) if timed and self._timed(run) else inf
            high = abs(_above(run.highest_share(end), truth.highest_share(end)))
            if high < HIGH if peaks else late < LATE:
                return run
            count, tried = 2 * count, len(bed.schedule.knots)
        return truth

    def _timed(self, run: Run) -> bool:
        end = self.point.end(run)
        # Where something else keeps the bed large, the cycle ends before the breakthrough, and so must its mesh.
        return ends_at_breakthrough(run, end) and (self._binding or run.service_time <= end)

    def _equations(self, meshes: list[Mesh], case: Case) -> Train:
        train = super()._equations(meshes, case)
        train.outlet_ratio = pyo.Param(initialize=1.0, mutable=True)
        return train

    def _limit(self, coarse: Run, bias: Value, *, timed: bool) -> None:
        reference, train = self.runs.reference, self.block.cycle
        assert reference is not None
        schedule = coarse.bed.in_units_of(self.point.service_time.value).schedule
        set_feed(train, np.concatenate([schedule.stages(*span, coarse.order.time) for span in pairwise(coarse.times)]))
        peaks = passing_peaks(reference, coarse, train.times)
        governing = reference.limiting if timed else _highest_limit(reference, self.point.end(reference))
        self._hold(coarse.bed, bias / train.outlet_ratio, coarse.bed.outlet_limits[governing].label, peaks)
        if self._binding and timed and not peaks:
            self.outlet.pin(self.outlet.governing)

    def _by_time(self, run: Run) -> bool:
        """Whether the time of the run's breakthrough is what the NLP must match."""
        end = self.point.end(run)
        reaches = max(self.outlet.last_shares().values()) > BINDING
        return self.outlet.pinned or (reaches and ends_at_breakthrough(run, end))

    def _against(self, run: Run) -> Checks | None:
        """The NLP against a run of its bed, or None if no limit on the outlet binds in either."""
        end, highest = self.point.end(run), self.outlet.highest_share()
        early = run.service_time <= end * (1 - GRID_TOLERANCE * (not self._corrections))
        if self._by_time(run):
            checks = Checks.by_time(end, self._mesh, run, end)
        elif highest > BINDING or early:
            checks = Checks.by_height(highest, self._mesh, run, end)
        else:
            return None
        if self._corrections:  # the two runs must agree on the unused bed, and the NLP must only come near them
            checks = replace(checks, unused_bed_error=0.0)
        return replace(checks, grid_error=max(checks.grid_error, GRID_TOLERANCE)) if early else checks

    def _between(self, coarse: Run, fine: Run, own: Checks) -> Checks:
        """A corrected NLP confirms nothing, so the two runs must agree as it would have to."""
        assert self._pair is not None
        end, pair = self.point.end(fine), self._pair
        if not self._by_time(fine):
            pair = replace(pair, grid_tolerance=GRID_TOLERANCE, unused_bed_error=0.0, measure=own.measure)
            pair = replace(pair, grid_error=abs(coarse.highest_share(end) - fine.highest_share(end)))
        return replace(pair, grid_error=max(pair.grid_error, own.grid_error))

    def _correct(self, fine: Run) -> bool:
        """Move the NLP's time or its outlet toward the run's, if that is near."""
        end, limits = self.point.end(fine), fine.bed.outlet_limits
        own = self._against(fine)
        if own is None or own.worst < 1:
            return True  # it is the simulations that disagree
        if self._corrections >= MOST_CORRECTIONS or own.mass_balance_error > BALANCE_TOLERANCE:
            return False
        if self._by_time(fine):
            late = log(max(fine.service_time, 1e-9) / end)
            if near := abs(late) < LATE and ends_at_breakthrough(fine, end):
                # A front that is sharp moves with the mass that is fed, and one that is not with the time.
                gain = log(fed_ratio(fine, fine.service_time, end)) / late if late else 1.0
                self._timing.correct(AIM - late, float(np.clip(gain, 0.3, 3) ** fine.bed.scales.curvature.max()))
            return near
        high = _above(fine.highest_share(end), self.outlet.highest_share())
        if near := abs(high) < HIGH and limits[_highest_limit(fine, end)].label == self.outlet.governing:
            self._height += high
        return near

    def _apply(self) -> None:
        train, self._corrections = self.block.cycle, self._corrections + 1
        train.time_ratio.value, train.outlet_ratio.value = exp(self._timing.offset), exp(self._height)


def service_cycle(block: Any, point: DesignPoint) -> ServiceCycle:
    return (ScaledCycle if FeedSchedule(point.base, 1.0).steady else VaryingCycle)(block, point)


def _above(share: float, other: float) -> float:
    """On a log scale. Far under a limit, all outlets are alike."""
    return log(max(share, 0.01) / max(other, 0.01))


def _highest_limit(run: Run, end: float) -> int:
    return int(run.shares(run.curve(end)[0]).max(axis=0).argmax())


def _has_peaks(run: Run, end: float) -> bool:
    """Whether the outlet falls again from anywhere near its limit."""
    shares = run.shares(run.curve(min(end, run.service_time))[0]).max(axis=1)
    return bool(((shares > 0.3) & (np.minimum.accumulate(shares[::-1])[::-1] < 0.995 * shares)).any())
