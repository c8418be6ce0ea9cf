"""The rates of sliding against counted slides, and their lengths against real stick-slip."""

import jax
import jax.numpy as jnp
import numpy as np
from cases import reference

import diffsea
from checks.graham import CHAIR, G, example
from checks.parts import Check, Part, cells, link, panels, series, span, table, worst
from diffsea import Sea, simulation, sliding
from diffsea.sliding.rates import METHODS, slide_starts

MU, STEP, DURATION = 0.2, 0.02, 4e5
LENGTHS = np.array([0.0, 0.5, 1.0, 1.8, 3.0, 5.0, 8.0])
FRICTIONS = {"μd = 0.15": CHAIR, "μd = μs": CHAIR | dict(mu_dynamic=CHAIR["mu_static"])}


def frigate(heading, at):
    ship = reference.ship("frigate", roll_damping_ratio=0.08)
    sea = Sea.bretschneider(4.0, 9.7, spreading=2)
    return diffsea.respond(ship, sea, speed=6.0, heading=np.radians(heading)).force_estimators(at)


def hourly(process):
    """Each method's rate, and then the ends of the count's 95% interval."""
    count = simulation.count_events(
        process, lambda x, _: slide_starts(x, MU, 0.0, G, None), duration=1e6, step=0.1
    )
    rates = [sliding.rate(process, mu=MU, method=method) for method in METHODS]
    return 3600 * np.array([*rates, count.low / count.duration, count.high / count.duration])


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


def long_slides(process, history, friction):
    """The numbers of slides longer than LENGTHS, predicted and counted."""
    velocity = np.maximum(np.asarray(stick_slip(history, **friction)), 0)
    starts = np.flatnonzero(np.diff(np.r_[0, velocity > 0]) == 1)
    slid = np.add.reduceat(velocity, starts) * STEP
    rate = sliding.long_slide_rate(process, LENGTHS, direction="starboard", **friction)
    return DURATION * np.asarray(rate), (slid[:, None] > LENGTHS).sum(axis=0)


def stored_error(name):
    process, case = reference.slide_case(name)
    rate = sliding.rate(process, mu=case["mu"], heel=case["heel"])
    return float(rate) / case["simulation"]["rate"] - 1


def measure(inputs):
    cases = {"Graham's example": example()}
    cases |= {f"The frigate's mast, {h}°": frigate(h, [70.0, 2.0, 22.0]) for h in (90, 150, 180)}
    deck = frigate(90, [50.0, 1.5, 9.0])
    history = simulation.simulate(deck, duration=DURATION, step=STEP).values
    return dict(
        stored=[stored_error(name) for name in ("mostly_lateral", "all_directions_heeled")],
        rates={name: hourly(process) for name, process in cases.items()},
        long=np.array([long_slides(deck, history, keys) for keys in FRICTIONS.values()]),
    )


def report(results):
    figure, (left, right) = panels(1, 2, 3.2)
    for i, (label, (ours, counted)) in enumerate(zip(FRICTIONS, results["long"], strict=True)):
        left.semilogy(LENGTHS, 3600 * ours / DURATION, f"C{i}", label=f"{label}, predicted")
        left.plot(LENGTHS, 3600 * counted / DURATION, f"C{i}o", label=f"{label}, stick-slip")
        right.errorbar(LENGTHS, ours / counted, ours / counted**1.5, fmt=f"C{i}o-", capsize=3)
    left.set(xlabel="distance, m", ylabel="longer slides an hour", title="A chair in a beam sea")
    left.legend()
    right.axhline(1, color="black", linewidth=0.8)
    right.set(xlabel="distance, m", title="Predicted over counted, with Poisson's deviation")

    predicted, counted = results["long"].transpose(1, 0, 2)
    ratios = predicted / counted
    longest = [f"{r:.2f} with {label}" for label, r in zip(FRICTIONS, ratios[:, -1], strict=True)]
    text = f"""
        Graham's eqs. 24–27 give {span(ratios[:, 1:-1], ".2f")} times the rate of slides longer
        than {span(LENGTHS[1:-1], "g")} m in a {link("slides", "stick-slip simulation")}. At
        {LENGTHS[-1]:g} m the ratio is {series(longest)}, on {series(counted[:, -1], ".0f")} counted
        slides. Slides an hour at μ = {MU}, by each method:"""
    rows = [
        [name, *cells(r[:-2], ".1f"), span(r[-2:], ".0f")] for name, r in results["rates"].items()
    ]
    grid = table(["case", *(f"`{method}`" for method in METHODS), "simulated, 95%"], rows)
    stored, short, long = worst(results["stored"]), ratios[:, 1:-1] - 1, ratios[:, -1] - 1
    checks = [
        Check("Sliding rate, `exact`", "stored simulation", stored, "+.2%"),
        Check("Slides longer than 0.5 to 5 m", "stick-slip simulation", worst(short), style="+.0%"),
        Check("Slides longer than 8 m", "stick-slip simulation", worst(long), style="+.0%"),
    ]
    return Part("Sliding", [text, grid], checks, dict(slides=figure))
