"""What every table of a study has in common, and the kinds of value that a key may hold."""

import typing
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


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
    """A table. It checks what a user wrote, and then holds the numbers, traced or not."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def of(cls, table: dict[str, Any]) -> Self:
        """From a table that has been checked already."""
        kinds = {field.alias or name: field.annotation for name, field in cls.model_fields.items()}
        return cls.model_construct(**{key: _typed(kinds[key], v) for key, v in table.items()})

    def __hash__(self) -> int:  # so that a table can be a static part of a pytree
        return hash(type(self))

    def given(self, *but: str) -> dict[str, Any]:
        """The keys that have a value, as keywords for the class that the table describes."""
        return {key: value for key, value in self if value is not None and key not in but}

    def one_of(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"has {' and '.join(given)}" if given else "lacks a key"
            raise ValueError(f"{found}. Give exactly one of {', '.join(keys)}.")


def table_in(annotation: Any) -> type[Keys] | None:
    """The kind of table that an annotation allows, if any."""
    if isinstance(annotation, type) and issubclass(annotation, Keys):
        return annotation
    return next(filter(None, map(table_in, typing.get_args(annotation))), None)


def _is_named(annotation: Any) -> bool:
    """Whether it is for several tables, each under a name of the user's."""
    return typing.get_origin(annotation) is dict or any(map(_is_named, typing.get_args(annotation)))


def _typed(annotation: Any, value: Any) -> Any:
    if not isinstance(value, dict) or (kind := table_in(annotation)) is None:
        return value
    if _is_named(annotation):
        return {name: _typed(kind, inner) for name, inner in value.items()}
    return kind.of(value)
