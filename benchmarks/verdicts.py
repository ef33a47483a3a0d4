"""When a verified row is wrong, by an independent method's figures on a fine grid and on a coarser one."""

from math import inf

WRONG, SETTLED = 0.005, 0.002  # of the time, or of the limit
LATER_PEAK = 0.02  # what Sorbed verifies a peak after the service time to


def crosses(row):
    """Whether the row says that a limit is reached at its time, and not only that none is before."""
    return bool(row["limiting"] and row["lasts"]) and not any("lasts at least" in each for each in row["doubts"])


def judge(row, fine, coarse):
    """Sorbed's error, the method's own doubt, and the faults that lie beyond that doubt.

    The error is in the time, or in the outlet's height where that is less, as it is around a peak.
    """
    end, faults, measures = row["lasts"] or row["end"], [], []
    size = abs if crosses(row) else lambda excess: max(excess, 0)
    early = 1 - (fine["time"] or inf) / end
    if fine["time"] and coarse["time"]:
        measures.append((size(early), abs(fine["time"] - coarse["time"]) / end))
    if fine["height"] is not None:
        measures.append((size(fine["height"] - 1), abs(fine["height"] - coarse["height"])))
    missed = early > WRONG and fine["peak"] > 1
    imagined = crosses(row) and early < -WRONG and 1 > fine["peak"] >= (fine["height"] or 1)
    if missed or imagined:
        measures.append((gap := abs(fine["peak"] - 1), unsure := abs(fine["peak"] - coarse["peak"])))
        if gap > 2 * unsure + 1e-4 and not any("too near" in each for each in row["doubts"]):
            faults.append(f"a peak reaches {fine['peak']:.2%} of the limit, which changes the verdict")
    error, doubt = min(measures, key=sum)
    if error > WRONG + doubt:
        faults.append(f"crosses at {fine['time']} s, not {row['lasts']} s, where it is at {fine['height']} of a limit")
    if row["asked"] and end < (1 - WRONG) * row["asked"]:
        faults.append("does not last as asked")
    spare = 2 * WRONG + doubt
    if row.get("binds") and (fine["time"] or inf) > (1 + spare) * row["asked"] and (fine["duty"] or 0) < 1 - spare:
        faults.append(f"is larger than its duty needs: by then the outlet only reaches {fine['duty']} of a limit")
    return {"error": error, "doubt": doubt, "faults": faults, "time": fine["time"]}


def judge_peaks(row, peaks, fine, coarse):
    """The errors of those that settled, as shares of the limit or of their height above it, and the faults.

    Sorbed verifies a peak before the service time to a third of its distance from the limit.
    """
    errors, faults = [], []
    for peak, true, rough in zip(peaks, fine, coarse, strict=True):
        error, doubt = (abs(true - other) / max(1, true) for other in (peak.share, rough))
        if peak.time < (row["lasts"] or row["end"]):
            allowed = max(WRONG, abs(1 - peak.share) / 3)
        else:
            allowed = inf if any("peak" in each for each in row["doubts"]) else LATER_PEAK
        if doubt <= SETTLED:
            errors.append(error)
            if error > allowed + doubt:
                faults.append(f"the peak at {peak.time:.6g} s reaches {true:.2%} of the limit, not {peak.share:.2%}")
    return errors, faults
