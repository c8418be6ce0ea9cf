"""Functions that are compiled once for a machine, and the loops that join them.

Under any of JAX's transformations a stage is an ordinary jitted function, and a loop is a `vmap`.
Called directly, a stage runs a stored program, and a loop calls it once for each case. No program
then depends on the length of a list, or on what is done with its results.
"""

import inspect
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, TypeVar, cast

import jax
import numpy as np
from jax.custom_derivatives import SymbolicZero
from jax.extend.core import get_opaque_trace_state

from diffsea import compiling
from diffsea.errors import setting
from diffsea.numerics import slopes
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.slopes import WIDTH, Sloped

Function = TypeVar("Function", bound=Callable[..., Any])

with jax.core.eval_context():
    _UNTRACED = get_opaque_trace_state()
_PLANNING = ContextVar("planning", default=False)
_JOINING = ContextVar("joining", default=False)
_OUR_TYPES = ("diffsea.", "builtins.", "collections.")


def _are_direct(leaves: list) -> bool:
    if get_opaque_trace_state() != _UNTRACED or compiling.setting("jax_disable_jit"):
        return False
    if jax.default_backend() != "cpu":  # an accelerator is kept busy only by a whole program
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


def planning(on: bool = True) -> AbstractContextManager:
    """Within it a stage only starts to compile, and returns zeros. Loops run once."""
    return setting(_PLANNING, on)


def joining() -> AbstractContextManager:
    """Within it results stay in NumPy, since they only pass to the next stage."""
    return setting(_JOINING, True)


def as_arrays(tree: Any) -> Any:
    """JAX's own arrays, if these are for a user."""
    if _JOINING.get():
        return tree
    leaves, layout = jax.tree.flatten(tree)
    plain = {i: a for i, a in enumerate(leaves) if isinstance(a, np.ndarray | np.generic)}
    with jax.ensure_compile_time_eval():
        put = jax.device_put(plain)
    return jax.tree.unflatten(layout, [put.get(i, leaf) for i, leaf in enumerate(leaves)])


def _flat(function: Callable[..., Any], tree: Any, *arrays: Any) -> tuple[list, Any]:
    with planning(False):  # for any constant that is found as it is traced
        results, layout = jax.tree.flatten(function(*jax.tree.unflatten(tree, arrays)))
    return results, (jax.tree.unflatten(layout, range(len(results))), ())


def _with_slopes(flat: Callable[..., Any], moved: Sequence[int], *arrays: Any) -> tuple[list, Any]:
    """The results, then the slopes of those that move. The arrays end with the `moved` ones'."""
    values, seen = list(arrays[: -len(moved)]), dict[str, Any](moving=[])

    @jax.custom_jvp
    def watched(results: list) -> list:
        return results

    @partial(watched.defjvp, symbolic_zeros=True)
    def _(results: tuple, changes: tuple) -> tuple:
        seen["moving"] = [i for i, t in enumerate(changes[0]) if type(t) is not SymbolicZero]
        return results[0], changes[0]

    def of_moved(*some: Any) -> tuple[list, list]:
        given = dict(zip(moved, some, strict=True))
        results, (seen["layout"], _) = flat(*(given.get(i, a) for i, a in enumerate(values)))
        watched(results)
        return [results[i] for i in seen["moving"]], results

    def along(*changes: Any) -> tuple[list, list]:
        return jax.jvp(of_moved, tuple(values[i] for i in moved), changes, has_aux=True)[1:]

    changes, results = jax.vmap(along, out_axes=(0, None))(*arrays[-len(moved) :])
    return results + changes, (seen["layout"], seen["moving"])


def _array(leaf: Any) -> Any:
    leaf = leaf.value if type(leaf) is Sloped else leaf
    return leaf if hasattr(leaf, "dtype") else np.asarray(leaf)


def _run(program: compiling.Program, arrays: list, moved: list[Sloped]) -> Any:
    layout, moving = program.layout
    if _PLANNING.get():
        passes = {0: [np.zeros(result.shape, result.dtype) for result in program.results]}
    else:
        used = [moved[i - len(arrays)] for i in program.uses if i >= len(arrays)]
        blocks = {b for leaf in used for b in leaf.slopes} or {0}
        passes = {b: program(arrays + [leaf.block(b) for leaf in moved]) for b in sorted(blocks)}
    results: list = list(next(iter(passes.values()))[: len(program.results) - len(moving)])
    for at, i in enumerate(moving, len(results)):
        results[i] = Sloped(results[i], {b: found[at] for b, found in passes.items()})
    return jax.tree.map(results.__getitem__, layout)


def _jitted(function: Callable[..., Any]) -> Callable[..., Any]:
    named = inspect.signature(function).parameters.values()
    return jax.jit(function, static_argnames=[p.name for p in named if p.kind is p.KEYWORD_ONLY])


def stage(purpose: str, *, light: bool = False) -> Callable[[Function], Function]:
    """Like `jax.jit`, with its keyword-only arguments static. It also carries `Sloped` arrays.

    `purpose` names it while it compiles. A `light` one does so little that it is not optimised.
    """

    def decorate(function: Function) -> Function:
        jitted, name = _jitted(function), f"{function.__module__}.{function.__qualname__}"

        @wraps(function)
        def call(*arguments: Any, **static: Any) -> Any:
            leaves, tree = jax.tree.flatten(arguments)
            if not _are_direct(leaves):
                return jitted(*arguments, **static)
            arrays = list(map(_array, leaves))
            moved = tuple(i for i, leaf in enumerate(leaves) if type(leaf) is Sloped)
            types = tuple((a.shape, a.dtype) for a in arrays)
            key = name, tree, types, moved, tuple(static.items()), compiling.settings()
            if (program := compiling.LOADED.get(key)) is None:
                if not _is_ours(tree):
                    return jitted(*arguments, **static)
                flat = partial(_flat, partial(function, **static), tree)
                program = compiling.LOADED[key] = compiling.start(
                    f"the slopes of {purpose}" if moved else purpose,
                    repr(key),
                    partial(_with_slopes, flat, moved) if moved else flat,
                    [
                        jax.ShapeDtypeStruct(shape, jax.dtypes.canonicalize_dtype(kind))
                        for shape, kind in (
                            *types,
                            *(((WIDTH, *types[i][0]), types[i][1]) for i in moved),
                        )
                    ],
                    light,
                )
            return as_arrays(_run(program, arrays, [leaves[i] for i in moved]))

        return cast(Function, call)

    return decorate


def of_stages(function: Function) -> Function:
    """For a function that only joins stages. Under a transformation it is jitted as a whole."""
    jitted = _jitted(function)

    @wraps(function)
    def call(*arguments: Any, **static: Any) -> Any:
        if not (is_direct(arguments) and is_ours(arguments)):
            return jitted(*arguments, **static)
        with joining():
            results = function(*arguments, **static)
        return as_arrays(results)

    return cast(Function, call)


def _cases(count: int, one: Callable[[int], Any]) -> list:
    return [one(0)] * count if _PLANNING.get() else [one(i) for i in range(count)]


def each(function: Callable[..., Any], *batches: Any, chunk: int = 1) -> Any:
    """`chunked_map`, for a function that only joins stages."""
    if not is_direct(batches):
        return chunked_map(function, *batches, chunk=chunk)
    count = jax.tree.leaves(batches)[0].shape[0]
    return slopes.stack(_cases(count, lambda i: function(*slopes.take(batches, i))))


def in_blocks(function: Callable[[Any], Any], batch: Any, size: int, axis: int = 0) -> Any:
    """A stage's results for a batch of any length, along their `axis`, from blocks of `size`.

    The last block is filled with the last case, and its results are not cut.
    """
    if not is_direct(batch):
        return function(batch)
    count = jax.tree.leaves(batch)[0].shape[0]

    def block(number: int) -> Any:
        return function(slopes.take(batch, np.minimum(size * number + np.arange(size), count - 1)))

    return slopes.concatenate(_cases(-(-count // size), block), axis)
