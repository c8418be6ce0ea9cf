"""Loads on the hull girder."""

import dataclasses
from typing import Any, ClassVar, Literal, Self

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.criteria.base import Criterion, Number, Numbers, keyword, option
from diffsea.criteria.motion import Amplitude
from diffsea.crossings.levels import log_mean_rate
from diffsea.errors import InputError
from diffsea.motions.motions import Motions
from diffsea.numerics import checks, safe
from diffsea.numerics.constants import HOUR, YEAR
from diffsea.process.gaussian import Process
from diffsea.whipping import asymmetry, fatigue, peaks, pulse
from diffsea.whipping.scatter import predict_slams
from diffsea.whipping.total_moment import Slams, moment_at_rate


def _cut(x: ArrayLike | None, motions: Motions) -> ArrayLike:
    return motions.vessel.length_pp / 2 if x is None else x


class WaveBending(Amplitude):
    """The linear vertical wave bending moment, in N·m, at `x` (m; by default amidships).

    `statistic` is "rms", "significant" (twice that) or "largest", the most probable largest
    amplitude in `duration` seconds.
    """

    kind: ClassVar[str] = "wave_bending"
    unit = "N·m"
    x: Number | None = None

    def process(self, motions: Motions) -> Process:
        return motions.bending_moment(_cut(self.x, motions))


class WaveShear(Amplitude):
    """The linear vertical wave shear force, in N, at `x` (m from the aft perpendicular).

    `statistic` is "rms", "significant" (twice that) or "largest", the most probable largest
    amplitude in `duration` seconds.
    """

    kind: ClassVar[str] = "wave_shear"
    unit = "N"
    x: Number

    def process(self, motions: Motions) -> Process:
        return motions.shear_force(self.x)


class Girder(Criterion):
    """A load at x. Whipping is included if the girder's `frequency_hz` or `stiffness` is given.

    Slams are entries of the keel at `slam_x`, by default 0.95 Lpp. Their first peak is predicted
    from the forebody's sections unless `quadratic` and `linear` are given.
    """

    x: Number | None = None
    frequency_hz: Number | None = None
    stiffness: Numbers | None = None
    damping_ratio: Number = 0.02
    slam_x: Number | None = None
    quadratic: Number | None = None
    linear: Number | None = None
    support: Literal["free", "simple"] = option("free")
    method: Literal["scattered", "mean_path"] | None = option(None)

    def __check_init__(self) -> None:
        if (self.quadratic is None) != (self.linear is None):
            raise InputError("Give both quadratic and linear, or neither to have them predicted.")
        if not self.whips and (self.quadratic is not None or self.slam_x is not None):
            raise InputError("Whipping needs the girder's frequency_hz or stiffness. Give one.")
        if self.method and (self.quadratic is not None or not self.whips):
            raise InputError("method is for whipping that is predicted from the hull. Remove it.")
        if self.quadratic is not None:
            checks.non_negative(quadratic=self.quadratic)

    @property
    def whips(self) -> bool:
        return self.frequency_hz is not None or self.stiffness is not None

    def scaled(self, length: ArrayLike, beam: ArrayLike, depth: ArrayLike) -> Self:
        slam_x = None if self.slam_x is None else self.slam_x * length
        return dataclasses.replace(super().scaled(length, beam, depth), slam_x=slam_x)

    def station(self) -> ArrayLike | None:
        return np.array([x for x in (self.x, self.slam_x) if x is not None])

    def slams(self, motions: Motions) -> Slams | None:
        if not self.whips:
            return None
        model = motions.vessel.with_hull("Whipping")
        x = 0.95 * model.length_pp if self.slam_x is None else self.slam_x
        keys: dict[str, Any] = dict(stiffness=self.stiffness, damping_ratio=self.damping_ratio)
        frequency = None if self.frequency_hz is None else 2 * np.pi * self.frequency_hz
        beam = pulse.hull_beam(model, frequency=frequency, support=self.support, **keys)
        bow, draft = motions.relative_motion(x), model.local_draft(x)
        if self.quadratic is not None and self.linear is not None:
            return Slams(bow, beam, draft, self.quadratic, self.linear)
        cut, method = _cut(self.x, motions), self.method or "scattered"
        return predict_slams(motions, beam, slam_x=x, x=cut, method=method)

    def cautions(self, motions: Motions) -> dict[str, Array]:
        if (slams := self.slams(motions)) is None:
            return {}
        fraction = peaks.impact_probability(slams.relative, slams.beam, draft=slams.draft)
        return {peaks.OVERLAPPING: fraction > peaks.OVERLAP}


class BendingMoment(Girder):
    """The extreme wave and whipping bending moment, in N·m, at `x` (m; by default amidships).

    It is the most probable largest in `duration` seconds or, given a `probability`, the moment that
    a wave cycle exceeds with that probability. `sense` is "sagging" or "hogging". With `flare`, the
    wave moment includes the difference between the two that flared sides cause.

    Whipping is included if the girder's two-node `frequency_hz` or its `stiffness` EI (N·m²) is
    given, with its `damping_ratio` and `support` ("free" or "simple"). It is predicted from the
    bow's sections, by the `method` of `whipping.predict_slams`. Or give `quadratic` and `linear`:
    the first peak is then quadratic · v² + linear · v (N·m), after the keel at `slam_x` (m; by
    default 0.95 Lpp) re-enters at v m/s.
    """

    kind: ClassVar[str] = "bending_moment"
    unit = "N·m"
    probability: Number | None = None
    duration: Number = 3 * HOUR
    sense: Literal["sagging", "hogging"] = option("sagging")
    flare: bool = option(True)

    def value(self, motions: Motions) -> Array:
        x, sign = _cut(self.x, motions), asymmetry.SENSES[self.sense]
        wave = motions.bending_moment(x)
        cycles = log_mean_rate(wave.moment(0), wave.moment(2))
        if self.probability is None:
            log_rate = -jnp.log(self.duration)
        else:
            log_rate = cycles + jnp.log(self.probability)
        size = safe.sqrt(2 * (cycles - log_rate))
        ratio = asymmetry.peak_ratio(motions, wave, x, sign)(size) if self.flare else 1.0
        return moment_at_rate(
            log_rate, wave.with_transfer(sign * ratio * wave.transfer), self.slams(motions)
        )


class Fatigue(Girder):
    """Miner's fatigue damage per year in this sea, at `x` (m; by default amidships).

    `section_modulus` is in m³. The S–N curve is log₁₀ N = `log_a` − `slope` · log₁₀ S, for a stress
    range S in MPa, with `second_slope` beyond `knee` cycles if that is given.

    Whipping is included if the girder's two-node `frequency_hz` or its `stiffness` EI (N·m²) is
    given, with its `damping_ratio` and `support` ("free" or "simple"). It is predicted from the
    bow's sections, by the `method` of `whipping.predict_slams`. Or give `quadratic` and `linear`:
    the first peak is then quadratic · v² + linear · v (N·m), after the keel at `slam_x` (m; by
    default 0.95 Lpp) re-enters at v m/s.
    """

    kind: ClassVar[str] = "fatigue"
    unit = "1/year"
    section_modulus: Number = keyword()
    log_a: Number = keyword()
    slope: Number = 3.0
    second_slope: Number | None = None
    knee: Number = 1e7

    def __check_init__(self) -> None:
        self.curve()

    def curve(self) -> fatigue.SNCurve:
        return fatigue.SNCurve(self.log_a, self.slope, self.second_slope, self.knee)

    def log_value(self, motions: Motions) -> Array:
        wave, slams = motions.bending_moment(_cut(self.x, motions)), self.slams(motions)
        log = fatigue.log_fatigue_rate(
            wave, slams=slams, section_modulus=self.section_modulus, curve=self.curve()
        )
        return log + np.log(YEAR)
