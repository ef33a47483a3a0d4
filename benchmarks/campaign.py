"""Simulate and size seeded random cases, and hold each verified answer against an independent method.

A run adds to its log, and leaves out what the log already has. So it can be resumed, or compared later.
"""

import argparse
import json
from functools import partial
from pathlib import Path
from statistics import median

from comparison import compare_each
from harness import PEER_HELP, warm_up
from isolated import each_alone
from outcomes import FAMILIES, solve
from peers import METHODS
from summary import summarise

import sorbed

SLOWEST = 60  # times the headline case


def read(log):
    """The last row of each draw."""
    lines = log.read_text(encoding="utf-8").splitlines() if log and log.exists() else []
    return {(row["family"], row["seed"]): row for row in map(json.loads, lines)}


def keep(row, rows, log):
    rows[row["family"], row["seed"]] = row
    if log:
        with log.open("a", encoding="utf-8") as file:
            print(json.dumps(row), file=file)


def solve_all(draws, rows, options):
    warm_up()
    case = sorbed.load_case("lead_90_days")
    headline = median(sorbed.size(case, solver="embedded").to_dict()["solver"]["seconds"] for _ in range(3))
    limit = options.time_limit or SLOWEST * headline
    print(f"headline case: {headline:.2f} s; time limit: {limit:.0f} s", flush=True)
    fresh = [{"seed": seed, "family": family, "headline": headline} for family, seed in draws]
    for row in each_alone(partial(solve, time_limit=limit), fresh, options.workers, patience=2 * limit + 30):
        crash = {"exit": 1, "why": f"died, {row.get('died')}: {row.get('error')}", "seconds": None}
        keep(row if "exit" in row else row | crash, rows, options.log)


def is_due(row, again):
    tried = row.get("peer")
    return row["exit"] == 0 and (not tried or again == "all" or (again == "unsettled" and not tried["method"]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=FAMILIES, default="wide")
    parser.add_argument("--first", type=int, default=100_000, help="the first seed")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--seeds", type=int, nargs="+", help="these alone")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--time-limit", type=float, help=f"in seconds, in place of {SLOWEST} times the headline case")
    parser.add_argument("--log", type=Path, help="a file with a line of JSON for each outcome")
    parser.add_argument("--summary", action="store_true", help="solve nothing new, and take every draw in the log")
    parser.add_argument("--peer", help=f"compare the verified rows, in {PEER_HELP}")
    parser.add_argument("--peer-seconds", type=float, default=2.5, help="of the processor, for a method on one row")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--again", choices=["unsettled", "all"], help="compare rows that were tried before")
    options = parser.parse_args()
    draws = [(options.family, seed) for seed in options.seeds or range(options.first, options.first + options.cases)]
    rows = read(options.log)
    draws = list(rows) if options.summary and not options.seeds else draws
    if unsolved := [each for each in draws if each not in rows]:
        solve_all(unsolved, rows, options)
    if options.peer:
        for row in compare_each([rows[each] for each in draws if is_due(rows[each], options.again)], options):
            keep(row, rows, options.log)
    summarise([rows[each] for each in sorted(draws)])


if __name__ == "__main__":
    main()
