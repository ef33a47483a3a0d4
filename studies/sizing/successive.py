"""Beds in series on a feed that varies, inside the sizing NLP.

Their cycles do not repeat, and all of them together are too large for one NLP. It holds the repeating cycle of a
steady feed instead, whose time is scaled to the shortest interval of the true changes. Those alone verify the bed.
"""

from dataclasses import replace
from math import exp, log
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sorbed.common.errors import InputError
from sorbed.data.case.case import Case, at_highest_feed
from sorbed.solvers.optimisation.corrected_cycle import AIM, CorrectedCycle
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.optimisation.initial_guess import Calibration
from sorbed.solvers.simulation.feed_schedule import FeedSchedule
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.simulation.stopping_events import service
from sorbed.solvers.verification.checks import GRID_TOLERANCE, Checks
from sorbed.studies.simulation.simulate import verified_run

NEAR = 0.02  # of the shortest interval, for the rough bed
PATIENCE = 4  # solves, after which a bed that lasts too long will do: a peak can make the interval jump


class SuccessiveCycles(CorrectedCycle):
    """The `actual` point's service time is the shortest interval."""

    def __init__(self, block: Any, actual: DesignPoint) -> None:
        self.actual, time = actual, actual.service_time
        block.steady_time = pyo.Var(initialize=time.value, bounds=(0, None), units=time.get_units())
        block.time_ratio = pyo.Var(initialize=1.0)
        block.time_ratio.fix()
        block.shortest = pyo.Constraint(expr=pyo.log(time * block.time_ratio / block.steady_time) == 0)
        steady = _steady(actual.base, time.value)
        before, now = actual.base.numbers(), steady.numbers()
        numbers = {
            key: each if now[key] == before[key] else each * now[key] / before[key]
            for key, each in actual.numbers.items()
        }
        super().__init__(block, DesignPoint(steady, numbers, actual.height, actual.diameter, block.steady_time))
        self._ratio = Calibration("", 0.0)
        self._checked: Run | None = None

    @property
    def outcome(self) -> tuple[Run, float]:
        assert self._checked is not None
        return self._checked, self._checked.service_time * self._checked.bed.duration

    def calibrate(self) -> bool:
        assert self._calibration is not None
        if not self._calibration.tried:
            self._set_ratio(0.0)
        miss = self._miss(service(self.actual.bed(), 0))
        self._calibration.correct(miss)
        self.approximate()
        return abs(miss) < NEAR

    def settled(self, within: float) -> bool:
        return True

    def discretise(self, reference: Run | None = None) -> None:
        if reference is None:  # from the rough bed
            reference = self.runs.simulate()
            self._ratio.tried.clear()
            self.point.service_time.value = reference.service_time * reference.bed.duration
            self._set_ratio(log(self.point.service_time.value / self.actual.service_time.value))
        super().discretise(reference)

    def check(self) -> Checks:
        self._checked, checks, _ = verified_run(self.actual.bed(), whole=False)
        miss = self._miss(self._checked)
        good = miss < AIM and (miss > -AIM or len(self._ratio.tried) >= PATIENCE)
        return checks if good else replace(checks, grid_error=GRID_TOLERANCE + abs(miss))

    def refine(self) -> None:
        self._ratio.correct(self._miss(self.outcome[0]) + GRID_TOLERANCE * (len(self._ratio.tried) >= PATIENCE))
        self._set_ratio(self._ratio.offset)
        if self.runs.moved():
            self.discretise(self.runs.simulate())

    def _set_ratio(self, logarithm: float) -> None:
        self._ratio.offset = logarithm
        self.block.time_ratio.fix(exp(logarithm))

    def _miss(self, run: Run) -> float:
        """Positive if the shortest interval falls short of the NLP's, and a little more."""
        return AIM - log(np.clip(run.service_time / self.actual.end(run), 0.3, 3))


def _steady(case: Case, interval: float) -> Case:
    """With each solute's highest mean over such an interval, or its peak if no mean would break a limit."""
    schedule = FeedSchedule(case, interval)
    starts = np.linspace(0, schedule.knots[-1], 50)
    means = np.max([schedule.fed(start + 1) - schedule.fed(start) for start in starts], axis=0)
    feeds = {name: each.feed * max(mean, 0.01) for (name, each), mean in zip(case.solutes.items(), means, strict=True)}
    try:
        return case.with_values({f"solutes.{name}.feed": f"{float(c)!r} kg/m^3" for name, c in feeds.items()})
    except InputError:
        return at_highest_feed(case)
