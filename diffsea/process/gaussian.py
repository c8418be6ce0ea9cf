"""`Process`: what every event statistic is computed from."""

from collections.abc import Callable, Sequence

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.errors import InputError
from diffsea.numerics import checks, safe
from diffsea.numerics.quadrature import trapezoid_weights
from diffsea.numerics.trig import cos_sin
from diffsea.process.record import record_components


class Process(eqx.Module):
    """A stationary zero-mean Gaussian process: one or more responses (channels) to the same waves.

    Channel c is the sum over wave components of Re[transfer[c] · a · exp(iωt)], with independent
    complex Gaussian amplitudes a of mean square 2 · variance. For each component:

    - `omega`: the encounter frequency (rad/s), which may be negative.
    - `variance`: its part of the wave variance (m², for a sea).
    - `transfer` (channels, components): each channel's complex response to a unit amplitude.
    - `bandwidth`: the width of the band of frequencies that it stands for (rad/s).

    Statistics are scalars for a process with one channel, and otherwise have an entry for each.
    """

    omega: Float[Array, " components"]
    variance: Float[Array, " components"]
    transfer: Complex[Array, "channels components"]
    bandwidth: Float[Array, " components"]

    @classmethod
    def from_spectrum(
        cls, omega: ArrayLike, density: ArrayLike, transfer: ArrayLike | None = None
    ) -> "Process":
        """Build a process from a one-sided spectral `density` per rad/s, at rising `omega`.

        `omega` is in rad/s, and the spectrum is integrated by the trapezoid rule. `transfer`
        (channels, omega) holds complex RAOs, which turn it into one or more responses.

        >>> import numpy as np
        >>> import diffsea
        >>> omega = np.linspace(0.2, 2.5, 100)
        >>> density = diffsea.Sea.jonswap(hs=5.0, tp=9.0).density(omega)
        >>> waves = diffsea.Process.from_spectrum(omega, density)
        >>> print(f"Hs {4 * waves.std():.1f} m, Tz {waves.zero_crossing_period():.1f} s")
        Hs 5.0 m, Tz 7.3 s
        """
        omega, density = checks.real(omega), checks.real(density)
        checks.rising(omega=omega)
        checks.non_negative(density=density)
        transfer = jnp.ones(omega.size) if transfer is None else transfer
        rows = jnp.atleast_2d(jnp.asarray(transfer))
        if density.shape != omega.shape or rows.shape[1:] != omega.shape:
            raise InputError(
                f"omega, density and transfer have shapes {omega.shape}, {density.shape} and "
                f"{rows.shape}. Give (n,), (n,) and (channels, n)."
            )
        checks.finite(transfer=rows)
        weights = trapezoid_weights(omega)
        bandwidth = weights * np.r_[2, np.ones(omega.size - 2), 2]
        return cls(omega, density * weights, rows.astype(jnp.result_type(complex)), bandwidth)

    @classmethod
    def from_record(
        cls,
        values: ArrayLike,
        *,
        step: float,
        omega_range: Sequence[float] | None = None,
        segment: float | None = None,
    ) -> "Process":
        """Build a process from measured `values` (channels, samples), `step` seconds apart.

        Means are removed, each channel has the record's variance, and cross-spectra are kept.
        `omega_range` (rad/s) then drops drift and noise outside it, which would inflate m₂ and
        every rate. By Welch's method, spectra are averaged over pieces `segment` seconds long: by
        default 512, or half a short record.
        """
        omega, transfer, bandwidth = record_components(values, step, omega_range, segment)
        return Process(omega, jnp.ones_like(omega), transfer, bandwidth)

    @property
    def channels(self) -> int:
        """The number of channels: responses that the process holds."""
        return self.transfer.shape[-2]

    def with_transfer(self, transfer: Array) -> "Process":
        """A process of other responses to the same waves, from RAOs (channels, components)."""
        return Process(self.omega, self.variance, jnp.atleast_2d(transfer), self.bandwidth)

    def __neg__(self) -> "Process":
        """The process with its sign reversed, which turns a hogging moment into a sagging one."""
        return self.with_transfer(-self.transfer)

    def channel(self, index: int) -> "Process":
        """A process of the one channel numbered `index`, counting from 0."""
        if isinstance(index, int) and not -self.channels <= index < self.channels:
            raise InputError(f"There is no channel {index}. Give 0 to {self.channels - 1}.")
        return self.with_transfer(self.transfer[index])

    def combine(self, weights: ArrayLike) -> "Process":
        """A process of weighted sums of the channels: one for each row of `weights`."""
        matrix = jnp.atleast_2d(jnp.asarray(weights))
        return self.with_transfer(jnp.sum(matrix[:, :, None] * self.transfer[None], axis=1))

    def stack(self, *others: "Process") -> "Process":
        """A process of these channels, then those of `others`, which respond to the same waves.

        A process of another sea, speed or heading is refused. Under `jit` its channels are NaN.
        """
        return self.with_transfer(jnp.concatenate([self.transfer, *map(self._alike, others)]))

    def _alike(self, other: "Process") -> Array:
        """The transfer functions of a process with the same waves."""
        if other.omega is self.omega and other.variance is self.variance:
            return other.transfer
        message = "These processes have different waves. Stack responses of one `respond`."
        if other.omega.shape != self.omega.shape:
            raise InputError(message)
        pairs = (self.omega, other.omega), (self.variance, other.variance)
        same = jnp.array([jnp.abs(a - b).max() <= 1e-5 * jnp.abs(a).max() for a, b in pairs]).all()
        checks.require(np.asarray, message, same)
        return jnp.where(same, other.transfer, jnp.nan)

    def derivative(self, order: int = 1) -> "Process":
        """The process's time derivative: its velocity for `order` 1, and acceleration for 2."""
        return self.with_transfer(self.transfer * (1j**order * self.omega**order)[None])

    def _per_channel(self, values: Array) -> Array:
        return values[..., 0] if self.channels == 1 else values

    def _weighted(self, order: float) -> Array:
        if order == 0:
            return self.variance
        if order > 0 and order % 2 == 0:
            return self.variance * self.omega ** int(order)
        still = self.omega == 0
        size = jnp.abs(jnp.where(still, 1, self.omega))
        return jnp.where(still, 0.0, self.variance * size**order)

    def moment(self, order: float) -> Array:
        """Each channel's spectral moment mₙ = ∫ |ωe|ⁿ S dω, of any real `order` (ωe in rad/s)."""
        return self._per_channel(safe.abs2(self.transfer) @ self._weighted(order))

    def cross_moment(self, order: float) -> Complex[Array, "channels channels"]:
        """The matrix of cross-spectral moments ∫ |ωe|ⁿ Hᵢ Hⱼ* S dω of the channels, of `order` n.

        It is taken over positive encounter frequencies. The real part for order 0 is the
        covariance, and for order 2 that of the velocities. The imaginary part for order 1 is the
        mean of xᵢ · dxⱼ/dt.
        """
        h = jnp.where(self.omega[None] < 0, self.transfer.conj(), self.transfer)
        return (h * self._weighted(order)[None]) @ h.conj().T

    def covariance(self) -> Float[Array, "channels channels"]:
        """The covariance matrix of the channels at one instant."""
        return self.cross_moment(0).real

    def std(self) -> Array:
        """Each channel's RMS value √m₀, in the channel's own unit."""
        return safe.sqrt(self.moment(0))

    def zero_crossing_period(self) -> Array:
        """Each channel's mean zero-crossing period 2π √(m₀/m₂) in s, or zero if it is still."""
        return 2 * jnp.pi * safe.divide(self.std(), safe.sqrt(self.moment(2)))

    def autocorrelation(self, t: ArrayLike, derivative: int = 0) -> Array:
        """The autocorrelation ψ(t) = E[x(0) x(t)] at lags `t` (s), or that `derivative` of it.

        The result has the axes of `t`, then one for the channels if there are several. A sum of
        components would repeat after 2π / bandwidth, so each is faded out before then.
        """
        power = (safe.abs2(self.transfer) * self.variance[None]).T

        def psi(lag: Array) -> Array:
            column = lag.reshape(-1, 1)
            components = cos_sin(column * self.omega[None])[0] * fade(column * self.bandwidth[None])
            return (components @ power).reshape(*lag.shape, -1)

        function: Callable[[Array], Array] = psi
        for _ in range(derivative):
            function = _differentiated(function)
        return self._per_channel(function(checks.real(t)))


class Factored(Process):
    """A process whose variances are those of `spread`, times a `spectrum`, times a `gain`.

    The spectrum repeats along the components, once for each direction. Moments keep the factors
    apart, so a batch of spectra shares one sum over the directions, and a batch of gains one
    integral.
    """

    spread: Process
    spectrum: Float[Array, " frequencies"]
    gain: Float[Array, ""]

    def __init__(self, spread: Process, spectrum: Array, gain: Array) -> None:
        self.omega, self.transfer, self.bandwidth = spread.omega, spread.transfer, spread.bandwidth
        self.spread, self.spectrum, self.gain = spread, spectrum, gain
        self.variance = gain * spread.variance * jnp.resize(spectrum, spread.variance.shape)

    def with_transfer(self, transfer: Array) -> Process:
        return Factored(self.spread.with_transfer(transfer), self.spectrum, self.gain)

    def moment(self, order: float) -> Array:
        power = safe.abs2(self.transfer) * self.spread._weighted(order)[None]
        power = power.reshape(self.channels, -1, self.spectrum.size).sum(axis=1)
        return self.gain * self._per_channel(power @ self.spectrum)


def fade(phase_spread: Array) -> Array:
    """One until neighbouring components are half a turn apart, and zero before they agree again."""
    return jnp.exp(-(jnp.clip(phase_spread / 3.8, -2.5, 2.5) ** 8))


def _differentiated(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    return lambda t: jax.jvp(function, (t,), (jnp.ones_like(t),))[1]


def single_channel(process: Process, what: str) -> None:
    if process.channels != 1:
        raise InputError(
            f"{what} needs a process with one channel, not {process.channels}. "
            "Pick one with process.channel(i)."
        )
