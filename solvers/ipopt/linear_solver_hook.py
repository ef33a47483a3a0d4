"""Lends the bordered solver to IPOPT, through the hook by which a host program supplies the MA27 routines.

No HSL code is involved: only the calling convention is MA27's.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import casadi
import numpy as np
from numpy.ctypeslib import as_array

from sorbed.solvers.ipopt.bordered_solver import BorderedSystem
from sorbed.solvers.ipopt.rows import Vector

OPTIONS = {
    "linear_solver": "ma27",
    "linear_system_scaling": "none",
    "ma27_pivtol": 1e-8,
    "ma27_pivtolmax": 1e-8,  # so that IPOPT never asks for a more careful factorisation
    "min_refinement_steps": 0,  # it still refines a step whose residual is not small
}
_SET_FUNCTIONS = [
    "_ZN5Ipopt20Ma27TSolverInterface12SetFunctionsEPFvPiS1_PKiS3_S1_S1_S1_S1_S1_S1_S1_PdS1_S4_E"
    f"PFvS1_S1_S3_S3_S4_S1_S1_S1_S1_S1_S1_S1_S1_S4_S1_EPFvS1_S4_S1_S1_S1_S4_S1_S4_S1_S1_S1_{last}EPFvS1_S4_E"
    for last in ("S1_", "S4_")  # IPOPT 3.14.11 declares the solve routine's last pointer, which is not used, as real
]
_Ints, _Reals = ctypes.POINTER(ctypes.c_int), ctypes.POINTER(ctypes.c_double)
_INFO_LENGTH, _STATUS, _REALS_NEEDED, _INTS_NEEDED, _NEGATIVE_EIGENVALUES = 20, 0, 4, 5, 14
_FATAL = -1


@cache
def hook() -> Any:
    """Ipopt::Ma27TSolverInterface::SetFunctions in casadi's IPOPT, or None where it cannot be reached."""
    casadi.has_nlpsol("ipopt")  # loads the library and those it needs
    names = ("libipopt.so.3", "libipopt.3.dylib", "libipopt-3.dll")
    beside = [str(Path(casadi.__file__).with_name(name)) for name in names]
    for library, symbol in product([*beside, *names], _SET_FUNCTIONS):  # conda keeps the library elsewhere
        with suppress(OSError, AttributeError):
            return ctypes.CDLL(library)[symbol]
    return None


class SolverHook:
    """The bordered solver for one program. When it gives up, IPOPT ends with an error and `failure` says why."""

    def __init__(self, variable_ranks: Vector, row_ranks: Vector) -> None:
        self.ranks = variable_ranks, row_ranks
        self.failure: Exception | None = None
        self._pattern: Any = None
        self._system: Any = None

    @contextmanager
    def installed(self) -> Iterator[None]:
        routines = [
            _routine(self._analyse, "iiiiiiiiiiirir"),
            _routine(self._factorise, "iiiiriiiiiiiiri"),
            _routine(self._solve, "iriiiririiii"),
            _routine(lambda *_: None, "ir"),
        ]
        self.failure = None
        hook()(*routines)
        try:
            yield
        finally:
            hook()(None, None, None, None)
            if self._system is not None:
                self._system.release()

    def _analyse(self, size: Any, count: Any, rows: Any, columns: Any, *others: Any) -> None:
        pattern = np.array([as_array(each, (count[0],)) for each in (rows, columns)], dtype=np.int64) - 1
        with self._reporting(others[-2]) as info:
            info[[_REALS_NEEDED, _INTS_NEEDED]] = 1
            if not np.array_equal(pattern, self._pattern):
                self._pattern = self._system = None
                self._system, self._pattern = BorderedSystem(pattern[0], pattern[1], size[0], *self.ranks), pattern

    def _factorise(self, _size: Any, count: Any, _rows: Any, _columns: Any, values: Any, *others: Any) -> None:
        others[4][0] = others[5][0] = 1  # NSTEPS and MAXFRT: IPOPT sizes work arrays by them
        with self._reporting(others[-1]) as info:
            if self.failure:
                info[_STATUS] = _FATAL
            else:
                info[_NEGATIVE_EIGENVALUES] = self._system.factorise(as_array(values, (count[0],)))

    def _solve(self, size: Any, *others: Any) -> None:
        with self._reporting((ctypes.c_int * _INFO_LENGTH)()):
            self._system.solve(as_array(others[6], (size[0],)))

    @contextmanager
    def _reporting(self, pointer: Any) -> Iterator[Any]:
        """No exception can cross IPOPT's C++, so the first is kept for the caller."""
        info = as_array(pointer, (_INFO_LENGTH,))
        info[:] = 0
        try:
            with np.errstate(all="ignore"):
                yield info
        except Exception as error:
            info[_STATUS], self.failure = _FATAL, self.failure or error


def _routine(function: Callable[..., None], signature: str) -> Any:
    """A C function whose arguments point to integers (i) and reals (r)."""
    return ctypes.CFUNCTYPE(None, *[_Ints if letter == "i" else _Reals for letter in signature])(function)
