"""The optimiser on problems with known answers, beside SciPy's SLSQP."""

import jax.numpy as jnp
import numpy as np
import slsqp
from cases import hock_schittkowski as cases

from checks.parts import Check, Part, series, table
from diffsea import Variable
from diffsea.optimiser.driver import Optimiser

SCALES, CLOSE = (1.0, 1e-12, 1e12), 1e-4
METHODS = {"diffsea": cases.by_diffsea, "SLSQP": cases.by_slsqp}


def beside_nan(count=20):
    """How far each method ends above the least of a bowl whose centre lies where it is NaN."""

    def problem(v):
        return (v["a"] - 0.3) ** 2 + (v["b"] + 0.2) ** 2 + 0 * jnp.sqrt(v["a"] - 0.5)

    excess = {name: [] for name in METHODS}
    for a, b in np.random.default_rng(0).uniform([0.5, -1], 1, (count, 2)):
        variables = dict(a=Variable(a, -1, 1), b=Variable(b, -1, 1))
        search = Optimiser(problem, variables)
        excess["diffsea"].append(search.run()[0].objective - 0.04)
        excess["SLSQP"].append(np.nanmin(slsqp.search(search, ftol=1e-9)[1]) - 0.04)
    return {name: np.array(found) for name, found in excess.items()}


def measure(inputs):
    known = {
        (name, scale): np.array([solve(number, scale) for number in cases.PROBLEMS], float)
        for name, solve in METHODS.items()
        for scale in SCALES
    }
    return known, beside_nan()


def report(measured):
    (results, edge), rows = measured, []
    for (name, scale), (errors, claims, counts) in ((key, v.T) for key, v in results.items()):
        solved = errors < CLOSE
        false = np.sum(~solved & (claims > 0))
        rows.append([name, f"{scale:g}", f"{solved.sum()}", f"{false}", f"{np.median(counts):.0f}"])
    text = f"""
        Hock and Schittkowski's problems {series(cases.PROBLEMS, "g")}, with exact gradients. SLSQP
        has `ftol` = 1e-9, and its objective is divided by the norm of its first gradient. One is
        solved if the design is feasible and the objective is within {CLOSE:g} of the known least
        value."""
    ours, theirs = (np.sum(edge[name] < CLOSE) for name in METHODS)
    undefined = f"""
        A quadratic in two variables has its least value on the edge of a region where it is NaN.
        Of {edge["SLSQP"].size} random starts, diffsea comes within {CLOSE:g} of that value from
        {ours}, and SLSQP from {theirs}."""
    header = [
        "",
        "objective scaled by",
        f"solved, of {len(cases.PROBLEMS)}",
        "false claims of success",
    ]
    error = max(results["diffsea", scale][:, 0].max() for scale in SCALES)
    check = Check("Optimiser: the least value", "Hock and Schittkowski", error, ".1e")
    blocks = [text, table([*header, "median evaluations"], rows), undefined]
    return Part("Optimised hulls", blocks, [check])
