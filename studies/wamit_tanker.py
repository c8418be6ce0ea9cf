"""A tanker's WAMIT mesh through the strip theory, beside WAMIT's own motions of it."""

import os
from pathlib import Path

import numpy as np
from common import save
from matplotlib.figure import Figure

import diffsea

FOLDER = Path(os.environ["DIFFSEA_PUBLIC_DATA"]) / "raos" / "wamit_tanker"
LENGTH, DRAFT = 246.0, 10.0
CASES = (("heave", 2, 180), ("pitch", 4, 180), ("heave", 2, 120), ("pitch", 4, 120))
CASES += (("heave", 2, 90), ("sway", 1, 90))

table = diffsea.read_raos(FOLDER / "tanker.4", length_pp=LENGTH)
hull = diffsea.read_hull(FOLDER / "tanker.gdf", length_pp=LENGTH, depth=20.0)
# The files give the centre of gravity, 2.5 m above the water, but no gyradii.
gyradii = [0.37 * 46, LENGTH / 4, LENGTH / 4]
model = diffsea.StripModel(diffsea.Ship(hull, draft=DRAFT, kg=DRAFT + 2.5, gyradii=gyradii))
print(f"Volume {model.hydrostatics.volume:.0f} m³; WAMIT has 92,310 to 92,315.")

omega = np.array([w for w in np.asarray(table.omega) if 0.2 < w < 1.2])
figure = Figure(figsize=(11, 6), layout="constrained")
for ax, (name, dof, heading) in zip(figure.subplots(2, 3).flat, CASES, strict=True):
    ours, theirs = (
        np.asarray(diffsea.raos(ship, omega, speed=0.0, heading=np.radians(heading)))[dof]
        for ship in (model, table)
    )
    size, whole = (
        np.sqrt(np.mean(abs(error) ** 2)) / abs(theirs).max()
        for error in (abs(ours) - abs(theirs), ours - theirs)
    )
    print(f"{name} at {heading}°: RMS error {size:.1%} of the peak; with the phase {whole:.1%}")
    ax.plot(omega, abs(ours), label="diffsea")
    ax.plot(omega, abs(theirs), "o", label="WAMIT")
    ax.set(title=f"{name}, {heading}°", xlabel="ω, rad/s", ylabel="rad/m" if dof > 2 else "m/m")
ax.legend()
save(figure, "wamit_tanker")
