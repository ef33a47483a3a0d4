"""The example flowsheets, and the comparison with WaterTAP's GAC unit that docs/idaes-unit.md gives."""

import runpy
from importlib import import_module
from math import pi

import pyomo.environ as pyo
import pytest

import sorbed
from sorbed.flowsheets import bypass, pump_and_bed
from sorbed.flowsheets.examples import steps

DAY = 86_400


def sized(**overrides):
    return sorbed.size(sorbed.load_case("size_lead_pore", {"design.objective": "cost"} | overrides)).to_dict()


@pytest.mark.slow
def test_pump_and_bed_finds_the_design_of_size():
    m = pump_and_bed.build()
    record, expected = steps.solve(m), sized()
    assert record["bed"] == pytest.approx(expected["bed"], rel=0.02)
    assert pyo.value(m.objective) == pytest.approx(expected["cost"]["annual_usd"], rel=0.002)
    assert m.fs.pump.deltaP[0].value == pytest.approx(record["bed"]["pressure_drop_pa"])


@pytest.mark.slow
def test_the_bypass_meets_the_permit_and_no_other_split_is_cheaper():
    m = bypass.build()
    steps.solve(m)
    best = m.fs.splitter.split_fraction[0, "bypass"].value

    def cost_at(split):
        limit = (2 - 26 * split) / (1 - split)
        duty = {"feed.flow": f"{100 * (1 - split)} m^3/day", "solutes.Pb.limit": f"{limit} mg/L"}
        return sized(**duty)["cost"]["annual_usd"]

    assert 26 * best + (1 - best) * 1e3 * m.fs.bed.limit["Pb"].value == pytest.approx(2, rel=1e-4)
    assert cost_at(best) == pytest.approx(pyo.value(m.objective), rel=0.002)
    assert min(cost_at(0.0), cost_at(0.075)) > 1.003 * pyo.value(m.objective)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
@pytest.mark.parametrize(
    ("name", "line"),
    [("pump_and_bed", "Annual cost: 6"), ("bypass", "cycle: 2.00 mg/L"), ("watertap_train", "cost of water: 1.8")],
)
def test_each_runs_as_a_module(name, line, capsys):
    if name == "watertap_train":
        pytest.importorskip("watertap")
    runpy.run_module(f"sorbed.flowsheets.{name}", run_name="__main__")
    printed = capsys.readouterr().out
    assert line in printed
    assert "Verified" in printed


@pytest.mark.slow
def test_the_unit_solves_through_an_executable(flowsheet, solve, executable):
    m = flowsheet(height=5.611, service_time=90 * DAY)
    m.fs.bed.initialize(solver="executable")
    solve(m)
    record = sorbed.verify(m, solver="executable")["fs.bed"].to_dict()
    assert "executable" in record["solver"]["name"]
    assert record["bed"]["diameter_m"] == pytest.approx(1.1742, rel=0.003)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("pump_and_bed", 64_960), ("bypass", 59_663), ("watertap_train", 1.839)])
def test_the_executable_finds_the_embedded_route_s_optimum(name, optimum, executable):
    if name == "watertap_train":
        pytest.importorskip("watertap")
    m = import_module(f"sorbed.flowsheets.{name}").build()
    pyo.assert_optimal_termination(sorbed.get_solver("executable").solve(m, options={"max_iter": 100}))
    (result,) = sorbed.verify(m, solver="executable").values()
    assert "executable" in result.to_dict()["solver"]["name"]
    assert pyo.value(m.objective) == pytest.approx(optimum, rel=0.002)


HAND = {
    "feed": {"flow": "1 m^3/s"},
    "bed": {"porosity": 0.449},
    "adsorbent": {"particle_diameter": "1.06 mm", "particle_density": "722 kg/m^3", "particle_porosity": 0.5},
    "model": {"particle": "surface"},
    "solutes": {
        "DCE": {
            "feed": "23.2 ug/L",
            "limit": "11.6 ug/L",
            "isotherm": {"model": "freundlich", "k": "37.9 ug/g", "c_ref": "1 ug/L", "n": 1 / 0.8316},
            "film_coefficient": "3.29e-5 m/s",
            "surface_diffusivity": "1.77e-13 m^2/s",
            "axial_dispersion": "0 m^2/s",
        }
    },
}


def gac_beside(m, ebct, share):
    """WaterTAP's unit on the bed's inlet, with Hand's coefficients for this case as WaterTAP's own test has them."""
    from watertap.unit_models.gac import GAC

    gac = m.fs.gac = GAC(property_package=m.fs.water, target_species={"DCE"})
    for name, members in m.fs.bed.inlet.vars.items():
        for index, variable in members.items():
            gac.inlet.vars[name][index].fix(variable.value)
    inputs = {"freund_k": 37.9e-6 * 1e6**0.8316, "freund_ninv": 0.8316, "kf": 3.29e-5, "ds": 1.77e-13}
    inputs |= {"particle_dens_app": 722, "particle_dia": 1.06e-3, "bed_voidage": 0.449, "bed_length": 6}
    inputs |= {"a0": 3.68421, "a1": 13.1579, "b0": 0.784576, "b1": 0.239663, "b2": 0.484422, "b3": 0.003206}
    for name, number in (inputs | {"b4": 0.134987, "ebct": ebct, "conc_ratio_replace": share}).items():
        gac.component(name).fix(number)
    return gac


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ebct", "share", "theirs", "ours"),
    [(300, 0.5, 29.6, 29.6), (1200, 0.5, 122.1, 121.5), (300, 0.05, 14.8, 18.6), (1200, 0.05, 107.3, 105.6)],
)
def test_the_comparison_with_watertap_s_gac_unit(flowsheet, solve, ebct, share, theirs, ours):
    limit = {"solutes.DCE.limit": f"{23.2 * share} ug/L"}
    m = flowsheet(HAND, limit, package="molar", height=6, diameter=(4 * ebct / 6 / pi) ** 0.5)
    from idaes.core.util.scaling import calculate_scaling_factors

    gac = gac_beside(m, ebct, share)
    for name, factor in {"H2O": 1e-4, "DCE": 1e4, "NaCl": 0.1}.items():
        m.fs.water.set_default_scaling("flow_mol_phase_comp", factor, index=("Liq", name))
    calculate_scaling_factors(m)
    gac.initialize(solver="sorbed.ipopt")
    m.fs.bed.initialize()
    solve(m)
    sorbed.verify(m)
    assert (gac.operational_time.value / DAY, m.fs.bed.service_time.value / DAY) == pytest.approx(
        (theirs, ours), rel=0.005
    )
