"""Choosing a route, and stopping it."""

import json
import os
import signal
import subprocess
import sys
import time

import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

from sorbed.cli import build_app
from sorbed.common.errors import InputError
from sorbed.common.progress import TimeLimitError, watching
from sorbed.solvers.ipopt import describe, doctor, get_solver
from sorbed.solvers.ipopt.guards import holding_ctrl_c

posix = pytest.mark.skipif(os.name != "posix", reason="uses shell scripts and signals")
TRIAL = {"problem": "71", "expected": 17.0140173, "objective": 17.0140173, "iterations": 8}


@pytest.fixture
def bare(monkeypatch, tmp_path):
    """A machine without an executable."""
    monkeypatch.delenv("SORBED_IPOPT", raising=False)
    monkeypatch.setenv("IDAES_DATA", str(tmp_path / "idaes"))
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    return tmp_path


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def test_without_an_executable(bare):
    assert describe(get_solver()).startswith("IPOPT 3.")
    assert describe(get_solver()) == describe(pyo.SolverFactory("sorbed.ipopt"))
    with pytest.raises(InputError, match="idaes get-extensions"):
        get_solver("executable")
    with pytest.raises(InputError, match="auto, executable, embedded"):
        get_solver("fastest")


@posix
def test_the_order_of_search(bare, monkeypatch):
    script(bare / "path/ipopt", "echo 'Ipopt 3.14.1 (Linux), ASL(20190605)'")
    assert describe(get_solver("executable")) == "IPOPT 3.14.1 (executable)"
    script(bare / "idaes/bin/ipopt", "echo 'Ipopt 3.13.2 (Linux), ASL(20190605)'")
    assert describe(get_solver("executable")) == "IPOPT 3.13.2 (executable)"
    monkeypatch.setenv("SORBED_IPOPT", str(bare / "missing"))
    with pytest.raises(InputError, match="SORBED_IPOPT"):
        get_solver()
    assert get_solver("embedded").route == "embedded"


# An executable that answers 7 for a model of one variable and no rows, and keeps its options beside itself.
ANSWERING = """[ "$1" = -v ] && echo 'Ipopt 3.13.2' && exit
while read -r line; do echo "$line"; done < ipopt.opt > "$0.opt"
printf 'Optimal\\n\\nOptions\\n3\\n1\\n1\\n0\\n0\\n0\\n1\\n1\\n7\\nobjno 0 0\\n' > model.sol"""
WITHOUT_HSL = f"""[ "$1" = -v ] || while read -r line; do [ "$line" != 'linear_solver ma27' ] || exit; done < ipopt.opt
{ANSWERING}"""


def parabola():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.objective = pyo.Objective(expr=(m.x - 3) ** 2)
    return m


@posix
@pytest.mark.parametrize(
    ("program", "named", "route", "reason"),
    [
        (None, False, "embedded", "no ipopt executable"),
        (WITHOUT_HSL, False, "embedded", "does not run with HSL"),
        (WITHOUT_HSL, True, "executable", "SORBED_IPOPT"),
        (ANSWERING, False, "executable", "has HSL"),
    ],
    ids=["none", "mumps", "named", "hsl"],
)
def test_auto_chooses_and_doctor_says_why(bare, monkeypatch, program, named, route, reason):
    if program:
        script(bare / "path/ipopt", program)
    if named:
        monkeypatch.setenv("SORBED_IPOPT", str(bare / "path/ipopt"))
    assert get_solver().route == route
    monkeypatch.setattr("sorbed.solvers.ipopt.routes._try", lambda _: TRIAL)  # the script cannot solve it
    report = json.loads(CliRunner().invoke(build_app(), ["doctor", "--json"]).stdout)
    assert report["route"] == route
    assert reason in report["reason"]
    assert reason in CliRunner().invoke(build_app(), ["doctor"]).stdout


@posix
def test_an_executable_with_hsl_uses_it(bare):
    script(bare / "path/ipopt", ANSWERING)
    for options, expected in (({}, "ma27"), ({"linear_solver": "ma57"}, "ma57")):
        get_solver(**options).solve(parabola())
        assert f"linear_solver {expected}" in (bare / "path/ipopt.opt").read_text()


@posix
def test_auto_leaves_to_an_executable_without_hsl_what_only_that_can_run(bare):
    script(bare / "path/ipopt", WITHOUT_HSL)
    solver, m = get_solver(), parabola()
    solver.solve(m, options={"hsllib": "mine.so", "linear_solver": "ma57"})
    assert m.x.value == 7
    solver.solve(m)
    assert (m.x.value, solver.route) == (pytest.approx(3), "embedded")
    m.outside = pyo.ExternalFunction(library="mine.so", function="outside")
    m.objective.expr = m.outside(m.x)
    solver.solve(m)
    assert (m.x.value, describe(solver)) == (7, "IPOPT 3.13.2 (executable)")


def test_doctor_finds_the_published_optimum(solver):
    report = doctor(solver.route)
    assert report["ok"]
    assert report["route"] == solver.route
    assert report["trial"]["objective"] == pytest.approx(17.0140173)
    assert report["trial"]["iterations"] > 0


@posix
def test_doctor_reports_a_broken_executable(bare):
    script(bare / "path/ipopt", "echo 'libgfortran.so.5: cannot open shared object file' >&2; exit 127")
    assert doctor()["ok"]
    report = doctor("executable")
    assert not report["ok"]
    assert "libgfortran" in report["trial"]["message"]


LONG_JOB = """
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.x = pyo.Var(range(4000), initialize=-1.2)
m.objective = pyo.Objective(expr=sum(100 * (m.x[i + 1] - m.x[i] ** 2) ** 2 + (1 - m.x[i]) ** 2 for i in range(3999)))
options = {"max_iter": 10**6}  # the chained Rosenbrock function takes more iterations than it has variables
"""


def test_the_time_limit_stops_a_solve_and_the_solver_still_works(solver):
    job = {}
    exec(LONG_JOB, job)
    with pytest.raises(TimeLimitError), watching(time_limit=0.7):
        solver.solve(job["m"], options=job["options"])
    assert job["m"].x[0].value == -1.2
    job["m"].x.set_values(dict.fromkeys(range(4000), 1.0))
    pyo.assert_optimal_termination(solver.solve(job["m"], options=job["options"]))


@posix
@pytest.mark.slow
def test_ctrl_c_leaves_no_output_and_no_files(solver, tmp_path):
    code = f"""{LONG_JOB}
import signal
from sorbed.solvers.ipopt import get_solver
signal.signal(signal.SIGINT, signal.default_int_handler)
solver = get_solver({solver.route!r})
try:
    print("solving", flush=True)
    solver.solve(m, options=options)
except KeyboardInterrupt:
    raise SystemExit(130)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": os.environ | {"TMPDIR": str(tmp_path)}}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        process.stdout.readline()
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == (b"", b"")
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())


@posix
def test_ctrl_c_is_held_over_casadi_calls_and_then_delivered():
    before, reached = signal.signal(signal.SIGINT, signal.default_int_handler), []
    try:
        with pytest.raises(KeyboardInterrupt), holding_ctrl_c():
            signal.raise_signal(signal.SIGINT)
            reached.append("the end")
        assert reached == ["the end"]
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
