"""Answer each line of JSON on standard input with one method's outlet, or with why there is none.

Each is solved in a fork, which has the libraries loaded and is stopped when its share of the processor is spent.
"""

import json
import os
import signal
import sys

import cadet_bed
import numpy as np
import psdm_bed
import volumes_run

METHODS = {"volumes": volumes_run.run, "CADET": cadet_bed.run, "psdm": psdm_bed.run}


def answer(method, bed, level, seconds):
    ours, theirs = os.pipe()
    if not (child := os.fork()):
        try:
            for stream in (1, 2):  # what a library prints is no answer
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            signal.setitimer(signal.ITIMER_PROF, seconds)
            text = json.dumps(METHODS[method](bed, level), allow_nan=False)
        except Exception as error:
            text = json.dumps({"failed": repr(error)[:200]})
        signal.setitimer(signal.ITIMER_PROF, 0)
        with open(theirs, "w") as pipe:
            pipe.write(text)
        os._exit(0)
    os.close(theirs)
    with open(ours) as pipe:
        text = pipe.read()
    _, status, usage = os.wait4(child, 0)
    death = "out of time" if os.WTERMSIG(status) == signal.SIGPROF else f"died with status {status}"
    return (json.loads(text) if text else {"failed": death}) | {"cpu": usage.ru_utime + usage.ru_stime}


def compile_kernels():
    """Once, before any fork."""
    solute = {"feed": 1, "small": 0.1, "history": [[0, 1]], "molar_mass": 1, "axial_dispersion": 0}
    isotherm = {"model": "langmuir", "q_max": 1, "b": 1}
    bed = dict.fromkeys(("height", "velocity", "radius", "density", "capacity", "gel", "normality"), 1.0)
    bed |= {"particle": "pore", "porosity": 0.5, "pores": 0.5, "fouling": None, "in_series": 1}
    bed |= {"limits": [[1, 1]], "horizon": 1e-6, "at_least": 0}
    for mixture in ("independent", "langmuir", "iast", "ion-exchange"):
        own = {"charge": 1, "selectivity": 1} if mixture == "ion-exchange" else isotherm
        volumes_run.run(bed | {"mixture": mixture, "solutes": [solute | {"isotherm": own}] * 2}, 0)


if __name__ == "__main__":
    np.seterr(all="ignore")  # a step that overflows is taken again
    compile_kernels()
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), flush=True)
