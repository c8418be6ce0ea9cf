"""The strip theory of one loaded ship."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.hull.damping import DecayDamping, Ikeda
from diffsea.hull.hydrostatics import Hydrostatics
from diffsea.hull.ship import Ship
from diffsea.hydro import assembly, ikeda
from diffsea.hydro.lines import place_lines, resonant_frequencies
from diffsea.hydro.roll_damping import RAO_AMPLITUDE_DEG, RollLaw, RollLines, decay_law, ikeda_law
from diffsea.hydro.solver import Solver
from diffsea.hydro.strips import Strips, solve_strips, wave_loads
from diffsea.hydro.vessel import Lines, Vessel, default_cut_off
from diffsea.numerics import safe
from diffsea.numerics.linear import solve_2x2
from diffsea.numerics.spline import apply_weights, spline_weights
from diffsea.numerics.trig import direction_cosines


class StripModel(Vessel):
    """A ship with its sections solved. Pass it in place of the ship to reuse that work."""

    ship: Ship
    solver: Solver
    hydrostatics: Hydrostatics
    strips: Strips
    inertia: Float[Array, "6"]
    roll_frequency: Float[Array, ""]  # natural, about the centre of gravity with sway held
    critical_roll_damping: Float[Array, ""]

    def __init__(self, ship: Ship, solver: Solver | None = None) -> None:
        self.ship, self.solver = ship, solver or Solver()
        self.hydrostatics = ship.hydrostatics
        # Solvers that agree in these two share one compiled function.
        sections = Solver(
            panels=self.solver.panels, section_frequencies=self.solver.section_frequencies
        )
        self.strips, self.inertia, self.roll_frequency, self.critical_roll_damping = _prepare(
            ship, sections
        )

    @property
    def g(self) -> Array:
        return self.ship.g

    @property
    def length_pp(self) -> Array:
        return self.ship.hull.length_pp

    @property
    def centre_of_gravity(self) -> Array:
        return jnp.stack([self.hydrostatics.lcb, 0.0, self.ship.kg])

    @property
    def cut_off(self) -> Array:
        return default_cut_off(self.ship.hull.unscaled_length, self.g)

    def check_position(self, x: ArrayLike) -> None:
        self.ship.hull.check_position(x)

    def waterline(self, x: ArrayLike) -> Array:
        return self.ship.waterline(x)

    def local_draft(self, x: ArrayLike) -> Array:
        return self.ship.local_draft(x)

    def freeboard(self, x: ArrayLike) -> Array:
        return self.ship.freeboard(x)

    @property
    def roll_stiffness(self) -> Array:
        return self.g * self.hydrostatics.displacement * self.hydrostatics.gm

    @property
    def vertical_stiffness(self) -> Float[Array, "3"]:
        """C33, C35 and C55 about the centre of gravity."""
        h = self.hydrostatics
        plane, lever = h.waterplane_area, h.lcf - h.lcb
        pitch = h.volume * h.gm_longitudinal + plane * lever**2
        return self.ship.rho * self.g * jnp.stack([plane, -plane * lever, pitch])

    def radiation(self, omega_e: Float[Array, " n"], speed: Array) -> Complex[Array, "n 4 2 2"]:
        x = self.strips.x
        sums = self.strips.at(assembly.sum_added_mass(x, self.strips.added_mass), omega_e, speed)
        return jax.vmap(assembly.radiation, in_axes=(0, None, 0, None))(sums, x[0], omega_e, speed)

    @jax.jit
    def free_roll(self, speed: Array) -> tuple[Array, Array]:
        """The natural frequency of roll with sway and yaw free, and the waves' damping ratio."""
        stiffness, mass = jnp.abs(self.roll_stiffness), self.inertia[2]

        def improve(omega: Array, _: None) -> tuple[Array, Array]:
            added = self.radiation(omega[None], speed)[0] / mass
            impedance = assembly.condense_roll(added, self.inertia / mass, omega, omega**2)[3]
            inertia = jnp.maximum(-impedance.real / omega**2, 0.3 * self.inertia[3] / mass)
            return jnp.sqrt(stiffness / mass / inertia + 1e-6), impedance.imag / (
                omega**2 * inertia
            )

        omega, waves = jax.lax.scan(improve, self.roll_frequency, length=4)
        return omega, waves[-1] / 2

    def roll_pole(self, speed: Array) -> Array:
        """ωn (1 + iζ) of roll with sway and yaw free."""
        omega, waves = self.free_roll(speed)
        ratio = waves + self.ship.roll_damping_ratio
        return omega * (1 + 1j * jnp.sqrt(ratio**2 + 2e-4**2))

    def roll_law(self, speed: Array) -> tuple[RollLaw, Array]:
        ship, source, zero = self.ship, self.ship.roll_damping, jnp.zeros(())
        if source is None:
            return RollLaw(ship.roll_damping_ratio, zero, zero, zero), self.roll_frequency
        omega, waves = self.free_roll(speed)
        if isinstance(source, Ikeda):
            p = ikeda.particulars(ship, source, self.hydrostatics.volume, omega, speed)
            per_mass = (p.breadth * ship.draft) ** 2 * omega / p.frequency
            law = ikeda_law(p, per_mass / (self.critical_roll_damping / self.inertia[2]))
        else:
            law = decay_law(source, waves, self.roll_frequency / omega)
        return eqx.tree_at(lambda a: a.linear, law, law.linear + ship.roll_damping_ratio), omega

    def linearised(self, speed: Array, amplitude: ArrayLike) -> "StripModel":
        if self.ship.roll_damping is None:
            return self
        ratio = self.roll_law(speed)[0].regular(amplitude)
        return eqx.tree_at(
            lambda m: (m.ship.roll_damping_ratio, m.ship.roll_damping), self, (ratio, None)
        )

    @jax.jit
    def damping_figures(self, speed: Array) -> dict[str, Array]:
        source = self.ship.roll_damping
        if isinstance(source, Ikeda):
            omega = self.free_roll(speed)[0]
            p = ikeda.particulars(self.ship, source, self.hydrostatics.volume, omega, speed)
            return {name: getattr(p, name) for name in ikeda.RANGES}
        if isinstance(source, DecayDamping) and source.includes_waves:
            return dict(linear=source.linear, waves=self.free_roll(speed)[1])
        return {}

    def loads(self, omega: Array, speed: Array, heading: Array) -> Complex[Array, "n 8 stations"]:
        cos, sin = direction_cosines(heading)
        encounter = omega - omega**2 * speed * cos / self.g
        flow_omega = encounter if self.solver.theory == "stf" else omega
        return wave_loads(self.strips, omega, flow_omega, speed, sin)

    def band_loads(self, band: Array, omega: Array, speed: Array, heading: Array) -> Array:
        """`loads` at many frequencies. They have no resonance, so a spline through a few does."""
        knots, (low, high) = self.solver.load_frequencies, jnp.sqrt(band)
        coarse = self.loads((low + (high - low) * np.linspace(0, 1, knots)) ** 2, speed, heading)
        u = safe.divide(jnp.sqrt(omega) - low, high - low)
        return apply_weights(spline_weights(u, knots), coarse)

    def respond_to(
        self, loads: Array, omega: Array, speed: Array, heading: Array
    ) -> tuple[Array, RollLines]:
        kappa = omega**2 * direction_cosines(heading)[0] / self.g
        encounter = omega - kappa * speed
        # Everything is per unit mass, so that products stay within the range of float32.
        mass = self.inertia[2]
        inertia, stiffness = self.inertia / mass, self.vertical_stiffness / mass
        critical = self.critical_roll_damping / mass

        def line(loads: Array, added: Array, omega: Array, omega_e: Array, kappa: Array) -> tuple:
            force = assembly.excitation(self.strips.x, loads, kappa, omega_e, speed) / mass
            heave, pitch = assembly.vertical_motions(added, inertia, stiffness, omega_e, force)
            drift = assembly.drift_frequency_squared(omega, omega_e)
            own, follow, moment, impedance = assembly.condense_roll(added, inertia, omega_e, drift)
            upright = solve_2x2(own, force[1::4])
            damping = 1j * omega_e * critical
            impedance += self.roll_stiffness / mass + self.ship.roll_damping_ratio * damping
            roll = (force[3] - jnp.sum(moment * upright)) / impedance
            sway, yaw = upright + follow * roll
            raos = jnp.stack([-force[0] / drift, sway, heave, roll, pitch, yaw])
            return raos, RollLines(damping / impedance, follow)

        added = self.radiation(encounter, speed) / mass
        return jax.vmap(line, out_axes=-1)(loads, added, omega, encounter, kappa)

    def solvable(self, omega: Array) -> Array:
        """ω = 0 is taken as a wave so long that the ship follows it."""
        return jnp.maximum(omega, 1e-3 * jnp.sqrt(self.g / self.length_pp))

    def raos(self, omega: Array, speed: Array, heading: Array) -> Complex[Array, "6 n"]:
        omega = self.solvable(omega)
        model = self.linearised(speed, np.radians(RAO_AMPLITUDE_DEG))
        return model.respond_to(self.loads(omega, speed, heading), omega, speed, heading)[0]

    def lines(self, band: Array, speed: Array, headings: Array) -> Lines:
        return jax.vmap(self._lines, (None, None, 0), -2)(band, speed, headings)

    def _lines(self, band: Array, speed: Array, heading: Array) -> Lines:
        doppler = speed * direction_cosines(heading)[0] / self.g
        # Lines that resolve the resonance at its sharpest resolve it in any sea.
        model = self.linearised(speed, 0.0)
        poles = resonant_frequencies(model.roll_pole(speed), doppler)
        omega, width = place_lines(band, poles, self.solver.frequencies)
        loads = self.band_loads(band, omega, speed, heading)
        raos, roll = model.respond_to(loads, omega, speed, heading)
        return Lines(omega, width, raos, None if self.ship.roll_damping is None else roll)


@jax.jit
def _prepare(ship: Ship, solver: Solver) -> tuple[Strips, Array, Array, Array]:
    strips, hydrostatics = solve_strips(ship, solver), ship.hydrostatics
    inertia = hydrostatics.displacement * jnp.concatenate([jnp.ones(3), ship.gyradii**2])
    stiffness = ship.g * hydrostatics.displacement * jnp.sqrt(hydrostatics.gm**2 + 1e-12)
    added = assembly.sum_added_mass(strips.x, strips.added_mass)[:, 2, 0]

    def improve(omega: Array, _: None) -> tuple[Array, None]:
        a44 = strips.at(added, omega[None], jnp.zeros(()))[0].real
        return jnp.sqrt(stiffness / (inertia[3] + jnp.maximum(a44, -inertia[3] / 2))), None

    omega = jax.lax.scan(improve, jnp.sqrt(stiffness / inertia[3]), length=6)[0]
    return strips, inertia, omega, 2 * stiffness / omega
