"""One bed in the package psdm, from its plain description: Freundlich solutes in plug flow, on a steady feed.

psdm counts in cm, g, mL, µg/L and days, but in seconds for diffusion and in minutes for the flow.
"""

import time

import numpy as np
import pandas as pd
import psdm

GRIDS = ((4, 8, 1), (6, 12, 1), (9, 18, 1), (12, 14, 2), (14, 14, 3), (16, 14, 5), (18, 14, 8), (20, 14, 12))
DAY, MICRO = 86400, 1e6  # seconds, and µg/L in a kg/m³ or µg/g in a kg/kg


def run(bed, level):
    """`level` may be the grid itself: radial points, axial points and elements."""
    grid, tolerance = (level, 1e-3) if isinstance(level, list) else (GRIDS[level], 1e-5)
    water, area = (bed["fouling"] or {}).get("water", "organic free").title(), np.pi / 4
    column = psdm.Column(
        length=100 * bed["height"],
        diameter=100.0,
        mass=1e3 * bed["density"] * (1 - bed["porosity"]) * area * bed["height"],
        flow_rate=6e7 * bed["velocity"] * area,
        particle_radius=100 * bed["radius"],
        particle_density=bed["density"] / 1e3,
        particle_porosity=bed["pores"],
    )
    compounds = [_compound(f"S{j}", each, bool(bed["fouling"])) for j, each in enumerate(bed["solutes"])]
    feeds = {f"S{j}": MICRO * each["feed"] for j, each in enumerate(bed["solutes"])}
    influent = pd.DataFrame(feeds, index=[0.0, bed["horizon"] / DAY])
    options = dict(zip(("nr", "nz", "ne"), grid, strict=True)) | {"rtol": tolerance, "atol": tolerance / 1e3}
    start = time.perf_counter()
    outlet = psdm.simulate(column, compounds, influent, water=water, **options).effluent
    return {
        "seconds": time.perf_counter() - start,
        "times": (DAY * outlet.index.to_numpy()).tolist(),
        "outlets": (outlet[list(feeds)].to_numpy().T / MICRO).tolist(),
    }


def _compound(name, solute, fouled):
    isotherm = solute["isotherm"]
    none = 1e-10 if fouled else 1e-20  # psdm refuses 0, and divides by 1e10 in a fouling water
    return psdm.Compound(
        name,
        mw=1e3 * solute.get("molar_mass", 0.1),
        molar_volume=100,  # only its correlations read this
        k=MICRO * isotherm["k"] / (MICRO * isotherm["c_ref"]) ** (1 / isotherm["n"]),
        n_inv=1 / isotherm["n"],
        kf=100 * solute["film_coefficient"],
        dp=1e4 * solute["pore_diffusivity"],
        ds=1e4 * solute.get("surface_diffusivity", 0) or none,
        fouling_class=(solute.get("b1", 0), solute.get("b2", 1)),
    )
