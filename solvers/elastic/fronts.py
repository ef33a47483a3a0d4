"""Where a bed's fronts are and how wide, as expressions of its inputs. They only steer a mesh."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from sorbed.models.functions import Value
from sorbed.models.groups import Groups
from sorbed.solvers.elastic.definitions import Definitions
from sorbed.solvers.simulation.run import Run

MOST_UNUSED = 0.9  # of a bed, for which a front's passage still counts as longer
MEMORY = 7.0  # rise times before the end, within which a solute may show at the outlet


class Front(NamedTuple):
    """One solute's, in a simulated cycle. Places count bed heights from the train's inlet, and times count cycles."""

    end: float  # where it has half its feed when the cycle ends
    rise: float  # the mean outlet over the highest: about how long it shows there


def simulated_fronts(run: Run) -> dict[str, Front]:
    end, bed = run.service_time, run.bed

    def middles(vessel: int, time: float) -> list[float]:
        positions, states = run.samples(vessel, time)
        reached = np.maximum.accumulate(states[::-1, run.point_model.liquid], axis=0).T
        return [np.interp((1 + low) / 2, c, positions[::-1]) for c, low in zip(reached, bed.baseline, strict=True)]

    ends = np.sum([middles(k, end) for k in range(len(run.vessels))], axis=0)
    highest = run.curve(end)[1].max(axis=0)
    rises = np.where(highest > 0.01 * bed.limits, run.passed(end)[1] / end / np.maximum(highest, 1e-300), 0.0)
    rises = np.clip(rises, 0.005 * np.minimum(bed.scales.front_width, 1), 1)
    found = np.c_[ends, rises].tolist()
    return {name: Front(*each) for name, each in zip(bed.case.solutes, found, strict=True)}


def heed(age: Value, rise: Value) -> Value:
    """How much the outlet at that time counts toward its mean. Long before a front, it is all the mesh's ripples."""
    return 1 / (1 + ((1 - age) / (MEMORY * rise)) ** 4)


class Fronts:
    """The `simulated` fronts, scaled by how far the inputs have moved from their present values.

    Whatever the duty, the `governing` solute's toe reaches the train's outlet as the cycle ends.
    """

    def __init__(self, groups: Groups, simulated: Mapping[str, Front], governing: str, names: Definitions) -> None:
        self.simulated, self.governing, self.vessels = simulated, governing, len(groups.case.arrangement.vessels)
        self._curvatures = {j: scale.curvature for j, scale in zip(groups.of, groups.scales, strict=True)}
        units = {j: groups.transfer_unit(j) for j in groups.of}
        self._lengths = {j: names.positive(each.outer + each.diffusion) for j, each in units.items()}
        # A toe runs into clean adsorbent, and does not feel the feed, except that a faster one diffuses less deep.
        self._toes = {}
        for j, each in units.items():
            clean = groups.transfer_unit(j, at_present_feed=False)
            toe = clean.outer + clean.diffusion * _moved(each.partition) ** 0.75
            self._toes[j] = self._spread(j, names.positive(toe), 1.0)
        wider, unused = _moved(self._width(governing)), self.vessels - simulated[governing].end
        share = min(abs(unused), MOST_UNUSED)
        self._unused = unused * wider / (1 - share + share * wider)
        passing = {j: toe * (1 + share / (1 - share) * wider) for j, toe in self._toes.items()}
        self.rise = {j: names.positive(simulated[j].rise * _moved(x / (1 + x))) for j, x in passing.items()}

    def at(self, time: Value) -> list[tuple[Value, Value]]:
        """The place and width of the governing front's toe, and of its middle."""
        j, nose = self.governing, self.vessels - 1 + time
        toe, middle = nose, nose - self._unused
        if self.vessels == 1:  # the front is born at the inlet, and its toe runs ahead as it spreads
            middle = time * (1 - self._unused)
            toe = middle + self._unused * self._width(j, time) / self._width(j)
        return [(toe, self.simulated[j].rise * _moved(self._toes[j])), (middle, self._width(j))]

    def _width(self, solute: str, time: Value = 1.0) -> Value:
        return self._spread(solute, self._lengths[solute], time)

    def _spread(self, solute: str, length: Value, time: Value) -> Value:
        """A front widens as the root of time, until a favourable isotherm stops it."""
        return length * time**0.5 / (self._curvatures[solute] ** 2 * time + length) ** 0.5


def _moved(expression: Value) -> Value:
    return expression / pyo.value(expression)
