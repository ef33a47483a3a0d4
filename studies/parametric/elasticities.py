"""The derivatives of a verified result by its inputs, from the solved NLP."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from sorbed.common.errors import UnverifiedError
from sorbed.data.case.case import Case
from sorbed.solvers.discretisation.polynomials import Array
from sorbed.solvers.ipopt import get_solver
from sorbed.solvers.optimisation.coarse_mesh import NoMeshError
from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.derivatives import elasticities
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.optimisation.varying_cycle import service_cycle
from sorbed.solvers.optimisation.verified_solve import NEAR_START, optimise, solve_verified
from sorbed.studies.simulation.simulate import bed_of, changes_in_succession, verified_run
from sorbed.studies.sizing.savings import ACTIVE
from sorbed.studies.sizing.size import sizing_model, solve
from sorbed.studies.sizing.sizing_model import SERVICE_TIME

OF_DESIGN = ("annual_usd", "volume_m3", "height_m", "diameter_m")
OF_BED = ("service_time_s",)


def design_slopes(case: Case, keys: list[str], route: str) -> tuple[dict[str, Any], Array]:
    """The optimum's record, and the elasticities [output, key] of `OF_DESIGN`."""
    _require_one_cycle(case)
    model = sizing_model(case, solver=route)
    record = solve(model, solver=route)
    cycle, solver = model.sizing.cycles[0], get_solver(route)
    inputs = [model.inputs[key] for key in keys]
    _discretise_with_free(inputs, model, cycle, solver)
    rows = [*model.design_limits.values(), model.lasts, *cycle.block.cycle.within_limit.values()]
    binding = [row for row in rows if row.active and (row.equality or row.slack() < ACTIVE)]
    design = [
        model.height,
        model.diameter,
        model.change_interval,
        *([] if cycle.outlet.pinned else [model.service_time]),
    ]
    outputs = [model.annual_cost, model.volume, model.height, model.diameter]
    slopes = _elasticities(model, outputs, design, inputs, binding)
    if cycle.at_least:  # the feed's history is built on the mesh for one length of run, so that length cannot move
        slopes[:, [key == SERVICE_TIME or SERVICE_TIME not in model.inputs for key in keys]] = np.nan
    return record, slopes


def bed_slopes(case: Case, keys: list[str], route: str) -> Array:
    """The elasticities [1, key] of the service time, which must be finite and above zero."""
    _require_one_cycle(case)
    bed, numbers, solver = bed_of(case), case.numbers(), get_solver(route)
    run = verified_run(bed, whole=False)[0]
    model = pyo.ConcreteModel()
    model.inputs = pyo.Var(list(numbers), initialize=numbers)
    model.inputs.fix()
    model.service_time = pyo.Var(initialize=run.service_time * bed.duration)
    size = model.inputs["bed.height"], model.inputs["bed.diameter"], model.service_time
    cycle = service_cycle(model, DesignPoint(case, dict(model.inputs.items()), *size), may_blunt=False)
    inputs = [model.inputs[key] for key in keys]
    if not cycle.at_least:
        cycle.discretise(run)
        solve_verified(model, [cycle], solver)
        _discretise_with_free(inputs, model, cycle, solver)
        return _elasticities(model, [model.service_time], [], inputs, [])
    # A varying feed is built on the mesh for one length of run. So hold the time, and see how the outlet moves.
    model.service_time.fix()
    cycle.runs.reference = run
    _discretise_with_free(inputs, model, cycle, solver, limited=False)
    share = cycle.block.cycle.share_of_limit[bed.outlet_limits[run.limiting].label, cycle.outlet.last]
    rise = run.rise_time(run.limiting, run.service_time) / run.service_time
    return -_elasticities(model, [share], [], inputs, []) * rise


def _require_one_cycle(case: Case) -> None:
    if changes_in_succession(case):
        raise UnverifiedError("Beds in series on a feed that varies have no one cycle to differentiate.")


def _discretise_with_free(
    inputs: list[Any], model: Any, cycle: ServiceCycle, solver: Any, *, limited: bool = True
) -> None:
    """Build the column again with these inputs as variables, which keeps its rows short, and solve it."""
    for each in inputs:
        each.unfix()
    cycle.discretise()
    if cycle.blunt:
        raise NoMeshError
    for each in inputs:
        each.fix()
    if not limited:
        cycle.block.cycle.within_limit.deactivate()
        cycle.block.cycle.breakpoint.deactivate()
    optimise(model, solver, **NEAR_START | {"tol": 1e-9})


def _elasticities(model: Any, outputs: list[Any], design: list[Any], inputs: list[Any], binding: list[Any]) -> Array:
    for each in inputs:
        each.unfix()
    return elasticities(model, outputs, design, inputs, binding, get_solver("embedded"))
