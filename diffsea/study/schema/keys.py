"""What every table of a study has in common, and the kinds of value that a key may hold."""

import typing
from collections import OrderedDict
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Self

import jax
import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from diffsea.criteria.base import Criterion


def listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def flattened(table: Any, prefix: str = "") -> Any:
    """Dotted paths, whether or not they were quoted."""
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        nested = isinstance(value, dict) and not {"from", "to"} & set(value)
        flat.update(flattened(value, f"{prefix}{key}.") if nested else {prefix + key: value})
    return flat


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
if TYPE_CHECKING:  # a list is checked as a list, and then computed with as an array
    Values = np.ndarray
    Pair = np.ndarray
    Triple = np.ndarray
    Several = np.ndarray
    Speeds = np.ndarray
    Shares = np.ndarray
else:
    Values = list[float]
    Pair = Annotated[Values, Field(min_length=2, max_length=2)]
    Triple = Annotated[Values, Field(min_length=3, max_length=3)]
    Several = Annotated[Values, BeforeValidator(listed), Field(min_length=1)]
    Speeds = Annotated[list[NonNegative], BeforeValidator(listed), Field(min_length=1)]
    Shares = Annotated[list[Annotated[float, Field(ge=0, le=1)]], BeforeValidator(listed)]
Bounds = Annotated[
    list[Annotated[float, Field(allow_inf_nan=True)]], Field(min_length=2, max_length=2)
]
Terms = Annotated[dict[str, Positive], BeforeValidator(flattened)]


class Keys(BaseModel):
    """A table. It checks what a user wrote, and `with_arrays` it is a pytree of its numbers."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        jax.tree_util.register_pytree_with_keys(cls, cls._flatten, cls._unflatten)

    def _flatten(self) -> tuple[list, tuple]:
        """Words and counts are static."""
        numeric, children, static = _numeric_keys(type(self)), [], []
        for name, value in self:
            if name in numeric and not isinstance(value, str):
                children.append((jax.tree_util.GetAttrKey(name), value))
            else:
                static.append((name, value))
        return children, tuple(static)

    @classmethod
    def _unflatten(cls, static: tuple, children: Iterable[Any]) -> Self:
        words = dict(static)
        numbers = zip((n for n in cls.model_fields if n not in words), children, strict=True)
        return cls.model_construct(**words, **dict(numbers))

    def __hash__(self) -> int:  # so that a table of tasks can be a static part of a pytree
        return hash(type(self))

    def changed(self, **values: Any) -> Self:
        return self.model_copy(update=values)

    def with_arrays(self) -> Self:
        """With an array for each number or list of numbers, and a tuple for each other list."""
        numeric = _numeric_keys(type(self))
        return self.changed(**{name: _as_arrays(v, name in numeric) for name, v in self})

    def given(self, *but: str) -> dict[str, Any]:
        """The keys that have a value, as keywords for the class that the table describes."""
        return {key: value for key, value in self if value is not None and key not in but}

    def taken(self, *keys: str) -> dict[str, Any]:
        """Those of these keys that have a value, which they then have no longer."""
        found = {key: value for key, value in self.given().items() if key in keys}
        vars(self).update(dict.fromkeys(found))
        return found

    def one_of(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"has {' and '.join(given)}" if given else "lacks a key"
            raise ValueError(f"{found}. Give exactly one of {', '.join(keys)}.")


def _holds_numbers(annotation: Any) -> bool:
    if annotation in (float, Any) or table_in(annotation):
        return True
    return any(map(_holds_numbers, typing.get_args(annotation)))


@cache
def _numeric_keys(table: type[Keys]) -> set[str]:
    return {name for name, field in table.model_fields.items() if _holds_numbers(field.annotation)}


def _as_arrays(value: Any, numeric: bool) -> Any:
    if isinstance(value, Keys):
        return value.with_arrays()
    if isinstance(value, dict):  # JAX would sort a plain dict by name
        return OrderedDict((name, _as_arrays(inner, numeric)) for name, inner in value.items())
    if numeric and isinstance(value, float | list | np.ndarray | jax.Array):
        return np.asarray(value, float)
    return tuple(value) if isinstance(value, list) else value


def as_written(value: Any) -> Any:
    """Tables and criteria as the nested dicts of a study file."""
    if isinstance(value, Criterion):
        keys = {key: v for key, v in vars(value).items() if v is not None and key != "powering"}
        return {"kind": value.kind} | as_written(keys)
    if isinstance(value, Keys):
        return as_written(value.given())
    if isinstance(value, dict):
        return {name: as_written(inner) for name, inner in value.items()}
    return str(value) if isinstance(value, str) else value


def table_in(annotation: Any) -> type[Keys] | None:
    """The kind of table that an annotation allows, if any."""
    if isinstance(annotation, type) and issubclass(annotation, Keys):
        return annotation
    return next(filter(None, map(table_in, typing.get_args(annotation))), None)
