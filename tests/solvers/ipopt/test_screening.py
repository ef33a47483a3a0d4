"""Neither route solves a model of which it would ignore a part."""

import math

import pyomo.environ as pyo
import pytest
from pyomo import dae, gdp, mpec, network
from pyomo.contrib.pynumero.interfaces.external_grey_box import ExternalGreyBoxBlock
from pyomo.core.base.block import BlockData, declare_custom_block
from pytest import approx

import sorbed
from sorbed.common.errors import InputError


@declare_custom_block("Novelty", new_ctype=True)
class NoveltyData(BlockData):
    pass


@pytest.fixture
def m():
    """Left alone, x is 3 and y is 5."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 10), initialize=1), pyo.Var(bounds=(0, 10), initialize=1)
    m.objective = pyo.Objective(expr=(m.x - 3) ** 2 + (m.y - 5) ** 2)
    m.part = pyo.Block()
    return m


def transform(m, name, **keywords):
    pyo.TransformationFactory(name).apply_to(m, **keywords)


def solved(solver, m):
    pyo.assert_optimal_termination(solver.solve(m))
    return m.model().x.value, m.model().y.value


def arc(m):
    m.a, m.b = network.Port(initialize={"v": m.x}), network.Port(initialize={"v": m.y})
    return network.Arc(source=m.a, destination=m.b)


def complementarity(m):
    return mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0))


def logical(m):
    m.chosen = pyo.BooleanVar()
    return pyo.LogicalConstraint(expr=~m.chosen)


def special_set(m):
    m.z = pyo.Var([1, 2])
    return pyo.SOSConstraint(var=m.z, sos=1)


def piecewise(m, form):
    return pyo.Piecewise(m.y, m.x, pw_pts=[0, 2, 4, 10], f_rule=[0, 3, 1, 9], pw_constr_type="EQ", pw_repn=form)


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (arc, "network.expand_arcs"),
        (complementarity, "mpec.simple_nonlinear"),
        (lambda m: gdp.Disjunction(expr=[[m.x == 1], [m.x == 2]]), "gdp.bigm"),
        (lambda m: gdp.Disjunct([1, 2]), "gdp.bigm"),
        (logical, "core.logical_to_linear"),
        (special_set, "SOSConstraint"),
        (lambda m: piecewise(m, "SOS2"), "SOSConstraint"),
        (lambda m: piecewise(m, "INC"), "not a continuous interval"),
        (lambda m: ExternalGreyBoxBlock(), "cyipopt"),
        (lambda m: Novelty(), "Novelty"),  # noqa: F821  the decorator declares it
        (lambda m: pyo.Objective(expr=m.x), "one objective"),
    ],
)
def test_a_component_is_refused_by_name_while_it_is_active(solver, m, make, advice):
    solver.solve(m)
    m.part.extra = make(m)
    with pytest.raises(InputError, match=r"part\.extra") as refusal:
        solver.solve(m)
    assert advice in str(refusal.value)
    m.part.deactivate()
    assert solved(solver, m) == approx((3, 5))


def test_expanded_arcs_hold(solver, m):
    m.stream = arc(m)
    transform(m, "network.expand_arcs")
    assert solved(solver, m) == approx((4, 4))


def test_a_block_is_solved_beside_an_unexpanded_arc(solver, m):
    m.stream = arc(m)
    m.part.row = pyo.Constraint(expr=m.x == 2)
    assert solved(solver, m.part) == approx((2, 1))


def test_a_transformed_disjunction_holds_once_its_choice_is_fixed(solver, m):
    m.stock = gdp.Disjunction(expr=[[m.x <= 1], [m.x >= 6]])
    transform(m, "gdp.bigm")
    with pytest.raises(InputError, match="binary_indicator_var"):
        solver.solve(m)
    for disjunct, chosen in zip(m.stock.disjuncts, (0, 1), strict=True):
        disjunct.binary_indicator_var.fix(chosen)
    assert solved(solver, m) == approx((6, 5))


def test_a_transformed_complementarity_holds(solver, m):
    m.either = complementarity(m)
    transform(m, "mpec.simple_nonlinear")
    assert math.prod(solved(solver, m)) == approx(0, abs=1e-6)


@pytest.mark.parametrize("name", ["mpec.nl", "mpec.standard_form"])
def test_a_complementarity_in_a_form_for_other_solvers_is_refused(solver, m, name):
    m.either = complementarity(m)
    transform(m, name)
    with pytest.raises(InputError, match="Complementarity either"):
        solver.solve(m)


def test_special_ordered_sets_in_a_suffix_are_refused(solver, m):
    m.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.sosno[m.x] = m.sosno[m.y] = 1
    with pytest.raises(InputError, match="sosno"):
        solver.solve(m)


@pytest.mark.parametrize(
    "domain",
    [lambda: pyo.Integers, lambda: pyo.Binary, lambda: pyo.RangeSet(1, 9, 4), lambda: pyo.Set(initialize=[1, 1.5, 4])],
)
def test_a_domain_that_changes_between_solves_is_refused_unless_fixed(solver, m, domain):
    m.unused = pyo.Var(domain=pyo.Integers)
    solver.solve(m)
    if (allowed := domain()) not in (pyo.Integers, pyo.Binary):
        m.allowed = allowed
    m.x.domain = allowed
    with pytest.raises(InputError, match="variable x in"):
        solver.solve(m)
    m.x.fix(1)
    assert solved(solver, m) == approx((1, 5))


def test_a_continuous_domain_is_a_bound(solver, m):
    m.interval = pyo.RangeSet(6, 8, 0)
    m.x.domain, m.y.domain = pyo.UnitInterval, m.interval
    assert solved(solver, m) == approx((1, 6))


@pytest.fixture
def field(m):
    """With a row that cannot hold, which must not be the verdict."""
    m.t, m.z = dae.ContinuousSet(bounds=(0, 1)), dae.ContinuousSet(bounds=(0, 1))
    m.c = pyo.Var(m.t, m.z, initialize=0)
    m.y.fix(1)
    m.broken = pyo.Constraint(expr=m.y == 2)
    return m


@pytest.mark.parametrize(
    ("make", "left"),
    [
        (lambda m: dae.DerivativeVar(m.c, wrt=m.z), "z"),
        (lambda m: dae.DerivativeVar(m.c, wrt=(m.t, m.z)), "z"),
        (lambda m: dae.Integral(m.z, rule=lambda m, z: m.c[0, z]), "z"),
        (lambda m: dae.Integral(m.t, rule=lambda m, t: m.c[t, 0]), "[tz]"),
    ],
)
@pytest.mark.parametrize("partly", [False, True])
def test_the_set_that_is_left_to_discretise_is_named(solver, field, make, left, partly):
    field.extra = make(field)
    if partly:
        transform(field, "dae.finite_difference", wrt=field.t, nfe=2)
    with pytest.raises(InputError, match=rf"extra is not discretised.* {'z' if partly else left} first"):
        solver.solve(field)


def test_a_derivative_declared_too_late_is_refused(solver, field):
    transform(field, "dae.finite_difference", nfe=2)
    field.late = dae.DerivativeVar(field.c, wrt=field.t)
    with pytest.raises(InputError, match=r"late is not discretised.*Declare it before"):
        solver.solve(field)


def test_a_continuous_set_that_nothing_differentiates_may_stay(solver, field):
    field.broken.deactivate()
    field.dc = dae.DerivativeVar(field.c, wrt=field.t)
    transform(field, "dae.finite_difference", wrt=field.t, nfe=2)
    assert solved(solver, field) == approx((3, 1))


def test_a_sizing_refuses_stock_diameters_and_is_still_solvable():
    m = sorbed.sizing_model(sorbed.load_case("size_lead_ldf"))
    m.part = pyo.Block()
    m.part.stock = gdp.Disjunction(expr=[[m.diameter == 1.5 * pyo.units.m], [m.diameter == 2 * pyo.units.m]])
    with pytest.raises(InputError, match=r"part\.stock"):
        sorbed.solve(m)
    m.del_component(m.part)
    m.steps = pyo.Var(domain=pyo.PositiveIntegers, initialize=2)
    m.stock = pyo.Constraint(expr=m.diameter == 0.5 * pyo.units.m * m.steps)
    with pytest.raises(InputError, match="variable steps"):
        sorbed.solve(m)
    m.steps.fix(3)
    assert sorbed.solve(m).to_dict()["bed"]["diameter_m"] == approx(1.5)
