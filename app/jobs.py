"""The main jobs as Python users call them: a study, under a time limit, wrapped in a `Result`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sorbed.common.errors import InputError
from sorbed.common.progress import watching
from sorbed.result import Result

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

    from sorbed.data.case.case import Case
    from sorbed.data.case.case_file import CaseLike


def simulate(case: CaseLike, *, time_limit: float | None = None) -> Result:
    """The verified breakthrough curve of the case's bed. `time_limit` is in seconds."""
    case = loaded(case, time_limit)
    # The study checks this too, but only after seconds of imports.
    case.require_bed()
    from sorbed.studies.simulation.simulate import simulate as study

    with watching(time_limit):
        return Result(study(case), case=case)


def size(
    case: CaseLike,
    *,
    confidence: float | None = None,
    samples: int | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
) -> Result:
    """The best bed for the case's duty, verified. `solver` is "auto", "executable" or "embedded".

    With a `confidence` such as 0.95, the bed lasts with that probability, which is checked on `samples` draws.
    """
    case = loaded(case, time_limit)
    case.require_duty()
    if confidence is not None:
        from sorbed.studies.uncertainty.confidence import size_with_confidence

        with watching(time_limit):
            return Result(size_with_confidence(case, confidence, samples=samples, solver=solver), case=case)
    if samples is not None:
        raise InputError("A number of samples has no use without a confidence.")
    from sorbed.studies.sizing.size import size as study

    with watching(time_limit):
        return Result(study(case, solver=solver), case=case)


def design(case: CaseLike, *, solver: str = "auto", time_limit: float | None = None) -> Result:
    """The cheapest plant of standard vessels for the case's duty, verified, with the runners-up."""
    case = loaded(case, time_limit)
    case.require_duty()
    from sorbed.studies.plant.design import design as study

    with watching(time_limit):
        return Result(study(case, solver=solver), case=case)


def sizing_model(case: CaseLike) -> ConcreteModel:
    """The sizing problem as an initialised Pyomo model, to edit and then pass to `solve`."""
    case = loaded(case)
    from sorbed.studies.sizing.size import sizing_model as study

    return study(case, units=True)


def solve(model: ConcreteModel, *, solver: str = "auto", time_limit: float | None = None) -> Result:
    """Solve and verify a model from `sizing_model`, with any constraints or objective added to it."""
    check_time_limit(time_limit)
    from sorbed.studies.sizing.size import solve as study

    with watching(time_limit):
        return Result(study(model, solver=solver))


def verify(
    model: ConcreteModel, *, solve: bool = False, solver: str = "auto", time_limit: float | None = None
) -> dict[str, Result]:
    """Check each adsorber of a solved flowsheet, refining and solving again where needed. The keys are their names.

    With `solve`, the flowsheet need only be initialised.
    """
    check_time_limit(time_limit)
    from sorbed.flowsheets import verification

    with watching(time_limit):
        records = verification.verify(model, solver=solver, solve=solve)
    return {name: Result(record) for name, record in records.items()}


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit:g}.")


def loaded(case: CaseLike, time_limit: float | None = None) -> Case:
    from sorbed.data.case.case_file import load_case

    check_time_limit(time_limit)
    return load_case(case)
