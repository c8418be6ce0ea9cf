"""SciPy's SLSQP, given the help that diffsea's SQP gives itself."""

import contextlib

import numpy as np
from scipy.optimize import minimize

from diffsea.optimiser.optimality import MARGIN


class Spent(Exception):
    pass


def search(optimiser, **options):
    """Whether it claims success, and the objective and violation at each design that it tried.

    It runs on the compiled program of an `Optimiser`, within its budget. The objective is divided
    by its first gradient's norm, and each variable by what is a long step for it.
    """
    space, log, last = optimiser.space, [], {}
    length = space.lengths(space.first)

    def at(u):
        if u.tobytes() not in last:
            if len(log) >= optimiser.budget:
                raise Spent
            x = np.clip(u * length, space.lower, space.upper)
            values, jacobian = optimiser.model.linearised(x)
            last.clear()
            last[u.tobytes()] = values, jacobian * length
            log.append((values[0], values[1:].max(initial=0)))
        return last[u.tobytes()]

    start, success = space.first / length, False
    norm = np.linalg.norm(at(start)[1][0])
    with contextlib.suppress(Spent):
        success = minimize(
            lambda u: at(u)[0][0] / norm,
            start,
            jac=lambda u: at(u)[1][0] / norm,
            method="SLSQP",
            options=options,
            bounds=np.c_[space.lower / length, space.upper / length],
            constraints=dict(
                type="ineq", fun=lambda u: -at(u)[0][1:] - MARGIN, jac=lambda u: -at(u)[1][1:]
            ),
        ).success
    return bool(success), *np.transpose(log)
