"""Stand-ins for a long log: few of its points, with all its mass, and every point where the outlet is decided."""

from collections.abc import Sequence

import numpy as np

from sorbed.solvers.simulation.bed import Bed

BEYOND = 1.3  # times the cycle: how far a bed on trial may outlast it
_AROUND = np.array([-55, -34, -21, -13, -8, -5, -3, -2, -1, 0, 1, 2, 3])  # points, counted from a peak


def reduced(bed: Bed, end: float, count: int, peaks: Sequence[float]) -> Bed:
    """With about `count` even steps of its feed, and finer ones toward the `peaks`. Itself, if that saves little."""
    knots = bed.schedule.knots
    step, within = BEYOND * end / count, np.searchsorted(knots, BEYOND * end)
    even = np.append(step * np.arange(count), np.geomspace(BEYOND * end, max(knots[-1], BEYOND * end), 5))
    kept = [np.searchsorted(knots, even)]
    for peak in peaks:
        near = np.clip(np.searchsorted(knots, peak) + _AROUND, 0, len(knots) - 1)
        kept.append(near[(np.abs(knots[near] - peak) < step) | (np.abs(_AROUND) < 3)])
    chosen = np.unique(np.minimum(np.concatenate(kept), len(knots) - 1))
    if 2 * np.count_nonzero(chosen < within) >= within:
        return bed
    return Bed(bed.case, bed.height, bed.diameter, bed.duration, kept=knots[chosen] * bed.duration)


def dangerous(bed: Bed, end: float) -> list[float]:
    """When a feed is higher than it will be again before `end`. A later peak meets a fuller bed."""
    knots = bed.schedule.knots[bed.schedule.knots <= end]
    shares = bed.shares(bed.schedule.at(knots)).max(axis=1)
    records = np.maximum.accumulate(shares[::-1])[::-1]
    return [*knots[:-1][shares[:-1] > records[1:]], end]
