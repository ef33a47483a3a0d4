"""A bed of known size, ready to simulate through time."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from math import pi

import numpy as np

from sorbed.data.case.case import Case
from sorbed.models.equilibrium import Equilibrium
from sorbed.models.groups import Groups
from sorbed.solvers.discretisation.mesh import Mesh, Order
from sorbed.solvers.discretisation.polynomials import Array
from sorbed.solvers.meshing.background import passed_over
from sorbed.solvers.meshing.corners import Corners
from sorbed.solvers.meshing.resolution import REFINEMENT, Meshing
from sorbed.solvers.meshing.scales import Scales
from sorbed.solvers.simulation.feed_schedule import FeedSchedule
from sorbed.solvers.simulation.point_model import PointModel
from sorbed.solvers.simulation.time_element import TimeElement

STEP = 0.05  # of the liquid's passage: how far to either side of a step a mesh ripples


class Bed:
    """One train of a case's vessels. Its unit of time is `duration`, by default the least stoichiometric time.

    Unless its `whole` curve is wanted, a fleeting background is not followed through its first passage.
    With `kept`, its feed is reduced to the points at those seconds.
    """

    def __init__(
        self,
        case: Case,
        height: float,
        diameter: float,
        duration: float | None = None,
        *,
        whole: bool = False,
        kept: Array | None = None,
    ) -> None:
        self.case, self.height, self.diameter, self.kept = case, height, diameter, kept
        self.numbers, self.arrangement, self.outlet_limits = case.numbers(), case.arrangement, case.limits
        self.equilibrium = Equilibrium(case, self.numbers)
        self.feed: list[float] = self.equilibrium.feed
        self.velocity = self.numbers["feed.flow"] * self.arrangement.flow_share / (pi / 4 * diameter**2)
        self.contact_time = height / self.velocity
        self.duration = duration or self.contact_time * self.equilibrium.bed_volumes()
        self.groups = Groups(case, self.numbers, self.duration, height, self.velocity)
        self.limits = np.array(self.equilibrium.lowest) / self.feed  # what matters of each solute
        self.baseline = np.array(self.equilibrium.initial_liquid) / self.feed
        self.liquid_speed = 1 / self.groups.holdup[0]
        self.schedule = FeedSchedule(case, self.duration, kept=kept)
        skipped = passed_over(self.groups) & (self.schedule.steady and not whole)
        self.scales = Scales.of(self.groups, skipped)
        self.meshing = Meshing(
            self.scales,
            self.limits,
            self.baseline,
            self.liquid_speed,
            self.arrangement.in_series,
            self.schedule.steady,
            self.schedule.usual,
            ~skipped,
        )
        self._point_models: dict[tuple[int, float], PointModel] = {}

    def __deepcopy__(self, memo: object) -> "Bed":
        return self  # it never changes, and its compiled functions cannot be copied

    def in_units_of(self, duration: float) -> "Bed":
        return Bed(self.case, self.height, self.diameter, duration, kept=self.kept)

    def later(self, time: float) -> "Bed":
        """The same bed, in a cycle that starts so much later in the feed's history."""
        bed = copy(self)
        vars(bed).pop("first_liquid", None)
        vars(bed).pop("stoichiometric_times", None)
        bed.schedule = FeedSchedule(self.case, self.duration, self.schedule.since + time, self.kept)
        return bed

    def point_model(self, order: Order) -> PointModel:
        if (key := (order.particle, order.smoothing)) not in self._point_models:
            self._point_models[key] = PointModel(self.groups, *key)
        return self._point_models[key]

    def shares(self, outlet: Array) -> Array:
        """How much of each of `outlet_limits` is used [..., limit], from c/c0 [..., solute]."""
        c = {name: outlet[..., j] * self.feed[j] for j, name in enumerate(self.case.solutes)}
        return np.stack([each.share(c, self.numbers) for each in self.outlet_limits], axis=-1)

    def feed_to(self, mesh: Mesh, earlier: Sequence[TimeElement]) -> Array:
        """What enters a vessel at the stages of a time element, given those of the vessels before it."""
        if (source := self.arrangement.upstream(len(earlier))) is not None:
            return self.leaving(earlier[source])
        return self.schedule.stages(mesh.times[0], mesh.times[1], mesh.order.time)

    def outlet(self, vessels: Sequence[TimeElement]) -> Array:
        """What leaves the train [stage, solute], from one time element of each vessel."""
        return self.arrangement.outlet([self.leaving(each) for each in vessels])

    def leaving(self, element: TimeElement) -> Array:
        return element.edge_states[-1][:, self.point_model(element.mesh.order).liquid]

    def features(self, order: Order, states: Array) -> Array:
        """What a mesh must follow, from states [..., sample, state]."""
        model = self.point_model(order)
        return self.meshing.features(states[..., model.liquid], states[..., model.amount] @ model.shares)

    def corners(self, level: float) -> Corners:
        times, passage = self.schedule.knots, self.arrangement.in_series / self.liquid_speed
        dispersion = float(self.scales.dispersion.min())
        return Corners.of(times, self.schedule.at(times), self.limits, passage, dispersion, REFINEMENT**level)

    @cached_property
    def first_liquid(self) -> tuple[float, float]:
        """The times between which the first liquid brings the outlet a step. Empty if the feed turns meanwhile."""
        passage = self.arrangement.in_series / self.liquid_speed
        feed = self.schedule.at(np.union1d(np.minimum(self.schedule.knots, STEP * passage), [STEP * passage]))
        plain = (feed >= 0.999 * np.maximum.accumulate(feed)).all()
        return ((1 - STEP) * passage, (1 + STEP) * passage) if plain else (0.0, 0.0)

    def capacity(self, time: float) -> Array:
        """For how long the highest feed must flow to bring what one vessel takes up from the feed at `time`."""
        liquid = self.schedule.at(np.array([time]))[0] * self.feed
        held = self.equilibrium.at(time * self.duration).capacity(liquid.tolist())
        return held / self.feed * self.contact_time / self.duration

    @cached_property
    def stoichiometric_times(self) -> Array:
        """When the feed has first brought what one vessel takes up at saturation with the feed of that moment."""
        last = max(
            self.schedule.knots[-1] * (not self.schedule.steady), 3 * self.capacity(0.0).max() * self.equilibrium.ages
        )
        times, needed = np.linspace(0, last, 400 if last else 1), []
        for time in times:
            needed.append(self.capacity(time))
            if (self.schedule.fed(time) > needed[-1]).all():
                break
        times = times[: len(needed)]
        return np.array([self.schedule.time_to_feed(j, times, each) for j, each in enumerate(np.transpose(needed))])
