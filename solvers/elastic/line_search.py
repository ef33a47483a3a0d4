"""Fit a train's rows to IPOPT's line search, so that a flowsheet converges with the default options."""

from typing import Any

import pyomo.environ as pyo

from sorbed.models.train import Train
from sorbed.solvers.discretisation.collocation import table

ROW_WEIGHT = 1e-4
LONGEST_STEP = 0.5  # along the isotherm, where the feed is at about 1: the root mean square over an element
WALL = 1e12  # a violation that IPOPT never accepts: it takes at most 1e4 times the one that it starts from


def lighten(train: Train) -> None:
    """The line search sums the residuals of all rows. At full weight, thousands of stiff ones veto a good step."""
    for vessel in train.vessels:
        for block in vessel.block_data_objects():
            block.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
            for rows in block.component_objects(pyo.Constraint, descend_into=False):
                block.scaling_factor.set_value(rows, ROW_WEIGHT, expand=False)


def limit_steps(train: Train) -> None:
    """Turn back a step that goes further along the isotherm than its tangent holds.

    IPOPT accepts any step that lowers its barrier, however wild. A Newton step leaves `square` short of the positions'
    mean square by exactly that of the step itself, and beyond a limit the row `wall` makes that unacceptable. At a
    solution both rows are idle.
    """
    squares = []
    for vessel in train.vessels:
        positions = table(vessel.particle.position, vessel.grid)
        for element in positions.reshape(-1, vessel.grid.mesh.order.bed * positions.shape[-1]).tolist():
            squares.append(sum(each**2 for each in element) / len(element))
    limit, elements = pyo.Block(concrete=True), range(len(squares))
    train.step_limit = limit
    limit.square = pyo.Var(elements, initialize=dict(enumerate(map(pyo.value, squares))))
    limit.violation = pyo.Var(elements, initialize=0.0)

    @limit.Constraint(elements)
    def mean_square(b: Any, i: int) -> Any:
        return ROW_WEIGHT * (b.square[i] - squares[i]) == 0

    @limit.Constraint(elements)
    def wall(b: Any, i: int) -> Any:
        return b.violation[i] == pyo.Expr_if(squares[i] - b.square[i] <= LONGEST_STEP**2, 0.0, WALL)
