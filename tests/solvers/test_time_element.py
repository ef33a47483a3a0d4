from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import sorbed
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.simulation import jacobian, time_element
from sorbed.solvers.simulation.jacobian import Jacobian
from sorbed.solvers.simulation.time_element import TimeElementEquations
from sorbed.studies.simulation.simulate import bed_of


@pytest.fixture(scope="module", params=["lab_phenol_lead", "plant_tce_pore_surface"])
def problem(request):
    """A half-used bed, one of whose edges travels upstream, and a guess."""
    bed = bed_of(sorbed.load_case(request.param))
    order = replace(bed.meshing.resolution(0).order, bed=3, particle=3)
    model, edges = bed.point_model(order), np.array([[0, 0.2, 0.5, 0.8, 1], [0, 0.3, 0.45, 0.9, 1]])
    mesh = Mesh(order, np.array([0.4, 0.5]), edges)
    guess = np.linspace(0.6, 0.3, 12).reshape(4, 1, 3, 1) * np.ones((order.time, 1, len(model.unknowns)))
    (states,) = model.evaluate_states(guess, time_element.metrics_of(mesh))
    return TimeElementEquations(model, mesh, states[:, 0], bed.feed_to(mesh, [])), guess


def evaluated(equations, u):
    """The states, what the equations take, and their residuals."""
    (y,) = equations.point_model.evaluate_states(u, equations.metrics)
    arguments = equations.arguments(u, y)
    return y, arguments, equations.point_model.evaluate_residuals(*arguments)[0]


@pytest.mark.parametrize(("apart", "error"), [(False, 1e-4), (True, 0.03)])
def test_a_step_undoes_a_small_disturbance(problem, apart, error):
    equations, u = problem
    disturbance = 1e-6 * np.random.default_rng(0).uniform(-1, 1, u.shape)
    (y, arguments, residual), (moved, _, changed) = evaluated(equations, u), evaluated(equations, u + disturbance)
    factors = Jacobian(equations.point_model, equations.mesh.order, equations.from_right, apart=apart)
    elsewhere = np.array([1, 1.5, 1.5, 1])[:, None, None, None]
    factors.factorise(np.arange(4), evaluated(equations, u * elsewhere)[1])
    factors.factorise(np.arange(3), arguments)
    step, foreseen = factors.solve(changed - residual, 1e-8)
    assert step == approx(disturbance, abs=1e-6 * error)
    assert foreseen == approx(moved - y, abs=np.abs(moved - y).max() * error)


@pytest.mark.parametrize("sweeps", [jacobian.MOST_SWEEPS, 1], ids=["sweeps settle", "sweeps do not"])
def test_stages_apart_reach_the_root_of_the_whole_equations(problem, monkeypatch, sweeps):
    equations, guess = problem
    root = equations.solve(guess, patience=4, tolerance=1e-12).unknowns
    assert evaluated(equations, root)[2] == approx(0, abs=1e-7)
    monkeypatch.setattr(time_element, "LARGEST_COUPLED", 0)
    monkeypatch.setattr(jacobian, "MOST_SWEEPS", sweeps)
    assert equations.solve(guess, patience=4).unknowns == approx(root, abs=time_element.TOLERANCE)
    assert equations.solve(root + 1e-6).unknowns == approx(root, abs=2e-9)  # as a finite difference needs
