"""How tall and wide should the bed be?"""

import time
from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sorbed.common.errors import InputError, UnverifiedError
from sorbed.common.garbage import seldom_collecting
from sorbed.common.progress import TimeLimitError
from sorbed.data.case.case import Case
from sorbed.models.equilibrium import require_clean_start
from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.simulations import NEAR
from sorbed.solvers.optimisation.verified_solve import NoOptimumError, Verified, solve_verified
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.verification.checks import GRID_TOLERANCE
from sorbed.studies.simulation.fouling import floor_within_the_duty
from sorbed.studies.simulation.record import Record, nlp_summary, run_record
from sorbed.studies.simulation.simulate import against_one_bed, verified_life
from sorbed.studies.sizing.conflicts import raise_if_conflicting, slack, users_constraints
from sorbed.studies.sizing.edits import check_edits
from sorbed.studies.sizing.savings import ACTIVE, limit_entries
from sorbed.studies.sizing.sizing_model import LARGEST, SERVICE_TIME, SMALLEST, add_cycle, declare, start


@seldom_collecting()
def size(case: Case, *, solver: str = "auto") -> Record:
    began = time.perf_counter()
    model = None
    try:
        record = solve(model := sizing_model(case, solver=solver), solver=solver)
    except UnverifiedError as error:
        advice = _nearest(model) if model is not None and not isinstance(error, TimeLimitError) else []
        raise type(error)(" ".join([str(error), *floor_within_the_duty(case), *advice])) from None
    record["solver"]["seconds"] = time.perf_counter() - began
    return record


@seldom_collecting()
def sizing_model(case: Case, *, solver: str = "auto", units: bool = False) -> pyo.ConcreteModel:
    """The NLP, collocated and initialised."""
    model = declare(case, units=units)
    require_clean_start(case)
    add_cycle(model, model, case, model.sizing.numbers)
    start(model, model.sizing.solver(solver))
    model.sizing.own_rows = {each.local_name for each in model.component_objects(descend_into=False)}
    return model


@seldom_collecting()
def solve(model: pyo.ConcreteModel, *, solver: str = "auto") -> Record:
    """Solve and verify a model from `sizing_model`. It may be edited, and solved again."""
    began = time.perf_counter()
    if not hasattr(model, "sizing"):
        raise InputError("Expected a model from sorbed.sizing_model(case).")
    check_edits(model)
    ipopt = model.sizing.solver(solver)
    if _far_from_start(model):
        start(model, ipopt)
    verified = optimum(model, ipopt)
    record = design_record(model, model.sizing.cycles[0], verified)
    record = against_one_bed(record, *model.sizing.cycles[0].outcome)
    record["solver"] = nlp_summary(model, ipopt, verified) | {"seconds": time.perf_counter() - began}
    return record


def optimum(model: pyo.ConcreteModel, ipopt: Any) -> Verified:
    """Solve and verify, or say which limits conflict."""
    cycles = model.sizing.cycles
    if not model.sizing.conflicted:
        try:
            verified = solve_verified(model, cycles, ipopt)
        except NoOptimumError:
            model.sizing.conflicted = True
    if model.sizing.conflicted:
        raise_if_conflicting(model, ipopt)
        model.sizing.conflicted = False
        verified = solve_verified(model, cycles, ipopt)
    if not _bounded(model):
        raise UnverifiedError("Nothing bounds the bed's size or shape. Add a limit on its height or diameter.")
    return verified


def design_record(model: pyo.ConcreteModel, cycle: ServiceCycle, verified: Verified) -> Record:
    """The record of a solved model, with the curve of one of its cycles."""
    (fine, lasts), checks = cycle.outcome, max(verified.checks, key=lambda each: each.worst)
    design = fine.bed.case.design
    assert design is not None
    doubts: list[str] = []
    if lasts == inf:
        lasts = model.service_time.value
    if cycle.at_least and (1 + GRID_TOLERANCE) * lasts < fine.service_time * fine.bed.duration < inf:
        lasts, doubts = _outlasting(fine.bed, lasts)
    interval = model.change_interval.value
    if longest := model.sizing.limits.get((SERVICE_TIME, "max")):
        interval = min(lasts / (1 + model.sizing.margin), longest.bound)
    record: Record = {"command": "size"} | run_record(
        fine, checks, whole=False, lasts=lasts, change_interval=interval, margin=bool(model.sizing.margin)
    )
    limits = limit_entries(model, cycle)
    duty = () if longest else (SERVICE_TIME,)
    given = {*duty, *(each.key for each in fine.bed.outlet_limits)}
    shaping = [each["key"] for each in limits if each["active"] and each["key"] not in given]
    shaping += [row.name for row in users_constraints(model) if not row.equality and slack(row) < ACTIVE]
    goal = next(model.component_data_objects(pyo.Objective, active=True)).expr
    record["design"] = {
        "objective": "cost" if goal is model.annual_cost else "volume" if goal is model.volume else "custom",
        "service_time_s": design.service_time[0],
        "active_limits": list(dict.fromkeys(shaping)),
        "limits": limits,
    }
    ignored = ignored_keys(fine.bed.case)
    record["inputs"] = [row for row in record["inputs"] if row["key"] not in ignored]
    record["warnings"] += doubts + ignored_warning(fine.bed.case)
    record["warnings"] += _set_by_a_roll_up(fine.bed, {each["key"] for each in limits if each["active"]})
    if cycle.blunt and not model.diameter.fixed:
        record["warnings"].append(
            "The bed is verified, but its shape may not be the cheapest: the optimiser could not follow its fronts, "
            "and worked on a mesh that smears them. Compare shapes by fixing design.height_to_diameter."
        )
    if fine.cycles and lasts > 1.02 * model.service_time.value:
        record["warnings"].append(
            "The beds are verified, but may not be the smallest that serve: their shortest interval leaps with their "
            "size, as where a peak of the feed is just held."
        )
    if (cycle.at_least or fine.cycles) and not duty:
        record["warnings"].append(
            "With a varying feed the bed is verified, but the chosen interval may not be the cheapest. "
            "Compare intervals with `sorbed pareto`."
        )
    if fine.service_time == inf:
        record["limiting_solute"] = None
        record["warnings"].append("No limit is ever reached. The service time shown is the one that was asked for.")
    return record


def _nearest(model: pyo.ConcreteModel) -> list[str]:
    """A simulation needs no optimiser, and is verified by itself."""
    if (run := model.sizing.cycles[0].runs.reference) is None or not _bounded(model):
        return []
    return [f"To find a bed by trial, simulate some from {run.bed.height:.3g} m high by {run.bed.diameter:.3g} m wide."]


def _bounded(model: pyo.ConcreteModel) -> bool:
    return all(1.01 * SMALLEST < each.value < 0.99 * LARGEST for each in (model.height, model.diameter))


def _set_by_a_roll_up(bed: Bed, active: set[str]) -> list[str]:
    """A small bed's peak is low and a large one's is late, so the beds that serve fall into two sets."""
    at_feed = zip(bed.outlet_limits, bed.shares(np.ones(len(bed.feed))), strict=True)
    return [
        f"{limit.key} lies above the feed, and is reached only by a roll-up. The bed is verified, but may not be the "
        "cheapest: a much smaller one may keep that peak under the limit. Simulate some."
        for limit, share in at_feed
        if share <= 1 and limit.key in active
    ]


def _outlasting(bed: Bed, asked: float) -> tuple[float, list[str]]:
    """How long a bed lasts, and any warning. Its cycle's check shows only that it lasts as long as asked."""
    lasts = verified_life(bed)
    if (1 - GRID_TOLERANCE) * asked < lasts < inf:
        return max(lasts, asked), []
    return asked, ["The bed lasts at least the service time shown. How much longer could not be verified."]


def ignored_keys(case: Case) -> list[str]:
    return [key for key in ("bed.height", "bed.diameter") if key in case.given]


def ignored_warning(case: Case) -> list[str]:
    ignored = " and ".join(ignored_keys(case))
    return [f"Sizing ignores {ignored}. Bound the bed under [design] instead."] if ignored else []


def _far_from_start(model: pyo.ConcreteModel) -> bool:
    """Whether edits have put the optimum beyond the reach of the present mesh and values."""
    goal = next(model.component_data_objects(pyo.Objective, active=True)).expr
    changed, model.sizing.goal = goal is not model.sizing.goal, goal
    broken = any(slack(row) < -NEAR for row in users_constraints(model))
    return changed or broken or any(cycle.runs.moved() for cycle in model.sizing.cycles)
