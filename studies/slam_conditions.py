"""Szebehely's Figs. 3–5 for the cargo hull, his worked examples, and the pressure on a bow section.

His "average ship" is not defined, so the printed figures are a comparison, not a check.
"""

import matplotlib.pyplot as plt
import numpy as np
from common import reference, save

import diffsea
from diffsea import impact

ship = reference.ship("cargo")
length = float(ship.hull.length_pp)
froude, gamma = np.linspace(0, 0.5, 51), np.array([1.0, 2.0, 3.0, 4.0])
wavelength, bow, height = np.pi * length / gamma, 0.95 * length, length / 20
maps = impact.slam_conditions(
    diffsea.StripModel(ship),
    x=bow,
    speed=froude * np.sqrt(9.81 * length),
    wavelength=wavelength,
    wave_height=height,
)
ratio, phase = np.asarray(maps.limiting_draft_ratio), np.degrees(np.unwrap(maps.phase, axis=0))
velocity = np.asarray(maps.greatest_velocity) / (
    np.sqrt(9.81 * 2 * np.pi / wavelength) * height / 2
)

print(f"{'':24}{'γ':>3}{'Fn':>6}{'paper':>8}{'cargo':>8}")
for name, values, examples in [
    ("limiting H/h", ratio, [(2, 0.3, 2.3), (2, 0.1, 1.5), (4, 0, 1.1), (4, 0.3, 0.4)]),
    ("phase lag, deg", phase % 360, [(2, 0.3, 135), (2, 0, 70), (4, 0, 210), (3, 0.1, 180)]),
    ("velocity / ω₀ r", velocity, [(2, 0.3, 7), (2, 0, 12.5 / 5.68)]),
]:
    for g, fn, printed in examples:
        print(f"{name:24}{g:3}{fn:6.1f}{printed:8.1f}{values[round(100 * fn), g - 1]:8.1f}")

print("Peak p / ½ρV² on a wedge: deadrise, Zhao and Faltinsen, bottom_pressure")
for degrees, similarity in [(7.5, 140.59), (10, 77.85), (20, 17.77), (30, 6.927), (40, 3.266)]:
    rise = 4 * np.tan(np.radians(degrees))
    wedge = diffsea.Hull([0, 1], [[0, 4]] * 2, [[0, rise]] * 2, length_pp=1.0)
    p = impact.bottom_pressure(
        impact.hull_entry(wedge, 0.5),
        np.linspace(0, 4, 40001),
        immersion=0.2,
        velocity=1.0,
        rho=2.0,
    ).max()
    print(f"{degrees:6}{similarity:9.3f}{p:9.3f}{p / similarity - 1:+8.1%}")

draft = ship.local_draft(bow)
flare = impact.flare_impact(
    impact.hull_entry(ship.hull, bow, piled_up=False),
    draft=draft,
    amplitude=np.minimum(maps.relative_amplitude, draft),
    omega=maps.encounter_frequency,
)
angle = np.where(maps.emerges, np.degrees(maps.entry_angle), np.nan)
figure, axes = plt.subplots(2, 4, figsize=(17, 8), layout="constrained")
for axis, values, title in zip(
    axes.flat,
    [ratio, phase, velocity, maps.entry_velocity, angle, flare.peak / 1e3],
    [
        "Limiting draft / wave height (Fig. 3)",
        "Lag of the bow behind the wave, deg (Fig. 4)",
        "Greatest relative velocity / ω₀r (Fig. 5)",
        "Velocity at re-entry, m/s (h = L/20)",
        "Keel to wave at re-entry, deg",
        "Flare impact, kN/m (motion capped at the draft)",
    ],
    strict=False,
):
    axis.plot(froude, values, label=[f"λ/L = {np.pi / g:.2f}" for g in gamma])
    axis.set(title=title, xlabel="Froude number", xlim=(0, 0.5))
axes[0, 0].legend()

entry = impact.hull_entry(ship.hull, 0.9 * length)
y, t = np.linspace(0, 2.6, 1200), np.linspace(0, 0.3, 600)[1:, None] ** 2 / 0.6
p = impact.bottom_pressure(entry, y, immersion=5 * t - t**2, velocity=5 - 2 * t, acceleration=-2.0)
mesh = axes[1, 2].pcolormesh(y, 1e3 * t[:, 0], np.maximum(p / 1e3, 1), norm="log")
figure.colorbar(mesh, label="kPa")
axes[1, 2].set(title="Pressure at 0.9 L, entering at 5 m/s", xlabel="y, m", ylabel="ms")
for i in (100, 160, 260, 450):
    axes[1, 3].plot(y, p[i] / 1e3, label=f"{1e3 * t[i, 0]:.0f} ms")
axes[1, 3].set(title="Across the bottom, kPa", xlabel="y, m", yscale="log", ylim=(10, None))
axes[1, 3].legend()
print(f"k at 0.9 L: {impact.pressure_coefficient(entry, immersion=0.1 * ship.draft):.1f}")
save(figure, "slam_conditions")
