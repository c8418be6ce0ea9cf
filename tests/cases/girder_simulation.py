"""A beam rung by simulated slams, with none of the statistical model's approximations."""

import numpy as np
from scipy import fft, signal

from cases import long_runs
from diffsea.whipping import pulse


def ring(beam, first_peaks, step):
    """The vibration after blows, given as their first peaks at each sample."""
    pole = np.exp(complex(-beam.decay_rate, beam.damped_frequency) * step)
    return signal.lfilter([1], [1, -pole], first_peaks).imag


def simulate(wave, slams, duration, step, seed=0):
    """The wave moment, the whipping moment, and the samples at which slams come."""
    process = wave.stack(slams.relative, slams.relative.derivative())
    moment, rise, speed = np.asarray(
        long_runs.simulate(process, duration=duration, step=step, seed=seed).values
    )
    entries = 1 + np.flatnonzero(np.diff((rise > -float(slams.draft)).astype(int)) == 1)
    v, blows = (speed[entries] + speed[entries - 1]) / 2, np.zeros_like(rise)
    blows[entries] = np.maximum(v * (float(slams.quadratic) * v + float(slams.linear)), 0)
    return moment, ring(slams.beam, blows, step), entries


def cycle_maxima(wave, total):
    return np.maximum.reduceat(total, np.flatnonzero(np.diff((wave > 0).astype(int)) == 1))


def whipping_peaks(whipping, entries, samples):
    """The crests within `samples` of a slam."""
    crests = signal.find_peaks(whipping)[0]
    crests = crests[crests > entries[0]]
    return whipping[crests[crests - entries[np.searchsorted(entries, crests) - 1] < samples]]


def rainflow_ranges(history):
    """Closed cycles by the four-point rule."""
    turns, stack, ranges = history[1:-1][np.diff(np.sign(np.diff(history))) != 0], [], []
    for value in turns.tolist():
        stack.append(value)
        while len(stack) > 3 and abs(stack[-2] - stack[-3]) <= min(
            abs(stack[-1] - stack[-2]), abs(stack[-3] - stack[-4])
        ):
            ranges.append(abs(stack[-2] - stack[-3]))
            del stack[-3:-1]
    return np.array(ranges)


def damage_rate(histories, step):
    """Σ range³ a second, by rainflow counting."""
    return sum(np.sum(rainflow_ranges(h) ** 3) for h in histories) / (step * np.size(histories))


def random_pulses(ship, beam, wave, along, x, records):
    """Each strip of the bow in its own random wave, with no mean path and no coefficients.

    Returns the time step, and for each record the wave moment, the vibration at `x`, and the
    pulse's static moment. That belongs to the wave moment's asymmetry, and not to whipping.
    """
    step, samples, rng = 2 * np.pi / float(beam.frequency) / 18, 2**19, np.random.default_rng(0)
    order = np.argsort(wave.omega)
    omega, variance = np.asarray(wave.omega)[order], np.asarray(wave.variance)[order]
    spacing = 2 * np.pi / samples / step
    first = int(omega[0] / spacing)
    lines = spacing * np.arange(first, omega[-1] / spacing)
    # Each component's variance is shared among the lines nearest to it, and so is kept exactly.
    nearest = np.searchsorted((omega[1:] + omega[:-1]) / 2, lines)
    size = np.sqrt(2 * variance[nearest] / np.bincount(nearest)[nearest])
    rises, places = np.linspace(-40, 40, 8001), np.asarray(pulse.forebody(ship))
    masses = np.asarray(pulse.added_masses(ship, rises[:, None] + 0 * places[None])).T
    levers = np.interp(places, beam.x, beam.shape) * (places[1] - places[0])
    transfers = np.r_[wave.transfer, along.transfer][:, order[nearest]]
    found = []
    for _ in range(records):
        waves = size * np.exp(2j * np.pi * rng.random(lines.size)) * samples / 2
        moment, *strips = (fft.irfft(np.pad(waves * h, (first, 0)), samples) for h in transfers)
        blows = np.zeros(samples)
        for rise, mass, lever in zip(strips, masses, levers, strict=True):
            gained = np.diff(np.interp(rise, rises, mass))
            blows[1:] += lever * gained * np.maximum(np.diff(rise), 0) / step
        blows *= float(beam.moment_per_impulse(x))
        found.append([moment, ring(beam, blows, step), blows / step / float(beam.frequency)])
    return step, *np.swapaxes(found, 0, 1)


def from_the_hull(ship, beam, wave, along, x, records):
    """The largest total moment in each wave cycle, and Σ range³ a second."""
    step, moment, ringing, static = random_pulses(ship, beam, wave, along, x, records)
    maxima = np.concatenate(list(map(cycle_maxima, moment, moment + ringing - static)))
    # Taken out sample by sample, the static part would leave spikes that count as cycles.
    slow = signal.butter(4, 0.45 * float(beam.frequency) * step / np.pi, output="sos")
    return maxima, damage_rate(moment + ringing - signal.sosfiltfilt(slow, ringing), step)
