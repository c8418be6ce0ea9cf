"""One chunk of a sweep, shared among the devices or the cores of this process."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh, PartitionSpec
from jaxtyping import Array

from diffsea.criteria.base import from_log
from diffsea.motions.hull_vessel import LEAST_LOOP_DAMPING
from diffsea.motions.motions import Motions
from diffsea.motions.sea_grid import component_count
from diffsea.motions.vessel import Vessel
from diffsea.numerics import batching, device
from diffsea.numerics.batching import chunked_map
from diffsea.study.grid import solved
from diffsea.study.inputs import Inputs
from diffsea.waves.encounter import excites_roll

STATUS = ("ok", "dry", "deck_under_water", "unstable", "not_finite", "refused")
_JUDGED = "volume", "freeboard", "displacement", "gm"
Chunk = dict[str, np.ndarray]
_INFLUENCE_BYTES = (
    400  # for each pair of a section's panels, at each frequency. A test measures it.
)


class Batch(NamedTuple):
    rows: np.ndarray  # each design's values of the swept paths
    own: Inputs | None = None  # each one's whole study, stacked, if they have their own hulls
    causes: np.ndarray | None = None  # for which any of those was refused


def columns(inputs: Inputs, paths: tuple[str, ...]) -> list[tuple[str, str, str, bool]]:
    """The loading, sea and criterion of each of a design's results, and whether it is mirrored."""
    sided = inputs.pruned(paths).sided
    own = [*((name, False) for name in inputs.keys.criteria), *((name, True) for name in sided)]
    blocks = product(inputs.loading_names, inputs.sea_keys)
    return [(loading, sea, *each) for loading, sea in blocks for each in own]


def result_count(inputs: Inputs, paths: tuple[str, ...]) -> int:
    """Of one design."""
    return len(inputs.speeds) * len(inputs.headings_deg) * len(columns(inputs, paths))


def _design(
    inputs: Inputs, paths: tuple[str, ...], gradients: bool, row: Array, own: Inputs | None
) -> dict[str, Array]:
    inputs = own or inputs

    def logs(row: Array) -> tuple[Array, tuple[Array, dict[str, Array]]]:
        grid = solved(inputs.replace(dict(zip(paths, row, strict=True))))
        criteria = *grid.criteria.values(), *grid.mirrored.values()

        def measure(motions: Motions) -> tuple[Array, Array]:
            rolls = excites_roll(motions.heading)
            return jnp.stack([criterion.log_value(motions) for criterion in criteria]), rolls

        def in_calm(vessel: Vessel) -> dict[str, Array]:
            ship = {name: v for name, v in vessel.particulars().items() if name in _JUDGED}
            if vessel.has_loops:
                loops = jax.vmap(vessel.with_hull("A control loop").loop_damping)
                ship["loops"] = loops(grid.speeds).min()
            return ship

        found, rolls = grid.in_every_case(measure)
        found = jnp.moveaxis(found, (2, 3), (0, 1)).reshape(*found.shape[2:4], -1)
        ship = batching.stack(grid.each_loading(in_calm)) | {"rolls": rolls.any(axis=(1, 2, 3))}
        return found, (found, ship)

    # A reverse pass costs about two forward ones.
    jacobian = jax.jacrev if 2 * result_count(inputs, paths) <= len(paths) else jax.jacfwd
    derivatives, (found, ship) = jacobian(logs, has_aux=True)(row) if gradients else logs(row)
    faults = [
        ~(ship.get("volume", jnp.ones(())) > 0),
        ship.get("freeboard", 0.0) < -1e-6,
        (ship.get("gm", 1.0) <= 0) & ship["rolls"] | (ship.get("loops", 1.0) < LEAST_LOOP_DAMPING),
        ~jnp.isfinite(found),
    ]
    status = jnp.select([jnp.any(fault) for fault in faults], [1, 2, 3, 4], 0).astype(jnp.int8)
    values = jnp.where(status == 0, from_log(found), jnp.nan)
    result = {"values": values, "status": status} | {
        n: ship[n][0] for n in ("displacement", "gm") if n in ship
    }
    return result | ({"gradients": values[..., None] * derivatives} if gradients else {})


@partial(jax.jit, static_argnames=("paths", "gradients", "mesh", "width"))
def sharded(
    inputs: Inputs, part: Any, paths: tuple[str, ...], gradients: bool, mesh: Mesh, width: int = 1
) -> Any:
    """Each device works through its share of the rows and their own studies, `width` at a time."""

    def on_device(inputs: Inputs, part: Any) -> Any:
        return chunked_map(partial(_design, inputs, paths, gradients), *part, chunk=width)

    across = PartitionSpec("designs")
    split = jax.shard_map(
        on_device, mesh=mesh, in_specs=(PartitionSpec(), across), out_specs=across, check_vma=False
    )
    return split(inputs, part)


def design_bytes(inputs: Inputs, derivatives: int) -> int:
    """The memory that one design needs with that many derivatives, from its arrays' sizes."""
    solver, seas = inputs.solver, inputs.seas().values()
    in_one = max(component_count(sea, solver.quadrature) for sea in seas)
    components = len(inputs.speeds) * len(inputs.headings_deg) * in_one
    stations = 41 if inputs.raos else len(inputs.parent_hull().x)
    waves = min(components, device.components_at_once()) * device.COMPONENT_BYTES // 3
    sections = 41 * solver.section_frequencies * solver.panels**2 * _INFLUENCE_BYTES
    return max(waves, sections) * stations // 41 * (1 + derivatives)


def designs_at_once(inputs: Inputs, paths: tuple[str, ...], gradients: bool) -> int:
    """One design already fills a CPU's cache. An accelerator takes what its memory holds."""
    if (room := device.memory()) is None or inputs.vessel_type.solves_each_speed:
        return 1
    return max(room // design_bytes(inputs, gradients * len(paths)), 1)


def default_chunk(inputs: Inputs, paths: tuple[str, ...], gradients: bool) -> int:
    """Enough designs to fill every device, and never so few that saving them takes the time."""
    return max(designs_at_once(inputs, paths, gradients) * jax.local_device_count(), 32)


def run_chunk(
    inputs: Inputs, paths: tuple[str, ...], gradients: bool, batch: Batch, alone: bool = True
) -> Chunk:
    """A process that has the machine `alone` gives each core a part of the rows."""
    inputs, (rows, own, causes) = inputs.pruned(paths), batch
    own = own and own.pruned_as(inputs)
    devices, light = jax.local_devices(), not inputs.vessel_type.solves_each_speed
    threads = min(device.threads(), len(rows)) if alone and light else 1
    order = np.pad(np.arange(len(rows)), (0, -len(rows) % (threads * len(devices))), "edge")
    parts = [batching.take((rows, own), some) for some in np.split(order, threads)]
    width = designs_at_once(inputs, paths, gradients)
    mesh, double = Mesh(devices, ("designs",)), jnp.result_type(float) == np.float64
    # A GPU would otherwise round the products of single precision to ten bits.
    with jax.default_matmul_precision(None if double else "highest"):
        program = sharded.lower(inputs, parts[0], paths, gradients, mesh, width).compile()

    def solve(part: Any) -> Chunk:
        with jax.enable_x64(double):  # a thread has its own setting
            return jax.device_get(program(inputs, part))

    with ThreadPoolExecutor(threads) as pool:
        found = list(pool.map(solve, parts))
    chunk = {name: np.concatenate([f[name] for f in found])[: len(rows)] for name in found[0]}
    if causes is None:
        return chunk
    for name, values in chunk.items():
        values[causes != ""] = STATUS.index("refused") if name == "status" else np.nan
    return chunk | {"causes": causes}
