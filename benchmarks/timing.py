"""Time one job of Sorbed's as a user meets it: `solver.seconds` of the first solve in a new process."""

import json
import resource
import subprocess
import sys
from statistics import median


def fresh(job, case, changes=None):
    """The result's JSON in short, with the process's peak `MB`. A case is a name, a path or a mapping."""
    request = json.dumps([job, case, changes or {}])
    done = subprocess.run([sys.executable, __file__], input=request, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError((done.stderr.strip() or f"died with code {done.returncode}").splitlines()[-1])
    return json.loads(done.stdout.splitlines()[-1])


def in_turn(jobs, repeats):
    """The median `seconds` of each job, with the rest of its last run.

    A job stops repeating after a minute. One that fails is printed and left out.
    """
    runs = {name: [] for name in jobs}
    for _ in range(repeats):
        for name in [name for name, done in runs.items() if sum(each["seconds"] for each in done) < 60]:
            try:
                runs[name].append(jobs[name]())
            except Exception as error:
                print(f"{name} FAILED: {error}", flush=True)
                del runs[name]
    return {name: done[-1] | {"seconds": median(each["seconds"] for each in done)} for name, done in runs.items()}


if __name__ == "__main__":
    import sorbed

    job, case, changes = json.load(sys.stdin)
    case, options = sorbed.load_case(case, changes), {"solver": "embedded"} if job == "size" else {}
    found = getattr(sorbed, job)(case, time_limit=120, **options).to_dict()
    short = {"seconds": found["solver"]["seconds"], "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024}
    print(json.dumps(short | {"service_time_s": found["service_time_s"], "volume_m3": found["bed"]["volume_m3"]}))
