"""Correct the rough bed's service time, simulation after simulation, until it foretells the next one."""

from dataclasses import dataclass, field
from math import log

import numpy as np
from pyomo.core import value

from sorbed.data.case.case import Case
from sorbed.models.equilibrium import Equilibrium
from sorbed.models.functions import Value
from sorbed.models.groups import Groups
from sorbed.models.rough_bed import shortfall, unused_share
from sorbed.solvers.simulation.feed_schedule import FeedSchedule
from sorbed.solvers.simulation.run import Run

LONGEST_CORRECTION = 1.0


@dataclass(frozen=True)
class Miss:
    """How far a simulated bed is from lasting as long as foretold."""

    size: float  # on a log scale, and positive if the bed fell short
    near: bool  # enough for the NLP to start from
    gain: float = 1.0  # the share of it to correct at first

    @classmethod
    def of(cls, run: Run, foretold: float, *, timed: bool) -> "Miss":
        early = log(foretold / min(max(run.service_time, 1e-9 * foretold), 1e3 * foretold))
        if timed and run.bed.schedule.steady:
            return cls(early, abs(early) < 0.25)
        high = log(max(run.highest_share(foretold), 0.01))
        if run.bed.schedule.steady:
            return cls(3 * high, abs(high) < 0.08, gain=0.15)
        # The time jumps as a peak meets the limit, and the outlet as a sharp front leaves. The lesser does neither.
        near = abs(high) < 0.08 or (timed and abs(early) < (0.05 if abs(high) < 0.5 else 0.02))
        return cls(min(early, max(high / 2, -1.0), key=abs), near)


@dataclass
class Calibration:
    """`offset` is taken off the logarithm of the rough bed's service time."""

    solute: str  # the one that the rough bed expects to break through first
    offset: float
    narrowing: float = 1.0  # of the front, by competition
    tried: list[tuple[float, float]] = field(default_factory=list)  # offsets, and by how much each missed

    @classmethod
    def first(cls, case: Case, groups: Groups, service_time: float) -> "Calibration":
        """What competition, a used adsorbent and a weaker feed do to the time that a front takes alone."""
        equilibrium, names = Equilibrium(case), list(case.solutes)
        over = [j for j in equilibrium.limited if equilibrium.allowed[j] < equilibrium.feed[j]]
        i = min(over or equilibrium.limited, key=lambda j: value(shortfall(groups, names[j])))
        solute = names[i]
        alone = equilibrium.scales()[2][i] * (1 - equilibrium.voidage) + equilibrium.voidage * equilibrium.feed[i]
        share = max(equilibrium.capacity()[i] / alone, 0.3)
        mean_feed = FeedSchedule(case, service_time).stages(0.0, 1.0, 1)[0, i]
        return cls(solute, -log(share) * (1.0 if len(case.solutes) == 1 else 0.7) + log(max(mean_feed, 0.05)))

    def margin(self, groups: Groups) -> Value:
        """ln(service time / duration)."""
        return shortfall(groups, self.solute, self.narrowing) - self.offset

    def match_width(self, run: Run) -> None:
        """Take the width of a mixture's front from a simulation, since it decides the bed's shape. The margin stays."""
        bed, first = run.bed, run.limiting_solute
        if len(bed.feed) == 1 or self.tried or not 0 < run.service_time < np.inf or not bed.schedule.steady:
            return
        unused = -log(min(bed.limits[first], 0.3)) * run.rise_time(run.limiting, run.service_time) / run.service_time
        before = self.margin(bed.groups)
        self.narrowing = float(np.clip(unused / unused_share(bed.groups, self.solute), 0.02, 1.0))
        self.offset += self.margin(bed.groups) - before

    def correct(self, miss: float, gain: float = 1.0) -> None:
        """`miss` is positive if the bed fell short. Misses of both signs bracket the answer."""
        self.tried.append((self.offset, miss))
        short, long = ([each for each in self.tried if sign * each[1] > 0] for sign in (1, -1))
        if short and long and (low := max(short))[0] < (high := min(long))[0]:
            crawling = miss * self.tried[-2][1] > 0 and abs(miss) > abs(self.tried[-2][1]) / 2
            share = 0.5 if crawling else np.clip(low[1] / (low[1] - high[1]), 0.002, 0.998)
            self.offset = float(low[0] + share * (high[0] - low[0]))
            return
        longest = LONGEST_CORRECTION
        if len(self.tried) > 1:  # by the secant, however little the last correction did
            last, swing = abs(self.offset - self.tried[-2][0]), abs(self.tried[-2][1] - miss)
            gain, longest = max(last / max(swing, 1e-9), 0.05), max(2 * last, min(3 * abs(miss), longest))
        self.offset += float(np.clip(gain * miss, -longest, longest))
