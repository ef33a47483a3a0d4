"""Hold a verified row against an independent method, on finer and finer grids until two of them agree."""

import multiprocessing
from functools import cache, partial

from figures import figures, peak_shares, stated_peaks
from outcomes import content_of
from peers import Peer, methods_for
from plain_bed import plain_bed
from verdicts import SETTLED, crosses, judge, judge_peaks

import sorbed

LEVELS, GROWTH = 9, 2.0  # each grid costs at least that much more than the last
SECOND_LOOK = 10  # times the seconds, before a row is called wrong
peer_in = cache(Peer)  # one for each worker


def compare_each(rows, options):
    work = partial(_with_verdict, python=options.peer, seconds=options.peer_seconds, allowed=options.methods)
    with multiprocessing.get_context("fork").Pool(options.workers) as pool:
        yield from pool.imap_unordered(work, rows)


def _with_verdict(row, python, seconds, allowed):
    return row | {"peer": compare(row, peer_in(python), seconds, allowed)}


def compare(row, peer, seconds, allowed):
    """What the first method that settles says of the row. The last gets `seconds`, and those before it half."""
    case = sorbed.load_case(content_of(row["seed"], row["family"]))
    bed, end = plain_bed(case, row["bed"] | row["estimated"]), row["lasts"] or row["end"]
    bed |= {"horizon": (1.1 if crosses(row) else 1.02) * end, "changes": len(row["changes"])}
    bed["at_least"] = bed["horizon"] if bed["staggered"] else 1.02 * end
    methods, tried, start = [each for each in methods_for(bed) if each in allowed], {}, peer.cpu
    for method in methods:
        verdict = _refine(row, bed, peer, method, seconds if method == methods[-1] else seconds / 2)
        if "failed" not in verdict:
            errors, faults = _later_peaks(row, bed, peer, method, verdict["level"], seconds / 2)
            verdict |= {"later_peaks": errors, "faults": verdict["faults"] + faults}
            return verdict | {"method": method, "cpu": peer.cpu - start, "tried": tried}
        tried[method] = verdict["failed"]
    return {"method": None, "cpu": peer.cpu - start, "tried": tried}


def _refine(row, bed, peer, method, seconds):
    passing = [each for each in stated_peaks(row, bed) if each.time < (row["lasts"] or row["end"])]
    best, coarse, start, allowed = {"failed": "its grids disagree"}, None, peer.cpu, seconds
    for level in range(LEVELS):
        fine = peer.solve(method, bed, level, start + allowed - peer.cpu)
        if "failed" in fine:
            return best if level > 1 else fine
        verdict = judge(row, figures(fine, row, bed), figures(coarse, row, bed)) if coarse else None
        if verdict and verdict["doubt"] <= SETTLED:
            errors, faults = judge_peaks(row, passing, peak_shares(fine, passing), peak_shares(coarse, passing))
            best = verdict | {"level": level, "peaks": errors, "faults": verdict["faults"] + faults}
            if best["faults"] or best["error"] > 2 * SETTLED:
                allowed = SECOND_LOOK * seconds
            elif best["doubt"] <= SETTLED / 2 and len(errors) == len(passing):
                break
        elif "failed" not in best and best["faults"]:  # a finer grid voids the agreement that it rested on
            best = {"failed": "its grids disagree"}
        if peer.cpu + GROWTH * fine["cpu"] > start + allowed:
            break
        coarse = fine
    return best


def _later_peaks(row, bed, peer, method, level, seconds):
    """Those after the service time need a longer run, on the grids that settled it and the next."""
    peaks = [each for each in stated_peaks(row, bed) if each.time >= (row["lasts"] or row["end"])]
    if not peaks or row["job"] == "size":
        return [], []
    bed = bed | dict.fromkeys(("horizon", "at_least"), 1.03 * max(each.time for each in peaks))
    deadline, coarse, found = peer.cpu + seconds, None, ([], [])
    for each in range(level - 1, min(level + 2, LEVELS)):
        run = peer.solve(method, bed, each, deadline - peer.cpu)
        if "failed" in run:
            break
        fine = peak_shares(run, peaks)
        found, coarse = judge_peaks(row, peaks, fine, coarse) if coarse else found, fine
        if (len(found[0]) == len(peaks) and not found[1]) or peer.cpu + GROWTH * run["cpu"] > deadline:
            break
    return found
