"""Times a parallel Numba simulation of finite-horizon ruin and prints one JSON object.

Claims are exponential with mean 1 and arrive at rate 1. Compilation is not timed.
"""

import json
import math
import time

import numba
import numpy as np
from numpy.typing import NDArray

PREMIUM, HORIZON, PATHS = 1.1, 100.0, 1_000_000
CAPITALS = [0.0, 10.0, 30.0, 100.0]


def worst_losses(paths: int) -> NDArray[np.float64]:
    """Return each path's largest loss up to the horizon."""
    losses = np.empty(paths)
    for path in numba.prange(paths):
        paid = worst = 0.0
        now = np.random.standard_exponential()
        while now <= HORIZON:
            paid += np.random.standard_exponential()
            worst = max(worst, paid - PREMIUM * now)
            now += np.random.standard_exponential()
        losses[path] = worst
    return losses


def main() -> None:
    simulate = numba.njit(parallel=True, fastmath=True)(worst_losses)
    simulate(100)
    seconds = math.inf
    for _ in range(3):
        start = time.perf_counter()
        losses = simulate(PATHS)
        values = [np.count_nonzero(losses > u) / PATHS for u in CAPITALS]
        seconds = min(seconds, time.perf_counter() - start)
    print(json.dumps({"seconds": seconds, "u": CAPITALS, "values": values}))


if __name__ == "__main__":
    main()
