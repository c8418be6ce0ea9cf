"""The Wageningen B-series of propellers.

The coefficients are those of M. W. C. Oosterveld and P. van Oossanen, "Further computer-analyzed
data of the Wageningen B-screw series" (1975), for a Reynolds number of 2 million.
"""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError
from diffsea.numerics import checks, ranges, sharding
from diffsea.numerics.constants import SEA_WATER
from diffsea.numerics.roots import find_root

# Each key's digits are the powers of J, P/D, the area ratio and the number of blades.
_THRUST = {
    "0000": 0.00880496, "0001": 0.0144043, "0002": -0.000606848, "0011": -0.0125894,
    "0012": 0.000690904, "0020": -0.0507214, "0100": 0.166351, "0101": 0.0143481,
    "0200": 0.158114, "0210": 0.415437, "0221": -0.00410798, "0300": -0.133698,
    "0301": -0.00841728, "0311": -0.0317791, "0312": 0.00421749, "0322": -0.00146564,
    "0600": 0.00638407, "1000": -0.204554, "1002": -0.0049819, "1011": 0.0109689,
    "1021": 0.018604, "1101": 0.0606826, "1110": -0.481497, "1202": -0.00163652,
    "1301": 0.0168424, "1602": -0.000328787, "1620": 0.010465, "2001": -0.0530054,
    "2002": 0.0025983, "2010": -0.147581, "2020": 0.0854559, "2600": -0.00132718,
    "2602": 0.000116502, "2620": -0.00648272, "3002": -0.000560528, "3010": 0.168496,
    "3020": -0.0504475, "3301": -0.00102296, "3612": 0.0000565229,
}  # fmt: skip
_TORQUE = {
    "0000": 0.00379368, "0020": 0.015896, "0022": -0.0001843, "0101": 0.00513696,
    "0110": -0.0408811, "0120": -0.0502782, "0200": 0.00344778, "0210": 0.188561,
    "0211": -0.0269403, "0212": 0.00155334, "0221": 0.0126803, "0310": 0.0161886,
    "0320": -0.0397722, "0322": -0.000425399, "0601": -0.000313912, "0611": -0.00142121,
    "0612": 0.000302683, "0620": -0.00350024, "0621": 0.00334268, "0622": -0.0004659,
    "1001": -0.00370871, "1012": 0.000269551, "1020": 0.0471729, "1021": -0.00383637,
    "1100": -0.032241, "1101": 0.0209449, "1102": -0.00183491, "1110": -0.108009,
    "1111": 0.00438388, "1310": 0.00318086, "1622": 0.0000554194, "2000": 0.00886523,
    "2011": -0.00723408, "2012": 0.00083265, "2101": 0.00474319, "2110": -0.0885381,
    "2220": 0.0417122, "2321": -0.00318278, "3001": -0.0106854, "3010": 0.0558082,
    "3011": 0.0035985, "3020": 0.0196283, "3120": -0.030055, "3202": 0.000112451,
    "3301": 0.00110903, "3322": 0.0000869243, "3602": -0.0000297228,
}  # fmt: skip
_SERIES = {"pitch_ratio": (0.5, 1.4), "area_ratio": (0.3, 1.05), "blades": (2, 7)}


class Propeller(eqx.Module):
    """A fixed-pitch propeller of the Wageningen B-series, with no cavitation or scale effect.

    - `diameter`: in m.
    - `pitch_ratio`: P/D, from 0.5 to 1.4.
    - `area_ratio`: the blades' expanded area over that of the disc, from 0.3 to 1.05.
    - `blades`: 2 to 7.
    - `count`: 1 for a single screw, or 2 for twin screws.

    >>> from diffsea.powering import Propeller
    >>> screw = Propeller(5.0, pitch_ratio=1.0, area_ratio=0.7, blades=4)
    >>> revolutions, power = screw.working_point(thrust=578e3, advance_speed=6.0)
    >>> print(f"{60 * revolutions:.0f} rpm, {power / 1e6:.1f} MW")
    120 rpm, 6.0 MW
    """

    diameter: ArrayLike
    pitch_ratio: ArrayLike
    area_ratio: ArrayLike
    blades: int = eqx.field(static=True)
    count: int = eqx.field(static=True, default=1)

    def __check_init__(self) -> None:
        ranges.check("powering", diameter=self.diameter)
        for name, (low, high) in _SERIES.items():
            checks.require(
                lambda v: np.abs(v - np.clip(v, low, high)) < 1e-9,  # noqa: B023
                f"The propeller's {name} is {{:g}}, outside the B-series: {low:g} to {high:g}. "
                "Give one in that range, or an efficiency in place of the propeller.",
                getattr(self, name),
            )
        if self.count not in (1, 2):
            raise InputError(f"The count of propellers is {self.count}. Give 1 or 2.")

    def _cubic(self, terms: dict[str, float], advance_ratio: ArrayLike) -> Array:
        powers = np.array([list(map(int, key)) for key in terms])
        pitch, area, blades = powers[:, 1:].T.astype(float)
        sizes = np.array(list(terms.values())) * self.blades**blades
        sizes = sizes * jnp.power(self.pitch_ratio, pitch) * jnp.power(self.area_ratio, area)
        a, b, c, d = sizes @ np.eye(4)[powers[:, 0]]
        return a + advance_ratio * (b + advance_ratio * (c + advance_ratio * d))

    @sharding.auto_axes
    @checks.takes_lists
    def working_point(
        self, thrust: ArrayLike, advance_speed: ArrayLike, rho: ArrayLike = SEA_WATER
    ) -> tuple[Array, Array]:
        """The revolutions a second, and the open-water power (W) of all the screws together.

        `thrust` (N) is their sum, and `advance_speed` (m/s) that of the water which reaches them.
        `rho` is in kg/m³. A screw that is asked for no thrust, or less, idles.
        """
        disc = self.count * rho * self.diameter**2
        load = jnp.maximum(thrust / disc, 1e-9)
        bollard, pitch = jnp.sqrt(load / self._cubic(_THRUST, 0.0)), self.pitch_ratio

        # The unknown is nD, which unlike J still says something at rest.
        def surplus(nd: Array) -> Array:
            return nd**2 * self._cubic(_THRUST, advance_speed / nd) - load

        slow, fast = advance_speed / (pitch + 0.25), advance_speed / (0.8 * pitch)
        nd = find_root(surplus, slow + 0.01 * bollard, fast + 2 * bollard).value
        torque = self._cubic(_TORQUE, advance_speed / nd)
        return nd / self.diameter, 2 * np.pi * disc * nd**3 * torque
