"""The domain of one bed: time, position along the bed and position inside a particle."""

from collections.abc import Callable
from enum import Enum
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.dae import DerivativeVar

from sorbed.common.errors import InputError
from sorbed.models.schemes import Scheme, stock_scheme


class Carrier(Enum):
    """What carries a quantity along the bed, which tells the side that an element takes it from."""

    LIQUID = "liquid"
    SOLID = "solid"
    DISPERSION = "dispersion"


class Grid(ScalarBlock):
    """Continuous sets `t` and `z`, and `r`, the squared share of the particle's radius. `age` is counted in runs.

    Equations are indexed by `times` and `points`. Where they hold is up to the discretisation, so a rule gives none
    until there is a `scheme`.
    """

    def __init__(self, t: Any, z: Any, r: Any, guess: Callable[["Grid"], None] | None = None) -> None:
        """A particle with no radius has a plain set for `r`. `guess` is called once Pyomo has discretised all."""
        super().__init__(concrete=True)
        hold(self, t=t, z=z, r=r)
        hold(self, times=t, points=z)
        self.age = pyo.Expression(t, rule=_time_itself)
        self.dispersed, self._guess = False, guess
        self.own_scheme: Scheme | None = None  # of Sorbed's mesh
        self._stock_scheme: Scheme | None = None
        self.discretised = pyo.Var()
        self.discretised.fix(0)
        self.discretise_first = pyo.Constraint(expr=self.discretised >= 1)  # so that no solver takes the bare blocks

    @property
    def scheme(self) -> Scheme | None:
        if not self.own_scheme and not self._stock_scheme:
            self._stock_scheme = stock_scheme(self.t, self.z, self.r, dispersed=self.dispersed)
            if self._stock_scheme:
                self.discretise_first.deactivate()
                if self._guess:
                    self._guess(self)
        return self.own_scheme or self._stock_scheme

    def has_slope(self, t: float, z: float) -> bool:
        return bool(t and (scheme := self.scheme) and z in scheme.sloped)

    def has_particle(self, t: float, z: float) -> bool:
        return bool(t and (scheme := self.scheme) and z in scheme.particles)

    def needs_start(self, z: float) -> bool:
        """Whether a quantity with a slope takes an initial value there, and not that of the element before."""
        return bool((scheme := self.scheme) and z not in scheme.joints)


class Derivative(DerivativeVar):
    """Per run at a fixed place, or per height of bed, however the points are labelled and wherever they travel."""

    def __init__(self, state: pyo.Var, grid: Grid, wrt: Any, carrier: Carrier = Carrier.LIQUID) -> None:
        super().__init__(state, wrt=wrt, initialize=0.0)
        self.grid, self.carrier = grid, carrier
        grid.dispersed |= carrier is Carrier.DISPERSION

    def set_derivative_expression(self, expr: Any) -> None:
        """Pyomo's transformations call this."""
        if self.grid.own_scheme:
            raise InputError(
                'The grid of a Mesh takes collocate() or the transformation "sorbed.collocation". '
                "For Pyomo's own transformations, start from sorbed.blocks.column_model."
            )
        super().set_derivative_expression(expr)


def hold(block: Any, **components: Any) -> None:
    """Make each a part of `block`, or only an attribute if another block has it already."""
    for name, component in components.items():
        if component.parent_block() is None:
            block.__dict__.pop(name, None)
            block.add_component(name, component)
        else:
            object.__setattr__(block, name, component)


def _time_itself(_: Any, t: float) -> float:
    return t
