"""A study's numbers, by their dotted paths, apart from the layout that holds them."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import ArrayLike

from diffsea.errors import InputError, suggest
from diffsea.numerics import checks

Numbers = dict[str, Any]
_SLOT = "\0"


def _is_number(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(map(_is_number, value))
    return isinstance(value, float | np.ndarray)


def taken_apart(table: dict[str, Any]) -> tuple[Numbers, str]:
    """The numbers, and the rest as a string."""
    numbers: Numbers = {}

    def layout(path: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: layout(f"{path}.{key}", inner) for key, inner in value.items()}
        if not _is_number(value):
            return value
        numbers[path] = np.asarray(value, float)
        return _SLOT + path

    return numbers, json.dumps({key: layout(key, value) for key, value in table.items()})


_parsed = lru_cache(json.loads)


def put_together(numbers: Numbers, layout: str) -> dict[str, Any]:
    def filled(part: Any) -> Any:
        if isinstance(part, dict):
            return {key: filled(value) for key, value in part.items()}
        return numbers[part[1:]] if isinstance(part, str) and part.startswith(_SLOT) else part

    return filled(_parsed(layout))


def only(numbers: Numbers, layout: str, wanted: Sequence[str]) -> tuple[Numbers, str]:
    """Of these tables, or of these keys of a table, such as "hull.form"."""
    whole, part = _parsed(layout), dict[str, Any]()
    for table, _, key in (path.partition(".") for path in wanted):
        if key in whole.get(table, {}):
            part.setdefault(table, {})[key] = whole[table][key]
        elif not key and table in whole:
            part[table] = whole[table]
    starts = tuple(f"{path}." for path in wanted)
    return {p: v for p, v in numbers.items() if f"{p}.".startswith(starts)}, json.dumps(part)


def with_table(
    numbers: Numbers, layout: str, name: str, table: dict[str, Any], without: str
) -> tuple[Numbers, str]:
    """With this part of a layout as the table `name`, and no table `without`."""
    moved = {p: v for p, v in numbers.items() if not p.startswith((f"{name}.", f"{without}."))}

    def placed(path: str, part: Any) -> Any:
        if isinstance(part, dict):
            return {key: placed(f"{path}.{key}", inner) for key, inner in part.items()}
        if not (isinstance(part, str) and part.startswith(_SLOT)):
            return part
        moved[path] = numbers[part[1:]]
        return _SLOT + path

    whole = {key: part for key, part in _parsed(layout).items() if key != without}
    return moved, json.dumps(whole | {name: placed(name, table)})


def locate(numbers: Mapping[str, Any], path: str) -> tuple[str, tuple[int, ...]]:
    """The key and the index within it, for a path such as 'loading.gyradii.0'."""
    key = re.sub(r"\[(\d+)\]", r".\1", path.strip())
    index: tuple[int, ...] = ()
    while key not in numbers and (match := re.fullmatch(r"(.*)\.(\d+)", key)):
        key, index = match[1], (int(match[2]), *index)
    if key not in numbers:
        raise InputError(
            f"'{path}' is not a number in this study. {suggest(path, numbers)} "
            "An optional key that has no default must first be given a value."
        )
    shape = np.shape(numbers[key])
    if len(index) > len(shape) or any(i >= n for i, n in zip(index, shape, strict=False)):
        raise InputError(f"'{path}' is past the end of {key}, of shape {shape}. Count from 0.")
    return key, index


def with_entry(array: Any, index: tuple[int, ...], value: ArrayLike, path: str) -> Any:
    """A copy with `value` at the index. It stays in NumPy unless either is traced."""
    concrete = checks.is_concrete(array, value)
    try:
        if not concrete:
            return jnp.asarray(array).at[index].set(checks.real(value))
        array = np.array(array, float)
        array[index] = value
        return array
    except (ValueError, TypeError):
        shape = np.shape(array)[len(index) :]
        raise InputError(
            f"'{path}' takes {f'numbers of shape {shape}' if shape else 'one number'}. "
            "For a batch of values use jax.vmap, and for a longer list make a new study."
        ) from None
