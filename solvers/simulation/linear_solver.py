"""Solve a chain of dense blocks in which neighbours meet through a few values at their common edge."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy.linalg.blas import dgemm
from scipy.linalg.lapack import dgesv, dgetrf, dgetrs

from sorbed.solvers.discretisation.polynomials import Array

_TRANSPOSED = 1  # NumPy's rows are LAPACK's columns


class Chain:
    """The factors of: own[e] x[e] + takes[e, 0] left + takes[e, 1] right = b[e].

    At each edge the values marked `backward` are gives[e, 0] x[e] of the block after it, and the others
    gives[e, 1] x[e] of the block before it. At an end of the chain, the entering values are `inlet` or `outlet`
    times the leaving ones.

    Few values go forward, so eliminating from the outlet costs little more than one LU of each block.
    """

    def __init__(self, backward: Array, inlet: Array, outlet: Array) -> None:
        self._backward, self._forward = backward, [each.nonzero()[0] for each in ~backward]
        self._inlet = inlet[self._forward[0]]
        self._back: list[Any] = [None] * (len(backward) - 1)  # what each block needs on the way to the inlet, ...
        self._on: list[Any] = [None] * (len(backward) - 1)  # ... and on the way from it
        # At each edge, what comes back for what is sent forward.
        self._echoes = [outlet[:, self._forward[-1]] * backward[-1][:, None]] * len(backward)

    def factorise(self, blocks: Array, matrices: Iterable[Sequence[Array]]) -> None:
        """Take new `own`, `takes` and `gives` for these blocks, last to first.

        `gives` is zero for the values that go the other way. Other blocks keep their factors, as a guess.
        """
        for e, (own, takes, gives) in zip(blocks.tolist(), matrices, strict=True):
            takes_back, gives_back = takes[1].copy(), gives[0].copy()  # so that the next block reuses the memory
            gives_on = gives[1].take(self._forward[e + 1], axis=0)
            block = dgemm(1.0, gives_on.T, takes_back.dot(self._echoes[e + 1]).T, 1.0, own.T)
            lu, pivots, _ = dgetrf(block, overwrite_a=True)
            response, _ = dgetrs(lu, pivots, -takes[0].take(self._forward[e], axis=1), _TRANSPOSED)
            self._echoes[e] = gives_back.dot(response)
            self._back[e], self._on[e] = (takes_back, lu, pivots, gives_back), (response, gives_on)
        if blocks[-1] == 0:
            self._reflection = dgesv(np.eye(len(self._inlet)) - self._inlet @ self._echoes[0], self._inlet)[2]

    def solve(self, b: Array) -> Array:
        x, passed = [], np.zeros(self._backward.shape[1])
        for own, (takes_back, lu, pivots, gives_back) in zip(b[::-1], self._back[::-1], strict=True):
            x.append(dgetrs(lu, pivots, own - takes_back.dot(passed), _TRANSPOSED, True)[0])
            passed = gives_back.dot(x[-1])
        x.reverse()
        passed = self._reflection.dot(passed)
        for own, (response, gives_on) in zip(x, self._on, strict=True):
            own += response.dot(passed)
            passed = gives_on.dot(own)
        return np.array(x)
