"""The independent methods: which beds each takes, and the way to them."""

import json
import subprocess
import time

import numpy as np
from exact import LinearColumn
from harness import PEER

METHODS = ("exact", "CADET", "psdm", "volumes")


def methods_for(bed):
    """Those that can solve this bed, with the project's own finite volumes last."""
    solutes = bed["solutes"]
    (model, *others), rule = {s["isotherm"]["model"] for s in solutes}, bed["mixture"] if len(solutes) > 1 else None
    plain = bed["in_series"] == 1 and not others and not any(s["initial_loading"] for s in solutes)
    clean, corners = plain and not bed["fouling"], max(len(s["history"]) for s in solutes)
    cheap = len(solutes) <= 3 and corners < 30
    takes = {
        "exact": clean and model == "linear" and rule in (None, "independent"),
        "CADET": clean and model == "langmuir" and rule in (None, "langmuir") and bed["particle"] != "film" and cheap,
        "psdm": plain and model == "freundlich" and rule in (None, "iast") and corners == 1 and _suits_psdm(bed),
        "volumes": not (bed["staggered"] and bed["in_series"] > 1) and bed.get("normality", True),
    }
    return [name for name, able in takes.items() if able]


def _suits_psdm(bed):
    """It lumps the pores' liquid with the loading, and has no surface diffusion in a fouling water."""
    if bed["fouling"] and not (bed["fouling"]["water"] and bed["particle"] == "pore"):
        return False
    return "pore" in bed["particle"] and all(
        not s["axial_dispersion"] and bed["density"] * s["isotherm"]["k"] / s["isotherm"]["c_ref"] > 5000
        for s in bed["solutes"]
    )


class Peer:
    """A process of the peer's Python, which stays for many beds."""

    def __init__(self, python):
        command, self.cpu = [python, str(PEER / "serve.py")], 0.0
        self.process = subprocess.Popen(command, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.__exit__(*error)

    def solve(self, method, bed, level, seconds):
        """`times` and `outlets`, or `intervals`, or why it `failed`; and the `cpu` seconds."""
        request = {"method": method, "bed": bed, "level": level, "seconds": max(seconds, 0.01)}
        found = _exact(bed, level) if method == "exact" else self._ask(request)
        self.cpu += found["cpu"]
        return found

    def _ask(self, request):
        print(json.dumps(request), file=self.process.stdin, flush=True)
        if not (line := self.process.stdout.readline()):
            raise RuntimeError("The peer's Python has stopped.")
        return json.loads(line)


def _exact(bed, level):
    start, times, outlets = time.thread_time(), np.linspace(0, bed["horizon"], 2 ** (13 + level)), []
    for s in bed["solutes"]:
        solid, dispersion = bed["density"] * s["isotherm"]["k"], bed["porosity"] * s["axial_dispersion"]
        column = LinearColumn(
            contact_time=bed["height"] / bed["velocity"],
            porosity=bed["porosity"],
            peclet=bed["velocity"] * bed["height"] / dispersion if dispersion else np.inf,
            partition=bed["pores"] + solid,
            radius=bed["radius"],
            ldf_coefficient=s.get("ldf_coefficient", np.inf),
            film_coefficient=s.get("film_coefficient", np.inf),
            diffusivity=bed["pores"] * s.get("pore_diffusivity", 0) + solid * s.get("surface_diffusivity", 0) or np.inf,
        )
        outlets.append(np.interp(times, *column.curve(s["history"], 2 * bed["horizon"], 4 * len(times)), left=0))
    return {"times": times, "outlets": outlets, "cpu": time.thread_time() - start}
