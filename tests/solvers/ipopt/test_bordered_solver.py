"""The bordered linear solver, against dense algebra and against MUMPS."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo import dae
from pytest import approx
from scipy.special import chndtr

import sorbed
from sorbed.solvers.ipopt import block_triangular as triangular
from sorbed.solvers.ipopt import iterations, linear_solver_hook
from sorbed.solvers.ipopt.bordered_solver import BorderedSystem

hooked = pytest.mark.skipif(not linear_solver_hook.hook(), reason="this build of casadi does not export the hook")


@pytest.mark.parametrize("seed", range(25))
def test_solution_and_inertia_match_dense_algebra(seed, monkeypatch):
    monkeypatch.setattr(triangular, "LEAST_BLOCK", 4)
    random = np.random.default_rng(seed)
    rows, free, limits = 20, seed % 4, seed % 3

    def scattered(height, width):
        return random.normal(size=(height, width)) * (random.random((height, width)) < 0.2)

    core = np.tril(scattered(rows, rows), seed % 2) + 3 * np.eye(rows)
    jacobian = np.c_[core, random.normal(size=(rows, free))][random.permutation(rows)]
    width = rows + free
    first = width + limits
    lower = np.zeros((first + rows + limits,) * 2)
    lower[:width, :width] = np.tril(scattered(width, width)) + np.diag(random.normal(size=width))
    lower[width:first, width:first] = np.eye(limits)
    lower[first : first + rows, :width] = jacobian
    lower[first + rows :, :first] = np.c_[scattered(limits, width), -np.eye(limits)]
    matrix, right = lower + np.tril(lower, -1).T, random.normal(size=len(lower))

    down, across = (np.tile(each, 2) for each in lower.nonzero())  # IPOPT repeats entries
    ranks = random.integers(0, 9, width).astype(float), random.integers(0, 9, rows).astype(float)
    system = BorderedSystem(down, across, len(lower), *ranks)
    assert system.factorise(lower[down, across] / 2) == (np.linalg.eigvalsh(matrix) < 0).sum()
    expected = np.linalg.solve(matrix, right)
    system.solve(right)
    assert right == approx(expected, rel=1e-6, abs=1e-8)


def exchanger():
    """Plug flow past a linear sink, whose outlet is Anzelius's J function. How long does it stay under 0.3?"""
    m = pyo.ConcreteModel()
    m.z, m.t = dae.ContinuousSet(bounds=(0, 1)), dae.ContinuousSet(bounds=(0, 1))
    m.c, m.q = pyo.Var(m.z, m.t, initialize=0.3), pyo.Var(m.z, m.t, initialize=0.2)
    m.dc, m.dq = dae.DerivativeVar(m.c, wrt=m.z), dae.DerivativeVar(m.q, wrt=m.t)
    m.time, m.units = pyo.Var(initialize=1, bounds=(0.1, 9)), pyo.Param(initialize=3, mutable=True)
    m.liquid = pyo.Constraint(
        m.z, m.t, rule=lambda m, z, t: m.dc[z, t] == m.units * (m.q[z, t] - m.c[z, t]) if z else m.c[z, t] == 1
    )
    m.solid = pyo.Constraint(
        m.z, m.t, rule=lambda m, z, t: m.dq[z, t] == m.time * (m.c[z, t] - m.q[z, t]) if t else m.q[z, t] == 0
    )
    for axis in (m.z, m.t):
        pyo.TransformationFactory("dae.collocation").apply_to(m, wrt=axis, nfe=6, ncp=3)
    m.limit = pyo.Constraint(expr=m.c[1, 1] <= 0.3)
    m.objective = pyo.Objective(expr=m.time, sense=pyo.maximize)
    return m


def anzelius(m):
    return 1 - chndtr(2 * m.units.value, 2, 2 * m.time.value)


@hooked
@pytest.mark.parametrize("square", [False, True])
def test_ipopt_takes_the_same_path_as_on_mumps(embedded, square):
    m = exchanger()
    if square:
        m.limit.set_value(m.c[1, 1] == 0.3)
        m.objective.deactivate()
    on_mumps = embedded.solve(m, options={"linear_solver": "mumps"}, load_solutions=False)
    bordered = embedded.solve(m)
    assert (on_mumps.solver.linear_solver, bordered.solver.linear_solver) == ("mumps", "bordered")
    assert iterations(bordered) == iterations(on_mumps)
    assert anzelius(m) == approx(0.3, rel=1e-5)
    m.units = 4
    m.q[0, 0].bounds = (0, 0)  # IPOPT drops such a variable from its system
    m.solid[0, 0].deactivate()
    assert embedded.solve(m).solver.linear_solver == "bordered"
    assert anzelius(m) == approx(0.3, rel=1e-5)


@hooked
def test_mumps_takes_over_and_the_results_say_why(embedded, capfd):
    m = exchanger()
    m.time.setlb(5)
    results = embedded.solve(m)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert results.solver.linear_solver == "mumps"
    assert embedded.fallbacks == [results.solver.fallback] != [None]
    assert capfd.readouterr() == ("", "")


@hooked
def test_a_fault_in_the_bordered_solver_is_logged_and_reported_with_the_design(monkeypatch, caplog):
    monkeypatch.setattr(BorderedSystem, "solve", lambda *_: 1 / 0)
    design = sorbed.size(sorbed.load_case("lead_90_days"), solver="embedded")
    assert design.to_dict()["bed"]["height_m"] == approx(2.33, abs=0.01)
    assert "ZeroDivisionError" in design.to_dict()["solver"]["fallbacks"][0]
    assert "MUMPS took over" in str(design)
    assert "ZeroDivisionError" in caplog.text


@hooked
def test_a_loop_through_time_is_opened_at_its_tears(embedded, monkeypatch):
    monkeypatch.setattr(triangular, "LEAST_BLOCK", 1)
    m = exchanger()
    m.recycled = pyo.Var(m.z, initialize=0.0)
    m.recycle = pyo.Constraint(m.z, rule=lambda m, z: m.recycled[z] == 0.2 * m.q[z, 1])
    for z in m.z:
        m.solid[z, 0].set_value(m.q[z, 0] == m.recycled[z])
    sizes, factorise = [], triangular.splu
    monkeypatch.setattr(
        triangular, "splu", lambda matrix, **how: sizes.append(matrix.shape[0]) or factorise(matrix, **how)
    )
    whole = embedded.solve(m, load_solutions=False)
    largest, sizes[:] = max(sizes), []
    m.tears = pyo.Suffix()
    m.tears.update((each, 1) for each in (*m.recycle.values(), *m.recycled.values()))
    torn = embedded.solve(m)
    assert (torn.solver.linear_solver, iterations(torn)) == ("bordered", iterations(whole))
    assert m.time.value == approx(whole.solution(0).variable[whole._smap.byObject[id(m.time)]]["Value"])
    assert max(sizes) < largest / 4


def test_many_degrees_of_freedom_go_to_mumps(embedded):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(range(600)), pyo.Var(range(600))
    m.rows = pyo.Constraint(range(600), rule=lambda m, i: m.x[i] + m.y[i] == i)
    m.objective = pyo.Objective(expr=sum(m.x[i] ** 2 + m.y[i] ** 2 for i in range(600)))
    assert embedded.solve(m).solver.linear_solver == "mumps"
    assert m.x[500].value == approx(250)
