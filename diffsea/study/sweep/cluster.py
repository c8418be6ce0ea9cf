"""A sweep's chunks on Dask's workers."""

import linecache
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from importlib.machinery import ModuleSpec
from itertools import islice
from typing import Any

import jax

from diffsea import __version__
from diffsea.criteria.base import KINDS
from diffsea.errors import InputError
from diffsea.numerics import stages
from diffsea.runtime import configure_jax
from diffsea.solvers.settings import THEORIES
from diffsea.study.sweep.chunks import Batch, Chunk

Job = Callable[[Batch], Chunk]
_INSTALL = f"Install diffsea {__version__} on every worker."


class _Call:
    """Unpickling it makes the call. Only bytes pass the scheduler, which so needs no diffsea."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def __reduce__(self) -> tuple:
        return _on_worker, self.arguments


def _on_worker(version: str, double: bool, gpus: int, job: Job, batch: Batch) -> Chunk:
    if version != __version__:
        raise InputError(f"A worker has diffsea {__version__}. Install {version} on every worker.")
    if gpus:
        from distributed import get_worker

        # Local workers are numbered from 0.
        jax.config.update("jax_cuda_visible_devices", str(get_worker().name % gpus))
    configure_jax()
    with jax.enable_x64(double):
        return job(batch)


def _skip_main_reimport(stack: ExitStack) -> None:
    """A new process runs the user's script again. Only classes that it adds make that needful."""
    main = sys.modules["__main__"]
    known = *KINDS.values(), *THEORIES.values()
    if added := [kind for kind in known if not kind.__module__.startswith("diffsea.")]:
        lines = linecache.getlines(getattr(main, "__file__", ""))
        if lines and "__main__" not in "".join(lines) and "__main__" not in str(main.__file__):
            raise InputError(
                f"Each worker must run {main.__file__} to find {added[0].__name__}, and would "
                'start the sweep again. Put the sweep under `if __name__ == "__main__":`.'
            )
    else:
        # multiprocessing does not run a main module of this name. A lost worker may restart late.
        stack.callback(setattr, main, "__spec__", getattr(main, "__spec__", None))
        main.__spec__ = ModuleSpec("__main__", None)


def _connect(stack: ExitStack, scheduler: str | None, workers: int | None) -> Any:
    try:
        import cryptography  # noqa: F401
        import dask
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError("Workers and schedulers need Dask. Install diffsea[cluster].") from None
    if scheduler is None:
        _skip_main_reimport(stack)
        # The HTTP servers would otherwise listen on every interface.
        quiet = dict(dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"})
        # Other users of this machine can reach its ports, so they need a key, and serve no pages.
        routes = {f"distributed.{part}.http.routes": () for part in ("scheduler", "worker")}
        stack.enter_context(dask.config.set(routes))
        local = LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", security=True, **quiet
        )
        return stack.enter_context(Client(stack.enter_context(local)))
    try:
        return stack.enter_context(Client(scheduler, timeout=10))
    except (OSError, ValueError) as error:
        raise InputError(
            f"No scheduler answers at {scheduler}: {error}. Check the address."
        ) from None


def run_chunks(
    job: Job,
    work: Iterable[tuple[int, Batch]],
    scheduler: str | None,
    workers: int | None,
) -> Iterator[tuple[int, Chunk]]:
    """Each numbered chunk's result, as it ends. Dask gives a lost chunk to another worker."""
    if scheduler is None and workers is None:
        yield from ((number, job(batch)) for number, batch in work)
        return
    with ExitStack() as stack:
        client, waiting = _connect(stack, scheduler, workers), iter(work)
        running: dict[Any, int] = {}
        gpus = jax.local_device_count() * (not scheduler and jax.default_backend() == "gpu")
        setting = __version__, stages.jax_setting("jax_enable_x64"), gpus
        from distributed import wait

        while True:
            # A few chunks ahead keep the workers busy, and memory bounded.
            room = 3 * max(sum(client.nthreads().values()), 1) - len(running)
            for number, batch in islice(waiting, max(room, 0)):
                call = pickle.dumps(_Call(*setting, job, batch))
                running[client.submit(pickle.loads, call, pure=False, retries=2)] = number
            if not running:
                return
            for future in wait(list(running), return_when="FIRST_COMPLETED").done:
                if isinstance(error := future.exception(), ImportError):
                    raise InputError(f"A worker cannot run the sweep: {error}. {_INSTALL}")
                yield running.pop(future), future.result()
