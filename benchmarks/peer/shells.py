"""The particles' part of an implicit step: block elimination from the centre out, for all cells at once.

Cells are the last axis of every array. `potential` is the derivative of what diffuses by what a shell holds.
"""

import numpy as np
from equilibria import kernel


@kernel
def eliminate(potential, drain, storage, conductance):
    """The inverse of each shell's pivot, and `potential` times it. `drain` is added to the outermost."""
    shells, count, _, cells = potential.shape
    inverse, passed = np.zeros_like(potential), np.zeros_like(potential)
    for r in range(shells):
        inner, outer, pivot = conductance[r], conductance[r + 1], inverse[r]
        if r:
            _add_product(pivot, -(inner**2), passed[r - 1], potential[r])
        for j, k in np.ndindex(count, count):
            own, last = storage[r] * (j == k), 1.0 * (r == shells - 1)
            for i in range(cells):
                pivot[j, k, i] += own + (inner + outer) * potential[r, j, k, i] + last * drain[j, k, i]
        _invert(pivot)
        _add_product(passed[r], 1.0, potential[r], pivot)
    return inverse, passed


@kernel
def outward(right, passed, conductance):
    for r in range(1, len(right)):
        _add_applied(right[r], conductance[r], passed[r - 1], right[r - 1])


@kernel
def inward(right, inverse, potential, conductance, found):
    for r in range(len(right) - 1, -1, -1):
        if r < len(right) - 1:
            _add_applied(right[r], conductance[r + 1], potential[r + 1], found[r + 1])
        _add_applied(found[r], 1.0, inverse[r], right[r])


@kernel
def diffuse(potential, conductance, volumes, rates):
    for r, j in np.ndindex(len(potential) - 1, potential.shape[1]):
        inner, outer = conductance[r + 1] / volumes[r], conductance[r + 1] / volumes[r + 1]
        for i in range(potential.shape[2]):
            drop = potential[r + 1, j, i] - potential[r, j, i]
            rates[r, j, i] += inner * drop
            rates[r + 1, j, i] -= outer * drop


@kernel
def _add_applied(total, factor, matrix, vector):
    for j, k in np.ndindex(len(vector), len(vector)):
        for i in range(vector.shape[1]):
            total[j, i] += factor * matrix[j, k, i] * vector[k, i]


@kernel
def _add_product(total, factor, one, other):
    for j, p, k in np.ndindex(len(one), len(one), len(one)):
        into, left, right = total[j, k], one[j, p], other[p, k]
        for i in range(len(into)):
            into[i] += factor * left[i] * right[i]


@kernel
def _invert(matrix):
    """Gauss and Jordan's method in place, without pivoting."""
    count, _, cells = matrix.shape
    factor = np.empty(cells)
    for p in range(count):
        for i in range(cells):
            factor[i], matrix[p, p, i] = 1 / matrix[p, p, i], 1.0
        for k, i in np.ndindex(count, cells):
            matrix[p, k, i] *= factor[i]
        for j in range(count):
            if j != p:
                for i in range(cells):
                    factor[i], matrix[j, p, i] = matrix[j, p, i], 0.0
                for k in range(count):
                    into, row = matrix[j, k], matrix[p, k]
                    for i in range(cells):
                        into[i] -= factor[i] * row[i]
