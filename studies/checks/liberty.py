"""Slams of a stand-in for the Liberty ship, beside those of Szebehely, Todd and Lum (1956), ch. V.

The stand-in is fitted to their displacements and periods. Nothing is tuned to the measured slams.
"""

import jax
import jax.numpy as jnp
import liberty_ship as liberty
import numpy as np
from liberty_ship import BALLAST, DESIGN, LENGTH, G, wave
from scipy.optimize import least_squares

import diffsea
from checks.parts import Check, Part, cells, panels, picture, series, span, table, worst
from diffsea import impact, time_domain

RATIOS, FROUDES = np.linspace(0.8, 1.6, 17), (0.15, 0.18, 0.21, 0.24)
# The two maxima of one series of runs: λ/L, Fn, the tuning factor in pitch, and the slam in g.
MEASURED = np.array([[0.91, 0.21, 1.1, 2.0], [1.5, 0.24, 0.77, 1.5]])
FOREFEET = (1.6, 2.5, 4.0, 7.0)  # from V sections to a flat bottom


@jax.jit
def particulars(light, deep):
    tuned = impact.tuning_factors(light, speed=0.0, wavelength=LENGTH)
    return jnp.array([light.hydrostatics.volume, deep.hydrostatics.volume, *tuned[:2]])


def misses(form):
    found = particulars(*(liberty.ship(form, draft) for draft in (BALLAST, DESIGN)))
    return np.asarray(found) / np.r_[liberty.VOLUMES, liberty.PERIODS] - 1


def fitted(bow=None):
    """The displacements are weighed, and the periods only timed, so they count for a fifth."""

    def whole(free):
        return free if bow is None else (free[0], bow, free[1])

    start, low, high = np.array([[3.0, 2.0, 14.0], [1.5, 1.2, 4.0], [9.0, 9.0, 30.0]])
    chosen = [0, 1, 2] if bow is None else [0, 2]
    weighed = lambda free: misses(whole(free)) * [5, 5, 1, 1]  # noqa: E731
    bounds = low[chosen], high[chosen]
    return whole(least_squares(weighed, start[chosen], bounds=bounds, diff_step=1e-4).x)


@jax.jit
def slam(ship, ratio, froude):
    """The slam in g, the keel's angle to the wave at 0.9 L, and the tuning factor in pitch."""
    model, keys = diffsea.StripModel(ship), wave(ratio, froude)
    same = dict(speed=keys["speed"], wavelength=ratio * LENGTH)
    entry = impact.slam_conditions(model, x=0.9 * LENGTH, wave_height=2 * keys["amplitude"], **same)
    peak = time_domain.simulate(model, **keys).slam_peak / G
    return jnp.array([peak, entry.entry_angle, impact.tuning_factors(model, **same).pitch])


def measure(inputs):
    ship = liberty.ship()
    np.testing.assert_allclose(fitted(), liberty.FITTED, rtol=0.02)
    others = [liberty.ship(fitted(bow)) for bow in FOREFEET]
    keys = dict(speed=0.24 * np.sqrt(G * LENGTH), wavelength=LENGTH, wave_height=LENGTH / 23)
    x, y = np.linspace(0.7, 1, 61) * LENGTH, np.linspace(0, 8, 161)
    return dict(
        misses=misses(liberty.FITTED),
        points=np.array([[slam(s, *m[:2]) for m in MEASURED] for s in (ship, *others)]),
        greatest=np.array([max(slam(s, r, 0.24)[0] for r in RATIOS) for s in others]),
        sweep=np.array([[slam(ship, r, f) for r in RATIOS] for f in FROUDES]),
        forefoot=(x, y, jax.device_get(impact.forefoot_history(ship, x=x, y=y, **keys))),
    )


def plot(results):
    figure, axes = panels(2, 2, 2.9)
    (left, right), maps = axes
    left.axhspan(1.5, 4, color="0.93", label="range measured")
    left.plot(*MEASURED[:, ::3].T, "ko", label="measured maxima")
    for froude, (peak, angle, _) in zip(FROUDES, results["sweep"].swapaxes(1, 2), strict=True):
        left.plot(RATIOS, peak, label=f"Fn {froude}")
        right.plot(np.degrees(angle), peak, ".")
    left.set(xlabel="λ/L", ylabel="slam at the bow, g", title="λ/h = 23")
    left.legend(frameon=False, fontsize=8)
    right.set(xlabel="keel to wave at entry, °, bow up", title="The same slams")
    x, y, history = results["forefoot"]
    first = history.pressure.clip(0).sum(axis=(1, 2)).argmax()
    for ax, at in zip(maps, (first, first + 3), strict=True):
        kpa = history.pressure[at].T / 1000
        shown = ax.pcolormesh(x, y, kpa, vmin=0, vmax=1000, cmap="magma_r", rasterized=True)
        ax.set(
            xlabel="x, m", ylabel="y, m", title=f"λ/L = 1, Fn 0.24, t = {history.time[at]:.2f} s"
        )
    figure.colorbar(shown, ax=maps, label="pressure, kPa", extend="max")
    return figure


def report(results):
    (own, *others), missed = results["points"], results["misses"]
    errors, others = own[:, 0] / MEASURED[:, 3] - 1, np.array(others)[..., 0]
    rows = [
        [f"{m[0]:g}, {m[1]:g}", f"{m[2]:g}; {o[2]:.2f}", f"{m[3]:g}", f"{o[0]:.1f}", span(v, ".1f")]
        for m, o, v in zip(MEASURED, own, others.T, strict=True)
    ]
    header = [
        "λ/L, Fn",
        "tuning: theirs; ours",
        "their slam, g",
        "ours",
        "ours, V to flat forefoot",
    ]
    text = f"""
        Their Liberty model in ballast slammed at 1.5 g to 4 g, with two maxima. A stand-in is
        fitted to its two displacements and its periods of heave and pitch, which it misses by
        {series(cells(missed, "+.1%"))}."""
    verdict = f"""
        The stand-in sets the size of the greatest slam. With its forefoot changed from V sections
        to a flat bottom, and the rest fitted again, that is {span(results["greatest"], ".1f")} g at
        Fn 0.24, which spans their range. The model is at fault in where it comes. It has one
        maximum, where the keel meets the wave level, and no stand-in reaches theirs at their two
        points. Their accelerometer also felt the model vibrate, and their speed changed within a
        run; our ship is rigid and holds its speed. The lower maps are as their Figs. 17–18, whose
        numbers are lost. In that wave {results["forefoot"][2].emerged_length.max() / LENGTH:.0%}
        of the length leaves the water."""
    checks = [
        Check(
            "Liberty ship: slams at the two measured maxima",
            "Szebehely's tank",
            worst(errors),
            style="+.0%",
        ),
        Check("Liberty ship: natural periods", "Szebehely's tank", worst(missed[2:]), style="+.0%"),
    ]
    blocks = [text, table(header, rows), verdict, picture("liberty", "Slams of the stand-in")]
    return Part("The papers' numbers", blocks, checks, dict(liberty=plot(results)))
