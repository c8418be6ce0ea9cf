"""Traces kept on disk. JAX caches what it compiles, but would trace again in every process."""

import functools
import hashlib
import pickle
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax

from diffsea import cache
from diffsea.errors import status


@functools.cache
def source_digest() -> str:
    """Changes whenever this package's code does, or a library that takes part in a trace."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    versions = map(version, ("jax", "jaxlib", "equinox", "numpy", "scipy", "optax"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest() + " ".join(versions)


def _traced(function: Callable[..., Any], types: list[jax.ShapeDtypeStruct]) -> bytes:
    # jax.export would need each class of pytree registered with it, so pickle keeps the layout.
    layouts = []

    def stage(*arrays: Any) -> list:
        results, layout = jax.tree.flatten(function(*arrays))
        layouts.append(jax.tree.unflatten(layout, range(len(results))))
        return results

    return pickle.dumps((jax.export.export(jax.jit(stage))(*types).serialize(), layouts[0]))


def exported(
    function: Callable[..., Any], types: list[jax.ShapeDtypeStruct], key: str, purpose: str
) -> tuple[jax.export.Exported, Any]:
    """`function` of arrays of these `types`, which is traced only if nothing is stored for `key`.

    The second result is the pytree that it returns, with each leaf's index in its place.
    """
    name = hashlib.sha256(repr((key, jax.default_backend(), source_digest())).encode()).hexdigest()
    file = (folder := cache.folder()) and folder / "traces" / name
    if (data := cache.load(file) if file else None) is None:
        status(f"Tracing {purpose}")
        data = _traced(function, types)
        if file:
            cache.store(file, data)
    # Always through the stored form, so that the next run finds this one's compiled code.
    serialised, layout = pickle.loads(data)
    return jax.export.deserialize(serialised), layout
