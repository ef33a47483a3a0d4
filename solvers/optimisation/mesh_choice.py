"""What decides a service cycle, a breakthrough or a passing peak, and a mesh that is good enough for it."""

from math import log

import numpy as np

from sorbed.solvers.discretisation.polynomials import Array
from sorbed.solvers.optimisation.coarse_mesh import NO_MARGIN, Margin, NoMeshError, coarsen
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.verification.checks import over_tolerance, time_errors
from sorbed.solvers.verification.peaks import hills

LARGE_MESH = 3000  # points, beyond which the mesh's known error is corrected for rather than refined away
MOST_CORRECTION = 25.0  # times the error allowed
MOST_BIAS = 4.0  # an outlet further off than this factor no longer follows the front, and IPOPT cannot steer by it
FLAT = 0.5  # an outlet that takes this share of its age to grow by a factor e has a sure height, but no sure time
WITHIN_REACH = 20.0  # from an outlet within this factor of its limit, IPOPT finds the limit on the same mesh
FAR_BELOW = 0.5  # an outlet under this share of its limit does not decide the bed, so any mesh will do for it
MOST_PEAKS = 3
RIVAL = 0.7  # of the highest peak: a lower one will hardly overtake it as the bed is resized
PEAK_ERROR = 0.03  # of a mesh, on a log scale: what is left is corrected for
FEW_KNOTS = 8  # a feed's table with fewer points has a time element's edge at each


def ends_at_breakthrough(run: Run, end: float) -> bool:
    """Whether the outlet climbs through its limit by about `end`, and stays above it."""
    steady = run.bed.schedule.steady
    if not 0 < run.service_time < (1.05 if steady else 1.3) * end:
        return False
    if not steady and _levels_off(run, run.service_time):
        return False
    if not steady and 0.01 < log(end / run.service_time) > FLAT * log(max(run.highest_share(end), 1)):
        return False  # it is steep only with the feed's noise
    last = max(end, run.service_time)
    return bool(run.shares(np.array([last])).max() > min(30.0, 0.98 * run.highest_share(last)))


def _levels_off(run: Run, time: float) -> bool:
    """Whether the outlet is nearly flat at that time, as it is around a peak."""
    return run.rise_time(int(run.shares(np.array([time])).argmax()), time) > FLAT * time


def passing_peaks(run: Run, end: float) -> list[float]:
    """The times of the highest peaks before `end` that could come to decide the bed, and last `end` itself."""
    times = run.curve(end)[0]
    shares = run.shares(times).max(axis=1)
    tops = np.array([span.start + shares[span].argmax() for span in hills(shares)], int)
    tops = tops[np.argsort(-shares[tops])[:MOST_PEAKS]]
    return [*times[tops[shares[tops] > RIVAL * min(shares.max(), 1)]], end]


def held_stages(truth: Run, coarse: Run, end: float, peaks: list[float]) -> dict[int, float]:
    """The collocation times of a coarse run at which to hold the outlet, each with the time that it stands for.

    A peak moves as the bed is resized, so they are all where the outlet is high and the run follows it.
    """
    times = coarse.stage_times * end
    ours, true = coarse.shares(coarse.stage_times).max(axis=1), truth.shares(times).max(axis=1)
    high = np.flatnonzero((true > 0.3) & (true / 2 < ours) & (ours < 2 * true))
    return {int(k): float(times[k]) for k in high} | {int(np.abs(times - each).argmin()): each for each in peaks}


def excess_over(reference: Run, time: float, trial: Run, its_time: float) -> Array:
    """How many times higher a trial's share of each limit is. Far under a limit, all outlets are alike."""
    ours, truth = (np.maximum(run.shares(np.array([t]))[0], 0.02) for run, t in ((trial, its_time), (reference, time)))
    return ours / truth


def _blended(run: Run, end: float) -> list[float]:
    """The times at which the outlet adds much to a blend and is still rising. A time element's edge is the surest."""
    if not run.bed.arrangement.blends:
        return []
    times = end * np.array(run.bed.arrangement.progress(run.worst_phase))
    before, after = (run.bed.shares(run.outlet(each * times))[:, run.limiting] for each in (0.98, 1.0))
    rising = times[after - before > 0.05 * (after - before).max()]
    return list(rising) if len(rising) < FEW_KNOTS else []


def choose_mesh(
    reference: Run, allowed: float, until: float, *, timed: bool, margin: Margin = NO_MARGIN
) -> tuple[Run, float]:
    """A run on a mesh for the NLP, and the factor by which its outlet is known to be too high.

    The mesh may use up the share `allowed` of the tolerances. If `timed`, it is judged by the time of the
    reference's breakthrough, and else by the outlet's peaks up to `until`, the end of the cycle.
    """
    if not timed:
        return _mesh_for_peaks(reference, until, margin), 1.0
    # A steady run can be stretched from its breakthrough to the cycle's length. A varying feed cannot.
    as_it_is = not reference.bed.schedule.steady and 1 / WITHIN_REACH < reference.highest_share(until) < WITHIN_REACH
    end = until if as_it_is else reference.service_time
    highest, rise = reference.highest_share(end), reference.rise_time(reference.limiting, end)

    def bias(trial: Run) -> float:
        return max(float(trial.shares(np.ones(1)).max()), 1e-300) / highest

    def error(trial: Run) -> float:
        return over_tolerance(time_errors(reference.service_time - rise * log(bias(trial)), reference)) / allowed

    def astray(trial: Run) -> float:
        return abs(log(bias(trial), MOST_BIAS))

    def correctable(trial: Run) -> bool:
        return error(trial) < MOST_CORRECTION and astray(trial) < 1

    def excess(trial: Run) -> float:
        if _large(trial, margin) and correctable(trial) and not (margin.refined and trial.bed.arrangement.cyclic):
            return 0.0
        return max(error(trial), astray(trial), margin.error(trial))

    coarse = coarsen(reference, end, excess, _few_knots(reference) + _blended(reference, end), margin)
    if margin.scalable and astray(coarse) > 2:
        raise NoMeshError
    # To make up for its mesh's error, IPOPT would move every front, and a thin one would leave its elements.
    shifting = abs(rise * log(bias(coarse))) > 0.3 * end * reference.bed.scales.front_width.min()
    corrected = (error(coarse) >= 1 or shifting) and correctable(coarse) and not coarse.bed.arrangement.cyclic
    return coarse, bias(coarse) if corrected else 1.0


def _mesh_for_peaks(reference: Run, end: float, margin: Margin) -> Run:
    peaks = np.array(passing_peaks(reference, end))
    high = peaks[reference.shares(peaks).max(axis=1) > FAR_BELOW]

    def astray(trial: Run) -> float:
        return max((np.abs(np.log(excess_over(reference, t, trial, t / end))).max() for t in high), default=0.0)

    def excess(trial: Run) -> float:
        return astray(trial) / (10 * PEAK_ERROR if _large(trial, margin) else PEAK_ERROR)

    # The corners of the feed that lead up to a peak shape it.
    knots = reference.bed.schedule.knots
    leading = knots[np.unique(np.maximum(np.searchsorted(knots, high)[:, None] - [1, 2], 0))]
    coarse = coarsen(reference, end, excess, [*_few_knots(reference), *leading, *peaks], margin)
    if astray(coarse) > log(MOST_BIAS):
        raise NoMeshError
    return coarse


def _large(trial: Run, margin: Margin) -> bool:
    return trial.points() * len(trial.bed.feed) > LARGE_MESH * (1 if margin.scalable else len(trial.vessels))


def _few_knots(run: Run) -> list[float]:
    return list(run.bed.schedule.knots) if len(run.bed.schedule.knots) < FEW_KNOTS else []
