"""The default directions of a short-crested sea resolve the roll in following waves."""

import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE

import diffsea
from diffsea.motions.sea_grid import solve_grid
from diffsea.numerics import stages

pytestmark = pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")


@pytest.mark.parametrize("heading_deg", [0, 30, 60])
def test_roll_is_that_of_a_fine_even_sum_of_long_crested_seas(heading_deg):
    ship = diffsea.Ship(reference.hull("cargo"), draft=8.0, kg=7.0, roll_damping_ratio=0.03)
    model = diffsea.StripModel(ship, diffsea.Solver(**COARSE))._measured()
    speed, heading = np.array(11.0), np.radians(heading_deg)
    long_crested, spread = (diffsea.Sea.jonswap(4.0, 10.0, spreading=n) for n in (None, 2))

    def variance(sea, heading):
        with stages.on_host():
            process = solve_grid(model, sea, speed, heading).motions(sea).process
        return abs(process.transfer[3]) ** 2 @ process.variance

    offsets = np.pi * ((np.arange(181) + 0.5) / 181 - 0.5)
    each = [variance(long_crested, heading + offset) for offset in offsets]
    expected = np.average(each, weights=np.cos(offsets) ** 2)
    assert variance(spread, heading) ** 0.5 == pytest.approx(expected**0.5, rel=0.01)
