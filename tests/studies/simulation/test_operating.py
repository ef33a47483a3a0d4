"""A feed that varies, a bed that starts loaded, competing Freundlich solutes and a choice of service time."""

import exact
import numpy as np
import pytest
from compare import DAY, area_above, curve, distance_from_stored_curve, load, rerun, simulate, size, solved, stored
from pytest import approx
from scipy.optimize import brentq

import sorbed
from sorbed.common.progress import TimeLimitError, watching
from sorbed.studies.simulation.simulate import bed_of, verified_life

slow = pytest.mark.slow
SPILL = [["0 day", "0.02 mg/L"], ["1 day", "0.02 mg/L"], ["1.2 day", "2 mg/L"], ["1.6 day", "0.02 mg/L"]]


@pytest.mark.parametrize("name", ["rising_feed", "falling_feed", "loaded", pytest.param("loaded_pair", marks=slow)])
def test_simulation_against_cadet(name):
    for solute, theirs in stored(name)["solutes"].items():
        for key, value in theirs.items():
            assert solved(name)["solutes"][solute][key] == (value and approx(value, rel=0.005)), key
        assert distance_from_stored_curve(solved(name), name, solute) < 0.005


@pytest.mark.parametrize(
    "name", [pytest.param("size_pulse", marks=slow), "size_loaded", pytest.param("size_rising_feed", marks=slow)]
)
def test_sizing_against_cadet(name):
    assert solved(name)["bed"]["volume_m3"] == approx(stored(name)["volume_m3"], rel=0.005)


@slow
def test_the_peak_of_a_spill_sets_the_size_and_not_the_end():
    time, outlet = curve(solved("size_pulse"), "Pb")
    share_of_limit = outlet * 26
    assert share_of_limit.max() == approx(1, rel=0.01)
    assert time[outlet.argmax()] == approx(stored("size_pulse")["peak_time_s"], rel=0.05)
    assert np.interp(40 * DAY, time, share_of_limit) < 0.5


@slow
def test_a_service_time_that_ends_on_the_peak_needs_the_same_bed():
    """The outlet is flat there, so its height is sure and its time is not."""
    just_after = 1.02 * stored("size_pulse")["peak_time_s"]
    design = size(load("size_pulse", {"design.service_time": f"{just_after} s"}))
    assert design["bed"]["volume_m3"] == approx(stored("size_pulse")["volume_m3"], rel=0.005)


@slow
def test_a_bed_that_another_limit_enlarges_lasts_as_long_as_is_said():
    case = load("size_rising_feed", {"design.max_pressure_drop": "0.38 kPa"})
    design = size(case)
    assert design["service_time_s"] > 100 * DAY
    assert rerun(case, design)["service_time_s"] == approx(design["service_time_s"], rel=0.002)


@slow
def test_the_time_limit_also_stops_the_check_of_a_longer_life():
    def run_out(stage):
        if stage.startswith("Simulating on mesh"):
            raise TimeLimitError

    with pytest.raises(TimeLimitError), watching(progress=run_out):
        verified_life(bed_of(load("rising_feed")))


@slow
def test_a_bed_that_outlasts_a_spill_says_that_no_limit_ends_its_service():
    """The feed ends below the limit."""
    design = solved("size_pulse")
    assert design["limiting_solute"] is None
    assert design["solutes"]["Pb"]["breakthrough_time_s"] is None
    assert design["service_time_s"] == approx(40 * DAY)
    assert [warning for warning in design["warnings"] if "lasts" in warning or "ever reached" in warning] == [
        "No limit is ever reached. The service time shown is the one that was asked for."
    ]


@slow
def test_no_saving_is_claimed_for_the_service_time_of_a_varying_feed():
    """A shorter run would meet the same spill."""
    savings = {each["key"]: each["saving_per_percent"] for each in solved("size_pulse")["design"]["limits"]}
    assert savings["design.service_time"] is None
    assert savings["solutes.Pb.limit"] > 0


def exact_outlet(case, times, **bed):
    column, solute = exact.column_of(case, "Pb", **bed), case.solutes["Pb"]
    history, initial = solute.feed_history or [(0, solute.feed)], solute.initial_loading / solute.isotherm.k
    return np.array([column.response(history, time, initial) for time in times]) / solute.feed


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"solutes.Pb.feed": SPILL}, id="spill"),
        pytest.param({"solutes.Pb.initial_loading": "0.2 mg/g"}, id="loaded"),
        pytest.param({"solutes.Pb.feed": [[f"{day} day", f"{1 + day % 2} mg/L"] for day in range(20)]}, id="daily"),
        pytest.param({"solutes.Pb.feed": [["0 day", "0 mg/L"], ["60 day", "0 mg/L"], ["61 day", "2 mg/L"]]}, id="late"),
    ],
)
def test_a_linear_bed_adds_up_its_responses(changes):
    case = load("lab_linear_surface", changes)
    result = simulate(case)
    time, outlet = curve(result, "Pb")
    every = len(time) // 25
    assert outlet[::every] == approx(exact_outlet(case, time[::every]), abs=0.003 * outlet.max())
    early, late = exact_outlet(case, result["service_time_s"] * np.array([0.995, 1.005]))
    assert early < 0.05 < late


def test_a_spill_that_stays_under_the_limit_never_breaks_through():
    case = load("lab_linear_surface", {"solutes.Pb.feed": SPILL, "solutes.Pb.limit": "0.5 mg/L"})
    result = simulate(case)
    assert result["service_time_s"] is None
    peak = exact_outlet(case, np.linspace(6, 11, 41) * DAY).max()
    assert result["solutes"]["Pb"]["peak_c_over_c0"] == approx(peak, rel=0.005)


@slow
def test_a_linear_bed_sized_for_a_spill_just_touches_the_limit():
    duty = {"solutes.Pb.feed": SPILL, "design.service_time": "30 day", "design.objective": "volume"}
    case = load("lab_linear_surface", duty)
    bed = size(case)["bed"]
    outlet = exact_outlet(case, np.linspace(0, 30, 151) * DAY, height=bed["height_m"], diameter=bed["diameter_m"])
    assert outlet.max() == approx(0.05, rel=0.004)
    assert outlet[-1] < 0.025


@slow
def test_a_bed_sized_for_a_feed_that_stops_holds_what_it_took():
    """Clean water then washes the lead onward, so the bed lies between those for 30.5 and for 90 days of feed."""
    campaign = [["0 day", "26 mg/L"], ["30 day", "26 mg/L"], ["31 day", "0 mg/L"]]
    case = load("size_lead_ldf", {"solutes.Pb.feed": campaign})
    result, least = size(case), stored("size_lead_ldf")["least_volume_m3"]
    assert least * 30.5 / 90 < result["bed"]["volume_m3"] < least
    assert rerun(case, result)["service_time_s"] == approx(90 * DAY, rel=0.005)


@slow
def test_a_history_that_never_changes_is_a_steady_feed():
    result = size(load("size_lead_pore", {"solutes.Pb.feed": [["0 day", "26 mg/L"], ["40 day", "26 mg/L"]]}))
    assert result["bed"]["volume_m3"] == approx(stored("size_lead_pore")["volume_m3"], rel=0.005)


def test_a_loaded_bed_takes_up_only_the_rest_of_its_capacity():
    held = 13.333 * 15.6 / 16.6 - 2  # g/kg
    liquid = 2 / (0.312 * 11.333) / 50  # c/c0 at the start
    expected = 170.928 * (0.7 * (1 - liquid) + 336 * held / 50)  # the contact time is 170.928 s
    assert area_above(solved("loaded"), "Pb") == approx(expected, rel=0.002)
    assert curve(solved("loaded"), "Pb")[1][0] == approx(liquid, rel=1e-3)


def test_a_loading_that_alone_breaks_the_limit_is_said_to():
    too_much = {"solutes.Pb.initial_loading": "5 mg/g"}
    with pytest.raises(sorbed.InfeasibleError, match="initial_loading"):
        size(load("size_lead_pore", too_much))
    result = simulate(load("plant_lead_pore", too_much))
    assert result["service_time_s"] == 0
    assert any("initial_loading" in warning for warning in result["warnings"])


# Two Freundlich solutes: feed in mg/L, k in mg/g at 1 mg/L, n, and molar mass in g/mol.
FEED, K, N, MOLAR_MASS = np.array([[20.0, 8.0, 2.0, 94.0], [10.0, 40.0, 2.5, 131.0]]).T


def ideal_adsorbed_solution(c):
    """Myers and Prausnitz: find the spreading pressure at which the adsorbed mole fractions add up to 1."""

    def fractions(pressure):
        alone = (pressure * MOLAR_MASS / (N * K)) ** N
        return c / alone

    pressure = brentq(lambda each: fractions(each).sum() - 1, 1e-6, 1e3, xtol=1e-14)
    return fractions(pressure) / (fractions(pressure) * N / pressure).sum() * MOLAR_MASS


def freundlich_pair(particle, changes=None):
    rates = {
        "ldf": {"ldf_coefficient": "3e-5 1/s"},
        "pore-surface": {"pore_diffusivity": "8e-10 m^2/s", "surface_diffusivity": "3e-13 m^2/s"},
    }
    solutes = {
        name: {
            "feed": f"{feed} mg/L",
            "limit": "0.2 mg/L",
            "molar_mass": f"{mass} g/mol",
            "isotherm": {"model": "freundlich", "k": f"{k} mg/g", "n": float(n)},
            **rates[particle],
        }
        for name, feed, k, n, mass in zip(["weak", "strong"], FEED, K, N, MOLAR_MASS, strict=True)
    }
    pores = {} if particle == "ldf" else {"particle_porosity": 0.5}
    case = {
        "feed": {"flow": f"{np.pi / 2 / 1800} m^3/s"},  # half an hour of contact
        "bed": {"height": "2 m", "diameter": "1 m", "porosity": 0.4},
        "adsorbent": {"particle_diameter": "1 mm", "bulk_density": "480 kg/m^3", **pores},
        "model": {"particle": particle},
        "solutes": solutes,
    }
    return sorbed.load_case(case, changes)


@pytest.mark.parametrize(("particle", "liquid"), [("ldf", 0.4), pytest.param("pore-surface", 0.7, marks=slow)])
def test_freundlich_solutes_compete_as_an_ideal_adsorbed_solution(particle, liquid):
    result, loadings = simulate(freundlich_pair(particle)), ideal_adsorbed_solution(FEED)
    for name, held in zip(["weak", "strong"], liquid + 480 * loadings / FEED, strict=True):
        assert result["solutes"][name]["stoichiometric_time_s"] == approx(1800 * held, rel=1e-4)
        assert area_above(result, name) == approx(1800 * held, abs=0.002 * result["solutes"]["strong"]["time_50_s"])
    # The weak solute rolls up to the plateau at which both solutes' balances give the second front one speed.
    slope = loadings[1] / FEED[1]
    plateau = brentq(lambda c: K[0] * c ** (1 / N[0]) - loadings[0] - slope * (c - FEED[0]), FEED[0], 10 * FEED[0])
    assert result["solutes"]["weak"]["peak_c_over_c0"] == approx(plateau / FEED[0], rel=0.005)
    first_front = 1800 * (liquid + 480 * K[0] * plateau ** (1 / N[0] - 1))
    assert result["solutes"]["weak"]["time_50_s"] == approx(first_front, rel=0.03)


@slow
@pytest.mark.parametrize("particle", ["ldf", "pore-surface"])
def test_a_bed_sized_for_freundlich_solutes_simulates_back(particle):
    case = freundlich_pair(particle, {"design.service_time": "30 day"})
    assert rerun(case, size(case))["service_time_s"] == approx(30 * DAY, rel=0.002)


def with_change_cost(service_time):
    return size(load("lead_90_days", {"economics.change_cost": "500 USD", "design.service_time": service_time}))


@slow
def test_the_optimiser_chooses_the_cheapest_interval():
    best = with_change_cost(["10 day", "1000 day"])
    interval = best["cost"]["change_interval_s"]
    assert 20 * DAY < interval < 500 * DAY
    assert best["service_time_s"] == approx(interval, rel=0.002)
    for factor in (0.8, 1.25):
        assert with_change_cost(f"{factor * interval} s")["cost"]["annual_usd"] > best["cost"]["annual_usd"]


@slow
@pytest.mark.parametrize(("days", "chosen"), [((5, 15), 15), ((600, 900), 600)])
def test_a_range_that_misses_the_cheapest_interval_binds(days, chosen):
    result = with_change_cost([f"{each} day" for each in days])
    assert result["service_time_s"] == approx(chosen * DAY, rel=0.002)
    assert "design.service_time" in result["design"]["active_limits"]
    assert result["cost"]["annual_usd"] == approx(with_change_cost(f"{chosen} day")["cost"]["annual_usd"], rel=0.002)
