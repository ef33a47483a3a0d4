"""Feeds that vary, as (seconds, share of the highest feed), and the peaks that they give an outlet."""

from math import exp, pi, sqrt
from random import Random
from typing import Any

import numpy as np
from draws import log_uniform
from exact import column_of
from media import DAY
from peer.isotherms import ISOTHERMS
from scipy.integrate import odeint

import sorbed

History = list[tuple[float, float]]
PILOT_CELLS = 40


def spikes(random: Random, lasts: float) -> History:
    """One to three boxes or triangles, each 0.1 to 5 % of the run long, over a background."""
    background, count = log_uniform(random, 0.003, 0.3), random.choice([1, 1, 2, 3])
    points = [(0.0, background)]
    for k, slot in enumerate(sorted(random.sample(range(1, 9), count))):
        start, width = (slot + random.uniform(0, 0.4)) / 10 * lasts, log_uniform(random, 0.001, 0.05) * lasts
        top = random.uniform(0.5, 1) if k else 1.0
        tops = random.choice([(0.5,), (0.05, 0.95)])
        points += [(start, background), *((start + at * width, top) for at in tops), (start + width, background)]
    return points


def noisy_log(random: Random, lasts: float) -> History:
    """Log-normal noise with a memory, on a season. It is daily where the run is 30 to 1,000 days long."""
    span, count = lasts * random.uniform(0.8, 1.5), round(log_uniform(random, 30, 1000))
    if 30 <= span / DAY < 1000:
        span, count = round(span / DAY) * DAY, round(span / DAY) + 1
    spread, memory, season = log_uniform(random, 0.05, 0.6), random.uniform(0, 0.9), random.uniform(0, 0.4)
    noise, values = 0.0, []
    for k in range(count):
        noise = memory * noise + sqrt(1 - memory**2) * random.gauss(0, spread)
        values.append(exp(noise + season * float(np.sin(3 * pi * k / count))))
    top = max(values)
    return [(span * k / (count - 1), round(value / top, 4)) for k, value in enumerate(values)]


def record_peaks(content: dict[str, Any], horizon: float) -> list[tuple[float, float]]:
    """The time and c / c0 of each peak of solute A's outlet that tops all before it, without Sorbed's solvers."""
    case = sorbed.load_case(content)
    solute = case.solutes["A"]
    if solute.isotherm.model == "linear":
        times, outlet = column_of(case, "A").curve(solute.feed_history, horizon)
    else:
        times, outlet = _pilot(case, horizon)
    outlet = outlet / solute.feed
    tops = (outlet == np.maximum.accumulate(outlet))[:-1] & (np.diff(outlet) < 0) & (times[:-1] > 0.05 * horizon)
    return [(float(times[k]), float(outlet[k])) for k in np.flatnonzero(tops)]


def loading(case: Any, name: str, c: Any) -> Any:
    prefix = f"solutes.{name}.isotherm."
    constants = {key.removeprefix(prefix): value for key, value in case.numbers().items() if key.startswith(prefix)}
    return ISOTHERMS[case.solutes[name].isotherm.model](c, **constants)


def _pilot(case: Any, horizon: float) -> tuple[Any, Any]:
    """A linear driving force on a few upwind cells of third order: within about 1 % for a short bed."""
    solute, bed = case.solutes["A"], case.bed
    knots, feed = np.array(solute.feed_history).T
    speed, dz = case.feed.flow / (pi / 4 * bed.diameter**2) / bed.porosity, bed.height / PILOT_CELLS
    grid = np.r_[0, np.geomspace(1e-5, 2, 2000)]
    held = np.r_[0, loading(case, "A", solute.feed * grid[1:])] / solute.feed
    held *= case.adsorbent.particle_density * (1 - bed.porosity) / bed.porosity

    def rates(state: Any, time: float) -> Any:
        c, q = state[0::2], state[1::2]
        uptake = solute.ldf_coefficient * (np.sign(c) * np.interp(abs(c), grid, held) - q * held[-1])
        faces = np.r_[(c[0] + c[1]) / 2, (2 * c[2:] + 5 * c[1:-1] - c[:-2]) / 6]
        inner = speed * faces - solute.axial_dispersion * np.diff(c) / dz
        flux = np.r_[speed * np.interp(time, knots, feed) / solute.feed, inner, speed * (1.5 * c[-1] - 0.5 * c[-2])]
        return np.column_stack([-np.diff(flux) / dz - uptake, uptake / held[-1]]).ravel()

    times = np.union1d(np.linspace(0, horizon, 2001), knots[knots < horizon])
    options = {"ml": 4, "mu": 2, "rtol": 1e-4, "atol": 1e-7, "mxstep": 20_000, "tcrit": times}
    c = odeint(rates, np.zeros(2 * PILOT_CELLS), times, **options)[:, 0::2]
    return times, solute.feed * (1.5 * c[:, -1] - 0.5 * c[:, -2])
