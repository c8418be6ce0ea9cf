"""Strip theory's coefficients and forces."""

from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.motions.equations import Radiation
from diffsea.motions.flow import Flow
from diffsea.numerics import safe
from diffsea.numerics.quadrature import beyond
from diffsea.numerics.replace import copied
from diffsea.numerics.spline import spline_weights
from diffsea.numerics.trig import cis, direction_cosines
from diffsea.solvers.strip import assembly
from diffsea.solvers.strip.strips import Loads, Strips, wave_loads
from diffsea.waves.dispersion import wave_number
from diffsea.waves.encounter import encounter_frequency


class _Part(NamedTuple):
    """The nodes of the ship or of its forward part, and where the flow leaves it."""

    x: Array
    transom: Array
    stern: Array


class StripFlow(Flow):
    strips: Strips
    theory: str = eqx.field(static=True)
    load_frequencies: int = eqx.field(static=True)

    def _on_stations(self, source: np.ndarray) -> "StripFlow | None":
        transom = np.asarray(self.strips.transom)[source] * np.diff(source, prepend=-1)
        return copied(self, strips=self.strips.picked(source, transom))

    def loads(self, omega: Array, speed: Array, heading: Array, band: Array | None = None) -> Loads:
        """Each station's `wave_loads`. They have no resonance, so over a band a spline does."""
        if band is not None:
            knots, (low, high) = self.load_frequencies, jnp.sqrt(band)
            nodes = (low + (high - low) * np.linspace(0, 1, knots)) ** 2
            weights = spline_weights(safe.divide(jnp.sqrt(omega) - low, high - low), knots)
            return Loads(*(jnp.tensordot(weights, a, 1) for a in self.loads(nodes, speed, heading)))
        encounter = encounter_frequency(omega, speed, heading, self.strips.g)
        flow_omega = encounter if self.theory == "stf" else omega
        return wave_loads(self.strips, omega, flow_omega, speed, direction_cosines(heading)[1])

    def _radiation(self, part: _Part, added_mass: Array, omega_e: Array, speed: Array) -> Radiation:
        factors = assembly.sum_added_mass(*part, added_mass)
        return assembly.radiation(self.strips.at(factors, omega_e, speed), omega_e, speed)

    @property
    def _whole(self) -> _Part:
        return _Part(self.strips.x, self.strips.transom, self.strips.transom_x)

    def _wave(self, omega: Array, speed: Array, heading: Array) -> tuple[Array, Array]:
        """The wave number along the ship, and the encounter frequency."""
        kappa = wave_number(omega, self.strips.g) * direction_cosines(heading)[0]
        return kappa, omega - kappa * speed

    def radiation(self, omega_e: Float[Array, " n"], speed: Array) -> Radiation:
        return self._radiation(self._whole, self.strips.added_mass, omega_e, speed)

    def excitation(self, omega: Array, speed: Array, heading: Array, band: Array | None) -> Array:
        loads = self.loads(omega, speed, heading, band)
        return _excitation(*self._whole, loads, *self._wave(omega, speed, heading), speed)

    def forward_of(
        self, cut: Array, omega: Array, speed: Array, heading: Array, band: Array | None
    ) -> tuple[Array, Array]:
        # The forward part is a ship of its own with the cut as its transom, so the same sums serve.
        (x, transom, stern), (kappa, omega_e) = self._whole, self._wave(omega, speed, heading)
        at_cut = np.eye(1, x.size)[0] * (cut <= x[-1])
        part = _Part(
            jnp.maximum(x, cut), jnp.where(cut > stern, at_cut, transom), jnp.maximum(stern, cut)
        )
        loads = Loads(*(beyond(cut, x, a) for a in self.loads(omega, speed, heading, band)))
        added_mass = beyond(cut, x, self.strips.added_mass.swapaxes(1, 2)).swapaxes(1, 2)
        force = _excitation(*part, loads, kappa, omega_e, speed)
        # They close the part with a face at the cut, on which no water presses.
        face = ((cut > x[0]) & (cut <= x[-1])) * loads.pressure[:, 1, 0] * cis(-kappa * cut)
        vertical = jnp.stack([force[:, 2], force[:, 4] - face], axis=1)
        return vertical, self._radiation(part, added_mass, omega_e, speed).vertical

    def section_added_mass(self) -> Float[Array, " stations"]:
        return self.strips.spread * self.strips.added_mass[-1, :, 1].real

    def section_damping(self, omega_e: Array, speed: Array) -> Float[Array, "n stations"]:
        return -self.strips.at(self.strips.added_mass[..., 1], omega_e, speed).imag


_excitation = jax.vmap(assembly.excitation, (None, None, None, 0, 0, 0, None))
