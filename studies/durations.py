"""Graham, Baitis and Meyers (1991), Figs. 13–18: how long a wave stays above a level.

The sea is theirs, Bretschneider with a modal period of 9 s. The record is 40 times as long.
"""

import warnings

import numpy as np
from common import save
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid

from diffsea import Process, RangeWarning, Sea, crossings, simulation

PERIOD, STEP = 9.0, 0.1
METHODS = ("approximation_1", "approximation_2", "rayleigh")


def durations(gap):
    i = np.flatnonzero(np.diff(gap > 0))
    times = ((i + gap[i] / (gap[i] - gap[i + 1])) * STEP)[int(gap[0] > 0) :]
    return np.sort(np.diff(times)[::2])


def main():
    warnings.simplefilter("ignore", RangeWarning)
    omega = np.linspace(0.3, 4.0, 741)
    sea = Process.from_spectrum(omega, Sea.bretschneider(4.0, PERIOD).density(omega))
    wave = np.asarray(simulation.simulate(sea, duration=1e6, step=STEP).values[0])
    t, figure = np.linspace(0, 1.2 * PERIOD, 500), Figure(figsize=(11, 7), layout="constrained")
    print("Largest error of the cumulative distribution, to 1.2 modal periods")
    print("  r   events  mean/eq. 55", *METHODS)
    for number, ax in enumerate(figure.subplots(2, 3).flat):
        r = number / 2
        level = r * float(sea.std())
        found, errors = durations(wave - level), []
        weights = np.full(found.size, 1 / 0.025 / found.size)
        ax.hist(
            found / PERIOD,
            np.arange(0, 1.2, 0.025),
            weights=weights,
            color="0.85",
            label="simulated",
        )
        for method in METHODS:
            pdf = crossings.duration_pdf(sea, t, level=level, method=method)
            ax.plot(t / PERIOD, pdf * PERIOD, label=method)
            cdf = cumulative_trapezoid(pdf, t, initial=0)
            errors.append(np.abs(cdf - np.searchsorted(found, t) / found.size).max())
        ax.set(
            title=f"Fig. {13 + number}: r = {r}", xlabel="duration / modal period", ylabel="density"
        )
        ratio = found.mean() / crossings.mean_duration(sea, level=level)
        print(f"{r:4} {found.size:7} {ratio:12.3f}", *(f"{error:14.3f}" for error in errors))
    ax.legend()
    save(figure, "durations")


if __name__ == "__main__":
    main()
