"""A model's equations to first order, for fits and sensitivities."""

from typing import Any

import numpy as np
from scipy.sparse import csc_matrix

from sorbed.solvers.ipopt.embedded import EmbeddedIpopt
from sorbed.solvers.ipopt.problem import Problem
from sorbed.solvers.ipopt.rows import Expansion, Jacobian, picker


def linearise(model: Any, *, solver: Any = None) -> tuple[csc_matrix, list[Any], list[Any]]:
    """The Jacobian of the active equalities' bodies at the current point, with its rows and its columns.

    The columns are the free variables of all active constraints and the objective. An embedded `solver` lends
    its compiled form of the model, or keeps the one made here.
    """
    problem = solver.compiled(model) if isinstance(solver, EmbeddedIpopt) else Problem(model)
    ranges = [row for row in problem.inequalities if not problem.constraints[row].equality]
    rows = np.delete(np.arange(len(problem.constraints)), ranges)
    z = np.concatenate([problem.point(), problem.parameters()])
    free = picker(np.arange(len(problem.variables)), len(z)).T
    jacobian = Jacobian(problem.all_rows, picker(rows, len(problem.constraints) + 1), free)
    with np.errstate(all="ignore"):
        matrix = jacobian.pattern.matrix(jacobian(Expansion(problem.all_rows, z)))
    return matrix, [problem.constraints[row] for row in rows], list(problem.variables)
