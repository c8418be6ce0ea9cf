"""The largest error of each distribution of slam intervals against simulation."""

import json
import warnings

import numpy as np
from common import reference
from scipy import stats

from diffsea import Process, RangeWarning, simulation, slamming

OMEGA = np.linspace(0.2, 2.5, 921)


def spectra():
    for name in ("broad", "narrow"):
        case = json.loads((reference.DATA / "statistics" / f"slam_{name}_band.json").read_text())
        yield name, np.interp(OMEGA, case["omega"], case["density"])
    for spread in (0.1, 0.05, 0.04, 0.025, 0.012):
        yield f"bell {spread}", 12 * stats.norm.pdf(OMEGA, 0.8, spread)
    yield "two peaks", 6 * (stats.norm.pdf(OMEGA, 0.5, 0.05) + stats.norm.pdf(OMEGA, 1.1, 0.05))


def intervals(gap, velocity, threshold, step):
    i = np.flatnonzero((gap[:-1] < 0) & (gap[1:] >= 0))
    part = gap[i] / (gap[i] - gap[i + 1])
    fast = velocity[i] + part * (velocity[i + 1] - velocity[i]) > threshold
    return np.sort(np.diff(((i + part) * step)[fast]))


def main():
    warnings.simplefilter("ignore", RangeWarning)
    print("spectrum    width  draft  threshold  intervals  slepian  eq. 13  Poisson")
    t = np.linspace(0, 1000, 10001)
    for name, density in spectra():
        process = Process.from_spectrum(OMEGA, density)
        width = np.sqrt(1 - process.moment(1) ** 2 / process.moment(0) / process.moment(2))
        both = process.stack(process.derivative())
        x, v = np.asarray(simulation.simulate(both, duration=5e6, step=0.2).values)
        for draft, threshold in [(1.0, 1.0), (4.0, 3.57), (6.0, 0.0), (7.0, 3.57)]:
            found = intervals(x + draft, v, threshold, 0.2)
            levels = dict(draft=draft, threshold_velocity=threshold)
            errors = [
                np.abs(
                    slamming.interval_cdf(process, t, method=m, **levels)
                    - np.searchsorted(found, t) / found.size
                ).max()
                for m in ("slepian", "psaraftis", "poisson")
            ]
            print(
                f"{name:11} {width:5.3f} {draft:6} {threshold:10} {found.size:10}",
                *(f"{e:8.3f}" for e in errors),
            )


if __name__ == "__main__":
    main()
