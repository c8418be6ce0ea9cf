"""From what a user wrote to a study's inputs, with the files that it names read in."""

import tomllib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import jax
import numpy as np

from diffsea.criteria.standards import set_keys
from diffsea.errors import InputError, check_choice, located, warn, without_warnings
from diffsea.hull.fittings.damping import DecayDamping
from diffsea.hull.fittings.foils import fin_times
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.loading.floating import float_at, lacks_deck
from diffsea.io.hulls.formats import noted_hull
from diffsea.io.hulls.parents import Parent
from diffsea.io.hulls.stations import FILE_KEYS, ORIGINS
from diffsea.io.raos.formats import read_raos
from diffsea.io.seas import scatter as climates
from diffsea.io.seas import spectra
from diffsea.io.seas.hindcasts import READING_KEYS, Reading
from diffsea.io.seas.records import read_record
from diffsea.io.tables.masses import read_masses
from diffsea.long_term.life import spans_the_compass
from diffsea.numerics import ranges
from diffsea.numerics.constants import KNOT
from diffsea.numerics.replace import copied
from diffsea.powering import calibrate
from diffsea.solvers.table.model import RAOTable
from diffsea.study import bounds, build, checking, schema, sides, stored
from diffsea.study.inputs import MAIN, Inputs, in_loading
from diffsea.study.schema import Tasks
from diffsea.study.schema.keys import Keys
from diffsea.study.schema.loading import MassKeys
from diffsea.study.schema.powering import CalibrationKeys, MeasuredKeys
from diffsea.study.validation import parse_criterion, validate
from diffsea.waves.scatter import SPREADING


def parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        # Word processors and web pages put in their own spaces, quotation marks and minus signs.
        if (typed := text.translate(str.maketrans("\xa0“”‘’−", " \"\"''-"))) != text:
            return parse(typed)
        slashes = "\\" in text and any(word in str(error) for word in ("escape", "hex", "'\\'"))
        remedy = "Write paths with / or in 'single quotes'" if slashes else "Correct that line"
        raise InputError(f"not valid TOML: {error}. {remedy}.") from None


class Reader:
    """Each step completes the typed tables in place, and leaves no key that names a file."""

    def __init__(self, written: dict[str, Any], folder: Path, hull: Hull | None = None) -> None:
        self.folder, self.hull, self.sources = folder, hull, list[Path]()
        self.parent: Parent | None = None
        self.keys = validate(written if hull is None else _naming(hull, written))
        self.title = self.keys.taken("title").get("title")
        self.tasks = Tasks.model_construct(**self.keys.taken(*Tasks.model_fields))

    def _source(self, name: str) -> Path:
        self.sources.append(self.folder / name.replace("\\", "/"))
        return self.sources[-1]

    def _file(self, table: Keys) -> Path:
        return self._source(table.taken("file")["file"])

    def _inputs(self, raos: RAOTable | None = None) -> Inputs:
        # NumPy's arrays serve in whichever precision the study is used.
        return Inputs(self.keys.with_arrays(), *jax.device_get((self.hull, raos)))

    def read(self) -> Inputs:
        keys, raos = self.keys, None
        if keys.raos:
            with located("raos"):
                raos = read_raos(self._file(keys.raos), g=keys.water.g, **keys.raos.given())
            keys.raos.length_pp = float(raos.length_pp)
        if self.tasks.standard:
            self._standard(self.tasks.standard)
        if keys.hull and keys.loading:
            self._ship(keys.hull, keys.loading)
        seas = {f"seas.{name}": sea for name, sea in (keys.seas or {}).items()}
        for place, sea in ({"sea": keys.sea} | seas if keys.sea else seas).items():
            for part, waves in sea.systems.items():
                with located(place + part):
                    self._waves(waves)
        if keys.scatter:
            self._scatter(keys.scatter)
        if spans_the_compass(keys.operation.heading_deg) and keys.operation.heading_weights is None:
            keys.operation.heading_weights = "uniform"
        if keys.hull and keys.hull.design_draft is None and keys.loading and keys.loading.mass:
            keys.hull.design_draft = _parent_draft(self._inputs())
        if keys.resistance and (measured := keys.resistance.taken("measured")):
            keys.resistance.calibration = _calibration(self._inputs(), **measured)
        inputs = self._inputs(raos)
        if raos is None:
            inputs = settled(inputs)
        checking.check(inputs)
        if self.tasks.sweep and self.tasks.sweep.file:
            self._source(self.tasks.sweep.file)
        return inputs

    def _standard(self, keys: schema.StandardKeys) -> None:
        """Its criteria go before the study's own, which replace any of one name."""
        length: Any = getattr(self.keys.hull or self.keys.raos, "length_pp", None)
        bow = length if keys.bow_x is None else keys.bow_x
        slams = 0.85 * length if keys.slam_x is None else keys.slam_x
        tables = set_keys(keys.name, keys.bridge, bow, slams, length, self.keys.water.g)
        criteria = {name: parse_criterion(name, table) for name, table in tables.items()}
        self.keys.criteria = criteria | self.keys.criteria

    def _ship(self, hull: schema.HullKeys, loading: schema.LoadingKeys) -> None:
        # Fixed here, so that the hull keeps its form when the loading changes.
        if hull.design_draft is None and (loading.draft or 0) > 0:
            hull.design_draft = loading.draft
        with located("hull"):
            self._hull(hull)
        others = {f"loadings.{name}": own for name, own in (self.keys.loadings or {}).items()}
        for place, own in ({MAIN: loading} | others).items():
            if masses := own.mass_distribution:
                with located(f"{place}.mass_distribution"):
                    self._masses(masses, hull.length_pp)
        self._fittings(hull, loading)
        with located("hull"):
            parent = build.parent_hull(hull, self.hull)
        bounds.check_ranges(self.keys, ranges.size_of(parent))
        if loading.roll_damping:
            with located("loading.roll_damping"):
                self._decay(loading.roll_damping)

    def _hull(self, keys: schema.HullKeys) -> None:
        reading = stored.axes_of(keys.file, self.folder) | keys.taken(*FILE_KEYS)
        self.tasks.hull_file = reading or None
        if keys.file is not None and self.hull is None:
            read = noted_hull(self._file(keys), length_pp=keys.length_pp, **reading)
            self.hull, self.parent = read.hull, read.parent
        elif reading:
            raise InputError(f"{[*reading][0]} describes a file, but there is none. Remove it.")
        elif keys.form:
            keys.parameters = build.form_parameters(keys.form, keys.parameters or {})
        keys.file = None

    def _masses(self, keys: MassKeys, length: float) -> None:
        x, mass = read_masses(self._file(keys)) if keys.file else (keys.x, keys.mass)
        axes = keys.taken("x_direction", "x_origin")
        forward = axes.get("x_direction") != "aft"
        origin = ORIGINS[axes.get("x_origin", "ap" if forward else "fp")] * length
        keys.x, keys.mass = origin + (1 if forward else -1) * np.array(x), np.array(mass)
        if keys.x.size == keys.mass.size:
            order = np.argsort(keys.x)
            keys.x, keys.mass = keys.x[order], keys.mass[order]

    def _fittings(self, hull: schema.HullKeys, loading: schema.LoadingKeys) -> None:
        """The defaults of roll damping, rudder and fins, which depend on the rest of the ship."""
        keys, design, sweep = self.keys, self.tasks.design, self.tasks.sweep
        varied = [*(design.variables if design else ()), *(sweep.paths if sweep else ())]
        has_ratio = "roll_damping_ratio" in loading.model_fields_set
        if not (loading.roll_damping or has_ratio or f"{MAIN}.roll_damping_ratio" in varied):
            loading.roll_damping = schema.RollDampingKeys(method="ikeda")
        if keys.rudder and keys.rudder.deadwood is None:
            keys.rudder.deadwood = keys.skeg is None
        if keys.fins:
            rate_gain, lag = fin_times(hull.length_pp * hull.length_scale, keys.water.g)
            keys.fins = keys.fins.changed(**dict(rate_gain=rate_gain, lag=lag) | keys.fins.given())

    def _decay(self, keys: schema.RollDampingKeys) -> None:
        """Put the fitted coefficients in the place of the tests' records or peaks."""
        tests = [DecayDamping.from_peaks(np.radians(row)) for row in keys.peaks_deg or ()]
        for name in keys.record or ():
            record = read_record(file := self._source(name))
            with located(file):
                if len(record.names) > 1:
                    check_choice("channel", "roll", record.names)
                roll = record.values[record.names.index("roll") if len(record.names) > 1 else 0]
                if (most := np.abs(roll).max()) > 0.8:
                    remedy = "If it is in degrees, head its column 'roll (deg)'"
                    raise InputError(f"the roll reaches {most:.3g} rad. {remedy}.")
                tests.append(DecayDamping.from_record(roll))
        if keys.taken("peaks_deg", "record"):
            fitted = np.array([(test.linear, test.quadratic) for test in tests], float)
            keys.linear, keys.quadratic = fitted.T.squeeze().tolist()

    def _waves(self, keys: schema.WavesKeys) -> None:
        """Put a spectrum file's numbers in its place."""
        if keys.file:
            found = spectra.load_spectrum(self._file(keys), keys.reader, keys.record)
            keys.omega, keys.density = found.omega.tolist(), found.density.tolist()
            keys.reader, keys.record, keys.spectrum = None, None, keys.spectrum or "tabulated"
            if found.bearings is not None:
                keys.directions_deg = np.degrees(found.directions).tolist()
                keys.spectrum = "directional"
        if keys.spectrum == "jonswap" and keys.gamma is None:
            keys.gamma = 3.3

    def _climate(self, keys: schema.ScatterKeys) -> None:
        file, operation = self._file(keys), self.keys.operation
        found = climates.load_climate(file, Reading(**keys.taken(*READING_KEYS)))
        vars(keys).update(climates.diagram_keys(file, found))
        if course := keys.taken("course_deg").get("course_deg"):
            if operation.heading_weights is not None:
                raise InputError(
                    "course_deg sets operation.heading_weights. Remove one of the two."
                )
            rose = partial(climates.rose, found, np.radians(course))
            with located(file):
                operation.heading_weights = rose(np.radians(operation.heading_deg))
                if sides.one_sided(self.keys, []) and operation.other_side is None:
                    operation.other_side = _other_side(operation.heading_deg, rose)

    def _scatter(self, keys: schema.ScatterKeys) -> None:
        """Read the user's table, and give a study with no sea the diagram's 95% one."""
        if keys.file:
            with located("scatter"):
                self._climate(keys)
        if keys.spreading is None:
            keys.spreading = float(SPREADING)
        diagram = build.scatter(keys)
        weights = np.asarray(diagram.weights)
        if not keys.table:
            keys.weights = weights.tolist()
        for name in keys.long_term or ():
            with located("scatter.long_term"):
                check_choice("criterion", name, self.keys.criteria)
        if not (self.keys.sea or self.keys.seas):
            row = int(np.searchsorted(np.cumsum(weights.sum(axis=1)), 0.95))
            hs, kind = float(diagram.hs[row]), diagram.period_kind
            period = round(float(np.average(diagram.period, weights=weights[row])), 1)
            sea: Any = {"spectrum": "jonswap", "hs": hs, kind: period} | keys.sea_shape
            self.keys.sea = schema.SeaKeys(**sea)
            warn(
                f"There is no [sea], so short-term results are for Hs {hs:g} m and "
                f"{kind} {period:g} s: the scatter diagram's 95% height."
            )


def _other_side(listed: Any, rose: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Where headings on one side stand for both, a hindcast says how the time is shared."""
    images = sides.mirror_images(listed)
    own, other = np.split(rose(np.radians([*listed, *images.values()])), [len(listed)])
    places, shares = list(images), np.zeros(len(listed))
    shares[places] = other / np.maximum(own[places] + other, 1e-300)
    return shares


def settled(inputs: Inputs) -> Inputs:
    """With what is judged once, as the study is read: its masses, and whether it has a deck.

    A design may then move away from the ship that was weighed, and no draft reopens the deck.
    """
    hull = inputs.hull
    doubtful = hull is not None and float(hull.deck_trust) not in (0, 1)
    if not (doubtful or any(keys.mass_distribution for keys in inputs.loading_keys.values())):
        return inputs
    with without_warnings():
        ships = inputs.ships()
    for name, ship in ships.items():
        with in_loading(name):
            if mismatch := ship.mass_mismatch(0.05):
                raise InputError(f"{MAIN}: mass_distribution: {mismatch}")
    if not doubtful:
        return inputs
    trust = not any(lacks_deck(ship.hull, ship.draft) for ship in ships.values())
    return replace(inputs, hull=copied(hull, deck_trust=np.asarray(trust, float)))


def _naming(hull: Hull, written: dict[str, Any]) -> dict[str, Any]:
    """The study as if its [hull] named a file that holds this hull."""
    if not isinstance(hull, Hull):
        raise InputError(f"hull is a {type(hull).__name__}. Give a Hull, as read_hull returns.")
    keys, length = written.get("hull", {}), float(hull.length_pp)
    if {"file", "form"} & set(keys) or "raos" in written:
        raise InputError("There is a Hull already. Remove hull.file, hull.form and [raos].")
    own = {"file": "", "length_pp": length}
    if hull.unscaled_length != length:
        own["unscaled_length"] = float(hull.unscaled_length)
    return written | {"hull": own | keys}


def _parent_draft(inputs: Inputs) -> float:
    """The draft on the parent at which it floats the displacement, before any shape variable.

    Scales that change the volume by under 30% are variants of one design, and share its draft.
    Greater ones make another ship, whose displacement this is.
    """
    keys, rho = inputs.keys.loading, inputs.keys.water.rho
    assert keys is not None
    hull, growth = inputs.parent_hull(), float(np.prod(inputs.scales))
    if 1 / 1.3 < growth < 1.3:
        with suppress(InputError):
            return float(float_at(hull, keys.mass, keys.lcg, keys.trim, rho)[0])
    with located("loading"):
        return float(float_at(hull, keys.mass, keys.lcg, keys.trim, rho * growth)[0])


def _calibration(parent: Inputs, measured: MeasuredKeys) -> CalibrationKeys:
    """Factors in place of a measured curve, which is of this hull and of no other."""
    ship, options = parent.ship(), vars(build.powering(parent.keys).calm_water)
    speed = measured.speed or np.multiply(measured.speed_knots or [], KNOT)
    force = np.multiply(measured.resistance_kn, 1000)
    with located("resistance.measured"):
        found = calibrate(ship, speed=speed, measured=force, **options)
    return CalibrationKeys.model_construct(speeds=found.speeds, factors=found.factors)
