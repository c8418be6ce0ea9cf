"""A ship's sections with their flow, solved once and reused for every speed, heading and sea."""

import math
from functools import partial
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex, Float

from diffsea.hull.geometry.base import Padded
from diffsea.hull.geometry.padding import originals
from diffsea.hull.geometry.sections import panel_nodes
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import batching, sharding, stages
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.replace import copied
from diffsea.numerics.spline import apply_weights, spline_weights
from diffsea.numerics.trig import cos_sin
from diffsea.solvers.strip.section_flow import Panels, SectionFlow, solve_section
from diffsea.waves.dispersion import wave_number

# The range of ω² ℓ / g that is solved, where ℓ² is the mean section area.
_LOWEST, _HIGHEST = 0.008, 50.0
_AT_ONCE = 6  # sections
_PAIRS = 2_000_000  # of a panel with a panel or a wave, that are held at once


def _stretch(wave_number: Array) -> Array:
    """The coordinate in which the solved frequencies are even: densest where the flow changes."""
    return jnp.arcsinh(jnp.log(wave_number / 1.5) / 2)


_FIRST, _LAST = (math.asinh(math.log(end / 1.5) / 2) for end in (_LOWEST, _HIGHEST))


class Strips(eqx.Module):
    """Positions are from the centre of gravity, and roll is about it."""

    x: Float[Array, " stations"]
    transom: Float[Array, " stations"]  # weights for the section at which the flow leaves
    transom_x: Float[Array, ""]
    spread: Float[Array, " stations"]  # takes a value per metre to the hull's own stations
    panels: Panels
    fade: Float[Array, " stations"]
    potential: Complex[Array, "frequencies stations 3 panels"]
    added_mass: Complex[Array, "frequencies stations 4"]  # a − i b/ω for 22, 33, 44 and 24
    height: Float[Array, ""]  # of the centre of gravity above the water
    size: Float[Array, ""]
    rho: Float[Array, ""]
    g: Float[Array, ""]

    def picked(self, stations: np.ndarray, transom: np.ndarray) -> "Strips":
        """Those stations' strips, with new weights for the transom."""
        axes = dict(x=0, spread=0, panels=0, fade=0, potential=1, added_mass=1)
        fields = {n: batching.take(getattr(self, n), stations, axis) for n, axis in axes.items()}
        return stages.to_device(copied(self, transom=transom, **fields))

    def interpolation(self, omega: Float[Array, " n"], speed: Array) -> tuple[Array, Array]:
        """Weights of the solved frequencies at signed `omega`, and a factor for imaginary parts.

        The added mass in heave has no limit at zero frequency, so it levels off below U/L.
        """
        floor = (_LOWEST * self.g / self.size) ** 2 + (speed / (self.x[-1] - self.x[0])) ** 4
        square = jnp.sqrt(omega**4 + floor)
        u = (_stretch(square * self.size / self.g) - _FIRST) / (_LAST - _FIRST)
        return spline_weights(u, len(self.potential)), omega / jnp.sqrt(square)

    def at(self, table: Array, omega: Float[Array, " n"], speed: Array) -> Array:
        """Interpolate a table over the solved frequencies at signed frequencies `omega`."""
        weights, sign = self.interpolation(omega, speed)
        values, sign = apply_weights(weights, table), sign.reshape(-1, *[1] * (table.ndim - 1))
        return jax.lax.complex(values.real, sign * values.imag)


@stages.stage("the sections' panels", light=True)
def _panels(ship: Ship, *, count: int, frequencies: int) -> tuple[Panels, Array, Array]:
    """The panels, the sections' size and the wave numbers at which to solve them."""
    wetted, size = ship.wetted, jnp.sqrt(ship.hydrostatics.volume / ship.hull.length_pp)
    k = 1.5 * np.exp(2 * np.sinh(np.linspace(_FIRST, _LAST, frequencies))) / size
    nodes = jax.vmap(lambda section: panel_nodes(section, count))(wetted.sections)
    return Panels(*(wetted.at_nodes(a, fading=False) for a in nodes)), size, k


@stages.stage("the flow round the sections")
def _flows(k: Array, panels: Panels) -> SectionFlow:
    solve, room = partial(solve_section, k=k), _PAIRS // (k.size * panels.y.shape[1] ** 2)
    if room >= len(panels.y):
        return jax.vmap(solve, out_axes=1)(panels)
    return jax.tree.map(lambda a: a.swapaxes(0, 1), chunked_map(solve, panels, chunk=room))


@sharding.auto_axes
@stages.chain
def solve_strips(ship: Ship, *, panel_count: int, frequencies: int) -> Strips:
    standard = ship._measured()
    panels, size, k = _panels(standard, count=panel_count, frequencies=frequencies)
    if not isinstance(standard.hull, Padded):
        return _about_gravity(standard, panels, size, _flows(k, panels))
    own = originals(source := standard.hull.source[0])
    flow = stages.in_blocks(partial(_flows, k), batching.take(panels, own), _AT_ONCE, axis=1)
    strips = _about_gravity(standard, panels, size, batching.take(flow, source, 1))
    return strips if standard is ship else strips.picked(own, np.bincount(source, strips.transom))


@stages.stage("the strips", light=True)
def _about_gravity(ship: Ship, panels: Panels, size: Array, flow: SectionFlow) -> Strips:
    wetted, hydrostatics, transom = ship.wetted, ship.hydrostatics, ship.wetted.transom
    height = ship.kg - ship.waterline(hydrostatics.lcb)
    sway, heave, roll = jnp.moveaxis(flow.potential, 2, 0)
    a22, a33, a44, a24 = jnp.moveaxis(flow.added_mass, 2, 0)
    about_gravity = [a22, a33, a44 + 2 * height * a24 + height**2 * a22, a24 + height * a22]
    return Strips(
        x=wetted.x - hydrostatics.lcb,
        transom=transom.wetness * transom.weights,
        transom_x=transom.x - hydrostatics.lcb,
        spread=wetted.on_stations(ship.hull.x, 1.0),
        panels=panels,
        fade=wetted.presence,
        potential=jnp.stack([sway, heave, roll + height * sway], 2)
        * wetted.presence[None, :, None, None],
        added_mass=jnp.stack(about_gravity, 2) * (ship.rho * wetted.presence)[None, :, None],
        height=height,
        size=size,
        rho=ship.rho,
        g=ship.g,
    )


class Loads(NamedTuple):
    """Loads per metre of length and of wave amplitude, against the wave's phase at each station.

    `pressure` is the undisturbed wave's (Froude–Krylov): its sum over the section, whose gradient
    is the surge force; that sum's moment about the centre of gravity; sway, heave and roll.
    `momentum` has the real and imaginary parts of the sway, heave and roll momentum whose rate of
    change is the diffraction force. The arrays are real, since XLA does not vectorise complex
    arithmetic: the pressure's sway and roll, and the momentum's heave, lack a factor i.
    """

    pressure: Float[Array, "*n 5 stations"]
    momentum: Float[Array, "*n 2 3 stations"]


def wave_loads(
    strips: Strips,
    omega: Float[Array, " n"],
    flow_omega: Array,
    speed: Array,
    sin: Array,
) -> Loads:
    """The `Loads` at each `omega`, by Haskind's relation with potentials at `flow_omega`."""
    room = _PAIRS // (strips.panels.y.size + strips.potential[..., 0].size)
    if omega.size > max(room, 1):

        def one(omega: Array, flow_omega: Array) -> Loads:
            return batching.take(wave_loads(strips, omega[None], flow_omega[None], speed, sin), 0)

        return chunked_map(one, omega, flow_omega, chunk=room)

    def station(panels: Panels, omega: Array) -> tuple[Array, Array]:
        k = wave_number(omega, strips.g)
        even, odd = panels.wave_means(k, k * sin)
        n2, n3, n4 = panels.normals
        y, z = (panels.y[1:] + panels.y[:-1]) / 2, (panels.z[1:] + panels.z[:-1]) / 2
        # The roll lever changes along a panel. Left out, long-wave roll would not match GM.
        lever = (n2**2 + n3**2) / (12 + k**2 * (n2**2 + n3**2) / 5) * k
        roll = (n4 + strips.height * n2) * odd - lever * (n2 * odd - sin * n3 * even)
        across = k * sin * y
        small = jnp.abs(across) < 1e-3
        sinc = jnp.where(small, 1 - across**2 / 6, cos_sin(across)[1]) / jnp.where(small, 1, across)
        surge = y * sinc * jnp.exp(k * z) * n2
        pressure = [surge, surge * (z - strips.height), n2 * odd, -n3 * even, roll]
        # The wave's flow through each panel: its part that is even in y for heave, else the odd.
        heaves, a, b = np.array([[False], [True], [False]]), n3[None], (sin * n2)[None]
        inflow = jnp.where(heaves, a, b) * even[None] + jnp.where(heaves, -b, a) * odd[None]
        return jnp.stack([part.sum() for part in pressure]), inflow

    along = jax.vmap(station, in_axes=(0, None), out_axes=1)
    pressure, inflow = jax.vmap(along, in_axes=(None, 0))(strips.panels, omega)
    froude_krylov = 2 * strips.rho * strips.g * pressure * strips.fade[None, None]

    # Summing over the panels before interpolating leaves far less to interpolate.
    parts = jnp.stack([strips.potential.real, strips.potential.imag])
    weights, sign = strips.interpolation(flow_omega, speed)
    flux = jnp.einsum("nmscf,nf->nmsc", jnp.einsum("cfsmp,nmsp->nmscf", parts, inflow), weights)
    flux = jnp.moveaxis(flux, 3, 1)
    scale = -2 * strips.rho * omega[:, None] * jnp.where(np.array([[0, 1]]), sign[:, None], 1.0)
    return Loads(froude_krylov, scale[..., None, None] * flux)
