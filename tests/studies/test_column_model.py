import json
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.dae import DerivativeVar, Integral
from pytest import approx
from scipy.special import i0e

import sorbed
from sorbed.blocks import Column, Groups, Mesh, Order, collocate, column_model

REFERENCE = Path(__file__).parent.parent / "reference"
RADAU, LEGENDRE = "LAGRANGE-RADAU", "LAGRANGE-LEGENDRE"
PLUG = {"solutes.Pb.axial_dispersion": "0 m^2/s"}
HALF = 673_561  # s, when CADET's outlet of lab_linear_surface is half the feed


def cadet(name):
    return np.loadtxt(REFERENCE / f"{name}.csv", delimiter=",", skiprows=1).T


def apply(name, m, **options):
    pyo.TransformationFactory(name).apply_to(m, **options)
    return m


def stock(m, t=6, z=4, r=4, along=LEGENDRE, inside=RADAU):
    apply("dae.collocation", m, wrt=m.t, nfe=t, ncp=3)
    apply("dae.collocation", m, wrt=m.z, nfe=z, ncp=3, scheme=along)
    return apply("dae.collocation", m, wrt=m.r, nfe=1, ncp=r, scheme=inside)


def travelling(m):
    return apply("sorbed.collocation", m)


def solved(m):
    pyo.assert_optimal_termination(sorbed.get_solver().solve(m))
    return m


def curve(m):
    return np.array([(t * m.duration.value, pyo.value(m.outlet["Pb", t])) for t in m.t if t]).T


def by_hand(attached=False):
    case = sorbed.load_case("lab_linear_surface")
    velocity = case.feed.flow / (np.pi / 4 * case.bed.diameter**2)
    times = np.array([0, 0.05, 0.2, 0.4, 0.6, 0.8, 1])
    mesh = Mesh(Order(time=3, bed=3, particle=4), times, edges=np.tile(np.linspace(0, 1, 7), (len(times), 1)))
    m, grid = pyo.ConcreteModel(), mesh.grid()
    if attached:
        m.grid = grid
    m.column = Column(grid, Groups(case, case.numbers(), HALF, case.bed.height, velocity), "surface")
    m.column.bulk.inlet.fix(1)
    return m, grid, mesh


@pytest.mark.parametrize("name", ["lab_linear_surface", "lab_lead_pore"])
@pytest.mark.slow
def test_stock_collocation_gives_cadet_s_times(name):
    expected = json.loads((REFERENCE / f"{name}.json").read_text())["solutes"]["Pb"]
    m = stock(column_model(name, 1.05 * expected["time_95_s"]), t=10, z=6, r=5)
    assert degrees_of_freedom(m) == 0
    times, outlet = curve(solved(m))
    for level in (5, 50, 95):
        found = np.interp(level / 100, np.maximum.accumulate(outlet), times)
        assert found == approx(expected[f"time_{level}_s"], rel=0.01)


def test_a_steep_isotherm_converges_from_the_values_that_it_is_given():
    m = solved(stock(column_model("lab_lead_pore", 14411.4), r=5, inside=LEGENDRE))
    assert degrees_of_freedom(m) == 0
    assert pyo.value(m.outlet["Pb", 1]) == approx(0.5, abs=0.015)


def anzelius():
    """Plug flow, a linear isotherm and a lumped resistance, and its exact outlet at the stoichiometric time."""
    changes = {"model.particle": "ldf", "solutes.Pb.ldf_coefficient": "1e-5 1/s", "solutes.Pb.film_coefficient": None}
    case = sorbed.load_case("lab_linear_surface", PLUG | changes | {"solutes.Pb.surface_diffusivity": None})
    contact = np.pi / 4 * 0.025**2 * 0.3 / (20e-6 / 60)
    units = 1e-5 * contact * 0.58 * 900 * 3
    return column_model(case, units / 1e-5 + 0.42 * contact), (1 + i0e(2 * units)) / 2


def test_finite_differences_approach_the_exact_plug_flow_at_first_order():
    errors = []
    for count in (15, 30):
        m, exact = anzelius()
        apply("dae.finite_difference", m, nfe=count)
        assert degrees_of_freedom(m) == 0
        errors.append(pyo.value(solved(m).outlet["Pb", 1]) - exact)
    assert abs(errors[1]) < 0.01
    assert errors[0] / errors[1] == approx(2, rel=0.15)


def test_plug_flow_takes_pyomo_s_default_collocation_on_all_sets_at_once():
    m, exact = anzelius()
    assert pyo.value(solved(apply("dae.collocation", m, nfe=6, ncp=3)).outlet["Pb", 1]) == approx(exact, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "name", "axis", "options", "message"),
    [
        ({}, "dae.collocation", "z", {}, "dispersion"),
        ({}, "dae.finite_difference", "z", {}, "dispersion"),
        (PLUG, "dae.finite_difference", "z", {"scheme": "FORWARD"}, "upstream"),
        (PLUG, "dae.finite_difference", "z", {"scheme": "CENTRAL"}, "upstream"),
        ({}, "dae.finite_difference", "t", {"scheme": "FORWARD"}, "stiff"),
        ({}, "dae.collocation", "t", {"scheme": LEGENDRE}, "stiff"),
        ({}, "dae.finite_difference", "r", {}, "centre"),
        ({}, "dae.collocation", "r", {}, "nfe=1"),
    ],
)
def test_a_scheme_that_cannot_work_is_refused(changes, name, axis, options, message):
    m = column_model(sorbed.load_case("lab_linear_surface", changes), HALF)
    with pytest.raises(sorbed.InputError, match=message):
        apply(name, m, wrt=m.component(axis), nfe=3, **options)
    with pytest.raises(sorbed.InputError):
        sorbed.get_solver().solve(m)


def test_edges_that_pyomo_would_pass_over_are_refused():
    m = column_model("lab_linear_surface", HALF)
    m.t.update([0.1, 0.5])
    with pytest.raises(sorbed.InputError, match="nfe=4 or more"):
        apply("dae.collocation", m, wrt=m.t, nfe=3, ncp=3)


def test_a_set_that_is_left_is_named_and_stops_any_other_solver_too():
    m = column_model("lab_linear_surface", HALF)
    apply("dae.collocation", m, wrt=m.t, nfe=2, ncp=2)
    apply("dae.collocation", m, wrt=m.z, nfe=2, ncp=2, scheme=LEGENDRE)
    with pytest.raises(sorbed.InputError, match=r"\br\b"):
        sorbed.get_solver().solve(m)
    assert m.grid.discretise_first.active
    assert m.grid.discretise_first.slack() < 0
    with pytest.raises(sorbed.InputError, match="no set is discretised"):
        travelling(m)


@pytest.mark.slow
def test_too_few_points_for_a_thin_front_are_warned_of(caplog):
    stock(column_model("lab_linear_surface", HALF), t=3, z=3, r=2)
    assert "far off" not in caplog.text
    stock(column_model("plant_lead_ldf", 2.5e6), t=3, z=3)
    assert "far off" in caplog.text


@pytest.mark.parametrize("discretise", [stock, travelling])
def test_a_tank_beside_the_column_collects_cadet_s_outflow(discretise):
    bare = column_model("lab_linear_surface", HALF)
    bare.passed = pyo.Var(bare.t, initialize=0)
    bare.passed[0].fix(0)
    bare.rate = DerivativeVar(bare.passed)
    bare.tank = pyo.Constraint(bare.t, rule=lambda m, t: m.rate[t] == m.outlet["Pb", t])
    m = solved(discretise(bare.clone()))
    times = np.linspace(0, HALF, 1000)
    assert m.passed[1].value == approx(np.interp(times, *cadet("lab_linear_surface")).mean(), rel=0.01)
    assert len(bare.t) == 2
    assert degrees_of_freedom(m) == 0


@pytest.mark.slow
def test_a_user_s_field_stays_in_its_place_while_the_elements_travel():
    m = column_model("lab_linear_surface", HALF)
    m.film = pyo.Var(m.z, m.t, initialize=0)
    m.growth = DerivativeVar(m.film, wrt=m.t)
    m.grows = pyo.Constraint(m.z, m.t, rule=lambda m, z, t: m.growth[z, t] == m.depth[t, z])
    m.clean = pyo.Constraint(m.z, rule=lambda m, z: m.film[z, 0] == 0)
    solved(travelling(m))
    depths = np.array([[pyo.value(m.depth[t, z]) for z in m.z] for t in (0, 1)])
    assert np.ptp(depths, axis=0).max() > 0.1
    assert [m.film[z, 1].value for z in m.z] == approx(depths[1], abs=1e-6)


def test_the_travelling_mesh_sizes_a_bed_with_a_thin_front():
    expected = json.loads((REFERENCE / "plant_lead_ldf.json").read_text())["solutes"]["Pb"]["breakthrough_time_s"]
    m = column_model("plant_lead_ldf", expected)
    m.t.add(0.5)
    height = m.height.value
    travelling(m).height.unfix()
    assert 0.5 in m.t.get_finite_elements()
    m.limit = pyo.Constraint(expr=m.outlet["Pb", 1] == 0.1 / 26)
    assert solved(m).height.value == approx(height, rel=2e-4)


@pytest.mark.parametrize("discretise", [stock, travelling])
@pytest.mark.slow
def test_a_feed_that_varies_is_followed_and_pins_the_duration(discretise):
    ramp = [["0 s", "0 mg/L"], [f"{HALF} s", "2 mg/L"]]
    m = solved(discretise(column_model(sorbed.load_case("lab_linear_surface", {"solutes.Pb.feed": ramp}), HALF)))
    times = np.linspace(0, HALF, 1000)  # a linear bed answers a ramp with the integral of its answer to a step
    assert pyo.value(m.outlet["Pb", 1]) == approx(np.interp(times, *cadet("lab_linear_surface")).mean(), rel=0.01)
    m.duration.fix(2 * HALF)
    assert "feed_needs_this_duration" in sorbed.get_solver().solve(m).solver.message


def test_what_the_travelling_mesh_cannot_take_is_refused():
    m = column_model("lab_linear_surface", HALF)
    with pytest.raises(sorbed.InputError, match="takes no nfe"):
        apply("sorbed.collocation", m, nfe=3)
    m.level = pyo.Var(m.t)
    m.bend = DerivativeVar(m.level, wrt=(m.t, m.t))
    with pytest.raises(sorbed.InputError, match="bend"):
        travelling(m)
    m.area = Integral(m.t, wrt=m.t, rule=lambda m, t: m.level[t])
    with pytest.raises(sorbed.InputError, match="area"):
        travelling(m)


@pytest.mark.parametrize(
    ("changes", "duration", "message"),
    [({"bed.in_series": 2}, HALF, "one bed"), ({}, 0, "seconds"), ({}, "3 day", "seconds"), ({}, np.nan, "seconds")],
)
def test_bad_arguments_are_named(changes, duration, message):
    with pytest.raises(sorbed.InputError, match=message):
        column_model(sorbed.load_case("lab_linear_surface", changes), duration)


def test_a_column_takes_a_grid_that_the_model_has_already():
    m, grid, _ = by_hand(attached=True)
    assert solved(travelling(m)).column.outlet("Pb", grid.t.last()).value == approx(0.5, abs=0.002)


@pytest.mark.parametrize("name", ["dae.finite_difference", "dae.collocation"])
def test_the_grid_of_a_mesh_refuses_pyomo_s_transformations(name):
    with pytest.raises(sorbed.InputError, match="column_model"):
        apply(name, by_hand()[0], nfe=6)


def test_on_the_grid_of_a_mesh_a_user_s_rate_is_per_element():
    m, grid, mesh = by_hand()
    m.passed = pyo.Var(grid.t, initialize=0)
    m.passed[0].fix(0)
    m.rate = DerivativeVar(m.passed, wrt=grid.t)
    m.tank = pyo.Constraint(grid.times, rule=lambda m, t: m.rate[t] == grid.pace[t] * m.column.outlet("Pb", t))
    collocate(m, grid, mesh)
    expected = np.interp(np.linspace(0, HALF, 1000), *cadet("lab_linear_surface")).mean()
    assert solved(m).passed[grid.t.last()].value == approx(expected, rel=0.005)
