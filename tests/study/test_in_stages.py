"""A study in stages gives what it gives as one JAX function, and other studies share the stages."""

import math

import jax
import numpy as np
import pytest
from cases.criteria import example
from cases.powering import SHIPS
from cases.study_files import COARSE, LONG_CRESTED, cargo, write

import diffsea
from diffsea.criteria.base import reading
from diffsea.motions.sea_grid import solve_grid
from diffsea.numerics import stages
from diffsea.optimiser.driver import Optimiser

pytestmark = pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
IKEDA = dict(method="ikeda", bilge_keel_height=0.4, bilge_keel_length=50.0)
SCATTER = dict(hs=[2.0, 4.0, 6.0], period=[8.0, 11.0], weights=[[4, 2], [2, 2], [1, 1]])
SEA = diffsea.Sea.jonswap(7.0, 10.0, omega_range=[0.25, 1.6])


def design(**changes):
    """Its variables reach the hull, the loading, the conditions, the sea and a criterion."""
    variables = {
        "hull.beam_scale": [0.9, 1.1],
        "hull.fullness_fore": [-1, 1],
        "loading.kg": [7, 8],
        "operation.speed_knots.1": [10, 14],
        "sea.tp": [9, 11],
        "criteria.bow.at.0": [130, 145],
    }
    limits = {"resistance_ratio": [0, 1], "beam": [0, 25], "roll": [0, 9], "long_term.bow": [0, 99]}
    return cargo(
        hull__fullness_fore=[0.1, 0.3, -0.2, 0.1],
        loading=dict(displacement_t=17000, kg=7.41, roll_damping=IKEDA),
        operation=dict(speed_knots=[4, 12], heading_deg=[140, 50]),
        scatter=SCATTER | LONG_CRESTED,
        criteria__bow__limit=1.5,
        criteria__roll__limit=4.0,
        design=dict(maximise="operability", variables=variables, constraints=limits),
        **changes,
    )


@pytest.mark.slow
def test_a_designs_gradients_agree_with_differences(tmp_path):
    problem, variables = diffsea.read_study(write(tmp_path, design())).problem()
    search = Optimiser(problem, variables)
    first, names = search.space.first, dict(search.model.layout[1])
    fair = np.repeat(
        [False, *(n.startswith("fairness.") for n in names)], [1, *map(math.prod, names.values())]
    )
    values, slopes = search.model.linearised(first)

    def plainly(x):
        objective, limits = problem(search.space.named(x))
        return np.concatenate([[objective], *map(np.ravel, limits.values())])

    np.testing.assert_allclose(values, plainly(first), atol=1e-9)
    for step, slope in zip(1e-6 * np.diag(search.space.half), slopes.T, strict=True):
        change, expected = (plainly(first + step) - plainly(first - step)) / 2, slope * step.max()
        assert abs(expected[~fair]).max() > 1e-9
        np.testing.assert_allclose(change[~fair], expected[~fair], rtol=1e-5, atol=1e-12)


@pytest.mark.slow
def test_the_stages_give_what_the_whole_program_gives(tmp_path):
    study = diffsea.read_study(write(tmp_path, design()))
    names = ["slams", "roll", "operability", "long_term.roll", "resistance", "gm", "deck_area"]
    whole = jax.jit(lambda kg: study.predict({"loading.kg": kg}, names))(7.41)
    for name, value in study.predict(names=names).items():
        np.testing.assert_allclose(value, whole[name], rtol=1e-8, err_msg=name)


def test_another_hull_with_longer_lists_and_one_more_criterion_shares_the_stages(tmp_path):
    diffsea.read_study(write(tmp_path, cargo())).predict()
    loaded = set(stages.LOADED)
    other = cargo(
        hull=dict(form="parametric", length_pp=150.0),
        operation=dict(speed_knots=[0, 6, 12], heading_deg=[180]),
        criteria__stern=dict(kind="acceleration", at=[5.0, 3.0, 12.0], limit=2.0),
    )
    assert diffsea.read_study(write(tmp_path, other)).predict()["stern"].shape == (3, 1)
    assert set(stages.LOADED) == loaded


@pytest.mark.long
def test_a_hull_too_small_to_pad_passes_its_slopes_too():
    barge = diffsea.Hull.from_offsets([0, 0, 50, 50], [5, 5, 5, 5], [0, 6, 0, 6], length_pp=50.0)
    tables = cargo(hull=None, criteria=dict(heave=dict(kind="motion", dof="heave")))
    tables["loading"] = dict(displacement_t=1500, kg=3.0, roll_damping_ratio=0.1)
    study, path = diffsea.Study.from_dict(tables, barge), "loading.displacement_t"
    found = [row["derivative"] for row in diffsea.commands.sensitivity(study, [path])["results"]]
    more, less = (study.predict({path: mass})["heave"].ravel() for mass in (1500.01, 1499.99))
    np.testing.assert_allclose(found, (more - less) / 0.02, rtol=1e-5)


def padded_and_not(ship):
    vessel = diffsea.StripModel(ship, diffsea.Solver(**COARSE))
    return [
        solve_grid(model, SEA, np.array(5.0), np.array(2.4)).motions(SEA)
        for model in (vessel._measured(), vessel)
    ]


# The others see the hull only through its motions, or through its keel or deck as these do.
@pytest.mark.long
@pytest.mark.parametrize("kind", ["bending_moment", "slam_pressure", "power", "deck_wetness"])
def test_padding_changes_no_criterion(kind):
    hull = diffsea.parametric_ship(length_pp=150.0)
    padded, own = padded_and_not(diffsea.Ship(hull, draft=5.0, kg=6.4, roll_damping_ratio=0.05))
    assert padded.vessel.ship.hull.y.shape != own.vessel.ship.hull.y.shape
    found, expected = (reading(example(kind), motions).log for motions in (padded, own))
    assert found == pytest.approx(float(expected), abs=1e-8)


@pytest.mark.long
@pytest.mark.parametrize("name", SHIPS)
def test_padding_changes_no_real_ship_laden_or_in_ballast(public, name):
    file, length, draft, kg, _ = SHIPS[name]
    hull = diffsea.read_hull(public / file, length_pp=length)

    def found(draft, trim):
        ship = diffsea.Ship(hull, draft=draft, trim=trim, kg=kg, roll_damping=diffsea.Ikeda())
        return ship.hydrostatics, diffsea.resistance(ship, speed=8.0).total

    whole = jax.jit(found)
    for loading in ((draft, 0.0), (0.6 * draft, 0.012 * length)):
        for a, b in zip(*map(jax.tree.leaves, (found(*loading), whole(*loading))), strict=True):
            assert a == pytest.approx(float(b), rel=1e-9, abs=1e-9)
