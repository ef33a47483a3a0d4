"""Sizing for a long log: the NLP holds a reduced feed, and the whole log verifies its bed."""

import numpy as np
import pytest
from compare import DAY, load, size, with_bed
from exact import column_of
from finite_volume import times_between_changes
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from sorbed.solvers.optimisation import varying_cycle
from sorbed.solvers.simulation.feed_schedule import FeedSchedule

HOUR = 3600


def logged(name, seconds, values, changes=None):
    history = [[f"{time} s", f"{value} mg/L"] for time, value in zip(seconds, values, strict=True)]
    return load(name, {"solutes.A.feed": history} | (changes or {}))


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(0.01, 10), st.floats(0.1, 50), st.booleans()), min_size=4, max_size=30))
def test_a_reduced_feed_keeps_the_mass_and_the_points_between_neighbours(points):
    gaps, values, keep = map(np.array, zip(*points, strict=True))
    times, keep[[0, -1]] = np.cumsum(gaps) - gaps[0], True
    schedule = FeedSchedule(logged("spike_linear", times, values), 1.0, kept=times[keep])
    ours = schedule.at(times)[:, 0] * values.max()
    assert np.trapezoid(ours, times) == approx(np.trapezoid(values, times))
    assert values.min() * (1 - 1e-9) <= ours.min() <= ours.max() <= values.max() * (1 + 1e-9)
    inside = np.convolve(keep, [1, 1, 1], "same") == 3
    assert ours[inside] == approx(values[inside])


@pytest.fixture
def always_reduced(monkeypatch):
    monkeypatch.setattr(varying_cycle, "HEAVY", 0)


def noisy_duty(count):
    """A short bed with a linear isotherm, whose outlet follows every peak of the feed."""
    values = 2 * np.random.default_rng(count).lognormal(0, 0.3, count)
    duty = {"design.service_time": "4 day", "design.objective": "volume", "solutes.A.limit": "0.2 mg/L"}
    return logged("spike_linear", np.linspace(0, 5 * DAY, count), values, duty)


def exact_highest_share(case, design):
    bed = with_bed(case, design["bed"]["height_m"], design["bed"]["diameter_m"])
    times, outlet = column_of(bed, "A").curve(case.solutes["A"].feed_history, 5 * DAY)
    return outlet[times <= 4 * DAY].max() / case.solutes["A"].limit


def test_a_bed_just_holds_the_highest_peak_of_a_log(always_reduced):
    design = size(case := noisy_duty(200))
    assert 0.994 < exact_highest_share(case, design) < 1
    assert int(design["checks"]["meshes"][0].split()[0]) < 100  # the NLP's time elements


@pytest.mark.slow
def test_a_peak_that_the_first_guess_leaves_out_is_put_back(always_reduced, monkeypatch):
    monkeypatch.setattr(varying_cycle, "dangerous", lambda bed, end: [])
    monkeypatch.setattr(varying_cycle, "ROUGH_STEPS", 4)
    case = noisy_duty(200)
    assert 0.994 < exact_highest_share(case, size(case)) < 1


@pytest.mark.slow
def test_a_front_that_a_log_drives_breaks_through_when_asked(always_reduced):
    values = 20 * np.random.default_rng(1).lognormal(0, 0.25, 150)
    rates = {"solutes.A.ldf_coefficient": "3e-4 1/s", "solutes.A.axial_dispersion": "2e-5 m^2/s"}
    case = logged("size_spike_2_h", HOUR * np.arange(150), values, rates)
    design = size(case)
    bed = with_bed(case, design["bed"]["height_m"], design["bed"]["diameter_m"])
    assert "its time corrected" in design["checks"]["meshes"][0]
    assert 5 * DAY <= design["service_time_s"] < 5.01 * DAY
    assert times_between_changes(bed, cells=200)[0] == approx(design["service_time_s"], rel=0.002)
