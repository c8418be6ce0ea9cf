"""Wave resistance by panels, against thin-ship theory, two tanks and central differences."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError, RangeWarning, wave_resistance
from diffsea.powering import calibrate, resistance_by_panels

COARSE = 24
UNIT = np.sqrt(9.81 * 100.0)  # the speed of Fn 1


def wigley(**form):
    return diffsea.Ship(diffsea.wigley(**form), draft=6.25, kg=3.0)


def full_ship():
    return diffsea.Ship(diffsea.parametric_ship(fullness=1.0), draft=6.5, kg=6.0)


@pytest.mark.long
def test_a_thin_ship_has_michells_waves_and_the_wigley_hull_its_tanks():
    # The fixed model of the University of Tokyo, by way of Ryu0523/rowbot_sim: Fn and 1000 Cw.
    froudes, tank = np.array([[0.25, 0.267, 0.289, 0.316, 0.354], [0.82, 0.82, 1.18, 1.53, 1.43]])
    thin, usual, speed = wigley(beam=1.5), wigley(), froudes * UNIT
    michell = diffsea.resistance(thin, speed=speed, method="michell").wave
    assert_allclose(wave_resistance(thin, speed=speed, stern_weight=1.0), michell, rtol=0.1)
    pressure = 1025 / 2 * speed**2 * usual.hydrostatics.wetted_area
    errors = 1000 * wave_resistance(usual, speed=speed, stern_weight=1.0) / pressure / tank - 1
    assert np.sqrt(np.mean(errors**2)) < 0.2


@pytest.mark.slow
def test_under_jit_vmap_and_grad_with_a_wet_transom_in_ballast_and_at_rest():
    hull = reference.hull("frigate", 2)
    change = np.random.default_rng(0).uniform(0, 0.1, hull.y.shape) * hull.y

    def force(p):
        moved = eqx.tree_at(lambda h: h.y, hull, hull.y + p[0] * change)
        ship = diffsea.Ship(moved, draft=p[1], kg=5.0)
        return wave_resistance(ship, speed=p[2], panels=COARSE)

    point, steps = np.array([0.1, 4.43, 9.7]), 1e-6 * np.eye(3)
    points = np.array([point, [0, 2.5, 8], [0, 4.4, 0], *(point + steps), *(point - steps)])
    values, slopes = jax.jit(jax.vmap(jax.value_and_grad(force)))(points)
    assert np.isfinite(slopes).all() and (values[:2] > 0).all() and values[2] == 0
    assert_allclose(slopes[0], (values[3:6] - values[6:]) / 2e-6, rtol=1e-4)
    # Called directly it runs in stages, on offsets that are padded.
    assert force(point) == pytest.approx(float(values[0]), rel=1e-8)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Holtrop")
def test_a_model_scales_by_froudes_law_and_the_parent_sets_the_level():
    parent, speed, grid = wigley(), 0.3 * UNIT, dict(panels=COARSE)
    model = diffsea.Ship(parent.hull.scaled(length=0.04, beam=0.04, depth=0.04), draft=0.25, kg=0.1)
    waves = wave_resistance(parent, speed=speed, **grid)
    assert_allclose(wave_resistance(model, speed=speed / 5, **grid), waves / 25**3, rtol=1e-6)

    wider = wigley(beam=11.0)
    curve = calibrate(parent, speed=[speed], measured=[2e5])
    same, more = (
        resistance_by_panels(ship, parent, speed=speed, calibration=curve, **grid)
        for ship in (parent, wider)
    )
    old, new = (diffsea.resistance(ship, speed=speed) for ship in (parent, wider))
    viscous = curve.factors[0] * (new.total - new.wave - old.total + old.wave)
    assert same == pytest.approx(2e5)
    assert_allclose(more - same, viscous + wave_resistance(wider, speed=speed, **grid) - waves)


@pytest.mark.slow
@pytest.mark.parametrize(
    "ship, speed, words",
    [
        (wigley, 0.15 * UNIT, r"Froude number is 0.15 \(valid from 0.2 to 0.35"),
        (wigley, [0.3 * UNIT, 0.4 * UNIT], "Froude number is 0.4"),
        (full_ship, 0.3 * UNIT, "block coefficient is .* up to 0.70"),
        (lambda: reference.ship("frigate", draft=7.0), 7.0, "transom is .* deep"),
    ],
)
def test_a_warning_names_the_range(ship, speed, words):
    with pytest.raises(RangeWarning, match=words):
        wave_resistance(ship(), speed=speed)


@pytest.mark.filterwarnings("error::diffsea.RangeWarning")
def test_a_speed_that_is_constant_under_jit_is_still_checked():
    ship = wigley()

    def force(y):
        return wave_resistance(eqx.tree_at(lambda s: s.hull.y, ship, y), speed=0.15 * UNIT)

    with pytest.raises(RangeWarning, match=r"Froude number is 0\.15"):
        jax.eval_shape(force, ship.hull.y)


@pytest.mark.parametrize(
    "keys", [dict(speed=-1.0), dict(stern_weight=jnp.nan), dict(panels=5), dict(panels=60.5)]
)
def test_bad_input_is_refused_by_name(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        wave_resistance(wigley(), **dict(speed=9.0) | keys)
