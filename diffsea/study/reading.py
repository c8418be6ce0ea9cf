"""From what a user wrote to a study's inputs, with the files that it names read in."""

import tomllib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from diffsea.criteria.standards import set_keys
from diffsea.errors import InputError, check_choice, located, warn, without_warnings
from diffsea.hull.fittings.damping import DecayDamping
from diffsea.hull.fittings.foils import fin_times
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.loading.floating import float_at, lacks_deck
from diffsea.hull.shape.variables import FULLNESS, VARIABLES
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
from diffsea.numerics import checks, ranges
from diffsea.numerics.constants import KNOT
from diffsea.powering import calibrate
from diffsea.study import bounds, build, sides
from diffsea.study.inputs import BARE_HULL, MAIN, Inputs, in_loading
from diffsea.study.schema import HullKeys, ScatterKeys, Tasks
from diffsea.study.schema.fittings import FinsKeys
from diffsea.study.stored import OFFSETS, OUR_AXES
from diffsea.study.validation import validate
from diffsea.waves.scatter import SPREADING

Table = dict[str, Any]


def parse(text: str) -> Table:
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
    """Each step completes `table` in place."""

    def __init__(self, written: Table, folder: Path, hull: Hull | None = None) -> None:
        self.folder, self.hull, self.sources = folder, hull, list[Path]()
        self.parent: Parent | None = None
        self.written = written if hull is None else _naming(hull, written)
        self.table = validate(self.written)

    def _named(self, keys: Table) -> Path:
        self.sources.append(self.folder / keys.pop("file").replace("\\", "/"))
        return self.sources[-1]

    def read(self) -> tuple[Inputs, Tasks]:
        raos, keys = None, self.table.get("raos")
        if keys:
            with located("raos"):
                raos = read_raos(self._named(keys), g=self.table["water"]["g"], **keys)
            keys["length_pp"] = float(raos.length_pp)
        if standard := self.table.get("standard"):
            self.table = validate(self._with_standard()) | ({"raos": keys} if raos else {})
            self.table["standard"] = standard
        table = self.table
        if "hull" in table:
            self._hull(table["hull"])
        self._seas(table.get("sea", {}))
        if MAIN in table.get("loadings", ()):
            raise InputError(f"[loadings.{MAIN}] has the name of the main loading. Rename it.")
        places = {MAIN: MAIN} | {name: f"loadings.{name}" for name in table.get("loadings", ())}
        for name, loading in ({MAIN: table.get(MAIN, {})} | table.get("loadings", {})).items():
            if "file" in (masses := loading.get("mass_distribution", {})):
                with located(f"{places[name]}.mass_distribution"):
                    masses["x"], masses["mass"] = read_masses(self._named(masses))
            if masses:
                _to_our_axes(masses, table["hull"]["length_pp"])
        if "hull" in table:
            self._fittings()
            with located("hull"):
                parent = build.parent_hull(HullKeys.of(table["hull"]), self.hull)
            bounds.check_ranges(table, ranges.size_of(parent))
        with located("loading.roll_damping"):
            self._decay(table.get("loading", {}).get("roll_damping", {}))
        if "scatter" in table:
            self._scatter(table["scatter"])
        if spans_the_compass(table["operation"]["heading_deg"]):
            table["operation"].setdefault("heading_weights", "uniform")
        if (
            "hull" in table
            and "design_draft" not in table["hull"]
            and "draft" not in table["loading"]
        ):
            table["hull"]["design_draft"] = _parent_draft(Inputs.from_table(table, self.hull))
        if measured := table.get("resistance", {}).pop("measured", None):
            written = Inputs.from_table(table, self.hull)
            table["resistance"]["calibration"] = _calibration(written, measured)
        # A shape variable written as zero is traced too, so that changing it compiles nothing.
        shaped = [name for name in VARIABLES if name in self.written.get("hull", ())]
        inputs = Inputs.from_table(table, self.hull, raos)
        inputs = inputs.replace({f"hull.{name}": table["hull"][name] for name in shaped})
        inputs = _with_deck_settled(inputs)
        for name, loaded in inputs.each_loading().items():
            # A small mismatch only warns, as a design moves away from the one that was weighed.
            with in_loading(name), without_warnings():
                weighed = raos is None and loaded.loading.mass_distribution
                if weighed and (mismatch := loaded.ship().mass_mismatch(0.05)):
                    raise InputError(f"{MAIN}: mass_distribution: {mismatch}")
        inputs.check()
        if "file" in table.get("sweep", {}):
            self.sources.append(self.folder / table["sweep"]["file"])
        tasks = Tasks.of({name: table[name] for name in Tasks.model_fields if name in table})
        return inputs, tasks

    def _with_standard(self) -> Table:
        """The criteria of [standard], before the study's own, which replace any of one name."""
        keys, g = self.table["standard"], self.table["water"]["g"]
        length = (self.table.get("hull") or self.table["raos"])["length_pp"]
        places = keys["bridge"], keys.get("bow_x", length), keys.get("slam_x", 0.85 * length)
        criteria = set_keys(keys["name"], *places, length, g) | self.written.get("criteria", {})
        return {k: v for k, v in self.written.items() if k != "standard"} | {"criteria": criteria}

    def _hull(self, keys: Table) -> None:
        # Fixed here, so that the hull keeps its form when the loading changes.
        if (draft := self.table["loading"].get("draft", 0)) > 0:
            keys.setdefault("design_draft", draft)
        for name in FULLNESS:
            if f"hull.{name}" in self.table.get("design", {}).get("variables", ()):
                keys.setdefault(name, [0.0] * 4)
        reading = {key: keys.pop(key) for key in FILE_KEYS if key in keys}
        if keys.get("file") == OFFSETS and (self.folder / "result.json").exists():
            reading = OUR_AXES | reading  # which `optimise` did not always write
        with located("hull"):
            if "file" in keys and self.hull is None:
                file, length = self._named(keys), keys["length_pp"]
                read = noted_hull(file, length_pp=length, **reading)
                self.hull, self.parent = read.hull, read.parent
            elif reading:
                raise InputError(f"{[*reading][0]} describes a file, but there is none. Remove it.")
            elif self.hull is None:
                keys["parameters"] = build.form_parameters(keys["form"], keys.get("parameters", {}))
            else:
                del keys["file"]

    def _fittings(self) -> None:
        """The defaults of roll damping, rudder and fins, which depend on the rest of the ship."""
        table, hull = self.table, self.table["hull"]
        varied = [
            *table.get("design", {}).get("variables", ()),
            *table.get("sweep", {}).get("paths", ()),
        ]
        if not (
            "roll_damping_ratio" in self.written[MAIN] or f"{MAIN}.roll_damping_ratio" in varied
        ):
            table[MAIN].setdefault("roll_damping", dict(BARE_HULL))
        if "rudder" in table:
            table["rudder"].setdefault("deadwood", "skeg" not in table)
        if fins := table.get("fins"):
            rate_gain, lag = fin_times(
                hull["length_pp"] * hull["length_scale"], table["water"]["g"]
            )
            fins = dict(rate_gain=rate_gain, lag=lag) | fins
            table["fins"] = {key: fins[key] for key in FinsKeys.model_fields if key in fins}

    def _decay(self, keys: Table) -> None:
        """Put the fitted coefficients in the place of the tests' records or peaks."""
        tests = [DecayDamping.from_peaks(np.radians(row)) for row in keys.pop("peaks_deg", ())]
        for name in keys.pop("record", ()):
            record = read_record(file := self._named({"file": name}))
            with located(file):
                if len(record.names) > 1:
                    check_choice("channel", "roll", record.names)
                roll = record.values[record.names.index("roll") if len(record.names) > 1 else 0]
                if (most := np.abs(roll).max()) > 0.8:
                    remedy = "If it is in degrees, head its column 'roll (deg)'"
                    raise InputError(f"the roll reaches {most:.3g} rad. {remedy}.")
                tests.append(DecayDamping.from_record(roll))
        for name in ("linear", "quadratic") if tests else ():
            keys[name] = np.array([getattr(test, name) for test in tests], float).squeeze()

    def _seas(self, sea: Table) -> None:
        """Put each spectrum file's numbers in its place."""
        parts = {f"sea.components.{name}": keys for name, keys in sea.get("components", {}).items()}
        for place, keys in ({"sea": sea} | parts).items():
            if "file" in keys:
                with located(place):
                    choice = keys.pop("reader", None), keys.pop("record", None)
                    found = spectra.load_spectrum(self._named(keys), *choice)
                keys["omega"] = found.omega
                if found.bearings is None:
                    keys["density"] = found.density
                    keys.setdefault("spectrum", "tabulated")
                else:
                    keys["directions_deg"] = np.degrees(found.directions)
                    keys["density"], keys["spectrum"] = found.density, "directional"
            if keys.get("spectrum") == "jonswap":
                keys.setdefault("gamma", 3.3)

    def _climate(self, keys: Table) -> None:
        file, operation = self._named(keys), self.table["operation"]
        said = {key: keys.pop(key, None) for key in READING_KEYS if key != "period_kind"}
        found = climates.load_climate(file, Reading(keys.get("period_kind"), **said))
        keys.update(climates.diagram_keys(file, found))
        if course := keys.pop("course_deg", None):
            if "heading_weights" in operation:
                raise InputError(
                    "course_deg sets operation.heading_weights. Remove one of the two."
                )
            with located(file):
                angles = np.radians(course), np.radians(operation["heading_deg"])
                operation["heading_weights"] = climates.rose(found, *angles)
                if sides.one_sided(self.table) and "other_side" not in operation:
                    _share_the_sides(operation, partial(climates.rose, found, angles[0]))

    def _scatter(self, keys: Table) -> None:
        """Read the user's table, and give a study with no [sea] the diagram's 95% one."""
        if "file" in keys:
            with located("scatter"):
                self._climate(keys)
        keys.setdefault("spreading", SPREADING)
        diagram = build.scatter(typed := ScatterKeys.of(keys))
        weights = np.asarray(diagram.weights)
        if "table" not in keys:
            keys["weights"] = weights
        for name in keys.get("long_term", ()):
            with located("scatter.long_term"):
                check_choice("criterion", name, self.table["criteria"])
        if "sea" not in self.table:
            row = int(np.searchsorted(np.cumsum(weights.sum(axis=1)), 0.95))
            hs, kind = float(diagram.hs[row]), diagram.period_kind
            period = round(float(np.average(diagram.period, weights=weights[row])), 1)
            self.table["sea"] = {"spectrum": "jonswap", "hs": hs, kind: period} | typed.sea_shape
            warn(
                f"There is no [sea], so short-term results are for Hs {hs:g} m and "
                f"{kind} {period:g} s: the scatter diagram's 95% height."
            )


def _to_our_axes(masses: Table, length: float) -> None:
    direction = masses.pop("x_direction", "forward")
    origin = ORIGINS[masses.pop("x_origin", "ap" if direction == "forward" else "fp")] * length
    sign = 1 if direction == "forward" else -1
    order = np.argsort(x := origin + sign * np.asarray(masses["x"], float))
    if len(masses["mass"]) == len(order):
        masses["x"], masses["mass"] = x[order], np.asarray(masses["mass"], float)[order]


def _share_the_sides(operation: Table, rose: Callable[[np.ndarray], np.ndarray]) -> None:
    """Where headings on one side stand for both, a hindcast says how the time is shared."""
    listed, images = operation["heading_deg"], sides.mirror_images(operation["heading_deg"])
    own, other = np.split(rose(np.radians([*listed, *images.values()])), [len(listed)])
    places, shares = list(images), np.zeros(len(listed))
    shares[places] = other / np.maximum(own[places] + other, 1e-300)
    operation["other_side"] = shares


def _with_deck_settled(inputs: Inputs) -> Inputs:
    """Whether the offsets reach the deck is judged once, so that no change of draft reopens it."""
    hull = inputs.hull
    if hull is None or float(hull.deck_trust) in (0, 1):
        return inputs
    with without_warnings():
        try:
            ships = [loaded.ship() for loaded in inputs.each_loading().values()]
        except InputError:  # which the check of each loading will give with its name
            return inputs
    trust = not any(lacks_deck(ship.hull, ship.draft) for ship in ships)
    return replace(inputs, hull=replace(hull, deck_trust=checks.real(trust)))


def _naming(hull: Hull, written: Table) -> Table:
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


def _calibration(parent: Inputs, measured: Table) -> Table:
    """Factors in place of a measured curve, which is of this hull and of no other."""
    ship, options = parent.ship(), vars(parent.powering().calm_water)
    speed = measured.get("speed") or np.multiply(measured["speed_knots"], KNOT)
    force = np.multiply(measured["resistance_kn"], 1000)
    with located("resistance.measured"):
        found = calibrate(ship, speed=speed, measured=force, **options)
    return dict(speeds=np.asarray(found.speeds), factors=np.asarray(found.factors))
