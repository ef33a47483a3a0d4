"""Pyomo's operations in CasADi's terms, for time stepping and for IPOPT alike.

An operation's token is a class of OPERATORS, a name of FUNCTIONS, or a pair such as `("sum", 3)` or `("**", 2)`.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import casadi
from pyomo.common.numeric_types import native_types
from pyomo.core import expr as nodes

from sorbed.common.errors import InputError

Symbol = Any  # a casadi SX scalar
Node = Any  # a Pyomo expression, component or number
_ZERO = casadi.SX(0)

# SX's own operators take ten times as long, because they try every overload.
_times, _over, _plus = (partial(casadi.SX.binary, code) for code in (casadi.OP_MUL, casadi.OP_DIV, casadi.OP_ADD))

# Pyomo class: (how many arguments, what to do with them). Subclasses count as their base.
OPERATORS: dict[type, tuple[int, Callable[..., Symbol]]] = {
    nodes.ProductExpression: (2, _times),
    nodes.DivisionExpression: (2, _over),
    nodes.NegationExpression: (1, partial(casadi.SX.unary, casadi.OP_NEG)),
}
_CIRCULAR = [
    f"{arc}{name}{hyperbolic}" for arc in ("", "a") for name in ("sin", "cos", "tan") for hyperbolic in ("", "h")
]
FUNCTIONS = {name: getattr(casadi, name) for name in ("exp", "log", "log10", "sqrt", "ceil", "floor", *_CIRCULAR)}
FUNCTIONS["abs"] = casadi.fabs


def operation(node: Node) -> tuple[Any, Sequence[Node]]:
    """The token of an expression's operation, and the arguments that it takes."""
    arguments = node.args
    for operator in OPERATORS:
        if isinstance(node, operator):
            return operator, arguments
    if isinstance(node, nodes.SumExpression) or node.is_named_expression_type():
        return ("sum", len(arguments)), arguments
    if isinstance(node, nodes.PowExpression):
        literal = arguments[1].__class__ in native_types
        return (("**", arguments[1]), arguments[:1]) if literal else (("**", None), arguments)
    if isinstance(node, nodes.UnaryFunctionExpression) and node.getname() in FUNCTIONS:
        return node.getname(), arguments
    if isinstance(node, nodes.Expr_ifExpression):
        return ("if", None), arguments
    if isinstance(node, nodes.numeric_expr.MaxExpression | nodes.numeric_expr.MinExpression):
        return (node.getname(), len(arguments)), arguments
    if isinstance(node, nodes.EqualityExpression):
        return ("==", None), arguments
    if isinstance(node, nodes.InequalityExpression | nodes.RangedExpression):
        return ("<", tuple(node.strict) if len(arguments) > 2 else (node.strict,)), arguments
    raise InputError(f"The embedded IPOPT does not know the operation in {str(node)[:200]}.")


class Builder:
    """Carries out operations on symbols, of which the unknowns have names that begin with "u"."""

    def __init__(self) -> None:
        self.branches = False  # whether a result has a branch that may not be taken

    def function(self, token: Any) -> tuple[int, Callable[..., Symbol]]:
        """How many arguments an operation takes, and what to do with them."""
        match token:
            case type():
                return OPERATORS[token]
            case str():
                return 1, FUNCTIONS[token]
            case ("sum", count):
                return count, lambda *terms: reduce(_plus, terms, _ZERO)
            case ("**", None):
                return 2, self._power
            case ("**", exponent):
                return 1, casadi.sqrt if exponent == 0.5 else lambda base: base**exponent
            case ("if", _):
                self.branches = True
                return 3, casadi.if_else
            case ("max" | "min" as name, count):
                extreme = casadi.mmax if name == "max" else casadi.mmin
                return count, lambda *terms: extreme(casadi.vertcat(*terms))
            case ("==", _):
                return 2, casadi.eq
            case ("<", strict):
                return len(strict) + 1, lambda *sides: _ordered(sides, strict)
        raise AssertionError(token)

    def _power(self, base: Symbol, exponent: Symbol) -> Symbol:
        """The general rule for derivatives gives 0 × ∞ at base 0 when a parameter makes the exponent 0 or 1."""
        if any(symbol.name().startswith("u") for symbol in casadi.symvar(casadi.SX(exponent))):
            return base**exponent
        self.branches = True
        return casadi.if_else(exponent == 1, base, casadi.if_else(exponent == 0, 1, base**exponent))


def _ordered(sides: tuple[Symbol, ...], strict: tuple[bool, ...]) -> Symbol:
    holds = casadi.SX(1)
    for low, high, strictly in zip(sides, sides[1:], strict, strict=False):
        holds = casadi.logic_and(holds, low < high if strictly else low <= high)
    return holds


def evaluate_into(buffered: tuple[Any, Callable[[], None]], arguments: Sequence[Any], results: list[Any]) -> list[Any]:
    """Fill `results` through a CasADi function's `buffer()`, which copies nothing. All are contiguous float arrays."""
    buffer, evaluate = buffered
    for i, each in enumerate(arguments):
        buffer.set_arg(i, each.data)
    for i, each in enumerate(results):
        buffer.set_res(i, each.data)
    evaluate()
    return results
