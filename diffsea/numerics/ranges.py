"""The physical range of every number, and the unit that one outside it is likely to be in.

The ranges are far wider than ships are, and catch only mistakes. A study checks all its numbers
here, and each class checks its own. Traced numbers pass.
"""

from typing import Any, NamedTuple

import numpy as np

from diffsea.errors import InputError
from diffsea.numerics.checks import is_concrete
from diffsea.numerics.constants import GRAVITY, KNOT, SEA_WATER


class Size(NamedTuple):
    """Of a ship, in m. `keel` is its lowest z if that is below the baseline, and otherwise 0."""

    length: float
    beam: float
    depth: float
    keel: float = 0.0

    def scale(self, name: str) -> float:
        (length, beam, depth, _), weight = self, SEA_WATER * GRAVITY
        return {
            "L": length,
            "B": beam,
            "D": depth,
            "LB": length * beam,
            "L²": length**2,
            "L²B": length**2 * beam,
            "ρLBD": SEA_WATER * length * beam * depth,
            "ρgL⁴B": weight * length**4 * beam,
            "ρgL³√(gL)": weight * length**3 * (GRAVITY * length) ** 0.5,
            "√(gL)": (GRAVITY * length) ** 0.5,
            "√(L/g)": (length / GRAVITY) ** 0.5,
            "√(g/L)": (GRAVITY / length) ** 0.5,
        }[name]


def size_for(length: Any, beam: Any = None, depth: Any = None) -> Size | None:
    """Of a ship that is known only by its dimensions, unless they are traced."""
    if length is None or not is_concrete(length, beam, depth) or np.ndim(length):
        return None
    rest = (float(length) / 3 if given is None else float(given) for given in (beam, depth))
    return Size(float(length), *rest)


def size_of(hull: Any) -> Size | None:
    if not is_concrete(hull.length_pp, hull.y, hull.z) or np.ndim(hull.length_pp):
        return None
    y, z = np.asarray(hull.y), np.asarray(hull.z)
    keel = min(float(z.min()), 0.0)
    return Size(float(hull.length_pp), 2 * float(y.max()), float(z.max()) - keel, keel)


class Range(NamedTuple):
    """From `low` to `high` in `unit`, or so many times the ship's scale `of`."""

    low: float
    high: float
    unit: str = ""
    of: str = ""
    slips: tuple[tuple[str, float], ...] = ()  # besides those of its unit
    height: bool = False  # whether it is measured up from the baseline

    def bounds(self, size: Size | None) -> tuple[float, float]:
        """Until the ship is known, only the sign can be."""
        if not self.of:
            return self.low, self.high
        if size is None:
            return -np.inf if self.low < 0 or self.height else 1e-300 * self.low, np.inf
        scale, start = size.scale(self.of), size.keel * self.height
        return start + self.low * scale, start + self.high * scale


def _lengths(low: float, high: float, of: str, height: bool = False) -> Range:
    return Range(low, high, "m", of, height=height)


def _share(low: float, high: float) -> Range:
    return Range(low, high, slips=(("in percent", 0.01),))


def _angle(low: float, high: float) -> Range:
    return Range(np.radians(low), np.radians(high), "rad")


def _each(names: str, limits: Any) -> dict[str, Any]:
    return dict.fromkeys(names.split(), limits)


# How a number may have been meant, and the factor that then takes it to the right unit.
_SLIPS: dict[str, dict[str, float]] = {
    "m": {"in mm": 1e-3, "in cm": 0.01, "in ft": 0.3048},
    "m²": {"in mm²": 1e-6, "in cm²": 1e-4, "in ft²": 0.0929},
    "m³": {"in cm³": 1e-6, "in mm³": 1e-9},
    "kg": {"in t": 1e3},
    "t": {"in kg": 1e-3},
    "kg/m³": {"in t/m³": 1e3, "a weight in N/m³": 1 / GRAVITY, "in lb/ft³": 16.02},
    "m/s²": {"in ft/s²": 0.3048, "in cm/s²": 0.01},
    "m²/s": {"in mm²/s": 1e-6, "a dynamic viscosity in Pa s": 1e-3},
    "m/s": {"in knots": KNOT, "in km/h": 1 / 3.6, "in cm/s": 0.01},
    "s": {"in ms": 1e-3, "in hours": 3600.0, "in minutes": 60.0},
    "Hz": {"in cycles a minute": 1 / 60},
    "rad": {"in degrees": np.pi / 180},
    "deg": {"in radians": 180 / np.pi},
    "W": {"in kW": 1e3, "in MW": 1e6},
    "kW": {"in W": 1e-3, "in MW": 1e3},
    "N m²": {"in kN m²": 1e3, "in MN m²": 1e6, "in N mm²": 1e-6},
}
# A key that ends so has this unit, of this size.
SUFFIXES = dict(knots=("kn", KNOT), t=("t", 1e3), kw=("kW", 1e3), deg=("deg", np.pi / 180))

_X, _Y = _lengths(-0.5, 1.5, "L"), _lengths(-4, 4, "B")
_POINT = _X, _Y, (_Z := _lengths(-0.5, 2, "L"))
_SPEED, _TURNS = Range(0, 2, "m/s", "√(gL)"), _angle(-720, 720)
_VISCOSITY, _DAMPING = Range(1e-10, 1e-3, "m²/s"), _share(0, 0.9)
_GYRADIUS, _DRAFT = _lengths(0.1, 0.6, "L"), _lengths(-1, 3, "D", True)
_WAVES = dict(
    hs=Range(0, 40, "m"),
    gamma=Range(1, 30),
    spreading=Range(0, 1e6),
    **_each("tp tz t1 t0m1 period", Range(0.05, 500, "s")),
    **_each("omega omega_range", Range(0, 1000, "rad/s")),
    **_each("direction directions course", _TURNS),
)
RANGES: dict[str, dict[str, Any]] = dict(
    hull=dict(
        **_each("length_pp unscaled_length", Range(0.01, 2000, "m")),
        **_each("length_scale beam_scale depth_scale", Range(1e-4, 1e4)),
        **_each("beam draft depth design_draft", _lengths(1e-3, 1.5, "L")),
        lcb_shift=_share(-0.45, 0.45),
        prismatic_change=_share(-0.45, 0.45),
        **_each("vee_fore vee_aft flare shape", _lengths(-1, 1, "B")),
        **_each("fullness_fore fullness_aft", _share(-10, 10)),
        form_factor=_share(0, 0.99),
    ),
    loading=dict(
        draft=_DRAFT,
        trim=_lengths(-0.25, 0.25, "L"),
        displacement=Range(0.002, 2, "kg", "ρLBD"),
        lcg=_X,
        kg=_lengths(0, 4, "D", True),
        gyradii=(_lengths(0.1, 1.2, "B"), _GYRADIUS, _GYRADIUS),
        free_surface=_lengths(0, 0.5, "B"),
        **_each("roll_damping_ratio linear", _DAMPING),
        quadratic=Range(0, 20, "1/rad"),
        bilge_keel_height=_lengths(0, 0.2, "B"),
        bilge_keel_length=_lengths(0, 1, "L"),
        viscosity=_VISCOSITY,
        speed=_SPEED,
        peaks=_angle(-90, 90),
        rao_amplitude=_angle(0, 90),
    ),
    raos=dict(
        length_pp=Range(0.01, 2000, "m"),
        **_each("draft depth beam", _lengths(1e-3, 1.5, "L")),
        trim=_lengths(-0.25, 0.25, "L"),
        speed=_SPEED,
        **_each("centre_of_gravity reference_point", (_X, _Y, _lengths(-0.5, 1, "L"))),
    ),
    water=dict(rho=Range(500, 2100, "kg/m³"), g=Range(1, 25, "m/s²")),
    operation=dict(speed=_SPEED, heading=_TURNS),
    sea=_WAVES | dict(density=Range(0, 1e6, "m² s/rad")),
    scatter=_WAVES | dict(return_period_years=Range(1e-6, 1e6, "years")),
    stability=dict(
        flooding_angle=_angle(2, 180),
        wave_height=_lengths(0, 0.25, "L"),
        windage_area=Range(1e-4, 1, "m²", "L²"),
        windage_height=_lengths(1e-3, 1, "L"),
    ),
    foils=dict(
        at=(_lengths(-0.1, 1.1, "L"), _lengths(-1, 1, "B"), _lengths(-1, 1, "D", True)),
        span=_lengths(1e-5, 2, "B"),
        chord=_lengths(1e-6, 1, "L"),
        lift_slope=Range(0, 1e9, "1/rad"),
        added_mass_coefficient=Range(0, 20),
        gain=Range(-100, 100),
        rate_gain=Range(-100, 100, "s", "√(L/g)"),
        lag=Range(0, 30, "s", "√(L/g)"),
        max_angle=_angle(1, 90),
        dip=_angle(0, 90),
    ),
    tank=dict(
        x=_lengths(0, 1, "L"),
        z=_lengths(0, 3, "D", True),
        width=_lengths(1e-3, 1, "B"),
        **_each("leg_area duct_area", Range(1e-9, 0.25, "m²", "LB")),
        **_each("water_height height duct_height", _lengths(1e-4, 2, "D")),
        damping_ratio=_share(1e-6, 2),
    ),
    powering=dict(
        engine_power=Range(1e-8, 5e-3, "W", "ρgL³√(gL)"),
        efficiency=_share(0.05, 1),
        shaft_efficiency=_share(0.5, 1),
        wake_fraction=_share(-0.2, 0.8),
        thrust_deduction=_share(-0.2, 0.6),
        rotative_efficiency=_share(0.7, 1.3),
        frontal_area=Range(0, 2, "m²", "LB"),
        wind_coefficient=Range(0, 3),
        wind_speed=Range(0, 100, "m/s"),
        diameter=_lengths(1e-3, 1.5, "D"),
    ),
    resistance=dict(
        viscosity=_VISCOSITY,
        correlation_allowance=Range(-0.003, 0.003, slips=(("in thousandths", 1e-3),)),
        stern_shape=Range(-25, 10),
        appendage_area=Range(0, 1, "m²", "LB"),
        appendage_factor=Range(0.5, 15),
        **_each("speed speeds", _SPEED),
        factors=Range(0.1, 10, slips=(("from a force in N", 1e-3), ("from a force in kN", 1e3))),
    ),
    criteria=dict(
        **_each("x along slam_x", _X),
        y=_Y,
        z=_Z,
        at=_POINT,
        duration=Range(10, 1e12, "s", "√(L/g)"),
        within=Range(1e-3, 1e3, "s", "√(L/g)"),
        threshold_velocity=_SPEED,
        probability=_share(1e-300, 0.99999),
        **_each("mu mu_dynamic mu_std", _share(0, 3)),
        **_each("sideways_coefficient fore_and_aft_coefficient", _share(1e-3, 3)),
        heel=_angle(-60, 60),
        facing=_TURNS,
        distance=_lengths(0, 1, "L"),
        frequency_hz=Range(0.3, 200, "Hz", "√(g/L)"),
        stiffness=Range(5e-4, 1e3, "N m²", "ρgL⁴B"),
        damping_ratio=_share(1e-6, 0.9),
        section_modulus=Range(1e-8, 0.01, "m³", "L²B"),
        log_a=Range(5, 30),
        **_each("slope second_slope", Range(1, 15)),
        knee=Range(1e3, 1e12, "cycles"),
        coefficient=Range(0.01, 1e5),
        draft_share=_share(1e-6, 1),
        order=Range(0.01, 100),
        least_deadrise=_angle(0.01, 89),
        panel_width=_lengths(1e-5, 1, "B"),
    ),
)


def lookup(table: str, key: str) -> tuple[Any, str | None, float]:
    """A key's range or ranges, and its own unit with its size if its name ends in one."""
    name, _, suffix = key.rpartition("_")
    if key not in RANGES[table] and suffix in SUFFIXES:
        return RANGES[table].get(name), *SUFFIXES[suffix]
    return RANGES[table].get(key), None, 1.0


def likely_unit(value: float, low: float, high: float, slips: dict[str, float] | str) -> str:
    """A sentence on the slips, or those of a unit, that would bring the value into range."""
    factors = _SLIPS.get(slips, {}) if isinstance(slips, str) else slips
    least = abs(high) / 100 if low <= 0 else 0.0
    likely = [
        meant
        for meant, factor in factors.items()
        if low <= value * factor <= high and abs(value * factor) > least
    ]
    return f" It seems to be {' or '.join(likely[:2])}." if likely else ""


def _check_one(
    key: str, values: np.ndarray, limits: Range, size: Size | None, unit: str | None, factor: float
) -> None:
    low, high = (bound / factor for bound in limits.bounds(size))
    with np.errstate(invalid="ignore"):
        inside = (values >= low - 1e-6 * abs(low)) & (values <= high + 1e-6 * abs(high))
    if (inside := inside & np.isfinite(values)).all():
        return
    value, unit = float(values[~inside][0]), unit or limits.unit
    said = f"{key} is {value:g} {unit}".rstrip()
    if limits.of and size is None or not np.isfinite(value):
        sign = " above zero" if low > 0 else " of zero or more" if low == 0 else ""
        raise InputError(f"{said}. Give a finite number{sign}.")
    slips = dict(limits.slips) | _SLIPS.get(unit, {})
    if size and limits.of in ("L", "B", "D") and 0 < value < min(low, 1):
        slips = {f"a fraction of {limits.of}": size.scale(limits.of)}
    hint = likely_unit(value, low, high, slips)
    if key == "form_factor" and 1 <= value < 2:
        hint = " It seems to be 1 + k."
    elif limits.height and value < low:
        hint = " Heights are measured up from the baseline."
    elif limits.height and limits.high == 1 and value < 3 * high:
        hint = " That is above the deck, and out of the water."
    first, last = (f"{float(f'{bound:.3g}'):,.10g}" for bound in (low, high))
    remedy = f"{first} to {last} {unit}".rstrip()
    proportion = f", which is {limits.low:g} to {limits.high:g} {limits.of}" if limits.of else ""
    raise InputError(f"{said}, outside its range.{hint} Give {remedy}{proportion}.")


def check(table: str, size: Size | None = None, /, **values: Any) -> None:
    """Refuse a value that is outside the range of its key in this table, if it has one."""
    for key, value in values.items():
        limits, *unit = lookup(table, key)
        if limits is None or value is None or isinstance(value, str) or not is_concrete(value):
            continue
        array = np.asarray(value, float)
        if isinstance(limits, Range):
            _check_one(key, array, limits, size, *unit)  # type: ignore[arg-type]
        elif array.shape == (3,):
            names = ("roll", "pitch", "yaw") if key == "gyradii" else "xyz"
            for name, part, own in zip(names, array, limits, strict=True):
                _check_one(f"{name} of {key}", np.asarray(part), own, size, None, 1.0)


def check_steepness(hs: Any, **period: Any) -> None:
    """Refuse a sea that is half as high as its waves are long."""
    ((key, value),) = period.items()
    if is_concrete(hs, value) and np.any(np.asarray(hs) > GRAVITY * np.square(value) / (4 * np.pi)):
        raise InputError(
            f"hs is {np.max(hs):g} m with {key} {np.min(value):g} s, and no waves are so steep. "
            "The period seems to be a frequency, or the height to be in cm. Give m and s."
        )
