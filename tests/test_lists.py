"""Whatever takes an array takes a list."""

import inspect
import warnings
from functools import reduce

import jax
import numpy as np
import pytest
from cases.public import public_functions

import diffsea
from diffsea import impact, long_term, whipping

NUMBERS = dict(
    t=3.0, level=1.0, duration=3600.0, x=60.0, y=1.0, speed=5.0, heading=2.5, omega=0.6,
    course=1.0, waves_from=2.0, immersion=0.5, velocity=2.0, draft=4.0, amplitude=5.0,
    coefficient=10.0, pressure=1e4, probability=0.01, mass=100.0, length=1.0, deadrise=0.3,
    operable=0.9, years=20.0, hs=3.0, length_pp=120.0, threshold_velocity=2.0, count=2.0,
    distance=0.1, mu_static=0.3, mu_dynamic=0.2, impulse=1e5, struck_at=110.0, moment=1e7,
    velocity_std=1.0, quadratic=1e6, linear=1e6, wave_exceedance=0.1, impact_probability=0.1,
    inertia=1.0, damping=0.1, stiffness=1.0,
)  # fmt: skip
PAIRS = dict.fromkeys(["weights", "logs", "values", "m0", "m2", "density"], np.array([0.4, 0.6]))


def test_the_rule_moments_at_a_list_of_stations():
    ship = diffsea.Ship(diffsea.parametric_ship(), draft=6.0, kg=6.5)
    amidships = np.array(long_term.rule_bending_moments(ship))
    found = long_term.rule_bending_moments(ship, [24.0, 60.0])
    np.testing.assert_allclose(found, np.outer(amidships, [0.5, 1]))


def shapes(function, arguments):
    try:
        return jax.eval_shape(lambda: function(**arguments))
    except (TypeError, ValueError, AttributeError, IndexError):
        return None


def refusals():
    """The arguments that take an array but not a list, and the number of those that take both."""
    hull = diffsea.parametric_ship(stations=9)
    ship, beam = (
        diffsea.Ship(hull, draft=6.0, kg=6.5),
        whipping.first_mode(120.0, 8e4, frequency=9.0),
    )
    process = diffsea.Process.from_spectrum([0.5, 0.6, 0.7], [1.0, 2.0, 1.0])
    known = dict(
        hull=hull, ship=ship, beam=beam, process=process, entry=impact.hull_entry(hull, 110.0)
    )
    known["scatter"] = diffsea.Scatter.north_atlantic()
    sizes = dict(length_pp=120.0, centre_of_gravity=[60, 0, 6], draft=6.0, depth=12.0)
    known["raotable"] = diffsea.RAOTable(
        [0.5, 1], np.ones((1, 1, 6, 2)), speeds=[0], headings=[0], **sizes
    )
    known |= NUMBERS | PAIRS
    refused, taken = [], 0
    for name in public_functions():
        *owners, last = name.split(".")
        owner = (
            known.get(owners[-1].lower())
            if owners and owners[-1][0].isupper()
            else reduce(getattr, owners, diffsea)
        )
        if (
            isinstance(owner, float | None)
            or last[0].isupper()
            or name.startswith(("plots", "powering", "simulation"))
        ):
            continue
        function = getattr(owner, last)
        parameters = inspect.signature(function).parameters
        needed = [n for n, p in parameters.items() if p.default is p.empty]
        # What solves a ship is dear to trace, and takes one condition at a time.
        if (
            not needed
            or set(needed) - set(known)
            or "solver" in parameters
            or "speed" in parameters
        ):
            continue
        given = {n: known[n] for n in needed} | (
            {"omega": PAIRS["m0"]} if "density" in needed else {}
        )
        for n, p in parameters.items():
            value = given.get(n, NUMBERS.get(n, p.default))
            if isinstance(value, float | np.ndarray):
                array = value * np.array([1, 1.01])
                if (expected := shapes(function, given | {n: array})) is not None:
                    same = shapes(function, given | {n: array.tolist()}) == expected
                    refused, taken = refused + [f"{name}({n})"] * (not same), taken + same
    return refused, taken


@pytest.mark.slow
def test_every_function_that_takes_an_array_takes_a_list():
    found = []
    with warnings.catch_warnings(action="ignore"):
        jax.eval_shape(lambda: found.extend(refusals()))  # so that nothing is compiled
    assert not found[0] and found[1] > 100, " ".join(found[0])
