"""What came in and went out, against what the case's own isotherm says that the adsorbent holds.

The equations conserve their own amounts whatever is wrong with them, so those alone would prove little.
"""

from collections.abc import Sequence

import numpy as np

from sorbed.models.equilibrium import Equilibrium
from sorbed.solvers.discretisation.polynomials import Array
from sorbed.solvers.simulation.point_model import PointModel
from sorbed.solvers.simulation.run import Run, mean_along_bed
from sorbed.solvers.simulation.time_element import TimeElement, metrics_of

TRACE = 0.01  # of a solute's limit: below it lie the mesh's ripples, which a steep isotherm would magnify


def mass_balance_error(run: Run) -> float:
    """Over the solute that passed: the worst of halfway, the service time and the end."""
    count = len(run.vessels[0])
    at_service = int(run.locate(np.array(min(run.service_time, run.times[-1])))[0])
    # A used bed brings the last cycle's error, and half the steps may be over before anything much is fed.
    halfway = int(run.locate(run.times[at_service + 1] / 2)[0]) if run.oldest(0.0) else count // 2
    return float(np.max([_imbalance(run, k) for k in {halfway, at_service, count - 1}]))


def _imbalance(run: Run, k: int) -> float:
    bed, model, equilibrium = run.bed, run.point_model, run.bed.equilibrium
    gained = np.zeros(len(bed.feed))
    for elements in run.vessels:
        first, now = elements[0], elements[k]
        start = equilibrium.held(equilibrium.initial_liquid, equilibrium.initial_loading)
        if first.mesh.age:
            start = run.content(first.start, first.mesh.edges[0])
        gained += run.content(now.states[:, -1], now.mesh.edges[1]) - start
        gained += (1 - equilibrium.voidage) * unaccounted(equilibrium, model, now, bed.duration)
    fed, left = run.passed(run.times[k + 1])
    inlets = sum(bed.arrangement.upstream(vessel) is None for vessel in range(len(run.vessels)))
    missing = fed - left - gained / bed.feed * bed.contact_time / bed.duration / inlets
    return float((np.abs(missing) / np.maximum(np.maximum(fed, left), TRACE * bed.limits * run.times[k + 1])).max())


def unaccounted(equilibrium: Equilibrium, model: PointModel, element: TimeElement, duration: float) -> Array:
    """How much more a volume of particles would hold at the end of a time element, by the isotherm itself.

    The isotherm holds at a particle's surface. What it finds amiss there is taken for the part that is loaded.
    """
    c_unit, _, n_unit = equilibrium.scales()
    c, modelled = model.evaluate_surface(element.unknowns[:, -1], metrics_of(element.mesh)[:, -1])
    liquid: Sequence[Array] = list(np.moveaxis(np.maximum(c, 0) * c_unit, -1, 0))
    aged = equilibrium.at(element.end.age * duration)
    true = np.stack(aged.amounts(liquid, aged.loadings(liquid)), axis=-1)
    mean = element.states[:, -1][..., model.amount] @ model.shares
    counted = (c * c_unit > TRACE * np.minimum(equilibrium.lowest, c_unit)) & (modelled > 0)
    loaded = np.where(counted, np.clip(mean / np.where(counted, modelled, 1), 0, 1), 0)
    return mean_along_bed((true - modelled * n_unit) * loaded, element.mesh.edges[1])
