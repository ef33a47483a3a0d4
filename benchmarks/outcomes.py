"""Solve one draw with Sorbed's public names, and keep what a comparison needs as one row of a log."""

import resource
import time
from functools import partial

import numpy as np
from draws import draw
from wide_draws import wide_draw

import sorbed

FAMILIES = {
    "wide": wide_draw,
    "steady": draw,
    "varying": partial(draw, varying=True),
    "mixed": partial(draw, mixed=True),
}
PROMINENT = 0.01  # of its height: what the outlet falls on both sides of a peak


def content_of(seed, family="wide"):
    return FAMILIES[family](seed)


def solve(row, time_limit):
    """The row names the seed and the family. It comes back twice: before the solve, in case that dies, and after."""
    content = content_of(row["seed"], row["family"])
    row = row | {"title": content["title"], "job": "size" if "design" in content else "simulate"}
    yield row
    start = time.perf_counter()
    try:
        job = partial(sorbed.size, solver="embedded") if "design" in content else sorbed.simulate
        case = sorbed.load_case(content)
        start = time.perf_counter()
        found = job(case, time_limit=time_limit).to_dict()
    except sorbed.SorbedError as error:
        yield row | {"exit": error.exit_code, "why": str(error)} | _cost(start)
    else:
        yield row | {"exit": 0, "why": None} | _cost(start) | _figures(found)


def _cost(start):
    return {"seconds": time.perf_counter() - start, "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024}


def _figures(found):
    curve = found["curve"]
    return {
        "bed": {"bed.height": found["bed"]["height_m"], "bed.diameter": found["bed"]["diameter_m"]},
        "lasts": found["service_time_s"],
        "limiting": found["limiting_solute"],
        "asked": found.get("design", {}).get("service_time_s"),
        "binds": _binds(found.get("design")),
        "changes": [each["interval_s"] for each in found.get("changes") or ()],
        "estimated": {each["key"]: each["value"] for each in found["inputs"] if "correlation" in each["source"]},
        "doubts": [warning for warning in found["warnings"] if "verified" in warning or "too near" in warning],
        "end": curve["time_s"][-1],
        "highest": {name: each["peak_c_over_c0"] for name, each in found["solutes"].items()},
        "peaks": {name: _peaks(curve["time_s"], each) for name, each in curve["c_over_c0"].items()},
    }


def _binds(design):
    """Whether the duty sets the size. A cheaper bed need not be a smaller one, as that takes more pumping."""
    active = {each["key"] for each in design["limits"] if each["active"]} if design else set()
    outlet = any(not key.startswith("design.") for key in active)
    return "design.service_time" in active and (outlet or design["objective"] == "volume")


def _peaks(times, outlet):
    """The time and c / c0 of the twenty highest peaks that top all before them."""
    outlet = np.array(outlet, dtype=float)
    highest = np.maximum.accumulate(outlet)
    fallen = np.unique(highest[(outlet < (1 - PROMINENT) * highest) & (highest > 0)])
    return [(times[np.argmax(outlet == each)], float(each)) for each in fallen[-20:]]
