"""The command that evaluates many designs."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from diffsea.commands.run import run_of
from diffsea.errors import InputError
from diffsea.io.files import PathLike
from diffsea.report.sweep_tables import Swept
from diffsea.study.analyses.evaluation import assessed
from diffsea.study.grid import solved
from diffsea.study.study import Study
from diffsea.study.sweep import run as sweeps

if TYPE_CHECKING:
    import xarray


def sweep(
    study: Study,
    out: PathLike | None = None,
    *,
    gradients: bool = False,
    chunk: int | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    report: PathLike | None = None,
    float32: bool = False,
) -> "xarray.Dataset":
    """Evaluate every criterion for every design of the study's [sweep] table.

    Returns an xarray dataset with a variable for each criterion, in its own unit, over the designs,
    speeds and headings. `gradients` adds the derivatives with respect to the swept numbers.

    Designs are computed `chunk` at a time: by default 32, or as many as a GPU's memory holds.
    `progress(done, total)` is called after each chunk. With `out`, finished chunks are kept beside
    that NetCDF file until it is written, and the same call resumes from them. `scheduler` is the
    address of a Dask cluster to join, and `workers` starts a local one. A result of over 256 MB is
    read from `out` as it is needed: close it after. `report` names an HTML file to write.

    `float32` computes in single precision, which most GPUs do many times faster. Otherwise the
    precision is JAX's current one.
    """
    with run_of(study, "sea", "criteria", "sweep", report=report) as run:
        dataset = sweeps.sweep(study, out, gradients, chunk, scheduler, workers, progress, float32)
        if report:
            # Should the new report fail, the last sweep's must not stand beside this result.
            with suppress(OSError):
                Path(report).unlink()
            with suppress(InputError):  # the parent need not be one of the designs
                assessed(solved(study.inputs))  # for its warnings
            run.report(report, "sweep", study, Swept(study, dataset))
    return dataset
