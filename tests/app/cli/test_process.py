"""What shows only in a process of its own: imports, encodings, terminals and signals."""

import json
import os
import signal
import subprocess
import sys

import pytest

REPORTING = """
import atexit, json, os, sys
atexit.register(lambda: print(json.dumps([list(sys.modules), dict(os.environ)]), file=sys.stderr))
from sorbed.cli import main
main()
"""
HEAVY = {"pandas", "matplotlib", "idaes"}


def observe(*arguments, **settings):
    """The finished process, the modules it had loaded, and its environment."""
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")} | settings
    run = subprocess.run([sys.executable, "-c", REPORTING, *arguments], capture_output=True, env=environment)
    modules, environment = json.loads(run.stderr.splitlines()[-1])
    return run, set(modules), environment


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--help"], 0),
        (["size", "lead_90_days", "--set", "feed.flow=3"], 2),
        (["size", "plant_lead_ldf"], 2),
        (["simulate", "lead_90_days"], 2),
    ],
)
def test_help_and_a_case_error_load_no_solver(arguments, code):
    run, modules, environment = observe(*arguments)
    assert run.returncode == code
    assert not modules & (HEAVY | {"pyomo", "casadi", "scipy", "numpy"})
    assert environment["OMP_NUM_THREADS"] == environment["OPENBLAS_NUM_THREADS"] == "1"


def test_the_users_thread_count_holds():
    _, _, environment = observe("--version", OMP_NUM_THREADS="4")
    assert environment["OMP_NUM_THREADS"] == "4" and "OPENBLAS_NUM_THREADS" not in environment


def test_size_in_an_ascii_pipe_is_quiet_readable_and_loads_no_plotting():
    run, modules, _ = observe("size", "lead_90_days", PYTHONIOENCODING="ascii")
    assert "USD/m3" in run.stdout.decode("ascii")
    assert len(run.stderr.splitlines()) == 1  # our own report
    assert not modules & (HEAVY | {"pint"})  # Pyomo's units take as long to load as the bed to size


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing(tmp_path):
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "sorbed", "size", "size_phenol_lead", "--out", tmp_path / "out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as run:
        os.close(terminal)
        shown = b""
        while b"Simulating" not in shown:
            shown += os.read(screen, 4096)
        run.send_signal(signal.SIGINT)
        assert run.communicate(timeout=60)[0] == b""
    os.close(screen)
    assert (run.returncode, os.listdir(tmp_path)) == (130, [])
