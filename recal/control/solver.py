"""An exact solver for weighted, l1-penalised quantile regression.

The problem, with ``rho`` the pinball loss at ``level``::

    minimise   sum_i weight_i * rho(y_i - x_i . beta)  +  sum_j penalty_j * |beta_j|

Its dual has one constraint per feature and one boxed variable per row::

    maximise   y . d    subject to   |X' d| <= penalty,   (level - 1) weight <= d <= level weight

Only rows near the fitted plane decide the answer. So, given a guess, the rows far above it are
merged into one row, and so are those far below (Portnoy and Koenker, 1997). The merged loss never
exceeds the true loss, and equals it when no merged row changes side: checking that proves the
small problem's answer optimal for the whole. With many features and few rows the same idea runs the
other way: solve with a few features, then add any whose dual constraint the answer breaks.
"""

import threading

import highspy
import numpy as np

from recal.control.arrays import Floats
from recal.errors import RecalError

_NEAR_ROWS_PER_ROOT = 2.5  # rows kept apart, per square root of the number of rows
_MANY_ROWS = 10_000
_NEWTON_STEPS = 2
_SWEEPS = 20
_MANY_FEATURES = 60
_ADDED_FEATURES = 15
_SIDE_TOLERANCE = 1e-9
_THREAD = threading.local()
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 0,
    "dual_feasibility_tolerance": 1e-9,
}


def objective(x: Floats, y: Floats, weight: Floats, level: float, penalty: Floats, beta: Floats) -> float:
    """Return the quantity that `solve` minimises."""
    return _loss(y - x @ beta, weight, level, penalty, beta)


def _loss(residual: Floats, weight: Floats, level: float, penalty: Floats, beta: Floats) -> float:
    return float(weight @ (residual * (level - (residual < 0))) + penalty @ np.abs(beta))


def solve(x: Floats, y: Floats, weight: Floats, level: float, penalty: Floats, guess: Floats | None = None) -> Floats:
    """Return the optimal coefficients, shape (features,), for ``x`` of shape (rows, features).

    ``guess`` changes only how fast the optimum is found, or which one if there are several.
    """
    rows, features = x.shape
    if features > _MANY_FEATURES:
        return _solve_wide(x, y, weight, level, penalty, guess)
    keep = int(_NEAR_ROWS_PER_ROOT * np.sqrt(rows)) + 3 * features
    if rows <= 2 * keep:
        return _solve_dual(x, y, weight, level, penalty)[0]
    if guess is None:
        guess = solve(x[::4], y[::4], 4 * weight[::4], level, penalty)

    if rows > _MANY_ROWS:
        residual, keep = _improved_residual(x, y, weight, level, penalty, guess), keep // 2
    else:
        residual = y - x @ guess
    side = np.sign(residual)
    distance = np.abs(residual)
    side[np.argpartition(distance, keep)[:keep]] = 0
    while True:
        near = np.flatnonzero(side == 0)
        merge = np.stack([weight * (side > 0), weight * (side < 0)])
        total = np.maximum(merge.sum(axis=1), 1e-12)
        beta, _ = _solve_dual(
            np.concatenate([x[near], merge @ x / total[:, None]]),
            np.concatenate([y[near], merge @ y / total]),
            np.concatenate([weight[near], total]),
            level,
            penalty,
        )
        crossed = np.flatnonzero(side * (y - x @ beta) < -_SIDE_TOLERANCE)
        if len(crossed) == 0:
            return beta
        if len(crossed) > keep:  # the answer ran far off: widen the band instead of following it
            keep = min(2 * keep, rows - 1)
            crossed = np.argpartition(distance, keep)[: keep + 1]
        side[crossed] = 0


def _improved_residual(x: Floats, y: Floats, weight: Floats, level: float, penalty: Floats, beta: Floats) -> Floats:
    """Take a few proximal Newton steps. With many rows, even last round's answer leaves too many on the wrong side.

    The curvature comes from the density of the rows near the plane. This only shortens the exact solve.
    """
    residual = y - x @ beta
    loss = _loss(residual, weight, level, penalty, beta)
    for _ in range(_NEWTON_STEPS):
        slope = weight * (level - (residual < 0))
        distance = np.abs(residual)
        width = max(float(np.quantile(distance[::7], 0.03)), _SIDE_TOLERANCE)
        near = np.flatnonzero(distance <= width)
        curvature = (x[near].T * weight[near]) @ x[near] / (2 * width)
        pull, step = slope @ x, beta.copy()
        for j in np.tile(np.flatnonzero(np.diag(curvature) > 0), _SWEEPS):  # coordinate descent on the quadratic
            free = pull[j] - curvature[j] @ (step - beta) + curvature[j, j] * step[j]
            step[j] = np.sign(free) * max(abs(free) - penalty[j], 0) / curvature[j, j]
        moved = y - x @ step
        if not (lower := _loss(moved, weight, level, penalty, step)) < loss:
            break
        beta, residual, loss = step, moved, lower
    return residual


def _solve_wide(x: Floats, y: Floats, weight: Floats, level: float, penalty: Floats, guess: Floats | None) -> Floats:
    used = penalty == 0 if guess is None else (penalty == 0) | (guess != 0)
    used[-1] = True  # HiGHS needs at least one constraint
    while True:
        some, dual = _solve_dual(x[:, used], y, weight, level, penalty[used])
        pressure = np.where(used, 0, np.abs(dual @ x) / np.where(used, 1, penalty))
        broken = np.flatnonzero(pressure > 1 + _SIDE_TOLERANCE)
        if len(broken) == 0:
            beta = np.zeros(len(used))
            beta[used] = some
            return beta
        used[broken[np.argsort(-pressure[broken], kind="stable")[:_ADDED_FEATURES]]] = True


def _solve_dual(x: Floats, y: Floats, weight: Floats, level: float, penalty: Floats) -> tuple[Floats, Floats]:
    """Return the coefficients and the dual variables."""
    rows, features = x.shape
    # Bring the data to unit size, so that the solver's absolute tolerances are relative ones.
    x_size = np.abs(x).max(axis=0, initial=0)
    x_size[x_size == 0] = 1
    y_size = float(np.abs(y).mean()) or 1.0
    highs = _empty_model()
    nothing = np.empty(0, dtype=np.int32)
    highs.addRows(features, -penalty / x_size, penalty / x_size, 0, nothing, nothing, np.empty(0))
    highs.addCols(
        rows,
        -y / y_size,
        (level - 1) * weight,
        level * weight,
        x.size,
        np.arange(rows, dtype=np.int32) * features,
        np.tile(np.arange(features, dtype=np.int32), rows),
        (x / x_size).ravel(),
    )
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        highs = _solve_carefully(highs.getLp())
    solution = highs.getSolution()
    return -np.array(solution.row_dual) * y_size / x_size, np.array(solution.col_value)


def _solve_carefully(problem: highspy.HighsLp) -> highspy.Highs:
    """Fall back on HiGHS's defaults, then its interior-point method: the fast options can stall on degenerate data."""
    for method in ("simplex", "ipm"):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("solver", method)
        highs.passModel(problem)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return highs
    status = highs.modelStatusToString(highs.getModelStatus())
    raise RecalError(f'HiGHS could not solve a quantile regression ({status}). Method "pi" needs none.')


def _empty_model() -> highspy.Highs:
    """Return this thread's solver, cleared: making one costs as much as a small solve."""
    if not hasattr(_THREAD, "highs"):
        _THREAD.highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            _THREAD.highs.setOptionValue(name, value)
    _THREAD.highs.clearModel()
    return _THREAD.highs
