"""One pass over a model's expressions, sorting them into linear entries and nonlinear terms of a few forms.

This is the hot loop of a first solve. It takes many expressions in step, so that each loop over them runs in C.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.common.numeric_types import native_types
from pyomo.core import expr as nodes
from scipy.sparse import csr_matrix

from sorbed.common.progress import checkpoint
from sorbed.solvers.ipopt.term_forms import Form
from sorbed.solvers.ipopt.term_reader import Constants, TermReader, Unlike
from sorbed.solvers.translation import Node

Array = NDArray[Any]
ONE = ~0  # the parameter that carries constant terms
LONG_SUM = 8  # longer sums are split, so that a least-squares objective is many terms of one form


@dataclass
class Terms:
    """All the terms of one form. Leaves are listed term after term."""

    rows: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    unknowns: list[int] = field(default_factory=list)  # free variable i, or ~row of a linear combination
    parameters: list[int] = field(default_factory=list)


class ModelReader:
    """Rows as: Σ coefficient × column + Σ weight × term. Column `i` is a free variable, and `~i` a parameter.

    Rows past `height` as first given are linear combinations found inside terms, each of which is one leaf.
    """

    def __init__(self, height: int) -> None:
        self.height = height
        self.terms: defaultdict[Form, Terms] = defaultdict(Terms)
        self.variables: list[Any] = []
        self.numbers: list[float] = [1.0]  # the parameters, with a placeholder for each that can change
        self.changing: dict[int, Node] = {}
        self.constants = Constants()
        self._entries = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]  # rows, columns and coefficients
        self._columns: dict[int, int] = {}

    def add(self, batch: Sequence[Node], rows: Array, weights: Array) -> None:
        """Add weight × expression to each one's row."""
        for kind, alike in _groups(list(map(type, batch)), batch, rows, weights):
            checkpoint()
            self._add_alike(kind, *alike)

    def linear(self) -> Any:
        """The sparse matrix of the coefficients, with a column for each free variable and then each parameter."""
        rows, columns, coefficients = map(np.concatenate, zip(*self._entries, strict=True))
        width = len(self.variables)
        places = rows, np.where(columns < 0, width + ~columns, columns)
        matrix = csr_matrix((coefficients, places), shape=(self.height, width + len(self.numbers)))
        matrix.eliminate_zeros()
        return matrix

    def _add_alike(self, kind: type, batch: Sequence[Node], rows: Array, weights: Array) -> None:
        if kind in native_types:
            self._entries.append((rows, np.full(len(rows), ONE), weights * np.array(batch, dtype=float)))
        elif not batch[0].is_expression_type():
            self._entries.append((rows, np.array(self._columns_of(batch)), weights))
        elif kind is nodes.NegationExpression:
            self.add([each.args[0] for each in batch], rows, -weights)
        elif kind in (nodes.LinearExpression, nodes.SumExpression):
            splits = [kind is nodes.LinearExpression or each.nargs() > LONG_SUM for each in batch]
            for split, alike in _groups(splits, batch, rows, weights):
                (self._add_parts if split else self._add_terms)(*alike)
        elif kind in (nodes.MonomialTermExpression, nodes.ProductExpression):
            firsts = map(itemgetter(0), map(attrgetter("args"), batch))
            for first, alike in _groups(list(map(type, firsts)), batch, rows, weights):
                (self._add_multiples if first in native_types else self._add_terms)(*alike)
        else:
            self._add_terms(batch, rows, weights)

    def _add_parts(self, sums: Sequence[Node], rows: Array, weights: Array) -> None:
        parts = [each.args for each in sums]
        counts = list(map(len, parts))
        self.add(list(chain.from_iterable(parts)), rows.repeat(counts), weights.repeat(counts))

    def _add_multiples(self, products: Sequence[Node], rows: Array, weights: Array) -> None:
        pairs = list(map(attrgetter("args"), products))
        self.add(list(map(itemgetter(1), pairs)), rows, weights * np.fromiter(map(itemgetter(0), pairs), float))

    def _add_terms(self, batch: Sequence[Node], rows: Array, weights: Array) -> None:
        checkpoint()
        try:
            reader = TermReader(batch, self.constants)
        except Unlike as unlike:
            for _, alike in _groups(unlike.keys, batch, rows, weights):
                self._add_terms(*alike)
            return
        unknowns, parameters = (
            list(map(self._unknowns, reader.unknowns)),
            list(map(self._parameters, reader.parameters)),
        )
        terms = self.terms[reader.form]
        terms.rows += rows.tolist()
        terms.weights += weights.tolist()
        terms.unknowns += chain.from_iterable(zip(*unknowns, strict=True))
        terms.parameters += chain.from_iterable(zip(*parameters, strict=True))

    def _unknowns(self, leaves: Sequence[Node]) -> Iterable[int]:
        if leaves[0].is_variable_type():
            return self._columns_of(leaves)
        rows = self.height + np.arange(len(leaves))
        self.height += len(leaves)
        self._add_parts(leaves, rows, np.ones(len(leaves)))
        return (~rows).tolist()  # type: ignore[no-any-return]

    def _parameters(self, leaves: Sequence[Node]) -> Iterable[int]:
        if type(leaves[0]) not in native_types:
            return map(int.__invert__, self._columns_of(leaves))
        places = {number: len(self.numbers) + i for i, number in enumerate(dict.fromkeys(leaves))}
        self.numbers += places
        return map(places.__getitem__, leaves)

    def _columns_of(self, leaves: Sequence[Node]) -> list[int]:
        """The column of each variable, or of anything else that has a value."""
        ids = list(map(id, leaves))
        try:
            return list(map(self._columns.__getitem__, ids))
        except KeyError:
            for key, leaf in dict(zip(ids, leaves, strict=True)).items():
                if key not in self._columns:
                    self._columns[key] = self._new_column(leaf)
            return list(map(self._columns.__getitem__, ids))

    def _new_column(self, leaf: Node) -> int:
        if leaf.is_variable_type():
            if not leaf.fixed:
                self.variables.append(leaf)
                return len(self.variables) - 1
            self.constants.fixed.append(leaf)
        self.changing[len(self.numbers)] = leaf
        self.numbers.append(0.0)
        return ~(len(self.numbers) - 1)


def _groups(
    keys: Sequence[Any], batch: Sequence[Node], rows: Array, weights: Array
) -> Iterator[tuple[Any, tuple[Sequence[Node], Array, Array]]]:
    """Each key, and the part of a batch that has it."""
    labels = {key: label for label, key in enumerate(dict.fromkeys(keys))}
    if len(labels) == 1:
        yield keys[0], (batch, rows, weights)
        return
    found = np.fromiter(map(labels.__getitem__, keys), int, len(keys))
    for key, label in labels.items():
        chosen = np.flatnonzero(found == label)
        yield key, (list(map(batch.__getitem__, chosen.tolist())), rows[chosen], weights[chosen])
