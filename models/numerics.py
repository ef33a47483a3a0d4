"""An isotherm in plain numbers, where it has no closed form: its inverse and its spreading pressure."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import ceil
from typing import Self

import numpy as np

from sorbed.models.functions import Samples, Value, exp, log

LOG_RANGE = 69.0  # of concentrations in kg/m³, to either side of 1
_LOG_MOST = 300.0  # of a loading, to either side of 1
_SPACING = 0.02
_NUDGE = 1e-8  # a relative change of concentration that a formula must still feel
_PRESSURE_ERROR = 5e-4  # of a quadrature on the first mesh
_TAIL = 3.0  # e-folds of concentration that a quadrature always spans


def elementwise(formula: Callable[[Value], Value], x: Samples) -> Samples:
    """A formula over an array, with NaN where it has no real value. Pyomo's functions take one number at a time."""

    def one(number: float) -> float:
        try:
            return float(formula(number))
        except (ArithmeticError, ValueError, TypeError):
            return np.nan

    with np.errstate(all="ignore"):
        try:
            return np.asarray(formula(x), dtype=float)
        except (TypeError, ValueError):
            return np.vectorize(one, otypes=[float])(x)


def bisect(too_low: Callable[[Samples], Samples], low: Value, high: Value) -> Value:
    """Where a condition that holds at `low` ceases to, for each entry of the arrays that it works on."""
    for _ in range(56):
        middle = np.asarray((low + high) / 2)
        under = too_low(middle)
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return ((low + high) / 2)[()]


def _longest_run(holds: Samples) -> int:
    """Where the longest stretch begins over which a condition holds."""
    failures = np.r_[-1, np.flatnonzero(~holds), len(holds)]
    return int(failures[np.diff(failures).argmax()]) + 1


@dataclass(frozen=True)
class PureSolute:
    """The logarithms of concentration, loading and spreading pressure, as far as the isotherm rises."""

    concentration: Samples
    loading: Samples
    pressure: Samples

    @classmethod
    def of(cls, loading: Callable[[Value], Value]) -> Self:
        """Between two entries the isotherm is taken as a power law, and so it is below the first."""
        c = np.arange(-LOG_RANGE, LOG_RANGE, _SPACING)
        with np.errstate(all="ignore"):
            q, nudged = (np.log(elementwise(loading, np.exp(each))) for each in (c, c + _NUDGE))
            # A formula such as 1 - exp(-b c) is lost in rounding near zero, so a power law stands in for it there.
            first = _longest_run((nudged > q) & (np.abs(q) < _LOG_MOST))
            q[:first] = q[first] + (c[:first] - c[first]) * (q[first + 1] - q[first]) / _SPACING
            c, q = (each[np.argmax(q > -_LOG_MOST) :] for each in (c, q))
            rising = np.logical_and.accumulate(q > np.maximum.accumulate(q) - 1e-6) & (q < _LOG_MOST)
            c, q = c[rising], q[rising]
            rises = np.maximum(np.diff(q), 1e-12)
        parts = np.r_[np.exp(q[0]) / rises[0], np.exp(q[:-1]) * np.expm1(rises) / rises]
        return cls(c, q, np.log(_SPACING * np.cumsum(parts)))

    def at_pressure(self, log_pressure: Value) -> tuple[Value, Value]:
        c, q = (np.exp(np.interp(log_pressure, self.pressure, each)) for each in (self.concentration, self.loading))
        return c, q

    def pressure_at(self, c: float) -> float:
        return float(np.exp(np.interp(np.log(c), self.concentration, self.pressure)))

    def concentration_at(self, q: Value) -> Value:
        return np.exp(np.interp(np.log(q), self.loading, self.concentration))


@dataclass(frozen=True)
class Quadrature:
    """∫ q d ln c from zero, as an expression. Gauss points reach under `low`, and a power law does the rest."""

    low: float
    points: int

    @classmethod
    def up_to(cls, top: float, loading: Callable[[Value], Value], table: PureSolute, smoothing: float) -> Self:
        """The first that agrees with the table. An isotherm can bend far under the loading that it has at `top`."""
        c = table.at_pressure(np.log(table.pressure_at(top) * np.geomspace(0.01, 1, 7)))[0].tolist()
        tried = []
        for low in (table.concentration_at(0.05 * loading(top)) / 5.0 ** np.arange(6)).tolist():
            rule = cls(low, ceil((4 + log(1 + top / low) / 2) * smoothing**-0.25))
            tried.append((max(abs(rule(loading, each) / table.pressure_at(each) - 1) for each in c), rule))
            if tried[-1][0] < _PRESSURE_ERROR * max(smoothing, 0.1):
                break
        return min(tried, key=lambda each: each[0])[1]

    def __call__(self, loading: Callable[[Value], Value], c: Value) -> Value:
        span = _TAIL + log(1 + c / self.low)
        nodes, weights = _gauss(self.points)
        loadings = [loading(c * exp(-x * span)) for x in nodes]
        last = loading(c * exp(-span))
        slope = log(loadings[-1] / last) / ((1 - nodes[-1]) * span)
        return span * sum(w * q for w, q in zip(weights, loadings, strict=True)) + last / slope


@cache
def _gauss(count: int) -> tuple[list[float], list[float]]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return ((nodes + 1) / 2).tolist(), (weights / 2).tolist()


def fitted_in_steps(x: Samples, y: Samples, count: int) -> Callable[[Value], Value]:
    """A smooth function through `y` that levels off to either side: steps that are evenly spread over ln x."""
    places = np.geomspace(x[0], x[-1], count)
    base, *heights = np.linalg.lstsq(np.c_[np.ones_like(x), x[:, None] / (x[:, None] + places)], y, rcond=1e-5)[
        0
    ].tolist()
    steps = list(zip(heights, places.tolist(), strict=True))
    return lambda at: base + sum(heights) - sum(height * place / (at + place) for height, place in steps)
