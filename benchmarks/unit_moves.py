"""Move the inlet and the height of an initialised IDAES unit, solve plainly, and compare with a fine simulation.

python benchmarks/unit_moves.py [--first 0] [--moves 60] [--mixtures] [--in-series 2] [--workers 2]
"""

import argparse
import itertools
import logging
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from random import Random

import harness  # noqa: F401
import numpy as np
import pyomo.environ as pyo
from draws import draw
from idaes.core import FlowsheetBlock

import sorbed
from sorbed.flowsheets import DiluteWater, FixedBedAdsorber
from sorbed.solvers.simulation.bed import Bed
from sorbed.solvers.simulation.stopping_events import service
from sorbed.solvers.simulation.time_stepping import SteppingError

TIME_TOLERANCE, OUTLET_TOLERANCE = 0.01, 0.1
NEGLIGIBLE = 1e-3  # of its limit: the mean outlet of a solute that is far from breaking through
SECONDS = 8
BED = {"bed.height": "3 m", "bed.diameter": "1.2 m"}
BUNDLED = [
    ("size_lead_ldf", BED),
    ("size_lead_pore", BED),
    ("size_lead_pore", BED | {"model.particle": "film", "solutes.Pb.pore_diffusivity": None}),
    ("plant_tce_pore_surface", {}),
    ("plant_tce_pore_surface", {"model.particle": "surface", "solutes.TCE.pore_diffusivity": None}),
    ("lab_linear_surface", {}),
    ("lab_lead_pore", {}),
    ("size_phenol_lead", BED),
    ("lab_phenol_lead", {}),
]


def beds(seed, mixtures, in_series):
    """A random bed, and the same with its flow, each feed and its height moved by up to a factor of three."""
    random = Random(-seed)
    content, changes = (draw(2 * seed), {}) if seed < 10000 else BUNDLED[seed % len(BUNDLED)]
    before = sorbed.load_case(content, changes | {"bed.in_series": in_series})
    if (len(before.solutes) > 1) != mixtures:
        return None
    keys = ["feed.flow", "bed.height", *(f"solutes.{name}.feed" for name in before.solutes)]
    factors = {key: 3 ** random.uniform(-1, 1) for key in keys}
    try:
        after = before.with_values({key: before.numbers()[key] * factor for key, factor in factors.items()})
    except sorbed.InputError:  # a feed has fallen under its limit
        return None
    return before, after, factors


def reference(case, level):
    """The service time and each solute's mean outlet over its feed, or None for a bed that leaks from the start."""
    try:
        run = service(Bed(case, case.bed.height, case.bed.diameter), level)
    except SteppingError:
        return reference(case, level + 1) if level < 4 else None
    if not 2 * run.bed.contact_time < run.service_time * run.bed.duration < np.inf:
        return None
    fed, left = run.passed(run.service_time)
    negligible = np.where(np.arange(len(fed)) == run.limiting_solute, 0.0, NEGLIGIBLE * run.bed.limits)
    return run.service_time * run.bed.duration, left / fed, negligible


def set_duty(unit, case):
    feeds = {name: solute.feed for name, solute in case.solutes.items()}
    unit.control_volume.properties_in[0].fix_stream(case.feed.flow, feeds, pressure=1e8)
    unit.height.fix(case.bed.height)
    unit.diameter.fix(case.bed.diameter)


def move(seed, mixtures=False, in_series=1):
    """What a plain solve gives after one seed's move, or None if either bed has no service time."""
    logging.disable(logging.WARNING)
    if not (drawn := beds(seed, mixtures, in_series)) or not all(reference(case, 0) for case in drawn[:2]):
        return None
    before, after, factors = drawn
    found = {"seed": seed, "title": before.title, "factors": " ".join(f"{each:.2f}" for each in factors.values())}
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.water = DiluteWater(solute_list=list(before.solutes))
    unit = m.fs.unit = FixedBedAdsorber(property_package=m.fs.water, case=before)
    set_duty(unit, before)
    began = time.perf_counter()
    try:
        unit.initialize(solver="embedded")
    except sorbed.SorbedError as error:
        return found | {"failure": str(error)}
    set_duty(unit, after)
    found["mesh"] = str(unit.service_cycle.layout[1][0])
    started = time.perf_counter()
    results = sorbed.get_solver("embedded").solve(m, timelimit=SECONDS)
    found |= {"iterations": results.solver.iterations, "seconds": (started - began, time.perf_counter() - started)}
    if not pyo.check_optimal_termination(results):
        return found | {"failure": results.solver.message}
    lasts, means, negligible = reference(after, 2)
    leaving = np.array(
        [unit.outlet.flow_mass_comp[0, j].value / unit.inlet.flow_mass_comp[0, j].value for j in after.solutes]
    )
    errors = (leaving - means) / np.maximum(means, negligible)
    return found | {"time_error": unit.service_time.value / lasts - 1, "outlet_error": max(errors, key=abs)}


def passed(found):
    return "failure" not in found and (
        abs(found["time_error"]) < TIME_TOLERANCE and abs(found["outlet_error"]) < OUTLET_TOLERANCE
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--moves", type=int, default=60)
    parser.add_argument("--mixtures", action="store_true", help="two to four competing solutes, not one")
    parser.add_argument("--in-series", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    one, seeds, moves = (
        partial(move, mixtures=options.mixtures, in_series=options.in_series),
        itertools.count(options.first),
        [],
    )
    with ProcessPoolExecutor(options.workers) as pool:
        while missing := options.moves - len(moves):
            for found in filter(None, pool.map(one, itertools.islice(seeds, missing))):
                moves.append(found)
                outcome = (
                    found.get("failure") or f"time {found['time_error']:+.2%}, outlet {found['outlet_error']:+.1%}"
                )
                effort = f"{found.get('iterations')} iterations, " + "{:.1f} + {:.1f} s".format(
                    *found.get("seconds", (0, 0))
                )
                print(
                    f"{' ' if passed(found) else '!'}{found['seed']} {found['title']} | {found['factors']} | {effort} | {outcome}",
                    flush=True,
                )
    solved = [each for each in moves if "failure" not in each]
    print(f"{len(solved)} of {len(moves)} converged, and {sum(map(passed, moves))} were within both tolerances.")
    for key in ("time_error", "outlet_error"):
        sizes = [abs(each[key]) for each in solved]
        print(f"{key}: median {np.median(sizes):.2%}, largest {max(sizes):.2%}")


if __name__ == "__main__":
    main()
