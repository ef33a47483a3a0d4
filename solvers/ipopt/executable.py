"""An IPOPT executable, or another that speaks the AMPL protocol, as a Pyomo solver."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.log import LoggingIntercept
from pyomo.core import ConcreteModel, Constraint, Objective, Var
from pyomo.core.expr import identify_variables
from pyomo.opt import TerminationCondition as Condition
from pyomo.opt.plugins.sol import ResultsReader_sol
from pyomo.repn.plugins.nl_writer import NLWriter
from pyomo.version import version_info

from sorbed.common.errors import InputError
from sorbed.common.progress import checkpoint
from sorbed.solvers.ipopt.base import POLL_SECONDS, Ipopt, Outcome
from sorbed.solvers.ipopt.options import LIBRARIES, Options, as_file, for_mumps, require_accepted, with_safe_pivots
from sorbed.solvers.ipopt.screening import require_continuous

_BOUND_DUALS = ("ipopt_zL_out", "ipopt_zU_out")
_WRITER = {
    "linear_presolve": False,
    "scale_model": True,
    "skip_trivial_constraints": True,
    "export_defined_variables": version_info >= (6, 9, 3),  # before, a named Expression's linear part went unscaled
}


def find_executable() -> str | None:
    """The one that SORBED_IPOPT names, else `ipopt` in IDAES's folder, else on PATH."""
    if named := os.environ.get("SORBED_IPOPT"):
        if found := shutil.which(os.path.expanduser(named)):
            return os.path.abspath(found)
        raise InputError(f"SORBED_IPOPT is {named!r}, which is not an executable. Correct it or unset it.")
    home = Path(os.environ.get("LOCALAPPDATA", "~"), "idaes") if os.name == "nt" else Path("~/.idaes")
    folder = os.path.expanduser(Path(os.environ.get("IDAES_DATA", home), "bin"))
    found = shutil.which("ipopt", path=folder) or shutil.which("ipopt")
    return found and os.path.abspath(found)


@cache
def has_hsl(path: str) -> bool:
    """Whether it solves with MA27, which every edition of HSL has. IPOPT lists that solver even where it is absent."""
    model = ConcreteModel()
    model.x = Var()
    model.objective = Objective(expr=(model.x - 1) ** 2)
    try:
        return bool(ExecutableIpopt(path)._exchange(model, {"linear_solver": "ma27"}).condition == Condition.optimal)
    except InputError:
        return False


class ExecutableIpopt(Ipopt):
    """Writes an .nl file, runs the executable on it and reads the .sol file."""

    name, route = "ipopt", "executable"

    def __init__(self, path: str, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.path = path

    @cached_property
    def _banner(self) -> str:
        try:
            return subprocess.run([self.path, "-v"], capture_output=True, text=True, timeout=10, check=False).stdout
        except (OSError, subprocess.TimeoutExpired):
            return ""

    @property
    def _program(self) -> str:
        return (self._banner.split() or [Path(self.path).stem])[0]

    def version(self) -> tuple[int, ...]:
        found = re.search(r"\d+(\.\d+)+", self._banner)
        return tuple(map(int, found[0].split("."))) if found else ()

    def describe(self) -> str:
        name = "IPOPT" if self._program.lower() == "ipopt" else self._program
        return " ".join(filter(None, [name, ".".join(map(str, self.version())), "(executable)"]))

    def _run(self, block: Any, options: Options, tee: bool) -> Outcome:
        quiet = {} if tee else {"print_level": 3}  # the least that gives the count of iterations
        return self._exchange(block, self._suited(options) | quiet, tee)

    def _suited(self, options: Options) -> Options:
        """With a linear solver that this build has."""
        if self._program.lower() != "ipopt" or LIBRARIES & options.keys():
            return options
        if not has_hsl(self.path):
            return for_mumps(options)
        options = {"linear_solver": "ma27"} | options  # not the default of a build that loads HSL at run time
        return with_safe_pivots(options) if options["linear_solver"] == "mumps" else options

    def _exchange(self, block: Any, options: Options, tee: bool = False) -> Outcome:
        with tempfile.TemporaryDirectory(prefix="sorbed-") as name:
            folder = Path(name)
            try:
                written = _write(block, folder / "model.nl")
            except (InfeasibleConstraintException, ValueError) as error:
                require_continuous(_free_variables(block))  # the writer stops at some domains, or before it meets them
                if isinstance(error, InfeasibleConstraintException):
                    return Outcome(Condition.infeasible, str(error))
                raise
            require_continuous(written.variables)
            if not written.variables:
                return Outcome(Condition.optimal, "Nothing is left to solve for")
            log = self._execute(folder, options, written.external_function_libraries, tee)
            if not (folder / "model.sol").exists():
                require_accepted(log)
                if re.search("TOO_FEW_DOF|too few degrees of freedom", log, re.IGNORECASE):
                    return Outcome(Condition.invalidProblem, "Not Enough Degrees Of Freedom")
                raise InputError(
                    f"{self.path} gave no answer. Check it and its options, or use the embedded IPOPT. "
                    f"It said: {log.strip()[-500:] or 'nothing'}"
                )
            outcome = _read(folder / "model.sol", written)
        counted = re.search(r"Number of Iterations\.*: *(\d+)", log)
        outcome.iterations = int(counted[1]) if counted else 0
        return outcome

    def _execute(self, folder: Path, options: Options, libraries: list[str], tee: bool) -> str:
        """Run the solver and return its log. Whatever ends the wait also ends the process."""
        (folder / "ipopt.opt").write_text(as_file(options), encoding="utf-8")
        command = [self.path, "model.nl", "-AMPL", "option_file_name=ipopt.opt"]
        libraries = [*filter(None, [os.environ.get("AMPLFUNC")]), *libraries]
        environment = os.environ | ({"AMPLFUNC": "\n".join(libraries)} if libraries else {})
        environment.pop("ipopt_options", None)  # it would steer this route alone
        with open(folder / "log", "wb") as sink, open(folder / "log", encoding="utf-8", errors="replace") as log:
            try:
                process = subprocess.Popen(
                    command, cwd=folder, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink, env=environment
                )
            except OSError as error:
                raise InputError(f"{self.path} cannot be run: {error.strerror}. Use the embedded IPOPT.") from None
            try:
                while process.returncode is None:
                    checkpoint()
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(POLL_SECONDS)
                    if tee:
                        sys.stdout.write(log.read())
            finally:
                process.kill()
                process.wait()
            log.seek(0)
            return log.read()


def _free_variables(block: Any) -> list[Any]:
    rows = block.component_data_objects((Constraint, Objective), active=True)
    return [variable for row in rows for variable in identify_variables(row.expr, include_fixed=False)]


def _write(block: Any, path: Path) -> Any:
    # The writer warns of every suffix entry that belongs to a fixed variable or an inactive row.
    with open(path, "w", newline="", encoding="utf-8") as file, LoggingIntercept(io.StringIO(), NLWriter.__module__):
        return NLWriter().write(block, file, **_WRITER)


def _read(path: Path, written: Any) -> Outcome:
    results = ResultsReader_sol()(str(path), suffixes=["dual", *_BOUND_DUALS])
    message = str(results.solver.message).replace("\\x3a", ":")
    outcome = Outcome(results.solver.termination_condition, message)
    if outcome.condition == Condition.maxIterations and "time" in message.lower():
        outcome.condition = Condition.maxTimeLimit
    if not len(results.solution) or not results.solution(0).variable:
        return outcome
    solution, scaling = results.solution(0), written.scaling
    by_variable = scaling.variables if scaling else [1.0] * len(written.variables)
    by_row = scaling.constraints if scaling else [1.0] * len(written.constraints)
    by_objective = scaling.objectives[0] if scaling and scaling.objectives else 1.0
    found = [solution.variable[f"v{index}"] for index in range(len(by_variable))]
    outcome.variables, outcome.constraints = written.variables, written.constraints
    outcome.values = [each["Value"] / scale for each, scale in zip(found, by_variable, strict=True)]
    outcome.duals = [
        solution.constraint.get(f"c{index}", {}).get("Dual", 0.0) * scale / by_objective
        for index, scale in enumerate(by_row)
    ]
    outcome.bound_duals = {
        name: {
            index: each[name] * by_variable[index] / by_objective for index, each in enumerate(found) if name in each
        }
        for name in _BOUND_DUALS
    }
    return outcome
