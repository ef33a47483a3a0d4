"""Read many expressions in step, for the form that they share and the leaves of each."""

from collections.abc import Sequence
from operator import attrgetter, is_
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core import expr as nodes

from sorbed.common.errors import InputError
from sorbed.solvers.ipopt.term_forms import form_of
from sorbed.solvers.translation import OPERATORS, Node, operation


class ExternalFunctionError(InputError):
    """Only an executable can differentiate an external function."""


class Unlike(Exception):
    """The expressions differ in form. Those with equal `keys` are alike so far."""

    def __init__(self, keys: list[Any]) -> None:
        self.keys = keys


class Constants:
    """Finds the named Expressions and external calls that hold no free variable, and what that rests on."""

    def __init__(self) -> None:
        self.fixed: list[Any] = []
        self.named: list[tuple[Any, Node]] = []  # each named Expression, and what it held
        self._found: dict[int, bool] = {}

    def includes(self, node: Node) -> bool:
        if type(node) in native_types:
            return True
        if id(node) not in self._found:
            self._found[id(node)] = self._examine(node)
        return self._found[id(node)]

    def _examine(self, node: Node) -> bool:
        if node.is_variable_type():
            self.fixed += [node] if node.fixed else []
            return bool(node.fixed)
        if node.is_named_expression_type():
            if node.expr is None:
                raise InputError(f"The Expression {node.name} is used but is empty.")
            self.named.append((node, node.expr))
        for argument in node.args if node.is_expression_type() else ():  # noqa: SIM110  `all` would recurse in C
            if not self.includes(argument):
                return False
        return True


class TermReader:
    """The `form` of a batch of expressions, and for each of its slots what every expression has there.

    An unknown is a free variable, or a linear combination of several.
    """

    def __init__(self, batch: Sequence[Node], constants: Constants) -> None:
        self.unknowns: list[Sequence[Node]] = []
        self.parameters: list[Sequence[Node]] = []
        self._constants = constants
        self._tokens: list[Any] = []
        self._seen: dict[int, tuple[Sequence[Node], int]] = {}  # by the first's id, with where its tokens began
        self._visit(batch)
        self.form = form_of(tuple(self._tokens), len(self.unknowns), len(self.parameters))

    def _visit(self, batch: Sequence[Node]) -> None:
        first = batch[0]
        if _shared(list(map(type, batch))) in native_types:
            self._add_parameter(batch)
            return
        if id(first) in self._seen:
            before, start = self._seen[id(first)]
            _shared(list(map(is_, batch, before)))
            self._tokens.append(self._tokens[start] if isinstance(self._tokens[start], int) else ("again", start))
            return
        self._seen[id(first)] = batch, len(self._tokens)
        if first.is_variable_type():
            (self._add_parameter if _shared(list(map(attrgetter("fixed"), batch))) else self._add_unknown)(batch)
        elif not first.is_expression_type() or self._is_constant(batch):
            self._add_parameter(batch)
        elif type(first) is nodes.LinearExpression and _shared(list(map(_is_combination, batch))):
            self._add_unknown(batch)
        else:
            token, arguments = _operations(batch)
            self._tokens.append(token)
            for each in arguments:
                self._visit(each)

    def _is_constant(self, batch: Sequence[Node]) -> bool:
        external = isinstance(batch[0], nodes.ExternalFunctionExpression)
        if not external and not batch[0].is_named_expression_type():
            return False
        constant: bool = _shared(list(map(self._constants.includes, batch)))
        if external and not constant:
            raise ExternalFunctionError(
                f"The embedded IPOPT cannot differentiate the external function {batch[0].getname()}. "
                "Write it as a Pyomo expression, or use the IPOPT executable."
            )
        return constant

    def _add_unknown(self, leaves: Sequence[Node]) -> None:
        self._tokens.append(len(self.unknowns))
        self.unknowns.append(leaves)

    def _add_parameter(self, leaves: Sequence[Node]) -> None:
        self._tokens.append(~len(self.parameters))
        self.parameters.append(leaves)


def _shared(keys: list[Any]) -> Any:
    if keys.count(keys[0]) < len(keys):
        raise Unlike(keys)
    return keys[0]


def _operations(batch: Sequence[Node]) -> tuple[Any, list[Sequence[Node]]]:
    """The token of operators of one class, and for each of its arguments what every operator has there."""
    token, taken = operation(batch[0])
    arguments = list(map(attrgetter("args"), batch))
    _shared(list(map(len, arguments)))
    places: list[Sequence[Node]] = list(zip(*arguments, strict=True))
    if isinstance(batch[0], nodes.PowExpression):  # a literal exponent is part of the token
        _shared([each if type(each) in native_types else None for each in places[1]])
    elif token not in OPERATORS and not isinstance(batch[0], nodes.SumExpression):
        _shared([operation(each)[0] for each in batch])
    return token, places[: len(taken)]


def _is_combination(node: Node) -> bool:
    """Whether a linear expression has plain coefficients, and enough free variables to be worth one leaf."""
    if node.nargs() < 3:
        return False
    free = 0
    for part in node.args:
        if part.__class__ is nodes.MonomialTermExpression:
            coefficient, part = part.args
            if coefficient.__class__ not in native_types:
                return False
        elif part.__class__ in native_types:
            continue
        elif not part.is_variable_type():
            return False
        free += not part.fixed
    return free > 2
