"""Copies made by dataclasses.replace and equinox.tree_at."""

import pickle
from dataclasses import replace

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases.shapes import box
from cases.study_files import COARSE
from jax.extend.core import subjaxprs
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError, Ship, powering
from diffsea.solvers.choice import as_vessel

MASS, WIDER = 8.2e6, box().scaled(beam=1.25)  # which floats the box at 4 m, and this at 3.2 m
SOLVER = diffsea.Solver(**COARSE)
COPIES = {
    "replace": lambda ship, name, value: replace(ship, **{name: value}),
    "tree_at": lambda ship, name, value: eqx.tree_at(lambda s: getattr(s, name), ship, value),
}


def loaded():
    return Ship(box(), displacement=MASS, lcg=47.5, kg=5.0)


def solves(function, *arguments):
    """How many times the traced function looks for the waterline."""

    def count(jaxpr):
        here = sum(eqn.params.get("name") == "equilibrium" for eqn in jaxpr.eqns)
        return here + sum(map(count, subjaxprs(jaxpr)))

    return count(jax.make_jaxpr(function)(*arguments).jaxpr)


# The centre of a trapezium lies L·trim / 12T abaft its middle.
@pytest.mark.parametrize("copy", COPIES)
@pytest.mark.parametrize(
    "name, value, draft, trim",
    [
        ("kg", 7.0, 4.0, 1.2),
        ("hull", WIDER, 3.2, 0.96),
        ("rho", 1000.0, 4.1, 1.23),
        ("displacement", MASS / 2, 2.0, 0.6),
        ("lcg", 52.5, 4.0, -1.2),
    ],
)
def test_a_copy_floats_at_the_displacement_that_was_given(copy, name, value, draft, trim):
    ship = COPIES[copy](loaded(), name, value)
    assert eqx.tree_equal(getattr(ship, name), value) or getattr(ship, name) == value
    assert_allclose([ship.draft, ship.trim], [draft, trim], rtol=1e-9)
    assert_allclose(ship.hydrostatics.displacement, ship.displacement, rtol=1e-9)
    assert pickle.loads(pickle.dumps(ship)).draft == ship.draft


@pytest.mark.parametrize("copy", COPIES)
def test_a_copy_keeps_a_given_draft_and_renews_default_gyradii(copy):
    ship = Ship(box(), draft=4.0, trim=0.5, kg=5.0)
    wider = COPIES[copy](ship, "hull", WIDER)
    assert_allclose([wider.draft, wider.trim, wider.displacement], [4, 0.5, 1.25 * MASS])
    assert_allclose(wider.gyradii / ship.gyradii, [1.25, 1, 1])
    assert_allclose(COPIES[copy](ship, "draft", 2.0).displacement, MASS / 2)
    given = COPIES[copy](replace(ship, gyradii=[7, 24, 26]), "hull", WIDER)
    assert given.gyradii.tolist() == [7, 24, 26]


def test_replace_swaps_one_way_of_loading_for_the_other():
    level = replace(loaded(), trim=0.0)
    assert_allclose([level.draft, level.lcg], [4, 50])
    light = replace(level, draft=2.0)
    assert_allclose(light.displacement, MASS / 2)
    again = replace(light, displacement=MASS, lcg=47.5)
    assert_allclose([again.draft, again.trim], [4, 1.2])
    with pytest.raises(InputError, match="either the draft and any trim"):
        replace(loaded(), draft=2.0)
    with pytest.raises(InputError, match="kg is nan"):
        replace(light, kg=np.nan)


@pytest.mark.parametrize("name", ["draft", "trim", "gyradii", "displacement", "lcg"])
def test_tree_at_names_the_remedy_for_what_was_not_given(name):
    ship = Ship(box(), draft=4.0, kg=5.0) if name in ("displacement", "lcg") else loaded()
    with pytest.raises(InputError, match=rf"replace\(ship, {name}="):
        COPIES["tree_at"](ship, name, 1.0)


@pytest.mark.parametrize("copy", COPIES)
def test_the_displacement_is_kept_under_jit_vmap_and_grad(copy):
    def draft(beam, ship):
        return COPIES[copy](ship, "hull", ship.hull.scaled(beam=beam)).draft

    ship, beams = Ship(box(), displacement=MASS, kg=5.0), np.array([0.8, 1.25])
    found = jax.jit(jax.vmap(jax.value_and_grad(draft), (0, None)))(beams, ship)
    assert_allclose(found, [4 / beams, -4 / beams**2], rtol=1e-9)


def test_a_batch_of_ships_has_its_drafts():
    ships = jax.tree.map(lambda *a: jnp.stack(a), loaded(), replace(loaded(), hull=WIDER))
    assert_allclose([ships.draft, ships.trim], [[4, 3.2], [1.2, 0.96]], rtol=1e-9)


@pytest.mark.parametrize(
    "use",
    [
        lambda ship: (ship.hydrostatics, ship.gyradii, ship.freeboard(50.0)),
        lambda ship: diffsea.raos(ship, [0.6], speed=0.0, heading=3.0, solver=SOLVER),
        lambda ship: diffsea.resistance(ship, speed=5.0).total,
    ],
    ids=["particulars", "raos", "resistance"],
)
def test_a_program_solves_for_the_waterline_once(use):
    assert solves(use, loaded()) == 1
    assert solves(lambda mass: use(Ship(box(), displacement=mass, kg=5.0)), MASS) == 1


def test_a_waterline_found_in_an_inner_trace_stays_there():
    def drafts(ship):
        return jax.lax.map(lambda x: x * ship.draft, jnp.ones(1))[0], ship.draft

    copy = COPIES["tree_at"](loaded(), "hull", WIDER)
    assert_allclose([jax.jit(drafts)(copy), jax.jit(lambda: drafts(copy))()], 3.2, rtol=1e-9)


def table(**keys):
    values = (np.arange(12) * (1 + 2j)).reshape(1, 3, 2, 2)
    axes = dict(speeds=[0.0], headings=[0.1, 1.5, np.pi], dofs=("roll", "heave"), zero_dofs=["yaw"])
    sizes = dict(length_pp=100.0, centre_of_gravity=[50, 0, 5], g=9.8)
    return diffsea.RAOTable([0.5, 1.0], values, **axes, **sizes | keys)


@pytest.mark.parametrize(
    "make, change",
    [
        (table, dict(draft=4.0)),
        (table, dict(length_pp=90.0)),
        (lambda y=None: diffsea.Hull([0, 9], y or [[1, 1]] * 2, [[0, 2]] * 2, length_pp=9),
         dict(y=[[2, 3]] * 2)),
        (lambda **k: diffsea.Ikeda(bilge_keel_length=30.0, **k), dict(bilge_keel_height=0.4)),
        (lambda linear=0.1: diffsea.DecayDamping(linear=linear, quadratic=0.3), dict(linear=0.2)),
        (lambda mass=(1, 2, 1): diffsea.MassDistribution([0, 1, 2], mass), dict(mass=[3, 2, 1])),
        (lambda **k: diffsea.Scatter.north_atlantic(**k), dict(gamma=2.0)),
        (lambda factors=(1, 1): powering.Calibration([4, 5], factors), dict(factors=[1, 2])),
    ],
)  # fmt: skip
def test_replace_gives_what_building_afresh_does(make, change):
    assert eqx.tree_equal(replace(make(), **change), make(**change), rtol=1e-12)
    assert not eqx.tree_equal(make(), make(**change), rtol=1e-12)


@pytest.mark.parametrize("theory", ["stf", "panel"])
def test_a_replaced_model_is_solved_afresh(theory):
    solver, ship = replace(SOLVER, theory=theory), Ship(box(), draft=4.0, kg=5.0)
    model = as_vessel(ship, solver)
    light = replace(model, ship=replace(ship, draft=2.0))
    assert type(light) is type(model) and light.solver == solver
    assert_allclose(light.hydrostatics.displacement, MASS / 2)
