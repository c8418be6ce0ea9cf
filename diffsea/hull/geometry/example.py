"""The ship of the tutorial and of `diffsea init`."""

import numpy as np

from diffsea.hull.geometry.offsets import Hull

_LENGTH, _BEAM, _DRAFT, _SHOULDER = 120.0, 19.0, 6.0, 56.0
_STATIONS = np.r_[-2, 0, 2:18:3, 20:100:5, 100:118:2, 118:123, 122.7, 123.4, 123.8, 125]


def _bulb(x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The half-breadths of an ellipsoid's nose, whose tail fades into the forefoot."""
    nose, tail = np.maximum(x - 119, 0) / 4.9, np.maximum(119 - x, 0) / 16
    return 1.5 * np.sqrt(np.maximum(1 - nose**2 - ((z - 2.7) / 2.4) ** 2, 0)) * np.exp(-(tail**2))


def example_hull() -> Hull:
    """A 120 m cargo ship with a raked stem, a bulb and a transom. Its design draft is 6 m.

    The beam is 19 m, and the deck rises from 11 m amidships to 13 m at the bow. It is no real ship.

    >>> import diffsea
    >>> ship = diffsea.Ship(diffsea.example_hull(), draft=6.0, kg=6.5)
    >>> print(f"block coefficient {ship.hydrostatics.block_coefficient:.2f}")
    block coefficient 0.67
    """
    x = _STATIONS[:, None]
    aft, fore = np.clip(1 - (x + 2) / 52, 0, 1), np.clip((x - _SHOULDER) / 64, 0, 1)
    keel, deck = 5.3 * np.clip(1 - (x + 2) / 28, 0, 1) ** 1.7, 11 + 2 * ((x - 56) / 69).clip(0) ** 2
    # Wetted sections are superellipses: nearly square amidships, and round at the ends.
    power = 2 / (2 + 4.5 * ((1 - aft**2) * (1 - fore**2)) ** 2)
    angle, above = np.linspace(0, np.pi / 2, 25), np.linspace(0, 1, 11)[1:]
    wet = _DRAFT - (_DRAFT - keel) * np.cos(angle).round(12) ** power
    z = np.c_[wet, _DRAFT + (deck - _DRAFT) * above]
    section = np.c_[np.sin(angle) ** power, np.ones((x.size, above.size))]

    dry, high = np.maximum(z - _DRAFT, 0) / 7, (z / 13) ** 2
    stem = _LENGTH + 5.3 * dry**1.3 - 3 * (1 - np.minimum(z / _DRAFT, 1)) ** 4
    entrance = np.clip((x - _SHOULDER) / (stem - _SHOULDER), 0, 1)
    bow = (1 - entrance ** (1.9 + 2.6 * high)) ** (1.25 - 0.55 * high)
    stern = 1 - (0.15 + 0.3 * np.exp((_DRAFT - z) / 4)) * aft**3
    y = np.hypot(_BEAM / 2 * section * bow * stern, _bulb(x, z))
    return Hull(_STATIONS, y, z, length_pp=_LENGTH)
