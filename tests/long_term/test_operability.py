import jax
import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE, LONG_CRESTED, cargo, run_json, values, write
from numpy.testing import assert_allclose

from diffsea import (
    DecayDamping,
    InputError,
    Process,
    RangeWarning,
    Scatter,
    Solver,
    StripModel,
    criteria,
    crossings,
    long_term,
    respond,
)
from diffsea.io.seas.hindcasts import Reading
from diffsea.io.seas.scatter import load_climate
from diffsea.long_term import limits
from diffsea.study.analyses.evaluation import CriterionValue

SMALL = dict(
    hs=[1.0, 3.0, 5.0, 7.0],
    period=[8.0, 11.0],
    weights=[[30.0, 10], [20, 20], [5, 10], [1, 4]],
    period_kind="tp",
)


def test_the_manuals_table():
    weights, m0 = (
        np.array([0.520, 0.290, 0.150, 0.035, 0.015]),
        np.array([1.80, 2.17, 2.46, 2.81, 3.06]),
    )
    chances = [
        crossings.exceedance(Process.from_spectrum([1.0, 2.0], [m, m]), level=4.0) for m in m0
    ]
    assert weights @ np.array(chances) == pytest.approx(0.022306, abs=5e-7)
    with pytest.warns(RangeWarning, match="sum to 1.01"):
        assert long_term.mean(weights, chances) == pytest.approx(0.022085, abs=5e-7)


def test_return_level_of_one_sea_is_its_most_probable_largest():
    def level(m0):
        return long_term.return_level(
            [0, 100], jax.numpy.array([50, m0]), np.array([9, 1.0]), years=20
        )

    cycles = 20 * 365.25 * 86400 * np.sqrt(1 / 4) / 2 / np.pi
    assert level(4.0) == pytest.approx(np.sqrt(8 * np.log(cycles)))
    assert jax.grad(level)(4.0) == pytest.approx((np.log(cycles) - 0.5) / float(level(4.0)))


@pytest.mark.parametrize("revision, kind", [(1, "tz"), (2, "t0m1")])
def test_iacs_tables_against_the_published_ones(public, revision, kind):
    read = load_climate(public / "seas" / f"rec34_rev{revision}.csv", Reading(kind))
    hs, period, counts = read.hs, read.period, read.weights
    ours = Scatter.north_atlantic(revision)
    kept = np.ix_(np.isin(hs, ours.hs), np.isin(period, ours.period))
    np.testing.assert_allclose(ours.weights, counts[kept] / counts.sum(), atol=1e-12)
    assert ours.period_kind == kind


def test_the_share_below_is_exact_at_edges_and_rises_smoothly():
    scatter = Scatter(**SMALL)
    share = jax.jit(jax.vmap(jax.value_and_grad(lambda h: scatter.share_below(h * np.ones(2)))))
    np.testing.assert_allclose(
        share(np.arange(0.0, 11, 2))[0], [0, 0.4, 0.8, 0.95, 1, 1], atol=1e-12
    )
    slopes = share(np.linspace(0, 9, 901))[1]
    assert slopes.min() >= -1e-12 and np.abs(np.diff(slopes)).max() < 0.01
    with pytest.raises(InputError, match="a row for each height"):
        Scatter(**SMALL | dict(hs=[1.0, 2.0]))


def test_standard_sets_hold_the_published_limits():
    keys = dict(bridge=[60.0, 0, 15], bow_x=100.0, slam_x=85.0)
    naval = {
        name: c.limit for name, c in long_term.standard_criteria("nordforsk_naval", **keys).items()
    }
    assert naval == pytest.approx(
        dict(
            bridge_vertical=1.962,
            bridge_lateral=0.981,
            roll=4,
            deck_wetness=0.05,
            bow_vertical=0.275 * 9.81,
            slamming=0.03,
        )
    )
    assert long_term.standard_criteria("stanag_4154", **keys)["pitch"].limit == 1.5


def service(**changes):
    limits = dict(criteria__slams__limit=5.0, criteria__bow__limit=1.5, criteria__roll__limit=3.0)
    keys = dict(
        scatter=SMALL | {"omega_range": [0.25, 1.6], "spreading": "none"},
        sea__hs=5.0,
        operation__speed_weights=[1, 3],
    )
    return cargo(**limits | keys | changes)


@pytest.mark.slow
def test_the_command_against_evaluate(tmp_path):
    result = run_json(
        "operability", write(tmp_path, service(loadings__light={"draft": 6.0, "weight": 0.5}))
    )
    rows = result["results"]
    assert [row["weight"] for row in rows] == pytest.approx(
        np.outer([2 / 3, 1 / 3], [1, 1, 3, 3]).ravel() / 8
    )
    assert result["operability"] == pytest.approx(
        sum(row["weight"] * row["operability"] for row in rows)
    )
    assert result["downtime_days"] == pytest.approx(3.6525 * (100 - result["operability"]))

    def evaluated(draft, **changes):
        found = run_json("evaluate", write(tmp_path, service(loading__draft=draft, **changes)))
        return {name: np.array(values(found, name)) for name in ("slams", "bow", "roll")}

    limits = dict(slams=5.0, bow=1.5, roll=3.0)
    for index, row in enumerate(rows):
        found = evaluated(8.0 if index < 4 else 6.0, sea__hs=row["limiting_hs"][1], sea__tp=11.0)
        ratios = {name: found[name][index % 4] / limit for name, limit in limits.items()}
        assert ratios[row["limited_by"][1]] == pytest.approx(1) == max(ratios.values())
    assert {"slams", "bow"} <= {row["limited_by"][1] for row in rows}

    safe = result["safe_speeds"][1]
    found = evaluated(8.0, operation__speed_knots=[0, safe["speed"] / reference.KNOT])
    assert found[safe["limited_by"]][3] == pytest.approx(limits[safe["limited_by"]], rel=1e-6)

    total = 0
    for i, j, loading in np.ndindex(4, 2, 2):
        slams = evaluated((8.0, 6.0)[loading], sea__hs=SMALL["hs"][i], sea__tp=SMALL["period"][j])[
            "slams"
        ]
        total += (
            SMALL["weights"][i][j]
            / 100
            * slams
            @ [row["weight"] for row in rows[4 * loading :][:4]]
        )
    assert result["long_term"][0] == dict(
        criterion="slams", statistic="mean", value=pytest.approx(total), unit="1/h"
    )


@pytest.mark.slow
def test_operability_has_the_gradient_of_its_differences():
    scatter = Scatter(**SMALL, spreading=None, omega_range=[0.25, 1.6])
    model = StripModel(reference.ship("cargo", 4, roll_damping_ratio=0.05), Solver(**COARSE))
    limits = dict(a=criteria.Slamming(x=143.6, limit=5.0), b=criteria.Motion(dof="roll", limit=3.0))

    def operable(speed):
        return long_term.operability(model, limits, scatter, speed=speed, heading=2.6)

    found, slopes = jax.jit(jax.vmap(jax.value_and_grad(operable)))(6 + np.array([0, 1e-5, -1e-5]))
    assert slopes[0] == pytest.approx(float(found[1] - found[2]) / 2e-5, rel=1e-4) and slopes[0] < 0


@pytest.mark.slow
@pytest.mark.parametrize("damping", [None, DecayDamping(linear=0.03, quadratic=0.5)])
def test_a_cell_of_the_diagram_equals_that_sea_on_its_own(damping):
    scatter = Scatter(**SMALL, spreading=2, omega_range=[0.25, 1.6])
    ship = reference.ship("cargo", 4, roll_damping=damping)
    model = StripModel(ship, Solver(**COARSE))

    def moments(motions):
        both = motions.motion("roll").stack(motions.relative_motion(140.0))
        return both.moment(0), both.derivative().moment(1), both.covariance()

    @jax.jit
    def found(model):
        keys = dict(speed=5.0, heading=2.0)
        alone = respond(model, scatter.sea(scatter.hs[1], scatter.period[0]), **keys)
        return long_term.over_scatter(moments, model, scatter, **keys), moments(alone)

    for cells, alone in zip(*found(model), strict=True):
        np.testing.assert_allclose(cells[1, 0], alone, rtol=1e-9)


def test_safe_ranges_leave_out_a_gap():
    speeds = np.linspace(0, 10, 601)
    assert_allclose(
        limits.safe_ranges(speeds, (speeds - 2) * (5 - speeds)), [[0, 2], [5, 10]], atol=1e-3
    )
    assert limits.safe_ranges(speeds, 1 + speeds) == []


@pytest.mark.slow
def test_a_short_interval_misses_its_limit_and_safe_speeds_have_ranges(tmp_path):
    gap = dict(kind="most_probable_interval", x=143.6, limit=60.0)
    settings = cargo(criteria=dict(gap=gap), operation=dict(speed=6.0, heading_deg=180))
    (row,) = run_json("evaluate", write(tmp_path, settings))["results"]
    assert row["value"] < 60 and CriterionValue(**row).misses
    assert not CriterionValue(**row | {"limit": 1.0}).misses

    scatter = dict(hs=[2.0, 6.0], period=[10.0], weights=[[7], [3]], **LONG_CRESTED)
    settings = cargo(scatter=scatter, operation=dict(speed=[0.0, 6.0, 12.0], heading_deg=150))
    settings["criteria"] = dict(roll=dict(kind="motion", dof="roll"))
    slow, middle, fast = (
        r["value"] for r in run_json("evaluate", write(tmp_path, settings))["results"]
    )
    assert slow > middle > fast
    settings["criteria"]["roll"]["limit"] = middle
    found = run_json("operability", write(tmp_path, settings))
    assert_allclose(found["safe_speeds"][0]["safe_ranges"], [[6, 12]], atol=0.01)
    assert found["heading_rose"] == "equal"
