"""Roll damping that grows with the roll, and its linear equivalent in a sea."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.errors import Caution
from diffsea.hull.fittings.damping import DecayDamping
from diffsea.motions import ikeda
from diffsea.motions.fittings import gaussian_share
from diffsea.numerics import safe, sharding
from diffsea.numerics.roots import find_root

RAO_AMPLITUDE_DEG = 10.0


class RollLaw(eqx.Module):
    """The viscous fraction of critical damping at one speed, against the amplitude of roll."""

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


class Fins(NamedTuple):
    """Fins whose angle is limited, along the first axis."""

    effect: Complex[Array, "fins 3 *components"]  # minus the sway, roll and yaw of unit roll's lift
    demand: Float[Array, "fins *components"]  # the square of its angle over the limit


class Equivalent(NamedTuple):
    """The linear ship that stands for the real one in a sea."""

    ratio: Array | None  # the viscous roll damping, as a fraction of critical
    shares: Float[Array, " fins"] | None = None  # of their gains, that limited fins keep


class RollCompliance(eqx.Module):
    """What it takes to add roll damping to a sea's components, without solving them again."""

    compliance: Complex[Array, " components"]  # iωe times critical damping, over the roll impedance
    follow: Complex[Array, "2 components"]  # sway and yaw for unit roll
    fins: Fins | None = None  # they are held still in the components

    def change(self, extra: Array, shares: Array | None) -> Complex[Array, "3 components"]:
        """Both change only the roll's column of Z, so Sherman and Morrison's formula serves."""
        viscous = extra * self.compliance
        found = jnp.stack([self.follow[0] * viscous, viscous, self.follow[1] * viscous])
        if self.fins is None or shares is None:
            return found
        return found + jnp.tensordot(shares, self.fins.effect, 1)

    def damped(
        self, raos: Complex[Array, "6 components"], extra: Array, shares: Array | None
    ) -> Complex[Array, "6 components"]:
        """The RAOs with an `extra` fraction of critical damping, and the fins at these `shares`."""
        change = self.change(extra, shares)
        roll = raos[3] / (1 + change[1])
        sway, yaw = raos[1::4] - change[::2] * roll[None]
        return jnp.stack([raos[0], sway, raos[2], roll, raos[4], yaw])


def ikeda_law(p: ikeda.Particulars, unit: Array) -> RollLaw:
    """`unit` is the fraction of critical damping that B̂ = 1 would be."""
    linear = ikeda.friction(p) + ikeda.lift(p)
    return RollLaw(
        unit * linear, unit * ikeda.eddy(p), unit * ikeda.bilge_keels(p), p.held("centre")
    )


def decay_law(test: DecayDamping, solved: Array, unit: Array, lift: Array, speed: Array) -> RollLaw:
    """`solved` is the solver's part of each decay, and `unit` its critical damping in ours.

    `lift` is the hull's, as a fraction of our critical damping for each unit of speed.
    """
    linear, quadratic = test.linear - test.includes_waves * solved, test.quadratic
    if test.speed is not None:
        speeds, lift = test.speed.ravel(), lift / unit
        linear = jnp.interp(speed, speeds, linear.ravel() - lift * speeds) + lift * speed
        quadratic = jnp.interp(speed, speeds, quadratic.ravel())
    if test.includes_waves or test.speed is not None:
        linear = ikeda.level_off(linear, 2e-4, 1e3, 2e-4)
    zero = jnp.zeros_like(linear)
    return RollLaw(unit * linear, unit * 4 / (3 * np.pi) * quadratic, zero, zero)


class Rolling(NamedTuple):
    """Roll in one sea, with the damping of a vanishing amplitude. Its size is σ(φ̇)/ωn."""

    law: RollLaw
    roll: RollCompliance
    angle: Float[Array, " components"]  # each one's part of the roll's variance
    variance: Float[Array, " components"]  # and of its size's square

    def at(self, size: Array) -> tuple[Equivalent, Array]:
        """The linear ship for a roll of this size, and the size that it then has."""
        ratio, fins = self.law.gaussian(size), self.roll.fins
        extra = ratio - self.law.regular(0.0)

        def left(shares: Array | None) -> Array:
            return 1 / safe.abs2(1 + self.roll.change(extra, shares)[1])

        shares = None
        if fins is not None:

            def again(_: Array, shares: Array) -> Array:
                # The demand's ratio to the size hardly depends on the shares, so few turns do.
                weights = left(shares)
                demand = safe.divide(fins.demand @ (self.angle * weights), self.variance @ weights)
                return gaussian_share(size**2 * demand)

            whole = sharding.varying(jnp.ones(len(fins.demand), size.dtype), lambda: (size, self))
            shares = jax.lax.fori_loop(0, 6, again, whole)
        return Equivalent(ratio, shares), safe.sqrt(self.variance @ left(shares))

    def equivalent(self) -> Equivalent:
        """The linear ship that agrees with the roll that it allows."""
        most = safe.sqrt(self.variance.sum())
        highest = most * (1 if self.roll.fins is None else 10) + 1.0  # fins can add to the roll
        size = find_root(lambda s: s - self.at(s)[1], -1e-3, highest, start=most / 2, slope=2.0)
        return self.at(size.value)[0]


def out_of_range(ratios: Mapping[str, Any]) -> Iterator[Caution]:
    """Warnings of Ikeda's ratios or a decay test, which may be arrays over several conditions."""
    if "waves" in ratios and np.any(ratios["waves"] > ratios["linear"]):
        yield Caution(
            f"The decay test's linear damping, {np.max(ratios['linear']):.3g} of critical, is "
            f"less than the wave damping alone, {np.max(ratios['waves']):.3g}, which is used "
            "instead. If the coefficient is only the viscous part, set includes_waves to false.",
            topic="decay test",
        )
    outside = []
    for name, (label, low, high) in ikeda.RANGES.items():
        if name not in ratios or ("keel" in name and not np.any(ratios["keel_height"])):
            continue
        values = np.ravel(ratios[name])
        worst = values[np.argmax(abs(values - (low + high) / 2))]
        if not low - 1e-6 <= worst <= high + 1e-6:
            outside.append(f"{label} is {worst:.3g} (valid from {low:g} to {high:g})")
    if "block" in ratios and 0.83 < np.max(ratios["block"]) <= ikeda.RANGES["block"][2]:
        outside.append(f"the block coefficient is {np.max(ratios['block']):.3g} (eddies: to 0.83)")
    if outside:
        yield Caution(
            f"Ikeda's roll damping is outside its range: {'; '.join(outside)}. The formulas level "
            "off there, so treat roll as rough, or give the coefficients of a decay test.",
            topic="Ikeda",
        )
