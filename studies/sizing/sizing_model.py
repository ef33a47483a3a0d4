"""The sizing NLP: a bed's height and diameter, its limits and its objective."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from math import pi
from typing import Any

import pyomo.environ as pyo

from sorbed.data.case.case import Case
from sorbed.models.design import DesignLimit, Figures, plain
from sorbed.models.equilibrium import Equilibrium
from sorbed.models.functions import Numbers
from sorbed.solvers.ipopt import get_solver
from sorbed.solvers.optimisation.cycle import ServiceCycle
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.optimisation.varying_cycle import service_cycle
from sorbed.solvers.optimisation.verified_solve import NoOptimumError, initialise, optimise_roughly
from sorbed.studies.simulation.simulate import changes_in_succession
from sorbed.studies.sizing.successive import SuccessiveCycles

SERVICE_TIME = "design.service_time"
SMALLEST, LARGEST = 1e-4, 1e3  # metres: they only keep IPOPT's trial points meaningful


@dataclass
class Sizing:
    """What `solve` must know of a model, kept on it as `model.sizing`."""

    case: Case
    numbers: Numbers
    limits: dict[tuple[str, str], DesignLimit]
    goal: Any  # the objective that the model was last started for
    margin: float = 0.0  # the share by which a bed must outlast its change interval
    cycles: list[ServiceCycle] = field(default_factory=list)
    own_rows: set[str] = field(default_factory=set)  # the names of components that are not the user's
    conflicted: bool = False  # the first guess could not meet all limits
    solvers: dict[str, Any] = field(default_factory=dict)  # by route: each keeps the model compiled

    def solver(self, route: str) -> Any:
        if route not in self.solvers:
            self.solvers[route] = get_solver(route)
        return self.solvers[route]

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"solvers": {}}


def declare(
    case: Case, kind: type[Figures] = Figures, diameter: float | None = None, *, units: bool = False
) -> pyo.ConcreteModel:
    """Everything but the column, whose cycles the caller adds to `model.sizing.cycles`. A `diameter` is fixed.

    All is in SI. `units` says so in Pyomo's terms, for a model that a user edits. Those take 0.3 s to load.
    """
    case.require_duty()
    assert case.design is not None
    low = case.design.service_time[0]
    metre, second = (pyo.units.m, pyo.units.s) if units else (None, None)
    m = pyo.ConcreteModel(name="sizing")
    given = {key: number for key, number in case.numbers().items() if key not in ("bed.height", "bed.diameter")}
    m.inputs = pyo.Var(list(given), initialize=given, doc="the case's numbers in SI units, fixed")
    m.inputs.fix()
    width = diameter or (2 * rough_volume(case, low) / pi) ** (1 / 3)  # of a bed twice as high as wide
    m.height = pyo.Var(initialize=2 * width, bounds=(SMALLEST, LARGEST), units=metre)
    m.diameter = pyo.Var(initialize=width, bounds=(SMALLEST, LARGEST), units=metre)
    m.diameter.fixed = diameter is not None
    m.service_time = pyo.Var(initialize=low, bounds=(0, None), units=second, doc="how long the bed lasts")
    m.change_interval = pyo.Var(initialize=low, bounds=(0, None), units=second)
    numbers, interval = dict(m.inputs.items()), plain(m.change_interval)
    figures = kind(case, numbers, plain(m.height), plain(m.diameter))
    m.volume = pyo.Expression(expr=figures.volume * (pyo.units.m**3 if units else 1))
    m.pressure_drop = pyo.Expression(expr=figures.pressure_drop * (pyo.units.Pa if units else 1))
    m.annual_cost = pyo.Expression(expr=figures.costs(interval).total, doc="USD a year")
    m.objective = pyo.Objective(expr=m.annual_cost if diameter or case.design.objective == "cost" else m.volume)

    high = figures.intervals[1]
    schedule = [DesignLimit(SERVICE_TIME, "min", numbers.get(SERVICE_TIME, low), interval, "s")]
    schedule += [DesignLimit(SERVICE_TIME, "max", high, interval, "s")] if high > low else []
    limits = {(each.key, each.side): each for each in schedule + figures.limits()}
    m.allowance = pyo.Var(list(limits), initialize=1.0, bounds=(1, None), doc="freed only to explain a conflict")
    m.allowance.fix()

    @m.Constraint(list(limits))
    def design_limits(m: Any, key: str, side: str) -> Any:
        excess = pyo.log(limits[key, side].use) - pyo.log(m.allowance[key, side])
        if limits[key, side].fixed:  # two inequalities would leave IPOPT no interior
            return excess + pyo.log(m.allowance[key, "max"]) == 0 if side == "min" else pyo.Constraint.Skip
        return excess == 0 if key == SERVICE_TIME and low == high else excess <= 0

    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    m.sizing = Sizing(case, numbers, limits, m.objective.expr, figures.margin)
    return m


def row_of(m: pyo.ConcreteModel, key: str, side: str) -> Any:
    """Both sides of a fixed value share one row."""
    return m.design_limits[key, "min" if m.sizing.limits[key, side].fixed else side]


def multiplier(m: pyo.ConcreteModel, key: str, side: str) -> float:
    """The gain in the objective for a relative relaxation of a limit, as the limits are written in logarithms."""
    sense = int(next(m.component_data_objects(pyo.Objective, active=True)).sense)
    opposed = m.sizing.limits[key, side].fixed and side == "max"
    return float(m.dual.get(row_of(m, key, side), 0.0) * sense * (1 if opposed else -1))


def add_cycle(m: pyo.ConcreteModel, block: Any, case: Case, numbers: Numbers) -> None:
    """A column in `block`, whose `service_time` must reach the model's change interval."""
    point = DesignPoint(case, numbers, m.height, m.diameter, block.service_time)
    cycle = (SuccessiveCycles if changes_in_succession(case) else service_cycle)(block, point)
    early = pyo.log((1 + m.sizing.margin) * m.change_interval / block.service_time)
    # A varying feed is built on the mesh for one length of run, so the run must be the interval itself.
    block.lasts = pyo.Constraint(expr=early == 0 if cycle.at_least else early <= 0)
    m.sizing.cycles.append(cycle)


def start(m: pyo.ConcreteModel, solver: Any) -> None:
    """Initialise. If the limits conflict, the start is the bed that breaks them least."""

    def solve_roughly() -> None:
        m.sizing.conflicted = False
        try:
            optimise_roughly(m, solver)
        except NoOptimumError:
            m.sizing.conflicted = True
            with relaxed(m, list(m.allowance)), suppress(NoOptimumError):  # `solve` will say why
                optimise_roughly(m, solver)
                m.sizing.conflicted = max(each.value for each in m.allowance.values()) > 1.001

    initialise(m.sizing.cycles, solve_roughly)


@contextmanager
def relaxed(m: pyo.ConcreteModel, limits: list[tuple[str, str]]) -> Iterator[None]:
    """Within this, the model seeks the least relaxation of these limits."""
    objectives = list(m.component_data_objects(pyo.Objective, active=True))
    for each in objectives:
        each.deactivate()
    for limit in limits:
        m.allowance[limit].unfix()
    # The small pull toward the present bed makes the answer definite, and the 1 keeps the objective's scale.
    pull = sum(pyo.log(plain(each) / each.value) ** 2 for each in (m.height, m.diameter))
    m.least_relaxation = pyo.Objective(expr=1 + sum(pyo.log(m.allowance[limit]) for limit in limits) + 1e-4 * pull)
    try:
        yield
    finally:
        m.del_component("least_relaxation")
        m.allowance.fix(1.0)
        for each in objectives:
            each.activate()


def rough_volume(case: Case, service_time: float) -> float:
    """Of one vessel: half as much again as the mass balance needs."""
    return 1.5 * case.feed.flow * case.arrangement.flow_share * service_time / Equilibrium(case).bed_volumes()


def rough_size(case: Case, duration: float) -> tuple[float, float]:
    """The case's height and diameter. What it leaves out is that of a rough bed, twice as high as wide."""
    volume, height, diameter = rough_volume(case, duration), case.bed.height, case.bed.diameter
    diameter = diameter or ((4 / pi * volume / height) ** 0.5 if height else (2 * volume / pi) ** (1 / 3))
    return height or 4 / pi * volume / diameter**2, diameter
