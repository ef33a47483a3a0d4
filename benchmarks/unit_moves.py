"""Move the inlet and the height of an initialised IDAES unit, solve plainly, and compare with a fine simulation."""

import argparse
import logging
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count, islice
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
SECONDS = 20
BED = {"bed.height": "3 m", "bed.diameter": "1.2 m"}
BUNDLED = [
    ("size_lead_ldf", BED),
    ("size_lead_pore", BED),
    ("size_lead_pore", BED | {"model.particle": "film", "solutes.Pb.pore_diffusivity": None}),
    ("plant_tce_pore_surface", {}),
    ("plant_tce_pore_surface", {"model.particle": "surface", "solutes.TCE.pore_diffusivity": None}),
    ("lab_linear_surface", {}),
    ("lab_lead_pore", {}),
]
MIXTURES = [("size_phenol_lead", BED), ("lab_phenol_lead", {})]


def beds(seed, kind, in_series, corners):
    """A bed, and the same with its flow, its height and each feed moved by up to a factor of three, all at once."""
    choices = {"bundled": BUNDLED, "mixtures": MIXTURES, "random": [(draw(2 * seed), {})]}[kind]
    content, changes = choices[seed % len(choices)]
    before, random = sorbed.load_case(content, changes | {"bed.in_series": in_series}), Random(-seed)
    if kind == "random" and len(before.solutes) > 1:
        return None
    keys = ["feed.flow", "bed.height", *(f"solutes.{name}.feed" for name in before.solutes)]
    factors = {key: 3 ** (random.choice([-1, 1]) if corners else random.uniform(-1, 1)) for key in keys}
    try:
        return before, before.with_values({key: before.numbers()[key] * x for key, x in factors.items()}), factors
    except sorbed.InputError:  # a feed has fallen under its limit
        return None


def simulated(case, level):
    """The service time, and each mean outlet over its feed with the least that counts. None if it leaks at once."""
    try:
        run = service(Bed(case, case.bed.height, case.bed.diameter), level)
    except SteppingError:
        return simulated(case, level + 1) if level < 4 else None
    if not 2 * run.bed.contact_time < run.service_time * run.bed.duration < np.inf:
        return None
    fed, left = run.passed(run.service_time)
    negligible = np.where(np.arange(len(fed)) == run.limiting_solute, 0.0, NEGLIGIBLE * run.bed.limits)
    return run.service_time * run.bed.duration, left / fed, negligible


def flowsheet(case):
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.water = DiluteWater(solute_list=list(case.solutes))
    m.fs.unit = FixedBedAdsorber(property_package=m.fs.water, case=case)
    set_duty(m.fs.unit, case)
    m.fs.unit.initialize(solver="embedded")
    return m


def set_duty(unit, case):
    feeds = {name: solute.feed for name, solute in case.solutes.items()}
    unit.control_volume.properties_in[0].fix_stream(case.feed.flow, feeds, pressure=1e8)
    unit.height.fix(case.bed.height)
    unit.diameter.fix(case.bed.diameter)


def move(seed, kind="bundled", in_series=1, corners=False):
    """What a plain solve gives after one seed's move, or None if either bed has no service time."""
    drawn = beds(seed, kind, in_series, corners)
    if not drawn or not simulated(drawn[0], 0) or not (right := simulated(drawn[1], 2)):
        return None
    (before, after, factors), (lasts, means, negligible) = drawn, right
    found = {"what": f"{seed} {before.model.particle} ({before.title[:60]}) × {np.round(list(factors.values()), 2)}"}
    try:
        m = flowsheet(before)
    except sorbed.SorbedError as error:
        return found | {"failure": str(error)}
    set_duty(unit := m.fs.unit, after)
    began = time.perf_counter()
    results = sorbed.get_solver("embedded").solve(m, timelimit=SECONDS)
    found |= {"iterations": results.solver.iterations, "seconds": time.perf_counter() - began}
    if not pyo.check_optimal_termination(results):
        return found | {"failure": results.solver.message}
    leaving = [unit.outlet.flow_mass_comp[0, j].value / unit.inlet.flow_mass_comp[0, j].value for j in after.solutes]
    errors = (np.array(leaving) - means) / np.maximum(means, negligible)
    return found | {"time": unit.service_time.value / lasts - 1, "outlet": max(errors, key=abs)}


def passed(found):
    return "failure" not in found and abs(found["time"]) < TIME_TOLERANCE and abs(found["outlet"]) < OUTLET_TOLERANCE


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", choices=["bundled", "mixtures", "random"], default="bundled")
    parser.add_argument("--first", type=int, default=20_000, help="the first seed")
    parser.add_argument("--moves", type=int, default=70)
    parser.add_argument("--in-series", type=int, default=1)
    parser.add_argument("--corners", action="store_true", help="move each by the whole factor")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    one, seeds, moves = (
        partial(move, kind=options.beds, in_series=options.in_series, corners=options.corners),
        count(options.first),
        [],
    )
    with ProcessPoolExecutor(options.workers, initializer=logging.disable, initargs=[logging.WARNING]) as pool:
        while missing := options.moves - len(moves):
            for found in filter(None, pool.map(one, islice(seeds, missing))):
                moves.append(found)
                outcome = found.get("failure") or f"time {found['time']:+.2%}, outlet {found['outlet']:+.1%}"
                print(" " if passed(found) else "!", found["what"], outcome, flush=True)
    solved = [each for each in moves if "failure" not in each]
    print(f"{len(solved)} of {len(moves)} converged, and {sum(map(passed, moves))} were within both tolerances.")
    for key, style in (("time", ".2%"), ("outlet", ".1%"), ("iterations", ".0f"), ("seconds", ".1f")):
        sizes = [abs(each[key]) for each in solved]
        print(f"{key}: median {np.median(sizes):{style}}, largest {max(sizes):{style}}")


if __name__ == "__main__":
    main()
