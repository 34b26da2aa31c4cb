"""Times a NumPy ruin curve for lognormal claims and prints it as one JSON object.

The renewal equation is discretised by the product trapezoid rule with exact
weights, solved by one damped real FFT, and extrapolated from several steps. The
search for the cheapest steps that reach the tolerance is not timed.
"""

import json
import math
import time

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

Vector = NDArray[np.float64]

MU, SIGMA, RATE, PREMIUM = -1.62, 1.8, 1.0, 1.1
CAPITALS = 1000  # 1, 2, ..., 1000
TOLERANCE = 1e-8


def integrated_tails(x: Vector) -> tuple[Vector, Vector]:
    """Return E (Y - x)+ and E (Y - x)+^2 / 2."""
    with np.errstate(divide="ignore"):
        score = (MU - np.log(x)) / SIGMA
    m0, m1, m2 = (math.exp(k * MU + (k * SIGMA) ** 2 / 2) * special.ndtr(score + k * SIGMA) for k in range(3))
    first = m1 - x * m0
    return first, (m2 - x * (m1 + first)) / 2


def trapezoid(first: Vector, second: Vector, per_unit: int) -> Vector:
    """Return psi at the capitals, from the tails on a grid with a point to spare."""
    n, weight = CAPITALS * per_unit + 1, RATE / PREMIUM
    average = (second[:n] - second[1 : n + 1]) * per_unit
    kernel = -np.diff(average, prepend=first[0])
    forcing = first[:n] - weight * first[0] * (first[:n] - average)
    size = fft.next_fast_len(3 * n // 2, real=True)
    damping = np.exp(np.arange(n) * (-19 / size))
    spectra = fft.rfft(weight * damping * np.stack([forcing, kernel]), size)
    psi = fft.irfft(spectra[0] / (1 - spectra[1]), size)
    values: Vector = psi[per_unit:n:per_unit] / damping[per_unit::per_unit]
    return values


def solve(per_unit: int, levels: int) -> Vector:
    """Extrapolate from per_unit steps per unit of capital and its doublings."""
    stride = 1 << (levels - 1)
    finest = per_unit * stride
    first, second = integrated_tails(np.arange(CAPITALS * finest + stride + 1, dtype=np.float64) / finest)
    table = [trapezoid(first[:: stride >> k], second[:: stride >> k], per_unit << k) for k in range(levels)]
    for order in range(1, levels):
        table = [fine + (fine - coarse) / (4**order - 1) for coarse, fine in zip(table, table[1:])]
    return table[0]


def cheapest() -> tuple[int, int]:
    """Return the arguments of solve with the fewest points that reach the tolerance."""
    exact = solve(64, 3)
    choices = [(per_unit, levels) for per_unit in range(1, 129) for levels in (2, 3, 4, 5)]
    for choice in sorted(choices, key=lambda c: c[0] * ((1 << c[1]) - 1)):
        if np.max(np.abs(solve(*choice) / exact - 1)) <= TOLERANCE:
            return choice
    raise SystemExit("no grid reaches the tolerance")


def main() -> None:
    choice, seconds = cheapest(), math.inf
    for _ in range(30):
        start = time.perf_counter()
        values = solve(*choice)
        seconds = min(seconds, time.perf_counter() - start)
    print(json.dumps({"seconds": seconds, "u": list(range(1, CAPITALS + 1)), "values": values.tolist()}))


if __name__ == "__main__":
    main()
