"""What every criterion has in common."""

import dataclasses
import functools
import typing
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import check_choice, setting, warn
from diffsea.hull.loading.ship import Ship
from diffsea.motions.motions import Motions
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, ranges, safe, sharding, stages
from diffsea.numerics.replace import copied
from diffsea.process.gaussian import Process
from diffsea.simulation.counting import Detector
from diffsea.waves.encounter import is_oblique

# A criterion's fields are its keys in the study file, which reads these labels.
Number = Annotated[ArrayLike, "number"]
Numbers = Annotated[ArrayLike | Sequence[ArrayLike], "numbers"]
Point = Annotated[ArrayLike | Sequence[ArrayLike], "point"]

KINDS: dict[str, type["Criterion"]] = {}
# The fields that can tell port from starboard
SIDED = "y", "at", "heel_deg", "facing_deg"
OTHER_SIDE = dict(port="starboard", starboard="port")
_JUDGING = ContextVar("judging", default=False)  # a caution may ask for the value


def option(default: Any = dataclasses.MISSING) -> Any:
    """Declare a criterion's field as a choice or a count, which is not differentiated.

    The field is keyword-only, and is required unless it has a `default`.
    """
    return eqx.field(static=True, default=default, kw_only=True)


def keyword(default: Any = dataclasses.MISSING) -> Any:
    """A quantity that may follow fields with defaults."""
    return eqx.field(default=default, kw_only=True)


def _words(annotation: Any) -> list[str]:
    """The choices that an annotation names."""
    inner = typing.get_args(annotation)
    if typing.get_origin(annotation) is typing.Literal:
        return list(inner)
    return [word for part in inner for word in _words(part)]


def log_usage(log_value: Any, limit: Any, more_is_better: bool) -> Any:
    """ln of how much of its limit a value takes up. The limit is missed where this is positive."""
    ratio = log_value - (np if checks.is_concrete(limit) else jnp).log(limit)
    return -ratio if more_is_better else ratio


def usage(value: Any, limit: Any, more_is_better: bool) -> Any:
    """The same for results in NumPy, as a fraction. The limit is missed above 1."""
    return np.exp(log_usage(np.log(np.maximum(value, 1e-300)), limit, more_is_better))


class Events(NamedTuple):
    """What to simulate for a criterion. With no `detect`, the RMS of the process is measured."""

    process: Process
    detect: Detector | None
    log_predicted: Array  # ln of the events a second, or of the RMS


def _with_cautions(measure: Callable[..., Array]) -> Callable[..., Array]:
    """Give the criterion's warnings too, when its numbers are concrete, as the commands do."""

    @functools.wraps(measure)
    def measured(self: "Criterion", motions: Motions) -> Array:
        heading = motions.heading
        ranges.check("criteria", motions.vessel._size(), **self._ranged(vars(self)))
        self.check(motions.vessel, checks.is_concrete(heading) and is_oblique(heading))
        found = measure(self, motions)
        if checks.is_concrete(found) and not _JUDGING.get():
            with setting(_JUDGING, True):
                cautions = self.cautions(motions)
            for message in (message for message, flag in cautions.items() if flag):
                warn(f"For {self.kind}, {message}.")
        return found

    return measured


class Criterion(eqx.Module):
    """A measure of seakeeping at one speed and heading in one sea.

    `limit` is the greatest acceptable value in `unit`, or the least if `more_is_better`, or None. A
    subclass names its `kind` and `unit`, and defines `value` or `log_value`. Fields called `x`,
    `y`, `z` and `at` are positions on the ship in m, and follow its scales.
    """

    kind: ClassVar[str]
    more_is_better: ClassVar[bool] = False
    limit: Number | None = keyword(None)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls
        for name in {"value", "log_value"} & set(vars(cls)):
            setattr(cls, name, _with_cautions(sharding.auto_axes(vars(cls)[name])))

    def __check_init__(self) -> None:
        if self.limit is not None:
            checks.positive(limit=self.limit)
            if stages.is_ours(self) and (most := {"-": 1, "%": 100}.get(self.unit)):
                share = f"limit is {{:g}}, and its unit is '{self.unit}'. Give 0 to {most}"
                share += ", not percent." if most == 1 else "."
                checks.require(lambda limit: limit <= most, share, self.limit)
        ranges.check("criteria", **self._ranged(vars(self)))
        for field in dataclasses.fields(self):
            if isinstance(word := getattr(self, field.name), str) and _words(field.type):
                check_choice(field.name, word, _words(field.type))

    @classmethod
    def _ranged(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """The fields whose ranges are known: of a user's own criterion, only its position."""
        ours = cls.__module__.startswith("diffsea.")
        return {name: v for name, v in fields.items() if ours or name in ("x", "y", "z", "at")}

    @property
    def unit(self) -> str:
        """The unit of `value` and `limit`, such as "1/h". A subclass may set it as an attribute."""
        raise NotImplementedError

    @property
    def counts_events(self) -> bool:
        """Whether it grows with the sea as exp(−1/Hs²) rather than as a power of Hs."""
        return self.unit in ("1/h", "1/min", "-")

    def value(self, motions: Motions) -> Array:
        """The criterion's value in `unit`, for the `motions` that `respond` returns."""
        return jnp.exp(self.log_value(motions))

    def log_value(self, motions: Motions) -> Array:
        """Natural logarithm of the value in `unit`, whose gradient survives for rare events."""
        return safe.log(self.value(motions))

    def check(self, ship: Ship | Vessel, oblique: bool) -> None:
        """Refuse a ship that lacks what this needs. `oblique` is whether waves meet its side."""

    def cautions(self, motions: Motions) -> dict[str, Array]:
        """Warning messages, each with a flag that is true if it applies to these `motions`."""
        return {}

    def events(self, motions: Motions) -> Events | None:
        """How `diffsea simulate` checks it, if it can."""
        return None

    def scaled(self, length: ArrayLike, beam: ArrayLike, depth: ArrayLike) -> Self:
        """The criterion on a ship with these scales."""
        moved: dict[str, Any] = {}
        for name, scale in dict(x=length, y=beam, z=depth).items():
            if getattr(self, name, None) is not None:
                moved[name] = getattr(self, name) * scale
        if getattr(self, "at", None) is not None:
            at = self.at  # type: ignore[attr-defined]
            moved["at"] = [at[0] * length, at[1] * beam, at[2] * depth]
        return dataclasses.replace(self, **moved)

    def mirrored(self) -> Self:
        """Its mirror image in the centre plane, which is it in waves from the other side."""
        turned = {
            n: -1 * v for n in SIDED if n != "at" and (v := getattr(self, n, None)) is not None
        }
        if (at := getattr(self, "at", None)) is not None:
            turned["at"] = [at[0], -1 * at[1], at[2]]
        if (side := getattr(self, "direction", None)) in OTHER_SIDE:
            turned["direction"] = OTHER_SIDE[side]
        return dataclasses.replace(self, **turned)

    def station(self) -> ArrayLike | None:
        """The x at which it is measured, if any."""
        at = getattr(self, "at", None)
        return getattr(self, "x", None) if at is None else np.asarray(at)[0]


def from_log(log: Array) -> Array:
    """exp, with the floor of the logarithm taken back to zero."""
    xp: Any = np if isinstance(log, np.ndarray | np.generic) else jnp
    return xp.where(log < 2 * np.log(safe.tiny()) + 1, 0.0, xp.exp(log))


class Reading(NamedTuple):
    log: Array
    value: Array
    cautions: dict[str, Array]
    station: Array | None  # the worst, for a criterion along a range


@stages.stage("a criterion")
def _read(criterion: Criterion, motions: Motions) -> Reading:
    log, ranged = criterion.log_value(motions), getattr(criterion, "along", None) is not None
    worst = jax.lax.stop_gradient(criterion.worst_station(motions)) if ranged else None  # type: ignore[attr-defined]
    return Reading(log, from_log(log), criterion.cautions(motions), worst)


def log_value(criterion: Criterion, motions: Motions) -> Array:
    """By the stage that `reading` runs. Under a trace, the cautions are not traced."""
    direct = stages.is_direct(motions)
    return reading(criterion, motions).log if direct else criterion.log_value(motions)


def unlimited(criterion: Criterion) -> Criterion:
    """So that one stage serves a kind of criterion, with a limit or without."""
    return copied(criterion, limit=None) if stages.is_ours(criterion) else criterion


def reading(criterion: Criterion, motions: Motions) -> Reading:
    return _read(unlimited(criterion), motions)
