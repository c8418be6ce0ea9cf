"""The cautions of a whole grid. Each is gathered with its cases, and then becomes one sentence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from diffsea.errors import Caution, InputError, located, warn
from diffsea.motions.cautions import Findings, cautions_of
from diffsea.motions.hull_vessel import LEAST_LOOP_DAMPING, unstable_loop
from diffsea.numerics.constants import KNOT
from diffsea.study.grid import Grid, listed_cases
from diffsea.study.inputs import MAIN, MAIN_SEA, Inputs, in_loading
from diffsea.study.records import Case

_NAMED = 3  # conditions in a sentence


def within(loading: str, sea: str | None) -> str:
    """The loading and the sea after a comma, but for the main ones."""
    names = [name for name, main in ((loading, MAIN), (sea, MAIN_SEA)) if name not in (main, None)]
    return "".join(f", in {name}" for name in names)


def _condition(case: Case, inputs: Inputs) -> str:
    unit, size = ("kn", KNOT) if inputs.keys.operation.speed is None else ("m/s", 1.0)
    return f"{case.speed / size:.3g} {unit} and {case.heading_deg:g}°"


def in_words(case: Case, inputs: Inputs) -> str:
    """In the study's own unit of speed."""
    return _condition(case, inputs) + within(case.loading, case.sea)


def _places(cases: Sequence[Case], inputs: Inputs) -> str:
    blocks: dict[str, list[str]] = {}
    for case in cases:
        blocks.setdefault(within(case.loading, case.sea), []).append(_condition(case, inputs))
    conditions, parts = len(inputs.speeds) * len(inputs.headings_deg), []
    for block, own in blocks.items():
        more = f" and {len(own) - _NAMED} more" if len(own) > _NAMED else ""
        listed = ", ".join(own[:_NAMED]) + more
        parts.append(("every speed and heading" if len(own) == conditions > 1 else listed) + block)
    if len(parts) > _NAMED:
        return f"{'; at '.join(parts[:_NAMED])}; and in {len(parts) - _NAMED} more loadings or seas"
    return "; at ".join(parts)


def flagged(flags: Any, inputs: Inputs, *, in_seas: bool = True) -> tuple[Case, ...]:
    """The cases at which flags with the grid's four axes are true."""
    if not np.any(flags):
        return ()
    return tuple(case for index, case in listed_cases(inputs, in_seas=in_seas) if flags[index])


def warn_at(cases: Sequence[Case], inputs: Inputs, caution: Caution, opening: str = "") -> None:
    if cases:
        loadings = ", ".join(dict.fromkeys(case.loading for case in cases))
        topic = f"{caution.topic or caution.message} ({loadings})"
        message = f"At {_places(cases, inputs)}: {opening}{caution.message}"
        warn(Caution(message, None, topic, caution.criterion, cases=tuple(cases)))


def warn_of_motions(
    inputs: Inputs,
    findings: Sequence[Sequence[Findings]],
    *,
    in_seas: bool = True,
    opening: str = "",
) -> None:
    """`findings` are by loading and sea, and their arrays have axes of speed and heading."""
    labels, gathered = listed_cases(inputs, in_seas=in_seas), dict[Caution, list[Case]]()

    def at(flags: Any, block: tuple[int, int]) -> list[Case]:
        return [case for index, case in labels if index[:2] == block and flags[index[2:]]]

    for i, loading in enumerate(inputs.loading_names):
        for j, found in enumerate(findings[i]):
            with in_loading(loading):
                # A ship that cannot float upright is refused for that.
                if "loop_damping" in found and np.all(found["gm"] > 0):
                    unstable = at(found["loop_damping"] < LEAST_LOOP_DAMPING, (i, j))
                    if unstable:
                        raise InputError(f"At {_places(unstable, inputs)}: {unstable_loop(found)}")
                with located("loading"):
                    cautions = cautions_of(inputs.vessel_type, found)
                for caution in cautions:
                    if caution.where is None:
                        warn(caution)
                    else:
                        own = gathered.setdefault(caution._replace(where=None), [])
                        own += at(caution.where, (i, j))
    for caution, cases in gathered.items():
        warn_at(cases, inputs, caution, opening)


def check_upright(grid: Grid) -> None:
    """No service life is spent in head seas alone, so every loading needs a positive GM."""
    for name, vessel in zip(grid.inputs.loading_names, grid.vessels, strict=True):
        if vessel.has_hull:
            ship = vessel.with_hull("GM").ship
            found = dict(
                gm=ship.hydrostatics.gm, free_surface=ship._free_surface_loss(), rolls=True
            )
            with in_loading(name), located("loading"):
                vessel.check_findings(found)
