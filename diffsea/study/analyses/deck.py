"""A study's criteria over a deck. Positions are those of the unscaled ship, as `at` is."""

from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from diffsea.criteria.base import Criterion, from_log
from diffsea.criteria.deck import DeckMap, deck_map, placed
from diffsea.errors import InputError, check_choice, located
from diffsea.io.files import FORMAT
from diffsea.motions.motions import Motions
from diffsea.numerics import stages
from diffsea.numerics.batching import chunked_map
from diffsea.study.analyses.evaluation import evaluate, limit_of
from diffsea.study.conditions import Result, condition_labels, warn_where
from diffsea.study.inputs import Inputs
from diffsea.study.maths import compute
from diffsea.study.programs import Program
from diffsea.study.study import Study

COLUMNS = ("criterion", "speed_m_s", "heading_deg", "x_m", "y_m", "z_m", "value", "unit")


def mapped_criteria(study: Study, name: str | None) -> dict[str, Criterion]:
    """The criterion named, or else all that have a point `at`."""
    study.needs("sea", "criteria")
    criteria = study.inputs.criteria(scaled=False)
    movable = {n: c for n, c in criteria.items() if getattr(c, "at", None) is not None}
    with located(study.path):
        if not movable:
            raise InputError("no criterion has a point `at`. Add one, such as sliding or tipping.")
        if name is None:
            return movable
        if name in criteria and name not in movable:
            raise InputError(f"{name} has no point `at`. Map one of: {', '.join(movable)}.")
        check_choice("criterion", name, movable)
    return {name: movable[name]}


@stages.stage("a criterion over the deck")
def _map(
    criterion: Criterion, motions: Motions, scales: tuple, *, along: int, across: int
) -> tuple[DeckMap, dict[str, Any]]:
    deck = deck_map(criterion, motions, motions.vessel.outline(), along=along, across=across)
    points = jnp.stack([deck.x, deck.y, jnp.full_like(deck.x, deck.z)], -1).reshape(-1, 3)
    flags = chunked_map(lambda p: placed(criterion, p).cautions(motions), points, chunk=16)
    length, beam, depth = scales
    return (
        replace(deck, x=deck.x / length, y=deck.y / beam, z=deck.z / depth),
        {message: jnp.any(flag & deck.inside.ravel()) for message, flag in flags.items()},
    )


def _maps(inputs: Inputs, names: dict[str, None], rows: Any, columns: Any) -> dict[str, Any]:
    criteria, size = inputs.criteria(), dict(along=len(rows), across=len(columns))

    def each(motions: Motions) -> dict[str, Any]:
        return {name: _map(criteria[name], motions, inputs.scales, **size) for name in names}

    return compute.in_sea(each, inputs.vessel(), inputs)


_mapped = Program(_maps, "the maps")


def map_study(
    study: Study, name: str | None = None, *, along: int = 41, across: int = 11
) -> tuple[Result, dict[str, DeckMap]]:
    """The points at every speed and heading, and each criterion's map of the worst of them."""
    criteria = mapped_criteria(study, name)
    evaluate(study)  # for its checks and warnings
    found = _mapped(study.inputs, dict.fromkeys(criteria), np.arange(along), np.arange(across))
    results, worst = [], {}
    for key, criterion in criteria.items():
        decks, cautions = found[key]
        deck = jax.tree.map(lambda a: a[0, 0], decks)
        if not deck.inside.any():
            raise InputError(
                f"{study.path}: criteria.{key}: the hull has no breadth at z = {deck.z:g} m. "
                "Raise `at`."
            )
        for message, flags in cautions.items():
            warn_where(flags, study.inputs, f"for {key} on part of the deck, {message}.")
        worst[key] = replace(deck, log_value=decks.log_value.max(axis=(0, 1)))
        values = from_log(decks.log_value)
        results += [
            {"criterion": key}
            | {"loading": study.loading}
            | label
            | {"x": deck.x[deck.inside], "y": deck.y[deck.inside], "z": float(deck.z)}
            | {"value": values[index][deck.inside], "unit": criterion.unit}
            | {"limit": limit_of(criterion)}
            for index, label in condition_labels(study.inputs)
        ]
    return {"format": FORMAT, "results": results}, worst


def rows(result: Result) -> list[tuple]:
    """One row of `COLUMNS` for each point."""
    return [
        (r["criterion"], r["speed"], r["heading_deg"], x, y, r["z"], value, r["unit"])
        for r in result["results"]
        for x, y, value in zip(
            r["x"].round(9).tolist(), r["y"].round(9).tolist(), r["value"].tolist(), strict=True
        )
    ]
