"""Whipping of the cargo ship in ballast: the model's figures, its errors, and a better bow."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from common import reference, save
from matplotlib.figure import Figure

import diffsea
from diffsea import simulation, whipping
from diffsea.events import asymmetry, pulse
from diffsea.report.plots import body_plan

import girder_simulation as beam_under  # isort: skip

SEA = diffsea.Sea.bretschneider(5.0, 10.0, omega_range=[0.25, 1.6])
SHIP = reference.ship("cargo", every=2, draft=6.0)
BOW, MIDSHIP, FREQUENCY, STEP = 143.6, 75.59, 2 * np.pi * 1.4, 0.04


@jax.jit
def sagging(ship):
    motions = diffsea.respond(ship, SEA, speed=6.0, heading=np.pi)
    beam = whipping.hull_beam(motions.vessel, frequency=FREQUENCY)
    slams = whipping.predict_slams(motions, beam, slam_x=BOW, x=MIDSHIP)
    return motions, motions.bending_moment(MIDSHIP).combine(-np.ones(1)), slams


def text_figures():
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    (third, fourth, fifth), v, m = (
        figure.subplots(1, 3),
        np.linspace(0.02, 6, 300),
        np.linspace(0.05, 40, 800),
    )
    for c0, c1 in [(0, 1), (1, 0), (1, 1), (8.12, 1)]:
        third.semilogy(
            v * (c0 * v + c1),
            v * np.exp(-(v**2) / 2) / (2 * c0 * v + c1),
            label=f"c₀ = {c0}, c₁ = {c1}",
        )
        fifth.semilogy(m, whipping.peak_pdf(m, velocity_std=1.0, quadratic=c0, linear=c1))
    for peak in (5, 15, 30):
        fourth.plot(m, (m > peak / 10) * (m < peak) / (m * np.log(10)), label=f"K = {peak}")
    third.set(title="Fig. 3: density of the impulse", xlabel="R", xlim=(0, 40), ylim=(1e-6, 2))
    fourth.set(title="Fig. 4: density of peaks given K", xlabel="M")
    fifth.set(title="Fig. 5: density of peaks", xlabel="M", ylim=(1e-6, 2))
    third.legend(), fourth.legend()
    save(figure, "whipping_figures")


def compare(ax, title, found, model):
    """Plot both tails, and print the model's moment over the simulated one."""
    shares = np.array([1e-1, 1e-2, 1e-3, 1e-4])
    shares = shares[shares * found.size >= 10]
    m = np.linspace(0.02, 1.3, 200) * found.max()
    tail = np.asarray(model(m))
    ratios = np.interp(-np.log(shares), -np.log(tail + 1e-300), m) / np.quantile(found, 1 - shares)
    print(
        f"{title} ({found.size} peaks):",
        *(f"{r:.3f} at {s:g};" for r, s in zip(ratios, shares, strict=True)),
    )
    ax.semilogy(
        np.sort(found) / 1e6,
        np.linspace(1, 1 / found.size, found.size),
        color="black",
        label="simulated",
    )
    ax.plot(m / 1e6, tail, label="model")
    ax.set(title=title, xlabel="sagging moment, MN·m", ylabel="exceedance", ylim=(1e-5, 1))


def errors(axes):
    motions, wave, slams = sagging(SHIP)
    keys = dict(
        velocity_std=slams.relative.derivative().std(),
        quadratic=slams.quadratic,
        linear=slams.linear,
    )
    share = whipping.impact_probability(slams.relative, slams.beam, draft=slams.draft)
    print(f"c₀ = {slams.quadratic:.3g}, c₁ = {slams.linear:.3g}, Pr = {share:.2f}")
    print("The model's moment over the simulated:")
    peaks, maxima = [], []
    for seed in range(12):
        moment, ringing, entries = beam_under.simulate(wave, slams, 3e5, STEP, seed)
        peaks.append(
            beam_under.whipping_peaks(ringing, entries, np.log(10) / slams.beam.decay_rate / STEP)
        )
        maxima.append(beam_under.cycle_maxima(moment, moment + ringing))
    damage = np.sum((beam_under.rainflow_ranges(moment + ringing) / 6e6) ** 3) / 1e12 / 3e5
    predicted = whipping.fatigue_rate(
        wave, slams=slams, section_modulus=6.0, curve=whipping.SNCurve(12.0)
    )
    print(f"Fatigue over a rainflow count: {predicted / damage:.3f}")

    def total(m):
        return whipping.total_rate(wave, m, slams=slams) * wave.zero_crossing_period()

    def mixed(m):
        waves = diffsea.crossings.exceedance(wave, level=m)
        return whipping.mixed_exceedance(m, wave_exceedance=waves, impact_probability=share, **keys)

    compare(
        axes[0],
        "Whipping peaks",
        np.concatenate(peaks),
        lambda m: whipping.peak_exceedance(m, **keys),
    )
    compare(axes[1], "Total, by eq. 26", np.concatenate(maxima), mixed)
    compare(axes[2], "Total, waves added", np.concatenate(maxima), total)

    # A harder test: no mean path and no fitted coefficients. Every strip meets its own random wave.
    along = asymmetry.relative_motions(motions, pulse.forebody(SHIP))
    history = simulation.simulate(wave.stack(along), duration=6e4, step=STEP).values
    impulses = jax.lax.map(
        lambda rise: pulse.modal_impulses(SHIP, slams.beam, rise, STEP),
        history[1:].T.reshape(150, -1, 40),
    )
    blows = np.pad(impulses, [(0, 0), (1, 0)], "edge").ravel() * float(
        slams.beam.moment_per_impulse(MIDSHIP)
    )
    # The pulse's quasi-static part belongs to the wave moment's asymmetry, and is taken out.
    ringing = beam_under.ring(slams.beam, blows, STEP) - blows / STEP / float(slams.beam.frequency)
    moment = np.asarray(history[0])
    compare(
        axes[3], "Total, random pulses", beam_under.cycle_maxima(moment, moment + ringing), total
    )
    axes[0].legend()


def better_bow(plan, ax):
    hull = SHIP.hull
    x, height = (hull.x / hull.length_pp)[:, None], jnp.minimum(hull.z / 8, 1)

    def reshaped(v):
        bumps = sum(
            v["fullness"][i] * jnp.exp(-(((x - at) / 0.1) ** 2))
            for i, at in enumerate((0.65, 0.8, 0.95))
        )
        vees = sum(
            v["vee"][i] * jnp.exp(-(((x - at) / 0.1) ** 2))
            for i, at in enumerate((0.65, 0.8, 0.95))
        )
        return eqx.tree_at(lambda s: s.hull.y, SHIP, hull.y * jnp.exp(bumps + vees * (height - 1)))

    def problem(v):
        ship = reshaped(v)
        volume = ship.hydrostatics.volume / SHIP.hydrostatics.volume - 1
        _, wave, slams = sagging(ship)
        largest = whipping.largest_total(wave, slams=slams, duration=10800.0)
        return jnp.log(largest), {"displacement": jnp.array([volume, -volume]) - 0.005}

    variables = dict(
        fullness=diffsea.Variable(np.zeros(3), -0.1, 0.1),
        vee=diffsea.Variable(np.zeros(3), -0.3, 0.3),
    )
    best = diffsea.optimise(problem, variables, max_evaluations=80)
    first, last = np.exp([best.objective_history[0], best.objective]) / 1e6
    print(
        f"Largest sagging moment in 3 h: {first:.0f} → {last:.0f} MN·m; feasible: {best.feasible}"
    )
    m = np.linspace(0, 2.5e6 * first, 100)
    for label, ship in (("before", SHIP), ("after", reshaped(best.values))):
        _, wave, slams = sagging(ship)
        ax.semilogy(m / 1e6, 3600 * whipping.total_rate(wave, m, slams=slams), label=label)
    ax.set(
        title="The tail falls",
        xlabel="sagging moment, MN·m",
        ylabel="times an hour",
        ylim=(1e-4, 1e3),
    )
    ax.legend()
    body_plan(reshaped(best.values), SHIP, ax=plan)


if __name__ == "__main__":
    text_figures()
    figure = Figure(figsize=(14, 8), layout="constrained")
    axes = figure.subplots(2, 3).ravel()
    errors(axes)
    better_bow(*axes[4:])
    save(figure, "whipping_tails")
