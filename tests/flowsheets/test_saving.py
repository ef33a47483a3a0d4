from pathlib import Path

import pyomo.environ as pyo
import pytest
from idaes.core.util import from_json, to_json

import sorbed

DAY = 86_400


@pytest.fixture(scope="module")
def saved(solved):
    return to_json(solved, return_json_string=True)


def values(m):
    return {each.name: each.value for each in m.component_data_objects(pyo.Var)}


def test_a_fresh_flowsheet_loads_as_the_solved_one(flowsheet, solved, saved):
    m = flowsheet(inlet={"Pb": 0.001})
    from_json(m, s=saved)
    assert values(m) == values(solved)
    assert max(-row.slack() for row in m.component_data_objects(pyo.Constraint, active=True)) < 1e-6
    assert sorbed.verify(m)["fs.bed"].to_dict()["service_time_s"] == pytest.approx(90 * DAY, rel=0.005)


@pytest.mark.slow
def test_loading_replaces_another_mesh_and_can_take_it_away(flowsheet, solved, saved):
    m = flowsheet(height=1.5, diameter=1.2)
    blank = to_json(m, return_json_string=True)
    m.fs.bed.initialize()
    from_json(m, s=saved)
    assert values(m) == values(solved)
    from_json(m, s=blank)
    with pytest.raises(sorbed.UnverifiedError, match="no column yet"):
        sorbed.verify(m)


def test_a_file_of_another_model_is_refused(flowsheet, saved):
    with pytest.raises(sorbed.InputError, match=r"saved as 1 in series with the pore model.*ldf model"):
        from_json(flowsheet("size_lead_ldf"), s=saved)


@pytest.mark.slow
def test_a_clone_is_independent(solved):
    before = values(solved)
    m = solved.clone()
    m.fs.bed.height.fix(3.0)
    m.fs.bed.initialize()
    assert sorbed.verify(m)["fs.bed"].to_dict()["bed"]["height_m"] == 3.0
    assert values(solved) == before


def test_a_flowsheet_saved_by_the_first_release_opens_whole(flowsheet):
    m = flowsheet("size_lead_ldf")
    from_json(m, fname=str(Path(__file__).with_name("stored_flowsheet_v1.json.gz")))
    bed, stored = m.fs.bed, pytest.approx(42003.507)
    assert (bed.height.value, bed.service_time.value) == (0.11, stored)
    assert sorbed.verify(m)["fs.bed"].to_dict()["service_time_s"] == stored
