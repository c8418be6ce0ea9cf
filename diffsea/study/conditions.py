"""A study's speeds and headings in words, and the warnings that hold at each."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from diffsea.errors import InputError, located, warn, without_warnings
from diffsea.motions.cautions import Findings, warn_of
from diffsea.motions.hull_vessel import LEAST_LOOP_DAMPING, unstable_loop
from diffsea.numerics import checks
from diffsea.numerics.constants import KNOT
from diffsea.powering.form import Form
from diffsea.study import programs, sides
from diffsea.study.inputs import MAIN, Inputs, in_loading

Result = dict[str, Any]


def condition_labels(inputs: Inputs) -> Iterator[tuple[tuple[int, int], Result]]:
    speeds, headings = inputs.speeds, inputs.headings_deg
    for i, j in np.ndindex(len(speeds), len(headings)):
        yield (i, j), {"speed": float(speeds[i]), "heading_deg": float(headings[j])}


def case_labels(inputs: Inputs) -> Iterator[tuple[tuple[int, int, int], Result]]:
    """The conditions by speed, heading and side, with the mirror images that are not listed."""
    images = sides.mirror_images(inputs.headings_deg)
    shares = inputs.keys.operation.other_side
    shares = np.broadcast_to(0.5 if shares is None else shares, len(inputs.headings_deg))
    labels = list(condition_labels(inputs))
    yield from (((i, j, 0), label) for (i, j), label in labels)
    for (i, j), label in labels if inputs.sided else ():
        if j in images and shares[j]:
            yield (i, j, 1), label | {"heading_deg": images[j]}


def both_sides(inputs: Inputs) -> bool:
    """Whether a result holds for its heading's mirror image too, unless that has its own."""
    shares, sea = inputs.keys.operation.other_side, inputs.keys.sea
    systems = sea.systems.values() if sea else ()
    turned = any(keys.direction_deg or keys.directions_deg is not None for keys in systems)
    return bool(not turned and (shares is None or np.any(shares)))


def as_predicted(rows: list[Result], inputs: Inputs) -> list[Result]:
    """The rows of `evaluate` for the first loading and the listed headings."""
    first = rows[0]["loading"]
    return [r for r in rows if r["loading"] == first and r["heading_deg"] in inputs.headings_deg]


def check_upright(inputs: Inputs) -> None:
    """No service life is spent in head seas alone, so every loading needs a positive GM."""
    for name, loaded in inputs.each_loading().items() if inputs.raos is None else ():
        with in_loading(name), located("loading"), without_warnings():
            loss = (ship := loaded.ship())._free_surface_loss()
            found = dict(gm=ship.hydrostatics.gm, free_surface=loss, rolls=True)
            inputs.vessel_type.check_findings(found)


def in_words(label: Result, inputs: Inputs) -> str:
    """A condition, in the study's own unit of speed."""
    unit, size = ("kn", KNOT) if inputs.keys.operation.speed is None else ("m/s", 1.0)
    loading = f", in {label['loading']}" if label.get("loading", MAIN) != MAIN else ""
    return f"{label['speed'] / size:.3g} {unit} and {label['heading_deg']:g}°{loading}"


def _at(flags: Any, inputs: Inputs, message: str) -> str | None:
    labels = [label for index, label in condition_labels(inputs) if flags[index]]
    places = [in_words(label, inputs) for label in labels]
    if len(places) == np.size(flags) > 1:
        return f"At every speed and heading: {message}"
    more = f" and {len(places) - 3} more" if len(places) > 3 else ""
    return f"At {', '.join(places[:3])}{more}: {message}" if places else None


def warn_where(flags: Any, inputs: Inputs, message: str) -> None:
    if text := _at(flags, inputs, message):
        warn(text)


def warn_of_motions(inputs: Inputs, found: Findings) -> None:
    """The vessel's warnings, for findings with axes of speed and heading."""
    # A ship that cannot float upright is refused for that.
    if "loop_damping" in found and checks.is_concrete(found) and np.all(found["gm"] > 0):
        unstable = found["loop_damping"] < LEAST_LOOP_DAMPING
        if text := _at(np.asarray(unstable), inputs, unstable_loop(found)):
            raise InputError(text)
    with located("loading"):
        warn_of(inputs.vessel_type, found, lambda flags, text: warn_where(flags, inputs, text))


def assessed(inputs: Inputs) -> Result:
    """The criteria and the particulars, with the warnings of the motions and of each criterion."""
    found = programs.assess(inputs)
    warn_of_motions(inputs, found["findings"])
    for name, cautions in found["cautions"].items():
        for message, flags in cautions.items():
            warn_where(flags, inputs, f"for {name}, {message}.")
    return found


def warn_of_powering(inputs: Inputs, found: Result, *also: float) -> None:
    """At the highest speed, and at any other that the results use."""
    if found["form"]:
        used = np.array([inputs.speeds.max(), *also])
        inputs.powering()._warn_of(Form(**found["form"]), used, inputs.keys.water.g)
