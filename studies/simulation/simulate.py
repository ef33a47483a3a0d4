"""How long does this bed last, and what leaves it?"""

import time

import numpy as np
import pyomo.environ as pyo

from sorbed.common.constants import DAY
from sorbed.common.errors import InfeasibleError, UnverifiedError
from sorbed.common.progress import TimeLimitError, checkpoint
from sorbed.data.case.case import Case
from sorbed.models.equilibrium import require_clean_start
from sorbed.solvers.ipopt import get_solver
from sorbed.solvers.optimisation.coarse_mesh import NoMeshError
from sorbed.solvers.optimisation.design_point import DesignPoint
from sorbed.solvers.optimisation.simulations import FINEST_LEVEL
from sorbed.solvers.optimisation.varying_cycle import service_cycle
from sorbed.solvers.optimisation.verified_solve import NoOptimumError, solve_verified
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.simulation.feed_schedule import FeedSchedule
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.simulation.stopping_events import service, whole_curve
from sorbed.solvers.simulation.time_stepping import SteppingError
from sorbed.solvers.verification.checks import Checks, compare_runs
from sorbed.solvers.verification.peaks import peaks
from sorbed.studies.simulation.record import LEVELS, Record, nlp_summary, run_record

CURVE_TOLERANCE = 0.004  # on the curve's other times, between two meshes
PEAK_TOLERANCE = 0.01
COSTLY = 100_000  # unknowns in a simulation, beyond which a finer one is not spent on those times
HEAVY_CYCLE = 50_000  # points of all solutes in a simulated cycle, from which its NLP takes longer than a finer one
EXTRA_LEVELS = 2  # tried for those times, or for a thin skin, once the service time has passed


def simulate(case: Case, *, solver: str = "auto") -> Record:
    """`solver` is used only where the beds change places, as their repeating cycle is an NLP."""
    case.require_bed()
    start = time.perf_counter()
    repeats = case.arrangement.cyclic and not changes_in_succession(case)
    record = _repeating(case, solver) if repeats else _once(case)
    record["solver"]["seconds"] = time.perf_counter() - start
    return {"command": "simulate"} | record


def changes_in_succession(case: Case) -> bool:
    """Whether each cycle starts from the one before, and yet they do not repeat."""
    return case.arrangement.cyclic and not FeedSchedule(case, 1.0).steady


def bed_of(case: Case, *, whole: bool = False) -> Bed:
    assert case.bed.height is not None
    assert case.bed.diameter is not None
    return Bed(case, case.bed.height, case.bed.diameter, whole=whole)


def verified_run(bed: Bed, *, whole: bool = True, first: Run | None = None) -> tuple[Run, Checks, list[str]]:
    """A simulation that a coarser one confirms, and warnings for the curve's times that it does not.

    `first` is the run at level 0, if that is at hand.
    """
    coarse, best, patience = first, None, EXTRA_LEVELS
    failure: object = "no two meshes gave a solution"
    for level in range(first is not None, FINEST_LEVEL + 2):
        try:
            checkpoint(f"Simulating on mesh {level + 1}")
            fine = whole_curve(bed, level, coarse) if whole else service(bed, level, like=coarse)
        except SteppingError as error:
            failure = str(error).rstrip(".")
            continue
        except TimeLimitError:
            if best is None or _misses_the_skin(best[0]):
                raise
            break  # the service time is verified, and the warnings say what is not
        if coarse:
            failure = checks = compare_runs(coarse, fine)
            if checks.passed:
                best = fine, checks, _unsettled(coarse, fine) if whole else _unsettled_changes(coarse, fine)
            elif checks.grid_error >= checks.grid_tolerance:
                best = None  # if two coarser meshes agreed, that was by chance
            if best and not ((best[2] or _misses_the_skin(fine)) and patience and fine.unknowns < COSTLY):
                break
            patience -= best is not None
        coarse = fine
    if best is None:
        raise UnverifiedError(f"No result could be verified: {failure}. Do not use a figure from this run.")
    return best


def verified_life(bed: Bed) -> float:
    """The seconds that a bed lasts, or NaN if that cannot be verified."""
    try:
        return verified_run(bed, whole=False)[0].service_time * bed.duration
    except TimeLimitError:
        raise
    except UnverifiedError:
        return np.nan


def _misses_the_skin(run: Run) -> bool:
    """Whether by the service time solute is less deep in a particle than about the first point under its surface.

    Two such meshes can agree and both be wrong. The depth is √(D t), and the inner time R² / 15 D.
    """
    inner_time = run.bed.scales.inner_time[run.limiting_solute]
    return bool(run.service_time * run.order.particle**4 < 15 * inner_time)


def _unsettled(coarse: Run, fine: Run) -> list[str]:
    bed, warnings = fine.bed, []
    end = min(coarse.times[-1], fine.times[-1]) if bed.equilibrium.ages else np.inf  # such a curve has no last state
    for limit, before, after in zip(bed.outlet_limits, coarse.breakthroughs, fine.breakthroughs, strict=True):
        table = "solutes" if limit.label in bed.case.solutes else "limits"
        warnings += _moved(f"{table}.{limit.label}.breakthrough_time_s", before, after)
    for j, name in enumerate(bed.case.solutes):
        for key, level in LEVELS.items():
            warnings += _moved(f"solutes.{name}.{key}", coarse.crossing(j, level), fine.crossing(j, level))
        before, after = (run.curve(end)[1][:, j].max() for run in (coarse, fine))
        if abs(before / after - 1) > PEAK_TOLERANCE:
            moved = f"moved {abs(before / after - 1):.1%}"
            warnings.append(f"solutes.{name}.peak_c_over_c0 is not verified: it {moved} between the last two meshes.")
    for peak in [] if fine.bed.schedule.steady else peaks(coarse, fine, np.inf):
        flushed = peak.seconds > 2 * fine.bed.duration / fine.bed.liquid_speed  # the first liquid brings a true step
        if flushed and peak.error > 2 * PEAK_TOLERANCE * max(1.0, peak.height):
            warnings.append(
                f"The peak after {peak.seconds / DAY:.4g} days is not verified: it moved by {peak.error:.1%} of "
                f"{peak.limit} between the last two meshes."
            )
    return warnings


def _unsettled_changes(coarse: Run, fine: Run) -> list[str]:
    pairs = enumerate(zip(coarse.cycles, fine.cycles, strict=False), start=1)
    return [
        line for k, (a, b) in pairs for line in _moved(f"The interval of change {k}", a.service_time, b.service_time)
    ]


def _moved(key: str, before: float, after: float) -> list[str]:
    if before == after or abs(before - after) < CURVE_TOLERANCE * min(before, after):
        return []
    moved = f"moved {abs(before / after - 1):.1%}" if 0 < after < np.inf else "came and went"
    return [f"{key} is not verified: it {moved} between the last two meshes."]


def _once(case: Case) -> Record:
    whole = not case.arrangement.cyclic
    run, checks, warnings = verified_run(bed_of(case, whole=whole), whole=whole)
    lasts = run.service_time * run.bed.duration
    record = run_record(run, checks, whole=whole, lasts=lasts, change_interval=_change_interval(case, lasts))
    record["checks"]["unsettled"] = list(warnings)
    try:
        require_clean_start(case)
    except InfeasibleError as error:
        warnings.append(str(error))
    record["warnings"] += warnings
    return record | {"solver": _stepping_summary(run)}


def _repeating(case: Case, route: str) -> Record:
    """Where the repeating cycle is too much for an NLP, two simulations of its changes must agree instead."""
    reference = service(bed_of(case), 0)
    try:
        run, checks, lasts, solver = _repeating_nlp(reference, route)
    except (NoMeshError, NoOptimumError):
        run, checks, _ = verified_run(reference.bed, whole=False, first=reference)
        lasts, solver = run.service_time * run.bed.duration, _stepping_summary(run)
    record = run_record(run, checks, whole=False, lasts=lasts, change_interval=_change_interval(case, lasts))
    return against_one_bed(record, run, lasts) | {"solver": solver}


def _repeating_nlp(reference: Run, route: str) -> tuple[Run, Checks, float, Record]:
    bed, solver = reference.bed, get_solver(route)
    if reference.points() * len(bed.feed) > HEAVY_CYCLE:
        raise NoMeshError
    model = pyo.ConcreteModel()
    model.height, model.diameter = pyo.Var(initialize=bed.height), pyo.Var(initialize=bed.diameter)
    model.height.fix()
    model.diameter.fix()
    model.service_time = pyo.Var(initialize=reference.service_time * bed.duration)
    point = DesignPoint(bed.case, bed.case.numbers(), model.height, model.diameter, model.service_time)
    cycle = service_cycle(model, point, may_blunt=False)
    cycle.discretise(reference)
    verified = solve_verified(model, [cycle], solver)
    run, lasts = cycle.outcome
    return run, verified.checks[0], lasts, nlp_summary(model, solver, verified)


def _stepping_summary(run: Run) -> Record:
    return {"name": "Newton, one time element after another", "iterations": run.iterations, "variables": run.unknowns}


def against_one_bed(record: Record, run: Run, lasts: float) -> Record:
    """With what one vessel of a repeating series would do alone. Each change replaces the same mass in both."""
    if not (bed := run.bed).arrangement.cyclic or run.cycles:
        return record
    alone = Bed(bed.case.with_values({"bed.in_series": 1}), bed.height, bed.diameter)
    try:
        single = verified_run(alone, whole=False)[0].service_time * alone.duration
    except UnverifiedError:  # the time limit too: the result itself is verified by now
        return record | {"warnings": [*record["warnings"], "What one bed would do alone could not be verified."]}
    return record | {"lead_lag": {"single_bed_service_time_s": single, "adsorbent_saved": 1 - single / lasts}}


def _change_interval(case: Case, lasts: float) -> float:
    """A bed is changed when it is spent, or sooner if the case has a schedule."""
    return min(lasts, case.design.service_time[1]) if case.design else lasts
