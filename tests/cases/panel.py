"""The panel method's errors against towing tanks and Capytaine, and its gradients."""

import jax
import jax.numpy as jnp
import numpy as np

import diffsea
from cases import real_ships, reference
from diffsea.solvers.panel.flow import PanelFlow
from diffsea.solvers.panel.mesh import hull_nodes
from diffsea.solvers.panel.model import PanelModel

PANEL = diffsea.Solver("panel")
# The largest RMS errors allowed, in heave over wave amplitude and in pitch over wave slope.
LIMITS = {
    ("Wigley III", 180): (0.10, 0.23),
    ("S175", 90): (0.07, 0.055),
    ("S175", 180): (0.165, 0.141),
    ("KCS", 180): (0.128, 0.114),
    ("DTMB 5415", 180): (0.052, None),
}
AT_REST, BENDING = 0.04, 0.05
_BLOCK = 64


class _StillFlow(PanelFlow):
    def nodes(self, height, froude):
        return hull_nodes(self.ship, self.ship.hydrostatics.lcb, self.counts)


class StillWater(PanelModel):
    """The method without the ship's sinkage, trim and own wave."""

    def __init__(self, ship):
        super().__init__(ship)
        self.flow = _StillFlow(**vars(self.flow))


def tanks(public):
    """Each ship, with λ/L and the measured values for each motion, Froude number and heading."""
    rows, wigley = reference.table(public / "wigley_tank/motions.csv"), {}
    for froude in np.unique(rows["Fn"]):
        run = rows[rows["Fn"] == froude]
        ratio = run["lambda_over_L"]
        wigley["heave", froude, 180] = ratio, run["z_over_zeta"]
        wigley["pitch", froude, 180] = ratio, run["theta_L_over_2pi_zeta"] * ratio
    models = real_ships.models(public)
    return {"Wigley III": (reference.ship("wigley3", kg=17 / 3), wigley)} | {
        name: (model.ship, real_ships.measured(public, name)) for name, model in models.items()
    }


def motions(model, froude, heading_deg, ratio):
    """Heave over the wave's amplitude and pitch over its slope, at each λ/L."""
    length = float(model.length_pp)
    k = 2 * np.pi / (np.pad(ratio, (0, -len(ratio) % _BLOCK), "edge") * length)
    condition = dict(speed=froude * np.sqrt(9.81 * length), heading=np.radians(heading_deg))
    raos = abs(np.asarray(diffsea.raos(model, np.sqrt(9.81 * k), **condition)))
    return dict(heave=raos[2, : len(ratio)], pitch=(raos[4] / k)[: len(ratio)])


def tank_errors(model, tank):
    """The RMS error for each heading and motion."""
    errors = {}
    for condition in dict.fromkeys(key[1:] for key in tank):
        own = {key[0]: points for key, points in tank.items() if key[1:] == condition}
        ratios = np.unique(np.concatenate([ratio for ratio, _ in own.values()]))
        found = motions(model, *condition, ratios)
        for dof, (ratio, values) in own.items():
            error = found[dof][np.searchsorted(ratios, ratio)] - values
            errors.setdefault((condition[1], dof), []).append(error)
    return {key: real_ships.rms(np.concatenate(parts)) for key, parts in errors.items()}


def at_rest(name, omega, headings, solver=PANEL):
    """Six motions and the midship bending, as (headings, 7, ω)."""
    model = PanelModel(reference.weighed(name), solver)

    def both(heading):
        condition = dict(speed=0.0, heading=heading)
        bending = diffsea.girder_raos(model, omega, x=model.length_pp / 2, **condition)[1:]
        return jnp.concatenate([diffsea.raos(model, omega, **condition), bending])

    return np.asarray(jax.vmap(both)(headings))


def over_peak(ours, theirs):
    return abs(abs(ours) - abs(theirs)).max() / abs(theirs).max()


def capytaine_errors(ours, theirs):
    """The worst differences in heave and pitch over their peaks, and that of the bending peak."""
    heave, pitch = (over_peak(ours[:, dof], theirs[:, dof]) for dof in (2, 4))
    return heave, pitch, abs(ours[:, 6]).max() / abs(theirs[:, 6]).max() - 1


def gradient_errors(ship, solver=PANEL, froude=0.25):
    """Relative to central differences, along the offsets, the draft and the speed."""
    hull, length = ship.hull, float(ship.hull.length_pp)
    rough = np.random.default_rng(0).normal(size=hull.y.shape)
    sea = diffsea.Sea.jonswap(length / 30, 0.9 * length**0.5, omega_range=[0.3, 1.5])

    def log_rms(steps):
        moved = diffsea.Hull(hull.x, hull.y * (1 + steps[0] * rough), hull.z, length_pp=length)
        loaded = diffsea.Ship(
            moved, draft=ship.draft * (1 + steps[1]), kg=ship.kg, roll_damping_ratio=0.05
        )
        speed = froude * np.sqrt(9.81 * length) * (1 + steps[2])
        found = diffsea.respond(loaded, sea, speed=speed, heading=2.7, solver=solver)
        return jnp.log(found.relative_motion(0.9 * length).std())

    # Off the kinks: a waterline on a row of offsets, and a greatest beam that stations share.
    both, start, step = jax.jit(jax.value_and_grad(log_rms)), np.array([1e-3, 3e-3, 0]), 1e-6
    slopes = [(both(start + e)[0] - both(start - e)[0]) / (2 * step) for e in step * np.eye(3)]
    return np.asarray(both(start)[1]) / np.array(slopes) - 1
