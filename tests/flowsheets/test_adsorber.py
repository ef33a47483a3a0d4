"""The unit against CADET's design for size_lead_pore: 5.611 m by 1.1742 m, 6.0763 m³ and 4 kPa for 90 days."""

import io
from math import pi

import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock
from idaes.core.initialization import InitializationStatus
from idaes.core.scaling import get_scaling_factor
from idaes.core.util import DiagnosticsToolbox
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.core.util.initialization import propagate_state
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.unit_models import Feed, Mixer, MomentumMixingType, Separator
from pyomo.util.check_units import assert_units_consistent

import sorbed
from sorbed.flowsheets import AdsorberScaler, DiluteWater, FixedBedAdsorber
from sorbed.flowsheets.examples.steps import connect, initialize_in_turn

DAY = 86_400
REFERENCE = {"height": 5.611, "diameter": 1.1742, "service_time": 90 * DAY}
PACKAGES = ["dilute", *(pytest.param(basis, marks=pytest.mark.slow) for basis in ("molar", "mass"))]


def flows(state):
    return {j: pyo.value(state.get_material_flow_terms("Liq", j)) for j in state.component_list}


def least_volume(m):
    m.fs.bed.add_design_limits()
    m.objective = pyo.Objective(expr=m.fs.bed.volume)


def simulated(m, name, **overrides):
    bed = m.fs.bed
    size = {"bed.height": f"{bed.height.value} m", "bed.diameter": f"{bed.diameter.value} m"}
    return sorbed.simulate(sorbed.load_case(name, size | overrides)).to_dict()


@pytest.mark.parametrize("package", PACKAGES)
def test_the_least_volume_is_the_reference_and_every_component_balances(flowsheet, solve, package):
    m = flowsheet(package=package, service_time=90 * DAY)
    bed = m.fs.bed
    least_volume(m)
    bed.initialize()
    solve(m)
    assert pyo.value(bed.volume) == pytest.approx(6.0763, rel=0.005)
    assert (bed.height.value, bed.diameter.value) == pytest.approx((5.611, 1.1742), rel=0.02)
    assert bed.inlet.pressure[0].value - bed.outlet.pressure[0].value == pytest.approx(4000, rel=1e-4)
    assert pyo.value(bed.final_concentration["Pb"]) == pytest.approx(1e-4)
    volume = bed.control_volume
    entering, leaving, held = map(
        flows, (volume.properties_in[0], volume.properties_out[0], bed.properties_adsorbed[0])
    )
    assert entering == pytest.approx({j: leaving[j] + held[j] for j in entering}, rel=1e-8)
    assert (held["NaCl"], held["H2O"]) == (0, 0)
    assert 0 < leaving["Pb"] < 0.1 / 26 * entering["Pb"]
    assert sorbed.verify(m)["fs.bed"].to_dict()["bed"]["volume_m3"] == pytest.approx(6.0763, rel=0.005)


@pytest.mark.parametrize("package", PACKAGES[:2])
@pytest.mark.parametrize("unknown", REFERENCE)
def test_any_two_sizes_give_the_third(flowsheet, solve, unknown, package):
    given = {name: number for name, number in REFERENCE.items() if name != unknown}
    m = flowsheet(package=package, **given)
    assert degrees_of_freedom(m) == 0
    assert m.fs.bed.default_initializer().initialize(m.fs.bed) == InitializationStatus.Ok
    assert degrees_of_freedom(m) == 0
    solve(m)
    assert {name: m.fs.bed.component(name).value for name in REFERENCE} == pytest.approx(REFERENCE, rel=0.005)


@pytest.mark.slow
def test_sizes_may_be_freed_after_initialising_far_away(flowsheet, solve):
    m = flowsheet(height=2.0, diameter=1.3)
    m.fs.bed.initialize()
    m.fs.bed.height.unfix()
    m.fs.bed.diameter.unfix()
    least_volume(m)
    solve(m)
    sorbed.verify(m)
    assert pyo.value(m.fs.bed.volume) == pytest.approx(6.0763, rel=0.005)
    assert m.fs.bed.service_time.value == pytest.approx(90 * DAY, rel=1e-5)


def test_design_limits_wait_to_be_added(solved):
    m = solved.clone()
    assert m.fs.bed.component("design_limits") is None
    m.fs.bed.diameter.fix(1.0)
    m.fs.bed.add_design_limits()
    broken = {key for (key, _), row in m.fs.bed.design_limits.items() if row.slack() < -0.01}
    assert broken == {"design.height_to_diameter", "design.max_pressure_drop"}


@pytest.mark.slow
def test_the_inlet_replaces_the_case_s_flow_and_feed(flowsheet, solve):
    other = {"feed.flow": "7 L/min", "solutes.Pb.feed": [["0 day", "1 mg/L"], ["9 day", "3 mg/L"]]}
    m = flowsheet(overrides=other, flow=130 / DAY, inlet={"Pb": 0.02}, height=5.611, diameter=1.1742)
    m.fs.bed.initialize()
    m.fs.bed.control_volume.properties_in[0].fix_stream(100 / DAY, {"Pb": 0.026}, pressure=3e5)
    solve(m)
    record = sorbed.verify(m)["fs.bed"].to_dict()
    assert record["service_time_s"] == pytest.approx(90 * DAY, rel=0.005)
    assert "The steady inlet replaces the history of solutes.Pb.feed." in record["warnings"]


@pytest.mark.slow
def test_the_outlet_is_the_cycle_s_average_even_for_a_sharp_front(flowsheet):
    """In a constant pattern the toe grows as exp(k t (1 - S) / S), so its area is the limit over that rate."""
    m = flowsheet("size_lead_ldf", {"solutes.Pb.axial_dispersion": "0 m^2/s"}, height=3, service_time=90 * DAY)
    m.fs.bed.initialize()
    sorbed.verify(m)
    rate = 5.692e-4 * 0.2522 * 26
    outlet = m.fs.bed.control_volume.properties_out[0]
    assert pyo.value(outlet.conc_mass_comp["Pb"]) == pytest.approx(1e-4 / rate / (90 * DAY), rel=0.05)


@pytest.mark.parametrize("package", PACKAGES)
def test_it_is_well_posed_before_it_is_initialised_but_gives_no_bed(flowsheet, package):
    assert degrees_of_freedom(flowsheet(package=package)) == 2
    m = flowsheet(package=package, height=3, diameter=1.5)
    assert_units_consistent(m)
    DiagnosticsToolbox(m).assert_no_structural_warnings()
    results = sorbed.get_solver("embedded").solve(m)
    assert not pyo.check_optimal_termination(results)
    assert "call_initialize_first" in results.solver.message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "overrides", "package"),
    [
        ("size_lead_pore", {}, "molar"),
        ("size_lead_ldf", {"solutes.Pb.isotherm": {"model": "freundlich", "k": "30 mg/g", "n": 2.5}}, "dilute"),
        ("size_lead_pore", {"model.particle": "film", "solutes.Pb.film_coefficient": "williamson"}, "dilute"),
    ],
)
def test_the_column_raises_no_structural_warning(flowsheet, case, overrides, package):
    m = flowsheet(case, overrides, package=package, height=3, diameter=1.5)
    m.fs.bed.initialize()
    DiagnosticsToolbox(m).assert_no_structural_warnings()


def test_the_report_has_the_sizes_and_three_streams(solved):
    text = io.StringIO()
    solved.fs.bed.report(ostream=text)
    assert all(word in text.getvalue() for word in ("Service time", "5.6110", "Pressure drop", "Adsorbed"))
    assert list(solved.fs.bed.serialize_contents()[1].columns) == ["Units", "Inlet", "Outlet", "Adsorbed"]


def test_scaling_follows_the_inlet_and_keeps_the_user_s_factors(flowsheet):
    m = flowsheet(inlet={"Pb": 1e-6}, service_time=90 * DAY)
    bed = m.fs.bed
    AdsorberScaler().set_variable_scaling_factor(bed.height, 7.0)
    bed.default_scaler().scale_model(bed)
    assert get_scaling_factor(bed.height) == 7.0
    assert get_scaling_factor(bed.service_time) == pytest.approx(1 / (90 * DAY))
    assert get_scaling_factor(bed.adsorbed.flow_mass_comp[0, "Pb"]) == pytest.approx(DAY / 100 / 1e-6)
    assert get_scaling_factor(bed.adsorbed_flow["Pb"]) == pytest.approx(DAY / 100 / 1e-6)


@pytest.mark.slow
def test_a_fixed_pressure_drop_may_stand_in_for_a_size(flowsheet, solve):
    m = flowsheet(service_time=90 * DAY)
    m.fs.bed.deltaP.fix(-4000)
    m.fs.bed.initialize()
    solve(m)
    assert (m.fs.bed.height.value, m.fs.bed.diameter.value) == pytest.approx((5.611, 1.1742), rel=0.005)


def test_a_mismatch_of_solutes_lists_both_sides():
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.water = DiluteWater(solute_list=["Pb_2+", "phenol"])
    with pytest.raises(ConfigurationError, match=r"no component named Pb\..*phenol, Pb,.*H2O, Pb_2\+, phenol"):
        m.fs.bed = FixedBedAdsorber(property_package=m.fs.water, case=sorbed.load_case("size_phenol_lead"))
    with pytest.raises(sorbed.InputError, match="needs a case"):
        m.fs.other = FixedBedAdsorber(property_package=m.fs.water, case=None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inlet": {"Pb": 0.0}}, "holds no Pb"),
        ({"inlet": {"Pb": 5e-5}}, "no solute enters above its limit .Pb is 0.05 mg/L"),
        ({"inlet": {"Pb": 1e-4}}, "no solute enters above its limit"),
        ({"flow": 0.0}, "Give it a flow"),
        ({"height": 0.02, "diameter": 1.0}, "leaks Pb above its limit from the start"),
        ({"height": 60, "diameter": 0.4}, "exceeds the inlet's pressure"),
    ],
)
def test_a_duty_without_a_bed_is_explained(flowsheet, arguments, message):
    m = flowsheet(**arguments)
    free = degrees_of_freedom(m)
    with pytest.raises(InitializationError, match=message):
        m.fs.bed.initialize()
    assert degrees_of_freedom(m) == free
    with pytest.raises(sorbed.UnverifiedError):
        sorbed.verify(m)


@pytest.mark.slow
def test_a_change_of_inlet_may_change_the_solute_that_ends_the_cycle(flowsheet, solve):
    m = flowsheet("size_phenol_lead", height=3, diameter=1.4)
    bed = m.fs.bed
    bed.initialize()
    assert pyo.value(bed.final_concentration["Pb"]) == pytest.approx(1e-4, rel=0.003)
    bed.control_volume.properties_in[0].fix_stream(
        bed.config.case.feed.flow, {"phenol": 0.065, "Pb": 0.02}, pressure=3e5
    )
    solve(m)
    record = sorbed.verify(m)["fs.bed"].to_dict()
    expected = simulated(m, "size_phenol_lead", **{"solutes.phenol.feed": "65 mg/L"})
    assert record["limiting_solute"] == expected["limiting_solute"] == "phenol"
    assert record["service_time_s"] == pytest.approx(expected["service_time_s"], rel=0.003)
    assert all(pyo.value(bed.final_concentration[j] / bed.limit[j]) < 1 + 1e-6 for j in bed.solutes)


@pytest.mark.slow
def test_a_solute_under_its_limit_still_adsorbs(flowsheet):
    m = flowsheet("size_phenol_lead", inlet={"Pb": 5e-5}, height=3, diameter=1.4)
    m.fs.bed.initialize()
    record = sorbed.verify(m)["fs.bed"].to_dict()
    expected = simulated(m, "size_phenol_lead", **{"solutes.Pb.feed": "0.05 mg/L", "solutes.Pb.limit": "0.049 mg/L"})
    assert record["service_time_s"] == pytest.approx(expected["solutes"]["phenol"]["breakthrough_time_s"], rel=0.003)
    assert record["solutes"]["Pb"]["limit_kg_m3"] == pytest.approx(1e-4)
    assert m.fs.bed.adsorbed.flow_mass_comp[0, "Pb"].value > 0.9 * m.fs.bed.inlet.flow_mass_comp[0, "Pb"].value


@pytest.mark.slow
def test_lead_and_lag_in_parallel_trains_spend_each_bed_fully(flowsheet, solve):
    """The front is far shorter than a bed, so each lead bed leaves saturated and the mass balance gives the time."""
    m = flowsheet(overrides={"bed.in_series": 2, "bed.in_parallel": 2}, height=4, diameter=1)
    m.fs.bed.initialize()
    solve(m)
    record = sorbed.verify(m)["fs.bed"].to_dict()
    saturated = 480 * 0.1072 * 6.5572 / 7.5572 + 0.026 * (0.38 + 0.62 * 0.5)
    assert record["service_time_s"] == pytest.approx(pi * saturated / (50 / DAY * 0.026), rel=0.005)
    assert record["lead_lag"]["adsorbent_saved"] > 0.05
    speed = 50 / DAY / (pi / 4)
    ergun = 8 * speed * 0.62 / (0.38**3 * 1.2e-3) * (150 * 0.89e-3 * 0.62 / 1.2e-3 + 1.75 * 997 * speed)
    assert m.fs.bed.deltaP[0].value == pytest.approx(-ergun, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("returned", "plainly"), [(0.3, True), (0.75, False)])
def test_a_recycle_moves_the_bed(solve, returned, plainly):
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water = DiluteWater(solute_list=["Pb"])
    fs.feed = Feed(property_package=fs.water)
    fs.mixer = Mixer(property_package=fs.water, momentum_mixing_type=MomentumMixingType.none)
    fs.bed = FixedBedAdsorber(property_package=fs.water, case=sorbed.load_case("size_lead_pore"))
    fs.splitter = Separator(property_package=fs.water)
    connect(
        fs,
        raw=(fs.feed.outlet, fs.mixer.inlet_1),
        back=(fs.splitter.outlet_2, fs.mixer.inlet_2),
        mixed=(fs.mixer.outlet, fs.bed.inlet),
        treated=(fs.bed.outlet, fs.splitter.inlet),
    )
    fs.feed.properties[0].fix_stream(100 / DAY, {"Pb": 0.026})
    fs.mixer.outlet.pressure.fix(3e5)
    fs.splitter.split_fraction[0, "outlet_2"].fix(returned)
    fs.bed.height.fix(4)
    fs.bed.diameter.fix(1.4)
    propagate_state(source=fs.feed.outlet, destination=fs.bed.inlet)  # start as if nothing came back
    fs.bed.initialize()
    initialize_in_turn(fs.splitter, fs.mixer)
    if plainly:
        solve(m)
    found = sorbed.verify(m, solve=not plainly)["fs.bed"].to_dict()
    mixed = {"feed.flow": f"{100 / (1 - returned)} m^3/day", "solutes.Pb.feed": f"{26 * (1 - returned)} mg/L"}
    assert found["service_time_s"] == pytest.approx(
        simulated(m, "size_lead_pore", **mixed)["service_time_s"], rel=0.003
    )
