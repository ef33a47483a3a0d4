"""`sorbed examples` and `sorbed doctor`: what a new user runs first."""

import json
import sys
from typing import Annotated, Any

import typer

from sorbed.cli.options import JsonOption, Route, SolverOption
from sorbed.cli.running import failures_explained, say
from sorbed.common.errors import UnverifiedError


def register(app: typer.Typer) -> None:
    app.command()(examples)
    app.command()(doctor)


def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The case to print.")] = None,
    as_json: JsonOption = False,
) -> None:
    """List the bundled cases, or print one to start from."""
    from sorbed.data.case import examples as bundled

    with failures_explained():
        if as_json:
            print(json.dumps({"name": name, "toml": bundled.text(name)} if name else {"examples": bundled.titles()}))
        elif name:
            sys.stdout.buffer.write(bundled.text(name).encode())  # TOML is UTF-8, whatever the terminal is
        else:
            titles = bundled.titles()
            width = max(map(len, titles))
            say("\n".join(f"{case:{width}}  {title}" for case, title in titles.items()))


def doctor(solver: SolverOption = Route.auto, as_json: JsonOption = False) -> None:
    """Show which IPOPT is in use and why, and make a trial solve."""
    with failures_explained():
        from sorbed.solvers import ipopt

        findings = ipopt.doctor(solver.value)
        say(json.dumps(findings, indent=1) if as_json else _findings_text(findings))
        if not findings["ok"]:
            raise UnverifiedError(f"The trial solve failed ({findings['trial']['message']}). Try another --solver.")


def _findings_text(findings: dict[str, Any]) -> str:
    trial = findings["trial"]
    found = "no optimum" if trial["objective"] is None else f"{trial['objective']:.6f}"
    rows = {
        "Solver": findings["solver"],
        "Route": " ".join(filter(None, (findings["route"], findings["executable"]))),
        "Because": findings["reason"],
        "Trial solve": f"{'passed' if findings['ok'] else 'failed'}: {trial['problem']} gave {found} "
        f"in {trial['iterations']} iterations (published optimum {trial['expected']:.6f})",
        **{name: version or "not installed" for name, version in findings["versions"].items()},
    }
    return "\n".join(f"{label:13}{text}" for label, text in rows.items())
