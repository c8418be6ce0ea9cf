"""The traced computations of a study, over all its speeds and headings."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.criteria.base import Criterion, log_value, reading
from diffsea.motions.cautions import Findings, diagnose
from diffsea.motions.motions import Motions
from diffsea.motions.roll_damping import RAO_AMPLITUDE_DEG
from diffsea.motions.sea_grid import solve_grid
from diffsea.motions.vessel import DOFS, Vessel
from diffsea.numerics import device, stages
from diffsea.numerics.batching import chunked_map
from diffsea.solvers.response import diagnose_regular
from diffsea.solvers.settings import THEORIES
from diffsea.study.inputs import Inputs
from diffsea.study.maths.particulars import ship_particulars
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea

Key = TypeVar("Key")
Grid = Float[Array, "speeds headings"]


def over_conditions(
    function: Callable[[Array, Array], Any], inputs: Inputs, components: int, speeds: Any = None
) -> Any:
    """`function(speed, heading)` for every pair, with speed and heading as the leading axes.

    The speeds are the study's unless they are given.
    """
    own, headings, _ = inputs.conditions()
    speeds = own if speeds is None else speeds
    if stages.is_direct(inputs, speeds):
        return stages.each(lambda u: stages.each(partial(function, u), headings), speeds)
    speeds, headings = jnp.asarray(speeds), jnp.asarray(headings)
    room = max(device.components_at_once() // components, 1)
    if THEORIES[inputs.solver.theory].solves_each_speed:
        # What depends on the speed alone is not repeated for the headings of one chunk.
        def at_speed(speed: Array) -> Any:
            return chunked_map(partial(function, speed), headings, chunk=2 * room)

        return jax.lax.map(at_speed, speeds)
    if speeds.size <= room:
        # The sections' wave loads are half the work, and all the speeds at a heading share them.
        at_heading = partial(jax.vmap(function, (0, None)), speeds)
        results = chunked_map(at_heading, headings, chunk=room // speeds.size)
        return jax.tree.map(lambda a: a.swapaxes(0, 1), results)
    speed, heading = jnp.meshgrid(speeds, headings, indexing="ij")
    results = chunked_map(function, speed.ravel(), heading.ravel(), chunk=room)
    return jax.tree.map(lambda a: a.reshape(*speed.shape, *a.shape[1:]), results)


def component_count(vessel: Vessel, waves: Sea | Scatter) -> int:
    """In one condition. It sizes a batch, and stages take no batches."""
    if stages.is_direct(vessel, waves):
        return 1
    if isinstance(waves, Scatter):
        return component_count(vessel, waves.sea(1.0, 10.0)) * waves.period.size
    fans = sum(len(system.directions(vessel.quadrature.directions)[0]) for system in waves.systems)
    return fans * vessel.quadrature.frequencies


def in_sea(
    function: Callable[[Motions], Any], vessel: Vessel, inputs: Inputs, speeds: Any = None
) -> Any:
    """`function` of the motions in the study's sea, at each of its speeds and headings."""
    sea = inputs.sea()

    def condition(speed: Array, heading: Array) -> Any:
        return function(solve_grid(vessel, sea, speed, heading).motions(sea))

    return over_conditions(condition, inputs, component_count(vessel, sea), speeds)


def logs_of(criteria: Mapping[Key, Criterion], vessel: Vessel, inputs: Inputs) -> dict[Key, Grid]:
    def logs(motions: Motions) -> dict[Key, Array]:
        return {name: log_value(criterion, motions) for name, criterion in criteria.items()}

    return in_sea(logs, vessel, inputs) if criteria else {}


@stages.stage("the sea's band", light=True)
def _bands(vessel: Vessel, sea: Sea) -> list[Array]:
    return [system.band(vessel.cut_off) for system in sea.systems]


def assess(inputs: Inputs) -> dict[str, Any]:
    """Every criterion, with what is needed to judge whether it can be trusted."""
    vessel, criteria, sea = inputs.vessel(), inputs.criteria(), inputs.sea()
    mirrored = inputs.mirrored()

    def measure(motions: Motions) -> dict[str, Any]:
        readings = {name: reading(criterion, motions) for name, criterion in criteria.items()}
        others = {name: reading(criterion, motions) for name, criterion in mirrored.items()}
        return dict(
            other_side={name: (found.value, found.station) for name, found in others.items()},
            values={name: found.value for name, found in readings.items()},
            cautions={name: found.cautions for name, found in readings.items()},
            stations={name: found.station for name, found in readings.items()},
            findings=diagnose(motions, sea),
            roll_damping_ratio=motions.roll_damping_ratio,
        )

    hydrostatics, _, form = ship_particulars(vessel, inputs)
    found = dict(hydrostatics=hydrostatics, form=form, bands=_bands(vessel, sea))
    return in_sea(measure, vessel, inputs) | found


@stages.stage("the RAOs")
def _transfer(vessel: Vessel, amplitude_deg: Any, omega: Array, *condition: Array) -> tuple:
    linear = vessel.linearised(condition[0], amplitude_deg * np.pi / 180)
    motions = linear.raos(omega, *condition)
    raos = {dof: motions[DOFS.index(dof)] for dof in vessel.known_dofs}
    if vessel.has_hull:
        raos["vbm_midship"] = vessel.girder_raos(vessel.length_pp / 2, omega, *condition)[1]
    return raos, diagnose_regular(vessel, omega, *condition)


def transfer(inputs: Inputs, omega: Array) -> tuple[dict[str, Array], Findings]:
    """Each response's RAOs as (speed, heading, frequency), and the vessel's findings."""
    damping = inputs.keys.loading and inputs.keys.loading.roll_damping
    given = damping.rao_amplitude_deg if damping else None
    amplitude = RAO_AMPLITUDE_DEG if given is None else given
    condition = partial(_transfer, inputs.vessel(), amplitude, omega)
    return over_conditions(condition, inputs, 4 * omega.size)
