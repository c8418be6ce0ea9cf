"""A study's criteria over a deck. Positions are those of the unscaled ship, as `at` is."""

from dataclasses import replace
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from diffsea.criteria.base import Criterion, from_log
from diffsea.criteria.deck import DeckMap, deck_map, placed
from diffsea.errors import Caution, InputError, check_choice
from diffsea.motions.motions import Motions
from diffsea.numerics import stages
from diffsea.numerics.batching import chunked_map
from diffsea.study import cautions
from diffsea.study.analyses import evaluation
from diffsea.study.grid import Grid, listed_cases, program, solved
from diffsea.study.inputs import Inputs
from diffsea.study.records import Case, Result

COLUMNS = ("criterion", "speed_m_s", "heading_deg", "x_m", "y_m", "z_m", "value", "unit")


def mapped_criteria(inputs: Inputs, name: str | None) -> dict[str, Criterion]:
    """The criterion named, or else all that have a point `at`."""
    criteria = inputs.keys.criteria
    movable = {n: c for n, c in criteria.items() if getattr(c, "at", None) is not None}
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


@program("the maps")
def _maps(grid: Grid, *, names: tuple[str, ...], along: int, across: int) -> dict[str, Any]:
    draw = partial(_map, along=along, across=across)
    return grid.in_every_case(
        lambda motions: {n: draw(grid.criteria[n], motions, grid.inputs.scales) for n in names}
    )


class OverDeck(Case):
    criterion: str
    x: Any  # these three are arrays, with an entry for each point
    y: Any
    value: Any
    z: float
    unit: str
    limit: float | None


class Maps(Result):
    results: list[OverDeck]

    def rows(self) -> list[tuple]:
        """One row of `COLUMNS` for each point."""
        return [
            (row.criterion, row.speed, row.heading_deg, x, y, row.z, value, row.unit)
            for row in self.results
            for x, y, value in np.c_[row.x.round(9), row.y.round(9), row.value].tolist()
        ]


def map_deck(
    inputs: Inputs, criteria: dict[str, Criterion], along: int, across: int
) -> tuple[Maps, dict[str, DeckMap]]:
    """The points in every case, and each criterion's map of the worst of them."""
    maps = partial(_maps, names=tuple(criteria), along=along, across=across)
    grid, results, worst = solved(inputs, evaluation.assess, maps), [], {}
    evaluation.assessed(grid)  # for its checks and warnings
    found = maps(grid)
    for name, criterion in criteria.items():
        decks, flagged = found[name]
        deck = jax.tree.map(lambda a: a[0, 0, 0, 0], decks)
        if not deck.inside.any():
            cause = f"the hull has no breadth at z = {deck.z:g} m"
            raise InputError(f"criteria.{name}: {cause}. Raise `at`.")
        for message, flags in flagged.items():
            caution = Caution(f"for {name} on part of the deck, {message}.", criterion=name)
            cautions.warn_at(cautions.flagged(flags, inputs), inputs, caution)
        worst[name] = replace(deck, log_value=decks.log_value.max(axis=(0, 1, 2, 3)))
        values = from_log(decks.log_value)
        results += [
            OverDeck(
                **vars(case),
                criterion=name,
                x=deck.x[deck.inside],
                y=deck.y[deck.inside],
                value=values[index][deck.inside],
                z=deck.z,
                unit=criterion.unit,
                limit=evaluation.limit_of(criterion),
            )
            for index, case in listed_cases(inputs)
        ]
    return Maps(results=results), worst
