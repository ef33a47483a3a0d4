import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock, MaterialFlowBasis

import sorbed
from sorbed.flowsheets import DiluteWater, FixedBedAdsorber

SALT = 0.5  # kg/m³, which passes through
MOLAR_MASSES = {"H2O": 0.018, "Pb": 0.2072, "phenol": 0.09411, "TCE": 0.1314, "DCE": 0.09896, "NaCl": 0.05844}


def _mcas(solutes, basis):
    mcas = pytest.importorskip("watertap.property_models.multicomp_aq_sol_prop_pack")
    return mcas.MCASParameterBlock(
        solute_list=solutes,
        mw_data={name: MOLAR_MASSES[name] for name in ["H2O", *solutes]},
        charge=dict.fromkeys(solutes, 0),
        material_flow_basis=getattr(MaterialFlowBasis, basis),
    )


def _flowsheet(case="size_lead_pore", overrides=None, *, package="dilute", inlet=None, flow=None, **fixed):
    """One bed fed with the case's duty and some salt. `package` is "dilute", or MCAS's basis: "molar" or "mass"."""
    case = sorbed.load_case(case, overrides)
    flow = case.feed.flow if flow is None else flow
    amounts = {name: solute.feed for name, solute in case.solutes.items()} | {"NaCl": SALT} | (inlet or {})
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.water = DiluteWater(solute_list=list(amounts)) if package == "dilute" else _mcas(list(amounts), package)
    m.fs.bed = FixedBedAdsorber(property_package=m.fs.water, case=case)
    state = m.fs.bed.control_volume.properties_in[0]
    if package == "dilute":
        state.fix_stream(flow, amounts, pressure=3e5)
    else:
        for name, amount in (amounts | {"H2O": 1000 - sum(amounts.values())}).items():
            state.get_material_flow_terms("Liq", name).fix(
                flow * amount / (MOLAR_MASSES[name] if package == "molar" else 1)
            )
        state.temperature.fix(298.15)
        state.pressure.fix(3e5)
    for name, number in fixed.items():
        m.fs.bed.component(name).fix(number)
    return m


@pytest.fixture(scope="session")
def flowsheet():
    return _flowsheet


@pytest.fixture(scope="session")
def solve():
    """A plain solve, as a user's. The time limit only keeps a failure short."""
    return lambda m: pyo.assert_optimal_termination(sorbed.get_solver().solve(m, timelimit=120))


@pytest.fixture(scope="session")
def solved(flowsheet, solve):
    """The bed that CADET finds for 90 days, solved for its service time. Clone it to change it."""
    m = flowsheet(height=5.611, diameter=1.1742)
    m.fs.bed.initialize()
    solve(m)
    return m
