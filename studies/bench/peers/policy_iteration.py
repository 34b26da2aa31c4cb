"""Times policy iteration on SciPy's sparse LU and prints one JSON object.

The model has Erlang-2 claims and one stock with two returns. The unknowns on a
uniform grid are J(x) = E psi(x + cZ) and its two exponential averages over the
phases of a claim, which keeps the matrix sparse. The equations are those of the
box scheme, with cubic interpolation after a price jump. Each improvement scans
the amounts and polishes the best by Newton's method. A second grid of half the
step starts from the plan of the first, and the two are extrapolated. The search
for the cheapest grid that reaches the tolerance is not timed.
"""

import json
import time

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import splu

Vector = NDArray[np.float64]

RATE, PREMIUM, MARKET_RATE = 1.0, 2.4, 10.0
RETURNS = np.array([0.12, -0.1])  # equally likely
CAPITALS = np.array([0, 0.5, 2, 5, 10, 20])
TOLERANCE = 1e-5

EVENTS = RATE + MARKET_RATE
LAYER = PREMIUM / EVENTS


def fixed_part(n: int, step: float) -> tuple[sparse.csc_matrix, Vector]:
    """Return the equations without the price jumps; unknown 3i + k belongs to node i."""
    i, h = 3 * np.arange(n - 1), step / 2
    phase = LAYER / (1 + LAYER)
    stencil = [  # row, column, value
        (0, 0, -LAYER - h), (0, 3, LAYER - h), (0, 2, h * RATE / EVENTS), (0, 5, h * RATE / EVENTS),
        (4, 1, h - 1), (4, 4, h + 1), (4, 0, -h), (4, 3, -h),
        (5, 2, h - 1), (5, 5, h + 1), (5, 1, -h), (5, 4, -h),
    ]  # fmt: skip
    rows = np.concatenate([i + r for r, _, _ in stencil] + [np.array([1, 1, 2, 2, 3 * n - 3])])
    columns = np.concatenate([i + c for _, c, _ in stencil] + [np.array([1, 0, 2, 0, 3 * n - 3])])
    values = np.concatenate([np.repeat([v for _, _, v in stencil], n - 1), np.array([1, -phase, 1, -(phase**2), 1])])
    load = np.zeros(3 * n)
    load[1:3] = 1 - phase, 1 - phase**2
    return sparse.csc_matrix((values, (rows, columns)), shape=(3 * n, 3 * n)), load


def price_jumps(x: Vector, plan: Vector) -> sparse.csc_matrix:
    """Return the terms of the equations that hold J after a price jump."""
    n, step = len(x), x[1]
    landing = np.minimum(x + RETURNS[:, None] * plan, x[-1]) / step
    first = np.clip(landing.astype(int) - 1, 0, n - 4)
    t = landing - first
    a, b = t * (t - 1), (t - 2) * (t - 3)
    weights = np.stack([(1 - t) * b / 6, t * b / 2, a * (3 - t) / 2, a * (t - 2) / 6])
    weights *= step / 2 * MARKET_RATE / EVENTS / len(RETURNS)
    columns = 3 * (first + np.arange(4)[:, None, None])
    rows = np.tile(3 * np.arange(n - 1), 16)
    values = np.concatenate([weights[..., :-1].ravel(), weights[..., 1:].ravel()])
    return sparse.csc_matrix(
        (values, (rows, np.concatenate([columns[..., :-1].ravel(), columns[..., 1:].ravel()]))), shape=(3 * n, 3 * n)
    )


def improve(x: Vector, j: Vector) -> Vector:
    """Return the amounts in [0, x] that minimise the mean of J after a price jump."""
    spline, trusted = CubicSpline(x, j), x[x <= 0.7 * x[-1]]
    amounts = trusted * np.linspace(0, 1, 9)[:, None] ** 2
    best = spline(trusted + RETURNS[:, None, None] * amounts).sum(axis=0).argmin(axis=0)
    plan = amounts[best, np.arange(len(trusted))]
    for _ in range(2):
        landing = trusted + RETURNS[:, None] * plan
        slope, bend = RETURNS @ spline(landing, 1), RETURNS**2 @ spline(landing, 2)
        plan = np.clip(plan - slope / np.maximum(np.abs(bend), 1e-300), 0, trusted)
    return np.asarray(np.interp(x, trusted, plan))  # the far end bends J


def iterate(x: Vector, plan: Vector) -> tuple[Vector, Vector]:
    """Return psi at the capitals and the plan, once J has settled."""
    matrix, load = fixed_part(len(x), x[1])
    near, before = x <= CAPITALS[-1], np.zeros(len(x))
    while True:
        solution = splu(matrix + price_jumps(x, plan), permc_spec="NATURAL").solve(load)
        j = solution[::3]
        # The iteration converges quadratically, so the next change would be far smaller.
        if np.max(np.abs(before[near] / j[near] - 1)) < np.sqrt(TOLERANCE):
            break
        before, plan = j, improve(x, j)
    at = np.rint(CAPITALS / x[1]).astype(int)
    market = CubicSpline(x, j)(CAPITALS + RETURNS[:, None] * plan[at]).mean(axis=0)
    return (MARKET_RATE * market + RATE * solution[3 * at + 2]) / EVENTS, plan


def solve(per_unit: int, end: int) -> Vector:
    """Return the least ruin probability at the capitals."""
    coarse_x, fine_x = (np.linspace(0, end, k * per_unit * end + 1) for k in (1, 2))
    coarse, plan = iterate(coarse_x, np.zeros(len(coarse_x)))
    fine, _ = iterate(fine_x, np.interp(fine_x, coarse_x, plan))
    return fine + (fine - coarse) / 3


def main() -> None:
    """Find the cheapest grid that reaches the tolerance, and time it."""
    exact = solve(32, 140)
    grids = sorted(((k, end) for k in range(2, 18, 2) for end in range(80, 130, 10)), key=lambda g: g[0] * g[1])
    grid = next(g for g in grids if np.max(np.abs(solve(*g) / exact - 1)) <= TOLERANCE)
    times = []
    for _ in range(20):
        start = time.perf_counter()
        values = solve(*grid)
        times.append(time.perf_counter() - start)
    print(json.dumps({"seconds": min(times), "u": CAPITALS.tolist(), "values": values.tolist(), "grid": grid}))


if __name__ == "__main__":
    main()
