"""A mesh whose elements follow the fronts as an NLP's variables move them, and widen or narrow with them.

Seen from a front, a point at x lies at asinh((x - place) / width). Equal steps on that scale are short on the front and
grow away from it. Every edge keeps the share of the fronts' summed scales that it has in the mesh given, so that mesh
is unchanged where the NLP starts.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import log
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from sorbed.models.functions import Value
from sorbed.models.grid import Grid
from sorbed.models.train import Train
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.discretisation.polynomials import Array, along_bed, in_time
from sorbed.solvers.elastic.definitions import Definitions
from sorbed.solvers.elastic.fronts import Fronts


class Elements(NamedTuple):
    edges: list[Value]
    lengths: list[Value]


def stretch(train: Train, meshes: Sequence[Mesh], fronts: Fronts, names: Definitions) -> None:
    """Put expressions in place of the measures of a train's grids, before they are collocated."""
    times = _in_time(meshes[0].times, fronts.rise[fronts.governing], names)
    at_times = [fronts.at(time) for time in times.edges]

    def elements(vessel: int, k: int) -> Elements:
        return _along_bed(meshes[vessel].edges[k], [(x - vessel, width) for x, width in at_times[k]], names)

    later = [[elements(vessel, k) for k in range(1, len(at_times))] for vessel in range(len(meshes))]
    for vessel, (column, mesh) in enumerate(zip(train.vessels, meshes, strict=True)):
        source = train.arrangement.inherits(vessel)
        first = elements(vessel, 0) if source is None else later[source][-1]
        _measure(column.grid, mesh, times, [first, *later[vessel]])


def _in_time(times: Array, rise: Value, names: Definitions) -> Elements:
    """Fronts form at the start and one leaves at the end, so the scale is log((t + rise) / (1 - t + rise))."""
    first, end = pyo.value(rise), pyo.log(1 + 1 / rise)
    shares = np.log((times + first) / (1 - times + first))[1:-1] / log(1 + 1 / first)
    moved = [(1 + 2 * rise) / (1 + pyo.exp(-share * end)) - rise for share in shares.tolist()]
    edges = [0.0, *(names.positive(each) for each in moved), 1.0]
    return Elements(edges, [names.positive(b - a) for a, b in pairwise([0.0, *moved, 1.0])])


def _along_bed(edges: Array, fronts: list[tuple[Value, Value]], names: Definitions) -> Elements:
    def seen(x: Value) -> list[Value]:
        return [pyo.asinh((x - place) / width) for place, width in fronts]

    inlet, outlet = (names.named(sum(seen(x))) for x in (0.0, 1.0))
    moved = []
    for x in edges[1:-1].tolist():
        present = np.array([pyo.value(each) for each in seen(x)])
        share = (present.sum() - inlet.value) / (outlet.value - inlet.value)
        # The unknown is the edge as the nearest front sees it. In x itself, Newton's method would overshoot.
        nearest = int(np.abs(present).argmin())
        own, (place, width) = names.free(float(present[nearest])), fronts[nearest]
        moved.append(place + width * pyo.sinh(own))
        scales = [own if k == nearest else each for k, each in enumerate(seen(moved[-1]))]
        names.equation.add(sum(scales) == (1 - share) * inlet + share * outlet)
    return Elements(
        [0.0, *map(names.named, moved), 1.0], [names.positive(b - a) for a, b in pairwise([0.0, *moved, 1.0])]
    )


def _measure(grid: Grid, mesh: Mesh, times: Elements, rows: list[Elements]) -> None:
    """As `Mesh.metrics` and `Mesh.ages`."""
    stages, points = in_time(mesh.order.time).nodes.tolist(), along_bed(mesh.order.bed).nodes.tolist()
    pace, age, width, drift = [], [], [], []
    for k, (before, after) in enumerate(pairwise(rows)):
        travel = [b - a for a, b in zip(before.edges, after.edges, strict=True)]
        for stage in stages:
            pace.append(times.lengths[k])
            age.append(mesh.age + _between(times.edges[k], times.edges[k + 1], stage))
            for lengths, ends in zip(zip(before.lengths, after.lengths, strict=True), pairwise(travel), strict=True):
                length = _between(*lengths, stage)
                width += [length] * len(points)
                drift += [_between(*ends, point) / length for point in points]
    for name, values in {"pace": pace, "width": width, "drift": drift}.items():
        measures = dict(zip(grid.component(name), values, strict=True))
        grid.del_component(name)
        grid.add_component(name, pyo.Expression(list(measures), initialize=measures))
    for t, each in zip(grid.times, age, strict=True):
        grid.age[t].set_value(each)


def _between(first: Value, second: Value, share: float) -> Value:
    return (1 - share) * first + share * second
