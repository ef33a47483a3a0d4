"""Compiled values and derivatives, against Pyomo's own evaluation and finite differences."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pytest import approx

from sorbed.solvers.ipopt import get_solver, linearise
from sorbed.solvers.ipopt.problem import Problem
from sorbed.solvers.ipopt.program import Program, Reduction

STEPS = [
    lambda m, a, b: a + b,
    lambda m, a, b: a - 2.5 * b,
    lambda m, a, b: -a * b,
    lambda m, a, b: a / (2 + b**2),
    lambda m, a, b: (1 + a * a) ** pyo.sin(b),
    lambda m, a, b: (1 + a**2) ** m.p + (2 + b**2) ** 0.5,
    lambda m, a, b: pyo.exp(pyo.tanh(a)) * pyo.log(1 + b**2),
    lambda m, a, b: abs(a - 7.77) * pyo.atan(b),
    lambda m, a, b: pyo.Expr_if(m.x[0] >= 5, pyo.sqrt(m.x[0] + 5) * b, a),
    lambda m, a, b: pyo.Expr_if(pyo.inequality(0, m.x[1], 3), a * b, b),
    lambda m, a, b: MaxExpression((a, b + 0.123)) * MinExpression((a, 9.9)),
    lambda m, a, b: a * (m.x[0] - 2 * m.x[1] + 3 * m.x[2] + m.fixed + 1),
    lambda m, a, b: sum(pyo.cos(a + k) for k in range(10)) + m.p * m.x[2],
    lambda m, a, b: m.named.add(len(m.named), a * b),
]
programs = st.lists(st.tuples(st.sampled_from(STEPS), st.integers(1, 6), st.integers(1, 6)), min_size=1, max_size=6)


def slopes(function, x, step=1e-6):
    return np.array([(function(x + h) - function(x - h)) / (2 * step) for h in step * np.eye(len(x))]).T


@given(programs)
@settings(max_examples=60, deadline=None, derandomize=True)
def test_random_expressions(steps):
    m = pyo.ConcreteModel()
    m.x, m.fixed = pyo.Var(range(3), initialize={0: 0.31, 1: 0.73, 2: -0.59}), pyo.Var()
    m.fixed.fix(0.4)
    m.p, m.named = pyo.Param(initialize=0.7, mutable=True), pyo.Expression(pyo.Any)
    made = [1.3, m.p, m.fixed, *m.x.values()]
    for step, first, second in steps:
        made.append(step(m, made[-first], made[-second]))
    rows = [each * m.x[0] - m.x[1] for each in made[5:]]
    m.rows = pyo.Constraint(range(len(rows)), rule=lambda m, i: rows[i] == 0)
    m.objective = pyo.Objective(expr=made[-1] + m.x[0])

    problem = Problem(m)
    program = Program(problem, Reduction(np.zeros(0, bool), np.ones(len(problem.variables)), np.ones(len(rows)), 1.0))
    x, p, weights = problem.point(), problem.parameters(), np.linspace(1, 2, len(rows))

    def by_pyomo(point):
        for variable, number in zip(problem.variables, point, strict=True):
            variable.value = float(number)
        return np.array([pyo.value(each) for each in (m.objective, *rows)])

    def compiled_slopes(point):
        return np.vstack(
            [program.gradient(point, p), program.jacobian.pattern.matrix(program.slopes(point, p)).toarray()]
        )

    assert np.r_[program.objective(x, p), program.bodies(x, p)] == approx(by_pyomo(x))
    assert compiled_slopes(x) == approx(slopes(by_pyomo, x), rel=1e-5, abs=1e-6)
    curvature = slopes(lambda point: np.r_[3, weights] @ compiled_slopes(point), x)
    hessian = program.hessian.pattern.matrix(program.curvatures(x, p, [3], weights))
    assert hessian.toarray() == approx(np.triu(curvature), rel=1e-5, abs=1e-5)


def test_linearise_gives_the_equalities_only():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=2), pyo.Var(initialize=3)
    m.first = pyo.Constraint(expr=m.x * m.y**2 == 1)
    m.limit = pyo.Constraint(expr=m.x <= 5)
    m.second = pyo.Constraint(expr=4 * m.x == m.y)
    for solver in (None, get_solver("embedded")):
        jacobian, rows, variables = linearise(m, solver=solver)
        assert [each.name for each in rows + variables] == ["first", "second", "x", "y"]
        assert jacobian.toarray().tolist() == [[9, 12], [4, -1]]


def one_variable(start):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=start)
    return m


@pytest.mark.parametrize("named", [False, True])
def test_shared_subexpressions_do_not_blow_up(named):
    m = one_variable(1)
    m.named, twice = pyo.Expression(pyo.Any), m.x
    for _ in range(60):  # 2⁶⁰ nodes if written out
        halves = [0.5 * twice**1.0000, twice / 2]
        if named:
            halves = [m.named.add(len(m.named), half) for half in halves]
        twice = pyo.sqrt(4 * halves[0] * halves[1])
    m.row = pyo.Constraint(expr=twice == 2)
    assert linearise(m)[0].toarray() == approx(np.array([[1]]))


def test_deep_nesting():
    m = one_variable(1)
    power = m.x
    for _ in range(2999):
        power = power * m.x
    m.row = pyo.Constraint(expr=power == 1)
    assert linearise(m)[0].toarray() == approx(np.array([[3000]]))


def test_the_branch_not_taken_may_be_undefined(embedded):
    m = one_variable(-1)
    m.objective = pyo.Objective(expr=pyo.Expr_if(m.x >= 0, pyo.sqrt(m.x) + 9, (m.x + 3) ** 2))
    pyo.assert_optimal_termination(embedded.solve(m))
    assert m.x.value == approx(-3)


def test_a_parameter_may_make_a_power_linear(embedded):
    m = one_variable(0)
    m.n = pyo.Param(initialize=1, mutable=True)
    m.objective = pyo.Objective(expr=(m.x ** (1 / m.n) - 2) ** 2)
    pyo.assert_optimal_termination(embedded.solve(m))
    assert m.x.value == approx(2)
