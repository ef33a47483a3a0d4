"""One bed that must serve several versions of a case."""

from typing import Any

import pyomo.environ as pyo

from sorbed.data.case.case import Case
from sorbed.models.equilibrium import require_clean_start
from sorbed.studies.sizing.sizing_model import add_cycle, declare, start


def scenario_model(case: Case, scenarios: list[Case], solver: Any) -> pyo.ConcreteModel:
    """The sizing NLP with a column for each scenario. Its objective and other limits are the case's own."""
    m = declare(case)
    m.service_time.fix()  # each scenario has its own
    m.scenario = pyo.Block(range(len(scenarios)))
    for block, scenario in zip(m.scenario.values(), scenarios, strict=True):
        require_clean_start(scenario)
        block.service_time = pyo.Var(initialize=m.service_time.value, bounds=(0, None))
        add_cycle(m, block, scenario, scenario.numbers())
    m.sizing.own_rows = {each.local_name for each in m.component_objects(descend_into=False)}
    start(m, solver)
    return m
