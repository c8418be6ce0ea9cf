"""A design's resistance: held by panels, checked by them, or said to be beyond Holtrop's method."""

import warnings

import numpy as np
import pytest
from cases.study_files import COARSE

import diffsea
from diffsea.powering import resistance_by_panels
from diffsea.report import design_tables
from diffsea.study.analyses import panel_resistance as waves
from diffsea.study.optimise import power

pytestmark = pytest.mark.slow
PANELS, SPEED, LINE = 24, 9.0, "panel_resistance_ratio"


@pytest.fixture(autouse=True)
def _coarse(monkeypatch):
    monkeypatch.setattr(waves, "PANELS", PANELS)


def study(speed=SPEED, constraints=(), **design):
    """It pushes the LCB forward, which Holtrop's method hardly notices."""
    limits = {"resistance_ratio": [0.0, 1.005]} | dict(constraints)
    tables = dict(
        loading=dict(draft=6.0, kg=6.5, roll_damping_ratio=0.08),
        solver=COARSE,
        operation=dict(speed=speed, heading_deg=180),
        sea=dict(spectrum="jonswap", hs=4.0, tp=9.0),
        criteria=dict(pitch=dict(kind="motion", dof="pitch")),
        design=dict(maximise="lcb", variables={"hull.lcb_shift": [-0.02, 0.02]}, refine=False),
    )
    tables["design"] |= design | dict(constraints=limits)
    return diffsea.Study.from_dict(tables, diffsea.parametric_ship(stations=21))


def optimised(**keys):
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        outcome = diffsea.commands.optimise(study(**keys))
    return outcome, " ".join(str(warning.message) for warning in given)


def ratios(outcome):
    """By plain calls, at each speed and for each weight of the stern."""
    new, old, speed = outcome.end.ship(), outcome.start.ship(), np.array([SPEED, 0.9 * SPEED])
    found = [
        resistance_by_panels(new, old, speed=speed, stern_weight=weight, panels=PANELS)
        for weight in (0.5, 1.0)
    ]
    return np.transpose(found) / np.asarray(diffsea.resistance(old, speed=speed).total)[:, None]


@pytest.mark.long
def test_the_verdict_says_what_holtrop_cannot_price_and_a_second_opinion_prices_it():
    loose = dict(resistance_ratio=[0.0, 1.02])
    blind, _ = optimised(constraints=loose)
    assert blind.result["unpriced"]["lcb_shift"] > 0.01
    assert f"{LINE} = [0, 1]" in design_tables.verdict(blind._design)

    checked, said = optimised(constraints=loose, confirm_resistance=True)
    found, expected = checked.result["panel_resistance"], ratios(checked)
    np.testing.assert_allclose(found["change"], expected - 1, atol=1e-9)
    assert found["limits_missed"] == ["resistance_ratio"] and LINE in said
    assert "Every limit holds" not in design_tables.verdict(checked._design)
    predicted = checked.start.predict(checked.optimum.values, LINE)[LINE]
    assert predicted == pytest.approx(expected[0, 0])


def test_a_search_ends_on_the_panels_limit_and_solves_them_at_a_few_designs(monkeypatch):
    solved, solve = [], waves.tangent_at
    monkeypatch.setattr(waves, "tangent_at", lambda *a: solved.append(a) or solve(*a))
    outcome, _ = optimised(constraints={LINE: [0.0, 1.005]})
    assert outcome.result["feasible"] and "unpriced" not in outcome.result
    assert 1.004 < ratios(outcome).max() <= 1.005
    assert len(solved) <= 8 < outcome.result["evaluations"]
    assert "By panels" in " ".join(design_tables.findings(outcome._design))


def test_the_remedy_outside_the_panels_range_and_a_change_too_small_to_mention():
    slow = study(speed=5.0)
    problem = slow.problem()[0]
    small, large = (slow.replace({"hull.lcb_shift": shift}).inputs for shift in (0.002, 0.01))
    assert power.unpriced(problem, [slow.inputs, small]) is None
    assert "Froude number is 0.146" in power.unpriced(problem, [slow.inputs, large]).remedy
    # Fuller ends move the shoulders, and hardly the LCB.
    fuller = power.unpriced(
        problem, [slow.inputs, slow.replace({"hull.prismatic_change": 0.03}).inputs]
    )
    assert abs(fuller.lcb_shift) < 1e-3 < 0.01 < abs(fuller.shoulder_shift)
