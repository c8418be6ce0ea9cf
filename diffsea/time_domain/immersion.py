"""A ship cut into even strips, each tabulated against the immersion of its keel."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex, Float

from diffsea.hull.geometry.sections import wetted_section
from diffsea.impact.entry import section_entry
from diffsea.numerics import safe
from diffsea.numerics.quadrature import to_nodes
from diffsea.solvers.strip.model import StripModel
from diffsea.waves.dispersion import wave_number

_LEVELS = 192
_MARGIN = 3  # levels below the keel and above the deck, where the spline levels off


class Wetted(eqx.Module):
    """Each strip at one immersion h. Masses are per metre, and per unit mass of the ship."""

    displaced: Array  # ρ times the area
    breadth: Array  # its derivative in h
    decayed: Array  # the same, with each depth d below the surface weighted by exp(−kd)
    added: Array
    growth: Array  # its derivative in h
    taper: Array  # the derivative in x of the change in `added`, at a fixed rise of the water
    impact: Array  # the derivative in h of the added mass at infinite frequency


class Immersion(eqx.Module):
    """x is from the centre of gravity. Forces are per unit mass of the ship, to suit float32."""

    x: Float[Array, " strips"]
    draft: Float[Array, " strips"]
    damping: Float[Array, " strips"]
    inflow: Complex[Array, " strips"]  # the water's upward velocity, as the strip feels it
    table: Float[Array, "strips levels 5"]
    spacing: Float[Array, ""]
    wave_number: Float[Array, ""]

    @property
    def weights(self) -> Float[Array, "2 strips"]:
        """For ∫ f dx and ∫ x f dx."""
        return (self.x[1] - self.x[0]) * jnp.stack([jnp.ones_like(self.x), self.x])

    def at(self, rise: Array | float) -> Wetted:
        """With the water `rise` above its still level on each strip.

        A cubic B-spline does not overshoot at a flat keel, and keeps the impact force smooth.
        """
        level = (self.draft + rise) / self.spacing + _MARGIN
        u = jnp.clip(level, 1, _LEVELS - 2.5)
        t = u - jnp.floor(u)
        # One window a strip: the gradient is a scatter, which pays for each index.
        window = jax.vmap(lambda levels, first: jax.lax.dynamic_slice_in_dim(levels, first, 4))
        near = window(self.table, jnp.floor(u).astype(int) - 1)
        s = 1 - t
        value = jnp.stack([s**3, 4 - 3 * t**2 * (1 + s), 4 - 3 * s**2 * (1 + t), t**3], 1) / 6
        slope = jnp.stack([-(s**2), t * (3 * t - 4), s * (4 - 3 * s), t**2], 1) / 2
        displaced, decayed, added, taper, _ = jnp.sum(value[..., None] * near, axis=1).T
        breadth, _, growth, _, impact = jnp.sum(slope[..., None] * near, axis=1).T / self.spacing
        decayed *= jnp.exp(-self.wave_number * self.spacing * jnp.maximum(level - u, 0))
        return Wetted(displaced, breadth, decayed, added, growth, taper, jnp.maximum(impact, 0))


def _strip_means(edges: Array, nodes: Array) -> Float[Array, "strips nodes"]:
    """Weights for each strip's mean of a value that is linear between nodes, and zero beyond."""
    run = jnp.diff(nodes)[None]
    t = jnp.clip(safe.divide(edges[:, None] - nodes[None, :-1], run), 0.0, 1.0)
    integral = to_nodes(run * (t - t**2 / 2), run * t**2 / 2)
    return jnp.diff(integral, axis=0) / jnp.diff(edges)[:, None]


def _matched(displaced: Array, level: Array, area: Array, growth: Array) -> Array:
    """The table, bent so that its spline has `area` at `level`, and gains `growth` a level there.

    A blend of two stations is not quite the hydrostatics' straight line between them. Linear
    theory's buoyancy must be taken away in full as a strip emerges, so the two have to agree.
    """
    offset = level[:, None] - np.arange(_LEVELS)[None]
    far, near = (jnp.maximum(reach - jnp.abs(offset), 0) for reach in (2, 1))
    spline = jnp.stack([(far**3 - 4 * near**3) / 6, jnp.sign(offset) * (2 * near**2 - far**2 / 2)])
    own, slope = jnp.sum(spline * displaced[None], axis=2)
    scale = own + 1e-6 * safe.greatest(own)
    ratio = displaced / scale[:, None]
    # Both bends leave a dry strip dry. One adds area, and the other breadth near the waterline.
    fuller = 1 - jnp.maximum(1 - ratio, 0) ** 2
    wider = (ratio - 1) * jnp.maximum(1 - (ratio - 1) ** 2, 0) ** 2
    (a, c), (b, d) = (jnp.sum(spline * bend[None], axis=2) for bend in (fuller, wider))
    more, faster, size = (area - own) / scale, (growth - slope) / scale, a * d - b * c
    # A strip that is barely wet cannot be bent all the way.
    first, second = (
        jnp.clip(top * size / (size**2 + 1e-10), -0.45, 0.45)[:, None]
        for top in (d * more - b * faster, a * faster - c * more)
    )
    return displaced + scale[:, None] * (first * fuller + second * wider)


def tabulate(
    model: StripModel, omega: Array, speed: Array, strips: int, piled_up: bool
) -> Immersion:
    """For head waves of frequency `omega`. The sections vary linearly between the stations."""
    ship, hull, stations = model.ship, model.ship.hull, model.ship.hull.x - model.hydrostatics.lcb
    mass, k = model.inertia[2], wave_number(omega, model.g)
    omega_e, rho = omega + k * speed, ship.rho / mass
    profile = hull.profile
    keel = profile.lowest
    spacing = safe.greatest(safe.greatest(profile.z) - keel) / (_LEVELS - 2 * _MARGIN - 1)
    h = spacing * (np.arange(_LEVELS) - _MARGIN)

    @jax.checkpoint  # or each of its intermediates is stacked by a kernel of its own
    def station(y: Array, z: Array) -> tuple[Array, Array]:
        entry = section_entry(y, z, piled_up=piled_up)
        area = jax.vmap(lambda h: wetted_section(y, z - h, hull.length_pp).area)(h)
        return rho * area, entry.added_mass(h, rho)

    dx = (stations[-1] - stations[0]) / strips
    x = stations[0] + dx * (np.arange(strips) + 0.5)
    spread = jax.vmap(lambda unit: jnp.interp(x, stations, unit), out_axes=1)(jnp.eye(len(keel)))
    tables = jax.lax.map(lambda offsets: station(*offsets), (profile.y, profile.z - keel[:, None]))
    displaced, plate = (spread @ part for part in tables)
    draft = spread @ (ship.waterline(hull.x) - keel)
    level = jnp.clip(draft / spacing + _MARGIN, 0, _LEVELS - 1)
    solved, wetted = model.flow.strips, ship.wetted
    means = _strip_means(stations[0] + dx * np.arange(strips + 1), solved.x)
    area, breadth = rho * means @ wetted.area, rho * means @ wetted.breadth
    displaced = _matched(displaced, level, area, spacing * breadth)
    depth = np.arange(_LEVELS)[None] - np.arange(_LEVELS - 1)[:, None] - 0.5
    decayed = jnp.diff(displaced) @ ((depth > 0) * jnp.exp(-k * spacing * np.abs(depth)))

    from_nodes = means / mass
    linear = from_nodes @ solved.at(solved.added_mass[..., 1], omega_e[None], speed)[0]
    loads = model.flow.loads(omega[None], speed, jnp.full_like(speed, np.pi))
    momentum = 1j * from_nodes @ jax.lax.complex(*loads.momentum[0, :, 1])
    small = 1e-4 / hull.length_pp  # next to nothing, for strips that are dry or have no width
    inflow = (momentum + 1j * omega * small) / (linear + small)

    # Strip theory's added mass falls in proportion as the strip emerges, and gains what flare adds.
    hat = jnp.maximum(1 - jnp.abs(level[:, None] - np.arange(_LEVELS)[None]), 0)
    still = jnp.sum(hat * plate, axis=1, keepdims=True)
    fraction = jnp.minimum((plate + small) / (still + small), 1)
    change = linear.real[:, None] * (fraction - 1) + jnp.maximum(plate - still, 0)
    # Differences as matrices, whose gradients compile quickly. The ship ends ahead of its bow.
    along, upward = (np.asarray(np.gradient(np.eye(n), axis=0)) for n in (strips, _LEVELS))
    closed = along.copy()
    closed[0], closed[-1] = along[0] / 2, -np.abs(along[-1]) / 2
    taper = (closed @ change + (along @ draft)[:, None] / spacing * (change @ upward.T)) / dx
    table = jnp.stack([displaced, decayed, linear.real[:, None] + change, taper, plate], axis=-1)
    return Immersion(x, draft, -omega_e * linear.imag, inflow, table, spacing, k)
