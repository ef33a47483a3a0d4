"""One call into the IPOPT that casadi carries: its options, its threads, and stopping it."""

import ctypes
import io
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from typing import Any

import casadi
import numpy as np

from sorbed.common.errors import InputError
from sorbed.common.progress import checkpoint
from sorbed.solvers.ipopt.base import POLL_SECONDS
from sorbed.solvers.ipopt.guards import holding_ctrl_c
from sorbed.solvers.ipopt.linear_solver_hook import SolverHook
from sorbed.solvers.ipopt.options import Options, as_file, require_accepted
from sorbed.solvers.ipopt.program import Program
from sorbed.solvers.ipopt.rows import Pattern

DEFAULTS: Options = {"sb": "yes", "honor_original_bounds": "yes"}
# On a space-time mesh, MUMPS's own choices of matching and ordering fill in several times more than plain METIS.
LARGE_MUMPS = {"mumps_pivot_order": 5, "mumps_permuting_scaling": 0, "mumps_mem_percent": 300}
_QUIET = {"print_time": False, "show_eval_warnings": False, "error_on_fail": False}
_NO_SENSITIVITIES = {"no_nlp_grad": True, "calc_lam_p": False}
_FOLDER = Path(casadi.__file__).parent


class Session:
    """IPOPT set up for one program and one set of options."""

    @holding_ctrl_c()
    def __init__(self, program: Program, options: Options) -> None:
        self.program, self.options, self.abandoned = program, options, False
        self._stop = _Stop()
        self._nlp, self._derivatives = _functions(program)  # casadi does not keep them alive
        settings = _QUIET | _NO_SENSITIVITIES | self._derivatives | {"iteration_callback": self._stop}
        _check(options)
        settings["ipopt"] = options | {"option_file_name": ""}  # or it reads any ipopt.opt in the working folder
        with redirect_stdout(io.StringIO()):
            self._solver = casadi.nlpsol("ipopt", "ipopt", self._nlp, settings)

    def run(self, arguments: dict[str, Any], hook: SolverHook | None = None) -> tuple[dict[str, Any], dict[str, Any]]:
        """IPOPT's answer and statistics.

        IPOPT works in a thread of its own, so that Ctrl-C and the time limit need not wait for a factorisation.
        """
        pool = ThreadPoolExecutor(1, "ipopt")
        try:
            job = pool.submit(self._call, arguments, hook)
            while not wait([job], POLL_SECONDS).done:
                checkpoint()
        except BaseException:
            self.abandoned = self._stop.asked = True
            raise
        finally:
            pool.shutdown(wait=False)
        return job.result()

    def _call(self, arguments: dict[str, Any], hook: SolverHook | None) -> tuple[dict[str, Any], dict[str, Any]]:
        with _TURN, _one_blas_thread(), np.errstate(all="ignore"), hook.installed() if hook else nullcontext():
            answer = self._solver.call({name: casadi.DM(vector) for name, vector in arguments.items()})
            return {name: answer[name].full().ravel() for name in ("x", "lam_x", "lam_g")}, self._solver.stats()


_TURN = threading.Lock()  # MUMPS keeps global state, and an abandoned solve may still be in its last iteration


def _functions(program: Program) -> tuple[Any, dict[str, Any]]:
    """The NLP and its derivatives, as `nlpsol` takes them."""

    def sparsity(pattern: Pattern) -> Any:
        return casadi.Sparsity(*pattern.shape, pattern.starts.tolist(), pattern.rows.tolist())

    sizes = len(program.columns), len(program.problem.reader.numbers), len(program.rows), 1
    y, p, rows, one = (casadi.Sparsity.dense(size, 1) for size in sizes)
    point, f, g = {"x": y, "p": p}, {"f": (one, program.objective)}, {"g": (rows, program.bodies)}
    jacobian = {"jac_g_x": (sparsity(program.jacobian.pattern), program.slopes)}
    hessian = {"hess_gamma_x_x": (sparsity(program.hessian.pattern), program.curvatures)}
    return _Function("nlp", point, f | g), {
        "grad_f": _Function("grad_f", point, f | {"grad_f_x": (y, program.gradient)}),
        "jac_g": _Function("jac_g", point, g | jacobian),
        "hess_lag": _Function("hess_lag", point | {"lam_f": one, "lam_g": rows}, hessian),
    }


class _Function(casadi.Callback):
    """From the sparsity of each input and output, and for each output a function of arrays that gives its entries."""

    def __init__(self, name: str, inputs: dict[str, Any], outputs: dict[str, tuple[Any, Callable[..., Any]]]) -> None:
        casadi.Callback.__init__(self)
        self._inputs, self._outputs = list(inputs.items()), list(outputs.items())
        self.construct(name, {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return len(self._outputs)

    def get_name_in(self, index: int) -> str:
        return self._inputs[index][0]

    def get_name_out(self, index: int) -> str:
        return self._outputs[index][0]

    def get_sparsity_in(self, index: int) -> Any:
        return self._inputs[index][1]

    def get_sparsity_out(self, index: int) -> Any:
        return self._outputs[index][1][0]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, inputs: Any, outputs: Any) -> int:
        arguments = [np.frombuffer(each or b"") for each in inputs]
        for (_, (_, function)), wanted in zip(self._outputs, outputs, strict=True):
            if wanted:
                np.frombuffer(wanted)[:] = function(*arguments)
        return 0


class _Stop(casadi.Callback):
    """Ends the solve at the next iteration once asked. Its inputs are empty, so nothing is copied."""

    def __init__(self) -> None:
        casadi.Callback.__init__(self)
        self.asked = False
        self.construct("stop", {})

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, _index: int) -> Any:
        return casadi.Sparsity(0, 0)

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, _inputs: Any, outputs: Any) -> int:
        memoryview(outputs[0]).cast("B").cast("d")[0] = float(self.asked)
        return 0


def _check(options: Options) -> None:
    """Let IPOPT read the options from a file, as the executable does. casadi would round one, or not say which."""
    x = casadi.SX.sym("x")
    with tempfile.TemporaryDirectory(prefix="sorbed-") as folder, redirect_stdout(io.StringIO()) as log:
        path = Path(folder, "ipopt.opt")
        path.write_text(as_file(options), encoding="utf-8")
        try:
            casadi.nlpsol("check", "ipopt", {"x": x, "f": x}, {"ipopt": {"option_file_name": str(path)}})
        except RuntimeError:
            require_accepted(log.getvalue())
            raise InputError(f"IPOPT refused the options. It said: {log.getvalue().strip()[-500:]}") from None


@cache
def version() -> tuple[int, ...]:
    """From the header that the wheel or conda ships, because casadi has no call for it."""
    folders = _FOLDER / "include", _FOLDER / "include" / "include", Path(sys.prefix, "include")
    for header in (each for folder in folders for each in folder.glob("coin*/IpoptConfig.h")):
        if found := re.search(r'IPOPT_VERSION "([\d.]+)"', header.read_text(encoding="utf-8")):
            return tuple(map(int, found[1].split(".")))
    return ()


@cache
def _blas() -> Any:
    """casadi's private OpenBLAS, already loaded by IPOPT. Some platforms have none."""
    for path in _FOLDER.glob("libcasadi-tp-openblas.so.0"):
        with suppress(OSError):
            return ctypes.CDLL(str(path))
    return None


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """MUMPS's dense blocks are too small to share out: more threads only spin."""
    if (blas := _blas()) is None:
        yield
        return
    before = blas.openblas_get_num_threads()
    blas.openblas_set_num_threads(1)
    try:
        yield
    finally:
        blas.openblas_set_num_threads(before)
