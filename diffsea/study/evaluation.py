"""A study's criteria and RAOs as labelled results, with their warnings."""

from collections.abc import Iterator
from typing import Any

import jax
import numpy as np

from diffsea.errors import warn
from diffsea.hydro.response import PACE_SHARE, WEAK_THEORY, check_stability, keeps_pace
from diffsea.hydro.roll_damping import warn_of_range
from diffsea.hydro.vessel import DOFS, OUTSIDE_SHARE
from diffsea.io.files import FORMAT, located
from diffsea.numerics import checks
from diffsea.numerics.constants import KNOT
from diffsea.study import build, compute
from diffsea.study.study import Study, check_study
from diffsea.study.traces import remembered

Result = dict[str, Any]


def condition_labels(settings: build.Settings) -> Iterator[tuple[tuple[int, int], Result]]:
    speeds, headings = build.conditions(settings)
    for i, j in np.ndindex(len(speeds), len(headings)):
        yield (i, j), {"speed": float(speeds[i]), "heading_deg": float(headings[j])}


def in_words(label: Result, settings: build.Settings) -> str:
    """A condition, in the study's own unit of speed."""
    unit, size = ("kn", KNOT) if "speed_knots" in settings["operation"] else ("m/s", 1.0)
    return f"{label['speed'] / size:.3g} {unit} and {label['heading_deg']:g}°"


def warn_where(flags: Any, settings: build.Settings, message: str) -> None:
    labels = [label for index, label in condition_labels(settings) if flags[index]]
    places = [in_words(label, settings) for label in labels]
    if len(places) == np.size(flags) > 1:
        warn(f"At every speed and heading: {message}")
    elif places:
        more = f" and {len(places) - 3} more" if len(places) > 3 else ""
        warn(f"At {', '.join(places[:3])}{more}: {message}")


def _check_ship(study: Study, hydrostatics: Result, rolls: bool) -> None:
    if not hydrostatics:
        return
    with located(study.path), located("loading.kg"):
        check_stability(float(hydrostatics["gm"]), rolls)
    settings, length = study.inputs.settings, hydrostatics["length_pp"]
    if (slenderness := length / hydrostatics["beam"]) < 3:
        warn(f"L/B is {slenderness:.2g}. Strip theory is for slender hulls, with L/B of 3 or more.")
    froude = np.max(build.conditions(settings)[0]) / np.sqrt(settings["water"]["g"] * length)
    if froude > 0.45:
        warn(f"The Froude number reaches {froude:.2f}. Strip theory holds from 0 to about 0.45.")


def _warn_outside(study: Study, shares: Result) -> None:
    for cause, message in study.inputs.raos.range_warnings().items() if study.inputs.raos else ():
        flags = np.asarray(shares[cause]) > OUTSIDE_SHARE
        warn_where(flags, study.inputs.settings, f"some {message}")


def _warn_of(found: Result, settings: build.Settings) -> None:
    if "hull" in settings:
        warn_where(found["keeps_pace"] > PACE_SHARE, settings, WEAK_THEORY)
    if found["rolls"].any():
        warn_of_range(found["damping_figures"])
    loading = settings.get("loading")
    if loading and loading["roll_damping_ratio"] == 0 and "roll_damping" not in loading:
        undamped = (
            "roll has no viscous damping, so it is overstated. "
            "Give roll_damping_ratio or [loading.roll_damping]."
        )
        warn_where(found["rolls"], settings, undamped)
    steep = "RMS roll is above 15°. Linear theory holds only for smaller angles."
    warn_where(found["roll"] > np.radians(15), settings, steep)
    chosen = any(
        "omega_range" in keys
        for keys in (settings["sea"], *build.wave_tables(settings["sea"]).values())
    )
    held = 16 * found["variance"].min() / found["hs"] ** 2 if found["hs"] > 0 else 1.0
    if held < (0.5 if chosen else 0.9):
        warn(
            f"The band of frequencies holds {held:.0%} of the sea's energy. Widen sea.omega_range."
        )
    for name, cautions in found["cautions"].items():
        for message, flags in cautions.items():
            warn_where(flags, settings, f"for {name}, {message}.")


def evaluate(study: Study) -> Result:
    """Hydrostatics, and every criterion at every speed and heading, as `diffsea evaluate` gives."""
    check_study(study)
    study.needs("sea", "criteria")
    settings = study.inputs.settings
    with located(study.path):
        found = jax.device_get(remembered(compute.assess, study.inputs))
    _warn_outside(study, found["outside"])
    _check_ship(study, found["hydrostatics"], bool(found["rolls"].any()))
    _warn_of(found, settings)
    results = [
        {"criterion": name}
        | label
        | {"value": float(found["values"][name][index]), "unit": criterion.unit}
        | {"limit": None if criterion.limit is None else float(np.asarray(criterion.limit))}
        for name, criterion in build.criteria(settings, scaled=False).items()
        for index, label in condition_labels(settings)
    ]
    bands, damping = np.array(found["bands"]), {}
    if "roll_damping" in settings.get("loading", {}):
        damping["roll_damping"] = [
            label | {"ratio": float(found["roll_damping_ratio"][index])}
            for index, label in condition_labels(settings)
        ]
    return {
        "format": FORMAT,
        "hydrostatics": {name: float(value) for name, value in found["hydrostatics"].items()},
        "omega_range": [float(bands.min()), float(bands.max())],
        "results": results,
        **damping,
    }


def transfer_functions(study: Study, omega: np.ndarray | None = None) -> tuple[Result, np.ndarray]:
    """The axes, and RAOs as (speed, heading, dof, frequency). By default λ/L is 10 to 0.2."""
    settings = study.inputs.settings
    g, length = settings["water"]["g"], (settings.get("hull") or settings["raos"])["length_pp"]
    table = study.inputs.raos
    if omega is None and table is not None:
        omega = np.asarray(table.omega)
    if omega is None:
        omega = (np.sqrt(2 * np.pi * g / length) * np.linspace(0.1**0.5, 5**0.5, 60)).round(4)
    checks.non_negative(omega=omega)
    raos, hydrostatics, figures = jax.device_get(compute.transfer(study.inputs, omega))
    speeds, headings = map(np.asarray, build.conditions(settings))
    beta, speed = np.radians(headings), speeds[:, None, None]
    rolls = bool(np.any(np.abs(np.sin(beta)) > 1e-6))
    _check_ship(study, hydrostatics, rolls)
    if rolls:
        warn_of_range(figures)
    weak = np.asarray(
        keeps_pace(omega, omega - omega**2 * speed * np.cos(beta)[:, None] / g, speed, length)
    )
    dofs = [*DOFS, "vbm_midship"][: raos.shape[2]]
    if table is not None:
        dofs, raos = list(table.dofs), raos[:, :, [DOFS.index(dof) for dof in table.dofs]]
        shares = jax.vmap(table.outside, (None, 0, None))(*map(checks.real, (omega, beta, 1.0)))
        _warn_outside(study, {n: np.tile(s, (len(speeds), 1)) for n, s in shares.items()})
    elif weak.any():
        affected = omega[weak.any(axis=(0, 1))]
        span = f"from ω = {affected.min():.3g} to {affected.max():.3g} rad/s {WEAK_THEORY}"
        warn_where(weak.any(axis=2), settings, span)
    return dict(
        speed_m_s=speeds,
        heading_deg=headings,
        omega_rad_s=omega,
        dof=dofs,
    ), raos
