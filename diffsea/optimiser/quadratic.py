"""The quadratic programs of a search, each reduced to non-negative least squares.

The reduction is that of Lawson and Hanson, "Solving Least Squares Problems" (1974), chapter 23.
"""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls


def non_negative_fit(columns: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The weights, none negative, whose sum of `columns` comes nearest to `target`."""
    sizes, size = np.linalg.norm(columns, axis=0), np.linalg.norm(target)
    weights, used = np.zeros(sizes.size), sizes > 0
    if used.any() and size > 0:
        found = nnls(columns[:, used] / sizes[used], target / size, maxiter=50 * sum(columns.shape))
        weights[used] = found[0] * size / sizes[used]
    return weights


def least_step(
    hessian: np.ndarray, gradient: np.ndarray, rows: np.ndarray, room: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """The d with rows · d ≤ room that has the least g·d + ½ d·H·d, and the rows' multipliers.

    It is None if no d meets all the rows. H must be positive definite.
    """
    factor = np.linalg.cholesky(hessian)
    pull, normals = (solve_triangular(factor, a, lower=True) for a in (gradient, rows.T))
    # With z = factorᵀ d + pull, this is the shortest z for which −normalsᵀ z ≥ needs.
    needs, lengths = -(room + pull @ normals), np.linalg.norm(normals, axis=0)
    if np.any(needs[lengths == 0] > 0):
        return None
    scale = np.max(needs / np.where(lengths > 0, lengths, np.inf), initial=0.0)
    multipliers = np.zeros(room.size)
    if scale > 0:
        columns = np.vstack([-normals, needs / scale])
        weights = non_negative_fit(columns, np.eye(len(columns))[-1])
        left = 1 - columns[-1] @ weights
        if left < 1e-11:
            return None
        multipliers = weights * scale / left
    step = -solve_triangular(factor.T, pull + normals @ multipliers)
    # Rows that contradict each other by very little give huge multipliers, and no solution.
    met = np.all(rows @ step - room <= 1e-9 * np.abs(rows).sum(axis=1))
    return (step, multipliers) if met else None


def curvature(steps: list[tuple[np.ndarray, np.ndarray]], start: np.ndarray) -> np.ndarray:
    """The BFGS matrix for these steps and their changes of gradient, with Powell's damping."""
    hessian = start
    for step, change in steps:
        expected = hessian @ step
        before, found = step @ expected, step @ change
        if found < 0.2 * before:
            kept = 0.8 * before / (before - found)
            change, found = kept * change + (1 - kept) * expected, 0.2 * before
        hessian = hessian + np.outer(change, change) / found - np.outer(expected, expected) / before
    values, vectors = np.linalg.eigh(hessian)
    return (vectors * np.maximum(values, 1e-12 * values[-1])) @ vectors.T
