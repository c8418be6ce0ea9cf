"""A slip of unit is refused by name, in a study and in Python alike. So is too great a size."""

import copy
import dataclasses
import re
import tomllib
import typing

import numpy as np
import pytest
import tomli_w

import diffsea
from diffsea import InputError, Sea, Solver, criteria, sizes
from diffsea.criteria.base import KINDS
from diffsea.io.hulls.stations import FILE_KEYS
from diffsea.numerics import ranges
from diffsea.study.optimise.confirmation import finer
from diffsea.study.schema import StudyKeys
from diffsea.study.schema.keys import table_in

FINS = dict(at=[60.0, 9.5, 0.8], span=2.6, chord=1.8)
TANK = dict(x=60.0, z=7.0, width=15.0, leg_area=12.0, duct_area=2.5, water_height=2.0)
STUDY = """
hull = { form = "parametric", length_pp = 120.0 }
loading = { draft = 6.0, kg = 6.2, roll_damping_ratio = 0.08 }
operation = { speed_knots = 14, heading_deg = 60 }
sea = { spectrum = "jonswap", hs = 3.0, tp = 10.0 }
criteria.roll = { kind = "motion", dof = "roll" }
"""
pytestmark = pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")


def study(change):
    tables = tomllib.loads(STUDY)
    for name, keys in (tomllib.loads(change) if isinstance(change, str) else change).items():
        tables[name] = tables.get(name, {}) | copy.deepcopy(keys)
    if {"displacement", "displacement_t"} & set(tables["loading"]):
        del tables["loading"]["draft"]
    return diffsea.Study.from_dict(tables)


def ship(**keys):
    return diffsea.Ship(diffsea.parametric_ship(), **dict(draft=6.0, kg=6.2) | keys)


def inline(name, keys, **changes):
    return tomli_w.dumps({name: keys | changes})


@pytest.mark.parametrize(
    "change, python, cause",
    [
        (
            "loading.gyradii = [0.37, 0.25, 0.25]",
            lambda: ship(gyradii=[0.37, 0.25, 0.25]),
            "fraction of B",
        ),
        ("loading.gyradii = [7e3, 3e4, 3e4]", lambda: ship(gyradii=[7e3, 3e4, 3e4]), "in mm"),
        ("loading.roll_damping_ratio = 8", lambda: ship(roll_damping_ratio=8), "in percent"),
        ("water.rho = 1.025", lambda: ship(rho=1.025), "in t/m³"),
        ("water.g = 32.2", lambda: ship(g=32.2), "in ft/s²"),
        ("loading.kg = -6.2", lambda: ship(kg=-6.2), "up from the baseline"),
        ("loading.draft = 6000", lambda: ship(draft=6000), "in mm"),
        ("loading.draft = 19.7", lambda: ship(draft=19.7), "above the deck.*in ft"),
        ("loading.displacement = 9450", lambda: ship(draft=None, displacement=9450), "in t"),
        ("loading.displacement_t = 9.45e6", None, "displacement_t is .* in kg"),
        ("loadings.light.draft = 15", None, "loadings.light: The draft of 15 m"),
        ("loadings.light.draft = 5000", None, "loadings.light: draft is 5000 m.*in mm"),
        ("hull.lcb_shift = 2", lambda: ship().hull.reshaped(draft=6, lcb_shift=2), "in percent"),
        ("hull.length_pp = 120e3", lambda: diffsea.wigley(length_pp=120e3), "in mm"),
        ("hull.beam_scale = 105", None, "in percent"),
        ("hull.form_factor = 1.2", lambda: diffsea.powering.CalmWater(form_factor=1.2), "1 . k"),
        ("sea.hs = 300", lambda: Sea.jonswap(300, 10), "in cm"),
        ("sea.tp = 0.63", lambda: Sea.jonswap(3, 0.63), "seems to be a frequency"),
        ("operation.heading_deg = [1.571, 3.142]", None, "in radians"),
        (None, lambda: diffsea.raos(ship(), 1.0, speed=0, heading=180), "in degrees"),
        (None, lambda: Sea.directional([1, 2], [0, 90, 180], np.ones((2, 3))), "in degrees"),
        (None, lambda: diffsea.heading_from_compass(course=90.0, waves_from=0.0), "not degrees"),
        ("powering.engine_power_kw = 5e6", None, "in W"),
        ("powering.efficiency = 70", lambda: diffsea.powering.Powering(efficiency=70), "percent"),
        ("stability.flooding_angle_deg = 0.7", None, "in radians"),
        (
            inline("fins", FINS, at=[60, 95, 0.8]),
            lambda: ship(foils=dict(f=diffsea.Foil.fins(**FINS | dict(at=[60, 95, 0.8])))),
            "y of at is 95 m",
        ),
        (
            inline("tank", TANK, x=115.0),
            lambda: ship(tank=diffsea.UTank(**TANK | dict(x=115.0))),
            "outside the hull",
        ),
        (inline("tank", TANK, width=25.0), None, "width is 25 m"),
        ('criteria.a = {kind = "acceleration", at = [60, 0, 1200]}', None, "z of at .* in cm"),
        ('criteria.a = {kind = "motion", dof = "roll", duration = 3}', None, "in hours"),
        (
            'criteria.a = {kind = "sliding", at = [60, 0, 12], mu = 40}',
            lambda: criteria.Sliding(at=[60, 0, 12], mu=40),
            "in percent",
        ),
        (
            'criteria.a = {kind = "slamming", x = 100, measure = "probability", limit = 3}',
            lambda: criteria.Slamming(x=100, measure="probability", limit=3),
            "not percent",
        ),
    ],
)
def test_a_slip_is_refused_with_its_likely_unit(change, python, cause):
    for make in filter(None, [change and (lambda: study(change)), python]):
        with pytest.raises(InputError, match=cause):
            make()


def test_a_slip_is_refused_wherever_the_number_comes_in(tmp_path):
    with pytest.raises(InputError, match="in percent"):
        study("").replace({"loading.roll_damping_ratio": 8.0})
    with pytest.raises(InputError, match="kg is 6200 m.*in mm"):
        diffsea.sweep(study('sweep."loading.kg" = [6.0, 6200.0]'))
    with pytest.raises(InputError, match="in mm"):
        study('design = {minimise = "roll", variables."loading.kg" = [6.0, 7000.0]}').problem()
    motions = diffsea.respond(ship(), Sea.jonswap(3, 10), speed=0, heading=np.pi)
    for measure in (
        lambda: motions.acceleration([60, 0, 1200]),
        lambda: criteria.DeckWetness(x=60, z=1200).value(motions),
    ):
        with pytest.raises(InputError, match="is 1200 m"):
            measure()


@pytest.mark.slow
@pytest.mark.parametrize(
    "change, cause",
    [
        ("rudder = {at = [0, 0, 11.0], span = 4.2, chord = 2.8}", "'rudder' is out of the water"),
        (inline("tank", TANK, leg_area=250.0), "The tank and any free_surface take 2.98 m off"),
    ],
)
def test_an_unstable_ship_is_told_why(change, cause):
    with pytest.raises(InputError, match=cause):
        diffsea.evaluate(study(change))


def numbers_of(kind):
    def holds_floats(hint):
        return hint is float or any(map(holds_floats, typing.get_args(hint)))

    for name, field in kind.model_fields.items():
        if inner := table_in(field.annotation):
            yield from numbers_of(inner)
        elif holds_floats(field.annotation):
            yield name


def test_every_physical_number_has_a_range():
    shared = dict(loadings="loading", seas="sea", rudder="foils", skeg="foils", fins="foils")
    # Weights and directions, which have no unit, and what a file's reader or the ship judges whole
    free = {*FILE_KEYS, "parameters", "weight", "weights", "other_side", "normal", "x", "z", "mass"}
    free |= {"ulen", "rotation_centre", "resistance_kn", "pitch_ratio", "area_ratio"}
    missing = [
        (place, key)
        for place, field in StudyKeys.model_fields.items()
        if (kind := table_in(field.annotation)) and place not in ("design", "sweep", "standard")
        for key in numbers_of(kind)
        if not (key in free or "_weight" in key or ranges.lookup(shared.get(place, place), key)[0])
    ]
    missing += [
        (kind, field.name)
        for kind, cls in KINDS.items()
        for field in dataclasses.fields(cls)
        if cls.__module__.startswith("diffsea.")
        and re.search("'numbers?'|'point'", str(field.type))
        if field.name not in ("limit", "linear", "quadratic")
        if not ranges.lookup("criteria", field.name)[0]
    ]
    assert not missing


def many(count, keys):
    return {f"n{i}": keys for i in range(count)}


ROLL = dict(kind="motion", dof="roll")
SWEEP = 'sweep."sea.hs" = [1, 2]'
TOO_MANY = dict(
    speeds=lambda: study(dict(operation=dict(speed_knots=np.linspace(0, 9, 201)))),
    headings=lambda: study(dict(operation=dict(heading_deg=np.linspace(0, 180, 722)))),
    criteria=lambda: study(dict(criteria=many(501, ROLL))),
    loadings=lambda: study(dict(loadings=many(100, dict(draft=5.0)))),
    results=lambda: study(
        dict(
            operation=dict(speed_knots=np.linspace(0, 9, 200), heading_deg=np.arange(360.0)),
            criteria=many(20, ROLL),
        )
    ),
    classes=lambda: diffsea.Scatter(
        np.linspace(1, 9, 501), [8, 9], np.full((501, 2), 1 / 1002), period_kind="tp"
    ),
    burst=lambda: criteria.Burst(x=100, count=10**6),
    influences=lambda: Solver(panels=200, section_frequencies=200),
    components=lambda: study("sea.spreading = 2\nsolver = {frequencies = 20000, directions = 721}"),
    omega=lambda: diffsea.raos(ship(), np.linspace(0.2, 2, 100_000), speed=0, heading=0),
    stations=lambda: diffsea.wigley(stations=10**9),
    samples=lambda: diffsea.sensitivity.monte_carlo(dict, dict(a=1), dict(a=1), samples=10**9),
    map_points=lambda: diffsea.commands.map_deck(
        study('criteria.a = {kind = "velocity", at = [60, 0, 12]}'), along=10**5, across=10**5
    ),
    history=lambda: diffsea.simulation.simulate(
        diffsea.Process.from_spectrum([0.5, 1], [1, 1]), duration=1e9, step=1.0
    ),
    designs=lambda: diffsea.sweep(study('sweep."sea.hs" = {from = 1, to = 2, count = 99000000}')),
    chunk=lambda: diffsea.sweep(study(SWEEP), chunk=10**9),
    workers=lambda: diffsea.sweep(study(SWEEP), workers=10**4),
)


@pytest.mark.parametrize("name", TOO_MANY)
def test_past_a_limit_is_refused(name):
    limit, counted, _ = sizes.LIMITS[name]
    with pytest.raises(InputError, match=re.escape(f"{counted}, and the limit is {limit:,}")):
        TOO_MANY[name]()


def test_the_check_of_a_gain_at_finer_resolution_stays_within_the_limits():
    inputs = study("sea.spreading = 2\nsolver = {frequencies = 400, directions = 100}").inputs
    assert finer(inputs).solver.quadrature == (600, 150)
