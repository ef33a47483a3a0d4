"""Refuse a model of which IPOPT would solve only a part: it takes equations, bounds and one objective, on the reals."""

from collections.abc import Iterable
from typing import Any

from pyomo.core import Block, Constraint, Objective, Reals, Suffix
from pyomo.core.base.component import ActiveComponent
from pyomo.dae import ContinuousSet, DerivativeVar, Integral

from sorbed.common.errors import InputError

# Of the components that can be active. The others, such as sets and ports, demand nothing of a solution.
_HONOURED = (Block, Constraint, Objective, Suffix)
_CHOICE = "Apply the transformation 'gdp.bigm', fix the binary variables, and solve once for each choice."
_REMEDIES = {
    "Arc": "Apply the transformation 'network.expand_arcs' first.",
    "Complementarity": "Apply the transformation 'mpec.simple_nonlinear' first.",
    "Disjunct": _CHOICE,
    "Disjunction": _CHOICE,
    "ExternalGreyBoxBlock": "Write its equations as constraints, or use Pyomo's 'cyipopt' solver.",
    "LogicalConstraint": "Apply the transformation 'core.logical_to_linear', and fix the binary variables.",
    "SOSConstraint": "Deactivate it and fix the members that are to be zero. For a Piecewise, use a smooth function.",
}


def require_supported(model: Any) -> None:
    """Of every active component on or under a block. The cost goes by blocks, not by rows."""
    blocks = list(model.block_data_objects(active=True))
    held = [(block, kind) for block in blocks for kind in block.collect_ctypes(descend_into=False)]
    for block, kind in held:
        if kind in (DerivativeVar, Integral):
            for component in block.component_objects(kind, descend_into=False):
                raise _not_discretised(component)
    for block, kind in held:
        if kind not in _HONOURED and issubclass(kind, ActiveComponent):
            for member in block.component_data_objects(kind, active=True, descend_into=False):
                raise _unsupported(kind.__name__, member)
    for block in blocks:
        _require_no_markers(block)
    objective_of(model)


def require_continuous(variables: Iterable[Any]) -> None:
    """Of the free variables of the rows that are solved."""
    for variable in variables:
        if variable._domain is not Reals and not variable.is_continuous():  # the first test is the quicker
            raise InputError(
                f"IPOPT cannot keep the variable {variable.name} in {variable.domain}, which is not a continuous "
                "interval. Fix it and solve once for each value, or relax it with the transformation "
                "'core.relax_integer_vars'."
            )


def objective_of(model: Any) -> Any:
    """The active objective, or None."""
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) > 1:
        raise InputError(f"IPOPT takes one objective, but these are active: {', '.join(o.name for o in objectives)}.")
    return objectives[0] if objectives else None


def _require_no_markers(block: Any) -> None:
    """Pyomo also states two kinds of condition as marks on plain components, which only other solvers read."""
    row, sets = block.component("c"), block.component("sosno")
    if any(hasattr(row, mark) for mark in ("_complementarity", "_complementarity_type")) and row.active:
        raise InputError(
            f"IPOPT cannot honour the Complementarity {block.name} in this form. "
            "Apply the transformation 'mpec.simple_nonlinear' in place of 'mpec.nl' or 'mpec.standard_form'."
        )
    if isinstance(sets, Suffix) and sets.active and sets.export_enabled() and len(sets):
        raise InputError(f"IPOPT cannot honour the special ordered sets in {sets.name}. {_REMEDIES['SOSConstraint']}")


def _unsupported(kind: str, member: Any) -> InputError:
    remedy = _REMEDIES.get(kind, "Transform it into constraints on continuous variables, or deactivate it.")
    return InputError(f"IPOPT cannot honour the {kind} {member.name}. {remedy}")


def _not_discretised(component: Any) -> InputError:
    """A transformation turns a derivative into a Var, and an integral into an Expression, when it has finished."""
    if component.ctype is DerivativeVar:
        left = _undiscretised(component.get_continuousset_list())
    else:  # Pyomo finishes an integral only when no continuous set of the block is left
        beside = component.parent_block().component_objects(ContinuousSet, descend_into=False)
        left = _undiscretised([component.get_continuousset()]) or _undiscretised(beside)
    if left:
        remedy = f"Apply a transformation such as 'dae.collocation' to the ContinuousSet {' and '.join(left)} first."
    else:
        remedy = "Declare it before the discretisation, and apply that to a block that holds it."
    return InputError(f"The {component.ctype.__name__} {component.name} is not discretised. {remedy}")


def _undiscretised(axes: Iterable[Any]) -> list[str]:
    return list(dict.fromkeys(axis.name for axis in axes if "scheme" not in axis.get_discretization_info()))
