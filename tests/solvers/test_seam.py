"""A third solver, written here and nowhere else, gets all that is common to hulls."""

import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference
from cases.study_files import cargo, values, write

import diffsea
from diffsea.motions.equations import Radiation
from diffsea.motions.flow import Flow
from diffsea.motions.hull_vessel import HullVessel
from diffsea.numerics.quadrature import beyond, moment_weights, wave_weights
from diffsea.solvers.settings import THEORIES

pytestmark = pytest.mark.slow


class Planks(Flow):
    """Each station feels the wave's buoyancy, and has an added mass and a damping by rule."""

    x: jnp.ndarray
    buoyancy: jnp.ndarray  # N/m for a metre of rise

    def forward_of(self, cut, omega, speed, heading, band):
        x, buoyancy = jnp.maximum(self.x, cut), beyond(cut, self.x, self.buoyancy)
        kappa = omega**2 / 9.81 * jnp.cos(heading)
        force, moment = jnp.vectorize(lambda k: wave_weights(x, k) @ buoyancy, signature="()->(2)")(
            kappa
        ).T
        w = (omega - kappa * speed)[:, None, None]
        return jnp.stack([force, -moment], 1), (0.3j * w - 0.7 * w**2) * self.sums(x, buoyancy)

    def sums(self, x, buoyancy):
        a0, a1, a2 = moment_weights(x) @ buoyancy
        return jnp.array([[[a0, -a1], [-a1, a2]]])

    def radiation(self, omega_e, speed):
        w = omega_e[:, None, None]
        vertical = (0.3j * w - 0.7 * w**2) * self.sums(self.x, self.buoyancy)
        return Radiation(vertical, jnp.zeros((omega_e.size, 3, 3), complex))

    def excitation(self, omega, speed, heading, band):
        vertical = self.forward_of(self.x[0], omega, speed, heading, band)[0]
        return jnp.zeros((omega.size, 6), complex).at[:, 2::2].set(vertical)

    def section_added_mass(self):
        return 0.7 * self.buoyancy


class Raft(HullVessel):
    def __init__(self, ship, solver):
        flow = Planks(
            ship.wetted.x - ship.hydrostatics.lcb, ship.rho * ship.g * ship.wetted.breadth
        )
        super().__init__(ship, flow, solver.quadrature)


@pytest.fixture(autouse=True)
def third_theory(monkeypatch):
    monkeypatch.setitem(THEORIES, "planks", Raft)


def study(folder, **changes):
    settings = cargo(
        solver={"theory": "planks", "frequencies": 16},
        operation={"speed": 0, "heading_deg": 150},
        criteria={"wet": {"kind": "relative_motion", "x": 140.0}},
        **changes,
    )
    return diffsea.read_study(write(folder, settings))


def test_it_has_hydrostatics_and_natural_periods(tmp_path):
    found = diffsea.evaluate(study(tmp_path))["hydrostatics"]
    ship = reference.ship("cargo").hydrostatics
    assert found["gm"] == pytest.approx(float(ship.gm), rel=1e-9)
    period = 2 * np.pi * np.sqrt(ship.volume / (9.81 * ship.waterplane_area) + 0.7)
    assert found["heave_period"] == pytest.approx(float(period), rel=1e-9)
    assert found["roll_period"] == pytest.approx(
        2 * np.pi * 8.066 / (9.81 * found["gm"]) ** 0.5, 1e-5
    )


def test_it_refuses_a_ship_that_cannot_float_upright(tmp_path):
    with pytest.raises(diffsea.InputError, match="cannot float upright"):
        diffsea.evaluate(study(tmp_path, loading__kg=12.0))


def test_its_girder_loads_vanish_at_the_ends():
    ship, keys = reference.ship("cargo"), dict(speed=3.0, heading=np.pi)
    model, omega = Raft(ship, diffsea.Solver("planks")), np.array([0.5, 0.7])
    stern, middle, bow = (
        np.abs(diffsea.girder_raos(model, omega, x=x, **keys))
        for x in (ship.hull.x[0], 75.0, ship.hull.x[-1])
    )
    assert (middle > 1e4).all() and (stern < 1e-6 * middle).all() and (bow < 1e-6 * middle).all()


def test_the_optimiser_keeps_it_upright_and_afloat(tmp_path):
    bounds = {"loading.kg": [7.0, 14.0], "loading.draft": [7.0, 20.0]}
    goal = {"maximise": "draft", "minimise": "gm", "refine": False, "variables": bounds}
    result = diffsea.commands.optimise(study(tmp_path, design=goal)).result
    after = result["after"]["hydrostatics"]
    assert after["gm"] == pytest.approx(0.05, abs=1e-4)
    assert after["freeboard"] == pytest.approx(0.0, abs=3e-4)


class Dear(Raft):
    """It claims to cost as much as panels do, and so is treated as they are."""

    solves_each_speed = True


@pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
def test_a_second_opinion_a_corrected_search_and_a_sweep_agree_with_evaluate(tmp_path, monkeypatch):
    monkeypatch.setitem(THEORIES, "planks", Dear)

    def by(theory, **design):
        design |= dict(minimise="bow", variables={"loading.draft": [7.7, 8.2]}, refine=False)
        settings = cargo(design=design, sweep={"loading.draft": [8.0, 8.1]}, solver__theory=theory)
        settings["criteria"] = {"bow": settings["criteria"]["bow"]}
        return diffsea.read_study(write(tmp_path, settings))

    confirmed = diffsea.commands.optimise(by("stf", confirm_with="planks")).result
    opinion, dear = confirmed["second_opinion"], by("planks")
    parent = float(dear.predict()["bow"].mean())
    assert opinion["before"] == pytest.approx(parent, rel=1e-9)
    gains = [np.log(each["before"] / each["after"]) for each in (confirmed["objective"], opinion)]
    assert opinion["holds"] == (gains[1] >= 2 / 3 * gains[0])
    assert abs(confirmed["objective"]["before"] / parent - 1) > 0.005
    found = diffsea.commands.optimise(dear).result
    assert found["converged"] and found["objective"]["after"] <= opinion["after"] * (1 + 1e-6)
    assert found["objective"]["after"] == pytest.approx(np.mean(values(found["after"], "bow")))
    assert float(diffsea.sweep(dear)["bow"][0].mean()) == pytest.approx(parent, rel=1e-9)
