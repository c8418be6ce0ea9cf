"""How a program is traced once for a machine, kept on disk, and compiled while other work goes on.

JAX caches compilation, but would trace again in every process.
"""

import functools
import hashlib
import pickle
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from diffsea import cache
from diffsea.errors import status

_SETTINGS = ("jax_enable_x64", "jax_default_matmul_precision", "jax_default_device")
_COMPILERS = ThreadPoolExecutor(2, "diffsea-compiler")
# Unoptimised code compiles in under half the time, and runs two to eight times as long.
_PLAIN: Any = {"xla_backend_optimization_level": 0}


@dataclass(frozen=True)
class Program:
    """It takes the arrays that it `uses`, and returns arrays of the types of its `results`."""

    purpose: str
    uses: Sequence[int]
    results: Sequence[Any]
    layout: Any  # what the function said of its results, as it was traced
    compiling: Future

    def __call__(self, arrays: Sequence[Any]) -> list[Any]:
        if not self.compiling.done():
            left = sum(not program.compiling.done() for program in LOADED.values())
            status(f"Compiling {self.purpose}; stages left: {left}")
        # JAX's own results would be bound to this device, and bind all that is made of them.
        return list(map(np.asarray, self.compiling.result()(*[arrays[i] for i in self.uses])))


LOADED: dict[Hashable, Program] = {}


def setting(name: str) -> Any:
    """As it is here and now. `jax.config.values` is blind to a `with` block."""
    return getattr(jax.config, name)


def settings() -> tuple:
    """What a program depends on, besides its arguments."""
    return tuple(map(setting, _SETTINGS))


def abandon() -> None:
    """Drop what has not begun to compile. A process would wait for it before it ended."""
    for key in [key for key, program in LOADED.items() if program.compiling.cancel()]:
        del LOADED[key]


@functools.cache
def source_digest() -> str:
    """Changes whenever this package's code does, or a library that takes part in a trace."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    versions = map(version, ("jax", "jaxlib", "equinox", "numpy", "scipy", "optax"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest() + " ".join(versions)


def _traced(function: Callable[..., tuple[list, Any]], types: Sequence[Any]) -> bytes:
    layouts = []

    def stage(*arrays: Any) -> list:
        results, layout = function(*arrays)
        layouts.append(layout)
        return results

    return pickle.dumps((jax.export.export(jax.jit(stage))(*types).serialize(), layouts[0]))


def start(
    purpose: str,
    mark: str,
    function: Callable[..., tuple[list, Any]],
    types: Sequence[jax.ShapeDtypeStruct],
    light: bool,
) -> Program:
    """Start to compile `function`, which takes arrays and returns a list of them with its layout.

    It is traced only if the cache has no trace with this `mark`. A `light` one is not optimised.
    """
    name = hashlib.sha256(repr((mark, source_digest())).encode()).hexdigest()
    file = (folder := cache.folder()) and folder / "traces" / name
    if (data := cache.load(file) if file else None) is None:
        status(f"Tracing {purpose}")
        data = _traced(function, types)
        if file:
            cache.store(file, data)
    # Always through the stored form, so that the next run finds this one's compiled code.
    serialised, layout = pickle.loads(data)
    exported = jax.export.deserialize(serialised)
    uses = exported.module_kept_var_idx

    def stage(*used: Any) -> Any:
        given = dict(zip(uses, used, strict=True))
        every = (
            given[i] if i in given else jnp.zeros(t.shape, t.dtype) for i, t in enumerate(types)
        )
        return exported.call(*every)

    lowered = jax.jit(stage).lower(*[types[i] for i in uses])
    compiling = _COMPILERS.submit(lowered.compile, _PLAIN if light else None)
    return Program(purpose, uses, exported.out_avals, layout, compiling)
