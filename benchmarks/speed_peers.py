"""Sorbed beside CADET-Core and psdm, in turn, on one thread each."""

import json
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from figures import first_crossing
from harness import run_peer
from peers import Peer
from plain_bed import plain_bed
from timing import fresh, in_turn

import sorbed
from sorbed.data.case import examples

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
# CADET's elements and radial degree: the coarsest known to keep the volume near 0.5 %.
SIZING = {"size_lead_pore": (5, 4), "size_phenol_lead": (8, 4), "size_lead_ldf": (96, 0)}
SIMULATIONS = ("lab_lead_pore", "lab_linear_surface", "lab_phenol_lead", "plant_lead_pore")
CADET_GRIDS = ((3, 3), (4, 4), (6, 4), (8, 5), (12, 6), (24, 6), (48, 6), (96, 6))
# psdm's days, and its cheapest accurate grid: radial points, axial points and elements.
SOLVENTS = {"voc_3": (2600, [5, 19, 1]), "voc_6": (1100, [5, 8, 4])}
ACCURACY = 0.005


def sizing(peer, repeats):
    ratios = []
    for name, grid in SIZING.items():
        theirs = partial(_cadet, peer, "cadet_size.py", name, *grid)
        ratios.append(_pair(name, "size", name, theirs, repeats))
    _mean(ratios)


def simulating(peer, repeats):
    """CADET gets its coarsest grid that is within 0.5 %, chosen with the answer in hand, and checks nothing."""
    ratios = []
    for name in SIMULATIONS:
        horizon = 1.1 * max(each["time_95_s"] for each in _reference(name)["solutes"].values())
        for grid in CADET_GRIDS:
            found = run_peer(peer, "cadet_times.py", examples.text(name), horizon, *grid, 1e-5, timeout=120)
            if found and abs(_error(name, "simulate", found)) < ACCURACY:
                break
        theirs = partial(_cadet, peer, "cadet_times.py", name, horizon, *grid, 1e-5)
        ratios.append(_pair(name, "simulate", name, theirs, repeats))
    _mean(ratios)


def solvents(python, repeats):
    with Peer(python) as peer:
        for name, (days, grid) in SOLVENTS.items():
            path = str(REFERENCE / "cases" / f"{name}.toml")
            bed = plain_bed(sorbed.load_case(path), {}) | {"horizon": days * 86400.0}
            _pair(name, "simulate", path, partial(_psdm, peer, bed, grid), repeats)


def _cadet(peer, script, name, *arguments):
    if not (found := run_peer(peer, script, examples.text(name), *arguments)):
        raise RuntimeError("CADET gives no answer")
    return found


def _psdm(peer, bed, grid):
    if "failed" in (found := peer.solve("psdm", bed, grid, 300)):
        raise RuntimeError(found["failed"])
    share = (np.array(bed["limits"]) @ found["outlets"]).max(axis=0)
    return {"seconds": found["seconds"], "service_time_s": first_crossing(found["times"], share)}


def _pair(name, job, case, theirs, repeats):
    """Sorbed's time over the peer's, or None if either fails or Sorbed's answer is off."""
    found = in_turn({name: partial(fresh, job, case), f"the peer on {name}": theirs}, repeats)
    if len(found) < 2:
        return None
    (ours, peers), errors = (each["seconds"] for each in found.values()), [_error(name, job, x) for x in found.values()]
    verdict = _in_words(ours / peers) if abs(errors[0]) < ACCURACY else "FAILED: Sorbed's answer is off"
    print(f"{name}: {ours:.2f} s ({errors[0]:+.2%}), peer {peers:.2f} s ({errors[1]:+.2%}), {verdict}", flush=True)
    return ours / peers if abs(errors[0]) < ACCURACY else None


def _mean(ratios):
    print(f"geometric mean: {_in_words(geometric_mean(ratios)) if all(ratios) else 'none, as a case failed'}")


def _in_words(ratio):
    return f"{ratio:.2f} times slower" if ratio > 1 else f"{1 / ratio:.1f} times faster"


def _error(name, job, found):
    truth = _reference(name)
    if job == "size":
        return found["volume_m3"] / truth["volume_m3"] - 1
    return found["service_time_s"] / min(each["breakthrough_time_s"] for each in truth["solutes"].values()) - 1


def _reference(name):
    return json.loads((REFERENCE / f"{name}.json").read_text())
