"""Two-dimensional flow around an oscillating section, by boundary elements.

Green's identity with the deep-water source G gives the potential φ on constant panels:

    π φ + ∫ φ ∂G/∂n ds = ∫ G ∂φ/∂n ds,    G = ln r − ln r′ + 2 Re e^(−v) Ei(v) + 2πi Re e^(−v)

where r′ is the distance to the image above the surface and v = K(|z + ζ| + i(η − y)). Alone, this
fails at the sloshing frequencies of the section's interior. Demanding also that the same integrals
cancel at points on the interior waterplane, in the least-squares sense, removes those failures.
"""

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


def _ends(values: Float[Array, "*rest nodes"], sign: int) -> Float[Array, "*rest panels"]:
    """The value at each panel's end, plus `sign` times that at its start.

    As a matrix product, because XLA would compute sliced values again for every use.
    """
    unit = np.eye(values.shape[-1])
    return jnp.matmul(values, unit[:, 1:] + sign * unit[:, :-1], precision="highest")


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
        cosine, sine = cos_sin(k_across * self.y)
        even, odd = jnp.exp(k * self.z) * cosine, jnp.exp(k * self.z) * sine
        a, b = k * jnp.diff(self.z), k_across * jnp.diff(self.y)
        # With δ = a + ib, the mean is the ends' difference / δ, or their sum · tanh(δ/2) / δ.
        small = a**2 + b**2 < 0.01
        inverse = 1 / jnp.where(small, 1.0, a**2 + b**2)
        p, q = a**2 - b**2, 2 * a * b
        u = jnp.where(small, 1 / 2 - p / 24 + (p**2 - q**2) / 240, a * inverse)
        v = jnp.where(small, -q / 24 + p * q / 120, -b * inverse)
        even, odd = (jnp.where(small, _ends(part, 1), _ends(part, -1)) for part in (even, odd))
        return u * even - v * odd, u * odd + v * even


class SectionFlow(eqx.Module):
    """Flow for unit velocity in sway, heave and roll (about the waterline), at each frequency."""

    potential: Complex[Array, "frequencies 3 panels"]
    # (a − i b/ω) / ρ, per metre, in the order 22, 33, 44, 24.
    added_mass: Complex[Array, "frequencies 4"]


def _influence(panels: Panels, y: Array, z: Array, k: Array) -> tuple[Array, Array]:
    """Real parts of ∫ ∂G/∂n ds and ∫ G ds / length, as (frequency, point, panel)."""
    dy, dz = jnp.diff(panels.y)[None], jnp.diff(panels.z)[None]
    across = panels.y[None] - y[:, None]

    def rankine(up: Array) -> tuple[Array, Array, Array]:
        log = jnp.log(across**2 + up**2) / 2
        a, b = across[:, :-1], up[:, :-1]
        along, normal = a * dy + b * dz, a * dz - b * dy
        angle = jnp.arctan2(normal, a**2 + b**2 + along)
        mean = log[:, 1:] - 1 + (along * jnp.diff(log) + normal * angle) / (dy**2 + dz**2)
        return log, angle, mean

    image_up = panels.z[None] + z[:, None]
    _, angle, mean = rankine(panels.z[None] - z[:, None])
    log, image_angle, image_mean = rankine(image_up)
    # A panel subtends no angle at its own midpoint; the identity's π goes in its place.
    angle = jnp.where(np.eye(len(angle), angle.shape[1], dtype=bool), np.pi, angle)

    def wave(k: Array) -> tuple[Array, Array]:
        (c0, s0), (c1, s1) = cos_sin(k * y), cos_sin(k * panels.y)
        e0, e1 = jnp.exp(k * z), jnp.exp(k * panels.z)
        c0, s0, c1, s1 = (e0 * c0)[:, None], (e0 * s0)[:, None], (e1 * c1)[None], (e1 * s1)[None]
        real, imaginary = source_integral(
            (-k * image_up, k * across),
            (log + jnp.log(k), jnp.arctan2(across, -image_up)),
            (c0 * c1 + s0 * s1, s0 * c1 - c0 * s1),
        )
        real, imaginary = _ends(real, -1), _ends(imaginary, -1)
        single = 2 * (imaginary * dy - real * dz) / (k * (dy**2 + dz**2))
        return angle + image_angle - 2 * imaginary, mean - image_mean + single

    return jax.vmap(wave)(k)


def _solve(
    double: Array, source: Array, wave: Array, flux: Array, haskind: Array
) -> tuple[Array, Array]:
    """Least squares for (double + 4πi wave ⊗ flux) φ = source + 4πi wave ⊗ haskind.

    Returns φ and the radiated wave's amplitude function. The normal equations are real but for a
    term of rank two, so one real solve and a 2 × 2 correction do (Woodbury's identity).
    """
    n = flux.size
    columns = jnp.concatenate([double, source, 4 * np.pi * wave[:, None]], axis=1)
    gram = columns.T @ columns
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
    y = jnp.sqrt(y**2 + 1e-3**2).at[0].set(0.0)
    z = jnp.concatenate([-jnp.sqrt(z[:-1] ** 2 + 1e-4**2), z[-1:]])
    unit, k = Panels(y, z), k * scale

    at_y = jnp.concatenate([(y[1:] + y[:-1]) / 2, np.array(_INTERIOR) * y[-1]])
    at_z = jnp.concatenate([(z[1:] + z[:-1]) / 2, np.zeros(len(_INTERIOR))])
    double, single = _influence(unit, jnp.concatenate([at_y, -at_y]), jnp.tile(at_z, 2), k)
    row, column = np.array([0, 1, 2, 0]), np.array([0, 1, 2, 2])
    normals, points = unit.normals, at_y.size

    def at_frequency(k: Array, double: Array, single: Array) -> tuple[Array, Array]:
        # Sloshing starts near k b = π/2. A bulb has no waterplane, and no need of the extra rows.
        sloshing = (k * y[-1]) ** 2 / (1 + (k * y[-1]) ** 2) * jnp.exp(z[-1] / y[-1])
        rows = jnp.where(np.arange(points) < y.size - 1, 1.0, sloshing)
        even, odd = unit.wave_means(k, k)
        cosine, sine = cos_sin(k * at_y)

        def part(sign: int, n: Array, wave: Array, mean: Array, flux: Array) -> tuple[Array, Array]:
            source = jnp.sum((single[:points] + sign * single[points:])[:, None] * n[None], axis=2)
            return _solve(
                rows[:, None] * (double[:points] + sign * double[points:]),
                rows[:, None] * source,
                rows * jnp.exp(k * at_z) * wave,
                k * flux,
                jnp.sum(n * mean[None], axis=1),
            )

        heave, heave_wave = part(
            1, normals[1:2], cosine, even, normals[1] * even - normals[0] * odd
        )
        side, side_wave = part(-1, normals[::2], sine, odd, normals[1] * odd + normals[0] * even)
        potential = jnp.stack([side[0], heave[0], side[1]])
        radiated = jnp.stack([side_wave[0], heave_wave[0], side_wave[1]])
        pressure = potential.real[row] * normals[column] + potential.real[column] * normals[row]
        # Damping from the radiated waves cannot go negative, as that from the pressure can.
        damping = (radiated[row] * radiated[column].conj()).real
        return potential, jax.lax.complex(-pressure.sum(axis=1), -damping)

    potential, added_mass = jax.vmap(at_frequency)(k, double, single)
    size = jnp.stack([scale, scale, scale**2])
    return SectionFlow(
        potential=potential * (weight * size)[None, :, None],
        added_mass=added_mass * (weight * size[row] * size[column])[None],
    )
