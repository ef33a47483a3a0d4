"""Find a small mesh for the NLP that reproduces a simulation.

A simulation takes many time elements and changes its mesh between them. The NLP needs few, with the same number of
elements in each, so trial meshes are built from the simulation's own profiles and solved until one agrees.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from sorbed.common.errors import UnverifiedError
from sorbed.common.progress import checkpoint
from sorbed.solvers.discretisation.mesh import Mesh, Order
from sorbed.solvers.discretisation.polynomials import Array
from sorbed.solvers.meshing.mesh_density import MeshDensity
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.simulation.fixed_mesh import Unsolved, solve_on
from sorbed.solvers.simulation.run import Run

MOST_POINTS = 25_000  # of all solutes in time, bed and particle: a larger NLP takes minutes and gigabytes
FIRST_CHANGE = 5.0  # in the features over one element, on the first trial
SUSPECT = 10.0  # trials that agree on an error below this have found the reference's own
CROWDED = 3000  # points on the first trial, from which elements and particles get fewer
STEP = 1.2  # each trial is this much finer than the last
MOST_CUTS = 2
BLUNT_CELLS, BLUNT_STEPS = 16, 16


class NoMeshError(UnverifiedError):
    def __init__(self, message: str = "No mesh small enough for the optimiser can follow this bed's fronts.") -> None:
        super().__init__(message)


class _TooLarge(Exception):
    """A trial has more than MOST_POINTS."""


class Margin(NamedTuple):
    """What a mesh must have beyond the needs of its own bed."""

    steps: int = 0  # trials that are passed over
    shells: int = 1  # the fewest points in the particle
    error: Callable[[Run], float] = lambda _: 0.0  # one more that must be under 1, while the mesh is small
    refined: bool = False  # a check has failed, so an error that cannot be corrected for must be refined away
    scalable: bool = False  # its time can be corrected later, so it is large by all its vessels' points and not one's


NO_MARGIN = Margin()


def coarsen(
    reference: Run, end: float, error: Callable[[Run], float], stops: Sequence[float] = (), margin: Margin = NO_MARGIN
) -> Run:
    """The smallest trial whose `error` is under 1, or else the best. It ends at `end`, which is its unit of time.

    `stops` are times, in the reference's unit as `end` is, at which time elements must meet.
    """
    bed = reference.bed.in_units_of(end * reference.bed.duration)
    best, errors = None, [np.inf]
    for attempt in range(margin.steps, 14):
        # More points in the particle cannot help a mesh on which Newton's method fails.
        discretise = partial(
            _trial_meshes, reference, end, STEP**attempt, STEP ** (len(errors) - 1), margin.shells, stops
        )
        try:
            trial = _trial(reference, bed, discretise)
        except _TooLarge:
            break
        if trial is None:
            continue
        errors.append(error(trial))
        if errors[-1] < min(errors[:-1]):
            best = trial
        if errors[-1] < 1 or max(errors[-4:]) < min(1.15 * errors[-1], SUSPECT):
            return trial
    if best is None:
        raise NoMeshError
    return best


def blunt(reference: Run, end: float, stops: Sequence[float], *, timed: bool) -> Run:
    """A run on even cells and steps of the first order, which smear every front and never ripple.

    If `timed`, one bed's run ends at its own breakthrough, where its outlet answers to the front's width as it should.
    """
    order = Order(1, 1, min(reference.order.particle, 3), reference.order.smoothing)
    served = reference.bed.arrangement.cycles_served

    def until(last: float) -> Run:
        def meshes(cuts: Sequence[float]) -> list[Mesh]:
            times = np.union1d(np.linspace(0, 1, BLUNT_STEPS + 1), [*cuts, *np.round(np.divide(stops, last), 9)])
            edges = np.tile(np.linspace(0, 1, BLUNT_CELLS + 1), (len(times), 1))
            return [Mesh(order, times, edges, served(vessel)) for vessel in range(len(reference.vessels))]

        if (trial := _trial(reference, reference.bed.in_units_of(last * reference.bed.duration), meshes)) is None:
            raise NoMeshError
        return trial

    trial = until(end)
    if timed and not reference.bed.arrangement.cyclic and trial.breakthroughs[reference.limiting] < 1:
        return until(end * max(trial.breakthroughs[reference.limiting], 0.5))
    return trial


def reshaped(reference: Run, trial: Run, like: Mesh) -> Run | None:
    """A trial from `coarsen` again, with as many elements and points as another mesh has."""
    end, count = trial.bed.duration / reference.bed.duration, len(trial.times)
    times = np.interp(np.linspace(1, count, len(like.times)), np.arange(1, count + 1), trial.times)
    densities = _densities(reference, end * times, FIRST_CHANGE / STEP**3)
    order = replace(like.order, smoothing=trial.order.smoothing)
    with suppress(Unsolved):
        return solve_on(reference, trial.bed, _meshes(reference, order, times, densities, like.edges.shape[1] - 1))
    return None


def _trial(reference: Run, bed: Bed, discretise: Callable[[Sequence[float]], list[Mesh]]) -> Run | None:
    """A time element on which Newton's method fails is cut in two, which costs less than a finer mesh everywhere."""
    cuts: list[float] = []
    while len(cuts) <= MOST_CUTS:
        meshes = discretise(cuts)
        if _points(bed, meshes) > MOST_POINTS:
            raise _TooLarge
        checkpoint(f"Trying a mesh of {meshes[0]}")
        try:
            return solve_on(reference, bed, meshes)
        except Unsolved as unsolved:
            start, end = unsolved.args
            cuts.append(max(sqrt(start * end), end / 4))
    return None


def _trial_meshes(
    reference: Run,
    end: float,
    factor: float,
    radial: float,
    least_shells: int,
    stops: Sequence[float],
    cuts: Sequence[float],
) -> list[Mesh]:
    """One mesh a vessel. Low order in time gives the smallest rough meshes, and high order the smallest fine ones."""
    change = FIRST_CHANGE / factor
    stages, time_change = (2, 0.55 * change) if factor < 2 else (3, 0.9 * change)
    times = np.union1d(_times(reference, end, time_change, 0.15 * factor, stops), np.multiply(cuts, end))
    densities, shells = _densities(reference, times, change), reference.bed.meshing.shells
    count = max(2, ceil(max(each.total_work for row in densities for each in row[1:]) / change - 0.3))
    order = Order(stages, 4, max(shells(0.7 * radial**0.8), least_shells), reference.order.smoothing)
    meshes = _meshes(reference, order, times / end, densities, count)
    if len(reference.bed.feed) > 1 and _points(reference.bed, meshes) > CROWDED * factor**2 * radial:
        lean = replace(order, bed=3, particle=min(order.particle, max(3, shells(0.55 * radial))))
        return [replace(mesh, order=lean) for mesh in meshes]
    return meshes


def _densities(reference: Run, times: Array, change: float) -> list[list[MeshDensity]]:
    """[vessel, time]."""
    densities = [
        [reference.density(vessel, max(time, reference.times[1]), change) for time in times]
        for vessel in range(len(reference.vessels))
    ]
    for vessel, row in enumerate(densities):
        if (source := reference.bed.arrangement.inherits(vessel)) is not None:
            row[0] = densities[source][-1]
    return densities


def _meshes(reference: Run, order: Order, times: Array, densities: list[list[MeshDensity]], count: int) -> list[Mesh]:
    served = reference.bed.arrangement.cycles_served
    return [
        Mesh(order, times, np.array([each.edges(count) for each in row]), served(vessel))
        for vessel, row in enumerate(densities)
    ]


def _points(bed: Bed, meshes: list[Mesh]) -> int:
    return len(bed.feed) * sum(mesh.points for mesh in meshes)


def _times(reference: Run, end: float, change: float, least_weight: float, stops: Sequence[float]) -> Array:
    """Time elements that each span the same number of the reference's. Early ones count less, because fronts forget."""
    times = np.append(reference.times[reference.times < end], end)
    weights = 1.0 if reference.bed.arrangement.cyclic else np.clip(1.2 * np.sqrt(times[1:] / end), least_weight, 1)
    # Steps that only follow a corner of the feed count less too, as the outlet is corrected for what they would add.
    weights = np.where(np.isin(times[:-1], reference.cut_short), min(3 * least_weight**2, 1.0), 1.0) * weights
    shares = np.diff(times) / np.diff(reference.times)[: len(times) - 1]
    work = np.concatenate([[0.0], np.cumsum(shares * weights * reference.change)])
    marks = np.interp(sorted({0.0, end, *(stop for stop in stops if 0 < stop < end * (1 - 1e-6))}), times, work)
    levels = [np.linspace(a, b, ceil((b - a) / change) + 1)[1:] for a, b in pairwise(marks)]
    return np.interp(np.concatenate([[0.0], *levels]), work, times)
