"""The motions of a study's main loading in regular waves."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Array

from diffsea import sizes
from diffsea.motions.cautions import Findings
from diffsea.motions.roll_damping import RAO_AMPLITUDE_DEG
from diffsea.motions.vessel import DOFS, Vessel
from diffsea.numerics import stages
from diffsea.solvers.response import check_frequencies, diagnose_regular
from diffsea.study import cautions
from diffsea.study.grid import Grid, program
from diffsea.study.inputs import Inputs
from diffsea.waves.dispersion import wave_frequency


@stages.stage("the RAOs")
def _in_condition(vessel: Vessel, amplitude_deg: Any, omega: Array, *condition: Array) -> tuple:
    motions = vessel.linearised(condition[0], amplitude_deg * np.pi / 180).raos(omega, *condition)
    raos = {dof: motions[DOFS.index(dof)] for dof in vessel.known_dofs}
    if vessel.has_hull:
        raos["vbm_midship"] = vessel.girder_raos(vessel.length_pp / 2, omega, *condition)[1]
    return raos, diagnose_regular(vessel, omega, *condition)


@program("the RAOs")
def transfer(grid: Grid, omega: Any) -> tuple[dict[str, Array], Findings]:
    """Each response's RAOs by speed, heading and frequency, and the vessel's findings."""
    damping = grid.inputs.keys.loading and grid.inputs.keys.loading.roll_damping
    given = damping.rao_amplitude_deg if damping else None
    amplitude = RAO_AMPLITUDE_DEG if given is None else given
    condition = partial(_in_condition, grid.vessels[0], amplitude, omega)
    return grid.over_conditions(condition, 4 * omega.size)


def frequencies(inputs: Inputs, omega: np.ndarray | None = None) -> np.ndarray:
    """Those given, checked. By default those of imported RAOs, or else λ/L from 10 to 0.2."""
    if omega is None and inputs.raos is not None:
        omega = np.asarray(inputs.raos.omega)
    elif omega is None:
        one_length = wave_frequency(2 * np.pi / inputs.length_pp, inputs.keys.water.g)
        omega = np.round(one_length * np.linspace(0.1**0.5, 5**0.5, 60), 4)
    check_frequencies(1 if inputs.raos else inputs.parent_hull().x.size, omega)
    sizes.check(raos=len(inputs.speeds) * len(inputs.headings_deg) * omega.size * (len(DOFS) + 1))
    return omega


class RAOs(NamedTuple):
    axes: dict[str, Any]  # as the files name them
    values: np.ndarray  # by speed, heading, response and frequency


def raos(grid: Grid, omega: np.ndarray) -> RAOs:
    inputs, (found, findings) = grid.main().inputs, transfer(grid, omega)
    cautions.warn_of_motions(inputs, [[findings]], in_seas=False)
    dofs = [dof for dof in (*DOFS, "vbm_midship") if dof in found]
    axes = dict(
        speed_m_s=inputs.speeds, heading_deg=inputs.headings_deg, omega_rad_s=omega, dof=dofs
    )
    return RAOs(axes, np.stack([found[dof] for dof in dofs], axis=2))
