"""Plain, slow implementations that share no code with the library."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np
from scipy import optimize, stats


def base_law(theta, n):
    return stats.poisson(theta) if n is None else stats.binom(n, theta)


def estimate(sample, n, method):
    """The paper's estimators, as (phi, theta)."""
    x = np.asarray(sample, dtype=float)
    mean, size = x.mean(), n or 1
    if method == "mle":
        positive_mean = x[x > 0].mean()

        def equation(theta):
            nonzero = -math.expm1(-theta) if n is None else 1 - (1 - theta) ** n
            return size * theta - positive_mean * nonzero

        top = positive_mean / size
        theta = 0 if positive_mean == 1 else optimize.brentq(equation, 1e-7, top, xtol=1e-15)
    else:
        second = x.var(ddof=method == "mom-unbiased") + mean**2
        theta = (second / mean - 1) / (1 if n is None else n - 1)
    theta = max(theta, mean / size)
    theta = theta if n is None else min(theta, 1)
    return 1 - mean / (size * theta), theta


def limits(phi, theta, n, L):
    mu = theta * (n or 1)
    variance = mu * (1 - (theta if n else 0) + mu * phi) * (1 - phi)
    mean, half = mu * (1 - phi), L * math.sqrt(max(variance, 0))
    return max(0, math.ceil(mean - half - 1e-9)), math.floor(mean + half + 1e-9)


def alarm(process, lcl, ucl):
    law = base_law(process.theta, getattr(process, "n", None))
    return (1 - process.phi) * (law.sf(ucl) + law.cdf(lcl - 1)) + process.phi * (lcl > 0)


def _pmf(process, top):
    pmf = (1 - process.phi) * base_law(process.theta, getattr(process, "n", None)).pmf(
        range(top + 1)
    )
    pmf[0] += process.phi
    return pmf


def enumerated_charts(process, m, L, method, top):
    """Every sample of m counts up to `top`, as {(lcl, ucl): probability given a chart}."""
    n, pmf, charts = getattr(process, "n", None), _pmf(process, top), defaultdict(float)
    for sample in itertools.combinations_with_replacement(range(top + 1), m):
        orders = math.factorial(m) / math.prod(map(math.factorial, Counter(sample).values()))
        probability = orders * math.prod(pmf[x] for x in sample)
        if any(sample) and probability > 0:
            charts[limits(*estimate(sample, n, method), n, L)] += probability
    total = sum(charts.values())
    return {chart: probability / total for chart, probability in charts.items()}


def simulated_charts(process, m, L, method, runs, seed):
    """Algorithm 1 on raw samples."""
    rng, n, charts = np.random.default_rng(seed), getattr(process, "n", None), Counter()
    while charts.total() < runs:
        counts = rng.poisson(process.theta, m) if n is None else rng.binomial(n, process.theta, m)
        sample = counts * (rng.random(m) >= process.phi)
        if sample.any():
            charts[limits(*estimate(sample, n, method), n, L)] += 1
    return {chart: times / runs for chart, times in charts.items()}


def arl_and_sdrl(charts, process, actual=None, tail=1e-9):
    ordered = sorted(charts, key=lambda chart: alarm(process, *chart))
    dropped = np.cumsum([charts[chart] for chart in ordered]) <= tail
    kept = ordered[dropped.sum() :]
    weights = np.array([charts[chart] for chart in kept])
    alarms = np.array([alarm(actual or process, *chart) for chart in kept])
    if not alarms.all():
        return math.inf, math.inf
    arl = np.average(1 / alarms, weights=weights)
    return arl, math.sqrt(np.average((2 - alarms) / alarms**2, weights=weights) - arl**2)
