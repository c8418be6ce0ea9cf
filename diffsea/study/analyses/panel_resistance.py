"""A design's calm-water resistance, with the change in its waves from the parent's by panels."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Array, Float

from diffsea.hull.loading.ship import Ship
from diffsea.numerics import checks, stages
from diffsea.numerics.replace import copied
from diffsea.powering.calm import CalmWater, resistance
from diffsea.powering.wave_making import (
    FROUDES,
    PANELS,
    STERN,
    froude_and_force,
    warn_of_range,
    without_waves,
)
from diffsea.solvers.steady.far_waves import Energies, Tangent, tangent_at, wave_making
from diffsea.solvers.steady.mesh import hull_nodes
from diffsea.study import build
from diffsea.study.inputs import Inputs

NAME = "panel_resistance"
# Both weights and a second speed are held, so that a search cannot tune a hump.
STERNS, _SECOND = (STERN, 1.0), 0.1

BySpeed = Float[Array, " speeds"]


class Calm(NamedTuple):
    """One design at the study's highest speed, and at a second."""

    speeds: BySpeed
    froudes: BySpeed
    force: Array  # ρgL³
    total: BySpeed  # by the study's own method
    rest: BySpeed  # of that, all but the waves


@stages.stage("the resistance at two speeds", light=True)
def _calm(ship: Ship, method: CalmWater, top: Array) -> Calm:
    slow = (1 - _SECOND) * froude_and_force(ship, top)[0] < FROUDES[0]
    speeds = top * jnp.stack([1.0, jnp.where(slow, 1 + _SECOND, 1 - _SECOND)])
    found = resistance(ship, speed=speeds, **vars(method))
    return Calm(speeds, *froude_and_force(ship, speeds), found.total, without_waves(found))


def measured(inputs: Inputs) -> tuple[Array, Calm]:
    """The hull's nodes, and all else that its resistance needs."""
    ship = inputs.ship()._measured().at_its_draft()
    calm = _calm(ship, build.powering(inputs.keys).calm_water, inputs.top_speed)
    return hull_nodes(ship, along=PANELS), calm


def at_top_speed(inputs: Inputs, parent: Inputs) -> Array:
    """The total resistance, in N."""
    if inputs is parent:
        return measured(parent)[1].total[0]
    panels = PanelResistance.of(parent)
    warn_of_range(inputs.ship(), inputs.top_speed)
    return panels.parent.total[0] * panels.ratios(inputs)[0, 0]


class PanelResistance(eqx.Module):
    """The parent's level. If it has a `tangent`, that stands in for the panels."""

    parent: Calm
    waves: Energies
    tangent: Tangent | None = None

    @classmethod
    def of(cls, parent: Inputs) -> "PanelResistance":
        nodes, calm = measured(parent)
        return cls(calm, wave_making(nodes, calm.froudes, checks.real(STERNS)))

    def near(self, inputs: Inputs) -> "PanelResistance":
        """A cheap one, which has the panels' values and gradients at this design."""
        nodes, calm = measured(inputs)
        return copied(self, tangent=tangent_at(nodes, calm.froudes, checks.real(STERNS)))

    def ratios(self, inputs: Inputs) -> Energies:
        """The total resistance over the parent's."""
        nodes, calm = measured(inputs)
        if self.tangent is None:
            return self._ratios(calm, wave_making(nodes, calm.froudes, checks.real(STERNS)))
        return self._ratios(calm, _near(self.tangent, nodes, calm.froudes))

    @stages.stage("the resistance by panels", light=True)
    def _ratios(self, calm: Calm, waves: Energies) -> Energies:
        old = self.parent
        change = (calm.rest - old.rest)[:, None] + calm.force * waves - old.force * self.waves
        return 1 + change / old.total[:, None]


_near = stages.stage("the change in the ship's own waves")(Tangent.near)
