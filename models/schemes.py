"""Where a discretisation wants a bed's equations, and which of Pyomo's own discretisations can solve them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.dae import ContinuousSet

from sorbed.common.errors import InputError

RADAU, LEGENDRE, BACKWARD = "LAGRANGE-RADAU", "LAGRANGE-LEGENDRE", "BACKWARD Difference"  # as Pyomo records them
_CALLS = {
    RADAU: 'dae.collocation with scheme="LAGRANGE-RADAU"',
    LEGENDRE: 'dae.collocation with scheme="LAGRANGE-LEGENDRE"',
    BACKWARD: 'dae.finite_difference with scheme="BACKWARD"',
}


@dataclass(frozen=True)
class Scheme:
    sloped: Collection[float]  # the points along the bed at which it gives a derivative, ...
    particles: Collection[float]  # ... those that have a particle, ...
    joints: Collection[float]  # ... and those to which it carries the element before, even at the start
    shells: Mapping[float, float]  # each radius beyond the centre, and its share of the volume
    surface_is_joint: bool = False
    smoothing: float = 1.0  # multiplies the widths by which isotherms are rounded off

    @property
    def to_centre(self) -> list[float]:
        """The weights that give the centre's value from those of the shells."""
        return _weights(list(self.shells), np.eye(len(self.shells))[0])


def stock_scheme(t: Any, z: Any, r: Any, *, dispersed: bool) -> Scheme | None:
    """What Pyomo's transformations have made of the three sets, or None while one is left."""
    radial = r.ctype is ContinuousSet
    _require(t, [RADAU, BACKWARD], "uptake is stiff, and only an implicit step that ends on a point damps it")
    if dispersed:
        _require(z, [LEGENDRE], "dispersion acts upstream too, and a one-sided scheme is unstable for it")
    _require(z, [LEGENDRE, RADAU, BACKWARD], "each point takes its liquid from upstream")
    if radial:
        _require(r, [RADAU, LEGENDRE], "differences give no stable flux at the particle's centre and surface")
        if _info(r).get("nfe", 1) > 1:
            raise InputError(f"{r.name} takes nfe=1, as Pyomo does not carry a flux between elements. Raise ncp.")
    if not all("scheme" in _info(axis) for axis in (t, z, r)[: 2 + radial]):
        return None
    joints = set(z.get_finite_elements()[1:]) if _info(z)["scheme"] == LEGENDRE else set()
    radii = [each for each in r if each]
    shares = _weights(radii, 3 / (2 * np.arange(len(radii)) + 3))  # the means of (radius / R)^2k over a sphere
    return Scheme(
        sloped=set(z) - joints - {0},
        particles=set(z),
        joints=joints,
        shells=dict(zip(radii, shares, strict=True)),
        surface_is_joint=radial and _info(r)["scheme"] == LEGENDRE,
    )


def _require(axis: Any, workable: Sequence[str], reason: str) -> None:
    info = _info(axis)
    if (scheme := info.get("scheme", workable[0])) not in workable:
        raise InputError(
            f"{scheme} cannot solve a bed along {axis.name}: {reason}. "
            f"Build the model again, and use {' or '.join(_CALLS[each] for each in workable)} there."
        )
    if "ncp" in info and len(axis.get_finite_elements()) != info["nfe"] + 1:
        raise InputError(
            f"Pyomo takes the points added to {axis.name} as edges only if it has to add more. "
            f"Build the model again, and ask for nfe={info['nfe'] + 1} or more."
        )


def _info(axis: Any) -> dict[str, Any]:
    return axis.get_discretization_info()  # type: ignore[no-any-return]


def _weights(nodes: Sequence[float], of_powers: Any) -> list[float]:
    """Of the values at `nodes`, in the linear measure of their polynomial that gives `of_powers` for 1, x, x², ..."""
    return np.linalg.solve(np.vander(nodes, increasing=True).T, of_powers).tolist()  # type: ignore[no-any-return]
