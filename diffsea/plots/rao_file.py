"""The picture that `inspect` draws of a file of RAOs."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from diffsea.io.raos.raw import Raw
from diffsea.motions.vessel import DOFS
from diffsea.plots.style import evenly


def file_raos(raw: Raw) -> Figure:
    """The amplitudes at the lowest speed, for up to seven of the headings."""
    across = min(len(raw.dofs), 3)
    down = -(-len(raw.dofs) // across)
    figure = Figure(figsize=(3.4 * across + 1.2, 2.8 * down + 0.4), layout="constrained")
    shown = evenly(raw.headings.size, 7)
    # The plot ends where every motion has died away.
    peaks = np.abs(raw.values[0]).max(axis=0)
    alive = np.flatnonzero((peaks >= 0.03 * peaks.max(axis=1, keepdims=True)).any(axis=0))
    top = raw.frequencies[min(alive[-1] + 1, raw.frequencies.size - 1)]
    for d, dof in enumerate(raw.dofs):
        ax, turns = figure.add_subplot(down, across, d + 1), dof in DOFS[3:]
        for h, colour in zip(shown, colormaps["viridis"](np.linspace(0, 0.9, 7)), strict=False):
            amplitude = np.abs(raw.values[0, h, d]) * (180 / np.pi if turns else 1)
            label = None if d else f"{np.degrees(raw.headings[h]):.4g}°"
            ax.plot(raw.frequencies, amplitude, color=colour, label=label)
        ax.set(xlabel="wave frequency, rad/s", ylabel=f"{dof}, {'°' if turns else 'm'}/m")
        ax.set(xlim=(0, top), ylim=(0, None))
    figure.legend(loc="outside right center", title="heading", frameon=False)
    figure.suptitle(f"RAOs at {raw.speeds[0]:.3g} m/s (180° is head seas)")
    return figure
