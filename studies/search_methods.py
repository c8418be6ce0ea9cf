"""The problem of cargo.toml by exact gradients, by finite differences, and with no gradient.

The other two are SciPy's SLSQP and COBYLA on the same compiled model. Each method's clock and count
stop when it first finds a design within 1% of the best that misses no limit by over 0.01%.
"""

import time
from pathlib import Path

import common  # noqa: F401
import jax
import jax.numpy as jnp
import numpy as np
from scipy.optimize import minimize

import diffsea
from diffsea import evaluate, read_study
from diffsea.design.optimiser import Optimiser
from diffsea.study.optimisation import DesignProblem

BUDGET = 3000


class Spent(Exception):
    pass


def main():
    study = read_study(Path(__file__).with_name("cargo.toml"))
    problem, start = DesignProblem(study, evaluate(study)), study.inputs["hull.shape"]
    clock = []
    variables = {"hull.shape": diffsea.Variable(start, -1.0, 1.0)}
    best = Optimiser(
        problem,
        variables,
        max_evaluations=300,
        callback=lambda _: clock.append(time.perf_counter()),
    ).run()[0]
    runs = {
        "exact gradients": list(
            zip(clock, best.objective_history[1:], best.violation_history[1:], strict=True)
        )
    }
    first = best.objective_history[0]
    target = best.objective + 0.01

    @jax.jit
    def outcome(x):
        (objective,), limits = problem({"hull.shape": x.reshape(start.shape)})
        return objective, jnp.array([limit.max() for limit in limits.values()])

    jax.block_until_ready(outcome(start.ravel()))
    for name, method in (("finite differences", "SLSQP"), ("no gradient", "COBYLA")):
        log, seen = runs.setdefault(name, []), {}

        def at(x, log=log, seen=seen):
            if x.tobytes() not in seen:
                objective, limits = seen[x.tobytes()] = jax.device_get(outcome(np.clip(x, -1, 1)))
                log.append((time.perf_counter(), objective, limits.max()))
                if len(log) >= BUDGET or (objective <= target and limits.max() <= 1e-4):
                    raise Spent
            return seen[x.tobytes()]

        try:
            limits = {"type": "ineq", "fun": lambda x, at=at: -at(x)[1]}
            minimize(
                lambda x, at=at: at(x)[0],
                start.ravel(),
                method=method,
                bounds=[(-1, 1)] * start.size,
                constraints=limits,
                options={"maxiter": BUDGET},
            )
        except Spent:
            continue

    print(f"{start.size} variables; the best design gains {1 - np.exp(best.objective - first):.1%}")
    print("method              evaluations  seconds   gain")
    for name, log in runs.items():
        times, objectives, violations = np.array(log).T
        reached = np.minimum.accumulate(np.where(violations <= 1e-4, objectives, np.inf))
        last = np.argmax(reached <= target) if reached[-1] <= target else len(log) - 1
        gain, note = (
            1 - np.exp(reached[last] - first),
            "" if reached[last] <= target else "not reached",
        )
        print(f"{name:20} {last + 1:10} {times[last] - times[0]:8.1f} {gain:6.1%} {note}")


if __name__ == "__main__":
    main()
