"""Results depend on the hull, and not on its stations, its points or its size."""

import numpy as np
import pytest
from cases import reference
from cases.reference import DATA
from cases.shapes import write_stl
from cases.study_files import COARSE
from numpy.testing import assert_allclose

import diffsea
from diffsea import Foil, Hull, InputError, Ship, criteria
from diffsea.criteria.base import reading
from diffsea.numerics.replace import copied

pytestmark = pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
FAULTS, SOLVER = DATA / "faults" / "defaults", diffsea.Solver(**COARSE)


def motions(ship, hs, tp, froude, degrees):
    speed = froude * np.sqrt(9.81 * float(ship.hull.length_pp))
    sea = diffsea.Sea.jonswap(hs, tp)
    return diffsea.respond(ship, sea, speed=speed, heading=np.radians(degrees), solver=SOLVER)


def values(found, *chosen):
    """By the stages that all hulls share."""
    found = copied(found, vessel=found.vessel._measured())
    return np.array([reading(criterion, found).value for criterion in chosen])


def rms(found):
    return np.asarray(found.process.std())[2:5]


@pytest.mark.parametrize("seed", range(3))
def test_stations_in_a_parallel_body_are_redundant(seed):
    rng, bare = (
        np.random.default_rng(seed),
        diffsea.read_hull(FAULTS / "station_gap.csv", length_pp=90),
    )
    x = np.sort(np.r_[bare.x, rng.uniform(10, 80, rng.integers(20, 50))])
    own = np.searchsorted(bare.x, x, "right") - 1
    trim, degrees = [(0.0, 180), (1.0, 120), (-0.7, 150)][seed]

    def answers(hull):
        ship = Ship(hull, draft=3.0, trim=trim, kg=6.0, roll_damping_ratio=0.08)
        found, stability = motions(ship, 3.0, 7.0, 0.087, degrees), diffsea.intact_stability(ship)
        loads = criteria.WaveBending(), criteria.WaveShear(x=60.0), criteria.AddedResistance()
        return [*rms(found), *values(found, *loads), stability.gm_swing, stability.greatest_arm]

    filled = Hull(x, bare.y[own], bare.z[own], length_pp=90.0)
    assert_allclose(answers(bare), answers(filled), rtol=0.01, atol=1e-12)


@pytest.mark.parametrize("name", ["bulb_neck", "example", "frigate"])
def test_nothing_jumps_as_the_water_passes_an_offset(name):
    if name == "bulb_neck":
        hull, drafts = diffsea.read_hull(FAULTS / "bulb_neck.csv", length_pp=60), [1, 2, 2.8, 4]
    else:
        hull = diffsea.example_hull() if name == "example" else reference.hull(name)
        low, high = np.quantile(hull.z, [0.3, 0.8])
        heights = np.unique(np.r_[hull.profile.keel, np.ravel(hull.z)])
        drafts = np.random.default_rng(0).choice(heights[(heights > low) & (heights < high)], 6)
        drafts = [*drafts, *(k for k in np.unique(hull.profile.keel) if low < k < high)]
    length = float(hull.length_pp)

    def answers(draft):
        ship = Ship(hull, draft=draft, kg=0.6 * draft, roll_damping_ratio=0.08)
        found = motions(ship, length / 30, 0.8 * length**0.5, 0.15, 110)
        return [*rms(found), ship.hydrostatics.waterplane_area, ship.hydrostatics.gm]

    for draft in drafts:
        assert_allclose(answers(draft + 1e-5), answers(draft - 1e-5), rtol=1e-3, err_msg=str(draft))


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1 / 40, 400 / 120])
def test_every_default_follows_froudes_law(scale):
    def full_size(s):
        parent, time = diffsea.example_hull(), np.sqrt(s)
        hull = Hull(s * parent.x, s * parent.y, s * parent.z, length_pp=120 * s)
        foils = dict(
            fins=Foil.fins(at=[60 * s, 9.5 * s, 0.8 * s], span=2.6 * s, chord=1.8 * s),
            rudder=Foil.rudder(at=[0.0, 0.0, 2.5 * s], span=4.2 * s, chord=2.8 * s),
        )
        # Friction follows Reynolds's law, so the water's viscosity is scaled too.
        damping = diffsea.Ikeda(viscosity=1.14e-6 * s**1.5)
        ship = Ship(hull, draft=6 * s, kg=6.2 * s, roll_damping=damping, foils=foils)
        found = motions(ship, 5 * s, 9 * time, 0.2, 130)
        rates = values(found, criteria.Slamming(x=108.0 * s), criteria.DeckWetness(x=110.0 * s))
        return [*rms(found) / [s, 1, 1], *rates * time, diffsea.intact_stability(ship).gm_swing / s]

    assert_allclose(full_size(scale), full_size(1.0), rtol=1e-5)


def test_a_short_sea_keeps_its_energy_on_a_long_ship():
    hull = diffsea.example_hull().scaled(length=3.3, beam=3.3, depth=3.3)
    found = motions(Ship(hull, draft=20.0, kg=20.0, roll_damping_ratio=0.08), 2.0, 5.0, 0.1, 180)
    assert found.process.variance.sum() > 0.97 * 2.0**2 / 16


def test_a_raked_or_rounded_end_under_water_is_no_deck_but_a_low_deck_is():
    hull = diffsea.read_hull(FAULTS / "reverse_transom.csv", length_pp=60)
    assert_allclose(Ship(hull, draft=4.0, kg=4.0).freeboard([0.0, 2.0, 30.0]), 3)
    x, arc = np.linspace(0, 60, 16), np.linspace(0, np.pi, 9)
    y, z = (
        np.tile(np.r_[0, np.full(8, 6.0)], (16, 1)),
        np.tile(np.r_[0, np.linspace(0, 7, 8)], (16, 1)),
    )
    bulb_y, bulb_z, low = y.copy(), z.copy(), z.copy()
    bulb_y[-2:], bulb_z[-2:], low[:4] = 4 * np.sin(arc), 1.5 - 1.5 * np.cos(arc), z[:4] / 2
    bulb = Hull(x, np.abs(bulb_y), bulb_z, length_pp=60.0)
    assert Ship(bulb, draft=4.0, kg=4.0).hydrostatics.freeboard == pytest.approx(3)
    # A reverse transom that coarse offsets have made into steps
    stepped = z * np.r_[0.4, 0.4, 0.9, np.ones(13)][:, None]
    assert Ship(Hull(x, y, stepped, length_pp=60.0), draft=4.0, kg=4.0).freeboard(30.0) == 3
    with pytest.raises(InputError, match="above the deck .z = 3.5"):
        Ship(Hull(x, y, low, length_pp=60.0), draft=4.0, kg=4.0)


def prism(tmp_path, half):
    """A closed mesh 60 m long, whose port half has this outline from keel to deck."""
    y, z = np.transpose(half)
    loop = np.c_[np.r_[y, -y[-2:0:-1]], np.r_[z, z[-2:0:-1]]]
    aft, fore = (np.c_[np.full(len(loop), x), loop] for x in (0.0, 60.0))
    on = [np.roll(end, -1, axis=0) for end in (aft, fore)]
    sides = np.r_[np.stack([aft, on[0], fore], 1), np.stack([on[0], on[1], fore], 1)]
    return diffsea.read_hull(write_stl(tmp_path / "prism.stl", sides), length_pp=60, stations=13)


def arm_by_counting(half, draft, kg, heel):
    """GZ of that outline, from the small squares that lie within it."""
    from matplotlib.path import Path

    y, z = (a.ravel() for a in np.meshgrid(*(np.arange(0.005, 8, 0.01),) * 2))
    inside = Path(half).contains_points(np.c_[y, z])
    y, z = np.r_[y[inside], -y[inside]], np.tile(z[inside], 2)
    wet = np.argsort(z * np.cos(heel) + y * np.sin(heel))[: np.sum(z < draft)]
    return np.mean((z[wet] - kg) * np.sin(heel) - y[wet] * np.cos(heel))


OUTLINES = {
    "bulwarks": [(0, 0), (6, 0), (6, 6), (5.99, 6), (5.99, 4.6), (0, 4.6)],
    "side casings": [(0, 0), (6, 0), (6, 7.5), (4.5, 7.5), (4.5, 4.6), (0, 4.8)],
    "twin skegs": [(0, 1), (2, 1), (2.5, 0), (6, 0), (6, 5), (0, 5)],
}


@pytest.mark.parametrize("name", OUTLINES)
def test_only_what_a_mesh_encloses_floats(tmp_path, name):
    half, heels = OUTLINES[name], np.radians([10, 20, 30, 40])
    arms = diffsea.righting_arm(Ship(prism(tmp_path, half), draft=3.9, kg=4.5), heels)
    assert_allclose(arms, [arm_by_counting(half, 3.9, 4.5, heel) for heel in heels], atol=0.012)


def test_a_ship_with_bulwarks_against_its_clipped_mesh():
    ship = Ship(diffsea.read_hull(FAULTS / "bulwarks.stl.gz", length_pp=60), draft=3.9, kg=4.9)
    arms = diffsea.righting_arm(ship, np.radians([20, 30, 40]))
    assert_allclose(arms, [0.101, -0.225, -0.598], atol=0.01)


def test_long_overhangs_are_no_wrong_unit(tmp_path):
    x = np.linspace(-25, 85, 23)
    keel = np.interp(x, [-25, 0, 10, 50, 60, 85], [7, 2, 0, 0, 2, 7])
    rows = [
        f"{at},{y},{z}" for at, k in zip(x, keel, strict=True) for y, z in [(0, k), (5, k), (5, 9)]
    ]
    (file := tmp_path / "yacht.csv").write_text("\n".join(["x,y,z", *rows]))
    assert diffsea.read_hull(file, length_pp=60).x[-1] == 85
    with pytest.raises(InputError, match="span 110, but length_pp is 33"):
        diffsea.read_hull(file, length_pp=33)
