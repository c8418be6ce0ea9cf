"""Roll damping that grows with the roll, and its linear equivalent in a sea."""

from collections.abc import Mapping
from typing import Any

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.errors import warn
from diffsea.hull.damping import DecayDamping
from diffsea.hydro import ikeda
from diffsea.numerics import safe
from diffsea.numerics.roots import find_root

RAO_AMPLITUDE_DEG = 10.0


class RollLaw(eqx.Module):
    """The viscous share of critical damping at one speed, against the amplitude of roll."""

    linear: Array
    slope: Array  # per radian
    keels: Array
    centre: Array  # the keels' growth depends on the height of the roll axis

    def regular(self, amplitude: ArrayLike) -> Array:
        """The ratio that takes the same energy from a cycle at the natural frequency."""
        keels = self.keels * ikeda.keel_growth(amplitude, self.centre)
        return self.linear + self.slope * amplitude + keels

    def gaussian(self, std: Array) -> Array:
        """The ratio that takes the same mean power: E[ζ(a) a²] / E[a²], for Rayleigh amplitudes.

        For a moment B₂ φ̇|φ̇| this is √(8/π) B₂ σ(φ̇). `std` is σ(φ̇)/ωn.
        """
        nodes, weights = np.polynomial.legendre.leggauss(24)
        r = 3.5 * (nodes + 1)
        weights = weights * r**3 * np.exp(-(r**2) / 2)
        return self.regular(std * r) @ (weights / weights.sum())


class RollLines(eqx.Module):
    """What it takes to add roll damping to spectral lines, without solving them again."""

    compliance: Complex[Array, " lines"]  # iωe times critical damping, over the roll impedance
    follow: Complex[Array, "2 lines"]  # sway and yaw for unit roll

    def damped(self, raos: Complex[Array, "6 lines"], extra: Array) -> Complex[Array, "6 lines"]:
        """The RAOs with an `extra` share of critical damping."""
        roll = raos[3] / (1 + extra * self.compliance)
        sway, yaw = raos[1::4] + self.follow * (roll - raos[3])[None]
        return jnp.stack([raos[0], sway, raos[2], roll, raos[4], yaw])


def ikeda_law(p: ikeda.Particulars, unit: Array) -> RollLaw:
    """`unit` is the share of critical damping that B̂ = 1 would be."""
    linear = ikeda.friction(p) + ikeda.lift(p)
    return RollLaw(
        unit * linear, unit * ikeda.eddy(p), unit * ikeda.bilge_keels(p), p.held("centre")
    )


def decay_law(test: DecayDamping, waves: Array, unit: Array) -> RollLaw:
    """`waves` is the strip theory's share of the decay, and `unit` its critical damping in ours."""
    linear = test.linear
    if test.includes_waves:
        linear = ikeda.level_off(linear - waves, 2e-4, 1e3, 2e-4)
    zero = jnp.zeros_like(linear)
    return RollLaw(unit * linear, unit * 4 / (3 * np.pi) * test.quadratic, zero, zero)


def equivalent_ratio(
    law: RollLaw, compliance: Complex[Array, " lines"], variance: Float[Array, " lines"]
) -> Array:
    """The damping ratio that agrees with the roll that it allows.

    `variance` is each line's share of σ²(φ̇)/ωn², with the damping of a vanishing amplitude.
    """

    def allowed(extra: ArrayLike) -> Array:
        return safe.sqrt(jnp.sum(variance / safe.abs2(1 + extra * compliance)))

    least = law.regular(0.0)
    std = find_root(lambda s: s - allowed(law.gaussian(s) - least), -1e-3, allowed(0.0) + 1.0)
    return law.gaussian(std)


def warn_of_range(figures: Mapping[str, Any]) -> None:
    """Warn of a vessel's `damping_figures`, which may be arrays over several conditions."""
    if "waves" in figures and np.any(figures["waves"] > figures["linear"]):
        warn(
            f"The decay test's linear damping, {np.max(figures['linear']):.3g} of critical, is "
            f"less than the wave damping alone, {np.max(figures['waves']):.3g}, which is used "
            "instead. If the coefficient is only the viscous part, set includes_waves to false."
        )
    outside = []
    for name, (label, low, high) in ikeda.RANGES.items():
        if name not in figures or ("keel" in name and not np.any(figures["keel_height"])):
            continue
        values = np.ravel(figures[name])
        worst = values[np.argmax(abs(values - (low + high) / 2))]
        if not low - 1e-6 <= worst <= high + 1e-6:
            outside.append(f"{label} is {worst:.3g} (valid from {low:g} to {high:g})")
    if "block" in figures and 0.83 < np.max(figures["block"]) <= ikeda.RANGES["block"][2]:
        outside.append(f"the block coefficient is {np.max(figures['block']):.3g} (eddies: to 0.83)")
    if outside:
        warn(
            f"Ikeda's roll damping is outside its range: {'; '.join(outside)}. The formulas level "
            "off there, so treat roll as rough, or give the coefficients of a decay test."
        )
