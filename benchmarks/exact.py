"""Exact solutions for a fixed bed. They share no code with Sorbed's models, and use only its case reader.

A linear isotherm has a closed Laplace transform for every particle model, which is inverted numerically. A Langmuir
isotherm with a linear driving force in plug flow has a closed constant pattern.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf, log, pi, sqrt
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import comb
from scipy.stats import ncx2

from sorbed import load_case
from sorbed.data.case.case import Case

LEVELS = {"time_5_s": 0.05, "time_50_s": 0.5, "time_95_s": 0.95}
RATES = {
    "ldf": ("ldf_coefficient",),
    "film": ("film_coefficient",),
    "pore": ("film_coefficient", "pore_diffusivity"),
    "surface": ("film_coefficient", "surface_diffusivity"),
    "pore-surface": ("film_coefficient", "pore_diffusivity", "surface_diffusivity"),
}
DAMPING, TERMS, AVERAGED = 23.0, 3000, 30  # aliasing is e^-DAMPING; TERMS resolves a front 0.1 % as wide as it is late
FOURIER_DAMPING = 16.0  # less, as `curve` multiplies its own errors by up to e^(this / 2)
DEVELOPED = 20  # a Langmuir front nears its pattern about as exp(-N (1 - √S)²), for N transfer units


def exact_times(
    case: Case | Mapping[str, Any], *, height: float | None = None, diameter: float | None = None
) -> dict[str, dict[str, float]] | None:
    """Each solute's breakthrough, 5, 50 and 95 % times, laid out as a result's `solutes`. None if none is exact.

    `height` and `diameter` replace the case's, to check a sized bed. Coefficients must be numbers, not correlations.
    """
    case = case if isinstance(case, Case) else load_case(case)
    found = {}
    for name, solute in case.solutes.items():
        column = column_of(case, name, height=height, diameter=diameter)
        if column is None or solute.feed_history or solute.initial_loading:
            return None
        levels = {"breakthrough_time_s": solute.limit / solute.feed} | LEVELS
        if solute.isotherm.model == "linear":
            found[name] = {key: column.arrival(level) for key, level in levels.items()}
        elif separation := _developed_pattern(case, name, column):
            lags = {key: langmuir_pattern(level, separation) for key, level in levels.items()}
            found[name] = {key: column.mean + lag / column.ldf_coefficient for key, lag in lags.items()}
        else:
            return None
    return found


def langmuir_pattern(level: float, separation: float) -> float:
    """k (t - stoichiometric time) when the outlet reaches c/c0 = `level`, with `separation` = 1 / (1 + b c0)."""
    return (separation * log(level) - log(1 - level)) / (1 - separation) - 1


def anzelius(length: float, time: Any) -> Any:
    """J(length, time): c/c0 for a linear isotherm and one resistance in plug flow, both in transfer units."""
    return ncx2.sf(2 * length, 2, 2 * np.asarray(time))


def invert(transform: Callable[[Any], Any], time: float) -> float:
    """The Fourier series along the Bromwich line, with Euler's averaging of its last partial sums.

    Talbot's contour needs fewer terms, but the transform of a sharp front overflows on it.
    """
    if time <= 0:
        return 0.0
    k = np.arange(TERMS)
    terms = (-1.0) ** k * transform((DAMPING / 2 + 1j * pi * k) / time).real
    sums = np.cumsum(terms)[-AVERAGED - 1 :] - terms[0] / 2
    return float(np.exp(DAMPING / 2) / time * (sums @ comb(AVERAGED, np.arange(AVERAGED + 1))) / 2**AVERAGED)


@dataclass(frozen=True)
class LinearColumn:
    """One solute in one vessel, in SI units. A resistance that the particle model lacks has an infinite rate."""

    contact_time: float
    porosity: float
    peclet: float
    partition: float  # amount in a volume of particle over the concentration around it
    radius: float
    ldf_coefficient: float
    film_coefficient: float
    diffusivity: float  # εp Dp + ρp K Ds

    @property
    def mean(self) -> float:
        """The stoichiometric time."""
        return self.contact_time * (self.porosity + (1 - self.porosity) * self.partition)

    @property
    def variance(self) -> float:
        """Of the response to a pulse."""
        resistance = self.radius / (3 * self.film_coefficient) + self.radius**2 / (15 * self.diffusivity)
        lag = 1 / self.ldf_coefficient + self.partition * resistance
        mixing = 2 / self.peclet * (1 + np.expm1(-self.peclet) / self.peclet)
        return float(2 * self.contact_time * (1 - self.porosity) * self.partition * lag + mixing * self.mean**2)

    @property
    def delay(self) -> float:
        """In plug flow nothing leaves before the first liquid."""
        return self.porosity * self.contact_time if self.peclet == inf else 0.0

    def step(self, time: float) -> float:
        """c/c0 at the outlet of a clean bed with a steady feed."""
        return invert(lambda s: self._transfer(s) / s, time - self.delay)

    def response(self, history: Any, time: float, initial: float = 0.0) -> float:
        """The outlet for a feed of (time, concentration) points from time 0, on a bed that starts at `initial`."""
        knots, feed = np.array(history, dtype=float).T
        bends = np.diff(np.diff(feed) / np.diff(knots), prepend=0, append=0)
        ramps = [invert(lambda s: self._transfer(s) / s**2, time - knot - self.delay) for knot in knots]
        return float(initial + (feed[0] - initial) * self.step(time) + bends @ ramps)

    def curve(self, history: Any, horizon: float, points: int = 2**17) -> tuple[Any, Any]:
        """`response` of a clean bed at even times, by one damped Fourier transform. It suits a long history."""
        step = 2 * horizon / points
        times = step * np.arange(points)
        damping = np.exp(-FOURIER_DAMPING * times / (2 * horizon))
        feed = np.interp(times, *np.array(history, dtype=float).T) * damping
        feed[0] /= 2  # the mean of the two sides of its step
        s = FOURIER_DAMPING / (2 * horizon) + 2j * pi * np.fft.rfftfreq(points, step)
        outlet = np.fft.irfft(np.fft.rfft(feed) * self._transfer(s)) / damping
        return times[: points // 2] + self.delay, outlet[: points // 2]

    def arrival(self, level: float) -> float:
        """When `step` reaches the level. Markov's inequality gives the bracket."""
        early, late = log(1e-9 * self.porosity * self.contact_time), log(self.mean / (1 - level))
        if self.step(self.delay + np.exp(early)) >= level:
            return self.delay
        return self.delay + float(np.exp(brentq(lambda x: self.step(self.delay + np.exp(x)) - level, early, late)))

    def _transfer(self, s: Any) -> Any:
        """Outlet over feed, with Danckwerts ends and without the delay."""
        uptake = s * self.contact_time * (1 - self.porosity) * self._particle(s)
        if self.peclet == inf:
            return np.exp(-uptake)
        sink = uptake + s * self.contact_time * self.porosity
        a = np.sqrt(1 + 4 * sink / self.peclet)
        return 4 * a * np.exp(-2 * sink / (1 + a)) / ((1 + a) ** 2 - (1 - a) ** 2 * np.exp(-a * self.peclet))

    def _particle(self, s: Any) -> Any:
        """The particle's mean amount over the concentration outside its film."""
        inside = self.partition / (1 + s / self.ldf_coefficient)
        if self.diffusivity < inf:
            x = self.radius * np.sqrt(s * self.partition / self.diffusivity)
            series = 1 - x**2 / 15 + 2 * x**4 / 315 - x**6 / 1575  # the closed form cancels for small x
            inside = inside * np.where(np.abs(x) < 0.1, series, 3 * (x / np.tanh(x) - 1) / x**2)
        return inside / (1 + inside * s * (self.radius / (3 * self.film_coefficient)))


def column_of(
    case: Case, name: str, *, height: float | None = None, diameter: float | None = None
) -> LinearColumn | None:
    """The solute's column, with a Langmuir isotherm replaced by its chord. None if the case does not fix one."""
    solute, adsorbent, porosity = case.solutes[name], case.adsorbent, case.bed.porosity
    height, diameter = height or case.bed.height, diameter or case.bed.diameter
    rates = {key: getattr(solute, key) for key in (*RATES[case.model.particle], "axial_dispersion")}
    if not (height and diameter and case.bed.in_series == 1 and solute.isotherm.model in ("linear", "langmuir")):
        return None
    if not all(isinstance(rate, float) for rate in rates.values()):
        return None
    isotherm = solute.isotherm
    slope = isotherm.k if isotherm.model == "linear" else isotherm.q_max * isotherm.b / (1 + isotherm.b * solute.feed)
    solid = slope * (adsorbent.particle_density or adsorbent.bulk_density / (1 - porosity))
    pores = 0.0 if case.model.particle == "ldf" else adsorbent.particle_porosity or 0.0
    velocity = case.feed.flow / case.bed.in_parallel / (pi / 4 * diameter**2)
    return LinearColumn(
        contact_time=height / velocity,
        porosity=porosity,
        peclet=velocity * height / (porosity * rates["axial_dispersion"]) if rates["axial_dispersion"] else inf,
        partition=pores + solid,
        radius=adsorbent.particle_diameter / 2,
        ldf_coefficient=rates.get("ldf_coefficient", inf),
        film_coefficient=rates.get("film_coefficient", inf),
        diffusivity=pores * rates.get("pore_diffusivity", 0) + solid * rates.get("surface_diffusivity", 0) or inf,
    )


def _developed_pattern(case: Case, name: str, column: LinearColumn) -> float | None:
    """The separation factor of a lone Langmuir solute whose front has reached the closed pattern."""
    if len(case.solutes) > 1 or case.model.particle != "ldf" or column.peclet < inf:
        return None
    separation = 1 / (1 + case.solutes[name].isotherm.b * case.solutes[name].feed)
    units = column.ldf_coefficient * (column.mean - column.delay)
    return separation if units * (1 - sqrt(separation)) ** 2 > DEVELOPED else None
