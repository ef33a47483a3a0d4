"""Time Sorbed on one thread, in turn with a peer or with a simpler case. Each figure is a median."""

import argparse
import gc
import subprocess
import sys
import time
from statistics import median

from harness import PEER_HELP, warm_up
from speed_growth import daily_logs, lead_and_lag, logs, longer_beds, solutes
from speed_peers import SIZING, simulating, sizing, solvents

import sorbed
from sorbed.data.case import examples


def timed(job):
    gc.collect()  # the last run's model
    start = time.perf_counter()
    result = job()
    return time.perf_counter() - start, result


def solving_again(_peer, repeats):
    from sorbed.solvers.ipopt.term_forms import form_of

    warm_up()
    for name in SIZING:
        shares = []
        for _ in range(repeats):
            form_of.cache_clear()
            built, model = timed(lambda name=name: sorbed.sizing_model(sorbed.load_case(name)))
            first = built + timed(lambda model=model: sorbed.solve(model, solver="embedded"))[0]
            moved = model.inputs["solutes.Pb.isotherm.q_max"]
            moved.fix(1.1 * moved.value)
            form_of.cache_clear()
            shares.append(timed(lambda model=model: sorbed.solve(model, solver="embedded"))[0] / first)
        print(f"{name}, q_max up 10 %: {median(shares):.2f} of the first solve")


def process(*arguments):
    """Seconds and peak megabytes of a whole Python process."""
    watcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], capture_output=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    )
    done = subprocess.run([sys.executable, "-c", watcher, sys.executable, *arguments], capture_output=True, check=True)
    return tuple(map(float, done.stdout.split()))


def processes(_peer, repeats):
    commands = {
        "import": ["-c", "import pyomo.environ, pyomo.dae, casadi"],
        "headline": ["-m", "sorbed", "size", "lead_90_days", "--solver", "embedded"],
        "--help": ["-m", "sorbed", "--help"],
        "case error": ["-m", "sorbed", "size", "lead_90_days", "--set", "feed.flow=100"],
    }
    rounds = [{name: process(*command)[0] for name, command in commands.items()} for _ in range(repeats + 2)]
    seconds = {name: median(each[name] for each in rounds) for name in commands}
    for name, taken in seconds.items():
        print(f"{name}: {taken:.2f} s, {taken / seconds['import']:.2f} times the import")
    jobs = {name: "size" if sorbed.load_case(name).design else "simulate" for name in examples.names()}
    peaks = {name: process("-m", "sorbed", job, name)[1] for name, job in jobs.items()}
    print(f"most memory: {max(peaks.values()):.0f} MB, {max(peaks, key=peaks.get)}")


BESIDE_PEERS = {"size": sizing, "simulate": simulating, "psdm": solvents}
PARTS = BESIDE_PEERS | {"solutes": solutes, "logs": logs, "daily": daily_logs, "lead-lag": lead_and_lag}
PARTS |= {"longer": longer_beds, "again": solving_again, "process": processes}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help=PEER_HELP)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    options = parser.parse_args()
    if not options.peer and BESIDE_PEERS.keys() & options.only:
        parser.error(f"--peer is needed for {', '.join(BESIDE_PEERS)}")
    for part in options.only:
        print(f"\n{part}", flush=True)
        try:
            PARTS[part](options.peer, options.repeats)
        except Exception as error:
            print(f"{part} FAILED: {error!r}", flush=True)
