"""RAOs from NetCDF: our own, and Capytaine's coefficients, from which the motions are solved."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, warn
from diffsea.io.files import open_netcdf, parsing
from diffsea.io.raos.raw import OURS, Raw
from diffsea.io.results import RAO_AXES
from diffsea.motions.equations import impedance
from diffsea.motions.vessel import DOFS

if TYPE_CHECKING:
    from xarray import Dataset


def holds_raos(dataset: "Dataset") -> bool:
    return "radiating_dof" in dataset.dims or {"amplitude", "phase_deg"} <= set(dataset)


def read_netcdf(path: Path, keys: dict[str, Any]) -> Raw:
    dataset = open_netcdf(path)
    if not holds_raos(dataset):
        raise InputError("holds no RAOs. Give a file from `diffsea rao` or Capytaine.")
    with parsing("its variables are not laid out as expected", "Export one body in one condition."):
        return _capytaine(path, dataset, keys) if "radiating_dof" in dataset.dims else _own(dataset)


def _own(dataset: "Dataset") -> Raw:
    dofs = [dof for dof in DOFS if dof in dataset["dof"].values]
    chosen = dataset.sel(dof=dofs).transpose(*RAO_AXES)
    values = chosen["amplitude"].values * np.exp(1j * np.radians(chosen["phase_deg"].values))
    speeds, headings, omega = (chosen[n].values.astype(float) for n in RAO_AXES if n != "dof")
    return Raw("diffsea NetCDF", speeds, headings, omega, dofs, values, dict(OURS), np.zeros(3))


def _capytaine(path: Path, data: "Dataset", keys: dict[str, Any]) -> Raw:
    if "mass" in data and "inertia_matrix" not in data:
        data = data.rename(mass="inertia_matrix")
    forces = ["excitation_force"]
    if forces[0] not in data:
        forces = ["Froude_Krylov_force", "diffraction_force"]
    needed = ["inertia_matrix", "hydrostatic_stiffness", "added_mass", "radiation_damping", *forces]
    if missing := [name for name in needed if name not in data]:
        raise InputError(
            f"the motions cannot be solved without {' and '.join(missing)}. Give the body "
            "its mass (inertia_matrix) and hydrostatic_stiffness in Capytaine, solve radiation "
            "and diffraction, and export the dataset again."
        )
    if np.any(data.get("forward_speed", 0.0) != 0):
        raise InputError("only forward_speed 0 is read. Export the RAOs as a table.")
    if str(data.attrs.get("incoming_waves_convention", "nemoh")).lower() != "nemoh":
        raise InputError("incoming_waves_convention is not Nemoh. Solve with the default.")
    point = keys.pop("rotation_centre", data.get("rotation_center"))
    if point is None:
        raise InputError(
            "it does not say which point the body turns about. Give rotation_centre: "
            "x, y and z in the mesh's axes."
        )
    names = {str(name).lower(): name for name in data["radiating_dof"].values}
    if not set(names) <= set(DOFS):
        raise InputError(f"its dofs are {', '.join(names)}. Export one rigid body.")
    dofs = [dof for dof in DOFS if dof in names]
    order = [names[dof] for dof in dofs]
    data = data.sel(radiating_dof=order, influenced_dof=order)
    if "wave_direction" not in data.dims:
        data = data.assign({name: data[name].expand_dims("wave_direction") for name in forces})
    (along,) = data["omega"].dims
    kept = {along, "radiating_dof", "influenced_dof", "wave_direction", "complex"}
    data = data.squeeze([name for name, n in data.sizes.items() if n == 1 and name not in kept])
    data = data.isel({along: np.isfinite(data["omega"].values) & (data["omega"].values > 0)})
    omega, force = data["omega"], sum((data[name] for name in forces[1:]), data[forces[0]])
    sizes.check(raos=force.size // 2)
    if "complex" in force.dims:
        force = force.sel(complex="re", drop=True) + 1j * force.sel(complex="im", drop=True)
    # Capytaine's time factor is exp(−iωt), so its forces are the conjugates of ours.
    radiation = -(omega**2) * data["added_mass"] + 1j * omega * data["radiation_damping"]
    matrices = impedance(omega, data["inertia_matrix"], radiation, data["hydrostatic_stiffness"])
    try:
        motions = np.linalg.solve(
            matrices.transpose(along, "influenced_dof", "radiating_dof").values,
            force.transpose(along, "influenced_dof", "wave_direction").values.conj(),
        ).conj()
    except np.linalg.LinAlgError:
        raise InputError(
            "a motion has neither inertia nor stiffness. Check inertia_matrix."
        ) from None
    point, centre = np.asarray(point, float).reshape(3), data.get("center_of_mass")
    if not np.allclose(stated := np.ravel(data.get("rotation_center", point)), point, atol=1e-3):
        warn(f"{path}: it turns about {stated.tolist()}, but rotation_centre is used. Remove it.")
    return Raw(
        f"Capytaine {data.attrs.get('capytaine_version', '')} NetCDF",
        np.zeros(1),
        data["wave_direction"].values,
        omega.values,
        dofs,
        motions.T[None],
        OURS | dict(phase="lag", heading_unit="rad"),
        lever=None if centre is None else centre.values.reshape(3) - point,
        wave_offset=point,
        particulars={name: float(data[name]) for name in ("g", "water_depth") if name in data},
        notes=["Motions are solved with no viscous damping; x is taken to point forward."],
    )
