"""The paper's Algorithm 1 as a plain loop: the baseline for speed.py.

It calls SciPy's special functions directly. With scipy.stats it would be several times slower.
"""

import math

import numpy as np
from scipy import optimize, special


def unconditional_arl(
    phi: float, theta: float, n: int, m: int, L: float, method: str, runs: int
) -> tuple[float, float]:
    """The ARL and SDRL. `n` is 0 for a ZIP."""
    rng = np.random.default_rng(0)
    inverse_n = 1 / n if n else 0

    def likelihood_equation(mu: float, positive_mean: float) -> float:
        return mu - positive_mean * (1 - ((1 - mu / n) ** n if n else math.exp(-mu)))

    def above(x: int) -> float:
        return float(special.bdtrc(x, n, theta) if n else special.pdtrc(x, theta))

    first = second = done = 0.0
    while done < runs:
        counts = rng.binomial(n, theta, m) if n else rng.poisson(theta, m)
        x = counts * (rng.random(m) >= phi)
        total, positives = int(x.sum()), int(np.count_nonzero(x))
        if total == 0:
            continue
        mean, mu = total / m, 0.0
        if method == "mom":
            mu = (int(x @ x) / total - 1) / (1 - inverse_n)
        elif total > positives:
            mu = optimize.brentq(likelihood_equation, 1e-6, total / positives, (total / positives,))
        mu = max(mu, mean)
        half_width = L * math.sqrt(mean * (1 - mu * inverse_n + mu - mean))
        lcl, ucl = math.ceil(mean - half_width), math.floor(mean + half_width)
        alarm = (1 - phi) * above(ucl) + (1 - (1 - phi) * above(lcl - 1) if lcl > 0 else 0)
        first, second, done = first + 1 / alarm, second + (2 - alarm) / alarm**2, done + 1
    return first / runs, math.sqrt(second / runs - (first / runs) ** 2)
