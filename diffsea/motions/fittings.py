"""What foils and a tank add to Z and F in Z η = F, per unit of the ship's mass.

For a foil with the normal n at r from the centre of gravity, and r′ half a chord abaft that,
V = (n, r × n), W = (n, r′ × n) and E = (0, 0, 0, 0, −n_z, n_y). With its lift slope b over U², its
added mass m and its controller K, it adds V ⊗ [(m s² + b U s) W − b U² (E + K)] to Z, and
V (b U + iω m) v to F, for the wave's velocity v along n. That is chapter 5 of PDSTRIP's manual.
"""

from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import erf
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.hull.fittings.foils import Control, Foil
from diffsea.hull.fittings.tank import UTank
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import safe, sharding
from diffsea.numerics.replace import copied
from diffsea.numerics.trig import cis, direction_cosines
from diffsea.process.gaussian import Process
from diffsea.waves.dispersion import wave_number

DOF = dict(roll=3, yaw=5)
_DEADWOOD = 0.1  # of Lpp: where the flow is taken to leave it
_STEERAGE = 0.02  # the Froude number below which a ship is taken not to answer its helm


class Blades(NamedTuple):
    """One for each foil and each mirror image, along the first axis."""

    at: Float[Array, "blades 3"]  # x from the centre of gravity, y, and z from the water
    chord: Float[Array, " blades"]
    spread: Float[Array, "blades 6"]  # V
    inflow: Float[Array, "blades 6"]  # W
    lift: Float[Array, " blades"]  # b
    mass: Float[Array, " blades"]  # m


def _blades(ship: Ship, foil: Foil) -> Blades:
    """The image's normal is reversed, so that one angle turns both."""
    (x, y, _), h = foil.at, ship.hydrostatics
    (wet, z), (slope, added) = foil._immersed(ship.waterline(x)), foil._coefficients()
    sides = np.array([1.0, -1.0][: 1 + foil.pair])
    ones, (_, ny, nz) = np.ones_like(sides), foil._direction
    normal = jnp.c_[0 * ones, ny * ones, nz * sides]
    lever = jnp.c_[(x - h.lcb) * ones, y * sides, (z - ship.kg) * ones]
    abaft, area = lever.at[:, 0].add(-foil.chord / 2), wet * foil.span * foil.chord / h.volume
    return Blades(
        at=lever.at[:, 2].set(z - ship.waterline(x)),
        chord=foil.chord * ones,
        spread=jnp.c_[normal, jnp.cross(lever, normal)],
        inflow=jnp.c_[normal, jnp.cross(abaft, normal)],
        lift=area * slope / 2 * ones,
        mass=area * added * np.pi / 4 * foil.chord * ones,
    )


def _deadwood(ship: Ship) -> Blades:
    """A slender plate of depth d under a rigid lid has b = πρd²/2.

    It has no lever in roll, since the hull's lift is part of the roll damping already.
    """
    h, transom, x = ship.hydrostatics, ship.wetted.transom, _DEADWOOD * ship.hull.length_pp
    depth = jnp.interp(x, ship.wetted.x, ship.wetted.depth)
    unseen = depth**2 - transom.wetness * transom.immersion**2
    lift = np.pi / 2 * safe.at_least(unseen, 0.0, 0.05 * h.draft**2) / h.volume
    spread, zero = jnp.zeros(6).at[1].set(1.0).at[5].set(x - h.lcb), jnp.zeros(())
    blade = Blades(jnp.stack([x - h.lcb, 0, -depth / 2]), zero, spread, spread, lift, zero)
    return jax.tree.map(lambda a: a[None], blade)


class Loop(NamedTuple):
    control: Control
    force: Float[Array, "6"]  # for unit angle and speed


class Tank(NamedTuple):
    """(mₜ s² + bₜ s + cₜ) q + u·η = 0 and Z η + u q = F, for the rise q in the port leg.

    They follow from the water's energy. u is `weight` + s² `inertia`.
    """

    coefficients: Float[Array, "3"]
    weight: Float[Array, "6"]
    inertia: Float[Array, "6"]
    room: tuple[Array, Array]

    @classmethod
    def on(cls, ship: Ship, tank: UTank) -> "Tank":
        h, leg = ship.hydrostatics, tank.leg_area / ship.hydrostatics.volume
        mass = leg * (2 * tank.water_height + tank.width * tank.leg_area / tank.duct_area)
        stiffness, arm = 2 * ship.g * leg, tank.water_height - (tank.z - ship.kg)
        damping = 2 * tank.damping_ratio * jnp.sqrt(mass * stiffness)
        inertia = leg * tank.width * jnp.stack([0, 1, 0, arm, 0, tank.x - h.lcb])
        weight = leg * tank.width * ship.g * np.eye(6)[3]
        return cls(jnp.stack([mass, damping, stiffness]), weight, inertia, tank._room)

    @property
    def period(self) -> Array:
        return 2 * np.pi * jnp.sqrt(self.coefficients[0] / self.coefficients[2])

    def own(self, s: ArrayLike) -> Array:
        mass, damping, stiffness = self.coefficients
        return (mass * s + damping) * s + stiffness


class Fittings(eqx.Module):
    """The foils and the tank of one floating ship."""

    blades: Blades | None
    loops: dict[str, Loop]
    tank: Tank | None
    length: Float[Array, ""]
    g: Float[Array, ""]

    @classmethod
    @sharding.auto_axes
    def of(cls, ship: Ship) -> "Fittings | None":
        if not (ship.foils or ship.tank):
            return None
        each = {name: _blades(ship, foil) for name, foil in ship.foils.items()}
        loops = {
            name: Loop(control, each[name].lift @ each[name].spread)
            for name in sorted(each)
            if (control := ship.foils[name].control)
        }
        parts = list(each.values())
        if any(foil.deadwood for foil in ship.foils.values()):
            parts.append(_deadwood(ship))
        blades = jax.tree.map(lambda *a: jnp.concatenate(a), *parts) if parts else None
        tank = Tank.on(ship, ship.tank) if ship.tank else None
        return cls(blades, loops, tank, ship.hull.length_pp, ship.g)

    @property
    def steered(self) -> bool:
        return any(loop.control.motion == "yaw" for loop in self.loops.values())

    @property
    def limited(self) -> list[Loop]:
        """The loops whose share of their gain depends on the sea."""
        return [loop for loop in self.loops.values() if loop.control._saturates]

    def held_still(self) -> "Fittings":
        return copied(self, loops={}, tank=None)

    def forward_of(self, cut: Array) -> "Fittings":
        """The foils' vertical forces on that part, each of which is spread over its chord."""
        if (blades := self.blades) is None:
            return self.held_still()
        part = safe.smoothstep(0.5 + (blades.at[:, 0] - cut) / (blades.chord + 1e-6 * self.length))
        ahead = blades._replace(lift=part * blades.lift, mass=part * blades.mass)
        return copied(self.held_still(), blades=ahead)

    @property
    def steerage_way(self) -> Array:
        return _STEERAGE * jnp.sqrt(self.g * self.length)

    def times(self, control: Control, speed: Array) -> tuple[Array, Array]:
        slowest = self.steerage_way
        return control._times(self.length, self.g, safe.at_least(speed, slowest, slowest / 2))

    def gain(self, control: Control, s: Array, speed: Array) -> Array:
        rate, lag = self.times(control, speed)
        return (control.gain + rate * s) / (1 + lag * s)

    def column(self, loop: Loop, s: Array, speed: Array) -> Complex[Array, "6"]:
        """What a loop adds to its motion's column of Z."""
        return -(speed**2) * self.gain(loop.control, s, speed) * loop.force

    def impedance(self, s: Array, speed: Array, share: ArrayLike = 0.0) -> Complex[Array, "6 6"]:
        """At one complex frequency. The `limited` loops have this `share` of their gain."""
        z = jnp.zeros((6, 6), s.dtype)
        if (b := self.blades) is not None:
            incidence = jnp.c_[0 * b.spread[:, :4], -b.spread[:, 2], b.spread[:, 1]]
            lifting, moving = b.spread.T * b.lift[None], b.spread.T * b.mass[None]
            z += s * (s * (moving @ b.inflow) + speed * (lifting @ b.inflow))
            z -= speed**2 * (lifting @ incidence)
        for loop in self.loops.values():
            column = self.column(loop, s, speed) * (share if loop.control._saturates else 1.0)
            z = z.at[:, DOF[loop.control.motion]].add(column)
        if tank := self.tank:
            u = tank.weight + s**2 * tank.inertia
            z -= jnp.outer(u, u) / tank.own(s)
        return z

    def impedances(self, omega_e: Float[Array, " n"], speed: Array) -> Complex[Array, "n 6 6"]:
        return jax.vmap(lambda omega: self.impedance(1j * omega, speed))(omega_e)

    def excitation(self, omega: Array, speed: Array, heading: Array) -> Complex[Array, "n 6"]:
        if (b := self.blades) is None:
            return jnp.zeros((omega.size, 6), jnp.result_type(complex))
        (cos, sin), (x, y, z) = direction_cosines(heading), b.at.T
        k, omega = wave_number(omega, self.g)[:, None], omega[:, None]
        along = (x - b.chord / 2) * cos + y * sin
        across = b.spread[:, 1] * sin + 1j * b.spread[:, 2]
        wave = jnp.exp(k * jnp.minimum(z, 0.0)[None]) * cis(-k * along[None]) * across[None]
        return (omega * wave * (speed * b.lift[None] + 1j * omega * b.mass[None])) @ b.spread

    def demand(self, name: str, motions: Process, speed: Array) -> Process:
        """The angle that a controller asks for."""
        control = self.loops[name].control
        gain = self.gain(control, 1j * motions.omega, speed)
        return motions.with_transfer(gain * motions.transfer[DOF[control.motion]])

    def level(self, motions: Process) -> Process:
        assert self.tank is not None
        s, transfer = 1j * motions.omega, motions.transfer
        driven = self.tank.weight @ transfer + s**2 * (self.tank.inertia @ transfer)
        return motions.with_transfer(-driven / self.tank.own(s))

    def usage(self, motions: Process, speed: Array) -> dict[str, Array]:
        """The significant amplitudes that linear theory lets pass their limits, over those."""
        found = {}
        if self.tank:
            swing = 2 * self.level(motions).std()
            top, duct = (swing / jnp.maximum(room, 1e-9) for room in self.tank.room)
            found = dict(tank_top=top, tank_duct=duct)
        for name, (control, _) in self.loops.items():
            if control.max_angle is not None and not control._saturates:
                used = 2 * self.demand(name, motions, speed).std() / control.max_angle
                found["rudder"] = jnp.maximum(used, found.get("rudder", 0.0))
        return found


def _limit_over(variance: Array) -> Array:
    """The limit over √2 σ, for the demand's variance over the limit's square."""
    return jax.lax.rsqrt(jnp.maximum(2 * variance, 0.01))


def gaussian_share(variance: Array) -> Array:
    """The share of its gain that is left to a limited angle: the chance that it is not stopped."""
    return erf(_limit_over(variance))


def stopped_variance(variance: Array) -> Array:
    """The mean square of that angle. Both are over the limit's square."""
    a = _limit_over(variance)
    return variance * (erf(a) - 2 / np.pi**0.5 * a * jnp.exp(-(a**2))) + jax.lax.erfc(a)


def in_regular_roll(foil: Foil, ship: Ship, amplitude: ArrayLike, omega: Array) -> Foil:
    """With no limit on its angle, and the gains that give the first harmonic of the limited one."""
    if not ((control := foil.control) and control._saturates):
        return foil
    rate, lag = control._times(ship.hull.length_pp, ship.g, 1.0)
    demand = amplitude * safe.magnitude((control.gain + 1j * omega * rate) / (1 + 1j * omega * lag))
    r = 1 / jnp.maximum(demand / control.max_angle, 1 + 1e-6)  # type: ignore[operator]
    share = 2 / np.pi * (jnp.arcsin(r) + r * jnp.sqrt(1 - r**2))
    linear = copied(control, gain=share * control.gain, rate_gain=share * rate, max_angle=None)
    return copied(foil, control=linear)
