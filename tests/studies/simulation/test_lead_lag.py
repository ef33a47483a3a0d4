"""The repeating cycle of a lead and a lag bed, against runs simulated one after another; and vessels in parallel."""

import pytest
from compare import DAY, load, rerun, simulate, size, solved, stored, with_bed
from finite_volume import times_between_changes
from pytest import approx

import sorbed

slow = pytest.mark.slow
SERIES = {"bed.in_series": 2}
LONG_FRONT = {"solutes.Pb.ldf_coefficient": "1.5e-6 1/s", "solutes.Pb.axial_dispersion": "3e-4 m^2/s"}
WEAK = {"solutes.Pb.isotherm.b": "0.005 L/mg", "solutes.Pb.ldf_coefficient": "3e-5 1/s"}
PHENOL = {
    "solutes.phenol.feed": "20 mg/L",
    "solutes.phenol.limit": "0.5 mg/L",
    "solutes.phenol.isotherm": {"model": "langmuir", "q_max": "120 mg/g", "b": "0.15 L/mg"},
    "solutes.phenol.ldf_coefficient": "3e-6 1/s",
    "solutes.phenol.axial_dispersion": "3e-4 m^2/s",
}


def pair(changes=None):
    return load("plant_lead_ldf", SERIES | LONG_FRONT | (changes or {}))


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({}, id="a front as long as a bed"),
        pytest.param(WEAK, id="a weak isotherm", marks=slow),
        pytest.param({"solutes.Pb.ldf_coefficient": "4e-7 1/s"}, id="a front longer than both", marks=slow),
        pytest.param({"solutes.Pb.ldf_coefficient": "1e-5 1/s"}, id="a short front", marks=slow),
        pytest.param({"solutes.Pb.initial_loading": "1.5 mg/g"}, id="regenerated carbon", marks=slow),
        pytest.param(PHENOL, id="two solutes", marks=slow),
    ],
)
def test_the_cycle_is_where_runs_from_fresh_beds_settle(changes):
    case = pair(changes)
    assert simulate(case)["service_time_s"] == approx(times_between_changes(case, cells=160)[-1], rel=0.005)


@slow
@pytest.mark.parametrize("name", ["plant_lead_pore", "plant_lead_ldf"])
def test_a_front_shorter_than_a_bed_saturates_the_lead(name):
    """Each change then takes out a full bed, so the time between changes is the stoichiometric time."""
    result, alone = simulate(load(name, SERIES)), stored(name)["solutes"]["Pb"]
    assert result["service_time_s"] == approx(alone["stoichiometric_time_s"], rel=0.002)
    assert result["capacity_used"] == approx(1, abs=0.002)
    assert result["lead_lag"]["single_bed_service_time_s"] == approx(alone["breakthrough_time_s"], rel=0.005)
    saved = 1 - alone["breakthrough_time_s"] / alone["stoichiometric_time_s"]
    assert result["lead_lag"]["adsorbent_saved"] == approx(saved, rel=0.03, abs=2e-4)
    assert result["bed"]["pressure_drop_pa"] == approx(2 * solved(name)["bed"]["pressure_drop_pa"])


@slow
def test_a_sized_pair_keeps_its_schedule():
    case = pair({"design.service_time": "20 day", "design.objective": "volume"})
    result = size(case)
    bed = with_bed(case, result["bed"]["height_m"], result["bed"]["diameter_m"])
    assert times_between_changes(bed, cells=160)[-1] == approx(20 * DAY, rel=0.005)


@slow
@pytest.mark.parametrize("name", ["size_lead_pore", "size_lead_ldf"])
def test_a_sized_pair_with_a_short_front_has_the_mass_balance_volume(name):
    case = load(name, SERIES)
    result = size(case)
    assert result["bed"]["volume_m3"] == approx(stored(name)["least_volume_m3"], rel=0.002)
    assert result["bed"]["pressure_drop_pa"] <= 1.0001 * case.design.max_pressure_drop
    assert rerun(case, result)["service_time_s"] == approx(90 * DAY, rel=0.002)


def test_parallel_vessels_share_the_flow():
    result = simulate(load("plant_lead_pore", {"bed.in_parallel": 3, "feed.flow": "300 m^3/day"}))
    lasts = stored("plant_lead_pore")["solutes"]["Pb"]["breakthrough_time_s"]
    assert result["service_time_s"] == approx(lasts, rel=0.005)
    assert result["treated_volume_m3"] == approx(300 * lasts / DAY, rel=0.005)
    one = solved("plant_lead_pore")
    assert result["bed"] == approx(one["bed"] | {"in_parallel": 3})
    assert result["cost"]["annual_usd"] == approx(3 * one["cost"]["annual_usd"], rel=1e-3)


@slow
def test_sizing_parallel_vessels_gives_one_vessels_size():
    result = size(load("size_lead_pore", {"bed.in_parallel": 4, "feed.flow": "400 m^3/day"}))
    assert result["bed"]["volume_m3"] == approx(stored("size_lead_pore")["volume_m3"], rel=0.005)
    assert result["bed"]["height_m"] == approx(stored("size_lead_pore")["height_m"], rel=0.02)


@slow
def test_pairs_in_parallel():
    case = pair({"bed.in_parallel": 2, "feed.flow": "150 m^3/day"})
    assert simulate(case)["service_time_s"] == approx(times_between_changes(case, cells=160)[-1], rel=0.005)


@slow
@pytest.mark.parametrize("scaled", [True, False], ids=["by scaling its time", "by refining it"])
def test_a_large_mesh_that_fails_its_check_is_mended(scaled, monkeypatch):
    if not scaled:
        monkeypatch.setattr("sorbed.solvers.optimisation.corrected_cycle.MOST_SCALING", 0.0)
    checks = sorbed.simulate(load("pfas_lead_lag"), time_limit=600).to_dict()["checks"]
    assert checks["grid_error"] < 0.002
    assert ("its time corrected" in checks["meshes"][0]) == scaled
