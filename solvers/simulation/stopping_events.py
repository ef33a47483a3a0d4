"""How far to simulate: through one service cycle, or through a whole breakthrough curve."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sorbed.common.constants import YEAR
from sorbed.common.errors import UnverifiedError
from sorbed.common.progress import checkpoint
from sorbed.solvers.discretisation.polynomials import Array
from sorbed.solvers.meshing.corners import UNSEEN
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.simulation.run import Run, mean_along_bed
from sorbed.solvers.simulation.time_element import TimeElement, metrics_of
from sorbed.solvers.simulation.time_stepping import SteppingError, TimeStepper

SATURATED = 5e-4  # how near its last state a bed must come for its curve to be whole
SPENT = 0.04  # the same for an adsorbent that ages: its blocked pores can take decades over the rest
MOST_TIME_ELEMENTS = 1500  # beyond those for the feed's corners
AFTERWARDS = 0.1
LONGEST_LIFE = 100 * YEAR
MOST_CYCLES = 60  # of a steady feed, before they must repeat
MOST_CHANGES = 200  # while a feed varies
REPEATING = 2e-4  # the change in the time between swaps, from one cycle to the next
DRIFT = 0.01  # the same for what the train holds, over a cycle's feed
FAR = 1.3  # a factor on the time between swaps, from which a first guess is corrected before it is of any use
PATIENCE = 50  # cycles spent on that drift at level 0, and a third as many on each dearer level


Step = list[TimeElement]  # one time element of each vessel
Done = Callable[[Step], bool]


def whole_curve(bed: Bed, level: float, like: Run | None = None) -> Run:
    """Simulate until nothing changes any more."""
    return step_until(bed, level, lambda: lambda step: False, like=like)


def service(bed: Bed, level: float, at_least: float = 0.0, like: Run | None = None, wanted: float = 0.0) -> Run:
    """Simulate past the first breakthrough. Beds that change places do so until their cycle repeats.

    Theirs is the last cycle, or the shortest if the feed varies. They stop sooner if it is plainly not the `wanted`.
    """
    if not bed.arrangement.cyclic:
        return step_until(bed, level, partial(_spent, bed), at_least=at_least, like=like)
    # The cycle of a bed that is much alike is a far better start than fresh adsorbent.
    start = like if like and bed.schedule.steady and 0 < like.service_time < np.inf else None
    runs = [step_until(bed, level, partial(_spent, bed), start, at_least=at_least, like=start)]
    while not _repeating(runs, level) and not _far_from(wanted, runs):
        checkpoint(f"Simulating the changes of beds, cycle {len(runs) + 1}")
        before, guide = runs[-1], runs[-1] if len(runs) > 1 or start else like
        later = bed if bed.schedule.steady else before.bed.later(before.service_time)
        guide = guide if guide and not _varies(guide.bed) else None
        runs.append(step_until(later, level, partial(_spent, later), before=before, like=guide))
    return runs[-1] if bed.schedule.steady else replace(min(runs, key=lambda each: each.service_time), cycles=runs)


def _far_from(wanted: float, runs: list[Run]) -> bool:
    if not wanted or len(runs) < 2:
        return False
    last = runs[-1].service_time
    return abs(last - runs[-2].service_time) < 0.02 * last and not 1 / FAR < last / wanted < FAR


def _varies(bed: Bed) -> bool:
    return not bed.schedule.steady and len(bed.schedule.knots) > 1


def _repeating(runs: list[Run], level: float) -> bool:
    """Whether further cycles would show nothing new. A disturbance needs a change of each bed to leave the train."""
    bed, last = runs[-1].bed, runs[-1].service_time
    useless = bed.arrangement.in_series * bed.contact_time / bed.duration * _varies(bed)  # a change that gains no time
    if not useless < last < np.inf:
        return True
    times, window = [each.service_time for each in runs if not _varies(each.bed)], bed.arrangement.in_series + 1
    if len(runs) - len(times) > MOST_CHANGES:
        raise UnverifiedError(
            f"The beds would be changed more than {MOST_CHANGES} times while the feed varies. "
            "Give larger beds, or a shorter history."
        )
    if len(times) >= MOST_CYCLES:
        raise SteppingError("The vessels do not settle into a repeating cycle.")
    if len(times) < window:
        return False
    # The intervals can be level for dozens of changes, while another solute's front creeps toward the outlet.
    drift = runs[-1].drift if level >= 0 and len(times) < PATIENCE / 3**level else np.zeros(1)
    if not runs[0].bed.schedule.steady and (np.diff(times[-window:]) > 0).all() and drift.max() < DRIFT:
        return True  # the shortest is past
    # What is left after many cycles is the mesh's noise. The first meshes are never taken without a finer one.
    noise = 1 if len(times) < 3 * window else 5 if level > 0 or len(times) < 4 * window else 50
    tolerance = REPEATING * max(noise, 10 * (level < 0))
    return bool(np.ptp(times[-window:]) < tolerance * last and np.abs(drift).max() < DRIFT)


def step_until(
    bed: Bed,
    level: float,
    event: Callable[[], Done],
    before: Run | None = None,
    *,
    at_least: float = 0.0,
    like: Run | None = None,
) -> Run:
    """Simulate until the `event` happens, or the last vessel has settled.

    Which corners of the feed reach the outlet shows only afterwards. The run is repeated if any was passed over.
    """
    resolution, corners = bed.meshing.resolution(level), bed.corners(level)
    if like and not bed.schedule.steady:
        corners = corners.seen(partial(_weight, like), bed.duration / like.bed.duration)
    while True:
        steps, done, reached = list[Step](), event(), np.zeros(len(bed.outlet_limits), bool)
        for step in TimeStepper(bed, resolution, corners, before, like):
            steps.append(step)
            reached |= (bed.shares(bed.outlet(step)) >= 1).any(axis=0)
            over = done(step) or (_settled(bed, step[-1]) and not _may_desorb(bed, step, reached))
            if over and step[-1].mesh.times[1] >= at_least and not _blend_holds(bed, steps):
                break
            if len(steps) > MOST_TIME_ELEMENTS + 2 * len(bed.schedule.knots) + corners.extra_steps:
                raise SteppingError("The fronts are too sharp to follow.")
        spans = (step[0].mesh.times for step in steps)
        short = [start for start, end in spans if corners.longest_step(start) < 1.01 * (end - start)]
        run = Run(bed, [list(each) for each in zip(*steps, strict=True)], resolution.change, short)
        if bed.schedule.steady:
            return run
        taken, corners = corners, corners.seen(partial(_weight, run))
        if (np.minimum(taken.steps, UNSEEN * corners.passage) <= 2 * corners.steps).all():
            return run


def _blend_holds(bed: Bed, steps: list[Step]) -> bool:
    """A staggered train serves on, even when it is saturated, until the blend reaches a limit."""
    if not bed.arrangement.blends:
        return False
    run = Run(bed, [list(each) for each in zip(*steps, strict=True)], 0.0)
    return bool(run.shares(run.times[-1:]).max() < 1)


def _weight(run: Run, times: Array) -> Array:
    """The outlet's share of its limits. Once one is broken, only the picture of the curve is at stake."""
    shares = np.minimum(run.shares(np.minimum(times, run.times[-1])).max(axis=1), 1) * (times <= run.times[-1])
    return np.where(times < run.service_time + 4 / run.bed.liquid_speed, shares, AFTERWARDS * shares)


def _spent(bed: Bed) -> Done:
    """Whether a limit has been broken. A peak that only grazes it is followed to its end, for the checks to see."""
    highest, clearly = 0.0, 1.0 if bed.schedule.steady else 1.05

    def spent(step: Step) -> bool:
        nonlocal highest
        if bed.first_liquid[0] < step[0].mesh.times[1] < bed.first_liquid[1]:
            return False  # it may be the mesh's overshoot
        shares = bed.shares(bed.outlet(step))
        highest = max(highest, shares.max())
        return highest >= clearly or (highest >= 1 > shares[-1].max())

    return spent


def _may_desorb(bed: Bed, step: Step, reached: Array) -> bool:
    """What an ageing bed holds from a stronger feed can break a limit years later, however quiet its outlet is now."""
    unsure = bed.equilibrium.ages and not bed.schedule.steady and not reached.all()
    return unsure and bool(step[0].mesh.times[1] * bed.duration < LONGEST_LIFE)


def _settled(bed: Bed, element: TimeElement) -> bool:
    if element.mesh.times[1] < bed.schedule.knots[-1] * (1 - 1e-9):
        return False
    point_model, last = bed.point_model(element.mesh.order), bed.schedule.at(bed.schedule.knots[-1:])[0]
    near = np.minimum(SPENT if bed.equilibrium.ages else SATURATED, np.maximum(np.abs(last - bed.limits) / 2, 1e-6))
    near, liquid = np.where(last > 0, near, bed.meshing.floor), element.samples[..., point_model.liquid]
    if bed.equilibrium.ages:  # it never rests, so its outlet need only be near or above the feed, and level
        (start, end), excess = element.mesh.times, liquid[-1, -1] - last
        even = np.ptp(liquid[:, -1], axis=0) * end / (end - start) < np.maximum(SPENT * last, near)
        return bool(((excess > -near) & even).all())
    if (np.abs(last - liquid[-1]) > near).any():
        return False
    _, full = point_model.evaluate_surface(element.unknowns[:, -1], metrics_of(element.mesh)[:, -1])
    room = mean_along_bed(
        full - element.states[:, -1][..., point_model.amount] @ point_model.shares, element.mesh.edges[1]
    )
    allowed = (
        2 * SATURATED * bed.equilibrium.held(bed.feed) / bed.equilibrium.scales()[2] / (1 - bed.equilibrium.voidage)
    )
    return bool(((np.abs(room) < allowed) | (last == 0)).all())
