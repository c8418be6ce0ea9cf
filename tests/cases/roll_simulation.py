"""Sway and roll in a beam sea, stepped in time, with fins that hit their stops or with a tank.

The hull has constant coefficients, so both methods solve the same ship. The fins' lift follows from
their angle of attack, and the tank's forces from the energy of its water, with nothing linearised.
"""

import jax
import jax.numpy as jnp
import numpy as np

import diffsea
from cases import appendages, reference
from diffsea.motions.flow import Flow
from diffsea.motions.hull_vessel import HullVessel

G, RHO, BEAM_SEA, BAND = 9.81, 1025.0, np.pi / 2, (0.25, 1.8)
STEP, STEPS, SETTLED = 0.1, 2**14, 2000
# Hs and speed.
FINS, TANK = [(0.5, 10.0), (4.0, 10.0), (7.0, 10.0), (4.0, 4.0)], [(0.5, 0.0), (2.0, 0.0)]


class Constant(Flow):
    """The strips' sway and roll at one frequency, with a yaw that nothing excites."""

    strips: Flow
    added: jax.Array
    damping: jax.Array

    def radiation(self, omega_e, speed):
        omega = omega_e[:, None, None]
        lateral = 1j * omega * self.damping[None] - omega**2 * self.added[None]
        return self.strips.radiation(omega_e, speed)._replace(lateral=lateral)

    def excitation(self, omega, speed, heading, band):
        return self.strips.excitation(omega, speed, heading, band).at[:, 5].set(0.0)

    def forward_of(self, *arguments):
        return self.strips.forward_of(*arguments)

    def section_added_mass(self):
        return self.strips.section_added_mass()


def vessel(fins=False, tank=False):
    """The frigate. Its fittings are at its centre of gravity, so it does not yaw."""
    bare = diffsea.StripModel(reference.ship("frigate"))
    omega, x = bare.roll_frequency, float(bare.hydrostatics.lcb)
    apart = np.array([[1, 1, 0], [1, 1, 0], [0, 0, 1]])
    water = bare.flow.radiation(omega[None], jnp.zeros(())).lateral[0] * apart
    size = dict(span=2.0, chord=2.25, lift_slope=2.8, added_mass_coefficient=0.0)
    size |= dict(rate_gain=6.0, lag=0.3, max_angle=np.radians(10))
    ship = reference.ship(
        "frigate",
        roll_damping_ratio=0.04,
        foils=dict(fins=diffsea.Foil.fins(at=[x, 5.6, 0.9], **size)) if fins else {},
        tank=diffsea.UTank(**appendages.TANK | dict(x=x)) if tank else None,
    )
    flow = Constant(bare.flow, -water.real / omega**2, water.imag / omega)
    return HullVessel(ship, flow, bare.quadrature)


def sea(hs):
    return diffsea.Sea.bretschneider(hs, 9.0, omega_range=BAND)


def _tanks_lagrangian(tank, kg, place, rate):
    """Of the water, for sway, roll and the rise in the port leg. Each part is two point masses."""
    nodes, z = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3), tank.z - kg
    parts = [
        (tank.leg_area * h, jnp.full(2, side * tank.width / 2), z + h * nodes, 0.0, side * rate[2])
        for side in (1, -1)
        for h in [tank.water_height + side * place[2]]
    ]
    across = rate[2] * tank.leg_area / tank.duct_area
    parts += [(tank.duct_area * tank.width, tank.width * (nodes - 0.5), z + 0 * nodes, across, 0.0)]
    total, turn = 0.0, jnp.exp(1j * place[1])
    for volume, y, height, along_y, along_z in parts:
        point = turn * (y + 1j * height)
        velocity = rate[0] + 1j * rate[1] * point + turn * (along_y + 1j * along_z)
        squared = velocity.real**2 + velocity.imag**2
        total += RHO * volume * jnp.mean(squared / 2 - G * point.imag)
    return total


def _blades(foil, ship):
    """Each fin's place from the centre of gravity and its normal, as y + iz."""
    place, normal = foil.at[1] + 1j * (foil.at[2] - ship.kg), foil.normal[1] + 1j * foil.normal[2]
    return jnp.stack([place, -place.conj()]), jnp.stack([normal, normal.conj()])


@jax.jit
def _stepped(model, speed, loads):
    ship, flow = model.ship, model.flow
    foil, tank = ship.foils.get("fins"), ship.tank
    mass = flow.added[:2, :2] + jnp.diag(model.inertia[1:4:2])
    damping = (
        flow.damping[:2, :2].at[1, 1].add(ship.roll_damping_ratio * model.critical_roll_damping)
    )

    def lagrangian(place, rate):
        own = (rate[:2] @ mass @ rate[:2] - model.roll_stiffness * place[1] ** 2) / 2
        if tank is None:
            return own + rate[2] ** 2 / 2
        # The ship's mass includes the water as if it were frozen.
        frozen = _tanks_lagrangian(tank, ship.kg, place.at[2].set(0.0), rate.at[2].set(0.0))
        return own + _tanks_lagrangian(tank, ship.kg, place, rate) - frozen

    def angle(demand):
        return jnp.clip(demand, -foil.control.max_angle, foil.control.max_angle) if foil else demand

    def slope(state, load):
        place, rate, demand = state[:3], state[3:6], state[6]
        force, turning = jnp.append(load[:2] - damping @ rate[:2], 0.0), 0.0
        if foil:
            arm, normal = _blades(foil, ship)
            attack = (load[2:] - (normal.conj() * (rate[0] + 1j * rate[1] * arm)).real) / speed
            lift = RHO / 2 * speed**2 * foil.span * foil.chord * foil.lift_slope
            lift *= normal * (attack + angle(demand))
            force += jnp.stack([lift.real.sum(), (arm.conj() * lift).imag.sum(), 0.0])
            turning = (foil.control.rate_gain * rate[1] - demand) / foil.control.lag
        momentum = jax.grad(lagrangian, 1)
        inertia = jax.jacfwd(momentum, 1)(place, rate)
        if tank:
            length = 2 * tank.water_height + tank.width * tank.leg_area / tank.duct_area
            critical = 2 * RHO * tank.leg_area * jnp.sqrt(2 * G * length)
            force = force.at[2].set(-tank.damping_ratio * critical * rate[2])
        force += jax.grad(lagrangian)(place, rate) - jax.jacfwd(momentum)(place, rate) @ rate
        return jnp.r_[rate, jnp.linalg.solve(inertia, force), turning]

    def step(state, three):
        a = slope(state, three[0])
        b = slope(state + STEP / 2 * a, three[1])
        c = slope(state + STEP / 2 * b, three[1])
        state += STEP / 6 * (a + 2 * b + 2 * c + slope(state + STEP * c, three[2]))
        return state, jnp.stack([state[1], angle(state[6]), state[2]])

    def run(load):
        at = (2 * np.arange(-SETTLED, STEPS)[:, None] + np.arange(3)[None]) % (2 * STEPS)
        return jax.lax.scan(step, jnp.zeros(7), load[at])[1][SETTLED:]

    return jnp.sqrt(jnp.mean(jax.vmap(run)(loads) ** 2, axis=(0, 1)))


def simulated(model, hs, speed):
    """The RMS of the roll, the fins' angle and the tank's level."""
    spacing = 2 * np.pi / (STEP * STEPS)
    lines = np.arange(round(BAND[0] / spacing), round(BAND[1] / spacing))
    omega, ship, speed = spacing * lines, model.ship, jnp.asarray(speed)
    force = jax.jit(Constant.excitation)(model.flow, omega, speed, jnp.asarray(BEAM_SEA), None)
    columns = [*np.asarray(force).T[1:4:2]]
    if foil := ship.foils.get("fins"):
        # An Airy wave that travels to port: v = ωζ, and w = iωζ.
        for arm, normal in zip(*map(np.asarray, _blades(foil, ship)), strict=True):
            depth = float(ship.kg - ship.draft) + arm.imag
            columns.append(omega * np.exp(omega**2 / G * (depth - 1j * arm.real)) * normal)
    peak = 2 * np.pi / 9.0
    density = 5 / 16 * hs**2 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    runs = 12 if foil else 1  # a linear ship's RMS does not depend on the phases
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random((runs, lines.size, 1)))
    spectrum = np.zeros((runs, STEPS + 1, len(columns)), complex)
    spectrum[:, lines] = (np.sqrt(2 * density * spacing) * np.array(columns)).T * phases
    return np.asarray(_stepped(model, speed, STEPS * np.fft.irfft(spectrum, axis=1)))


def predicted(model, hs, speed):
    """The same by diffsea, and zero for a fitting that is absent."""
    motions = diffsea.respond(model, sea(hs), speed=speed, heading=BEAM_SEA)
    fins = np.radians(diffsea.criteria.FinAngle().value(motions)) if model.ship.foils else 0.0
    level = motions.tank_level().std() if model.ship.tank else 0.0
    return np.array([motions.motion("roll").std(), fins, level])
