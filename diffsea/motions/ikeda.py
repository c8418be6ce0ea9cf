"""The viscous parts of the simplified Ikeda method, as B̂ = B44 √(B/2g) / ρ∇B².

Kawahara, Maekawa and Ikeda, "A Simple Prediction Formula of Roll Damping of Conventional Cargo
Ships on the Basis of Ikeda's Method and Its Limitation" (2011). The coefficients are those of the
authors' program of 2009, as martinlarsalbert/rolldecay-estimators gives it, with its lift and
speed terms. The regressions are exact within their range, and level off just outside it.
"""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Scalar

from diffsea.hull.fittings.damping import Ikeda
from diffsea.hull.geometry.hydrostatics import Hydrostatics
from diffsea.hull.loading.ship import Ship

RANGES = dict(
    block=("the block coefficient", 0.5, 0.85),
    midship=("the midship coefficient", 0.9, 0.99),
    breadth=("B/d", 2.5, 4.5),
    centre=("(d − KG)/d", -1.5, 0.2),
    keel_height=("the bilge keels' height over B", 0.01, 0.06),
    keel_length=("the bilge keels' length over L", 0.05, 0.4),
    frequency=("ωn √(B/2g)", 0.0, 1.0),
)


class Particulars(eqx.Module):
    """The ship in the method's own ratios. `RANGES` names the first seven."""

    block: Scalar
    midship: Scalar
    breadth: Scalar
    centre: Scalar
    keel_height: Scalar
    keel_length: Scalar
    frequency: Scalar
    slenderness: Scalar  # L/B
    speed: Scalar  # U/ωL
    viscosity: Scalar  # ν/ωB²

    def held(self, name: str) -> Array:
        _, low, high = RANGES[name]
        return level_off(getattr(self, name), low, high, (high - low) / 10)


def level_off(x: ArrayLike, low: float, high: float, margin: float) -> Array:
    """x from `low` to `high`, and never more than `margin` beyond. Twice differentiable."""
    inside = jnp.clip(x, low, high)
    return inside + margin * jnp.tanh((x - inside) / margin)


def particulars(
    ship: Ship, keels: Ikeda, floating: Hydrostatics, omega: Array, speed: Array
) -> Particulars:
    length, beam, draft = floating.length_pp, floating.beam, floating.draft
    return Particulars(
        block=floating.block_coefficient,
        midship=floating.midship_coefficient,
        breadth=beam / draft,
        centre=1 - ship.kg / draft,
        keel_height=keels.bilge_keel_height / beam,
        keel_length=keels.bilge_keel_length / length,
        frequency=omega * jnp.sqrt(beam / (2 * ship.g)),
        slenderness=length / beam,
        speed=speed / (omega * length),
        viscosity=keels.viscosity / (omega * beam**2),
    )


def friction(p: Particulars) -> Array:
    """Kato's laminar friction on an equivalent cylinder. The amplitude cancels."""
    girth = (0.887 + 0.145 * p.block) * (1.7 + p.block * p.breadth)
    radius = (girth - 2 * p.centre) / (np.pi * p.breadth)
    surface_per_volume = 1.75 / p.block + p.breadth
    drag = 1.328 * jnp.sqrt(2 * np.pi * p.viscosity / 3.22)
    at_rest = 4 / (3 * np.pi) * surface_per_volume * radius**2 * drag * p.frequency
    return at_rest * (1 + 4.1 * p.speed)


def lift(p: Particulars) -> Array:
    """The hull as a wing, with Journée's fit to the factor for its midship section."""
    fuller = jnp.maximum(p.held("midship") - 0.91, 0.0)
    section = 106 * fuller**2 - 700 * fuller**3
    slope = 2 * np.pi / (p.slenderness * p.breadth) + section * (4.1 / p.slenderness - 0.045)
    levers = 0.3 * 0.5 - 1.4 * 0.3 * p.centre + 0.7 * p.centre**2  # over d²
    return slope * levers * p.speed * p.frequency * p.slenderness / (2 * p.block * p.breadth**2)


def eddy(p: Particulars) -> Array:
    """Per radian of amplitude."""
    cb, cm, bd, og = map(p.held, ("block", "midship", "breadth", "centre"))
    size = (0.0155 - 0.0182 * cb) * (bd - 1.8) ** 3
    size += (((-79.414 * cb + 215.695) * cb - 215.883) * cb + 93.894) * cb - 14.848
    # The fit passes through zero near Cb = 0.84, inside its own range.
    size = level_off(size, 0.004, 1.0, 0.002)
    height = (0.9717 * cb**2 - 1.55 * cb + 0.723) * og + 0.04567 * cb + 0.9408
    height *= (3.98 * cb - 5.1525) * (1.6 - 0.2 * bd) * og
    bilge = (0.25 * og + 0.95) * og + ((-219.2 * cb + 443.7) * cb - 283.3) * cb + 59.6
    power = (46.5 - 15 * bd) * cb + 11.2 * bd - 28.6
    at_rest = 4 * p.frequency / (3 * np.pi * cb * bd**3) * size
    return at_rest * jnp.exp(height + bilge * cm**power) / (1 + (p.speed / 0.04) ** 2)


def bilge_keels(p: Particulars) -> Array:
    """To be multiplied by `keel_growth`."""
    cb, cm, bd, og = map(p.held, ("block", "midship", "breadth", "centre"))
    height, length = p.held("keel_height"), p.held("keel_length")
    hull = (0.3907 - 0.3651 * cb) * (bd - 2.83) ** 2 - 2.21 * cb + 2.632
    keel = 5.2857 * height**2 - 0.01185 * height + 0.00189
    keel -= (0.8913 * height + 0.0733) * height * length
    # The fit leaves some damping at no height, so it is faded out below its range.
    keel *= p.keel_length * (1 - jnp.maximum(1 - p.keel_height / RANGES["keel_height"][1], 0) ** 3)
    lever = (5 * height + 0.3 * bd - 0.2 * length - 1.86) * og
    bilge = -15 * height + 1.2 * cb - 0.1 * bd + (0.0586 - 0.0657 * og) * og + 1.6164
    return hull * keel * jnp.exp(lever + bilge * cm ** (2.5 * og + 15.75)) * p.frequency


def keel_growth(amplitude: ArrayLike, centre: ArrayLike) -> Array:
    """How the keels' damping depends on the amplitude (rad)."""
    # Further out, the exponential would make the damping vanish or explode.
    degrees = level_off(jnp.degrees(amplitude), -1.0, 25.0, 5.0)
    growth = (0.00255 * degrees + 0.122) * degrees + 0.4794
    return growth * jnp.exp((0.00125 * degrees - 0.0425) * degrees * centre)
