"""Both routes, on problems solved by hand."""

import math

import pyomo.environ as pyo
import pytest
from pyomo import dae
from pyomo.environ import TerminationCondition as Condition
from pytest import approx

from sorbed.common.errors import InputError
from sorbed.solvers.ipopt import iterations


def with_duals(m):
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    for side in "LU":
        m.add_component(f"ipopt_z{side}_out", pyo.Suffix(direction=pyo.Suffix.IMPORT))
        m.add_component(f"ipopt_z{side}_in", pyo.Suffix(direction=pyo.Suffix.EXPORT))
    return m


def held_apart(sign=1):
    """Σ x² with each x held from zero in its own way: each dual is 2 x × dx/d(bound)."""
    m = with_duals(pyo.ConcreteModel())
    x = m.x = pyo.Var(range(7), initialize=1)
    m.five = pyo.Param(initialize=5, mutable=True)
    x[0].setlb(1)
    x[1].setub(-2)
    m.floor = pyo.Constraint(expr=x[2] >= 3)
    m.ranged = pyo.Constraint(expr=(-9, x[3], -4))
    m.backwards = pyo.Constraint(expr=m.five == x[4])
    m.both_sides = pyo.Constraint(expr=x[5] == 12 - x[6])
    m.objective = pyo.Objective(expr=sign * sum(each**2 for each in x.values()), sense=sign)
    return m


def rosenbrock():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=-1.2), pyo.Var(initialize=1)
    m.objective = pyo.Objective(expr=100 * (m.y - m.x**2) ** 2 + (1 - m.x) ** 2)
    return m


def decay():
    """The least rate k with x' = -k x, x(0) = 1 and x(1) ≤ b is -ln b."""
    m = with_duals(pyo.ConcreteModel())
    m.t = dae.ContinuousSet(bounds=(0, 1))
    m.x, m.k = pyo.Var(m.t, initialize=1), pyo.Var(initialize=1)
    m.dx = dae.DerivativeVar(m.x)
    m.rate = pyo.Constraint(m.t, rule=lambda m, t: m.dx[t] == -m.k * m.x[t])
    pyo.TransformationFactory("dae.collocation").apply_to(m, nfe=6, ncp=4)
    m.x[0].fix(1)
    m.end = pyo.Constraint(expr=m.x[1] <= 0.25)
    m.objective = pyo.Objective(expr=m.k)
    return m


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_duals_are_the_objectives_slope_in_each_bound(solver, sign, scaled):
    m = held_apart(sign)
    if scaled:
        m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        m.scaling_factor.update([(m.x, 10), (m.x[1], 0.1), (m.floor, 100), (m.backwards, 0.2), (m.objective, 3)])
    pyo.assert_optimal_termination(solver.solve(m))
    assert [each.value for each in m.x.values()] == approx([1, -2, 3, -4, 5, 6, 6], abs=1e-5)
    duals = [m.ipopt_zL_out[m.x[0]], m.ipopt_zU_out[m.x[1]]]
    duals += [m.dual[row] for row in (m.floor, m.ranged, m.backwards, m.both_sides)]
    assert duals == approx([sign * each for each in (2, -4, 6, -8, 10, 12)], abs=1e-4)


def test_a_scaled_variable_keeps_its_value_inside_a_named_expression(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.total = pyo.Expression(expr=m.x + m.x**2)
    m.row = pyo.Constraint(expr=m.total**2 == 36)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor[m.x] = 10
    solver.solve(m)
    assert m.x.value == approx(2)


def test_substituted_derivatives_get_their_values_and_duals(solver):
    m = decay()
    pyo.assert_optimal_termination(solver.solve(m))
    assert (m.k.value, m.dx[1].value, m.dual[m.end]) == approx((math.log(4), -math.log(4) / 4, -4), rel=1e-5)
    for t in list(m.t)[1:]:  # dx is in two rows, with slope 1 in each, and not in the objective
        assert m.dual[m.dx_disc_eq[t]] == approx(-m.dual[m.rate[t]], rel=1e-6)
        assert abs(m.dual[m.rate[t]]) > 1e-3


def test_a_bound_put_on_a_derivative_later_is_obeyed(solver):
    m = decay()
    solver.solve(m)
    m.dx[1].setlb(-2 * math.exp(-2))  # x'(1) = -k exp(-k)
    pyo.assert_optimal_termination(solver.solve(m))
    assert m.k.value == approx(2, rel=1e-5)


def test_a_warm_start_takes_fewer_iterations(solver):
    m = held_apart(-1)
    cold = iterations(solver.solve(m))
    m.ipopt_zL_in.update(m.ipopt_zL_out)
    m.ipopt_zU_in.update(m.ipopt_zU_out)
    pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
    warm = {"warm_start_init_point": "yes", "mu_init": 1e-9, **{f"warm_start_{key}": 1e-9 for key in pushes}}
    assert iterations(solver.solve(m, options=warm)) <= 1 < cold


def test_a_block_is_solved_alone_with_units_references_and_no_start(solver):
    m = pyo.ConcreteModel()
    m.length = pyo.Var(units=pyo.units.m)
    m.impossible = pyo.Constraint(expr=m.length**2 == -1)
    m.part = pyo.Block()
    m.part.length = pyo.Reference(m.length)
    m.part.row = pyo.Constraint(expr=pyo.units.convert(m.part.length[None], pyo.units.cm) == 250 * pyo.units.cm)
    m.part.again = pyo.Reference(m.part.row)
    pyo.assert_optimal_termination(solver.solve(m.part, keepfiles=False, symbolic_solver_labels=True))
    assert m.length.value == approx(2.5)


def test_a_solution_can_be_loaded_later(solver):
    m = held_apart()
    results = solver.solve(m, load_solutions=False)
    assert m.x[2].value == 1
    m.solutions.load_from(results)
    assert (m.x[2].value, m.dual[m.floor], m.ipopt_zL_out[m.x[0]]) == approx((3, 6, 2), abs=1e-5)


@pytest.mark.parametrize(("fixed_at", "condition"), [(2, Condition.optimal), (3, Condition.infeasible)])
@pytest.mark.parametrize("anything_free", [True, False])
def test_a_row_without_a_free_variable_is_checked(solver, fixed_at, condition, anything_free):
    m = rosenbrock() if anything_free else pyo.ConcreteModel()
    m.z = pyo.Var()
    m.z.fix(fixed_at)
    m.row = pyo.Constraint(expr=m.z**2 == 4)
    assert solver.solve(m).solver.termination_condition == condition


def test_failures_are_reported_in_silence(solver, capfd, caplog):
    m = rosenbrock()
    results = solver.solve(m, options={"max_iter": 2})
    assert (results.solver.termination_condition, iterations(results)) == (Condition.maxIterations, 2)
    m.row = pyo.Constraint(expr=m.x**2 + m.y**2 <= -1)
    assert solver.solve(m).solver.termination_condition == Condition.infeasible
    m.row.set_value(pyo.log(m.x) == 1)
    m.x.value = -1
    assert not pyo.check_optimal_termination(solver.solve(m))
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


def test_tee_shows_the_log(solver, capfd):
    solver.solve(rosenbrock(), tee=True)
    assert "Number of Iterations" in capfd.readouterr().out


def test_scaling_factors_above_the_solved_block_count(embedded):
    m = pyo.ConcreteModel()
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.part = pyo.Block()
    m.part.x = pyo.Var(initialize=1e-9)
    m.part.row = pyo.Constraint(expr=m.part.x**2 == 4e-18)  # unscaled, the start is within tolerance
    m.scaling_factor.update([(m.part.x, 1e9), (m.part.row, 1e18)])
    embedded.solve(m.part)
    assert m.part.x.value * 1e9 == approx(2)


def test_an_external_function_is_refused_unless_it_is_constant(embedded):
    m = rosenbrock()
    m.double = pyo.ExternalFunction(lambda x: 2 * x)
    m.row = pyo.Constraint(expr=m.y == m.double(m.x))
    with pytest.raises(InputError, match="external function double"):
        embedded.solve(m)
    m.x.fix(4)
    embedded.solve(m)
    assert m.y.value == approx(8)


def test_a_fixed_variable_needs_a_value(embedded):
    m = rosenbrock()
    m.y.fix(None)
    with pytest.raises(InputError, match="y is fixed but has no value"):
        embedded.solve(m)


def test_crossed_bounds_are_infeasible(embedded):
    m = rosenbrock()
    m.y.bounds = (2, 1)
    results = embedded.solve(m)
    assert results.solver.termination_condition == Condition.infeasible
    assert "of y" in results.solver.message
