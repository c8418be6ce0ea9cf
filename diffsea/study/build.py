"""From a study's tables to the objects that they describe. The numbers may be traced."""

import dataclasses
import inspect
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np

from diffsea.criteria.base import Criterion
from diffsea.criteria.powering import Powered
from diffsea.errors import InputError, check_choice, located
from diffsea.hull.fittings.damping import DecayDamping, Ikeda
from diffsea.hull.geometry import forms
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.loading.ship import Ship
from diffsea.hull.loading.weights import MassDistribution
from diffsea.numerics import checks
from diffsea.numerics.constants import KNOT
from diffsea.powering import Calibration, CalmWater, Powering, Propeller
from diffsea.study import schema
from diffsea.study.schema.fittings import Scales
from diffsea.study.schema.keys import Keys
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea, check_band
from diffsea.waves.spectra import PERIODS

Table = TypeVar("Table", bound=Keys)
Loading = TypeVar("Loading", schema.LoadingKeys, schema.OtherLoadingKeys)

_FORMS: dict[str, Callable[..., Hull]] = {
    "wigley": forms.wigley,
    "parametric": forms.parametric_ship,
}
# The keys that each spectrum needs, and those that it may have.
_SPECTRA = {
    "bretschneider": (("hs",), PERIODS),
    "pierson_moskowitz": (("hs",), PERIODS),
    "jonswap": (("hs",), (*PERIODS, "gamma")),
    "tabulated": (("omega", "density"), ()),
    "directional": (("omega", "directions_deg", "density"), ()),
}


def form_parameters(form: str, given: dict[str, float]) -> dict[str, float]:
    """A built-in hull's parameters, with its defaults, so that each can be varied."""
    signature = inspect.signature(_FORMS[form]).parameters
    defaults = {n: p.default for n, p in signature.items() if n not in ("length_pp", "stations")}
    for name in given:
        check_choice("parameter", name, defaults)
    return defaults | given


def parent_hull(keys: schema.HullKeys, offsets: Hull | None) -> Hull:
    hull = offsets or _FORMS[str(keys.form)](length_pp=keys.length_pp, **keys.parameters or {})
    lengths = (
        keys.length_pp,
        keys.length_pp if keys.unscaled_length is None else keys.unscaled_length,
    )
    hull = eqx.tree_at(lambda h: (h.length_pp, h.unscaled_length), hull, lengths)
    return jax.tree.map(checks.real, hull)


def fixed(keys: schema.HullKeys) -> Any:
    """The regions of [hull.fixed]. A range that is left out has no ends."""
    whole = dict.fromkeys("xz", [-1e6, 1e6])
    regions = (whole | region.given() for region in (keys.fixed or {}).values())
    return [[*region["x"], *region["z"]] for region in regions] or None


def scaled(keys: Table, **factors: Any) -> Table:
    """The table with each of these keys, if it is given, times its factor."""
    return keys.changed(**{n: v * factors[n] for n, v in keys.given().items() if n in factors})


def scaled_loading(keys: Loading, scales: Scales) -> Loading:
    """A displacement is what the ship must carry, whatever its size, and so is not scaled."""
    length, beam, depth = scales
    radii = checks.array_module(scales).array([beam, length, length])
    keys = scaled(
        keys, draft=depth, trim=depth, kg=depth, free_surface=depth, lcg=length, gyradii=radii
    )
    if masses := keys.mass_distribution:
        growth = 1.0 if keys.draft is None else length * beam * depth
        keys.mass_distribution = scaled(masses, x=length, mass=growth)
    if isinstance(keys, schema.LoadingKeys) and (damping := keys.roll_damping):
        keys.roll_damping = scaled(damping, bilge_keel_height=beam, bilge_keel_length=length)
    return keys


def _roll_damping(keys: schema.RollDampingKeys) -> Ikeda | DecayDamping:
    given, keels = (
        keys.given("method", "rao_amplitude_deg"),
        ("bilge_keel_height", "bilge_keel_length"),
    )
    if (knots := given.pop("speed_knots", None)) is not None:
        given["speed"] = knots * KNOT
    kind: Any = Ikeda if keys.method == "ikeda" else DecayDamping
    if extra := [name for name in given if name not in inspect.signature(kind).parameters]:
        raise InputError(f"the {keys.method} method takes no '{extra[0]}'. Remove it.")
    pair = keels if kind is Ikeda else ("linear", "quadratic")
    missing = [name for name in pair if name not in given]
    if missing and tuple(missing) != keels:
        raise InputError(f"'{missing[0]}' is missing. Give both {pair[0]} and {pair[1]}.")
    return kind(**given)


def ship(hull: Hull, keys: schema.LoadingKeys, water: schema.WaterKeys, **fitted: Any) -> Ship:
    loading = keys.given("displacement_t") | {"displacement": keys.mass}
    if keys.roll_damping:
        with located("loading.roll_damping"):
            loading["roll_damping"] = _roll_damping(keys.roll_damping)
    with located("loading"):
        if keys.mass_distribution:
            loading["mass_distribution"] = MassDistribution(**keys.mass_distribution.given())
        return Ship(hull, **loading, **water.given(), **fitted)


def _waves(keys: schema.WavesKeys, omega_range: Any, g: Any) -> Sea:
    if (spectrum := keys.spectrum) is None:
        raise InputError(f"'spectrum' is missing. Add one of: {', '.join(_SPECTRA)}.")
    given = keys.given("components", "spectrum", "spreading", "omega_range")
    options = dict(direction=given.pop("direction_deg", 0.0) * np.pi / 180, omega_range=omega_range)
    needed, allowed = _SPECTRA[spectrum]
    if missing := [name for name in needed if name not in given]:
        raise InputError(f"'{missing[0]}' is missing. A {spectrum} spectrum needs it.")
    if extra := [name for name in given if name not in (*needed, *allowed)]:
        raise InputError(f"a {spectrum} spectrum takes no '{extra[0]}'. Remove it.")
    if spectrum != "directional":
        options["spreading"] = keys.spreading
    elif keys.spreading is not None:
        raise InputError("a directional spectrum has its own spread. Remove spreading.")
    else:
        given["directions"] = given.pop("directions_deg") * np.pi / 180
    if spectrum == "pierson_moskowitz":
        options["g"] = g
    return getattr(Sea, spectrum)(**given, **options)


def sea(place: str, whole: schema.SeaKeys, g: Any) -> Sea:
    systems: tuple = ()
    for part, keys in whole.systems.items():
        with located(place + part):
            band: Any = whole.omega_range if keys.omega_range is None else keys.omega_range
            if band is not whole.omega_range and whole.omega_range is not None:
                band = jnp.clip(check_band(band), *check_band(whole.omega_range))
            systems += _waves(keys, band, g).systems
    return Sea(systems)


def scatter(keys: schema.ScatterKeys) -> Scatter:
    shape: dict[str, Any] = {"spreading": None} | keys.sea_shape
    with located("scatter"):
        if keys.table:
            return Scatter.north_atlantic(schema.IACS_TABLES[keys.table], **shape)
        return Scatter(keys.hs, keys.period, keys.weights, period_kind=keys.period_kind, **shape)  # type: ignore[arg-type]


def powering(keys: schema.StudyKeys) -> Powering:
    resistance = keys.resistance or schema.ResistanceKeys()
    plant, calm = keys.powering or schema.PoweringKeys(), resistance.given("added_method")
    if resistance.calibration:
        with located("resistance.calibration"):
            calm["calibration"] = Calibration(**resistance.calibration.given())
    given = plant.given("engine_power_kw")
    with located("resistance"):
        given["calm_water"] = CalmWater(
            **calm, form_factor=keys.hull.form_factor if keys.hull else None
        )
    if plant.engine_power_kw is not None:
        given["engine_power"] = 1000 * plant.engine_power_kw
    with located("powering"):
        if plant.propeller:
            given["propeller"] = Propeller(**plant.propeller.given())
        return Powering(added_method=resistance.added_method, **given)


def criteria(keys: schema.StudyKeys) -> dict[str, Criterion]:
    """Each is made afresh, which checks its numbers."""
    built = OrderedDict()
    for name, criterion in keys.criteria.items():
        with located(f"criteria.{name}"):
            needs = dict(powering=powering(keys)) if isinstance(criterion, Powered) else {}
            built[name] = dataclasses.replace(criterion, **needs)
    return built
