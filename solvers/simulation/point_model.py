"""Compile a bed's Pyomo.DAE equations, once, for use at every point of any mesh.

The blocks are built with one point in time and one along the bed. Their constraints there hold at
every other point too, so they become vector functions, as Pyomo's own Simulator does for an ODE.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import casadi as ca
import numpy as np
import pyomo.environ as pyo

from sorbed.models.column import Column
from sorbed.models.grid import Carrier
from sorbed.models.groups import Groups
from sorbed.solvers.discretisation.collocation import carried, collocate_particle, derivatives, table
from sorbed.solvers.discretisation.mesh import Mesh, Order
from sorbed.solvers.discretisation.polynomials import Array, in_particle
from sorbed.solvers.discretisation.profile import Profile
from sorbed.solvers.simulation.element_blocks import ElementBlocks
from sorbed.solvers.simulation.kernel import Kernel, Pattern
from sorbed.solvers.translation import Builder, operation

INLET, POINT, OUTLET = range(3)  # the positions of a bed of one point


class PointModel:
    """The equations at one point, in terms of its unknowns `u` and its states `y`.

    States are the variables with a derivative in time or along the bed. Unknowns are the variables
    that no constraint of the form `variable == expression` gives outright.
    """

    def __init__(self, groups: Groups, shells: int, smoothing: float, *, stirred: bool = False) -> None:
        """Nothing varies along a `stirred` vessel."""
        self.shells = shells
        self._addresses: dict[int, tuple[str, int, int]] = {}
        grid = Mesh(Order(1, 1, shells, smoothing), np.array([0.0, 1.0]), np.array([[0.0, 1.0]] * 2)).grid()
        self.column = column = Column(grid, groups)
        collocate_particle(column, grid)
        slopes, rates = derivatives(column, grid.z), derivatives(column, grid.t)
        carriers = carried(column, grid)

        def at(position: int, variables: Iterable[pyo.Var] = carriers, time: int = -1) -> list[Any]:
            return [entry for each in variables for entry in table(each, grid)[:, time, position].flat]

        self.states = at(POINT)
        self.carriers: list[Carrier] = [carriers[each] for each in carriers for _ in at(POINT, [each])]
        slot = {id(entry): i for i, entry in enumerate(self.states)}
        self.liquid = np.array([slot[id(entry)] for entry in at(POINT, [column.bulk.concentration])])
        self.amount = np.array([slot[id(each)] for each in at(POINT, [column.particle.amount])]).reshape(-1, shells)
        self.shares = in_particle(shells).weights

        # These two are taken within an element and at a point that travels with it.
        self.y_dt, self.y_dz, self.metrics = (ca.SX.sym("x", size) for size in (len(slot), len(slot), 4))
        pace, width, drift, age = (self.metrics[i] for i in range(4))
        along = self.y_dz * (not stirred)
        known: dict[int, Any] = {id(grid.age[1]): age}
        for changes, values in ((slopes, along / width), (rates, (self.y_dt - drift * along) / pace)):
            for change, state in zip(at(POINT, changes), at(POINT, map(_state, changes)), strict=True):
                known[id(change)] = values[slot[id(state)]]

        timed = list(map(_state, rates))
        start, inlet, outlet, inside = _split(column, at(POINT, timed, 0), at(INLET), at(OUTLET))
        self.start = np.zeros(len(slot))
        initial = {id(row.expr.args[0]): pyo.value(row.expr.args[1]) for row in start}
        for before, state in zip(at(POINT, timed, 0), at(POINT, timed), strict=True):
            self.start[slot[id(state)]] = initial[id(before)]
        self.inlet = self._end(inlet, at(INLET), Carrier.LIQUID, list(column.bulk.inlet.values()))
        self.outlet = self._end(outlet, at(OUTLET), Carrier.DISPERSION, [])
        self._compile(groups, inside, known, at(POINT, slopes + rates))

    def fresh(self, edges: Array, points: int) -> Profile:
        """A vessel at the start of its service."""
        guess = np.zeros((len(edges) - 1, points, len(self.unknowns)))
        guess[..., self.position[: len(self.amount)]] = self.start[self.amount]
        return Profile(edges, np.tile(self.start, (len(edges) - 1, points, 1)), guess)

    def address(self, variable: Any) -> tuple[str, int, int]:
        """A variable's component within a column, and its solute and shell there."""
        component = variable.parent_component()
        if id(variable) not in self._addresses:
            path = component.getname(fully_qualified=True, relative_to=self.column)
            for (solute, _, _, shell), entry in np.ndenumerate(table(component, self.column.grid)):
                self._addresses[id(entry)] = path, solute, shell
        return self._addresses[id(variable)]

    def _end(self, rows: list[Any], edge: list[Any], entering: Carrier, given: list[Any]) -> Array:
        """The matrix that gives an end's states from [their values just inside, what is given]."""
        translate = _Translator({})
        symbols = ca.vertcat(*map(translate, edge + given))
        matrix = ca.evalf(ca.jacobian(ca.vertcat(ca.SX(0, 1), *map(translate.residual, rows)), symbols)).full()
        wanted = np.flatnonzero([each is entering for each in self.carriers])
        result = np.eye(len(edge), symbols.numel())
        result[wanted] -= np.linalg.solve(matrix[:, wanted], matrix)
        return result

    def _compile(self, groups: Groups, rows: list[Any], known: dict[int, Any], changes: list[Any]) -> None:
        states, variables_in = set(map(id, self.states)), _Variables()
        positions = list(self.column.particle.position.values())
        translate, residuals, never = _Translator(known), [], {*known, *map(id, positions)}
        for row in rows:
            left, right = sorted(row.expr.args, key=lambda side: not _is_variable(side) or id(side) in never)
            explicit = _is_variable(left) and id(left) not in never
            if explicit and id(left) in states:  # a state's derivatives are taken from it, so it cannot use one
                explicit = known.keys().isdisjoint(variables_in(right))
            if explicit and id(left) not in translate.definitions:
                translate.definitions[id(left)] = right
            else:
                residuals.append(row)
        y = ca.vertcat(*map(translate, self.states))
        residual = ca.vertcat(*map(translate.residual, residuals))
        self.unknowns = list(translate.free)
        u = ca.vertcat(*map(translate, self.unknowns))
        slot = {id(each): i for i, each in enumerate(self.unknowns)}
        self.position = np.array([slot[id(each)] for each in positions]).reshape(-1, self.shells)
        arguments = [u, self.y_dt, self.y_dz, self.metrics]
        self.evaluate_states = Kernel([u, self.metrics], [y])
        self.evaluate_residuals = Kernel(arguments, [residual])
        both = ca.vertcat(y, residual)  # they share the isotherm's derivatives
        slopes = ca.vertsplit(ca.jacobian(both, u), [0, y.numel(), both.numel()])
        slopes += [ca.jacobian(residual, x) for x in (self.y_dt, self.y_dz)]
        self.evaluate_slopes = Kernel(arguments, [each.nz[:] for each in slopes])
        self.patterns = patterns = list(map(Pattern, slopes))
        self.blocks = cache(lambda stages, points: ElementBlocks(stages, points, *patterns))
        self.linear = ca.is_linear(both, u)
        outermost = groups.surface(self.column.grid.age[1], self.column.grid.scheme.smoothing, inside=False)
        point = outermost(positions[self.shells - 1 :: self.shells])
        held = [own.held(*pair) for own, *pair in zip(groups.of.values(), *point[:2], strict=True)]
        # The concentrations at a particle's surface, and the amounts that the equations take to go with them.
        self.evaluate_surface = Kernel(
            [u, self.metrics], [ca.vertcat(*map(translate, each)) for each in (point[0], held)]
        )
        self.variables = translate.variables + changes
        self.evaluate_variables = Kernel(arguments, [ca.vertcat(*map(translate, self.variables))])


def _state(derivative: Any) -> pyo.Var:
    return derivative.get_state_var()


def _is_variable(node: Any) -> bool:
    return not isinstance(node, float | int) and bool(node.is_variable_type())


def _split(column: Column, *places: list[Any]) -> list[list[Any]]:
    """The constraints that touch the variables of each place, and then all the others."""
    place_of = {id(variable): i for i, place in enumerate(places) for variable in place}
    rows: list[list[Any]] = [[] for _ in range(len(places) + 1)]
    variables_in = _Variables()
    for row in column.component_data_objects(pyo.Constraint, active=True):
        rows[min((place_of[each] for each in variables_in(row.expr) if each in place_of), default=-1)].append(row)
    return rows


class _Variables:
    """The ids of the variables in expressions that outlive it. Their rows share the isotherm, which is walked once."""

    def __init__(self) -> None:
        self._found: dict[int, frozenset[int]] = {}

    def __call__(self, node: Any) -> frozenset[int]:
        if isinstance(node, float | int):
            return frozenset()
        if id(node) not in self._found:
            parts = map(self, node.args) if node.is_expression_type() else [[id(node)] * node.is_variable_type()]
            self._found[id(node)] = frozenset().union(*parts)
        return self._found[id(node)]


class _Translator:
    """Translates Pyomo expressions to CasADi's. A variable that is neither known nor defined becomes a symbol."""

    def __init__(self, known: dict[int, Any]) -> None:
        self.done = dict(known)
        self.definitions: dict[int, Any] = {}
        self.free: list[Any] = []
        self.variables: list[Any] = []
        self._builder, self._alive = Builder(), list[Any]()

    def residual(self, row: Any) -> Any:
        left, right = row.expr.args
        return ca.SX.binary(ca.OP_SUB, self(left), self(right))

    def __call__(self, node: Any) -> Any:
        if isinstance(node, float | int):
            return node
        if id(node) not in self.done:
            self._alive.append(node)  # or another could take its id
            self.done[id(node)] = self._translate(node)
        return self.done[id(node)]

    def _translate(self, node: Any) -> Any:
        if node.is_variable_type() and not node.fixed:
            self.variables.append(node)
            if id(node) in self.definitions:
                return self(self.definitions[id(node)])
            self.free.append(node)
            return ca.SX.sym("u")
        if not node.is_expression_type():
            return pyo.value(node)
        token, arguments = operation(node)
        return self._builder.function(token)[1](*map(self, arguments))
