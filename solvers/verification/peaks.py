"""The local peaks of an outlet, each as two meshes see it."""

from dataclasses import dataclass

import numpy as np

from sorbed.solvers.simulation.run import Run

NEGLIGIBLE = 0.05  # of a limit
FINEST = 0.002  # of a limit: two meshes need never agree more closely on a peak
SURE = 3.0  # times that difference: how far from its limit a peak must lie to be called


@dataclass(frozen=True)
class Peak:
    """Heights are shares of the limit."""

    limit: str
    seconds: float
    height: float
    error: float

    @property
    def tolerance(self) -> float:
        return tolerance_at(self.height)

    @property
    def too_near_to_call(self) -> bool:
        return abs(1 - self.height) < max(SURE * self.error, FINEST / 2)


def tolerance_at(height: float) -> float:
    return max(abs(1 - height) / SURE, FINEST)


def peaks(coarse: Run, fine: Run, end: float) -> list[Peak]:
    """Of either run of one bed, which begin before `end`. One that only a single mesh shows has a large error."""
    times = np.union1d(coarse.sample_times(12), fine.sample_times(12))
    before, after = fine.bed.first_liquid  # a step has no peak: what a mesh shows there are its ripples
    times = np.union1d(times[(times < before) | (after < times)], [before, after])
    times = times[times <= min(coarse.times[-1], fine.times[-1])]
    found = []
    for limit, rough, sure in zip(fine.bed.outlet_limits, coarse.shares(times).T, fine.shares(times).T, strict=True):
        for span in hills(np.maximum(rough, sure)):
            if times[span.start] <= end and max(rough[span].max(), sure[span].max()) > NEGLIGIBLE:
                seconds = float((fine.bed.schedule.since + times[span][sure[span].argmax()]) * fine.bed.duration)
                height, error = float(sure[span].max()), float(abs(rough[span].max() - sure[span].max()))
                found.append(Peak(limit.key, seconds, height, error))
    return found


def hills(values: np.ndarray) -> list[slice]:
    """From the foot of each rise to where it has clearly fallen again."""
    found, foot, top = [], 0, 0
    heights = values.tolist()
    for k, value in enumerate(heights):
        if value < heights[top] - FINEST * max(1.0, heights[top]) and heights[top] > heights[foot] + FINEST:
            found.append(slice(foot, k + 1))
            foot = top = k
        elif value < heights[foot]:
            foot = top = k
        elif value > heights[top]:
            top = k
    return found
