"""Results that a module keeps, so that one trace computes and differentiates each only once."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import equinox as eqx
from jax.extend.core import get_opaque_trace_state

from diffsea.numerics.checks import is_concrete
from diffsea.numerics.stages import jax_setting

Result = TypeVar("Result")


class Memoised(eqx.Module):
    """Its `_memo` is no part of the pytree, so no copy with other leaves inherits it."""

    __slots__ = ("_kept",)

    @property
    def _memo(self) -> dict[str, Any]:
        if not hasattr(self, "_kept"):
            object.__setattr__(self, "_kept", {})
        return self._kept  # type: ignore[attr-defined]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


def once_per_trace(method: Callable[[Any], Result]) -> Callable[[Any], Result]:
    """Keep the result of a traced `Memoised`, for as long as the trace is the same."""

    @wraps(method)
    def call(self: Memoised) -> Result:
        # A result kept from an inner trace is never used again, but JAX would call it a leak.
        if is_concrete(self) or jax_setting("jax_check_tracer_leaks"):
            return method(self)
        trace, name = get_opaque_trace_state(), method.__name__
        if name not in self._memo or self._memo[name][0] != trace:
            self._memo[name] = trace, method(self)
        return self._memo[name][1]

    return call
