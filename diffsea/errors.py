"""What diffsea raises and warns. Free of JAX, so that the command line starts quickly."""

import difflib
import logging
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

Item = TypeVar("Item")


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class Caution(NamedTuple):
    """A limit of the physics that a result has met."""

    message: str
    where: Any = None  # a flag for each condition that it concerns; None for the ship itself
    topic: str = ""  # names the cause, if the message holds numbers that vary from hull to hull
    criterion: str | None = None
    subject: str = ""  # such as "In ballast"
    cases: tuple = ()  # those of a study at which it holds

    @property
    def kind(self) -> tuple:
        """Cautions of one kind differ only in their numbers and conditions."""
        return self.topic or self.message, self.criterion, self.subject

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}" if self.subject else self.message


class RangeWarning(UserWarning):
    """A method was used outside its range. The message gives the range and the remedy."""

    caution: Caution


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file or key in front of the input errors raised inside."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        raise InputError(f"{place}: {error}") from None


# The warnings module's filters belong to the whole process, so threads would undo each other's.
_SHARE = ContextVar("share of the work, in percent", default=("", 0.0, 0.0))
_SILENT = ContextVar("silent", default=False)
_SUBJECT = ContextVar("subject", default="")
_COLLECTING = ContextVar[tuple[list[Caution], ...]]("collecting", default=())


def warn(caution: Caution | str, topic: str = "") -> None:
    """Give a `RangeWarning`, unless it has been collected already."""
    if _SILENT.get():
        return
    caution = Caution(caution, topic=topic) if isinstance(caution, str) else caution
    lists = _COLLECTING.get()
    if not any(caution in given for given in lists):  # what has been said needs no subject
        caution = caution._replace(subject=_SUBJECT.get())
    is_new = not any(caution in given for given in lists)
    for given in lists:
        if caution not in given:
            given.append(caution)
    if is_new:
        warning = RangeWarning(str(caution))
        warning.caution = caution
        warnings.warn(warning, stacklevel=3)


@contextmanager
def setting(variable: ContextVar, value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def without_warnings() -> AbstractContextManager:
    """No range warning is given inside, by this thread."""
    return setting(_SILENT, True)


def warnings_about(subject: str) -> AbstractContextManager:
    """Range warnings inside begin with these words."""
    return setting(_SUBJECT, subject)


@contextmanager
def collected_warnings() -> Iterator[list[Caution]]:
    """The range warnings given inside, once each, as a report needs them whatever the filters.

    They are still shown, or raised, as the caller's filters say.
    """
    given: list[Caution] = []
    with setting(_COLLECTING, (*_COLLECTING.get(), given)):
        yield given


def note(message: str) -> None:
    """Say what was assumed. The command line shows it on standard error."""
    logging.getLogger("diffsea").info(message)


def status(text: str, done: float = 0, total: float | None = None) -> None:
    """Say what a long run is doing. The command line shows it beside its progress bar."""
    logging.getLogger("diffsea").debug(text, extra={"progress": (done, total)})


def working_on(purpose: str) -> AbstractContextManager:
    """Inside, `counted` loops say how much of this work is done."""
    return setting(_SHARE, (purpose, 0.0, 100.0))


def counted(function: Callable[[Item], Any], items: Sequence[Item]) -> list[Any]:
    """`function` of each item, which takes an equal part of the share of the loop round it."""
    (purpose, start, whole), results = _SHARE.get(), []
    for number, item in enumerate(items):
        done = start + whole * number / len(items)
        if purpose:
            status(f"Finding {purpose}", round(done), 100)
        with setting(_SHARE, (purpose, done, whole / len(items))):
            results.append(function(item))
    return results


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    nearest = difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.6)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(names)}."


def check_choice(name: str, value: str, known: Iterable[str]) -> None:
    names = list(known)
    if value not in names:
        raise InputError(f"Unknown {name} '{value}'. {suggest(value, names)}")
