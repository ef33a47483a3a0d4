"""Variables that stand for long expressions, in forms that Newton's method follows over a wide range."""

from math import log
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.expr.numvalue import is_fixed

from sorbed.models.design import plain
from sorbed.models.functions import Value, is_symbolic
from sorbed.models.groups import Groups

_LOGARITHMS = (-60, 60)  # never reached: they show IDAES's diagnostics that no exponential is zero


def has_logarithm(quantity: Value, logarithm: Value, typical: float) -> Any:
    """quantity = exp(logarithm), in a form that Newton's method solves from either side.

    It is linear in the quantity, so the column does not feel IPOPT drive that toward a bound or push it from one.
    """
    half = (logarithm - log(typical)) / 2
    return quantity / typical * pyo.exp(-half) == pyo.exp(half)


class Definitions(ScalarBlock):
    def __init__(self) -> None:
        super().__init__(concrete=True)
        self.unknown, self.equation = pyo.VarList(), pyo.ConstraintList()

    def free(self, number: float, bounds: Any = (None, None)) -> Any:
        variable = self.unknown.add()
        variable.bounds = bounds
        variable.set_value(number)
        return variable

    def named(self, expression: Value, bounds: Any = (None, None)) -> Any:
        variable = self.free(pyo.value(expression), bounds)
        self.equation.add(variable == expression)
        return variable

    def positive(self, expression: Value) -> Value:
        """For one that cannot reach zero. A product of inputs is then linear, however far they have jumped."""
        return pyo.exp(self.named(pyo.log(expression), _LOGARITHMS))

    def following(self, variable: Any) -> Value:
        """For a positive variable of the user's, whose iterates the column had better not see."""
        first, logarithm = pyo.value(variable), self.free(0.0, _LOGARITHMS)
        self.equation.add(has_logarithm(plain(variable), logarithm + log(first), first))
        return first * pyo.exp(logarithm)

    def length(self, start: Value, end: Value) -> Value:
        """It stays positive even at an iterate where the two have crossed."""
        logarithm = self.free(log(pyo.value(end - start)), _LOGARITHMS)
        self.equation.add((end - start) * pyo.exp(-logarithm) == 1)
        return pyo.exp(logarithm)


class LogarithmicGroups(Groups):
    """Groups that move by factors, so that the beds on the way from one duty to another are all sensible ones."""

    def group(self, expression: Value) -> Value:
        if not is_symbolic(expression) or is_fixed(expression) or (first := pyo.value(expression)) <= 0:
            return super().group(expression)
        if self.component("logarithms") is None:
            self.logarithms = Definitions()
        return first * self.logarithms.positive(expression / first)
