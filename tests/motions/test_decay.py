"""Roll damping from decay tests: the fit, several speeds, and the KVLCC2's measurements."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference, roll
from cases.study_files import COARSE, cargo, write
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import diffsea
from diffsea import DecayDamping, InputError

LINEAR, QUADRATIC = 0.02, 0.3


def record(noise=0.0, heel=0.0):
    """Held at 12° for a while, and let go. There are 60 samples to a cycle."""
    time = np.arange(0, 110, 0.1)

    def slope(_, y):
        return y[1], -y[0] - 2 * LINEAR * y[1] - QUADRATIC * y[1] * abs(y[1])

    free = solve_ivp(slope, (0, 110), [0.21, 0], t_eval=time, rtol=1e-9, atol=1e-12).y[0]
    whole = np.r_[np.zeros(40), np.linspace(0, 0.21, 50), np.full(30, 0.21), free]
    return whole + heel + noise * np.random.default_rng(0).normal(size=whole.size)


@pytest.mark.parametrize("noise, heel, tolerance", [(0, 0, 0.01), (5e-4, 0.02, 0.06)])
def test_a_record_gives_back_its_coefficients(noise, heel, tolerance):
    found = DecayDamping.from_record(record(noise, heel))
    assert_allclose([found.linear, found.quadratic], [LINEAR, QUADRATIC], rtol=tolerance)


def test_the_fit_to_peaks_can_be_traced():
    def linear(ratio):
        shrink = jnp.exp(-2 * np.pi * ratio / jnp.sqrt(1 - ratio**2))
        test = DecayDamping.from_peaks(0.2 * shrink ** np.arange(6), per_cycle=1)
        return test.linear + test.quadratic

    assert_allclose(jax.jit(jax.vmap(jax.value_and_grad(linear)))(np.array([0.05])), [[0.05], [1]])
    peaks = 0.2 * 0.8 ** np.arange(6)
    assert jax.eval_shape(lambda: DecayDamping.from_peaks(peaks, per_cycle=1)).linear.shape == ()


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: DecayDamping.from_peaks([0.2, -0.1]), "2 clear peaks"),
        (lambda: DecayDamping.from_peaks([10, -9, 8, -7]), "Give radians"),
        (lambda: DecayDamping.from_peaks([0.2, 0.18, 0.16, 0.15]), "must alternate"),
        (lambda: DecayDamping.from_peaks([0.1, -0.12, 0.14, -0.16]), "do not decay"),
        (lambda: DecayDamping.from_record(np.zeros(100)), "clear peaks"),
        (lambda: DecayDamping(linear=[0.1, 0.2], quadratic=[0, 0]), "give each a speed"),
        (lambda: DecayDamping(linear=[0.1, 0.2], quadratic=0.0, speed=[0, 5]), "for each test"),
        (lambda: DecayDamping(linear=[0.1, 0.2], quadratic=[0, 0], speed=[5, 0]), "speed"),
    ],
)
def test_bad_input_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.slow
def test_each_test_holds_at_its_speed_and_one_without_a_speed_is_refused_under_way():
    def model(**keys):
        ship = reference.ship("cargo", roll_damping=DecayDamping(**keys))
        return diffsea.StripModel(ship, diffsea.Solver(**COARSE))

    both = model(linear=[0.02, 0.05], quadratic=[0.3, 0.1], speed=[0.0, 8.0])
    for speed, linear, quadratic, given in [(0.0, 0.02, 0.3, None), (8.0, 0.05, 0.1, 8.0)]:
        one = model(linear=linear, quadratic=quadratic, speed=given)
        ours, theirs = (m.roll_law(jnp.asarray(speed))[0].regular(0.1) for m in (both, one))
        assert_allclose(ours, theirs, rtol=1e-6)
    with pytest.raises(diffsea.InputError, match="speed"):
        diffsea.raos(model(linear=0.02, quadratic=0.3), [0.5], speed=8.0, heading=1.5)


@pytest.mark.slow
def test_the_kvlcc2s_test_at_rest_predicts_its_damping_under_way(public):
    measured = roll.near(*roll.measured_decay(public, 15.5)[:2])
    found = roll.computed_decay(public, roll.fitted(public, 0.0), 15.5)[0]
    assert_allclose(found, measured, rtol=0.25)
    # The straight line through the damping ratios, which were reduced separately.
    fit = roll.fitted(public, 15.5)
    assert_allclose([fit.linear, fit.quadratic], [0.01195, 0.0373], rtol=0.03)


def test_a_study_fits_its_records_or_peaks(tmp_path):
    rows = "".join(f"{0.1 * n:.1f},{a:.6f}\n" for n, a in enumerate(np.degrees(record())))
    (tmp_path / "decay.csv").write_text("time,roll [deg]\n" + rows, encoding="utf-8")
    peaks = [(10 * (-np.exp(-np.pi * ratio)) ** np.arange(6)).tolist() for ratio in (0.02, 0.04)]
    for keys, linear in [
        (dict(record="decay.csv", speed=0), LINEAR),
        (dict(peaks_deg=peaks, speed_knots=[0, 12]), [0.02, 0.04]),
    ]:
        path = write(tmp_path, cargo(loading__roll_damping=dict(method="decay", **keys)))
        test = diffsea.read_study(path).ship().roll_damping
        assert_allclose(test.linear, linear, rtol=0.01)
    assert_allclose(test.speed, [0, 12 * diffsea.KNOT])
    (tmp_path / "decay.csv").write_text("time,roll\n" + rows, encoding="utf-8")
    path = write(tmp_path, cargo(loading__roll_damping=dict(method="decay", record="decay.csv")))
    with pytest.raises(InputError, match=r"head its column 'roll \(deg\)'"):
        diffsea.read_study(path)
