"""Read from an independent method's outlet the figures that a row of the log states."""

from typing import NamedTuple

import numpy as np

NOTABLE = 0.1  # of its limit: a lower peak is not compared


class Peak(NamedTuple):
    solute: int
    time: float
    share: float  # of the strictest limit on the solute
    weight: float  # that share over a concentration


def stated_peaks(row, bed):
    """Of a lone bed. Those before the first liquid are the ripples of a step in plug flow."""
    if bed["in_series"] > 1 or bed["staggered"]:
        return []
    weights, liquid = np.max(bed["limits"], axis=0), bed["porosity"] * bed["height"] / bed["velocity"]
    peaks = [
        Peak(j, time, float(height * solute["feed"] * weights[j]), float(weights[j]))
        for j, solute in enumerate(bed["solutes"])
        for time, height in row["peaks"][solute["name"]]
    ]
    return [each for each in peaks if each.share > NOTABLE and each.time > 1.1 * liquid]


def peak_shares(found, peaks):
    return [each.weight * _top(np.array(found["times"]), found["outlets"][each.solute], each.time) for each in peaks]


def figures(found, row, bed):
    """When a limit is first reached, and the highest share of one by the row's time and by the time asked for.

    `peak` is the highest share from which the outlet falls back under the limit, by about the row's time.
    """
    if "intervals" in found:
        return {"time": min(found["intervals"]), "height": None, "duty": None, "peak": 0.0}
    times, outlets, limits = np.array(found["times"]), np.array(found["outlets"]), np.array(bed["limits"])
    shares, end = limits @ outlets, row["lasts"] or row["end"]
    times, share = _blend(times, shares, bed["staggered"], end) if bed["staggered"] else (times, shares.max(axis=0))
    record, height = np.maximum.accumulate(share), _highest(times, share, end)
    fallen = (share < np.minimum(record - 1e-3, 1)) & (times < (end if height > 1 else 1.015 * end))
    return {
        "time": first_crossing(times, share),
        "height": height,
        "duty": row["asked"] and _highest(times, share, row["asked"]),
        "peak": float(record[fallen].max(initial=0)),
    }


def first_crossing(times, share):
    if not (k := int(np.argmax(share >= 1))):
        return float(times[0]) if share[0] >= 1 else None
    return float(np.interp(1, share[k - 1 : k + 1], times[k - 1 : k + 1]))


def _highest(times, share, end):
    return float(max(share[times <= end].max(initial=0), np.interp(end, times, share)))


def _top(times, outlet, time):
    """Climb from this time, by 2 % of it at most."""
    k, top = int(np.searchsorted(times, time)), np.interp(time, times, outlet)
    best = top
    for side in (range(k, len(times)), range(k - 1, -1, -1)):
        last = top
        for i in side:
            if outlet[i] < last or abs(times[i] / time - 1) > 0.02:
                break
            last = outlet[i]
        best = max(best, last)
    return float(best)


def _blend(times, shares, trains, end):
    """For each life of a staggered train, the highest share of a limit in the blend at any moment."""
    lives = np.union1d(np.linspace(0, times[-1], 200), np.linspace(0.98 * end, min(1.02 * end, times[-1]), 200))
    ages = (np.linspace(0, 1, 41)[:, None] + np.arange(trains)) / trains
    blends = [np.interp(lives[:, None, None] * ages, times, each).mean(axis=2).max(axis=1) for each in shares]
    return lives, np.max(blends, axis=0)
