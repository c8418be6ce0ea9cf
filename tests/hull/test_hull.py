"""Geometry and hydrostatics, against closed forms."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference, shapes
from cases.shapes import box, prism
from numpy.testing import assert_allclose

import diffsea
from diffsea import Hull, InputError, Ship
from diffsea.hull.geometry import lines


def test_barge():
    h = Ship(box(), draft=5.0, kg=5.0).hydrostatics
    ours = [h.volume, h.lcb, h.kb, h.waterplane_area, h.wetted_area, h.freeboard, h.beam]
    assert_allclose(ours, [10_000, 50, 2.5, 2000, 3000, 5, 20])
    assert_allclose([h.gm, h.gm_longitudinal], np.array([20, 100]) ** 2 / 60 - 2.5)
    assert_allclose([h.block_coefficient, h.prismatic_coefficient, h.waterplane_coefficient], 1)


def test_trimmed_barge_on_uneven_stations():
    ship = Ship(box(x=100 * np.linspace(0, 1, 41) ** 1.5), draft=5.0, kg=5.0, trim=2.0)
    h = ship.hydrostatics
    assert_allclose([h.volume, h.lcb], [10_000, 50 - 2 * 100 / (12 * 5)])
    assert_allclose(h.kb, 2.5 + 2**2 / (24 * 5), rtol=1e-4)
    assert_allclose([ship.local_draft(0.0), ship.freeboard(100.0)], [6, 6])


@pytest.mark.parametrize("draft", [2.0, 4.0, 6.5])
def test_submerged_section_has_volume_but_no_waterplane(draft):
    # A diamond 4 m across, below a wall-sided hull that starts at z = 7.
    hull = prism([0, 2, 0, 0, 3, 3], [0, 2, 4, 7, 7, 10])
    h = Ship(hull, draft=draft, kg=1.0).hydrostatics
    area, breadth, kb = (4, 4, 4 / 3) if draft == 2 else (8, 0, 2)
    assert_allclose([h.volume, h.waterplane_area, h.kb], [100 * area, 100 * breadth, kb], atol=1e-9)


@pytest.mark.parametrize("name", ["wigley3", "cargo", "frigate"])
def test_reference_hydrostatics(name):
    h, case = reference.ship(name).hydrostatics, reference.case(name)
    for key in ("volume", "kb", "waterplane_area", "gm"):
        assert_allclose(getattr(h, key), case["offsets_hydrostatics"][key], rtol=1e-4)
    assert_allclose(h.lcb, case["lcg"], atol=4e-3)


def test_scales():
    hull = reference.hull("cargo")
    before = Ship(hull, draft=8.0, kg=7.0).hydrostatics
    after = Ship(hull.scaled(length=1.2, beam=1.1, depth=0.9), draft=7.2, kg=6.3).hydrostatics
    assert_allclose(after.volume / before.volume, 1.2 * 1.1 * 0.9)
    assert_allclose([after.lcb / before.lcb, after.kb / before.kb], [1.2, 0.9])
    assert_allclose((after.gm + 6.3 - after.kb) / (before.gm + 7 - before.kb), 1.1**2 / 0.9)


def test_volume_grows_with_the_waterplane_even_with_offsets_on_the_waterline():
    hull = reference.hull("cargo")
    assert (np.asarray(hull.z) == 8.0).any(axis=1).all()
    slope = jax.jit(jax.grad(lambda draft: Ship(hull, draft=draft, kg=7.0).hydrostatics.volume))
    plane = Ship(hull, draft=8.0, kg=7.0).hydrostatics.waterplane_area
    assert_allclose(slope(8.0), plane, rtol=1e-9)

    # At 6.3 m the waterline ends between stations. Area and breadth are both taken as linear
    # there, so the volume also grows as that end moves aft, and not by the end's own breadth.
    def stern(draft):
        wetted = Ship(hull, draft=draft, kg=7.0).wetted
        return wetted.x[0], wetted

    _, run, wetted = jax.jvp(stern, (6.3,), (1.0,), has_aux=True)
    first = np.argmax(wetted.area > 0)
    ends = -run * wetted.area[first] - (wetted.x[first] - wetted.x[0]) * wetted.breadth[0]
    plane = Ship(hull, draft=6.3, kg=7.0).hydrostatics.waterplane_area
    assert_allclose(slope(6.3), plane + ends / 2, rtol=2e-6)


def test_offsets_in_any_order_and_number():
    x = [10, 10, 10, 0, 0, 4, 4, 4, 4]
    y = [2, 2, 0, 0, 4, 0, 1, 3, 3]
    z = [4, 0, 0, 0, 4, 0, 0, 2, 4]
    hull = Hull.from_offsets(x, y, z, length_pp=10.0)
    assert hull.offsets().tolist() == [
        *([0, 0, 0], [0, 4, 4]),
        *([4, 0, 0], [4, 1, 0], [4, 3, 2], [4, 3, 4]),
        *([10, 0, 0], [10, 2, 0], [10, 2, 4]),
    ]
    # The sections' areas are 4, 8 and 8 m².
    assert_allclose(Ship(hull, draft=2.0, kg=1.0).hydrostatics.volume, 4 * 6 + 6 * 8)


def test_wigley_iii_has_the_reference_offsets():
    ours, theirs = diffsea.wigley(fullness=0.2), reference.hull("wigley3")
    assert_allclose(ours.x, theirs.x, atol=1e-4)
    rows = zip(*map(np.asarray, (ours.y, ours.z, theirs.y, theirs.z)), strict=True)
    for y, z, their_y, their_z in rows:
        # Chords of the parabola lie up to 2.2 mm inside it.
        assert_allclose(np.interp(their_z, z, y), their_y, atol=2.5e-3)


def test_parabolic_wigley_coefficients():
    h = Ship(diffsea.wigley(), draft=6.25, kg=4.0).hydrostatics
    ours = [h.block_coefficient, h.midship_coefficient, h.waterplane_coefficient, h.kb]
    assert_allclose(ours, [4 / 9, 2 / 3, 2 / 3, 6.25 * 5 / 8], rtol=2e-3)


def test_parametric_ship_has_the_dimensions_asked_for():
    def floated(**form):
        return Ship(diffsea.parametric_ship(stations=41, **form), draft=6.5, kg=7.0)

    ship = floated(transom=0.4, flare=0.3)
    y, z = np.asarray(ship.hull.y), np.asarray(ship.hull.z)
    assert_allclose([ship.hydrostatics.beam, z.min(), z.max()], [19, 0, 12], atol=1e-9)
    assert_allclose([2 * np.interp(6.5, z[0], y[0]), 2 * y[-1, -1]], [0.4 * 19, 0.3 * 19])
    assert (np.diff(z) >= 0).all()
    assert_allclose(2 * np.asarray(floated(bulb=0.2).hull.y)[-1, :19].max(), 0.2 * 19, rtol=5e-3)
    fine, full = (floated(fullness=f).hydrostatics.block_coefficient for f in (0.0, 1.0))
    assert fine < floated().hydrostatics.block_coefficient < full


@pytest.mark.parametrize("name", ["wigley3", "cargo", "frigate"])
def test_default_gyradii(name):
    case = reference.case(name)
    expected = [0.37 * case["beam"], case["length_pp"] / 4, case["length_pp"] / 4]
    assert_allclose(reference.ship(name, gyradii=None).gyradii, expected, rtol=0.01)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Ship(box(), draft=10.5, kg=5.0), "above the deck"),
        (lambda: Ship(box(), draft=9.5, kg=5.0, trim=2.0), "above the deck"),
        (lambda: Ship(box(), draft=0.0, kg=5.0), "below the keel"),
        (lambda: Ship(box(), draft=5.0, kg=np.nan), "kg is nan"),
        (lambda: Ship(box(), draft=5.0, kg=5.0, gyradii=[1, 2]), "three numbers"),
        (lambda: Ship(box(), draft=5.0, kg=5.0).local_draft(101.0), "outside the ship"),
        (lambda: prism([0, np.nan], [0, 1]), "offset y is nan"),
        (lambda: prism([0, -1], [0, 1]), "port side only"),
        (lambda: box(x=np.array([0.0, 2.0, 1.0])), "Sort it"),
        (lambda: diffsea.wigley(depth=5.0), "more than the draft"),
        (lambda: diffsea.parametric_ship(fullness=1.5), "0 to 1"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_deck_area_and_hard_points_of_a_box():
    assert lines.deck_area(shapes.box()) == pytest.approx(2000)
    assert_allclose(lines.outside_by(shapes.box(), [30.0, -11.0, 4.0]), [1, -4, -6, -30, -70])


@pytest.mark.parametrize("stations, points", [(25, 16), (70, 40)])
def test_unlike_hulls_share_a_vmap_once_resampled(stations, points):
    hulls = [reference.hull("cargo"), diffsea.parametric_ship(bulb=0.2), diffsea.wigley()]
    same = [hull.resampled(stations=stations, points=points) for hull in hulls]

    def volume(hull):
        return diffsea.Ship(hull, draft=6.0, kg=5.0).hydrostatics.volume

    found = jax.vmap(volume)(jax.tree.map(lambda *a: jnp.stack(a), *same))
    assert_allclose(found, [volume(hull) for hull in hulls], rtol=0.005)
