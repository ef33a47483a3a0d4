"""A feed that varies with time."""

import numpy as np

from sorbed.data.case.case import Case
from sorbed.solvers.discretisation.polynomials import Array, along_bed, in_time, lagrange


class FeedSchedule:
    """Each solute's feed over its highest, in time counted in `duration` from the time `since`.

    With `kept`, in seconds, those are the only points of its table.
    """

    def __init__(self, case: Case, duration: float, since: float = 0.0, kept: Array | None = None) -> None:
        self.since, self.tables = since, []
        for solute in case.solutes.values():
            table = np.array(solute.feed_history or [(0.0, solute.feed)]).T
            table = table if kept is None else _lumped(table, kept)
            self.tables.append(table / [[duration], [solute.feed]] - [[since], [0.0]])
        self.knots = np.unique(np.concatenate([[0.0], *(times[times > 0] for times, _ in self.tables)]))
        self.steady = bool((self.at(self.knots) == 1).all())

    @property
    def usual(self) -> Array:
        """About the feed between its spikes, or 1 where it is often near its highest."""
        return np.clip(5 * np.median(self.at(np.linspace(0, self.knots[-1], 51)), axis=0), 0.03, 1)

    def at(self, times: Array) -> Array:
        return np.stack([np.interp(times, *table) for table in self.tables], axis=-1)

    def stages(self, start: float, end: float, count: int) -> Array:
        """The polynomial nearest the feed over a time element, at its stages. It feeds the same mass."""
        if self.steady:
            return np.ones((count, len(self.tables)))
        breaks = np.concatenate([[start], self.knots[(self.knots > start) & (self.knots < end)], [end]])
        stage, rule = in_time(count), along_bed(count)
        times = (breaks[:-1, None] + np.diff(breaks)[:, None] * rule.nodes).ravel()
        weights = (np.diff(breaks)[:, None] * rule.weights).ravel() / (end - start)
        basis = lagrange(stage.nodes, (times - start) / (end - start))
        return (basis.T * weights) @ self.at(times) / stage.weights[:, None]

    def fed(self, time: float) -> Array:
        """The feed's time integral, exactly."""
        at = np.append(self.knots[self.knots < time], time)
        return np.trapezoid(self.at(at), at, axis=0)

    def time_to_feed(self, solute: int, times: Array, amounts: Array) -> float:
        """When the feed's time integral first reaches `amounts`, the last of which holds on. Infinity if never."""
        at = np.union1d(times, self.knots)
        feed = self.at(at)[:, solute]
        fed = np.concatenate([[0.0], np.cumsum(np.diff(at) * (feed[1:] + feed[:-1]) / 2)])
        surplus = fed - np.interp(at, times, amounts)
        if len(reached := np.flatnonzero((surplus[1:] >= 0) & (surplus[:-1] < 0))):
            around = slice(reached[0], reached[0] + 2)
            return float(np.interp(0.0, surplus[around], at[around]))
        return float(at[-1] - surplus[-1] / feed[-1]) if feed[-1] > 0 else np.inf


def _lumped(table: Array, kept: Array) -> Array:
    """Each point's mass goes to the kept points on its two sides. Between neighbours of the table nothing changes."""
    times = np.union1d(kept, table[0][(kept[0] < table[0]) & (table[0] < kept[-1])])
    spans = np.convolve(np.diff(times), [0.5, 0.5])
    place = np.interp(times, kept, np.arange(len(kept)))
    before = np.minimum(place.astype(int), len(kept) - 2)

    def shared(amounts: Array) -> Array:
        onward = amounts * (place - before)
        return np.bincount(before, amounts - onward, len(kept)) + np.bincount(before + 1, onward, len(kept))

    values = shared(spans * np.interp(times, *table)) / shared(spans)
    return np.array([kept, values]) if len(table[0]) > 1 else table
