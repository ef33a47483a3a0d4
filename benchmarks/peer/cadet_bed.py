"""One bed in CADET-Core, from its plain description."""

import cadet_column
import numpy as np

GRIDS = ((4, 3), (6, 4), (9, 6), (14, 8), (21, 10), (32, 12), (48, 14), (72, 16), (108, 18))
RATES = {"k": "ldf_coefficient", "kf": "film_coefficient", "dp": "pore_diffusivity", "ds": "surface_diffusivity"}


def run(bed, level):
    case = {"model": bed["particle"], "Q": bed["velocity"] * np.pi / 4, "D": 1.0, "L": bed["height"]}
    case |= {"eps": bed["porosity"], "R": bed["radius"], "epsp": bed["pores"]}
    case |= {"rhob": bed["density"] * (1 - bed["porosity"]), "solutes": dict(enumerate(map(_solute, bed["solutes"])))}
    corners = [time for s in bed["solutes"] for time, _ in s["history"] if time < bed["horizon"]]
    times = np.union1d(np.linspace(0, bed["horizon"], 2001), corners)
    tolerance = 1e-4 * min(s["small"] / s["feed"] for s in bed["solutes"])
    elements, radial = GRIDS[level]
    curves, _ = cadet_column.run(case, times, elements, 4, radial, 1, tolerance)
    return {"times": times.tolist(), "outlets": (curves * [s["feed"] for s in bed["solutes"]]).T.tolist()}


def _solute(given):
    isotherm = given["isotherm"]
    return {short: given.get(key, 0.0) for short, key in RATES.items()} | {
        "c0": given["feed"],
        "history": np.array(given["history"]).T,
        "start": given["initial_loading"],
        "dax": given["axial_dispersion"],
        "iso": isotherm["model"],
        "qm": isotherm.get("q_max"),
        "b": isotherm.get("b"),
        "kd": isotherm.get("k"),
    }
