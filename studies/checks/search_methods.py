"""Ways to search: the SQP beside Optax alone and SciPy's SLSQP, and with and without gradients.

The problem of cargo.toml is solved by exact gradients, by finite differences, and with no gradient.
The other two are SciPy's SLSQP and COBYLA on the same compiled model. All three are given each
constraint by itself, since the largest of several has kinks. Each method's clock and count stop
when it first finds a design within 1% of the best that misses no limit by over 0.01%.
"""

import contextlib
import tempfile
import time

import jax
import jax.numpy as jnp
import numpy as np
import optax
import slsqp
from scipy.optimize import minimize

import diffsea
from checks import real_designs
from checks.cargo_design import STUDY
from checks.parts import Part, table
from diffsea.optimiser.driver import Optimiser

EXAMPLE, SHIP = "The example", "DTMB 5415"
PUBLIC_FILES = [real_designs.SHIPS[SHIP][0]]
BUDGET, SLACK = 1500, 1e-4
ALONE = {"Adam alone": optax.adam(0.05), "L-BFGS alone": optax.lbfgs()}
OPTAX_BUDGET, SQP_BUDGET = 300, 40
RIVALS = {"Finite differences (SLSQP)": "SLSQP", "No gradient (COBYLA)": "COBYLA"}


class Spent(Exception):
    pass


def rival(method, outcome, start, target):
    """The time, objective and violation of each evaluation."""
    log, seen = [], {}

    def at(x):
        if x.tobytes() not in seen:
            objective, limits = seen[x.tobytes()] = jax.device_get(outcome(np.clip(x, -1, 1)))
            log.append((time.process_time(), objective, limits.max()))
            if len(log) >= BUDGET or (objective <= target and limits.max() <= SLACK):
                raise Spent
        return seen[x.tobytes()]

    with contextlib.suppress(Spent):
        minimize(
            lambda x: at(x)[0],
            start,
            method=method,
            bounds=[(-1, 1)] * start.size,
            constraints={"type": "ineq", "fun": lambda x: -at(x)[1]},
            options={"maxiter": BUDGET},
        )
    return log


def cost(log, first, target):
    times, objectives, violations = np.array(log).T
    best = np.minimum.accumulate(np.where(violations <= SLACK, objectives, np.inf))
    reached = best[-1] <= target
    last = np.argmax(best <= target) if reached else len(log) - 1
    gain = 1 - np.exp(best[last] - first)
    return dict(evaluations=last + 1, seconds=times[last] - times[0], gain=gain, reached=reached)


def posed(inputs, name):
    if name != EXAMPLE:
        return diffsea.Study.from_dict(real_designs.settings(inputs.public, name)).problem()
    with tempfile.TemporaryDirectory() as folder:
        diffsea.commands.init(folder)
        return diffsea.read_study(folder).problem()


def methods(problem, variables):
    """Each method's claim to have converged, and its gain so far as a share of the SQP's."""

    def search(budget, **options):
        return Optimiser(problem, variables, max_evaluations=budget, **options)

    def shares(costs, violations):
        gains = (value(costs) - first) / (best - first)
        return np.fmax.accumulate(np.where(np.less_equal(violations, 0), gains, np.nan))

    def alone(optimiser):
        log = []

        def watch(searches):
            log[:] = shares(searches[0].objectives, searches[0].violations)
            if log[-1] >= 0.9:
                raise Spent

        with contextlib.suppress(Spent):
            search(OPTAX_BUDGET, optimiser=optimiser, finish=False, callback=watch).run()
        return None, np.array(log)

    sqp, value = search(SQP_BUDGET).run()[0], np.vectorize(problem.objective.value_at)
    first, best = value([sqp.objective_history[0], sqp.objective])
    claim, *log = slsqp.search(search(SQP_BUDGET))
    return {
        "SQP": (sqp.converged, shares(sqp.objective_history, sqp.violation_history)),
        "SciPy's SLSQP": (claim, shares(*log)),
        **{method: alone(optimiser) for method, optimiser in ALONE.items()},
    }


def measure(inputs):
    ships = {name: methods(*posed(inputs, name)) for name in (EXAMPLE, SHIP)}
    return dict(ships=ships, gradients=gradients())


def gradients():
    whole, variables = diffsea.read_study(STUDY).problem()
    clock, start = [], variables["hull.shape"].start

    def problem(values):
        """The thousands of constraints of fairness would swamp the rivals."""
        objective, limits = whole(values)
        return objective, {n: v for n, v in limits.items() if not n.startswith("fairness.")}

    best = Optimiser(
        problem,
        variables,
        max_evaluations=300,
        callback=lambda _: clock.append(time.process_time()),
    ).run()[0]
    first, target = float(best.objective_history[0]), float(best.objective) + 0.01
    history = zip(clock, best.objective_history, best.violation_history, strict=True)
    logs = {"Exact gradients": list(history)}

    @jax.jit
    def outcome(x):
        objective, limits = problem({"hull.shape": x.reshape(start.shape)})
        return objective, jnp.concatenate([jnp.ravel(limit) for limit in limits.values()])

    logs |= {name: rival(method, outcome, start.ravel(), target) for name, method in RIVALS.items()}
    return {name: cost(log, first, target) for name, log in logs.items()}


def gradients_report(results):
    unit = results["Exact gradients"]["seconds"]
    rows = [
        [
            name if found["reached"] else f"{name}, which never gets there",
            f"{found['evaluations']:,}",
            f"{found['seconds'] / unit:.1f}",
            f"{found['gain']:.1%}",
        ]
        for name, found in results.items()
    ]
    header = ["to a feasible design within 1% of it", "evaluations", "CPU time, warm, as a ratio"]
    text = f"The same with no rules of fairness, in at most {BUDGET:,} evaluations:"
    return [text, table([*header, "gain"], rows)]


def ships_report(ships):
    def reaching(shares, share):
        return f"{np.argmax(shares >= share) + 1}" if shares[-1] >= share else "never"

    rows = [
        [name, method, reaching(shares, 0.9)]
        + [{None: "stopped", False: "never"}.get(claim, f"{len(shares)}"), f"{shares[-1]:.1%}"]
        for name, found in ships.items()
        for method, (claim, shares) in found.items()
    ]
    text = f"""
        The next table compares the methods on the example of `diffsea init` and the DTMB 5415,
        with the rules of fairness. Only feasible designs count, and each gain is a share of
        the SQP's. Adam, at a rate of 0.05, and L-BFGS have `finish = false`, and are stopped at 90%
        or after {OPTAX_BUDGET} evaluations. Their settings were chosen on simplified models of
        these two problems. SLSQP has at most {SQP_BUDGET}, with the SQP's margins and scaled
        variables, and the objective divided by its first gradient's norm."""
    header = ["", "method", "evaluations to 90% of the gain", "to converge", "gain"]
    return [text, table(header, rows)]


def report(results):
    blocks = [*gradients_report(results["gradients"]), *ships_report(results["ships"])]
    return Part("Optimised hulls", blocks)
