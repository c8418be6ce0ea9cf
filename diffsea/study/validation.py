"""Checking a study file against its keys, with messages for the person who wrote it."""

import dataclasses
import re
import types
import typing
from functools import cache
from typing import Annotated, Any, TypeVar, Union

from pydantic import BaseModel, ValidationError, create_model

from diffsea.criteria.base import KINDS, Criterion
from diffsea.criteria.powering import Powered
from diffsea.errors import InputError, check_choice, located, suggest
from diffsea.io.tables.table import is_number
from diffsea.numerics.replace import copied
from diffsea.powering.propulsion import Powering
from diffsea.study import bounds
from diffsea.study.schema import FORMAT, StudyKeys, fittings
from diffsea.study.schema.keys import Keys, Several, Triple, table_in

Table = TypeVar("Table", bound=Keys)
_LABELS = {"number": float, "numbers": Several, "point": Triple}
_CHOICES = re.compile(
    r"spectrum|reader|table|spreading|form|file_format|units|x_origin|x_direction|up_axis|rows|cuts"
    r"|theory|motion|name|measure|threshold_velocity|phase|axes|waves_at_90_from|heading_weights|optimiser"
    r"|\w*(method|kind|dofs?|_unit)"
)
_REMEDIES = {
    "float_type": "Give a number, without quotes or a unit.",
    "finite_number": "Give a finite number.",
    "int_type": "Give a whole number.",
    "bool_type": "Give true or false.",
    "string_type": "Give text in quotes.",
    "list_type": "Give a list in square brackets.",
    "dict_type": "Give a table of keys, under its own [heading].",
    "model_type": "Give a table of keys, under its own [heading].",
    "greater_than": "Give a number above {gt:g}.",
    "greater_than_equal": "Give a number of {ge:g} or more.",
    "less_than": "Give a number below {lt:g}.",
    "less_than_equal": "Give a number of {le:g} or less.",
    "too_short": "Give a list of at least {min_length} numbers.",
    "too_long": "Give a list of only {max_length} numbers.",
    "literal_error": "Use {expected}.",
}


def _file_type(annotation: Any) -> Any:
    if typing.get_origin(annotation) is Annotated:
        return _LABELS[annotation.__metadata__[0]]
    if typing.get_origin(annotation) in (Union, types.UnionType):
        return Union[tuple(map(_file_type, typing.get_args(annotation)))]  # noqa: UP007
    return annotation


@cache
def _criterion_keys(kind: str) -> type[Keys]:
    """A criterion's keys are the fields of its class."""
    hints = typing.get_type_hints(KINDS[kind], include_extras=True)
    fields: dict[str, Any] = {
        field.name: (
            _file_type(hints[field.name]),
            ... if field.default is dataclasses.MISSING else field.default,
        )
        for field in dataclasses.fields(KINDS[kind])
        if hints[field.name] is not Powering  # the study's own tables give it
    }
    return create_model(kind, __base__=Keys, kind=(str, ...), **fields)


def _keys_at(model: type[BaseModel], place: tuple) -> list[str]:
    for part in place:
        if part in model.model_fields:
            model = table_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _explain(model: type[BaseModel], error: ValidationError, prefix: tuple) -> str:
    # A misspelt key is also a missing one. The spelling is the cause.
    problems = error.errors()
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    kind, place = problem["type"], problem["loc"]
    # Pydantic ends the place of an either-or key with the type that it tried.
    key = ".".join(
        str(p)
        for p in (*prefix, *place)
        if p not in ("float", "str", "bool", "constrained-float", "FairnessKeys")
        and "[" not in str(p)
    )
    if kind == "extra_forbidden":
        return f"unknown key '{key}'. {suggest(str(place[-1]), _keys_at(model, place[:-1]))}"
    if kind == "missing":
        return f"'{key}' is missing. Add it."
    if kind == "value_error":
        return f"[{key}] {problem['ctx']['error']}"
    remedies = [
        _REMEDIES[p["type"]].format(**p.get("ctx", {}))
        if p["type"] in _REMEDIES
        else p["msg"] + "."
        for p in problems
        if p is problem or (p["type"] == "literal_error" and p["input"] == problem["input"])
    ]
    given, expected = problem["input"], problem.get("ctx", {}).get("expected", "")
    wants_number = kind in ("float_type", "int_type") or expected[:1].isdigit()
    if isinstance(given, str) and is_number(given) and wants_number:
        return f"'{key}' is the text \"{given}\". Remove the quotes."
    return f"'{key}' is {str(given)[:60]}. {' Or: '.join(remedies)}"


def _checked(model: type[Table], table: Any, *prefix: str) -> Table:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise InputError(_explain(model, error, prefix)) from None


def _lower_choices(table: Any, key: str = "") -> Any:
    """With "JONSWAP" or "Pierson-Moskowitz" spelt our way. Names and paths are left alone."""
    if isinstance(table, dict):
        return {name: _lower_choices(value, name) for name, value in table.items()}
    if isinstance(table, list):
        return [_lower_choices(value, key) for value in table]
    if isinstance(table, str) and _CHOICES.fullmatch(key):
        return re.sub(r"(?<=\w)[- ](?=\w)", "_", table.lower())
    return table


def parse_criterion(name: str, table: Any) -> Criterion:
    """One that needs the study's powering is left without it."""
    with located(f"criteria.{name}"):
        if not isinstance(table, dict):
            raise InputError(_REMEDIES["dict_type"])
        if "kind" not in table:
            raise InputError(f"'kind' is missing. Add one of: {', '.join(sorted(KINDS))}.")
        check_choice("kind", str(table["kind"]), sorted(KINDS))
    keys = _checked(_criterion_keys(table["kind"]), table, "criteria", name).with_arrays()
    with located(f"criteria.{name}"):
        criterion = KINDS[table["kind"]](**keys.given("kind"))
    return copied(criterion, powering=None) if isinstance(criterion, Powered) else criterion


def validate(table: dict[str, Any]) -> StudyKeys:
    """The study's tables, with their defaults filled in."""
    if isinstance(table.get("format"), int) and table["format"] != FORMAT:
        raise InputError(
            f"format is {table['format']!r}, but this diffsea reads format {FORMAT}. "
            "Upgrade diffsea, or correct the key."
        )
    keys = _checked(StudyKeys, _lower_choices(table))
    given = keys.given()
    for name in ("hull", "loading", "loadings"):
        if keys.raos and name in given:
            raise InputError(f"[raos] stands in for [{name}]. Remove one of the two.")
        if name != "loadings" and not (keys.raos or name in given):
            raise InputError(f"'{name}' is missing. Add it, or give [raos] in place of a hull.")
    for name in ("loading", "sea"):
        if name in given.get(f"{name}s", ()):
            raise InputError(f"[{name}s.{name}] has the name of the main {name}. Rename it.")
    for name in set(fittings.PLAIN) & set(given) & set(keys.foils or ()):
        raise InputError(f"[{name}] and [foils.{name}] have one name. Rename the second.")
    for name in ("resistance", "powering", "stability", *fittings.TABLES):
        if keys.raos and name in given:
            raise InputError(f"[{name}] needs a hull's offsets, which [raos] lacks. Remove it.")
    bounds.check_counts(keys)
    keys.criteria = {name: parse_criterion(name, own) for name, own in keys.criteria.items()}
    bounds.check_ranges(keys)
    return keys
