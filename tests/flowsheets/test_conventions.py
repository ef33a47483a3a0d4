"""What IDAES and WaterTAP ask of any unit model."""

import pyomo.environ as pyo
import pytest
from idaes.core.util.scaling import calculate_scaling_factors
from idaes.core.util.testing import initialization_tester

import sorbed

DAY = 86_400


@pytest.mark.parametrize(
    ("case", "fixed"),
    [
        ("size_lead_ldf", {"height": 3, "diameter": 1.2}),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in [
                ("size_lead_pore", {"height": 3, "diameter": 1.2}),
                ("size_lead_pore", {"service_time": 60 * DAY, "diameter": 1.2}),
                ("plant_tce_pore_surface", {"height": 2, "diameter": 3}),
                ("lab_linear_surface", {"height": 0.3, "diameter": 0.025}),
                ("lab_phenol_lead", {"height": 0.1, "diameter": 0.053}),
            ]
        ),
    ],
)
def test_initialising_changes_no_structure(flowsheet, case, fixed):
    m = flowsheet(case, **fixed)
    initialization_tester(m, unit=m.fs.bed)
    found = sorbed.verify(m)["fs.bed"].to_dict()
    size = {"bed.height": f"{m.fs.bed.height.value} m", "bed.diameter": f"{m.fs.bed.diameter.value} m"}
    simulated = sorbed.simulate(sorbed.load_case(case, size)).to_dict()
    assert found["service_time_s"] == pytest.approx(simulated["service_time_s"], rel=0.003)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["size_lead_ldf", "size_lead_pore"])
def test_watertap_s_harness_passes_with_its_scaling_check(flowsheet, case):
    harness = pytest.importorskip("watertap.unit_models.tests.unit_test_harness")

    class Adsorber(harness.UnitTestHarness):
        def configure(self):
            m = flowsheet(case, package="molar", height=5.611, diameter=1.1742)
            bed = self.unit_model_block = m.fs.bed
            for name, flow in bed.control_volume.properties_in[0].flow_mol_phase_comp.items():
                m.fs.water.set_default_scaling("flow_mol_phase_comp", 1 / flow.value, index=name)
            calculate_scaling_factors(m)
            self.solver = "sorbed.ipopt"
            self.unit_solutions[bed.service_time] = pytest.approx((90 if "pore" in case else 104.3) * DAY, rel=0.003)
            lead = [port.flow_mol_phase_comp[0, "Liq", "Pb"] for port in (bed.inlet, bed.outlet, bed.adsorbed)]
            self.conservation_equality = {"lead": {"in": 1e6 * lead[0], "out": 1e6 * (lead[1] + lead[2])}}
            return m

    tests = Adsorber()
    tests.configure_class()
    frame = tests._model, tests.unit_model_block
    for name in ("units_consistent", "dof", "initialization", "conservation", "unit_solutions", "reporting"):
        getattr(Adsorber(), f"test_{name}")(frame)
    assert pyo.value(frame[1].final_concentration["Pb"]) == pytest.approx(1e-4)
