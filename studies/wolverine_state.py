"""Psaraftis (1978), Figs. 1, 2 and 4: slams of the SS Wolverine State, voyage 288, interval 58.

Her lines and draft are not published. The reference cargo hull, which has her length, stands in.
One number is calibrated: its even-keel draft is chosen to give the paper's λ = 0.032 /s. So the
rate is no prediction. The shape of φ(t) and of the intervals' distribution is.
"""

import numpy as np
from common import reference, save
from matplotlib.figure import Figure
from scipy import optimize, stats

import diffsea
from diffsea import Sea, slamming

# From the paper's appendix, which credits Wheaton et al. (1970).
MEASURED = np.array([
    11.4, 8.0, 8.5, 8.0, 25.0, 79.5, 39.1, 66.5, 51.0, 28.9, 21.0, 9.0, 8.2, 62.0, 8.0, 41.2, 45.5,
    8.0, 41.4, 8.5, 10.0, 9.5, 8.0, 7.0, 15.5, 8.5, 55.0, 30.5, 127.5, 10.0, 20.0, 15.0, 14.0, 16.0,
    90.0, 7.0, 36.0, 7.5, 9.0, 7.5, 31.5, 10.0,
])  # fmt: skip
STATION, SPEED, THRESHOLD, RATE, PITCH_PERIOD = 151.18 / 2 + 69.49, 1.03, 3.57, 0.032, 7.2
# The paper integrates up to seven times the wind sea's peak frequency.
BAND = [0.3, 7 * 0.725]
SEA = Sea.bretschneider(6.59, 2 * np.pi / 0.725, omega_range=BAND)
SWELL = Sea.bretschneider(9.27, 2 * np.pi / 0.567, omega_range=[0.378, 0.685])


def bow(draft, sea):
    ship, solver = reference.ship("cargo", draft=draft), diffsea.Solver(frequencies=256)
    return diffsea.respond(ship, sea, speed=SPEED, heading=np.pi, solver=solver).relative_motion(
        STATION
    )


def main():
    def excess(draft):
        rate = slamming.rate(bow(draft, SEA + SWELL), draft=draft, threshold_velocity=THRESHOLD)
        return float(rate) - RATE

    draft = optimize.brentq(excess, 3.0, 8.0, xtol=1e-4)
    process, levels = bow(draft, SEA + SWELL), dict(draft=draft, threshold_velocity=THRESHOLD)
    print(f"Calibrated draft {draft:.2f} m; mean period {process.zero_crossing_period():.2f} s;")
    print(f"most probable interval {slamming.most_probable_interval(process, **levels):.2f} s.")

    figure = Figure(figsize=(11, 8), layout="constrained")
    (first, second), (cumulative, fourth) = figure.subplots(2, 2)
    t = np.linspace(0, 60, 601)
    first.plot(t, slamming.conditional_rate(process, t, **levels))
    first.axhline(RATE, color="grey", linestyle=":")
    first.set(title="Fig. 1: φ(t) and λ", xlabel="time after a slam, s", ylabel="1/s")

    second.hist(MEASURED, np.arange(2, 134, 4), density=True, color="0.85", label="42 measured")
    cumulative.ecdf(MEASURED, color="black", label="42 measured")
    print(f"Within 12 s: {np.mean(MEASURED <= 12):.3f} of the measured intervals")
    print("model      largest distance  p-value  within 12 s")
    for method in ("slepian", "psaraftis", "poisson", "ochi"):
        keys = levels | dict(method=method, shortest=PITCH_PERIOD if method == "ochi" else None)
        second.plot(t, slamming.interval_pdf(process, t, **keys), label=method)
        cumulative.plot(2 * t, slamming.interval_cdf(process, 2 * t, **keys))
        test = stats.kstest(
            MEASURED, lambda x, k=keys: np.asarray(slamming.interval_cdf(process, x, **k))
        )
        quick = slamming.interval_cdf(process, 12.0, **keys)
        print(f"{method:10} {test.statistic:16.3f} {test.pvalue:8.3f} {quick:12.3f}")
    second.set(title="Fig. 2: intervals", xlabel="interval, s", ylabel="1/s", xlim=(0, 60))
    second.legend()
    cumulative.set(title="The same, cumulative", xlabel="interval, s", ylabel="probability")

    storm = bow(draft, Sea.bretschneider(8.53, 2 * np.pi / 0.725, omega_range=BAND))
    for k, v in [(draft, THRESHOLD), (draft / 2, THRESHOLD), (draft, 0.0), (draft, 5.36)]:
        phi = slamming.conditional_rate(storm, t[:301], draft=k, threshold_velocity=v)
        fourth.plot(t[:301], phi, label=f"k = {k:.1f} m, v₀ = {v:.2f} m/s")
    fourth.set(
        title="Fig. 4: the peaks barely move", xlabel="time after a slam, s", ylabel="φ, 1/s"
    )
    fourth.legend()
    save(figure, "wolverine_state")


if __name__ == "__main__":
    main()
