"""Longer trains, staggered trains and changes on a varying feed, against finite volumes and exact limits."""

from itertools import pairwise

import numpy as np
import pytest
from compare import DAY, load, simulate, size, solved, stored, with_bed
from finite_volume import times_between_changes
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import sorbed
from sorbed.solvers.optimisation import coarse_mesh, corrected_cycle, cycle
from sorbed.solvers.simulation import stopping_events

slow = pytest.mark.slow
LONG_FRONT = {"solutes.Pb.ldf_coefficient": "1.5e-6 1/s", "solutes.Pb.axial_dispersion": "3e-4 m^2/s"}
SEASON = {"solutes.Pb.feed": [["0 day", "10 mg/L"], ["100 day", "26 mg/L"], ["200 day", "12 mg/L"]], "bed.in_series": 2}
STRONGER = {
    "solutes.B.feed": "10 mg/L",
    "solutes.B.limit": "9.9 mg/L",
    "solutes.B.isotherm": {"model": "langmuir", "q_max": "50 mg/g", "b": "0.25 L/mg"},
    "solutes.B.ldf_coefficient": "3e-4 1/s",
    "solutes.B.axial_dispersion": "2e-5 m^2/s",
    "solutes.A.ldf_coefficient": "3e-4 1/s",
    "solutes.A.axial_dispersion": "2e-5 m^2/s",
}


def lead(changes):
    return load("plant_lead_ldf", LONG_FRONT | changes)


def test_staggered_beds_match_their_reference():
    result, theirs = solved("staggered_4"), stored("staggered_4")["service_time_s"]
    assert result["service_time_s"] == approx(theirs, rel=0.001)
    assert result["solutes"]["A"]["breakthrough_time_s"] == result["service_time_s"]
    assert max(result["curve"]["blend"]["A"]) == approx(0.3, rel=1e-3)
    assert max(result["curve"]["c_over_c0"]["A"]) > 0.99


@slow
def test_staggered_beds_are_sized_back_to_their_reference():
    duty = {"design.service_time": f"{stored('staggered_4')['service_time_s']} s", "design.diameter": "0.06 m"}
    result = size(load("staggered_4", duty | {"design.height_to_diameter": [1, 20]}))
    assert result["bed"]["height_m"] == approx(0.5, rel=0.002)


@slow
@settings(max_examples=6)
@given(trains=st.integers(2, 60), full=st.floats(0, 0.7), part=st.floats(0.2, 0.8))
def test_behind_a_sharp_front_whole_beds_may_be_spent(trains, full, part):
    """If k spent beds keep the blend under its limit and k + 1 do not, a bed lasts N / (N − k) stoichiometric times."""
    spent = int(full * trains)
    changes = {"bed.in_parallel": trains, "bed.staggered": True, "feed.flow": f"{100 * trains} m^3/day"}
    result = simulate(load("plant_lead_ldf", changes | {"solutes.Pb.limit": f"{26 * (spent + part) / trains} mg/L"}))
    saturated = stored("plant_lead_ldf")["solutes"]["Pb"]["stoichiometric_time_s"]
    assert result["service_time_s"] == approx(saturated * trains / (trains - spent), rel=0.002)


@slow
@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"bed.in_series": 2, "solutes.A.axial_dispersion": "2e-5 m^2/s"}, id="in series"),
        pytest.param(STRONGER | {"solutes.A.limit": "7 mg/L", "bed.in_parallel": 3}, id="a roll-up"),
    ],
)
def test_a_blend_against_finite_volumes(changes):
    case = load("staggered_4", changes)
    lasts = times_between_changes(case, cells=120, tolerance=1e-4)[-1]
    assert simulate(case)["service_time_s"] == approx(lasts, rel=0.003)
    duty = {"design.service_time": lasts, "design.diameter": "0.06 m", "design.height_to_diameter": [1, 20]}
    assert size(case.with_values(duty))["bed"]["height_m"] == approx(0.5, rel=0.003)


@slow
@pytest.mark.parametrize("count", [3, 4])
def test_a_long_train_settles_where_plain_changes_do(count):
    case = lead({"bed.in_series": count, "bed.height": "1 m"})
    result, lasts = simulate(case), times_between_changes(case, cells=60)[-1]
    assert result["service_time_s"] == approx(lasts, rel=0.002)
    last = [each["Pb"][-1] for each in (*result["curve"]["between"], result["curve"]["c_over_c0"])]
    assert len(last) == count
    assert last == sorted(last, reverse=True)
    duty = {"design.service_time": lasts, "design.diameter": "0.75 m"}
    assert size(case.with_values(duty))["bed"]["height_m"] == approx(1, rel=0.002)


def creeping():
    """The interval is level from the second change on, while the stronger solute's front still moves."""
    rival = {"solutes.B.isotherm.b": "0.15 L/mg", "solutes.A.limit": "1 mg/L", "solutes.B.limit": "1 mg/L"}
    rival |= {f"solutes.{name}.ldf_coefficient": "1e-4 1/s" for name in "AB"}
    train = {"bed.staggered": False, "bed.in_parallel": 1, "feed.flow": "20 L/h", "bed.in_series": 4}
    return load("staggered_4", STRONGER | rival | train)


@slow
def test_a_cycle_repeats_in_every_bed_and_not_only_in_its_interval():
    result = simulate(creeping())
    for after_moving_up, before in pairwise([*result["curve"]["between"], result["curve"]["c_over_c0"]]):
        assert [after_moving_up[j][0] for j in "AB"] == approx([before[j][-1] for j in "AB"], abs=0.02)
    assert not any("still gained" in each for each in result["warnings"])


@slow
def test_a_cycle_that_is_left_drifting_says_so(monkeypatch):
    monkeypatch.setattr(stopping_events, "PATIENCE", 0)
    assert any(each.startswith("The outlets between the beds are not") for each in simulate(creeping())["warnings"])


@slow
def test_a_verified_series_outlives_its_comparison_with_one_bed(monkeypatch):
    def fail(*_, **__):
        raise sorbed.UnverifiedError("no")

    monkeypatch.setattr("sorbed.studies.simulation.simulate.verified_run", fail)
    result = sorbed.simulate(lead({"bed.in_series": 2}))
    assert "lead_lag" not in result.to_dict()
    assert "What one bed would do alone could not be verified." in str(result)


@slow
def test_a_rough_mesh_that_counts_as_large_is_scaled_to_the_right_time(monkeypatch):
    monkeypatch.setattr(corrected_cycle, "LARGE_MESH", 0)
    monkeypatch.setattr(coarse_mesh, "FIRST_CHANGE", 20.0)
    monkeypatch.setattr(cycle, "MESH_SHARE", 30.0)
    case = lead({"bed.in_series": 3, "bed.height": "1 m"})
    lasts = times_between_changes(case, cells=60)[-1]
    simulated, sized = simulate(case), size(case.with_values({"design.service_time": lasts, "design.diameter": 0.75}))
    assert all("its time corrected" in each["checks"]["meshes"][0] for each in (simulated, sized))
    assert simulated["service_time_s"] == approx(lasts, rel=0.001)
    assert sized["bed"]["height_m"] == approx(1, rel=0.001)


@slow
def test_each_change_on_a_varying_feed():
    case = lead(SEASON)
    result, theirs = simulate(case), times_between_changes(case, cells=160)
    ours = [each["interval_s"] for each in result["changes"]]
    assert ours == approx(theirs[: len(ours)], rel=0.003)
    assert result["changes"][-1]["time_s"] == approx(sum(ours)) == result["curve"]["time_s"][-1]
    assert sum(ours) > 200 * DAY
    assert result["service_time_s"] == approx(min(theirs), rel=0.003)
    assert np.diff(result["curve"]["time_s"]).min() > 0


@slow
def test_beds_sized_for_a_varying_feed_are_never_changed_sooner():
    case = lead(SEASON | {"design.service_time": "30 day"})
    result = size(case)
    intervals = times_between_changes(with_bed(case, result["bed"]["height_m"], result["bed"]["diameter_m"]), cells=160)
    assert min(intervals) == approx(30 * DAY, rel=0.004)
    assert result["service_time_s"] >= 30 * DAY


@slow
def test_changes_end_when_a_feed_that_has_fallen_only_lengthens_them():
    falling = [["0 day", "26 mg/L"], ["40 day", "26 mg/L"], ["50 day", "0.01 mg/L"]]
    intervals = [each["interval_s"] for each in simulate(lead(SEASON | {"solutes.Pb.feed": falling}))["changes"]]
    assert intervals[-3:] == sorted(intervals[-3:])


@slow
def test_the_derivative_of_staggered_beds_agrees_with_simulations_on_either_side():
    case = lead({"bed.in_parallel": 3, "bed.staggered": True})
    (row,) = sorbed.sensitivity(case, keys=["bed.height"], step=0.1).to_dict("records")
    assert row["elasticity"] == approx((row["high"] - row["low"]) / (0.2 * row["base"]), rel=0.02)


@slow
def test_changes_on_a_varying_feed_have_runs_but_no_derivative():
    (row,) = sorbed.sensitivity(lead(SEASON), keys=["bed.height"], step=0.1).to_dict("records")
    assert row["low"] < row["base"] < row["high"]
    assert np.isnan(row["elasticity"])


def test_what_cannot_be_staggered():
    with pytest.raises(sorbed.InputError, match="staggered beds need a cycle that repeats"):
        lead(SEASON | {"bed.in_parallel": 2, "bed.staggered": True})
    assert "bed.staggered has no effect: bed.in_parallel is 1." in lead({"bed.staggered": True}).warnings
    with pytest.raises(sorbed.InputError, match=r"bed\.in_series"):
        lead({"bed.in_series": 5})


@slow
def test_hydraulic_limits_hold_at_the_peak_flow():
    peak = {"feed.peak_flow": "300 m^3/day", "design.superficial_velocity": ["1 m/h", "4 m/h"]}
    bed = size(load("lead_90_days", peak | {"design.height_to_diameter": [0.1, 5]}))["bed"]
    assert bed["diameter_m"] == approx((300 / 24 / 4 * 4 / np.pi) ** 0.5, rel=1e-4)
    assert bed["volume_m3"] == approx(solved("lead_90_days")["bed"]["volume_m3"], rel=0.002)
    with pytest.raises(sorbed.InputError, match=r"feed\.peak_flow: is below"):
        load("lead_90_days", {"feed.peak_flow": "50 m^3/day"})


@slow
def test_a_front_of_pressure_drops_is_at_the_peak_flow():
    case = load("size_lead_pore", {"feed.peak_flow": "300 m^3/day"})
    front = sorbed.pareto(case, against="pressure-drop", points=2)
    assert front["design.max_pressure_drop"].max() > 3 * front["pressure_drop_pa"].max()


def test_a_study_takes_the_peak_flow_along():
    case = load("lead_90_days", {"feed.peak_flow": "110 m^3/day"})
    assert case.with_values({"feed.flow": "105 m^3/day"}).feed.peak_flow == approx(110 / DAY)
    assert case.with_values({"feed.flow": 120 / DAY}).feed.peak_flow == approx(120 / DAY)


@slow
def test_a_bed_that_other_limits_make_just_large_enough_for_a_varying_feed():
    fixed = {"bed.in_series": 1, "design.diameter": "6 ft", "design.height": "6 ft", "design.service_time": "112.5 day"}
    result = size(load("lead_90_days", SEASON | fixed))
    held = 480 * 107.2 * 0.2522 * 26 / (1 + 0.2522 * 26) * result["bed"]["volume_m3"]  # grams, at the highest feed
    days = np.linspace(0, result["service_time_s"] / DAY, 1000)
    assert 100 * np.trapezoid(np.interp(days, [0, 100, 200], [10, 26, 12]), days) == approx(held, rel=0.015)
