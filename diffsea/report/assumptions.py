"""What a study's results rest on, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from diffsea.criteria.powering import Powered
from diffsea.criteria.standards import TITLES
from diffsea.numerics.constants import KNOT
from diffsea.powering.propulsion import EFFICIENCY
from diffsea.report.numbers import Reading
from diffsea.report.tables import Table
from diffsea.study import build, schema
from diffsea.study.analyses.operability import Diagram
from diffsea.study.inputs import MAIN, MAIN_SEA, Inputs
from diffsea.study.schema import fittings
from diffsea.study.schema.keys import as_written
from diffsea.study.study import Study

_THEORIES = {
    "stf": "Linear strip theory in deep water, in Salvesen, Tuck and Faltinsen's form",
    "soeding": "Linear strip theory in deep water, in Söding's form",
    "panel": "A linear 3-D panel method in deep water for surge, heave, pitch and the girder's "
    "loads; strip theory for the rest",
}
_CALM = {
    "holtrop": "Holtrop (1984)",
    "holtrop_1982": "Holtrop and Mennen (1982)",
    "michell": "Michell's thin-ship theory",
}
_ADDED = {
    "strip": "Radiated waves and reflection in bow seas, passing into SNNM towards beam seas",
    "snnm": "The SNNM regression",
}
_DIAGRAMS = {
    table: f"North Atlantic, IACS Recommendation 34, revision {revision}, "
    for table, revision in schema.IACS_TABLES.items()
}
_HEADINGS = "where 180° is head seas and 90° from starboard"
_SPECTRA = {"jonswap": "JONSWAP", "pierson_moskowitz": "Pierson–Moskowitz"}
_WAVE_KEYS = {"hs": "Hs {} m", "tp": "Tp {} s", "tz": "Tz {} s", "t1": "T1 {} s"}
_WAVE_KEYS |= {"t0m1": "Te {} s", "gamma": "γ {}", "direction_deg": "{}° from the heading"}
_SHOWN_WITHOUT_KEY = ("statistic", "direction", "dof", "measure", "sense")
_CHOICES = dict(rms="RMS", probability="probability per wave", ochi="Ochi's", aertssen="Aertssen's")
_SWITCHES = dict(
    gravity=("gravity left out", "with gravity along the tilted deck"),
    flare=("the same in hogging and sagging", "with the effect of flare"),
    pair=("single", "one on each side"),
    autopilot=("held amidships", "with an autopilot"),
    deadwood=("no lift from the deadwood", "with the lift of the hull's deadwood"),
    includes_waves=("wave damping added", "wave damping included"),
)
_LENGTHS = "bilge_keel_height bilge_keel_length distance panel_width diameter draft trim depth beam"
_LENGTHS += " span chord width water_height height duct_height"
_PHRASES = {key: key.replace("_", " ") + " {} m" for key in _LENGTHS.split()}
_PHRASES |= {key: key + " = {} m" for key in "xyz"} | dict(
    at="at x, y, z = {} m",
    kg="KG {} m",
    lcg="LCG {} m",
    length_pp="Lpp {} m",
    displacement_t="displacement {} t",
    mu="friction coefficient {}",
    mu_dynamic="sliding friction {}",
    mu_std="standard deviation of friction {}",
    heel_deg="steady heel {}°",
    facing_deg="facing {}° from the bow",
    least_deadrise_deg="least deadrise {}°",
    rao_amplitude_deg="RAOs at a roll of {}°",
    duration="over {} s",
    within="within {} s",
    threshold_velocity="threshold velocity {} m/s",
    frequency_hz="girder frequency {} Hz",
    slam_x="slams at x = {} m",
    engine_power_kw="engine {} kW",
    frontal_area="frontal area {} m²",
    appendage_area="appendage area {} m²",
    wind_speed="wind {} m/s",
    speed_knots="at {} knots",
    speed="at {} m/s",
    rate_gain="rate gain {} s",
    lag="lag {} s",
    max_angle_deg="greatest angle {}°",
    dip_deg="{}° below the horizontal",
    leg_area="legs of {} m²",
    duct_area="duct of {} m²",
)


def _text(value: Any) -> str:
    if isinstance(value, str | bool | dict) or callable(value):
        return str(value)
    return ", ".join(v if isinstance(v, str) else f"{v:.5g}" for v in np.ravel(value))


def _phrase(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return _SWITCHES.get(key, (f"no {key}", key))[value].replace("_", " ")
    if key == "along":
        return "the worst station from x = {:.5g} to {:.5g} m".format(*value)
    if isinstance(value, str):
        value = _CHOICES.get(value, value.replace("_", " "))
        return value if key in _SHOWN_WITHOUT_KEY else f"{key.replace('_', ' ')} {value}"
    return _PHRASES.get(key, key.replace("_", " ") + " {}").format(_text(value))


def _keys(table: dict[str, Any], *but: str) -> str:
    return "; ".join(_phrase(key, value) for key, value in table.items() if key not in but)


def _waves(keys: schema.WavesKeys) -> str:
    name, given = keys.spectrum or "", keys.given()
    values = [form.format(_text(given[key])) for key, form in _WAVE_KEYS.items() if key in given]
    crests = "long-crested"
    if keys.spreading is not None:
        crests = f"cosⁿ spreading with n = {_text(keys.spreading)}"
    return ", ".join([f"{_SPECTRA.get(name, name.capitalize())} spectrum", *values, crests])


def _band(inputs: Inputs, band: Any, scatter: Diagram | None) -> str:
    own = inputs.keys.scatter if scatter else inputs.keys.sea
    if band is None and own:
        band = own.omega_range
    if band is None:
        return "From below each sea's energy to 10 √(g/L), or to 2.5 times its peak if that is more"
    return f"{band[0]:.3g} to {band[1]:.3g} rad/s"


def _loading(keys: schema.LoadingKeys, radii: Any) -> str:
    trim = f"trim {_text(keys.trim)} m by the stern" if keys.trim else "even keel"
    gyradii = "roll, pitch and yaw gyradii {:.3g}, {:.3g} and {:.3g} m".format(*np.asarray(radii))
    if keys.gyradii is None:
        rest = "the mass distribution's" if keys.mass_distribution else "a quarter of the length"
        gyradii += f" (assumed: about 0.37 of the beam, and {rest})"
    if keys.lcg is not None:
        trim = f"LCG {_text(keys.lcg)} m"
    if keys.mass is None:
        afloat = f"Draft {_text(keys.draft)} m"
    else:
        afloat = f"Displacement {keys.mass / 1000:,.0f} t"
    return f"{afloat}, {trim}, KG {_text(keys.kg)} m, {gyradii}"


def _damping(keys: schema.LoadingKeys) -> str:
    text = "Wave damping"
    if keys.roll_damping_ratio:
        text += f", plus {100 * keys.roll_damping_ratio:.3g}% of critical"
    if extra := keys.roll_damping:
        method = "Ikeda's method" if extra.method == "ikeda" else "a decay test's damping"
        text += f", plus {method}, linearised for each sea"
        text += f" ({given})" if (given := _keys(extra.given("method"))) else ""
    return text


def _fittings(inputs: Inputs) -> Iterator[list[str]]:
    for place, table in fittings.placed(inputs.keys, inputs.scales).items():
        given = table.given("control")
        if given.get("autopilot") is False:
            given = table.given("gain", "rate_gain", "lag", "max_angle_deg")
        elif place == "rudder" and None in (table.rate_gain, table.lag):
            given["timing"] = "follows the speed"
        if control := getattr(table, "control", None):
            given |= control.given()
        yield [place.replace("foils.", "foil ").capitalize(), _keys(given)]


def _powering(inputs: Inputs) -> list[list[str]]:
    powering, keys = build.powering(inputs.keys), inputs.keys.resistance
    calm = _CALM[powering.calm_water.method]
    if powering.calm_water.calibration is not None:
        calm += ", scaled to a measured curve"
    given = _keys(keys.given("method", "added_method", "calibration")) if keys else ""
    rows = [["Calm-water resistance", f"{calm} ({given})" if given else calm]]
    if inputs.keys.powering or any(isinstance(c, Powered) for c in inputs.keys.criteria.values()):
        plant = inputs.keys.powering or schema.PoweringKeys()
        drive = f"Efficiency {plant.efficiency or EFFICIENCY:g}"
        if plant.propeller:
            drive = f"Wageningen B ({_keys(plant.propeller.given())})"
        others = _keys(plant.given("propeller", "efficiency"))
        wind = "no wind" if plant.frontal_area is None else ""
        rows += [
            ["Added resistance", _ADDED[powering.added_method]],
            ["Propulsion", "; ".join(filter(None, [drive, others, wind]))],
        ]
    return rows


def _service(inputs: Inputs, scatter: Diagram) -> list[list[str]]:
    keys, hs, period = inputs.scatter_keys, scatter.hs, scatter.period
    kind, name = scatter.period_kind.capitalize(), _DIAGRAMS.get(keys.table or "", "")
    cells = f"Hs {min(hs):.3g} to {max(hs):.3g} m, {kind} {min(period):.3g} to {max(period):.3g} s"
    shape: dict[str, Any] = keys.sea_shape | {"spectrum": "jonswap"}
    if keys.gamma == 1:
        shape |= {"spectrum": "bretschneider", "gamma": None}
    weights = {key: v for key, v in inputs.keys.operation.given().items() if "weight" in key}
    weights |= {f"{n} weight": other.weight for n, other in (inputs.keys.loadings or {}).items()}
    return [
        ["Scatter diagram", f"{name}{len(hs)} × {len(period)} sea states: {cells}"],
        ["Its sea states", _waves(schema.WavesKeys.model_construct(**shape))],
        ["Time weights", _keys(weights) or "Equal for all speeds and headings"],
    ]


def assumptions(study: Study, band: Any = None, scatter: Diagram | None = None) -> Table:
    """`band` is that of the frequencies, and `scatter` the diagram, if the result has them."""
    inputs, solver, water = study.inputs, study.inputs.solver, study.inputs.keys.water
    rows = [["Theory", _THEORIES.get(solver.theory, solver.theory)]]
    for name, sea in inputs.sea_keys.items():
        label = "Sea" if name == MAIN_SEA else f"Sea {name}"
        rows += [[label, _waves(keys)] for keys in sea.systems.values()]
    if standard := study.tasks.standard:
        source = "from second-hand copies, so check them against the contract"
        rows.append(["Limits", f"{TITLES[standard.name]}; {source}"])
    if scatter:
        rows += _service(inputs, scatter)
    resolution = (
        f"{solver.panels} panels a half section, solved at {solver.section_frequencies} "
        f"frequencies; wave loads at {solver.load_frequencies}; {solver.frequencies} wave "
        f"frequencies a direction; {solver.directions} directions where the sea is short-crested"
    )
    if (table := inputs.raos) and inputs.keys.raos:
        rows[0][1] = f"Imported RAOs of {', '.join(table.dofs)}, in deep-water waves"
        ship = [["RAOs", _keys(inputs.keys.raos.given())]]
        resolution = (
            f"RAOs at {table.omega.size} frequencies from {table.omega[0]:.3g} to "
            f"{table.omega[-1]:.3g} rad/s; {solver.directions} directions where the sea is "
            "short-crested"
        )
    else:
        loadings = [
            build.scaled_loading(keys, inputs.scales) for keys in inputs.loading_keys.values()
        ]
        ship = [
            ["Loading" if name == MAIN else f"Loading {name}", _loading(keys, afloat.gyradii)]
            for keys, (name, afloat) in zip(loadings, inputs.ships().items(), strict=True)
        ]
        ship += [["Roll damping", _damping(loadings[0])], *_fittings(inputs), *_powering(inputs)]
    rows += [
        ["Wave frequencies", _band(inputs, band, scatter)],
        ["Speeds", f"{_text(inputs.speeds / KNOT)} knots"],
        ["Headings", f"{_text(inputs.headings_deg)}°, {_HEADINGS}"],
        *ship,
        ["Water", f"{_text(water.rho)} kg/m³, with g = {_text(water.g)} m/s²"],
        ["Resolution", resolution],
        ["Files", ", ".join(source.name for source in study.sources) or "None"],
    ]
    return Table("Assumptions", (), rows, (0, 1))


def definitions(study: Study) -> Table:
    rows, criteria = [], study.inputs.keys.criteria
    for name, keys in as_written(criteria).items():
        unused = ["duration"] if keys.get("statistic") in ("rms", "significant") else []
        settings = [_keys(keys, "kind", "limit", *unused)]
        if "limit" in keys:
            shown = Reading.of(criteria[name].unit, limit := float(keys["limit"]), limit=limit)
            settings.append(f"limit {shown.whole(limit)}")
        rows.append([name, keys["kind"].replace("_", " "), "; ".join(filter(None, settings))])
    return Table("The criteria as defined", ["Criterion", "Kind", "Settings"], rows, (0, 1, 2))
