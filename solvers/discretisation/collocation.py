"""Turn the derivatives of a bed's Pyomo.DAE blocks into algebraic equations, on elements that travel.

This does the job of Pyomo's `dae.collocation`, and names its constraints alike. That transformation keeps its elements
still, takes every edge value from the element before, and has no points for a sphere. Here a derivative in time is the
one at a fixed place: the change at a travelling point, less what the travel explains. So the blocks never see the mesh.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.core.expr.relational_expr import EqualityExpression
from pyomo.dae import ContinuousSet, DerivativeVar

from sorbed.common.errors import InputError
from sorbed.models.grid import Carrier, Derivative, Grid
from sorbed.models.schemes import LEGENDRE, RADAU
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.discretisation.polynomials import Array, along_bed, element_ends, in_particle, in_time


class Sums(NamedTuple):
    """Variables [other, time, position, radius, term], and weights that broadcast to them."""

    terms: Array
    weights: Array

    def expressions(self) -> Iterator[LinearExpression]:
        count = self.terms.shape[-1]
        weights = np.broadcast_to(self.weights, self.terms.shape).reshape(-1, count).tolist()
        for row in map(zip, weights, self.terms.reshape(-1, count).tolist()):
            yield LinearExpression(list(map(MonomialTermExpression, row)))


def collocate(block: pyo.Block, grid: Grid, mesh: Mesh) -> None:
    """Discretise every derivative in `block` on `grid`, which `mesh.grid()` made."""
    collocate_particle(block, grid)
    for state, carrier in carried(block, grid).items():
        _add(state, f"{state.local_name}_z_cont_eq", _edge_rows(table(state, grid), mesh, carrier))
    pace, width, drift = (_by_site(each, len(grid.pace)) for each in (grid.pace, grid.width, grid.drift))
    for derivative in derivatives(block, grid.t):
        changes, states = _tables(derivative, grid)
        # Sorbed's own derivatives are per run. Any other is per unit of `t`, as Pyomo has it.
        spans = np.diff(list(grid.t)[:: mesh.order.time]).repeat(mesh.order.time)[:, None, None]
        parts = [(np.ones(1), _in_time(_inner(states, mesh), mesh))]
        parts += [(-drift, _along_bed(states[:, 1:], mesh))] if states.shape[2] > 1 else []
        _define(derivative, _inner(changes[:, 1:], mesh), pace if isinstance(derivative, Derivative) else spans, parts)
    for derivative in derivatives(block, grid.z):
        slopes, states = (each[:, -len(pace) :] for each in _tables(derivative, grid))
        _define(derivative, _inner(slopes, mesh), width, [(np.ones(1), _along_bed(states, mesh))])
    record_elements(grid, mesh)


def collocate_particle(block: pyo.Block, grid: Grid) -> None:
    """Discretise the radius alone."""
    count, stages = len(grid.share), len(grid.pace)
    for derivative in derivatives(block, grid.r):
        matrix = np.linalg.matrix_power(in_particle(count).slope, len(derivative.get_continuousset_list()))
        slopes, states = (_inner(each[:, -stages:, :, -count:], grid.mesh) for each in _tables(derivative, grid))
        sums = Sums(states[..., None, :].repeat(count - 1, axis=-2), matrix[:-1])  # the film holds at the surface
        _define(derivative, slopes[..., :-1], np.ones(1), [(np.ones(1), sums)])
    if grid.r.ctype is ContinuousSet:
        grid.r.get_discretization_info().update(nfe=1, ncp=count, scheme="JACOBI-RADAU")


def record_elements(grid: Grid, mesh: Mesh) -> None:
    """Note in the sets how they are discretised, as Pyomo does."""
    for axis, scheme, count in ((grid.t, RADAU, mesh.order.time), (grid.z, LEGENDRE, mesh.order.bed)):
        edges = list(axis)[:: count + (scheme == LEGENDRE)]
        axis.get_finite_elements()[:] = edges
        axis.get_discretization_info().update(nfe=len(edges) - 1, ncp=count, scheme=scheme)


def derivatives(block: pyo.Block, axis: Any) -> list[DerivativeVar]:
    """The derivatives along `axis` that are not discretised yet."""
    everyone = block.component_objects(DerivativeVar)
    return [each for each in everyone if any(wrt is axis for wrt in each.get_continuousset_list())]


def carried(block: pyo.Block, grid: Grid) -> ComponentMap:
    """Each state along the bed, and its `Carrier`. One that has no slope rests on the solid."""
    carriers = ComponentMap()
    for each in derivatives(block, grid.z):
        carriers[each.get_state_var()] = getattr(each, "carrier", Carrier.LIQUID)
    for each in derivatives(block, grid.t):
        if _axes(each, grid)[1] is not None:
            carriers.setdefault(each.get_state_var(), Carrier.SOLID)
    return carriers


def table(variable: pyo.Var, grid: Grid) -> Array:
    """A variable's entries as an array [all its other indices, time, position, radius]."""
    sets = _sets(variable)
    entries = np.fromiter(map(variable.__getitem__, product(*sets)), object).reshape([len(each) for each in sets])
    axes = _axes(variable, grid)
    present = [axis for axis in axes if axis is not None]
    shape = [1 if axis is None else len(sets[axis]) for axis in axes]
    return np.moveaxis(entries, present, range(-len(present), 0)).reshape(-1, *shape)


def require_collocatable(block: pyo.Block, grid: Grid) -> None:
    for each in block.component_objects(DerivativeVar):
        wrt, (time, _, _) = each.get_continuousset_list(), _axes(each, grid)
        if any(axis is grid.t or axis is grid.z for axis in wrt) and (len(wrt) > 1 or time is None):
            raise InputError(
                f"{each.name} cannot be taken on elements that travel. They give first derivatives in time or along "
                "the bed, of a variable that is indexed by time. Give a first derivative a variable of its own."
            )


def _sets(variable: pyo.Var) -> list[Any]:
    return list(variable.index_set().subsets(expand_all_set_operators=False))


def _axes(variable: pyo.Var, grid: Grid) -> list[int | None]:
    """Which of a variable's sets are its time, position and radius."""
    place = {id(each): i for i, each in enumerate(_sets(variable))}
    return [place.get(id(a), place.get(id(b))) for a, b in ((grid.t, grid.times), (grid.z, grid.points), [grid.r] * 2)]


def _tables(derivative: DerivativeVar, grid: Grid) -> tuple[Array, Array]:
    return table(derivative, grid), table(derivative.get_state_var(), grid)


def _by_site(measure: Any, stages: int) -> Array:
    """Numbers or expressions [time, position, 1]."""
    return np.array(list(measure.values())).reshape(stages, -1, 1)


def _inner(entries: Array, mesh: Mesh) -> Array:
    """Without the edges of the elements along the bed."""
    has_edges = entries.shape[2] == (mesh.edges.shape[1] - 1) * (mesh.order.bed + 1) + 1
    return np.delete(entries, np.s_[:: mesh.order.bed + 1], axis=2) if has_edges else entries


def _in_time(states: Array, mesh: Mesh) -> Sums:
    """The change in one time element."""
    count = mesh.order.time
    element, stage = np.divmod(np.arange(states.shape[1] - 1), count)
    history = states[:, element[:, None] * count + np.arange(count + 1)]
    return Sums(np.moveaxis(history, 2, -1), in_time(count).slope[stage, None, None])


def _along_bed(states: Array, mesh: Mesh) -> Sums:
    """The change over one element, with the jumps at its edges."""
    count = mesh.order.bed
    traces, lifts = element_ends(count)
    weights = np.c_[lifts[0], along_bed(count).slope - lifts.T @ traces, lifts[1]]
    element, point = np.divmod(np.arange((mesh.edges.shape[1] - 1) * count), count)
    around = states[:, :, element[:, None] * (count + 1) + np.arange(count + 2)]
    return Sums(np.moveaxis(around, 3, -1), weights[point, None])


def _edge_rows(states: Array, mesh: Mesh, carrier: Carrier) -> Iterator[EqualityExpression]:
    """An edge's value is that of the element that it comes from. Where there is none, the model has a condition."""
    count, stages, traces = mesh.order.bed, mesh.order.time, element_ends(mesh.order.bed)[0]
    states = states[:, -(len(mesh.times) - 1) * stages :]
    for (time_element, edge), from_right in np.ndenumerate(mesh.from_right(carrier)):
        at = edge * (count + 1)
        first = at + 1 if from_right else at - count
        if 0 < first < states.shape[2]:
            during = states[:, time_element * stages : (time_element + 1) * stages]
            sums = Sums(np.moveaxis(during[:, :, first : first + count], 2, -1), traces[int(not from_right)])
            yield from map(EqualityExpression, zip(during[:, :, at].flat, sums.expressions(), strict=True))


def _define(derivative: DerivativeVar, entries: Array, span: Array, parts: list[tuple[Array, Sums]]) -> None:
    """entries × span = Σ factor × sums. That is one linear row, unless the mesh itself is among the variables."""
    if span.dtype == object or any(factor.dtype == object for factor, _ in parts):
        sides = [
            np.broadcast_to(factor, entries.shape).ravel() * np.fromiter(sums.expressions(), object)
            for factor, sums in parts
        ]
        rows = zip((entries * span).flat, sum(sides[1:], sides[0]), strict=True)
    else:
        weights = [np.broadcast_to(w * (factor / span)[..., None], terms.shape) for factor, (terms, w) in parts]
        joined = Sums(np.concatenate([sums.terms for _, sums in parts], axis=-1), np.concatenate(weights, axis=-1))
        rows = zip(entries.flat, joined.expressions(), strict=True)
    _add(derivative, f"{derivative.local_name}_disc_eq", map(EqualityExpression, rows))
    derivative.parent_block().reclassify_component_type(derivative, pyo.Var)


def _add(beside: pyo.Var, name: str, rows: Iterator[EqualityExpression]) -> None:
    equations = list(rows)
    beside.parent_block().add_component(name, pyo.Constraint(range(len(equations)), rule=lambda _, i: equations[i]))
