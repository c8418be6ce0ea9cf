"""Graham, Baitis and Meyers (1991): the chair, the methods compared, and real stick-slip."""

import jax
import jax.numpy as jnp
import numpy as np
from common import reference, save
from matplotlib.figure import Figure

import diffsea
from diffsea import Process, Sea, simulation, sliding
from diffsea.events.sliding import METHODS, slide_starts

G, STEP = 9.81, 0.02
HEEL = np.radians(3.3)
CHAIR = dict(mu_static=0.131 + HEEL, mu_dynamic=0.15, heel=HEEL)


def chair():
    """The report gives the threshold, ω₂ and the predicted count, which fix the RMS."""
    level, omega = 0.131 * G, 0.679
    sigma = level / np.sqrt(2 * np.log(1200 * omega / (2 * np.pi * 24.5)))
    process = Process.from_spectrum(
        omega + np.array([-1e-4, 1e-4]), [5e3, 5e3], np.outer([0, sigma, 0], [1, 1])
    )
    amplitude = sliding.regular_amplitude(1.8, omega, **CHAIR)
    duration = 2 * np.arccos(level / amplitude) / omega
    every, long = 1200 * sliding.long_slide_rate(process, [0, 1.8], direction="starboard", **CHAIR)
    varied = sliding.rate(
        process, mu=CHAIR["mu_static"], mu_std=0.0237, heel=HEEL, direction="starboard"
    )
    print(f"The chair: 1.8 m needs {amplitude / G:.4f} g for {duration:.3f} s.")
    print(f"Of {every:.1f} slides in 20 min, {long / every:.3f} go further: {long:.1f}.")
    print(f"With Table 2's scatter of friction, {1200 * varied:.1f} slides; 25 were observed.\n")


def frigate(heading, hs, at):
    ship, sea = (
        reference.ship("frigate", roll_damping_ratio=0.08),
        Sea.bretschneider(hs, 9.7, spreading=2),
    )
    return diffsea.respond(ship, sea, speed=6.0, heading=np.radians(heading)).force_estimators(at)


def methods():
    print("Slides an hour at μ = 0.2      ", *METHODS, "simulated (95%)")
    omega, sigma = np.array([0.7, 0.7]), 0.5 * 0.2 * G
    transfer = sigma * np.array([[0.5 / 3, np.sqrt(0.75) / 3], [1, 0], [0, 0]]) + 0j
    cases = {"the report's example": Process(omega, np.ones(2), transfer, np.full(2, 0.02))}
    cases |= {f"frigate's mast, {h}°": frigate(h, 4.0, [70.0, 2.0, 22.0]) for h in (90, 150, 180)}
    for name, process in cases.items():
        rates = [
            3600 * jax.jit(lambda p, m=m: sliding.rate(p, mu=0.2, method=m))(process)
            for m in METHODS
        ]
        count = simulation.count_events(
            process, lambda x, _: slide_starts(x, 0.2, 0.0, G, None), duration=1e6, step=0.1
        )
        print(
            f"{name:28}",
            *(f"{rate:9.1f}" for rate in rates),
            f"{count.low * 0.0036:9.1f} to {count.high * 0.0036:.1f}",
        )


@jax.jit
def stick_slip(history, mu_static, mu_dynamic, heel):
    """The velocity to starboard of an object with Coulomb friction, with no approximation."""

    def advance(velocity, now):
        push, weight = G * heel - now[1], jnp.maximum(G + now[2], 0)
        way = jnp.where(
            velocity == 0, jnp.sign(push) * (abs(push) > mu_static * weight), jnp.sign(velocity)
        )
        velocity += STEP * (push - way * mu_dynamic * weight)
        velocity = jnp.where(velocity * way > 0, velocity, 0.0)
        return velocity, velocity

    return jax.lax.scan(advance, 0.0, history.T)[1]


def distances():
    duration, lengths = 4e5, np.array([0.0, 0.5, 1.0, 1.8, 3.0, 5.0, 8.0])
    process = frigate(90, 4.0, [50.0, 1.5, 9.0])
    history = simulation.simulate(process, duration=duration, step=STEP).values
    ax = Figure(figsize=(7, 4.5), layout="constrained").add_subplot()
    print("\nEqs. 24–27 over stick-slip, for slides to starboard longer than", *lengths, "m")
    for keys in (CHAIR, CHAIR | dict(mu_dynamic=CHAIR["mu_static"])):
        velocity = np.maximum(np.asarray(stick_slip(history, **keys)), 0)
        slid = (
            np.add.reduceat(velocity, np.flatnonzero(np.diff(np.r_[0, velocity > 0]) == 1)) * STEP
        )
        counted = (slid[:, None] > lengths).sum(axis=0) / duration
        predicted = sliding.long_slide_rate(process, lengths, direction="starboard", **keys)
        label = f"μd = {keys['mu_dynamic']:.3f}"
        print(label, *(f"{ratio:6.2f}" for ratio in predicted / counted), f"({slid.size} slides)")
        (line,) = ax.semilogy(lengths, 3600 * predicted, label=f"{label}, eqs. 24–27")
        ax.plot(lengths, 3600 * counted, "o", color=line.get_color(), label=f"{label}, stick-slip")
    ax.set(
        xlabel="distance, m",
        ylabel="longer slides an hour",
        title="A chair on the frigate in a beam sea",
    )
    ax.legend()
    save(ax.figure, "slides")


if __name__ == "__main__":
    chair()
    methods()
    distances()
