"""The form of a nonlinear term, and the small casadi functions that all terms of that form share."""

from functools import cached_property, lru_cache
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray

from sorbed.solvers.translation import Builder, Symbol, evaluate_into


class Form:
    """An expression in prefix form, with numbered slots in place of its leaves.

    A token is one of:

    - an int: slot `i` of the unknowns, or slot `~i` of the parameters;
    - an operation's token, followed by its arguments;
    - `("again", position)`: the subexpression that began at an earlier token.
    """

    def __init__(self, tokens: tuple[Any, ...], unknowns: int, parameters: int) -> None:
        self.tokens, self.unknowns, self.parameters = tokens, unknowns, parameters

    @cached_property
    def kernel(self) -> "Kernel":
        return Kernel(self)


form_of = lru_cache(maxsize=4096)(Form)  # equal forms are one object, so a finer mesh reuses the kernels


class Kernel:
    """One term's value, gradient and Hessian in its unknowns."""

    def __init__(self, form: Form) -> None:
        self.unknowns, self.parameters = form.unknowns, form.parameters
        u, p = casadi.SX.sym("u", form.unknowns), casadi.SX.sym("p", form.parameters)
        builder = Builder()
        term = _expression(form, builder, u.elements(), p.elements())
        # Reverse mode would multiply the NaN of a branch not taken by zero. Forward mode drops it.
        mode = {"allow_reverse": False} if builder.branches else {}
        gradient = casadi.densify(casadi.jacobian(term, u, mode).T)
        hessian = casadi.jacobian(gradient, u, mode or {"symmetric": True})
        self.pattern = np.array(hessian.sparsity().get_triplet(), dtype=int)  # rows, and columns in rising order
        self._sizes = 1, form.unknowns, self.pattern.shape[1]
        function = casadi.Function("kernel", [u, p], [casadi.densify(term), gradient, hessian], {"cse": True})
        self._mapped: Any = lru_cache(maxsize=4)(function.map)

    def __call__(self, count: int, *arguments: NDArray[np.float64]) -> list[NDArray[np.float64]]:
        """For many terms. Unknowns, parameters and results are each listed term after term."""
        results = [np.empty(count * size) for size in self._sizes]
        return evaluate_into(self._mapped(count).buffer(), arguments, results)


def _expression(form: Form, builder: Builder, unknowns: list[Symbol], parameters: list[Symbol]) -> Symbol:
    stream = enumerate(form.tokens)
    begun: dict[int, Symbol] = {}

    def take() -> Symbol:
        position, token = next(stream)
        if isinstance(token, int):
            return unknowns[token] if token >= 0 else parameters[~token]
        if isinstance(token, tuple) and token[0] == "again":
            return begun[token[1]]
        count, combine = builder.function(token)
        arguments = [take() for _ in range(count)]
        begun[position] = combine(*arguments)
        return begun[position]

    return take()
