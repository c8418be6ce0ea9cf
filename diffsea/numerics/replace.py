"""Copies of a module whose fields are not the arguments that build it."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

Init = TypeVar("Init", bound=Callable[..., None])
Module = TypeVar("Module")
Keys = dict[str, Any]


def copied(module: Module, kind: Any = None, /, **changes: Any) -> Module:
    """The module, perhaps as a subclass, with these fields changed. Nothing is built or checked."""
    copy = object.__new__(kind or type(module))
    names = (field.name for field in dataclasses.fields(cast(Any, copy)))
    vars(copy).update({name: getattr(module, name) for name in names if name not in changes})
    vars(copy).update(changes)
    return copy


def replaceable(inherited: Callable[[Keys, Keys], Keys] | None = None) -> Callable[[Init], Init]:
    """Let an `__init__` be called with every field, as `dataclasses.replace` calls it.

    Fields that are not arguments are made afresh. `inherited(those fields, the other keywords)`
    recovers from them any arguments that the caller has not changed.
    """

    def decorate(init: Init) -> Init:
        arguments = inspect.signature(init).parameters

        @functools.wraps(init)
        def build(self: Any, *given: Any, **keys: Any) -> None:
            names = [field.name for field in dataclasses.fields(self)]
            if keys.keys() >= set(names):
                derived = {name: keys.pop(name) for name in names if name not in arguments}
                keys = (inherited(derived, keys) if inherited else {}) | keys
            init(self, *given, **keys)

        return cast(Init, build)

    return decorate
