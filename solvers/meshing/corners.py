"""Short time elements for as long as a corner of the feed is on its way through the bed.

The liquid carries a corner to the outlet in one passage. Inside a long time element every mesh would round it off
alike, and so two meshes would agree on a peak that is wrong.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sorbed.solvers.discretisation.polynomials import Array

BEND = 0.02  # of a limit: how far the outlet may leave a straight line during one step, at level 0
SHARPEST = 0.02  # of a passage: the least blur, as no mesh along the bed follows a sharper corner
UNSEEN = 4.0  # passages: a corner that allows so long a step needs no care
GRADING = 1.0  # how fast steps may grow with the time since a corner has left, at level 0


@dataclass(frozen=True)
class Corners:
    times: Array
    sharpness: Array  # the relative change of the feed's slope, over a unit of time
    passage: float
    blur: float  # the time over which dispersion spreads a corner
    factor: float  # of refinement
    steps: Array  # the longest during each one's passage

    @classmethod
    def of(cls, times: Array, feed: Array, limits: Array, passage: float, dispersion: float, factor: float) -> Self:
        """From the feed [time, solute]. None of them shortens a step yet."""
        flat = np.zeros((1, feed.shape[1]))
        slopes = np.vstack([flat, np.diff(feed, axis=0) / np.diff(times)[:, None], flat])
        sharpness = (np.abs(np.diff(slopes, axis=0)) / np.maximum(feed, limits)).max(axis=1)[1:]
        blur = passage * max(np.sqrt(2 * dispersion), SHARPEST)
        return cls(times[1:], sharpness, passage, blur, factor, np.full(len(sharpness), np.inf))

    def seen(self, weight: Callable[[Array], Array], scale: float = 1.0) -> Self:
        """With the steps that a simulation calls for. `weight` says how much its outlet matters at some times.

        A unit of time is `scale` of the simulation's.
        """
        around = self.times[:, None] + self.passage * np.linspace(0, 3, 13)
        smeared = np.clip(self.sharpness * self.passage, 1, 100)  # so rough a look may have flattened a short spike
        weights = np.minimum(weight(scale * around.ravel()).reshape(around.shape).max(axis=1) * smeared, 1)
        steps = BEND / self.factor**2 / np.maximum(self.sharpness * weights, 1e-300)
        steps = np.maximum(np.where(steps < UNSEEN * self.passage, steps, np.inf), 1.6 * self.blur / self.factor)
        return replace(self, steps=np.minimum(self.steps, steps))

    def longest_step(self, now: float) -> float:
        past = self.times <= now * (1 + 1e-9)
        since = np.maximum(now - self.times[past] - self.passage - 3 * self.blur, 0)
        return float(np.min(self.steps[past] + GRADING / self.factor * since, initial=np.inf))

    @property
    def arrivals(self) -> Array:
        """When the outlet meets the corners that get few steps."""
        return self.times[(3 * self.blur < self.steps) & (self.steps < np.inf)] + self.passage

    @property
    def extra_steps(self) -> float:
        """About how many they add to a run."""
        return float(np.sum(2 * self.passage / self.steps + 10 * self.factor * np.isfinite(self.steps)))
