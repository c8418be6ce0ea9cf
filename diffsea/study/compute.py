"""The traced computations of a study, over all its speeds and headings."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from diffsea.hydro.girder import regular_loads
from diffsea.hydro.model import StripModel
from diffsea.hydro.motions import Motions
from diffsea.hydro.response import keeps_pace, respond
from diffsea.hydro.vessel import DOFS, Vessel
from diffsea.numerics import safe
from diffsea.numerics.batching import chunked_map
from diffsea.study import build
from diffsea.study.figures import hydrostatics, ship_figures
from diffsea.study.inputs import Inputs
from diffsea.waves.sea import Sea

# Spectral lines that are worked on at once. Memory follows this.
_LINES = 10_000

Grid = Float[Array, "speeds headings"]


def over_conditions(
    function: Callable[[Array, Array], Any], settings: build.Settings, lines: int
) -> Any:
    """`function(speed, heading)` for every pair, with speed and heading as the leading axes."""
    speeds, headings = build.conditions(settings)
    speeds, headings, room = jnp.asarray(speeds), jnp.radians(headings), max(_LINES // lines, 1)
    if speeds.size <= room:
        # The sections' wave loads are half the work, and all the speeds at a heading share them.
        at_heading = partial(jax.vmap(function, (0, None)), speeds)
        results = chunked_map(at_heading, headings, chunk=room // speeds.size)
        return jax.tree.map(lambda a: a.swapaxes(0, 1), results)
    speed, heading = jnp.meshgrid(speeds, headings, indexing="ij")
    results = chunked_map(function, speed.ravel(), heading.ravel(), chunk=room)
    return jax.tree.map(lambda a: a.reshape(*speed.shape, *a.shape[1:]), results)


def line_count(vessel: Vessel, sea: Sea) -> int:
    fans = sum(len(system.directions(vessel.solver.directions)[0]) for system in sea.systems)
    return fans * vessel.solver.frequencies


def in_sea(function: Callable[[Motions], Any], vessel: Vessel, settings: build.Settings) -> Any:
    sea = build.sea(settings)

    def condition(speed: Array, heading: Array) -> Any:
        return function(respond(vessel, sea, speed=speed, heading=heading))

    return over_conditions(condition, settings, line_count(vessel, sea))


def log_criteria(vessel: Vessel, settings: build.Settings) -> dict[str, Grid]:
    criteria = build.criteria(settings)
    return in_sea(
        lambda m: {name: c.log_value(m) for name, c in criteria.items()}, vessel, settings
    )


def from_log(log: Array) -> Array:
    """exp, with the floor of the logarithm taken back to zero."""
    return jnp.where(log < safe.log(0.0) + 1, 0.0, jnp.exp(log))


def pace_share(motions: Motions) -> Array:
    """The share of the sea's energy that the ship meets too slowly for strip theory."""
    process = motions.process
    weak = keeps_pace(motions.omega, process.omega, motions.speed, motions.vessel.length_pp)
    return safe.divide(jnp.sum(weak * process.variance), process.variance.sum())


def _diagnose(motions: Motions) -> dict[str, Any]:
    vessel, process = motions.vessel, motions.process
    return dict(
        variance=process.variance.sum(),
        keeps_pace=pace_share(motions),
        rolls=jnp.any(jnp.abs(jnp.sin(motions.heading)) > 1e-6),
        roll=process.channel(DOFS.index("roll")).std(),
        outside=vessel.outside(
            motions.omega, motions.heading, safe.divide(process.variance, process.variance.sum())
        ),
        roll_damping_ratio=motions.roll_damping_ratio,
        damping_figures=vessel.damping_figures(motions.speed),
    )


@jax.jit
def assess(inputs: Inputs) -> dict[str, Any]:
    """Every criterion, with what is needed to judge whether it can be trusted."""
    settings, vessel = inputs.settings, build.vessel(inputs)
    criteria, sea = build.criteria(settings), build.sea(settings)

    def measure(motions: Motions) -> dict[str, Any]:
        values = {name: from_log(c.log_value(motions)) for name, c in criteria.items()}
        cautions = {name: c.cautions(motions) for name, c in criteria.items()}
        return dict(values=values, cautions=cautions, **_diagnose(motions))

    return in_sea(measure, vessel, settings) | dict(
        hydrostatics=ship_figures(vessel, inputs),
        bands=[system.band(vessel.cut_off) for system in sea.systems],
        hs=sea.hs,
    )


@jax.jit
def transfer(inputs: Inputs, omega: Array) -> tuple[Array, dict[str, Array], dict[str, Grid]]:
    """RAOs as (speed, heading, dof, frequency), the hydrostatics and the damping's figures."""
    vessel = build.vessel(inputs)
    amplitude = build.rao_amplitude(inputs.settings)

    def condition(speed: Array, heading: Array) -> tuple:
        raos = vessel.linearised(speed, amplitude).raos(omega, speed, heading)
        if isinstance(vessel, StripModel):
            girder = regular_loads(vessel, vessel.length_pp / 2, omega, speed, heading)
            raos = jnp.concatenate([raos, girder[1:]])
        return raos, vessel.damping_figures(speed)

    raos, figures = over_conditions(condition, inputs.settings, 4 * omega.size)
    return raos, hydrostatics(vessel), figures
