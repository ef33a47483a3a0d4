"""Variables that stand for long expressions, in forms that Newton's method follows over a wide range."""

from math import log
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.expr.numvalue import is_fixed

from sorbed.models.functions import Value, is_symbolic
from sorbed.models.groups import Groups

_LOGARITHMS = (-30, 30)  # never reached: they show IDAES's diagnostics that no exponential is zero


def has_logarithm(quantity: Value, logarithm: Value, typical: float, lean: float = 0.5) -> Any:
    """quantity = exp(logarithm), in a form that Newton's method solves from either side.

    It is linear in the quantity, so the column does not feel IPOPT drive that toward a bound or push it from one.
    Newton's step asks for a negative quantity only if the logarithm is to fall by more than 1 / (1 - `lean`).
    """
    change = logarithm - log(typical)
    return quantity / typical * pyo.exp(-lean * change) == pyo.exp((1 - lean) * change)


class Definitions(ScalarBlock):
    def __init__(self) -> None:
        super().__init__(concrete=True)
        self.unknown, self.equation = pyo.VarList(), pyo.ConstraintList()

    def free(self, number: float, bounds: Any = (None, None)) -> Any:
        variable = self.unknown.add()
        variable.bounds = bounds
        variable.set_value(number)
        return variable

    def named(self, expression: Value) -> Any:
        variable = self.free(pyo.value(expression))
        self.equation.add(variable == expression)
        return variable

    def positive(self, expression: Value, lean: float = 0.5) -> Value:
        """For one that moves by factors. It stays positive even at an iterate where the expression is not."""
        if not is_symbolic(expression):
            return expression
        first, logarithm = pyo.value(expression), self.free(0.0, _LOGARITHMS)
        self.equation.add(has_logarithm(expression, logarithm + log(first), first, lean))
        return first * pyo.exp(logarithm)


class LogarithmicGroups(Groups):
    """Groups that move by factors, so that the beds on the way from one duty to another are all sensible ones."""

    def group(self, expression: Value) -> Value:
        if not is_symbolic(expression) or is_fixed(expression) or pyo.value(expression) <= 0:
            return super().group(expression)
        if self.component("logarithms") is None:
            self.logarithms = Definitions()
        return self.logarithms.positive(expression)
