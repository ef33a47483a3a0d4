"""Take an adsorber from its inlet alone to a solved column."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf, log, pi
from typing import Any

import pyomo.environ as pyo
from idaes.core.initialization import ModularInitializerBase
from pyomo.util.subsystems import TemporarySubsystemManager

from sorbed.common.errors import InputError, UnverifiedError
from sorbed.flowsheets.column import LEAST_FEED, LEAST_FLOW, renew_cycle
from sorbed.flowsheets.cycle import UnitCycle, never_rough
from sorbed.flowsheets.errors import DutyError, StartError
from sorbed.flowsheets.inlet import disagreements, mass_flow, volume_flow
from sorbed.flowsheets.scaler import AdsorberScaler, scale_by_value
from sorbed.models.design import plain
from sorbed.models.train import Train
from sorbed.solvers.ipopt import NAME, ROUTES, get_solver
from sorbed.solvers.optimisation.verified_solve import NEAR_START, ROUGH, NoOptimumError, initialise, optimise
from sorbed.solvers.simulation.stopping_events import service
from sorbed.studies.sizing.sizing_model import rough_volume

_ROUGHLY = ROUGH | {"mu_init": 1e-3}  # a larger barrier outweighs the objective
_FIRST_SHAPE = 2.0  # height over diameter, when nothing decides it


def route_of(solver: str) -> str:
    """Sorbed's route to IPOPT, from its own name for one or Pyomo's."""
    return {NAME: "embedded", "ipopt": "auto", "ipopt_v2": "auto", "ipopt-watertap": "auto"}.get(solver, solver)


class AdsorberInitializer(ModularInitializerBase):
    """Finds the bed that suits the inlet and the fixed sizes, builds its mesh, and solves the unit there.

    A free service time is held at its value unless height and diameter decide it. If both of those are free,
    they start from the best bed by the case's own objective, within the design limits if they were added.
    """

    CONFIG = ModularInitializerBase.CONFIG()
    CONFIG.get("solver").set_default_value("auto")
    CONFIG.get("solver").reset()

    def get_current_state(self, model: Any) -> Any:
        # What is stored is put back by name, which must not reach from an old column into the new one.
        cycle = model.column.cycle
        model.column.del_component(cycle)
        try:
            return super().get_current_state(model)
        finally:
            model.column.cycle = cycle

    def restore_model_state(self, model: Any) -> None:
        super().restore_model_state(model)  # which puts the scaling factors back too
        if model.scaled_by_value:
            scale_by_value(model)

    def precheck(self, model: Any) -> None:
        """Any choice of fixed sizes will do."""
        if route_of(self.config.solver) not in ROUTES:
            raise InputError(
                f"{model.name}: the solver must be one of {', '.join(ROUTES)}, not {self.config.solver!r}."
            )

    def initialization_routine(self, model: Any, **_plugins: Any) -> Any:
        solver = get_solver(route_of(self.config.solver), **self.config.solver_options.value())
        inlet = self._read_inlet(model)
        cycle = renew_cycle(model, model.service_cycle.point.base, model.service_cycle.point.numbers)
        cycle.earlier = model.column.cycle if isinstance(model.column.cycle, Train) else None
        cycle.clear()
        try:
            with never_rough([cycle]):
                _start_column(model, cycle, solver)
        except UnverifiedError as error:
            raise StartError(
                f"{model.name} could not be initialised. {error} Check its sizes and their bounds."
            ) from None
        if pyo.value(model.pressure_drop - pyo.units.convert(inlet.pressure, pyo.units.Pa)) >= 0:
            # A pump upstream may yet supply it, but the unit cannot be solved alone.
            raise DutyError(
                f"{model.name}: the pressure drop, {pyo.value(model.pressure_drop) / 1e3:.4g} kPa, exceeds the inlet's "
                "pressure. Raise that pressure, or widen the bed."
            )
        results = self._solve_streams(model, solver)
        for warning in disagreements(inlet, model.config.case):
            self.get_logger(model).warning(warning)
        return results

    def _read_inlet(self, unit: Any) -> Any:
        states, column = unit.control_volume.properties_in, unit.column
        states.initialize(state_vars_fixed=True, solver=NAME, outlvl=self.get_output_level())
        inlet = states[unit.flowsheet().time.first()]
        flow = pyo.value(volume_flow(inlet))
        if not flow > LEAST_FLOW:
            raise DutyError(f"{unit.name}: the inlet's flow is {flow:.3g} m³/s. Give it a flow before initialising.")
        column.log_flow.set_value(log(flow))
        for name, variable in column.log_feed.items():
            feed = pyo.value(mass_flow(inlet, name, unit.config.case)) / flow
            if not feed > LEAST_FEED:
                raise DutyError(
                    f"{unit.name}: the inlet holds no {name}. Take it out of the case, and it passes through."
                )
            variable.set_value(log(feed))
        return inlet

    def _solve_streams(self, unit: Any, solver: Any) -> Any:
        """With the column as it stands, solve for the outlet, the adsorbed stream and the costs."""
        volume, column, time = unit.control_volume, unit.column, unit.flowsheet().time.first()
        for variable in (volume.deltaP, *volume.properties_out[time].define_state_vars().values()):
            variable.unfix()  # one that the user fixed in place of a size is put back afterwards
        for state in (volume.properties_out[time], unit.properties_adsorbed[time]):
            for name, source in volume.properties_in[time].define_state_vars().items():
                for index, variable in state.component(name).items():
                    if not variable.fixed:
                        variable.set_value(source[index].value)
        volume.properties_out.initialize(solver=NAME, outlvl=self.get_output_level())
        for costing in unit._initialization_order:
            costing.initialize()
        AdsorberScaler().scale_model(unit)
        held = [unit.height, unit.diameter, unit.service_time, *unit.limit.values(), *column.discharged.values()]
        own = (unit.mean_outlet, unit.adsorbed_flow, unit.ergun, unit.isothermal, unit.adsorbed_temperature)
        aside = [
            each
            for each in unit.component_objects((pyo.Constraint, pyo.Objective, pyo.Block), descend_into=False)
            if not any(each is kept for kept in (*own, unit.adsorbed_pressure, volume, unit.properties_adsorbed))
        ]
        with TemporarySubsystemManager(to_fix=[*held, column.log_flow, *column.log_feed.values()]), _set_aside(aside):
            return solver.solve(unit)


def _start_column(unit: Any, cycle: UnitCycle, solver: Any) -> None:
    column, height, diameter, time = unit.column, unit.height, unit.diameter, unit.service_time
    inputs = [column.log_flow, *column.log_feed.values(), *unit.limit.values()]
    with TemporarySubsystemManager(to_fix=inputs):
        if height.fixed and diameter.fixed:
            time.unfix()  # if all three are fixed, the flowsheet must find the inlet that suits them
            _discretise_given_bed(unit, cycle)
        else:
            time.fix(time.value if time.fixed else _allowed_time(unit), skip_validation=True)
            _guess_size(unit, cycle)
            initialise([cycle], lambda: _solve_roughly(unit, solver))
        shaped = [] if height.fixed or diameter.fixed else [diameter]
        with TemporarySubsystemManager(to_fix=shaped):
            optimise(column, solver, **NEAR_START | {"tol": 1e-9})


def _allowed_time(unit: Any) -> float:
    """The service time's value, moved within its bounds and design limits."""
    low, high = unit.config.case.design.service_time if unit.component("design_limits") is not None else (0.0, 0.0)
    time = min(max(unit.service_time.value, low), high if high > low else inf)
    return min(max(time, unit.service_time.lb or 0.0), unit.service_time.ub or inf)


def _discretise_given_bed(unit: Any, cycle: UnitCycle) -> None:
    run = service(cycle.point.bed(), 0)
    lasts = run.service_time * run.bed.duration
    if not lasts > 2 * run.bed.contact_time:
        raise DutyError(
            f"{unit.name}: a bed {run.bed.height:.3g} m high and {run.bed.diameter:.3g} m across leaks "
            f"{run.bed.outlet_limits[run.limiting].label} above its limit from the start. Make it larger."
        )
    unit.service_time.set_value(lasts)
    cycle.discretise(run)


def _guess_size(unit: Any, cycle: UnitCycle) -> None:
    case, height, diameter = cycle.point.case(), unit.height, unit.diameter
    volume = rough_volume(case, unit.service_time.value)
    if not diameter.fixed:
        across = (
            (4 / pi * volume / height.value) ** 0.5 if height.fixed else (4 / pi * volume / _FIRST_SHAPE) ** (1 / 3)
        )
        diameter.set_value(across, skip_validation=True)
    if not height.fixed:
        height.set_value(4 / pi * volume / diameter.value**2, skip_validation=True)


def _solve_roughly(unit: Any, solver: Any) -> None:
    column, case = unit.column, unit.config.case
    if unit.height.fixed or unit.diameter.fixed:
        optimise(column, solver, **_ROUGHLY)
        return
    figures = unit._figures()
    rows = getattr(unit, "design_limits", {})
    limits = [row.expr for (key, _), row in rows.items() if row.active and key != "design.service_time"]
    shape = pyo.log(figures.height_to_diameter)
    least_volume = bool(limits) and case.design.objective == "volume"
    goal = figures.volume if least_volume else figures.costs(plain(unit.service_time)).total
    if limits:
        with suppress(NoOptimumError), _choosing(column, goal, limits):
            optimise(column, solver, **_ROUGHLY)
            return
    with _choosing(column, goal * (1 + 0.1 * (shape - log(_FIRST_SHAPE)) ** 2), []):
        optimise(column, solver, **_ROUGHLY)


@contextmanager
def _choosing(block: Any, goal: Any, limits: list[Any]) -> Iterator[None]:
    block.choice = pyo.Block()
    block.choice.objective = pyo.Objective(expr=goal)
    block.choice.limits = pyo.Constraint(range(len(limits)), rule=lambda _, i: limits[i])
    try:
        yield
    finally:
        block.del_component("choice")


@contextmanager
def _set_aside(components: list[Any]) -> Iterator[None]:
    active = [member for each in components for member in each.values() if member.active]
    for each in active:
        each.deactivate()
    try:
        yield
    finally:
        for each in active:
            each.activate()
