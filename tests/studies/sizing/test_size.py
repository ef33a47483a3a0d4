"""The optimum, its limits and their prices, checked by simulation, finite differences and exact solutions."""

import re
from math import log, pi

import exact
import numpy as np
import pyomo.environ as pyo
import pytest
from compare import DAY, load, rerun, simulate, size, solved, with_bed
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import sorbed

slow = pytest.mark.slow
METRE = pyo.units.m
FIGURES = {
    "design.height": "height_m",
    "design.diameter": "diameter_m",
    "design.superficial_velocity": "superficial_velocity_m_s",
    "design.ebct": "ebct_s",
    "design.max_pressure_drop": "pressure_drop_pa",
}


def coarse_carbon(changes=None):
    """About 6 m³, with a front a tenth as long as the bed. The carbon is cheap, so that shape sets the cost."""
    free = {"design.objective": "cost", "design.max_pressure_drop": "none", "design.height_to_diameter": [0.05, 100]}
    free["economics.adsorbent_price"] = "0.2 USD/kg"
    return load("size_lead_pore", free | (changes or {}))


def linear(changes=None):
    duty = {"bed.height": "none", "bed.diameter": "none", "design.service_time": "4 day", "design.objective": "volume"}
    return load("lab_linear_surface", duty | (changes or {}))


def figure(bed, key):
    return bed["height_m"] / bed["diameter_m"] if key == "design.height_to_diameter" else bed[FIGURES[key]]


def objective(result):
    return result["cost"]["annual_usd"] if result["design"]["objective"] == "cost" else result["bed"]["volume_m3"]


def limit(result, key, side):
    (found,) = [each for each in result["design"]["limits"] if (each["key"], each["side"]) == (key, side)]
    return found


def exact_service_time(case, result):
    bed = result["bed"]
    return exact.exact_times(case, height=bed["height_m"], diameter=bed["diameter_m"])["Pb"]["breakthrough_time_s"]


def least_bed_of_shape(case, slimness, volume):
    """By simulation alone: scale the volume until the bed lasts the service time."""
    for _ in range(8):
        diameter = (4 / pi * volume / slimness) ** (1 / 3)
        result = simulate(with_bed(case, slimness * diameter, diameter))
        lasts = result["service_time_s"] / case.design.service_time[0]
        if abs(lasts - 1) < 3e-5:
            return result
        volume /= lasts**0.9
    raise AssertionError("the scan did not settle")


@pytest.fixture(scope="module")
def free():
    return size(coarse_carbon())


def test_with_no_limit_active_the_cost_has_one_optimum(free):
    assert free["design"]["active_limits"] == []
    shape = figure(free["bed"], "design.height_to_diameter")
    again = size(coarse_carbon({"design.height_to_diameter": [0.7 * shape, 3 * shape]}))
    assert again["bed"] == approx(free["bed"], rel=0.005)


def test_costs_add_up(free):
    cost = free["cost"]
    assert sum(cost["items_usd"].values()) == approx(cost["annual_usd"])
    assert cost["per_m3_usd"] == approx(cost["annual_usd"] / (100 * 365.25))
    assert approx(0.2 * 480 * free["bed"]["volume_m3"] * 365.25 / 90) in cost["items_usd"].values()


@slow
@pytest.mark.parametrize("name", ["lead_90_days", "size_lead_pore"])
def test_no_nearby_bed_is_cheaper(name):
    case = load(name, {"design.objective": "cost"})
    best = size(case)
    shape, costs = figure(best["bed"], "design.height_to_diameter"), {}
    for factor in (0.6, 0.85, 1, 1.15, 1.6):
        other = least_bed_of_shape(case, factor * shape, best["bed"]["volume_m3"])
        if 1 <= factor * shape <= 5 and other["bed"]["pressure_drop_pa"] <= (case.design.max_pressure_drop or 1e9):
            costs[factor] = other["cost"]["annual_usd"]
    assert len(costs) >= 3
    assert min(costs, key=costs.get) == 1
    assert best["cost"]["annual_usd"] == approx(costs[1], rel=best["checks"]["grid_error"] + 1e-4)


@pytest.mark.parametrize(
    ("key", "side"),
    [
        pytest.param("design.max_pressure_drop", "max", marks=slow),
        ("design.height", "max"),
        pytest.param("design.ebct", "min", marks=slow),
        pytest.param("design.height", "min", marks=slow),
        *(
            pytest.param(f"design.{name}", side, marks=slow)
            for name in ("diameter", "superficial_velocity", "height_to_diameter")
            for side in ("min", "max")
        ),
    ],
)
def test_each_limit_binds_and_its_dual_is_the_slope_of_the_cost(free, key, side):
    def sized_with(bound):
        unit = limit_units.get(key)
        ends = [bound, 50 * bound] if side == "min" else [bound / 50, bound]
        ends = [f"{end} {unit}" if unit else end for end in ends]
        return size(coarse_carbon({key: ends[1] if unit == "Pa" else ends}))

    limit_units = dict(zip(FIGURES, ["m", "m", "m/s", "s", "Pa"], strict=True))
    looser, best = -1 if side == "min" else 1, figure(free["bed"], key)
    step = 1.25 if key in ("design.height", "design.diameter") else 1.7
    tight, eased = sized_with(best * step ** (-2 * looser)), sized_with(best * step**-looser)
    assert tight["design"]["active_limits"] == [key]
    assert figure(tight["bed"], key) == approx(best * step ** (-2 * looser), rel=1e-4)
    assert objective(tight) > objective(eased) > objective(free)
    slope = sum(limit(each, key, side)["saving_per_percent"] for each in (tight, eased)) / 2
    assert slope * 100 * log(step) == approx(objective(tight) - objective(eased), rel=0.1)


@slow
@pytest.mark.parametrize(("key", "side"), [("design.service_time", "min"), ("solutes.Pb.limit", "max")])
@pytest.mark.parametrize("goal", ["volume", "cost"])
def test_duals_of_the_duty(key, side, goal):
    case = linear({"design.objective": goal})
    less, more = (objective(size(case.with_values({key: case.numbers()[key] * each}))) for each in (0.95, 1.05))
    saving = (less - more) / 10 * (1 if side == "max" else -1)
    assert limit(size(case), key, side)["saving_per_percent"] == approx(saving, rel=0.05)


def test_a_limit_that_does_not_bind_saves_nothing():
    entry = limit(solved("size_lead_pore"), "design.height_to_diameter", "max")
    assert (entry["active"], entry["saving_per_percent"]) == (False, 0)
    assert entry["value"] == approx(5.611 / 1.1742, rel=0.02)


def test_a_bed_forced_larger_reports_how_long_it_lasts():
    case = linear({"design.height": ["60 cm", "2 m"], "design.height_to_diameter": [1, 10]})
    result = size(case)
    assert (result["bed"]["height_m"], result["bed"]["diameter_m"]) == approx((0.6, 0.06), rel=1e-4)
    assert result["service_time_s"] == approx(exact_service_time(case, result), rel=0.002)
    assert result["service_time_s"] > 10 * 4 * DAY
    assert sorted(result["design"]["active_limits"]) == ["design.height", "design.height_to_diameter"]


@slow
def test_a_tight_pressure_drop_forces_a_wide_bed():
    """The squattest bed has H = D, and creeping flow loses 150 μ (1 - ε)² u H / (ε³ dp²)."""
    bed = size(load("size_lead_ldf", {"design.max_pressure_drop": "0.5 kPa"}))["bed"]
    diameter = 150 * 0.89e-3 * 0.62**2 / (0.38**3 * 0.425e-3**2) * (100 / DAY) / (pi / 4) / 500
    assert (bed["height_m"], bed["diameter_m"]) == approx((diameter, diameter), rel=0.002)


CONFLICTS = [
    {"design.height": ["0 m", "2 m"], "design.diameter": ["0 m", "1.5 m"]},
    {"design.max_pressure_drop": "2 kPa", "design.diameter": ["0 m", "2 m"]},
    {"design.ebct": ["10 min", "60 min"]},
    {"design.superficial_velocity": ["8 m/h", "20 m/h"], "design.max_pressure_drop": "none"},
]


@slow
@pytest.mark.parametrize("limits", CONFLICTS)
def test_conflicting_limits_are_named_and_each_suggestion_is_the_nearest_that_works(limits):
    case = load("size_lead_ldf", limits)
    with pytest.raises(sorbed.InfeasibleError) as raised:
        size(case)
    message = str(raised.value)
    assert next(iter(limits)) in message.splitlines()[0]
    pattern = r"(raise|lower) (?:the (high|low) end of )?(\S+) from \S+.*? to (\S+)(.*)"
    suggestions = re.findall(pattern, message)
    assert suggestions
    for _, end, key, number, unit in suggestions:
        assert size(changed(case, key, end, float(number), unit))["checks"]["verified"], message
    verb, end, key, number, unit = suggestions[0]
    with pytest.raises(sorbed.InfeasibleError):
        size(changed(case, key, end, float(number) * (0.98 if verb == "raise" else 1.02), unit))


def changed(case, key, end, number, unit):
    value = f"{number}{unit}" if unit else number
    ends = case.given[key]
    return case.with_values({key: {"": value, "low": [value, ends[-1]], "high": [ends[0], value]}[end]})


@slow
def test_a_users_constraint_moves_the_optimum_and_survives_refinement():
    case = load("size_lead_pore")
    m = sorbed.sizing_model(case)
    m.fits_the_hall = pyo.Constraint(expr=m.height <= 3 * METRE)
    result = sorbed.solve(m).to_dict()
    assert result["bed"]["height_m"] == approx(3, rel=1e-5)
    assert pyo.value(m.diameter) == approx(result["bed"]["diameter_m"])
    assert result["design"]["active_limits"] == ["fits_the_hall"]
    assert rerun(case, result)["service_time_s"] == approx(90 * DAY, rel=0.002)
    m.fits_the_hall.deactivate()
    assert sorbed.solve(m).to_dict()["bed"]["height_m"] == approx(5.611, rel=0.02)


@pytest.mark.parametrize("height", ["1 m", pytest.param("4 m", marks=slow)])
def test_a_users_constraint_far_from_the_first_mesh(height):
    case = linear()
    m = sorbed.sizing_model(case)
    m.tall = pyo.Constraint(expr=m.height >= float(height.split()[0]) * METRE)
    result = sorbed.solve(m).to_dict()
    assert result["bed"]["height_m"] == approx(float(height.split()[0]), rel=1e-5)
    assert result["service_time_s"] == approx(exact_service_time(case, result), rel=0.002)


@slow
def test_a_users_objective():
    case = linear({"design.height": ["0 m", "20 cm"], "design.diameter": ["0 m", "8 cm"]})
    m = sorbed.sizing_model(case)
    m.objective.deactivate()
    m.longest_run = pyo.Objective(expr=m.service_time, sense=pyo.maximize)
    result = sorbed.solve(m).to_dict()
    assert (result["bed"]["height_m"], result["bed"]["diameter_m"]) == approx((0.2, 0.08), rel=1e-4)
    assert result["service_time_s"] == approx(exact_service_time(case, result), rel=0.002)
    assert result["design"]["objective"] == "custom"


@slow
def test_a_users_impossible_constraint_is_named():
    m = sorbed.sizing_model(load("size_lead_ldf"))
    m.small_tank = pyo.Constraint(expr=m.volume <= 4 * METRE**3)
    with pytest.raises(sorbed.InfeasibleError, match="small_tank"):
        sorbed.solve(m)


def test_a_users_constraint_in_other_units_is_refused_until_converted():
    m, units = sorbed.sizing_model(linear()), pyo.units
    m.hall = pyo.Param(initialize=3, units=units.ft, mutable=True)
    m.own = pyo.Constraint(expr=m.height >= m.hall)
    for rule in (m.own.expr, m.service_time >= 9 * units.day, m.pressure_drop / (10 * units.kPa) <= 1):
        m.own.set_value(rule)
        with pytest.raises(sorbed.InputError, match=r"own mixes (ft|d|kPa) with"):
            sorbed.solve(m)
    m.own.set_value(m.height >= units.convert(m.hall, to_units=METRE))
    m.bare = pyo.Constraint(expr=m.diameter <= 2)
    assert sorbed.solve(m).to_dict()["bed"]["height_m"] == approx(0.9144, rel=1e-5)


def test_a_fixed_diameter_and_a_changed_input():
    m = sorbed.sizing_model(linear({"design.height_to_diameter": [1, 50]}))
    m.diameter.fix(0.025)
    m.inputs["solutes.Pb.isotherm.k"].fix(2.0)
    result = sorbed.solve(m).to_dict()
    assert result["bed"]["diameter_m"] == 0.025
    assert exact_service_time(linear({"solutes.Pb.isotherm.k": "2 L/g"}), result) == approx(4 * DAY, rel=0.002)


@slow
@pytest.mark.parametrize(("tight", "loose"), [("phenol", "Pb"), ("Pb", "phenol")])
def test_whichever_solute_breaks_first_sets_the_size(tight, loose):
    case = load("size_phenol_lead", {f"solutes.{tight}.limit": "0.03 mg/L", f"solutes.{loose}.limit": "15 mg/L"})
    result = size(case)
    times = {name: each["breakthrough_time_s"] for name, each in rerun(case, result)["solutes"].items()}
    assert result["limiting_solute"] == tight
    assert times[loose] > times[tight] == approx(14 * DAY, rel=0.002)


@slow
@settings(max_examples=6, phases=["generate"])
@given(st.floats(-2, 2), st.floats(-3.3, -0.3), st.floats(-1, 6), st.sampled_from(["cost", "volume"]))
def test_any_linear_duty_lasts_as_the_exact_solution_says(days, level, flow, goal):
    duty = {"design.service_time": f"{10**days} day", "design.objective": goal, "feed.flow": f"{20 * 10**flow} mL/min"}
    case = linear(duty | {"solutes.Pb.limit": f"{2 * 10**level} mg/L"})
    result = size(case)
    assert exact_service_time(case, result) == approx(result["service_time_s"], rel=0.005)
    assert result["service_time_s"] >= 0.999 * 10**days * DAY


def test_the_optimum_is_the_same_in_a_currency_a_million_times_smaller():
    """IPOPT scales a steep objective by itself, and our own scaling must not come on top of that."""
    model = sorbed.sizing_model(sorbed.load_case("lead_90_days"))
    in_dollars = sorbed.solve(model).to_dict()["bed"]
    model.objective.expr = 1e6 * model.annual_cost
    assert sorbed.solve(model).to_dict()["bed"]["height_m"] == approx(in_dollars["height_m"], rel=0.002)


def test_an_executable_finds_the_same_bed(executable):
    case = load("lead_90_days")
    embedded, outside = (sorbed.size(case, solver=route).to_dict() for route in ("embedded", "executable"))
    assert "executable" in outside["solver"]["name"]
    assert outside["bed"]["volume_m3"] == approx(embedded["bed"]["volume_m3"], rel=1e-3)
    assert outside["bed"] == approx(embedded["bed"], rel=0.01)  # the cost hardly changes with the shape


def savings(result):
    return {(each["key"], each["side"]): each["saving_per_percent"] for each in result["design"]["limits"]}


@pytest.mark.parametrize(("feet", "pressing"), [(6, "min"), (3.7, "max")])
def test_equal_ends_fix_a_value_and_only_the_side_that_presses_saves(feet, pressing):
    def sized(diameter):
        changes = {"design.diameter": [f"{diameter} ft"] * 2, "design.height_to_diameter": [0.5, 9]}
        return size(load("lead_90_days", changes | {"design.max_pressure_drop": None}))

    fixed, moved = sized(feet), sized(feet * (0.99 if pressing == "min" else 1.01))
    assert fixed["bed"]["diameter_m"] == approx(0.3048 * feet)
    saved = fixed["cost"]["annual_usd"] - moved["cost"]["annual_usd"]
    slopes = [savings(each)["design.diameter", pressing] for each in (fixed, moved)]  # up to 14 % apart
    assert np.mean(slopes) == approx(saved, rel=0.1)
    assert savings(fixed)["design.diameter", "max" if pressing == "min" else "min"] == 0


def test_a_limit_that_another_repeats_saves_nothing():
    velocity = 100 / DAY / (np.pi / 4 * 1.8**2)
    changes = {"design.diameter": ["1.8 m", "4 m"], "design.superficial_velocity": ["0 m/s", f"{velocity} m/s"]}
    found = savings(size(load("lead_90_days", changes)))
    assert [found["design.diameter", "min"], found["design.superficial_velocity", "max"]] == approx([0, 0], abs=1e-6)


def test_a_relaxation_that_costs_is_not_called_a_saving():
    result = sorbed.size(load("lead_90_days", {"economics.change_cost": "2000 USD"}))
    assert savings(result.to_dict())["design.service_time", "min"] < 0
    assert "nothing: it costs" in str(result)


@pytest.mark.slow
@pytest.mark.parametrize("drop", ["0.5 Pa", "3 Pa", "10 Pa"])
def test_a_conflict_is_named_however_far_off_it_is(drop):
    case = load("size_lead_ldf", {"design.max_pressure_drop": drop, "design.diameter": ["0.3 m", "4 m"]})
    with pytest.raises(sorbed.InfeasibleError, match=r"These conflict: .*design\.max_pressure_drop"):
        sorbed.size(case)


def test_a_simulated_bed_that_outlasts_its_schedule_says_so():
    result = sorbed.simulate(load("plant_lead_ldf", {"design.service_time": "10 day"})).to_dict()
    assert any("lasts 28.77 days, but is costed as changed every 10" in each for each in result["warnings"])
