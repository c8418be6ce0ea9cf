"""Two-dimensional flow around an oscillating section, by boundary elements.

Green's identity with the deep-water source G gives the potential φ on constant panels:

    π φ + ∫ φ ∂G/∂n ds = ∫ G ∂φ/∂n ds,    G = ln r − ln r′ + 2 Re e^(−v) Ei(v) + 2πi Re e^(−v)

where r′ is the distance to the image above the surface and v = K(|z + ζ| + i(η − y)). Alone, this
fails at the sloshing frequencies of the section's interior. Demanding also that the same integrals
cancel at points on the interior waterplane, in the least-squares sense, removes those failures.
"""

from functools import partial

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex, Float

from diffsea.numerics import safe
from diffsea.numerics.exponential_integral import source_integral
from diffsea.numerics.linear import solve_positive
from diffsea.numerics.trig import cos_sin

# Fractions of the half-breadth. No low sloshing mode has nodes at all three.
_INTERIOR = (0.17, 0.53, 0.83)


_product = partial(jnp.tensordot, axes=1, precision="highest")


def _wave(k: Array, k_across: Array, y: Array, z: Array) -> tuple[Array, Array]:
    """e^(kz) cos(k_across y) and e^(kz) sin(k_across y)."""
    (cosine, sine), decay = cos_sin(k_across * y), jnp.exp(k * z)
    return decay * cosine, decay * sine


class Panels(eqx.Module):
    """Nodes of a half section from keel to waterline, with z up from the waterline."""

    y: Float[Array, " nodes"]
    z: Float[Array, " nodes"]

    @property
    def normals(self) -> Float[Array, "3 panels"]:
        """∫ n ds on each panel for sway, heave and roll, with n pointing into the water."""
        return jnp.stack(
            [jnp.diff(self.z), -jnp.diff(self.y), -jnp.diff(self.y**2 + self.z**2) / 2]
        )

    def wave_means(self, k: Array, k_across: Array) -> tuple[Array, Array]:
        """Each panel's mean of e^(kz) cos(k_across y) and of e^(kz) sin(k_across y)."""
        even, odd = _wave(k, k_across, self.y, self.z)
        a, b = k * jnp.diff(self.z), k_across * jnp.diff(self.y)
        # With δ = a + ib, the mean is the ends' difference / δ, or their sum · tanh(δ/2) / δ.
        small = a**2 + b**2 < 0.01
        p, q, square = a**2 - b**2, 2 * a * b, jnp.where(small, 1.0, a**2 + b**2)
        u = jnp.where(small, 1 / 2 - p / 24 + (p**2 - q**2) / 240, a)
        v = jnp.where(small, -q / 24 + p * q / 120, -b)
        even, odd = (part[1:] + jnp.where(small, 1.0, -1.0) * part[:-1] for part in (even, odd))
        return (u * even - v * odd) / square, (u * odd + v * even) / square


class SectionFlow(eqx.Module):
    """Flow for unit velocity in sway, heave and roll (about the waterline), at each frequency."""

    potential: Complex[Array, "frequencies 3 panels"]
    # (a − i b/ω) / ρ, per metre, in the order 22, 33, 44, 24.
    added_mass: Complex[Array, "frequencies 4"]


def _influence(panels: Panels, y: Array, z: Array, k: Array) -> Float[Array, "k points columns"]:
    """The real parts of ∫ ∂G/∂n ds over each panel, and then of ∫ G n ds for each mode.

    A last column of zeros leaves room for the wave.
    """
    dy, dz, count = jnp.diff(panels.y)[None], jnp.diff(panels.z)[None], panels.y.size - 1
    across, square = panels.y[None] - y[:, None], dy**2 + dz**2

    def rankine(up: Array, angle: Array | None = None) -> tuple[Array, Array, Array]:
        log = jnp.log(across**2 + up**2) / 2
        a, b = across[:, :-1], up[:, :-1]
        along, normal = a * dy + b * dz, a * dz - b * dy
        angle = jnp.arctan2(normal, a**2 + b**2 + along) if angle is None else angle
        return log, angle, log[:, 1:] - 1 + (along * jnp.diff(log) + normal * angle) / square

    image_up = panels.z[None] + z[:, None]
    bearing = jnp.arctan2(across, -image_up)
    _, angle, mean = rankine(panels.z[None] - z[:, None])
    log, image_angle, image_mean = rankine(image_up, jnp.diff(bearing))
    # A panel subtends no angle at its own midpoint; the identity's π goes in its place.
    angle = jnp.where(np.eye(len(angle), count, dtype=bool), np.pi, angle)

    def wave(k: Array) -> tuple[Array, Array]:
        c0, s0 = (part[:, None] for part in _wave(k, k, y, z))
        c1, s1 = (part[None] for part in _wave(k, k, panels.y, panels.z))
        return source_integral(
            (-(k * panels.z)[None] - (k * z)[:, None], (k * panels.y)[None] - (k * y)[:, None]),
            (log + jnp.log(k), bearing),
            (c0 * c1 + s0 * s1, s0 * c1 - c0 * s1),
        )

    # These take each panel's two integrals to the columns, and the nodes' values to the panels.
    double, single = np.eye(count, count + 4), jnp.pad(panels.normals.T, [(0, 0), (count, 1)])
    ends = 2 * np.diff(np.eye(count + 1), axis=1)
    rigid = _product(angle + image_angle, double) + _product(mean - image_mean, single)
    real, imaginary = jax.vmap(wave)(k)
    waves = _product(imaginary, _product(ends * dy / square, single) - ends @ double)
    waves -= _product(real, _product(ends * dz / square, single))
    return (
        rigid[None] + waves * jnp.where(double.sum(axis=0)[None] > 0, 1.0, 1 / k[:, None])[:, None]
    )


def _solve(columns: Array, flux: Array, haskind: Array) -> tuple[Array, Array]:
    """Least squares for (double + i wave ⊗ flux) φ = source + i wave ⊗ haskind.

    `columns` holds those of double, then of source, then the wave. Returns φ and the radiated
    wave's amplitude function. The normal equations are real but for a term of rank two, so one
    real solve and a 2 × 2 correction do (Woodbury's identity).
    """
    n, gram = flux.size, columns.T @ columns
    overlap = gram[-1, :n]
    normal = gram[:-1, :n] + gram[-1, -1] * jnp.outer(jnp.concatenate([flux, haskind]), flux)
    ends = jnp.stack([overlap, flux])
    solved = solve_positive(normal[:n], jnp.concatenate([normal[n:], ends]))
    dots = jnp.sum(solved[:, None] * ends[None], axis=2)
    a, c, d = dots[-2, 1], dots[-1, 1], dots[-2, 0]
    first, second = haskind - dots[:-2, 1], gram[-1, n:-1] - dots[:-2, 0]
    determinant = 1 + a**2 - c * d
    radiated = jax.lax.complex(first / determinant, (c * second - a * first) / determinant)
    other = jax.lax.complex(second / determinant, (a * second - d * first) / determinant)
    waves = radiated[:, None] * solved[-2:-1] - other[:, None] * solved[-1:]
    return solved[:-2] + 1j * waves, 2 * radiated


def solve_section(panels: Panels, k: Float[Array, " frequencies"]) -> SectionFlow:
    """The flow at wave numbers k = ω²/g. A dry section, or one of no width, has none."""
    girth = jnp.sum(safe.sqrt(jnp.diff(panels.y) ** 2 + jnp.diff(panels.z) ** 2))
    present = girth * k.max() > 1e-5
    scale = jnp.where(present, girth, 1.0)
    arc = np.linspace(0, np.pi / 2, panels.y.size)
    y = jnp.where(present, panels.y / scale, np.sin(arc))
    z = jnp.where(present, panels.z / scale, -np.cos(arc))
    slenderness = (jnp.mean(y**2) / 2e-3**2) ** 2
    weight = jnp.where(present, slenderness / (1 + slenderness), 0.0)
    # Keep the panels off the centre plane and the surface, where they would meet their images.
    y = jnp.sqrt(y**2 + 1e-3**2) * (np.arange(y.size) > 0)
    z = jnp.concatenate([-jnp.sqrt(z[:-1] ** 2 + 1e-4**2), z[-1:]])
    unit, k = Panels(y, z), k * scale

    at_y = jnp.concatenate([(y[1:] + y[:-1]) / 2, np.array(_INTERIOR) * y[-1]])
    at_z = jnp.concatenate([(z[1:] + z[:-1]) / 2, np.zeros(len(_INTERIOR))])
    influence = _influence(unit, jnp.concatenate([at_y, -at_y]), jnp.tile(at_z, 2), k)
    normals, points = unit.normals, at_y.size

    def at_frequency(k: Array, influence: Array) -> tuple[Array, Array]:
        # Sloshing starts near k b = π/2. A bulb has no waterplane, and no need of the extra rows.
        sloshing = (k * y[-1]) ** 2 / (1 + (k * y[-1]) ** 2) * jnp.exp(z[-1] / y[-1])
        rows = jnp.where(np.arange(points) < y.size - 1, 1.0, sloshing)
        means, waves = jnp.stack(unit.wave_means(k, k)), jnp.stack(_wave(k, k, at_y, at_z))

        def part(sign: Array, wave: Array, mean: Array, other: Array) -> tuple[Array, Array]:
            columns = influence[:points] + sign * influence[points:]
            columns += jnp.outer(wave, 4 * np.pi * np.eye(len(columns.T))[-1])
            flux = k * (normals[1] * mean - sign * normals[0] * other)
            return _solve(rows[:, None] * columns, flux, normals @ mean)

        # Heave is even in y, and sway and roll are odd. One batch solves both symmetries.
        found = jax.vmap(part)(jnp.array([1.0, -1.0]), waves, means, means[::-1])
        return jax.tree.map(lambda a: jnp.stack([a[1, 0], a[0, 1], a[1, 2]]), found)

    potential, radiated = jax.vmap(at_frequency)(k, influence)
    size = jnp.stack([scale, scale, scale**2])
    pressure = jnp.einsum("fip,jp->fij", potential.real, normals)
    # Damping from the radiated waves cannot go negative, as that from the pressure can.
    damping = (radiated[:, :, None] * radiated[:, None].conj()).real
    matrix = -jax.lax.complex(pressure + pressure.swapaxes(1, 2), damping)
    matrix *= (weight * jnp.outer(size, size))[None]
    added_mass = jnp.stack([matrix[:, i, j] for i, j in ((0, 0), (1, 1), (2, 2), (0, 2))], axis=1)
    return SectionFlow(potential * (weight * size)[None, :, None], added_mass)
