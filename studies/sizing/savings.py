"""Each limit of a solved sizing model, and what relaxing it would save."""

from math import sqrt
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import differentiate

from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.outlet_limits import TOE
from sorbed.studies.simulation.record import Record
from sorbed.studies.sizing.sizing_model import SERVICE_TIME, multiplier, row_of

ACTIVE = 1e-4  # the relative slack under which a limit binds
Side = tuple[str, str]  # a key, and "min" or "max"


def limit_entries(model: pyo.ConcreteModel, cycle: ServiceCycle) -> list[Record]:
    limits = {which: each for which, each in model.sizing.limits.items() if row_of(model, *which).active}
    values = {which: pyo.value(each.value) for which, each in limits.items()}
    if (duty := (SERVICE_TIME, "min")) in limits and row_of(model, *duty).equality:
        values[duty] = cycle.block.service_time.value / (1 + model.sizing.margin)
    active = [which for which, each in limits.items() if abs(values[which] / pyo.value(each.bound) - 1) < ACTIVE]
    savings: dict[Side, float | None] = {**_savings(model, active)}
    if cycle.at_least:  # the NLP's feed is laid out in shares of the service time, and would stretch with it
        savings |= {which: None for which in active if which[0] == SERVICE_TIME}
    entries = [
        _entry(which, pyo.value(each.bound), values[which], each.unit, which in active, savings.get(which))
        for which, each in limits.items()
    ]
    sense = int(next(model.component_data_objects(pyo.Objective, active=True)).sense)
    for limit in cycle.point.base.limits:
        rows, (bound, unit) = cycle.outlet.rows(limit.label), limit.bound(cycle.point.numbers)
        bound, binds = pyo.value(bound), min(row.slack() for row in rows) < ACTIVE
        saving = -sense * sum(model.dual.get(row, 0.0) for row in rows) * TOE / sqrt(1 + TOE**2)
        value = bound * max(0.0, cycle.outlet.highest_share(limit.label))
        entries.append(_entry((limit.key, "max"), bound, value, unit, binds, saving))
    unknown = {"saving_per_percent": None}  # a blunt mesh does not know how wide a front is
    return [each | unknown if cycle.blunt and each["active"] else each for each in entries]


def _entry(which: Side, bound: float, value: float, unit: str, active: bool, saving: float | None) -> Record:
    numbers = {"bound": bound, "value": value, "unit": unit}
    per_percent = 0.0 if not active else None if saving is None else saving / 100
    return {"key": which[0], "side": which[1], **numbers, "active": bool(active), "saving_per_percent": per_percent}


def _savings(model: pyo.ConcreteModel, active: list[Side]) -> dict[Side, float]:
    """Where binding limits repeat or oppose one another, many sets of multipliers are valid, and IPOPT's may be huge.

    Relaxing one limit alone saves the least that its multiplier can be.
    """
    found = {which: multiplier(model, *which) for which in active}
    shaping = [which for which in active if which[0] != SERVICE_TIME]
    size = [each for each in (model.height, model.diameter) if not each.fixed]
    slopes = (
        np.array([_slopes(model.sizing.limits[which].use, size) for which in shaping])
        .reshape(len(shaping), len(size))
        .T
    )
    if not size or not shaping or np.linalg.matrix_rank(slopes, tol=1e-6) == len(shaping):
        return found
    from scipy.optimize import linprog

    pull = slopes @ [max(found[which], 0.0) for which in shaping]
    scale = np.abs(pull).max() or 1.0
    for which, alone in zip(shaping, np.eye(len(shaping)), strict=True):
        least = linprog(alone, A_eq=slopes, b_eq=pull / scale)
        found[which] = float(least.fun * scale) if least.success else 0.0
    return found


def _slopes(use: Any, size: list[Any]) -> list[float]:
    """d ln(use) / d ln(size)"""
    return [slope * each.value for slope, each in zip(differentiate(pyo.log(use), wrt_list=size), size, strict=True)]
