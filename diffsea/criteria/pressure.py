"""The pressure of slams on the bottom."""

from typing import ClassVar

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.criteria.along import AtStation
from diffsea.criteria.base import Number
from diffsea.errors import InputError
from diffsea.impact import slam_pressure
from diffsea.impact.entry import hull_entry
from diffsea.impact.section_pressure import pressure_coefficient
from diffsea.motions.motions import Motions
from diffsea.motions.vessel import Vessel
from diffsea.numerics.constants import HOUR

_FLOOR = (
    "the bottom is flatter than least_deadrise_deg, which sets the pressure, so it is an upper "
    "bound; for plating give a panel_width, or give a measured coefficient"
)


class SlamPressure(AtStation):
    """The most probable largest slam pressure on the bottom at `x` (m) in `duration` (s), in kPa.

    It is ρk m₂ ln(1 + N) for N re-entries, where m₂ is the variance of the relative velocity. Given
    a `probability`, it is the pressure exceeded with that probability in the duration.

    `coefficient` is k in p = ½ρkV². By default it comes from the section by Wagner's theory,
    averaged as the keel sinks by the fraction `draft_share` of the local draft: the plain mean at
    `order` 1, and nearer the greatest value at a higher order. A bottom flatter than
    `least_deadrise_deg` counts as having that deadrise. Where that governs it warns, and the result
    is an upper bound. With a `panel_width` (m, across the ship) the result is the mean pressure on
    a plate panel, which is what scantlings need, and not the peak.

    `along=(from, to)` in place of `x` gives the worst station between those.
    """

    kind: ClassVar[str] = "slam_pressure"
    unit = "kPa"
    duration: Number = 3 * HOUR
    probability: Number | None = None
    coefficient: Number | None = None
    draft_share: Number = 0.1
    order: Number = 1.0
    least_deadrise_deg: Number = 3.0
    panel_width: Number | None = None

    def __check_init__(self) -> None:
        if self.panel_width is not None and self.coefficient is not None:
            raise InputError("panel_width finds the coefficient. Give one of the two.")

    def _coefficient(self, vessel: Vessel, floor: float = 1.0) -> ArrayLike:
        if self.coefficient is not None:
            return self.coefficient
        ship = vessel.with_hull("slam_pressure without a coefficient").ship
        draft = vessel.local_draft(self.x)
        least = floor * self.least_deadrise_deg * np.pi / 180
        # A keel at or above the water still has a bottom.
        depth = jnp.maximum(draft, 0.1 * (draft + vessel.freeboard(self.x)) + 1e-6)
        return pressure_coefficient(
            hull_entry(ship.hull, self.x, least_deadrise=least),
            immersion=self.draft_share * depth,
            order=self.order,
            panel_width=self.panel_width,
        )

    def _log_at(self, motions: Motions) -> Array:
        return slam_pressure.log_design_pressure(
            motions.relative_motion(self.x),
            coefficient=self._coefficient(motions.vessel),
            draft=motions.vessel.local_draft(self.x),
            duration=self.duration,
            probability=self.probability,
            rho=motions.vessel.rho,
        ) - np.log(1000.0)

    def cautions(self, motions: Motions) -> dict[str, Array]:
        dry = "the keel is already out of the water in a calm sea; check x and the draft"
        # The floor governs if halving it would raise the pressure by a quarter.
        worst = self._at_worst(motions)
        own, flatter = (worst._coefficient(motions.vessel, floor) for floor in (1.0, 0.5))
        return {
            dry: motions.vessel.local_draft(worst.x) < 0,
            _FLOOR: jnp.greater(flatter, 1.25 * own),
        }
