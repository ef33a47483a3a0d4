"""A Pyomo block as it was read: what stays the same from solve to solve, and how to read what does not."""

from collections.abc import Callable
from functools import cached_property
from itertools import chain
from operator import is_
from typing import Any

import numpy as np
from pyomo.common.numeric_types import native_types
from pyomo.core import Constraint, Reals, value
from pyomo.core.expr import EqualityExpression
from pyomo.dae import DerivativeVar

from sorbed.common.errors import InputError
from sorbed.solvers.ipopt.guards import holding_ctrl_c, roomy
from sorbed.solvers.ipopt.model_reader import ModelReader
from sorbed.solvers.ipopt.rows import Indices, Rows, Vector
from sorbed.solvers.ipopt.screening import objective_of
from sorbed.solvers.members import all_members


class Unsuitable(Exception):
    """The problem lacks the structure that the bordered linear solver relies on."""


class Problem:
    """The active constraints of a block, as rows in that order, and then its objective as one more row."""

    def __init__(self, block: Any) -> None:
        self.constraints, self.objective = _active(block)
        self._expressions = self._current_expressions()
        self.reader = reader = ModelReader(len(self.constraints) + 1)
        relations = self._expressions[: len(self.constraints)]
        self.inequalities = [row for row, each in enumerate(relations) if type(each) is not EqualityExpression]
        with roomy():
            sides = list(chain.from_iterable(map(_sides, self.constraints, relations)))
            reader.add(sides, np.arange(len(relations)).repeat(2), np.tile([1.0, -1.0], len(relations)))
            reader.add([0 if self.objective is None else self.objective.expr], np.array([len(relations)]), np.ones(1))
        self.variables = reader.variables
        self._numbers = np.array(reader.numbers, dtype=float)
        self.linear = reader.linear()

    def _current_expressions(self) -> list[Any]:
        return [each.expr for each in (*self.constraints, self.objective) if each is not None]

    def describes(self, block: Any) -> bool:
        """Whether only values, Params and bounds have changed since it was read. Expression nodes are immutable."""
        constraints, objective = _active(block)
        return (
            objective is self.objective
            and len(constraints) == len(self.constraints)
            and all(map(is_, constraints, self.constraints))
            and all(map(is_, self._current_expressions(), self._expressions))
            and all(named.expr is body for named, body in self.reader.constants.named)
            and all(variable.fixed for variable in self.reader.constants.fixed)
            and not any(variable.fixed for variable in self.variables)
        )

    def point(self) -> Vector:
        """The free variables' values. As in the AMPL protocol, one without a value starts at zero."""
        return np.array([variable.value or 0.0 for variable in self.variables], dtype=float)

    def parameters(self) -> Vector:
        for variable in self.reader.constants.fixed:
            if variable.value is None:
                raise InputError(f"The variable {variable.name} is fixed but has no value.")
        numbers = self._numbers.copy()
        numbers[list(self.reader.changing)] = [_number(leaf) for leaf in self.reader.changing.values()]
        return numbers

    def variable_bounds(self) -> tuple[Vector, Vector]:
        # Var.bounds is slow, and most variables of a collocated model have none.
        bounded = {
            column: each.bounds
            for column, each in enumerate(self.variables)
            if not (each._lb is None and each._ub is None and each._domain is Reals)
        }
        return _fill_bounds(len(self.variables), np.inf, bounded)

    def row_bounds(self) -> tuple[Vector, Vector]:
        bounded = {row: (self.constraints[row].lb, self.constraints[row].ub) for row in self.inequalities}
        return _fill_bounds(len(self.constraints), 0.0, bounded)

    @cached_property
    def _families(self) -> tuple["_Families", "_Families"]:
        return _Families(self.variables), _Families(self.constraints)

    @cached_property
    def siblings(self) -> tuple[Vector, Vector]:
        """How many others share each variable's component, and each constraint's."""
        variables, constraints = self._families
        return variables.each(len) - 1, constraints.each(len) - 1

    @cached_property
    def definitions(self) -> tuple[Indices, Indices, Vector]:
        """Each derivative that one linear discretisation equation gives: its row, column and coefficient there."""
        variables, constraints = self._families
        derivatives = np.flatnonzero(variables.each(lambda owner: isinstance(owner, DerivativeVar)))
        eligible = np.append(constraints.each(lambda owner: owner.local_name.endswith("_disc_eq")), 0)
        eligible[self.inequalities] = eligible[self.all_rows.term_rows] = 0
        found = self.linear[np.flatnonzero(eligible)][:, derivatives].tocoo()
        rows, columns, coefficients = np.flatnonzero(eligible)[found.row], derivatives[found.col], found.data
        alone = (np.bincount(rows)[rows] == 1) & (np.bincount(columns)[columns] == 1)
        return rows[alone], columns[alone], coefficients[alone]

    @cached_property
    def owners(self) -> list[Any]:
        """The blocks that hold the variables, rows and objective, and those above them, innermost first."""
        components = [owner for family in self._families for owner in family.owners]
        components += [] if self.objective is None else [self.objective]
        depths: dict[Any, int] = {}
        for component in components:
            line = [component.parent_block()]
            while line[-1] is not None:
                line.append(line[-1].parent_block())
            depths.update({block: depth for depth, block in enumerate(reversed(line[:-1]))})
        return sorted(depths, key=depths.__getitem__, reverse=True)

    @cached_property
    def all_rows(self) -> Rows:
        with roomy(), holding_ctrl_c():
            return Rows(len(self.constraints) + 1, len(self.variables), self.linear, self.reader.terms)


class _Families:
    """The components that a list of variables or constraints belong to."""

    def __init__(self, members: list[Any]) -> None:
        owners = [each.parent_component() for each in members]
        _, first, self._which = np.unique(list(map(id, owners)), return_index=True, return_inverse=True)
        self.owners = [owners[index] for index in first]

    def each(self, measure: Callable[[Any], float]) -> Vector:
        """A measure of each member's component."""
        return np.array([measure(owner) for owner in self.owners], dtype=float)[self._which]


def _active(block: Any) -> tuple[list[Any], Any]:
    return all_members(block, Constraint, active=True), objective_of(block)


def _sides(constraint: Any, relation: Any) -> tuple[Any, Any]:
    """A row is the first less the second. Pyomo's choice of an equality's body sets the sign of its dual."""
    if type(relation) is not EqualityExpression:
        return constraint.body, 0
    left, right = relation.args
    return (right, left) if not _may_vary(left) and _may_vary(right) else (left, right)


def _may_vary(node: Any) -> bool:
    return node.__class__ not in native_types and node.is_potentially_variable()


def _number(leaf: Any) -> float:
    """A value, or NaN if there is none in the reals: that may be in the branch of an Expr_if that is not taken."""
    try:
        number = value(leaf, exception=False)
    except (ArithmeticError, ValueError):
        return np.nan
    if number is None and not leaf.is_expression_type():
        raise InputError(f"The parameter {leaf.name} has no value.")
    return np.nan if number is None or isinstance(number, complex) else number


def _fill_bounds(size: int, default: float, given: dict[int, tuple[Any, Any]]) -> tuple[Vector, Vector]:
    lower, upper = np.full(size, -default), np.full(size, default)
    lower[list(given)] = [-np.inf if low is None else low for low, _ in given.values()]
    upper[list(given)] = [np.inf if high is None else high for _, high in given.values()]
    return lower, upper
