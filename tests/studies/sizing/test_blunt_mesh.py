"""Where no mesh that follows the fronts is small enough, the NLP smears them, and two simulations verify its bed."""

import pytest
from compare import load, size, stored
from pytest import approx

import sorbed
from sorbed.solvers.optimisation import coarse_mesh, corrected_cycle, verified_solve


@pytest.fixture(autouse=True)
def no_true_mesh(monkeypatch):
    monkeypatch.setattr(coarse_mesh, "MOST_POINTS", 760)  # a blunt mesh of one solute has fewer
    monkeypatch.setattr(coarse_mesh, "FIRST_CHANGE", 2.0)
    monkeypatch.setattr(coarse_mesh, "BLUNT_STEPS", 15)


@pytest.mark.parametrize("name", ["size_lead_ldf", "size_lead_pore"])
def test_the_bed_is_the_reference_and_what_is_unsure_is_said(name):
    design = size(load(name))
    assert design["bed"]["volume_m3"] == approx(stored(name)["volume_m3"], rel=0.003)
    assert any("may not be the cheapest" in each for each in design["warnings"])
    assert {each["saving_per_percent"] for each in design["design"]["limits"] if each["active"]} == {None}


@pytest.mark.parametrize("aim", [-0.001, 0.004])
def test_a_bed_that_falls_short_or_is_too_large_is_refused_with_a_bed_to_start_from(aim, monkeypatch):
    monkeypatch.setattr(corrected_cycle, "AIM", 3 * aim)
    monkeypatch.setattr(verified_solve, "MOST_ROUNDS", 2)
    with pytest.raises(sorbed.UnverifiedError, match=r"service time moved.*simulate some from [\d.]+ m high"):
        size(load("size_lead_ldf"))


@pytest.mark.slow
def test_it_gives_no_derivatives():
    found = sorbed.sensitivity(load("size_lead_ldf"), keys=["solutes.Pb.ldf_coefficient"])
    assert found["derivative"].isna().all()
    assert found["high"].notna().all()
