"""The checks of a study that need its ship: each part is built once from plain numbers."""

import numpy as np

from diffsea.errors import located
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.loading.ship import Ship
from diffsea.hull.shape.regions import as_regions
from diffsea.hull.stability.intact import check_windage
from diffsea.motions.hull_vessel import check_decay_speed
from diffsea.motions.sea_grid import check_components
from diffsea.numerics import ranges
from diffsea.study import bounds, build
from diffsea.study.inputs import Inputs, in_loading
from diffsea.waves.encounter import is_oblique


def check_ranges(inputs: Inputs) -> None:
    with located("hull"):
        size = inputs.raos._size() if inputs.raos else ranges.size_of(inputs.parent_hull())
    bounds.check_ranges(inputs.keys, size)


def check_resolution(inputs: Inputs) -> None:
    stations, counts = 1 if inputs.raos else inputs.parent_hull().x.size, inputs.solver.quadrature
    scatters: list = [inputs.scatter()] if inputs.keys.scatter else []
    for waves in [*inputs.seas().values(), *scatters]:
        with located("solver"):
            check_components(waves, counts, stations)


def _has_oblique_waves(inputs: Inputs) -> bool:
    return any(
        keys.spreading is not None
        or keys.directions_deg is not None
        or is_oblique(np.radians(inputs.headings_deg + (keys.direction_deg or 0.0)))
        for sea in inputs.sea_keys.values()
        for keys in sea.systems.values()
    )


def _check_ship(inputs: Inputs, ship: Ship, is_main: bool) -> None:
    with located("loading.roll_damping"):
        check_decay_speed(ship, np.inf if inputs.has_engine else inputs.speeds)
    if stability := inputs.keys.stability:
        with located("stability"):
            ship.check_deck("Stability")
            if is_main and stability.windage_height:
                check_windage(ship, stability.windage_height * inputs.scales[2])


def check(inputs: Inputs) -> None:
    check_ranges(inputs)
    check_resolution(inputs)
    build.powering(inputs.keys)
    ships = {inputs.names[0]: inputs.raos} if inputs.raos else inputs.ships()
    criteria, oblique = inputs.criteria(), _has_oblique_waves(inputs)
    for loading, ship in ships.items():
        with in_loading(loading):
            if isinstance(ship, Ship):
                _check_ship(inputs, ship, loading == inputs.names[0])
            else:
                with located("operation"):
                    ship.check_speed(inputs.speeds)
            for name, criterion in criteria.items():
                with located(f"criteria.{name}"):
                    criterion.check(ship, oblique)
    hull = inputs.raos or inputs.parent_hull()
    if isinstance(hull, Hull) and (regions := build.fixed(inputs.hull_keys)):
        with located("hull.fixed"):
            as_regions(hull, regions)
    for name, criterion in inputs.keys.criteria.items():
        if (x := criterion.station()) is not None:
            with located(f"criteria.{name}"):
                hull.check_position(x)
