"""The whipping text's example, and its distribution of peaks by adaptive quadrature."""

import numpy as np
from scipy import integrate, optimize, stats

TEXT = dict(velocity_std=1.0, quadratic=8.12, linear=1.0)


def by_quadrature(moment, velocity_std, quadratic, linear, decay=0.1):
    """The chance that a peak of the decaying vibration exceeds `moment`, over Rayleigh speeds."""

    def speed(peak):
        return optimize.brentq(
            lambda v: v * (quadratic * v + linear) - peak, 0, 1e4 * velocity_std, xtol=1e-14
        )

    def density(v):
        return (
            stats.rayleigh.pdf(v, scale=velocity_std)
            * np.log(v * (quadratic * v + linear) / moment)
            / -np.log(decay)
        )

    low, high = speed(moment), speed(moment / decay)
    inside = integrate.quad(density, low, min(high, low + 9 * velocity_std), epsabs=0, epsrel=1e-9)[
        0
    ]
    return inside + stats.rayleigh.sf(high, scale=velocity_std)
