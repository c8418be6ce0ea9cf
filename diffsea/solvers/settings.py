"""Which theory solves a hull, and how finely."""

from typing import Any

import equinox as eqx

from diffsea import sizes
from diffsea.errors import InputError, check_choice
from diffsea.motions.vessel import Quadrature

# The vessel that solves each theory. It is called with the ship and the `Solver`.
THEORIES: dict[str, Any] = {}
_FEWEST = dict(panels=4, section_frequencies=8, load_frequencies=8, frequencies=16, directions=3)


class Solver(eqx.Module):
    """The theory that solves a hull's motions, and its resolution. Changing any field recompiles.

    - `theory`: the strip theory "stf" takes the diffraction force from potentials at the encounter
      frequency (Salvesen, Tuck and Faltinsen), and "soeding" from those at the wave frequency
      (Söding). "panel" is a 3-D panel method for surge, heave, pitch and the girder's loads, and
      leaves the rest to "stf". It takes seconds for each speed, where they take hundredths.
    - `panels`: the number on each half section. The panel method has about 90 times as many in
      all, on half the hull and the water; more than 56 do not refine it further.
    - `section_frequencies`: the number of frequencies at which the sections are solved.
    - `load_frequencies`: the number at which the sections' wave loads are found, in a sea. The
      panel method solves this many frequencies of encounter.
    - `frequencies`: the number of wave frequencies in each direction of a sea.
    - `directions`: the number of wave directions in a short-crested sea.
    """

    theory: str = eqx.field(static=True, default="stf")
    panels: int = eqx.field(static=True, default=14)
    section_frequencies: int = eqx.field(static=True, default=18)
    load_frequencies: int = eqx.field(static=True, default=24)
    frequencies: int = eqx.field(static=True, default=128)
    directions: int = eqx.field(static=True, default=21)

    def __check_init__(self) -> None:
        check_choice("theory", self.theory, THEORIES)
        for name, least in _FEWEST.items():
            count, most = getattr(self, name), sizes.most(name)
            if not least <= count <= most:
                raise InputError(f"{name} is {count}. Give a whole number from {least} to {most}.")
        sizes.check(influences=self.panels**2 * self.section_frequencies)

    @property
    def quadrature(self) -> Quadrature:
        """The counts that divide a sea."""
        return Quadrature(self.frequencies, self.directions)

    def refined(self, factor: float = 2.0) -> "Solver":
        """A finer `Solver` of the same theory, with every count multiplied by `factor`."""
        counts = {n: min(round(getattr(self, n) * factor), sizes.most(n)) for n in _FEWEST}
        room = sizes.most("influences") // counts["panels"] ** 2
        counts["section_frequencies"] = min(counts["section_frequencies"], room)
        return Solver(self.theory, **counts)
