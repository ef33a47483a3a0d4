"""Equilibrium for the finite volumes. Each rule shares out a total n = a c + b q between liquid and solid.

It fills ratio[node, solute, cell] = q / c and, if asked, slope[node, solute, other, cell] = ∂ratio / ∂n. `guess` keeps
what it solved for, as the next start. `left` is the share of capacity that fouling leaves. The ratio is taken at the
size of n, so that a ripple passes smoothly through zero.
"""

import numpy as np
from isotherms import ISOTHERMS
from numba import njit
from scipy.integrate import cumulative_simpson

kernel = njit(cache=True, error_model="numpy")
STEP = 0.004  # of the tables, in a logarithm


def rule_of(bed, rounding):
    """The rule and its constants. Under `rounding` times a solute's smallest concentration of note, q is linear."""
    solutes, name = bed["solutes"], bed["mixture"]

    def each(key):
        return np.array([float(s["isotherm"][key]) for s in solutes])

    if name == "ion-exchange":
        charge = abs(each("charge"))
        equivalents = charge / [s["molar_mass"] for s in solutes]
        return exchange, (each("selectivity"), charge, equivalents, bed["capacity"], bed["gel"], bed["normality"])
    if name == "langmuir" and len(solutes) > 1:
        return langmuir, (each("q_max"), each("b"))
    ideal = name == "iast" and len(solutes) > 1
    logs = np.arange(-45, 150 if ideal else 12, 2 * STEP)
    c, q, pressure = np.array([_tables(s, logs, rounding * s["small"]) for s in solutes]).transpose(1, 0, 2).copy()
    if not ideal:
        return alone, (c, q)
    mass = np.array([s["molar_mass"] for s in solutes])
    c, q, pressure = np.log(c), np.log(q / mass[:, None]), np.log(pressure / mass[:, None])
    even = np.arange(pressure[:, 0].max(), pressure[:, np.searchsorted(logs, 12)].max(), STEP)
    tables = [np.array([np.interp(even, x, y) for x, y in zip(pressure, f, strict=True)]) for f in (c, q)]
    return ideal_solution, (*tables, even[0], mass)


def _tables(solute, logs, bend):
    constants = dict(solute["isotherm"])
    c = solute["feed"] * np.exp(logs)
    q = ISOTHERMS[constants.pop("model")](c, **constants)
    below = q[0] * (logs[1] - logs[0]) / np.log(q[1] / q[0])  # the integral of a power law
    pressure = below + cumulative_simpson(q, x=logs, initial=0)
    return c, *(np.interp(c + bend, c, f) * c / (c + bend) for f in (q, pressure))


@kernel
def alone(n, a, b, left, floor, guess, ratio, slope, sloped, c, q):
    for r, j, i in np.ndindex(n.shape):
        size, solid, k = abs(n[r, j, i]) + floor[j], b * left[j, i], int(guess[r, j, i])
        low, high, reach = k, k + 1, 1
        while low > 0 and a * c[j, low] + solid * q[j, low] > size:
            low, high, reach = max(low - reach, 0), low, 2 * reach
        while high < c.shape[1] - 1 and a * c[j, high] + solid * q[j, high] < size:
            low, high, reach = high, min(high + reach, c.shape[1] - 1), 2 * reach
        while high > low + 1:
            k = (low + high) // 2
            low, high = (k, high) if a * c[j, k] + solid * q[j, k] < size else (low, k)
        guess[r, j, i] = low
        dc, dq = c[j, high] - c[j, low], q[j, high] - q[j, low]
        per = 1 / (a * dc + solid * dq)
        along = (size - a * c[j, low] - solid * q[j, low]) * per
        over = 1 / (c[j, low] + along * dc)
        ratio[r, j, i] = left[j, i] * (q[j, low] + along * dq) * over
        if sloped:
            slope[r, j, j, i] = np.sign(n[r, j, i]) * (left[j, i] * dq - ratio[r, j, i] * dc) * per * over


@kernel
def langmuir(n, a, b, left, floor, guess, ratio, slope, sloped, q_max, affinity):
    """Newton's method on d = 1 + Σ affinity c, which is concave."""
    count = n.shape[1]
    for r, i in np.ndindex(n.shape[0], n.shape[2]):
        d, rise = max(guess[r, 0, i], 1.0), -1.0
        for _ in range(60):
            misfit, rise = 1 - d, -1.0
            for j in range(count):
                solid = b * left[j, i] * q_max[j] * affinity[j]
                per = 1 / (a * d + solid)
                bid = affinity[j] * abs(n[r, j, i]) * per
                misfit, rise = misfit + bid * d, rise + bid * solid * per
            step = -misfit / rise if rise < 0 else 3 * d
            d += step
            if abs(step) < 1e-7 * d:
                break
        guess[r, 0, i] = d if d < 1e30 else 1.0
        for j in range(count):
            ratio[r, j, i] = left[j, i] * q_max[j] * affinity[j] / d
        for k in range(count * sloped):
            moved = np.sign(n[r, k, i]) * affinity[k] / ((a + b * ratio[r, k, i]) * rise * d)
            for j in range(count):
                slope[r, j, k, i] = ratio[r, j, i] * moved


@kernel
def exchange(n, a, b, left, floor, guess, ratio, slope, sloped, selectivity, charge, equivalents, capacity, gel, total):
    """Newton's method on g = c / q of the counter-ion, which makes up the liquid's `total` and the resin's capacity."""
    count = n.shape[1]
    for r, i in np.ndindex(n.shape[0], n.shape[2]):
        g, rise = guess[r, 0, i] if guess[r, 0, i] > 0 else total / capacity, 1.0
        for _ in range(60):
            misfit, rise = g * capacity - total, capacity
            for j in range(count):
                k = selectivity[j] / (gel * g * (g if charge[j] == 2 else 1.0))
                c = equivalents[j] * n[r, j, i] / (a + b * k)
                misfit += c * (1 - g * gel * k)
                rise += c * k * ((1 - g * gel * k) * b * charge[j] / (g * (a + b * k)) + gel * (charge[j] - 1))
            step = min(max(-misfit / rise, -g / 2), g) if rise > 0 else g
            g += step
            if abs(step) < 1e-7 * g:
                break
        guess[r, 0, i] = g if 1e-9 < g < 1e9 else 0.0
        for j in range(count):
            ratio[r, j, i] = selectivity[j] / (gel * g * (g if charge[j] == 2 else 1.0))
        for k in range(count * sloped):
            moved = equivalents[k] * (1 - g * gel * ratio[r, k, i]) / ((a + b * ratio[r, k, i]) * rise * g)
            for j in range(count):
                slope[r, j, k, i] = charge[j] * ratio[r, j, i] * moved


@kernel
def ideal_solution(n, a, b, left, floor, guess, ratio, slope, sloped, log_c, log_q, first, mass):
    """Newton's method on y = ln(spreading pressure) and z = ln(moles held), for Σ x = 1 and Σ x / q° = 1 / moles."""
    count, shift = n.shape[1], np.log(left)
    steep, per, room = np.empty(count), np.empty(count), np.empty(count)
    for r, i in np.ndindex(n.shape[0], n.shape[2]):
        y, z, reach, last, found = guess[r, 0, i], guess[r, 1, i], 2.0, 0.0, False
        if y == 0:
            y = z = first + 20
        for _ in range(80):
            moles = np.exp(z)
            s = sy = sz = t = ty = tz = 0.0
            for j in range(count):
                at = (y - shift[j, i] - first) / STEP
                k = int(min(max(at, 0), log_c.shape[1] - 2))
                dc, dq = log_c[j, k + 1] - log_c[j, k], log_q[j, k + 1] - log_q[j, k]
                pure, steep[j] = np.exp(log_c[j, k] + (at - k) * dc), dc / STEP
                room[j] = np.exp(z - shift[j, i] - log_q[j, k] - (at - k) * dq)
                per[j], ratio[r, j, i] = 1 / (a * pure + b * mass[j] * moles), mass[j] * moles / pure
                x, wet = (abs(n[r, j, i]) + floor[j]) * per[j], a * pure * per[j]
                xy, xz = -x * wet * steep[j], x * (wet - 1)
                s, sy, sz = s + x, sy + xy, sz + xz
                t, ty, tz = t + x * room[j], ty + (xy - x * dq / STEP) * room[j], tz + (xz + x) * room[j]
            det, f, h = sy * tz - sz * ty, s * np.log(s), t * np.log(t)
            dy, dz = (sz * h - tz * f) / det, (ty * f - sy * h) / det
            size = max(abs(dy), abs(dz))
            reach, last = reach / 2 if dy * last < 0 and size > reach else reach, dy
            y, z = y + dy * min(1, reach / (size + 1e-300)), z + dz * min(1, reach / (size + 1e-300))
            if size < 2e-6:
                found = True
                break
        guess[r, 0, i], guess[r, 1, i] = (y, z) if found else (0.0, 0.0)
        for j in range(count):
            ratio[r, j, i] *= 1 + dz - steep[j] * dy if found else np.nan
        for k in range(count * sloped):
            moved = np.sign(n[r, k, i]) * per[k] / det
            for j in range(count):
                slope[r, j, k, i] = ratio[r, j, i] * moved * (ty - sy * room[k] - steep[j] * (sz * room[k] - tz))
