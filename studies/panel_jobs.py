"""The benchmark's jobs for the panel method."""

import importlib.util
import time

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from cases import panel, peers, reference
from timing import OMEGA, in_turn, measure, time_pdstrip

import diffsea
from diffsea.solvers.panel.mesh import Counts, hull_nodes
from diffsea.solvers.panel.model import PanelModel


def at_speed(options):
    """From offsets to RAOs at 40 frequencies and one speed, and the gradient to every offset."""
    import resource

    ship = reference.ship("cargo", every=2)

    def size(y):
        moved = eqx.tree_at(lambda s: s.hull.y, ship, y)
        return jnp.sum(
            abs(diffsea.raos(moved, OMEGA, speed=8.0, heading=np.pi, solver=panel.PANEL)[2])
        )

    measure(jax.value_and_grad(size), ship.hull.y, repeats=3)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024  # of the whole run so far
    value, both = in_turn([(size, ship.hull.y), (jax.value_and_grad(size), ship.hull.y)], 3)
    figures = {"wall_s": value[0], "cpu_s": value[1], "gradient_ratio": both[0] / value[0]}
    figures["process_peak_gb"] = peak / 1e9
    if options.pdstrip:
        peer = time_pdstrip(options.pdstrip)
        figures |= {
            "over_pdstrip_wall": value[0] / peer.wall,
            "over_pdstrip_cpu": value[1] / peer.cpu,
        }
    return figures


def ship_waves(options):
    """Wave resistance at one speed, with its gradient to every offset."""
    import resource

    ship = reference.ship("cargo", every=2)

    def force(y):
        return diffsea.wave_resistance(eqx.tree_at(lambda s: s.hull.y, ship, y), speed=8.0)

    figures = measure(jax.value_and_grad(force), ship.hull.y, repeats=5)[1]
    figures["process_peak_gb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    if options.pdstrip:
        peer = time_pdstrip(options.pdstrip)
        figures["over_pdstrip_wall"] = figures["wall_s"] / peer.wall
        figures["over_pdstrip_cpu"] = figures["cpu_s"] / peer.cpu
    return figures


def by_capytaine(model, omega, headings, along):
    """The seconds that it takes on our mesh of this fineness, and its surge, heave and pitch."""
    import capytaine as cpt

    cpt.set_logging("ERROR")
    length, lcg = float(model.length_pp), model.hydrostatics.lcb
    nodes = length * np.asarray(hull_nodes(model.ship, lcg, Counts(along, 3, along // 4, 3, 3, 3)))
    nodes = np.concatenate([nodes, nodes[-1:] * [1, 0, 1]])
    index = np.arange(nodes.size // 3).reshape(nodes.shape[:2])
    faces = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], -1)
    centre = 0.0, 0.0, float(model.ship.kg - model.ship.draft)
    half = cpt.Mesh(nodes.reshape(-1, 3), faces.reshape(-1, 4))
    plane = getattr(cpt, "xOz_Plane", "xOz")
    names, start = ("Surge", "Heave", "Pitch"), time.perf_counter()
    body = cpt.FloatingBody(
        cpt.ReflectionSymmetricMesh(half, plane=plane), cpt.rigid_body_dofs(rotation_center=centre)
    )
    solver, water, found = cpt.BEMSolver(), dict(body=body, rho=float(model.rho)), []
    stiffness = np.pad(model.vertical_stiffness, (1, 0))
    for w in omega:
        moved = [
            solver.solve(cpt.RadiationProblem(omega=w, radiating_dof=n, **water)) for n in names
        ]
        z = stiffness - w**2 * np.diag(model.inertia[::2])
        z = z - np.array([[result.forces[n] for result in moved] for n in names])
        for heading in headings:
            problem = cpt.DiffractionProblem(omega=w, wave_direction=heading, **water)
            parts = solver.solve(problem).forces, cpt.bem.airy_waves.froude_krylov_force(problem)
            found.append(np.linalg.solve(z, [sum(part[n] for part in parts) for n in names]))
    return time.perf_counter() - start, np.reshape(found, (omega.size, -1, 3)).transpose(1, 2, 0)


def at_rest(options):
    """Beside Capytaine, if installed, on its coarsest mesh that is as near its stored result."""
    omega, _, headings, (fine,) = peers.stored("cargo", "capytaine")
    ship = reference.ship("cargo")

    def error(found):
        return max(panel.over_peak(found[:, i], fine[:, 2 * i]) for i in (1, 2))

    def solve(ship):
        model = PanelModel(ship)
        return jax.vmap(lambda b: diffsea.raos(model, omega, speed=0.0, heading=b)[::2])(headings)

    ours, figures = measure(solve, ship, repeats=3)
    figures["error"] = float(error(ours))
    if importlib.util.find_spec("capytaine"):
        model = diffsea.StripModel(ship)
        by_capytaine(model, omega[:1], headings, 16)  # it tabulates its Green function once
        for along in (16, 24, 32, 48, 64, 96):
            wall, theirs = by_capytaine(model, omega, headings, along)
            if error(theirs) <= figures["error"]:
                break
        figures |= {
            "capytaine_panels": 2 * along * (along // 4),
            "capytaine_error": error(theirs),
            "capytaine_wall_s": wall,
            "wall_ratio": wall / figures["wall_s"],
        }
    return figures


JOBS = {"panel": at_speed, "panel_at_rest": at_rest, "wave_resistance": ship_waves}
