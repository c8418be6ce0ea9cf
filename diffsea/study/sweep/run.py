"""A study's criteria over many designs, saved chunk by chunk."""

import json
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jax
import numpy as np
import tomli_w

from diffsea import __version__, sizes
from diffsea.errors import InputError, located, note, warn
from diffsea.io.files import (
    FORMAT,
    MAX_BYTES,
    PathLike,
    check_output,
    plain,
    read_text,
    replacing,
    write_text,
)
from diffsea.io.hulls.parents import digest
from diffsea.io.outputs import reserved
from diffsea.io.results import netcdf_name, write_netcdf
from diffsea.numerics import checks, stages
from diffsea.numerics.constants import KNOT
from diffsea.study.inputs import MAIN, MAIN_SEA
from diffsea.study.schema import SweepKeys
from diffsea.study.schema.keys import as_written
from diffsea.study.stored import fingerprint, other_version
from diffsea.study.study import Study
from diffsea.study.sweep.chunks import (
    STATUS,
    Batch,
    Chunk,
    columns,
    default_chunk,
    result_count,
    run_chunk,
)
from diffsea.study.sweep.cluster import run_chunks
from diffsea.study.sweep.designs import Designs, read_designs
from diffsea.study.sweep.hulls import batch_of

if TYPE_CHECKING:
    import xarray


class _Parts:
    """A folder of finished chunks, marked with what they belong to."""

    def __init__(self, folder: Path, study: Study, task: object, chunk: int) -> None:
        self.folder, self.chunk, manifest = folder, chunk, folder / "sweep.json"
        identity = dict(format=FORMAT, study=fingerprint(study.inputs, task), diffsea=__version__)
        if not manifest.exists() and not any(folder.glob("[!.]*")):
            write_text(manifest, json.dumps(identity | {"chunk": chunk}))
        try:
            stored = json.loads(read_text(manifest))
            self.chunk, version = int(stored.pop("chunk")), other_version(stored)
        except (ValueError, KeyError, AttributeError):
            stored, version = {}, None
        if stored != identity and not (version and stored.get("format") == FORMAT):
            raise InputError(
                f"{folder} holds chunks from another study, hull or precision. "
                "Delete that folder to start afresh, or write elsewhere."
            )
        if version:
            note(f"The chunks in {folder} are from diffsea {version}, and are computed again.")
            # They go first, so that an interruption cannot leave two versions' under one mark.
            for stale in folder.glob("*.npz"):
                stale.unlink()
            write_text(manifest, json.dumps(identity | {"chunk": self.chunk}))

    def load(self, number: int) -> Chunk | None:
        try:
            with np.load(self.folder / f"{number}.npz") as stored:
                return dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, number: int, chunk: Chunk) -> None:
        with replacing(self.folder / f"{number}.npz") as scratch, scratch.open("wb") as file:
            np.savez(file, allow_pickle=False, **chunk)

    def gathered(self, count: int) -> Chunk:
        """All the designs, in arrays on disk so that memory does not follow their number."""
        whole: Chunk = {}
        for number, start in enumerate(range(0, count, self.chunk)):
            if (chunk := self.load(number)) is None:
                raise InputError(
                    f"{self.folder} has lost chunk {number}. Run the same sweep again to redo it."
                )
            for name, part in chunk.items():
                if name not in whole:
                    shape = (count, *part.shape[1:])
                    whole[name] = np.memmap(self.folder / f".{name}", part.dtype, "w+", shape=shape)
                whole[name][start : start + self.chunk] = part[: count - start]
        return whole


def _check_space(study: Study, count: int, width: int, folder: Path) -> None:
    results = result_count(study.inputs, ())
    # The chunks, their gathered copy and the result exist together for a moment.
    needed = 3 * 8 * count * (results * width + 3)
    held = sum(file.stat().st_size for file in folder.glob("*"))
    free = shutil.disk_usage(next(p for p in folder.absolute().parents if p.exists())).free
    if needed - held > free:
        raise InputError(
            f"{count:,} designs need {needed / 1e9:,.1f} GB of disk, and "
            f"{free / 1e9:,.1f} GB is free. Sweep fewer values, or take a Sobol sample."
        )


def _labelled(study: Study, keys: SweepKeys, designs: Designs, found: Chunk) -> "xarray.Dataset":
    import xarray

    inputs, paths = study.inputs, [netcdf_name(path) for path in designs.columns]
    speeds, headings = inputs.speeds, inputs.headings_deg
    across = tuple(paths) if designs.is_grid else ("design",)
    coordinates: dict[str, Any] = {
        "speed": ("speed", speeds, {"units": "m/s"}),
        "speed_knots": ("speed", np.round(speeds / KNOT, 9), {"units": "knot"}),
        "heading_deg": ("heading_deg", headings, {"units": "degree"}),
    }
    for path, column in zip(paths, designs.columns.values(), strict=True):
        coordinates[path] = (path if designs.is_grid else "design", column)
    found = {name: a.reshape(*designs.shape, *a.shape[1:]) for name, a in found.items()}
    variables: dict[str, Any] = {
        "design_status": (
            across,
            found["status"],
            {
                "flag_values": np.arange(len(STATUS), dtype=found["status"].dtype),
                "flag_meanings": " ".join(STATUS),
            },
        )
    }
    variables |= {
        f"hydrostatics.{name}": (across, found[name], {"units": unit})
        for name, unit in dict(displacement="kg", gm="m").items()
        if name in found
    }
    if designs.hulls:
        coordinates["design"] = np.arange(designs.count)
        variables["hull_file"] = across, [file.name for file in designs.hulls]
        variables["design_cause"] = across, found["causes"].astype(object)
    each = (*across, "speed", "heading_deg")
    criteria, taken = (
        inputs.keys.criteria,
        {*coordinates, "design", "variable", *variables},
    )
    for i, (loading, sea, name, mirrored) in enumerate(columns(inputs, tuple(designs.columns))):
        criterion, label = criteria[name], f"criteria.{name}" if name in taken else name
        label = label if sea == MAIN_SEA else f"seas.{sea}.{label}"
        label = label if loading == MAIN else f"loadings.{loading}.{label}"
        label = netcdf_name(f"{label}.other_side" if mirrored else label)
        named = {"units": criterion.unit, "criterion": name, "loading": loading, "sea": sea}
        named |= {"side": "other"} if mirrored else {}
        limit = {} if criterion.limit is None else {"limit": criterion.limit}
        limit |= {"more_is_better": 1} if criterion.more_is_better else {}
        variables[label] = each, found["values"][..., i], named | limit
        if "gradients" in found:
            coordinates["variable"] = paths
            variables[f"{label}.gradient"] = (*each, "variable"), found["gradients"][..., i, :]
    attributes = {
        "study": tomli_w.dumps(plain(as_written(inputs.keys))),
        "files": ", ".join(source.name for source in study.sources),
        "sweep": json.dumps(keys.model_dump(exclude_none=True, by_alias=True)),
        "jax_version": jax.__version__,
    }
    return xarray.Dataset(variables, coordinates, attributes)


def _batch(study: Study, designs: Designs, start: int, count: int) -> Batch:
    if designs.hulls:
        return batch_of(study.inputs, designs, start, count, study.tasks.hull_file or {})
    return Batch(designs.rows(start, count))


def sweep(
    study: Study,
    out: PathLike | None,
    gradients: bool,
    chunk: int | None,
    scheduler: str | None,
    workers: int | None,
    progress: Callable[[int, int], None] | None,
    float32: bool,
) -> "xarray.Dataset":
    import xarray

    checks.positive(chunk=1 if chunk is None else chunk, workers=1 if workers is None else workers)
    sizes.check(chunk=chunk or 0, workers=workers or 0)
    if scheduler and workers:
        raise InputError("Give a scheduler to join or a number of workers to start, not both.")
    keys = study.tasks.sweep
    assert keys is not None
    with located(study.path):
        designs = read_designs(keys, study.inputs, study.path.parent)
        if gradients and not designs.columns:
            raise InputError("gradients are by the swept paths, and there are none. Add one.")
    with ExitStack() as stack:
        if float32:
            stack.enter_context(jax.enable_x64(False))
        target = Path(out or Path(stack.enter_context(tempfile.TemporaryDirectory())) / "sweep.nc")
        check_output(target, study.sources, ".nc")
        stack.enter_context(reserved(target))
        folder = target.with_name(target.name + ".parts")
        _check_space(study, designs.count, 1 + gradients * len(designs.columns), folder)
        swept = [[path, column.tolist()] for path, column in designs.columns.items()]
        task = [swept, designs.is_grid, gradients, stages.jax_setting("jax_enable_x64")]
        task += [[file.name, file.is_file() and digest(file)] for file in designs.hulls]
        chunk = chunk or default_chunk(study.inputs, tuple(designs.columns), gradients)
        parts = _Parts(folder, study, task, min(chunk, designs.count))

        size, total = parts.chunk, -(-designs.count // parts.chunk)
        missing = [number for number in range(total) if parts.load(number) is None]
        job = partial(
            run_chunk,
            jax.device_get(study.inputs),
            tuple(designs.columns),
            gradients,
            alone=not (scheduler or workers),
        )
        work = ((number, _batch(study, designs, number * size, size)) for number in missing)
        workers = workers and max(min(workers, len(missing)), 1)
        for done, (number, result) in enumerate(run_chunks(job, work, scheduler, workers), 1):
            parts.save(number, result)
            if progress:
                progress(total - len(missing) + done, total)
        write_netcdf(
            target,
            _labelled(study, keys, designs, parts.gathered(designs.count)).assign_attrs(
                fingerprint=fingerprint(study.inputs, task)
            ),
            "diffsea sweep",
        )
        # Windows can neither remove a file that is still mapped, nor replace one that is open.
        shutil.rmtree(folder, ignore_errors=True)
        large = out and target.stat().st_size > MAX_BYTES
        dataset = xarray.open_dataset(target) if large else xarray.load_dataset(target)
    if failures := failure_counts(dataset):
        warn(f"Some designs failed, and are NaN: {failures}. design_status marks them.")
    return dataset


def failure_counts(dataset: "xarray.Dataset") -> dict[str, int]:
    counts = np.bincount(dataset["design_status"].values.ravel(), minlength=len(STATUS))
    return {name: int(count) for name, count in zip(STATUS[1:], counts[1:], strict=True) if count}
