"""The equations of heave and pitch in regular head waves, with the ship's wetted shape changing.

A position q is (heave, −pitch), so that the strip at x rises by q₀ + x q₁.
"""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex, Float

from diffsea.numerics.linear import solve_2x2
from diffsea.numerics.trig import cis
from diffsea.solvers.strip.model import StripModel
from diffsea.time_domain.immersion import Immersion, Wetted, tabulate
from diffsea.waves.dispersion import wave_number

Pair = Float[Array, "2"]


class Equations(eqx.Module):
    """One ship in one wave. Everything is per unit mass of the ship."""

    strips: Immersion
    still: Wetted
    inertia: Pair
    added: Float[Array, "2 2"]
    damping: Float[Array, "2 2"]
    stiffness: Float[Array, "2 2"]
    force: Complex[Array, "2"]
    harmonic: Complex[Array, "2"]  # the linear solution
    wave: Complex[Array, " strips"]
    omega: Array
    omega_e: Array
    speed: Array
    g: Array

    def linear_state(self, t: Array) -> Float[Array, "2 2"]:
        """Position and velocity in the linear solution."""
        q = self.harmonic * cis(self.omega_e * t)
        return jnp.stack([q.real, -self.omega_e * q.imag])

    def default(self, t: Array, state: Array) -> tuple[Pair, Pair]:
        """The acceleration, and the impact's part of it: strip theory plus what immersion changes.

        Every addition is of second order in the wave's amplitude.
        """
        (q, v), strips, still, speed = state, self.strips, self.still, self.speed
        x, turn = strips.x, cis(self.omega_e * t)
        wave = self.wave * turn
        rise = wave.real - q[0] - x * q[1]
        now = strips.at(rise)
        # The pressure ρg (ζ exp k(z − ζ) − z) vanishes on the surface ζ.
        buoyancy = now.displaced - still.displaced - still.breadth * rise
        buoyancy -= strips.wave_number * wave.real * (now.decayed - still.decayed)

        # Rates of change follow the water, which runs aft past the ship.
        lifting, inflow = v[0] + x * v[1] - speed * q[1], strips.inflow * wave
        added, small = now.added - still.added, 1e-3 * still.breadth.mean()
        waterplane = jnp.minimum((now.breadth + small) / (still.breadth + small), 1)
        drag = strips.damping * (waterplane**2 - 1) - speed * (now.taper - still.taper)
        flow = added * (2 * speed * v[1] - self.omega * inflow.imag)
        flow += drag * (inflow.real - lifting)
        # A strip that leaves the water does not get its momentum back.
        entry_speed = jnp.maximum(-self.omega * wave.imag - lifting, 0)
        impact = strips.weights @ (now.impact * entry_speed**2)

        force = (self.force * turn).real - self.damping @ v - self.stiffness @ q
        force += strips.weights @ (self.g * buoyancy + flow) + impact
        changed = strips.weights @ jnp.stack([added, added * x], axis=1)
        mass = jnp.diag(self.inertia) + self.added + changed
        return solve_2x2(mass, force), solve_2x2(mass, impact)

    def coefficients(self, t: Array, state: Array) -> tuple[Pair, Pair, Pair, Pair]:
        """Szebehely's (mₐ, Iₐ), their rates of change, (N_z, N_ψ) and the hydrostatic (F, M)."""
        (q, v), strips, still = state, self.strips, self.still
        wave = self.wave * cis(self.omega_e * t)
        now = strips.at(wave.real - q[0] - strips.x * q[1])
        rising = -self.omega_e * wave.imag - v[0] - strips.x * v[1]
        sums = strips.weights**2 / strips.weights[0, 0]
        waterplane = (sums @ now.breadth) / (sums @ still.breadth)
        return (
            sums @ now.added,
            sums @ (now.growth * rising),
            sums @ strips.damping * waterplane**2,
            self.g * strips.weights @ (now.displaced - still.displaced),
        )

    def szebehely(self, t: Array, state: Array) -> tuple[Pair, Pair]:
        """The acceleration and its impact part by Szebehely's eq. 8.

        In heave, (m + mₐ) z̈ + N ż + ṁₐ ż = F, and likewise in pitch.
        """
        added, rate, damping, force = self.coefficients(t, state)
        mass, impact = self.inertia + added, -rate * state[1]
        return (force - damping * state[1] + impact) / mass, impact / mass


def build_equations(
    model: StripModel, omega: Array, amplitude: Array, speed: Array, strips: int, piled_up: bool
) -> Equations:
    k = wave_number(omega, model.g)
    omega_e, flip = omega + k * speed, np.array([1.0, -1.0])
    water, force = model.dynamics.water(omega[None], speed, jnp.full_like(speed, np.pi), None)
    force, body, both = force[0, 2::2] * flip * amplitude, model.body, np.outer(flip, flip)
    radiation = water.vertical[0]
    harmonic = body.vertical_motions(radiation, force * flip, omega_e) * flip
    radiation = radiation * both
    stiffness = body.vertical_stiffness * both
    inertia = body.inertia[2::2]
    table = tabulate(model, omega, speed, strips, piled_up)
    return Equations(
        strips=table,
        still=table.at(0.0),
        inertia=inertia,
        added=-radiation.real / omega_e**2,
        damping=radiation.imag / omega_e,
        stiffness=stiffness,
        force=force,
        harmonic=harmonic,
        wave=amplitude * cis(k * table.x),
        omega=omega,
        omega_e=omega_e,
        speed=speed,
        g=model.g,
    )
