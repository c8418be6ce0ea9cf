"""`HullVessel`: a vessel with offsets, whose motions follow from any solver's `Flow`."""

import dataclasses
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple, Self

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import get_opaque_trace_state
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.errors import Caution, InputError
from diffsea.hull.fittings.damping import DecayDamping, Ikeda
from diffsea.hull.geometry.base import Padded
from diffsea.hull.geometry.hydrostatics import Hydrostatics
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.loading.ship import Ship
from diffsea.motions import ikeda, natural, roll_damping
from diffsea.motions.dynamics import DIRECTIONS_AT_ONCE, Dynamics
from diffsea.motions.equations import RigidBody
from diffsea.motions.fittings import Fittings, in_regular_roll
from diffsea.motions.flow import CoupledFlow, Flow
from diffsea.motions.girder import shear_and_moment, water_on_sections
from diffsea.motions.lateral_roots import Lateral
from diffsea.motions.roll_damping import RollLaw
from diffsea.motions.vessel import Components, Quadrature, Vessel, default_cut_off
from diffsea.numerics import checks, ranges, stages
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.memo import Memoised
from diffsea.numerics.replace import copied
from diffsea.waves.encounter import encounter_frequency, excites_roll

LEAST_LOOP_DAMPING = -1e-6  # a free course is neutral, to rounding
_UNSTABLE_LOOP = (
    "the ship is unstable under its controls, so its motions would grow without limit. Check the "
    "gains' signs. An autopilot needs more rate_gain at a lower speed, a larger rudder, or a skeg."
)
_UNDER_WAY = 0.05  # a Froude number


def unstable_loop(found: dict[str, Any]) -> str:
    """The cause, from what `diagnose` found."""
    if dry := [name for name, wet in found["wet"].items() if np.min(wet) < 0.25]:
        return (
            f"the ship is unstable under its controls, since the foil '{dry[0]}' is out of the "
            "water. Correct the z of its `at`, or give a deeper draft."
        )
    return _UNSTABLE_LOOP


def check_decay_speed(ship: Ship, speed: ArrayLike) -> None:
    if isinstance(test := ship.roll_damping, DecayDamping) and test.speed is None:
        checks.require(
            lambda u, length, g: u <= _UNDER_WAY * np.sqrt(g * length),
            "The decay test has no speed, so the roll damping under way is not known. "
            "Give the test its speed, which is 0 if it was at rest.",
            speed,
            ship.hull.length_pp,
            ship.g,
        )


class _Rolling(NamedTuple):
    """Roll at one speed."""

    law: RollLaw
    frequency: Array  # that the law is for
    body: RigidBody  # with the damping of a vanishing amplitude
    mass: Array
    fittings: Fittings | None
    bare_pole: Array  # ωn (1 + iζ) with that damping, and with sway and yaw free
    pole: Array  # the same, but that fittings make several


class HullVessel(Vessel, Memoised):
    """A loaded hull with its flow solved. A solver subclasses it, and passes its own `Flow`."""

    has_hull: ClassVar[bool] = True

    ship: Ship
    flow: Flow
    counts: Quadrature = eqx.field(static=True)
    hydrostatics: Hydrostatics
    inertia: Float[Array, "6"]
    # In rad/s at rest: heave, roll and pitch, each on its own, then roll with sway and yaw free.
    natural_frequencies: Float[Array, "4"]

    def __init__(self, ship: Ship, flow: Flow, quadrature: Quadrature) -> None:
        self.ship, self.flow, self.counts = ship, flow, quadrature
        ship, flow = self._measured_parts() or (ship, flow)
        self.hydrostatics = ship.hydrostatics
        self.inertia, self.natural_frequencies = natural.inertia_and_frequencies(ship, flow)

    def _measured_parts(self) -> tuple[Ship, Flow] | None:
        ship = self.ship._measured()
        if ship is self.ship or not isinstance(ship.hull, Padded) or not stages.is_ours(self.flow):
            return None
        flow = self.flow._on_stations(ship.hull.source[0])
        return None if flow is None else (ship, flow)

    def _measured(self) -> Self:
        if not (stages.is_direct(self) and stages.is_ours(self)):
            return self
        if "measured" not in self._memo:
            parts = self._measured_parts()
            self._memo["measured"] = parts and copied(self, ship=parts[0], flow=parts[1])
        return self._memo["measured"] or self

    @property
    def _stations(self) -> int:
        return self.ship.hull.x.shape[-1]

    def _size(self) -> ranges.Size | None:
        return ranges.size_of(self.ship.hull)

    @property
    def quadrature(self) -> Quadrature:
        return self.counts

    @property
    def g(self) -> Array:
        return self.ship.g

    @property
    def rho(self) -> Array:
        return self.ship.rho

    @property
    def length_pp(self) -> Array:
        return self.ship.hull.length_pp

    @property
    def centre_of_gravity(self) -> Array:
        return jnp.stack([self.hydrostatics.lcb, 0.0, self.ship.kg])

    @property
    def cut_off(self) -> Array:
        return default_cut_off(self.ship.hull.band_length, self.g)

    def check_position(self, x: ArrayLike) -> None:
        self.ship.hull.check_position(x)

    def waterline(self, x: ArrayLike) -> Array:
        return self.ship.waterline(x)

    def local_draft(self, x: ArrayLike) -> Array:
        return self.ship.local_draft(x)

    def freeboard(self, x: ArrayLike) -> Array:
        return self.ship.freeboard(x)

    def deck_half_breadth(self, x: ArrayLike) -> Array:
        return self.ship.hull.deck_half_breadth(x)

    def check_deck(self, purpose: str) -> ArrayLike:
        return self.ship.check_deck(purpose)

    def check_speed(self, speed: ArrayLike) -> None:
        check_decay_speed(self.ship, speed)

    def outline(self) -> Hull:
        return self.ship.hull

    def with_hull(self, purpose: str) -> Self:
        return self

    def particulars(self) -> dict[str, Array]:
        fields = dataclasses.fields(self.hydrostatics)
        heave, _, pitch, roll = 2 * np.pi / self.natural_frequencies
        ship, tank = self.ship, dict[str, Any]()
        if ship.tank or ship.free_surface is not None:
            tank["free_surface"] = ship._free_surface_loss()
        if self.fittings and self.fittings.tank:
            tank["tank_period"] = self.fittings.tank.period
        return {field.name: getattr(self.hydrostatics, field.name) for field in fields} | dict(
            heave_period=heave, roll_period=roll, pitch_period=pitch, **tank
        )

    def station_particulars(self) -> dict[str, Array]:
        ship, hull = self.ship, self.ship.hull
        freeboard = hull.profile.freeboard(ship.waterline(hull.x))
        return dict(beam=ship.wetted.breadth, extreme_beam=2 * hull.y, freeboard=freeboard)

    @property
    def roll_frequency(self) -> Array:
        """The natural frequency of roll at rest, in rad/s: that at which it resonates."""
        return self.natural_frequencies[3]

    @property
    def roll_stiffness(self) -> Array:
        """C44 with any tank frozen, since its own equation takes the free surface off."""
        h = self.hydrostatics
        return self.g * h.displacement * (h.gm + self.ship._loss_of_gm())

    @property
    def vertical_stiffness(self) -> Float[Array, "2 2"]:
        return natural.vertical_stiffness(self.ship, self.hydrostatics)

    @property
    def critical_roll_damping(self) -> Array:
        """Critical roll damping, 2 √(C44 (I44 + A44)) about the centre of gravity, in N m s/rad."""
        return (
            2 * natural.roll_stiffness(self.ship, self.hydrostatics) / self.natural_frequencies[1]
        )

    @property
    def body(self) -> RigidBody:
        terms = (
            self.inertia,
            self.vertical_stiffness,
            self.roll_stiffness,
            self.critical_roll_damping,
        )
        inertia, vertical, roll, critical = (term / self.inertia[2] for term in terms)
        return RigidBody(
            inertia, vertical, roll, critical, self.ship.roll_damping_ratio, self.ship.free_surface
        )

    def free_roll(self, speed: Array, foils: Fittings | None = None) -> tuple[Array, Array]:
        """The natural frequency of roll with sway and yaw free, and the waves' damping ratio."""
        start = self.natural_frequencies[1]
        return natural.free_roll(self.flow, self.inertia, self.roll_stiffness, start, speed, foils)

    @property
    def fittings(self) -> Fittings | None:
        return Fittings.of(self.ship)

    @property
    def dynamics(self) -> Dynamics:
        return Dynamics(self.flow, self.body, self.inertia[2], self.g, self.fittings)

    def _in_decay(self, test: DecayDamping, speed: Array) -> Array:
        """The damping ratio that the solver gives in each test."""
        if test.speed is None:
            return self.free_roll(speed)[1]
        foils = self.fittings and self.fittings.held_still()
        return jnp.vectorize(lambda u: self.free_roll(u, foils)[1])(test.speed).reshape(
            test.linear.shape
        )

    @stages.stage("the roll damping", light=True)
    def _solve_roll(self, speed: Array) -> _Rolling:
        ship, source, zero = self.ship, self.ship.roll_damping, jnp.zeros(())
        held, body = self.natural_frequencies[1], self.body
        omega, waves = self.free_roll(speed)
        law = RollLaw(zero, zero, zero, zero)
        if source:
            keels, at = (source, speed) if isinstance(source, Ikeda) else (Ikeda(), zero + 1)
            p = ikeda.particulars(ship, keels, self.hydrostatics, omega, at)
            unit = (p.breadth * ship.draft) ** 2 * omega / p.frequency / body.critical_roll_damping
            if isinstance(source, Ikeda):
                law = roll_damping.ikeda_law(p, unit)
            else:
                solved, lift = self._in_decay(source, speed), unit * ikeda.lift(p)
                law = roll_damping.decay_law(source, solved, held / omega, lift, speed)
                if source.speed is None:
                    unknown = speed > _UNDER_WAY * jnp.sqrt(self.g * self.length_pp)
                    law = copied(law, linear=jnp.where(unknown, jnp.nan, law.linear))
        law = copied(law, linear=law.linear + ship.roll_damping_ratio)
        least = law.regular(0.0) if source else law.linear
        pole = bare = omega * (1 + 1j * jnp.sqrt((waves + least) ** 2 + 2e-4**2))
        body = body._replace(roll_damping_ratio=least)
        if fittings := self.fittings:
            pole = Lateral.of(self.flow, body, self.inertia[2], fittings, speed, omega).poles()
        return _Rolling(law, omega if source else held, body, self.inertia[2], fittings, bare, pole)

    def _rolling(self, speed: Array) -> _Rolling:
        """Kept for the last speed, since XLA would not merge its loops if it were traced again."""
        last_speed, trace, found = self._memo.get("rolling", (None, None, None))
        if last_speed is not speed or trace != get_opaque_trace_state():
            found = self._solve_roll(speed)
            self._memo["rolling"] = speed, get_opaque_trace_state(), found
        return found

    @stages.stage("the control loops", light=True)
    def loop_damping(self, speed: Array) -> Array:
        """The least damping ratio of the free motions under control. Below zero they grow."""
        _, _, body, mass, fittings, *_ = self._rolling(speed)
        assert fittings is not None
        omega = self.free_roll(speed)[0]
        return Lateral.of(self.flow, body, mass, fittings, speed, omega).least_damping()

    @property
    def has_loops(self) -> bool:
        return any(foil.control for foil in self.ship.foils.values())

    @property
    def _depends_on_sea(self) -> bool:
        controls = (foil.control for foil in self.ship.foils.values() if foil.control)
        return bool(self.ship.roll_damping) or any(control._saturates for control in controls)

    def roll_law(self, speed: Array) -> tuple[RollLaw, Array]:
        return self._rolling(speed)[:2]

    def roll_pole(self, speed: Array) -> Array:
        return self._rolling(speed).bare_pole

    def linearised(self, speed: Array, amplitude: ArrayLike) -> Self:
        if not self._depends_on_sea:
            return self
        foils = {
            n: in_regular_roll(f, self.ship, amplitude, self.roll_frequency)
            for n, f in self.ship.foils.items()
        }
        ratio = self.roll_law(speed)[0].regular(amplitude)
        ship = copied(self.ship, given_roll_damping_ratio=ratio, roll_damping=None, foils=foils)
        return copied(self, ship=ship)

    def by_sections(
        self,
        omega: Array,
        speed: Array,
        heading: Array,
        band: Array | None = None,
        solved: Array | None = None,
    ) -> Complex[Array, "6 n"]:
        """The motions with which the sections' own forces and radiated energy balance.

        The ship's motions, if they are `solved` already, serve unless the flow is coupled.
        """
        if solved is None or isinstance(self.flow, CoupledFlow):
            return self.dynamics.by_sections(omega, speed, heading, band)[0]
        return solved

    def solvable(self, omega: Array) -> Array:
        """ω = 0 is taken as a wave so long that the ship follows it."""
        return jnp.maximum(omega, 1e-3 * jnp.sqrt(self.g / self.length_pp))

    def raos(self, omega: Array, speed: Array, heading: Array) -> Complex[Array, "6 n"]:
        vessel = self.linearised(speed, np.radians(roll_damping.RAO_AMPLITUDE_DEG))
        return vessel.dynamics.solve(self.solvable(omega), speed, heading)[0]

    def components(self, band: Array, speed: Array, headings: Array) -> Components:
        # A grid that resolves the resonance at its sharpest resolves it in any sea.
        rolling = self._rolling(speed)
        dynamics = Dynamics(self.flow, rolling.body, rolling.mass, self.g, rolling.fittings)
        count = self.quadrature.frequencies
        found = dynamics.components(band, speed, rolling.pole, headings, count=count)
        return found if self._depends_on_sea else copied(found, roll=None)

    def _on_foils(
        self, cut: Array, motions: Complex[Array, "2 n"], omega: Array, speed: Array, heading: Array
    ) -> ArrayLike:
        """The vertical force and the pitch moment on those forward of the cut."""
        if not (fittings := self.fittings):
            return 0.0
        ahead, omega_e = (
            fittings.forward_of(cut),
            encounter_frequency(omega, speed, heading, self.g),
        )
        moving = jnp.einsum("nij,jn->in", ahead.impedances(omega_e, speed)[:, 2::2, 2::2], motions)
        return self.inertia[2] * (ahead.excitation(omega, speed, heading)[:, 2::2].T - moving)

    def _girder(
        self,
        x: Array,
        omega: Array,
        speed: Array,
        heading: Array,
        band: Array | None = None,
        solved: Array | None = None,
    ) -> Array:
        ship, flow, lcg, waves = (
            self.ship,
            self.flow,
            self.hydrostatics.lcb,
            (omega, speed, heading),
        )
        cut = jnp.clip(x, ship.hull.x[0], ship.hull.x[-1]) - lcg
        raos, omega_e = self.by_sections(*waves, band, solved), encounter_frequency(*waves, self.g)
        water = water_on_sections(ship, cut, *flow.forward_of(cut, *waves, band), raos)
        water += self._on_foils(cut, raos[2::2], *waves)
        loads = shear_and_moment(ship, cut, water, raos[2], raos[4], omega_e)
        if isinstance(flow, CoupledFlow):
            whole, excitation, radiation = flow.coupled_forward_of(x - lcg, *waves)
            raos = self.dynamics.coupled(whole, *waves)
            water = excitation.T - jnp.einsum("nfj,jn->fn", radiation, raos)
            water += self._on_foils(cut, raos[1:], *waves)
            coupled = shear_and_moment(ship, x - lcg, water, raos[1], raos[2], omega_e)
            loads += flow.share(*waves)[None] * (coupled - loads)
        return loads

    @jax.jit
    def girder_raos(self, x: Array, omega: Array, speed: Array, heading: Array) -> Array:
        return self._girder(x, self.solvable(omega), speed, heading)

    @jax.jit
    def girder_loads(
        self, x: Array, raos: Array, omega: Array, speed: Array, heading: Array
    ) -> Array:
        # The components come in one run of rising frequencies for each direction.
        count = self.quadrature.frequencies

        def direction(raos: Array, omega: Array, heading: Array) -> Array:
            return self._girder(x, omega, speed, heading, omega[:: count - 1], raos)

        runs = raos.reshape(6, -1, count).swapaxes(0, 1), omega.reshape(-1, count), heading[::count]
        return chunked_map(direction, *runs, chunk=DIRECTIONS_AT_ONCE).swapaxes(0, 1).reshape(2, -1)

    def diagnose(self, omega: Array, speed: Array, heading: Array, weight: Array) -> dict[str, Any]:
        ship, source, damping = self.ship, self.ship.roll_damping, {}
        if isinstance(source, Ikeda):
            frequency = self.free_roll(speed)[0]
            p = ikeda.particulars(ship, source, self.hydrostatics, frequency, speed)
            damping = {name: getattr(p, name) for name in ikeda.RANGES}
        elif isinstance(source, DecayDamping) and source.includes_waves:
            damping = dict(linear=source.linear, waves=self._in_decay(source, speed))
        found: dict[str, Any] = dict(
            wet={n: foil._immersed(ship.waterline(foil.at[0]))[0] for n, foil in ship.foils.items()}
        )
        if self.has_loops:
            found["loop_damping"] = self.loop_damping(speed)
        return found | dict(
            gm=self.hydrostatics.gm,
            free_surface=jnp.asarray(ship._free_surface_loss()),
            rolls=excites_roll(heading),
            damping=damping,
            undamped=(ship.roll_damping_ratio == 0) & (source is None),
        )

    @classmethod
    def check_findings(cls, found: dict[str, Any]) -> None:
        if not np.all(found["gm"] > 0) and np.any(found["rolls"]):
            loss = np.max(found.get("free_surface", 0.0))
            if np.min(found["gm"]) + loss > 0:
                raise InputError(
                    f"{_unstable(found)} The tank and any free_surface take {loss:.3g} m off it. "
                    "Give a smaller width or leg_area, or less free_surface."
                )
            raise InputError(f"{_unstable(found)} Lower kg or widen the hull.")
        if np.any(found.get("loop_damping", 1.0) < LEAST_LOOP_DAMPING):
            raise InputError(f"At this speed {unstable_loop(found)}")

    @classmethod
    def cautions(cls, found: dict[str, Any]) -> Iterator[Caution]:
        if not np.all(found["gm"] > 0):
            valid = "Only the results in long-crested head and following seas hold."
            yield Caution(f"{_unstable(found)} {valid}", topic="GM")
        if np.any(found["rolls"]):
            yield from roll_damping.out_of_range(found["damping"])
        for name, wet in found["wet"].items():
            if (least := np.min(wet)) < 0.95:
                yield Caution(
                    f"Only {least:.0%} of the foil '{name}' is under water, and only that part "
                    "lifts. So near the surface it may lift less still.",
                    topic=f"foil {name}",
                )


def _unstable(found: dict[str, Any]) -> str:
    return f"GM is {np.min(found['gm']):.3f} m, so the ship cannot float upright."
