"""`jax.jit` for the stages of the chain, so that each is traced and compiled once for a machine.

Under any of JAX's transformations a stage is an ordinary jitted function. Called directly it runs
a stored program, which all studies share, whatever the lengths of their lists.
"""

import inspect
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, TypeVar, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import get_opaque_trace_state

from diffsea import traces
from diffsea.errors import counted, setting, status
from diffsea.numerics import batching, sharding

Function = TypeVar("Function", bound=Callable[..., Any])

with jax.core.eval_context():
    _UNTRACED = get_opaque_trace_state()
_AHEAD = ContextVar("compiling ahead", default=False)
_ON_HOST = ContextVar("on the host", default=False)
_OUR_TYPES = ("diffsea.", "builtins.", "collections.")
_SETTINGS = ("jax_enable_x64", "jax_default_matmul_precision", "jax_default_device")
_COMPILERS = ThreadPoolExecutor(2, "diffsea-compiler")
# Unoptimised code compiles in under half the time, and runs two to eight times as long.
_UNOPTIMISED: Any = {"xla_backend_optimization_level": 0}


def jax_setting(name: str) -> Any:
    """As it is here and now. `jax.config.values` is blind to a `with` block."""
    return getattr(jax.config, name)


def _are_direct(leaves: list) -> bool:
    if get_opaque_trace_state() != _UNTRACED or jax_setting("jax_disable_jit"):
        return False
    # A program is compiled for the default device.
    return not any(isinstance(a, jax.core.Tracer) or getattr(a, "committed", False) for a in leaves)


def is_direct(*values: Any) -> bool:
    """Whether a stage would run its stored program for these, since nothing is being traced."""
    return _are_direct(jax.tree.leaves(values))


def _is_ours(tree: Any) -> bool:
    node = tree.node_data()
    if node and not f"{node[0].__module__}.".startswith(_OUR_TYPES):
        return False
    return all(map(_is_ours, tree.children()))


def is_ours(*values: Any) -> bool:
    """Whether they hold no class of a user's, whose code could change unseen."""
    return _is_ours(jax.tree.structure(values))


def compiling_ahead() -> AbstractContextManager:
    """A dry run: each stage starts to compile in another thread, and returns zeros at once."""
    return setting(_AHEAD, True)


def on_host() -> AbstractContextManager:
    """Within it stages return NumPy's arrays, which can be indexed with nothing to compile."""
    return setting(_ON_HOST, True)


def to_device(tree: Any) -> Any:
    """JAX's own arrays, unless the caller is `on_host`."""
    return tree if _ON_HOST.get() or not is_direct(tree) else jax.device_put(tree)


def _zeros(types: Any) -> Any:
    return jax.tree.map(lambda each: np.zeros(each.shape, each.dtype), types)


class _Program:
    """A stage for one structure of arguments. It compiles while the caller goes on."""

    def __init__(self, purpose: str, exported: Any, layout: Any, light: bool) -> None:
        self.purpose, self.exported, self.layout = purpose, exported, layout
        types, self.uses = exported.in_avals, exported.module_kept_var_idx

        def stage(*used: Any) -> Any:
            given = dict(zip(self.uses, used, strict=True))
            return exported.call(*(given.get(i, jnp.zeros_like(t)) for i, t in enumerate(types)))

        lowered = jax.jit(stage).lower(*[types[i] for i in self.uses])
        self.compiling = _COMPILERS.submit(lowered.compile, _UNOPTIMISED if light else None)

    def __call__(self, arrays: list) -> Any:
        if _AHEAD.get():
            results = _zeros(list(self.exported.out_avals))
        else:
            if not self.compiling.done():
                left = sum(not program.compiling.done() for program in LOADED.values())
                status(f"Compiling {self.purpose}; stages left: {left}")
            used = [arrays[i] for i in self.uses]
            # An exported program's own results are committed to its device, unlike jit's.
            results = [np.asarray(a) for a in self.compiling.result()(*used)]
        return jax.tree.map(results.__getitem__, self.layout)


LOADED: dict[Hashable, _Program] = {}


def abandon() -> None:
    """Drop what has not begun to compile. A process would wait for it before it ended."""
    for key in [key for key, program in LOADED.items() if program.compiling.cancel()]:
        del LOADED[key]


def _jitted(function: Callable[..., Any]) -> Callable[..., Any]:
    named = inspect.signature(function).parameters.values()
    static = [p.name for p in named if p.kind is p.KEYWORD_ONLY]
    return sharding.auto_axes(jax.jit(function, static_argnames=static))


def _of_leaves(function: Callable[..., Any], tree: Any, *leaves: Any) -> Any:
    with setting(_AHEAD, False):  # for any constant that is found as it is traced
        return function(*jax.tree.unflatten(tree, leaves))


def stage(purpose: str, *, light: bool = False) -> Callable[[Function], Function]:
    """Like `jax.jit`, with its keyword-only arguments static.

    `purpose` names it while it compiles. A `light` one runs so briefly that it is not optimised.
    """

    def decorate(function: Function) -> Function:
        jitted, name = _jitted(function), f"{function.__module__}.{function.__qualname__}"

        @wraps(function)
        def call(*arguments: Any, **static: Any) -> Any:
            leaves, tree = jax.tree.flatten(arguments)
            if not _are_direct(leaves):
                return jitted(*arguments, **static)
            arrays = [leaf if hasattr(leaf, "dtype") else np.asarray(leaf) for leaf in leaves]
            types = tuple((a.shape, a.dtype) for a in arrays)
            key = name, tree, types, tuple(static.items()), tuple(map(jax_setting, _SETTINGS))
            if key not in LOADED:
                if not _is_ours(tree):
                    run = partial(jitted, **static)
                    return (
                        _zeros(jax.eval_shape(run, *arguments)) if _AHEAD.get() else run(*arguments)
                    )
                flat = partial(_of_leaves, partial(function, **static), tree)
                in_use = jax.dtypes.canonicalize_dtype
                given = [jax.ShapeDtypeStruct(shape, in_use(dtype)) for shape, dtype in types]
                trace = traces.exported(flat, given, repr(key), purpose)
                LOADED[key] = _Program(purpose, *trace, light)
            return to_device(LOADED[key](arrays))

        return cast(Function, call)

    return decorate


def chain(function: Function) -> Function:
    """For a function that joins stages. Under a transformation it is jitted as a whole."""
    jitted = _jitted(function)

    @wraps(function)
    def call(*arguments: Any, **static: Any) -> Any:
        if not (is_direct(arguments) and is_ours(arguments)):
            return jitted(*arguments, **static)
        with on_host():
            results = function(*arguments, **static)
        return to_device(results)

    return cast(Function, call)


def each(function: Callable[..., Any], *batches: Any, chunk: int = 1) -> Any:
    """`chunked_map` under a trace. Called directly it is a loop, so that no stage sees a batch."""
    if not is_direct(batches):
        return batching.chunked_map(function, *batches, chunk=chunk)
    count = jax.tree.leaves(batches)[0].shape[0]

    def case(number: int) -> Any:
        return function(*batching.take(batches, number))

    return batching.stack([case(0)] * count if _AHEAD.get() else counted(case, range(count)))


def in_blocks(function: Callable[[Any], Any], batch: Any, size: int, axis: int = 0) -> Any:
    """A stage's results for a batch of any length, along their `axis`, from blocks of `size`.

    The last block is filled with the last case, and its results are not cut.
    """
    if not is_direct(batch):
        return function(batch)
    count = jax.tree.leaves(batch)[0].shape[0]

    def block(number: int) -> Any:
        cases = np.minimum(size * number + np.arange(size), count - 1)
        return function(batching.take(batch, cases))

    blocks = -(-count // size)
    found = [block(0)] * blocks if _AHEAD.get() else list(map(block, range(blocks)))
    return batching.concatenate(found, axis)
