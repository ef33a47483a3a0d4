"""What a user may add to a sizing model, and what would silently give a wrong bed."""

from collections.abc import Iterator
from math import isclose
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.units_container import UnitsError
from pyomo.core.expr import identify_variables
from pyomo.util.check_units import assert_units_consistent

from sorbed.common.errors import InputError
from sorbed.solvers.ipopt import require_continuous, require_supported
from sorbed.studies.sizing.conflicts import users_constraints


def check_edits(model: pyo.ConcreteModel) -> None:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError("The model needs one active objective. Call model.objective.deactivate() to use another.")
    require_supported(model)  # the solver would refuse too, but only once the column is taken down for a new start
    columns = [cycle.block.cycle for cycle in model.sizing.cycles]
    for row in users_constraints(model) + objectives:
        require_continuous(identify_variables(row.expr, include_fixed=False))
        _require_lasting_variables(row, columns)
        if row is not model.objective or (row.expr is not model.annual_cost and row.expr is not model.volume):
            _require_converted_units(row)


def _require_lasting_variables(row: Any, columns: list[Any]) -> None:
    for variable in identify_variables(row.expr):
        owner = variable.parent_block()
        while owner is not None and not any(owner is each for each in columns):
            owner = owner.parent_block()
        if owner is not None:
            raise InputError(
                f"{row.name} uses {variable.name}, which is replaced when the mesh is refined. "
                "Use height, diameter, service_time, volume, pressure_drop, annual_cost or inputs."
            )


def _require_converted_units(row: Any) -> None:
    """Pyomo solves `height <= 10 * ft` as 10 m. A bare number is taken as SI, and so may stay."""
    if foreign := [unit for unit in dict.fromkeys(_units_in(row.expr)) if not _is_si(unit)]:
        try:
            assert_units_consistent(row)
        except UnitsError:
            raise InputError(
                f"{row.name} mixes {', '.join(foreign)} with the model's SI units, and Pyomo does not convert them. "
                "Use SI, or convert, as in pyo.units.convert(10 * pyo.units.ft, to_units=pyo.units.m)."
            ) from None


def _units_in(node: Any) -> Iterator[str]:
    if getattr(node, "is_expression_type", bool)():
        for each in node.args:
            yield from _units_in(each)
    elif (unit := pyo.units.get_units(node)) is not None:
        yield str(unit)


def _is_si(unit: str) -> bool:
    return isclose(pyo.units.pint_registry.Quantity(1.0, unit).to_base_units().magnitude, 1.0)
