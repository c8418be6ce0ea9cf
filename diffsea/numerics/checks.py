"""Input checks. They act on concrete values, and pass traced ones through."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.errors import InputError, warn

Function = TypeVar("Function", bound=Callable[..., Any])


def real(value: Any) -> Array:
    """`value` as an array of JAX's current float type. Concrete values stay concrete."""
    dtype = jnp.result_type(float)
    if not is_concrete(value):
        return jnp.asarray(value, dtype)
    with jax.ensure_compile_time_eval():
        return jax.device_put(np.array(value, dtype))  # asarray would compile for each shape


def takes_lists(function: Function) -> Function:
    """Turn the lists and tuples among a numerical function's arguments into arrays."""

    def array(value: Any) -> Any:
        return real(value) if type(value) in (list, tuple) else value

    @functools.wraps(function)
    def call(*given: Any, **keys: Any) -> Any:
        return function(*map(array, given), **{name: array(v) for name, v in keys.items()})

    return cast(Function, call)


def is_concrete(*values: Any) -> bool:
    return not any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(values))


def array_module(*values: Any) -> Any:
    """NumPy for concrete values, which stay concrete and compile nothing, and else jax.numpy."""
    return np if is_concrete(values) else jnp


def _breach(holds: Callable[..., Any], message: str, values: tuple[Any, ...]) -> str | None:
    if not is_concrete(values):
        return None
    arrays = np.broadcast_arrays(*(np.asarray(value) for value in values))
    with np.errstate(all="ignore"):
        failed = np.flatnonzero(~np.asarray(holds(*arrays)))
    return message.format(*(a.flat[failed[0]] for a in arrays)) if failed.size else None


def require(holds: Callable[..., Any], message: str, *values: Any) -> None:
    """Raise `message`, formatted with the first of `values` for which `holds` is false."""
    if (text := _breach(holds, message, values)) is not None:
        raise InputError(text)


def expect(holds: Callable[..., Any], message: str, *values: Any) -> None:
    """Like `require`, but only warn."""
    if (text := _breach(holds, message, values)) is not None:
        warn(text, topic=message)


def positive(**values: Any) -> None:
    for name, value in values.items():
        message = f"{name} is {{:g}}. Give a finite number above zero."
        require(lambda v: np.isfinite(v) & (v > 0), message, value)


def non_negative(**values: Any) -> None:
    for name, value in values.items():
        message = f"{name} is {{:g}}. Give a finite number of zero or more."
        require(lambda v: np.isfinite(v) & (v >= 0), message, value)


def fraction(**values: Any) -> None:
    for name, value in values.items():
        message = f"{name} is {{:g}}. Give a number between 0 and 1."
        require(lambda v: (v > 0) & (v < 1), message, value)


def finite(**values: Any) -> None:
    for name, value in values.items():
        require(np.isfinite, f"{name} is {{:g}}. Give a finite number.", value)


def scalars(**values: Any) -> list[Array]:
    """The values as arrays. Each must be one finite number."""
    for name, value in values.items():
        if isinstance(value, list | tuple) or np.ndim(value):
            raise InputError(f"{name} is a single number. Use jax.vmap for several.")
    finite(**values)
    return [real(value) for value in values.values()]


def radians(**values: Any) -> None:
    for name, value in values.items():
        message = f"{name} is {{:g}} rad, over two turns. Give radians, not degrees."
        require(lambda angle: np.abs(angle) <= 4 * np.pi, message, value)


def rising(**values: Any) -> None:
    for name, value in values.items():
        if np.ndim(value) != 1 or len(value) < 2:
            raise InputError(f"{name} must be a list of two or more rising numbers.")
        if is_concrete(value):
            array = np.asarray(value)
            message = f"{name} goes from {{:g}} to {{:g}}. Sort it, and give each value once."
            require(np.less, message, array[:-1], array[1:])
