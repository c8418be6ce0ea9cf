"""An example of every kind of criterion, for the cargo ship."""

import dataclasses

from diffsea import Foil, UTank
from diffsea.criteria.along import AtStation
from diffsea.criteria.base import KINDS

# A value for each key that some criterion cannot do without.
REQUIRED = dict(
    x=140.0, z=3.0, at=[130.0, 4.0, 14.0], dof="roll", mu=0.25, mu_dynamic=0.22, distance=2.0
)
REQUIRED |= dict(fore_and_aft_coefficient=0.2)
REQUIRED |= dict(section_modulus=8.0, log_a=12.0)
# Keys that switch on more of a criterion.
OPTIONAL = dict(
    bending_moment=dict(frequency_hz=1.3), fatigue=dict(stiffness=8e12, quadratic=1e6, linear=1e6)
)
# The kinds that need `fittings`.
FITTED = {"fin_angle", "rudder_angle", "tank_level"}


def fittings():
    """More keys for the `Ship`."""
    rudder = Foil.rudder(at=[0.0, 0.0, 3.5], span=6.0, chord=4.0)
    fins = Foil.fins(at=[75.0, 11.5, 1.0], span=3.5, chord=2.0)
    tank = UTank(x=70.0, z=9.0, width=17.0, leg_area=15.0, duct_area=3.0, water_height=7.0)
    return dict(foils=dict(rudder=rudder, fins=fins), tank=tank)


def example(kind, **keys):
    fields = dataclasses.fields(KINDS[kind])
    bare = [f.name for f in fields if f.default is f.default_factory is dataclasses.MISSING]
    bare += ["x"] * issubclass(KINDS[kind], AtStation)
    needed = {name: REQUIRED[name] for name in bare}
    return KINDS[kind](**needed | OPTIONAL.get(kind, {}) | keys)
