"""A plain solve after the duty has moved, with no new mesh."""

from math import log, pi

import pytest
import unit_moves
from pytest import approx
from scipy.integrate import quad

DAY = 86_400


@pytest.fixture(scope="module")
def lumped(flowsheet):
    m = flowsheet("size_lead_ldf", {"solutes.Pb.axial_dispersion": "0 m^2/s"}, height=3, diameter=1.2)
    m.fs.bed.initialize()
    return m


def constant_pattern(flow, feed, height):
    """The service time and the mean outlet of that bed in plug flow, from its constant pattern."""
    separation, last = 1 / (1 + 252.2 * feed), 1e-4 / feed

    def when(x):
        return ((separation * log(x) - log(1 - x)) / (1 - separation) - 1) / 5.692e-4

    held = 0.38 + 480 * 0.1072 * (1 - separation) / feed
    lasts = pi / 4 * 1.2**2 * height * held / flow + when(last)
    return lasts, feed * quad(lambda x: when(last) - when(x), 0, last)[0] / lasts


@pytest.mark.parametrize(
    ("flow", "feed", "height"),
    [
        (3, 1, 1),
        (1, 3, 1),
        pytest.param(3, 1 / 3, 1 / 3, marks=pytest.mark.slow),
    ],
)
def test_a_thin_front_follows_a_factor_of_three(lumped, solve, flow, feed, height):
    m, flow, feed, height = lumped.clone(), flow * 100 / DAY, feed * 0.026, height * 3
    bed = m.fs.bed
    bed.control_volume.properties_in[0].fix_stream(flow, {"Pb": feed, "NaCl": 0.5}, pressure=5e5)
    bed.height.fix(height)
    solve(m)
    lasts, mean = constant_pattern(flow, feed, height)
    assert bed.layout.value == lumped.fs.bed.layout.value
    assert bed.service_time.value == approx(lasts, rel=1e-3)
    assert bed.outlet.flow_mass_comp[0, "Pb"].value / flow == approx(mean, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10_000, 10_000 + len(unit_moves.BUNDLED)))
def test_every_particle_model_follows_a_random_move(seed):
    found = unit_moves.move(seed)
    assert unit_moves.passed(found), found
