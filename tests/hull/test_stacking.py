"""Unlike hulls in one batch give what each gives alone."""

import jax
import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE
from numpy.testing import assert_allclose

import diffsea
from diffsea import criteria

BARGE = [0, 0, 90, 90], [8, 8, 8, 8], [0, 9, 0, 9]


def hulls():
    return [
        diffsea.parametric_ship(bulb=0.2, stations=25),
        reference.hull("cargo"),
        diffsea.wigley(stations=15),
    ]


def test_a_batch_has_each_hulls_own_hydrostatics():
    every = [*hulls(), diffsea.Hull.from_offsets(*BARGE, length_pp=90.0)]

    def measured(hull):
        found = diffsea.Ship(hull, draft=5.0, kg=4.0).hydrostatics
        return jax.numpy.stack([found.volume, found.gm, found.lcb, found.waterplane_area])

    batch = jax.jit(jax.vmap(measured))(diffsea.stack_hulls(every))
    assert_allclose(batch, [measured(hull) for hull in every], rtol=1e-10)
    assert_allclose(batch[-1], [90 * 16 * 5, 2.5 + 16**2 / 60 - 4, 45, 90 * 16])


@pytest.mark.slow
def test_a_reshaped_batch_has_each_hulls_own_slams_and_gradient():
    sea, solver = diffsea.Sea.jonswap(6.0, 9.0), diffsea.Solver(**COARSE)

    def log_slams(hull, change):
        hull = hull.reshaped(draft=5.0, fullness_fore=change * np.ones(4), lcb_shift=change / 50)
        ship = diffsea.Ship(hull, draft=5.0, kg=4.0, roll_damping_ratio=0.1)
        motions = diffsea.respond(ship, sea, speed=6.0, heading=2.8, solver=solver)
        return criteria.Slamming(along=np.array([0.75, 0.9]) * hull.length_pp).log_value(motions)

    both = jax.vmap(jax.value_and_grad(log_slams, 1), (0, None))
    values, gradients = jax.jit(both)(diffsea.stack_hulls(hulls()), 0.2)
    at, more, less = (np.array([log_slams(h, c) for h in hulls()]) for c in (0.2, 0.2001, 0.1999))
    assert_allclose(values, at, atol=1e-8)
    assert_allclose(gradients, (more - less) / 2e-4, rtol=1e-4)


@pytest.mark.parametrize("given", [[], ["hull.stl"], diffsea.wigley])
def test_only_a_list_of_hulls_is_stacked(given):
    with pytest.raises(diffsea.InputError, match="list of one or more"):
        diffsea.stack_hulls(given)
