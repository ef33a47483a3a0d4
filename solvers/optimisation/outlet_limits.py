"""The rows that hold a collocated bed's outlet to its limits."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import asinh
from typing import Any

import pyomo.environ as pyo

from sorbed.data.case.case import Case
from sorbed.models.functions import Numbers, Value
from sorbed.models.train import Train
from sorbed.solvers.verification.checks import GRID_TOLERANCE

TOE = 5.0  # the outlet is compared with its limit on a log scale, down to this fraction of it
Biases = dict[tuple[str, float], Value]


class OutletLimits:
    """Adds `share_of_limit`, `within_limit` and `breakpoint` to a train, each indexed by the limits' labels.

    The mesh is known to make a limit's share at a time too high by the factor in `biases`. At the times `peaks`
    the limits are tightened a little, so that what is left of that error cannot break them.
    A `blend` is the last outlet.
    """

    def __init__(
        self,
        train: Train,
        case: Case,
        numbers: Numbers,
        governing: str,
        biases: Biases,
        peaks: Sequence[float],
        blend: Mapping[str, Value] | None = None,
    ) -> None:
        self.train, self.governing, self.last = train, governing, train.times[-1]
        self.pinned = False  # whether the outlet must equal the governing limit at the end, which a sharp front needs
        limits = {each.label: each for each in case.limits}
        self.labels = list(limits)

        @train.Expression(self.labels, train.times)
        def share_of_limit(b: Any, label: str, t: float) -> Any:
            leaving = blend if blend and t == self.last else {j: b.outlet(j, t) for j in case.solutes}
            outlet = {j: solute.feed * leaving[j] for j, solute in case.solutes.items()}
            return limits[label].share(outlet, numbers) / biases.get((label, t), 1)

        @train.Constraint(self.labels, sorted({*peaks, self.last}))
        def within_limit(b: Any, label: str, t: float) -> Any:
            return pyo.asinh(TOE * b.share_of_limit[label, t]) <= asinh(TOE * (1 - GRID_TOLERANCE if t in peaks else 1))

        @train.Constraint(self.labels)
        def breakpoint(b: Any, label: str) -> Any:
            return pyo.asinh(TOE * b.share_of_limit[label, b.times[-1]]) == asinh(TOE)

        for row in train.breakpoint.values():
            row.deactivate()

    def pin(self, governing: str) -> None:
        """End the cycle with this limit reached, and the others held."""
        self.pinned, self.governing = True, governing
        for label in self.labels:
            equal, within = self.train.breakpoint[label], self.train.within_limit[label, self.last]
            (equal if label == governing else within).activate()
            (within if label == governing else equal).deactivate()

    def hand_over(self) -> bool:
        """Let another limit govern if it has been passed, and say whether one has."""
        shares = self.last_shares()
        first = max(shares, key=shares.__getitem__)
        pinned = self.train.breakpoint[self.governing].active  # an owner may have put a row of its own in its place
        if overtaken := pinned and shares[first] > 1 + 1e-6 and first != self.governing:
            self.pin(first)
        return overtaken

    def last_shares(self) -> dict[str, float]:
        return {label: pyo.value(self.train.share_of_limit[label, self.last]) for label in self.labels}

    def highest_share(self, label: str | None = None) -> float:
        """Of one limit or of all, at the times when it is held."""
        held = [index for index in self.train.within_limit if label in (None, index[0])]
        return float(max(pyo.value(self.train.share_of_limit[index]) for index in held))

    def rows(self, label: str) -> list[Any]:
        """The active rows of one limit."""
        within = [row for (each, _), row in self.train.within_limit.items() if each == label]
        return [row for row in (*within, self.train.breakpoint[label]) if row.active]

    @contextmanager
    def without_rivals(self) -> Iterator[None]:
        """Lift the last limits beside the pinned one. If one of them overtakes it, both cannot be met."""
        rows = [self.train.within_limit[label, self.last] for label in self.labels]
        lifted = [row for row in rows if self.pinned and row.active]
        for row in lifted:
            row.deactivate()
        try:
            yield
        finally:
            for row in lifted:
                row.activate()
