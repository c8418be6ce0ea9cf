"""`vmap` as a loop, for steps that are large enough to fill a CPU on their own."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

import equinox as eqx
import jax
from jax.custom_batching import sequential_vmap

Function = TypeVar("Function", bound=Callable[..., Any])


def in_turn(function: Function) -> Function:
    """On a single CPU, `vmap` runs its cases one after another, and they share scratch memory.

    Keyword arguments are static. Derivatives are batched as usual, since `sequential_vmap` has no
    reverse mode.
    """

    @wraps(function)
    def call(*arguments: Any, **static: Any) -> Any:
        single = jax.device_count() == 1 and jax.sharding.get_abstract_mesh().empty
        if not (single and jax.default_backend() == "cpu"):
            return function(*arguments, **static)
        jitted = jax.jit(partial(function, **static))
        looped = eqx.filter_custom_jvp(lambda *given: sequential_vmap(jitted)(*given))
        looped.def_jvp(partial(eqx.filter_jvp, jitted))
        return looped(*arguments)

    return cast(Function, call)
