import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import fsolve

from sorbed.models.isotherms.contract import ISOTHERMS
from sorbed.models.isotherms.smoothing import Scale
from sorbed.models.mixtures.contract import MIXTURES
from sorbed.models.numerics import Quadrature

Langmuir, Freundlich, Toth = (ISOTHERMS[name] for name in ("langmuir", "freundlich", "toth"))
IdealSolution = MIXTURES["iast"]
isotherms = st.one_of(
    st.builds(Langmuir, st.floats(0.5, 2), st.floats(0.1, 30)),
    st.builds(Freundlich, st.floats(0.3, 2), st.floats(1, 4), st.just(1.0)),
    st.builds(ISOTHERMS["sips"], st.floats(0.5, 2), st.floats(0.1, 10), st.floats(0.8, 3)),
    st.builds(Toth, st.floats(0.5, 2), st.floats(0.1, 30), st.floats(0.4, 1.2)),
    st.builds(ISOTHERMS["redlich-peterson"], st.floats(0.5, 2), st.floats(0.1, 30), st.floats(0.5, 1)),
    st.builds(ISOTHERMS["dual-langmuir"], st.floats(0.1, 1), st.floats(3, 100), st.floats(0.5, 2), st.floats(0.1, 1)),
)


def on_the_surface(mixture, s, smoothing=0.16):
    """Concentrations and loadings in SI, for a feed of 1."""
    scales = [Scale(each, 1.0, 5e-4, smoothing) for each in mixture.isotherms]
    point, extra = mixture.surface(scales), np.zeros(mixture.extra_unknowns)
    if len(extra):
        extra = fsolve(lambda x: point([*s, *x]).residuals, extra, full_output=True)[0]
    c, q, residuals = point([*s, *extra])
    assert np.abs(residuals).max(initial=0) < 1e-8
    return np.array(c), np.array(q) * [each.loading for each in scales]


@settings(max_examples=50)
@given(st.lists(st.tuples(st.floats(0.01, 1000), st.floats(0.001, 2)), min_size=2, max_size=4))
def test_competing_langmuir_solutes_share_the_sites(drawn):
    solutes = [Langmuir(q_max=1 + 1 / b, b=b) for b, _ in drawn]
    c, q = on_the_surface(MIXTURES["langmuir"](solutes), [s for _, s in drawn])
    bids = c * [b for b, _ in drawn]
    assert q == approx(np.array([each.q_max for each in solutes]) * bids / (1 + bids.sum()))


def test_freundlich_solutes_of_one_exponent_behave_as_one_solute():
    """Ideal solution theory then has a closed form: each solute counts as c times its strength."""
    pair, c = IdealSolution([Freundlich(2.0, 2.0, 1.0), Freundlich(3.0, 2.0, 1.0)], [1.0, 1.0]), [1.0, 4 / 3]
    assert pair.loadings(c) == approx([1.0, 3.0])  # strengths k² c are 4 and 12, and together load √16
    assert pair.concentrations([1.0, 3.0]) == approx(c)
    assert on_the_surface(pair, [0.5, 1.0])[0] == approx(c, rel=1e-6)


@pytest.mark.parametrize("second", [Langmuir(4.0, 0.5), Toth(4.0, 0.5, 1.0)], ids=["closed form", "quadrature"])
def test_langmuir_solutes_of_one_molar_capacity_compete_as_langmuir_says(second):
    pair = IdealSolution([Langmuir(2.0, 3.0), second], [0.1, 0.2])
    assert pair.loadings([1.0, 2.0]) == approx([2 * 3 / 5, 4 * 1 / 5], rel=1e-4)
    c, q = on_the_surface(pair, [0.7, 0.4])
    assert q == approx([2 * 3, 4 * 0.5] * c / (1 + c @ [3, 0.5]), rel=2e-4)


@settings(max_examples=40)
@given(st.lists(st.tuples(isotherms, st.floats(0.08, 0.15), st.floats(0.02, 0.6)), min_size=2, max_size=3))
def test_the_constraints_of_any_mixture_hold_its_equilibrium(drawn):
    solutes, masses, s = zip(*drawn, strict=True)
    mixture = IdealSolution(solutes, masses)
    c, q = on_the_surface(mixture, s)
    assert mixture.loadings(c) == approx(q, rel=3e-3)


def test_a_solute_that_is_absent_does_not_compete():
    weak, strong = Freundlich(1e-3, 1.3, 1.0), Freundlich(10.0, 4.0, 1.0)
    c, q = on_the_surface(IdealSolution([weak, strong], [0.1, 0.1]), [0.05, 0.0], smoothing=1.0)
    assert q == approx([weak.loading(c[0]), 0.0], rel=3e-3)


def test_an_equilibrium_without_a_closed_form_is_never_frozen():
    m = pyo.ConcreteModel()
    m.k = pyo.Var(initialize=2.0)
    with pytest.raises(TypeError, match="no closed form"):
        IdealSolution([Freundlich(m.k, 2.0, 1.0), Langmuir(1.0, 1.0)], [1.0, 1.0]).loadings([1.0, 1.0])


def test_a_weak_solute_among_strong_ones_has_its_spreading_pressure_where_its_isotherm_bends():
    """Alone it would need a million times its feed to match the others."""
    weak = ISOTHERMS["redlich-peterson"](1.0, 80.0, 0.84)
    rule = Quadrature.up_to(1e6, weak.loading, weak.table, 1.0)
    for c in (1.0, 1e3, 1e6):
        exact = quad(lambda x: weak.loading(np.exp(x)), -40, np.log(c))[0]
        assert rule(weak.loading, c) == approx(exact, rel=5e-4)
