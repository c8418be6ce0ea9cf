"""The gradients of the whole chain, from offsets to event rates, against central differences."""

import jax
import jax.numpy as jnp
import numpy as np

import diffsea
from cases import reference
from diffsea import Sea, Ship

# Changes to `point`, and the inputs to differentiate there.
CASES = {
    "offsets on the waterline": ({}, ["draft", "trim", "y", "z"]),
    "dry stern": (
        {"draft": 7.3, "trim": 0.4},
        ["draft", "trim", "x", "y", "z", "kg", "speed", "mu"],
    ),
    "keeping pace": ({"speed": 10.0, "heading": 0.0}, ["draft", "y", "speed"]),
    "quartering": ({"speed": 8.0, "heading": 0.7}, ["kg", "speed", "heading"]),
}
OUTPUTS = ("log slams", "log slides", "roll", "heave")


def outputs(p):
    hull = diffsea.Hull(p["x"], p["y"], p["z"], length_pp=151.18)
    ship = Ship(hull, draft=p["draft"], kg=p["kg"], trim=p["trim"], roll_damping_ratio=0.05)
    motions = diffsea.respond(ship, Sea.jonswap(6.0, 10.0), speed=p["speed"], heading=p["heading"])
    bow, forces = motions.relative_motion(143.6), motions.force_estimators([20.0, 5.0, 14.0])
    return jnp.stack(
        [
            diffsea.slamming.log_rate(bow, draft=ship.local_draft(143.6), threshold_velocity=3.6),
            diffsea.sliding.log_rate(forces, mu=p["mu"], direction="port"),
            motions.motion("roll").std(),
            motions.motion("heave").std(),
        ]
    )


@jax.jit
def outputs_and_gradient(p, weights):
    values, pull_back = jax.vjp(outputs, p)
    return values, pull_back(weights)[0]


def point(**changes):
    hull = reference.hull("cargo")
    usual = dict(draft=8.0, kg=7.41, trim=0.0, speed=6.0, heading=2.4, mu=0.2)
    usual |= dict(x=hull.x, y=hull.y, z=hull.z)
    return {name: np.array(value, float) for name, value in (usual | changes).items()}


def gradient_errors(p, names):
    """Each output's slope along a random change of each input, against central differences."""
    unit, random = np.eye(len(OUTPUTS)), np.random.default_rng(2)
    gradients = [outputs_and_gradient(p, row)[1] for row in unit]
    assert all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(gradients))
    errors = {}
    for name in names:
        step = 1e-6 * random.uniform(0.5, 1.5, p[name].shape)
        if name == "y":
            step *= p["y"]  # a half-breadth of zero cannot shrink
        up, down = (
            np.asarray(outputs_and_gradient(p | {name: p[name] + s}, unit[0])[0])
            for s in (step, -step)
        )
        ours, change = np.array([np.sum(g[name] * step) for g in gradients]), (up - down) / 2
        errors[name] = abs(ours - change) / (abs(change) + 1e-9 * abs(up) + 1e-300)
    return errors
