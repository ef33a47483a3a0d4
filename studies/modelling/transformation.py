"""Sorbed's travelling mesh, as the Pyomo transformation "sorbed.collocation"."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.dae import Integral
from pyomo.dae.misc import expand_components

from sorbed.common.errors import InputError
from sorbed.models.grid import Grid
from sorbed.solvers.discretisation.collocation import collocate, record_elements, require_collocatable
from sorbed.solvers.discretisation.polynomials import Array, in_time
from sorbed.solvers.discretisation.profile import sample_positions
from sorbed.solvers.members import all_members
from sorbed.solvers.optimisation.coarse_mesh import coarsen
from sorbed.solvers.optimisation.collocated_bed import load_column, mesh_of
from sorbed.solvers.optimisation.mesh_choice import FEW_KNOTS
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.verification.checks import GRID_TOLERANCE
from sorbed.studies.modelling.initial_guess import simulated

NAME = "sorbed.collocation"
OUTLET_TOLERANCE = 0.01  # of the outlet, or of a low limit that it is under
_LOG = logging.getLogger(NAME)


@pyo.TransformationFactory.register(NAME, doc="Collocate beds on elements that travel with their fronts")
class TravellingCollocation(pyo.Transformation):
    """Discretises every bed in a model, and with it any other derivative on the bed's sets.

    The grid of a `Mesh` keeps that mesh. A `column_model` is simulated at its present size. It gets the smallest mesh
    that reproduces the simulation's outlet, and its variables get their values on that mesh.
    """

    def _apply_to(self, model: Any, **options: Any) -> None:
        if options:
            raise InputError(f'"{NAME}" chooses its own mesh, and takes no {", ".join(options)}.')
        grids = [block for block in model.block_data_objects(active=True) if isinstance(block, Grid)]
        bare = [grid for grid in grids if not any(map(_discretised, (grid.t, grid.z, grid.r)))]
        if not bare or any(not (grid in bare or grid.scheme) for grid in grids):
            raise InputError(f'"{NAME}" needs a bed of which no set is discretised yet, as column_model gives it.')
        if (integral := next(model.component_objects(Integral), None)) is not None:
            raise InputError(f"{integral.name} would sum trapezoids over long elements. Write it as a DerivativeVar.")
        for grid in bare:
            require_collocatable(model, grid)
        for grid in bare:
            if grid.own_scheme:
                collocate(model, grid, grid.mesh)
            else:
                _discretise(model, grid.parent_block())


def _discretised(axis: Any) -> bool:
    return hasattr(axis, "get_discretization_info") and "scheme" in axis.get_discretization_info()


def _discretise(model: Any, m: Any) -> None:
    """`m` is a column model within `model`. Times that the user added to `t` become edges of time elements."""
    if len(m.z) > 2 or len(m.r) > 2:
        raise InputError(f'"{NAME}" places the points of {m.z.name} and {m.r.name} itself. Add none to them.')
    run = _coarse_run(simulated(m, 1), list(m.t)[1:-1])
    mesh = mesh_of(run.vessels[0])
    times = mesh.times.tolist()
    for t in m.t:
        times[np.abs(mesh.times - t).argmin()] = t
    mesh = replace(mesh, times=np.array(times))
    with PauseGC():
        mesh.place(m.grid, times, np.linspace(0, 1, mesh.edges.shape[1]).tolist())
        record_elements(m.grid, mesh)
        expand_components(model)
        collocate(model, m.grid, mesh)
    for variable in all_members(m.column, pyo.Var):
        variable.set_value(None)  # so that none passes for a result where the mesh has no equation
    load_column(m.column, run.point_model, run.vessels[0])
    shares = np.r_[0.0, in_time(mesh.order.time).nodes]
    for k, (before, after) in enumerate(zip(mesh.edges, mesh.edges[1:], strict=False)):
        for t, share in zip(list(m.t)[k * mesh.order.time :], shares, strict=False):
            for z, depth in zip(m.z, sample_positions(before + share * (after - before), mesh.order.bed), strict=True):
                m.depth[t, z] = float(depth)


def _coarse_run(reference: Run, stops: list[float]) -> Run:
    scale = np.minimum(reference.bed.limits, 0.1)

    def levels(outlet: Array) -> Array:
        return np.arcsinh(outlet / scale)

    def error(trial: Run) -> float:
        """At its collocation points. A sharp front may be as early or late as a service time may."""
        times = trial.stage_times
        shifted = times[:, None] * (1 + GRID_TOLERANCE * np.array([-1, 0, 1]))
        wanted = levels(reference.outlet(np.minimum(shifted, reference.times[-1]).ravel())).reshape(len(times), 3, -1)
        found = levels(trial.outlet(times))
        return float(np.abs(found - np.clip(found, wanted.min(axis=1), wanted.max(axis=1))).max() / OUTLET_TOLERANCE)

    knots = list(reference.bed.schedule.knots)
    run = coarsen(reference, 1.0, error, [*stops, *(knots if len(knots) < FEW_KNOTS else [])])
    if (excess := error(run)) >= 1:
        _LOG.warning("The best mesh, of %s, is up to %.0f %% off a finer simulation's outlet.", run, excess)
    return run
