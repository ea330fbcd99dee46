"""The simulation engine: the paper's Algorithm 1, with frequencies in place of probabilities."""

from collections.abc import Iterator

import numpy as np

from zilib._core.model.estimators import Estimator
from zilib._core.model.poisson_binomial import Binomial
from zilib._core.model.process import Process, positive_range
from zilib._core.model.special import blocks
from zilib._types import Floats, Ints

MAX_RUNS = 10_000_000
MAX_DRAWS = 5_000_000_000
MAX_SUPPORT = 10_000_000
BLOCK = 1 << 21


def simulated_samples(
    process: Process, estimator: Estimator, runs: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The totals and clumpings of `runs` Phase I samples, none of them all zeros."""
    positives = _positives(estimator.m, float(process.sf(0)), runs, rng)
    return simulated_sums(process, estimator, positives, rng)


def simulated_sums(
    process: Process, estimator: Estimator, positives: Ints, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The totals and clumpings of samples with these numbers of positive counts."""
    counts = _likely_counts(process)
    values = np.column_stack([counts, estimator.clumping_of(counts)])
    sums = [
        drawn @ values
        if drawn.ndim == 2
        else np.add.reduceat(values[drawn], np.cumsum(sizes) - sizes)
        for sizes, drawn in _draws(process, counts, positives, rng)
    ]
    total, clumping = np.concatenate(sums).T
    return total, clumping


def simulated_tables(
    process: Process, m: int, runs: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """The same samples as `simulated_samples`, each as its counts and their frequencies."""
    positives, counts = _positives(m, float(process.sf(0)), runs, rng), _likely_counts(process)
    for sizes, drawn in _draws(process, counts, positives, rng):
        for run in drawn if drawn.ndim == 2 else np.split(drawn, np.cumsum(sizes)[:-1]):
            seen = run if drawn.ndim == 2 else np.bincount(run, minlength=counts.size)
            times = np.r_[m - seen.sum(), seen].astype(float)
            yield np.r_[0.0, counts][times > 0], times[times > 0]


def _likely_counts(process: Process) -> Ints:
    low, high = positive_range(process, 1e-17)
    if high - low > MAX_SUPPORT:
        raise ValueError(
            f"{process} takes too many values to simulate: the limit is {MAX_SUPPORT:,}"
        )
    return np.arange(low, high + 1)


def _draws(
    process: Process, counts: Ints, positives: Ints, rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    """Blocks of runs: their numbers of positive counts, and those counts in the shorter form.

    That is either a row of frequencies for each run, or one long list of positions in `counts`.
    """
    probability = process.pmf(counts)
    probability /= probability.sum()
    draws_per_run = min(counts.size, int(positives.max()))
    if positives.size * draws_per_run > MAX_DRAWS:
        raise ValueError(
            f"runs must be at most {MAX_DRAWS // draws_per_run:,} to simulate {process} with this "
            f"m, got {positives.size:,}"
        )
    for block in blocks(positives.size, draws_per_run, BLOCK):
        sizes = positives[block]
        if draws_per_run == counts.size:
            yield sizes, rng.multinomial(sizes, probability)
        else:
            yield sizes, rng.choice(counts.size, sizes.sum(), p=probability)


def _positives(m: int, prob_positive: float, runs: int, rng: np.random.Generator) -> Ints:
    """The number of positive counts, given at least one: place the first, then draw the rest."""
    distribution, mu = Binomial(m), m * prob_positive
    before_first = np.log1p(-rng.random(runs) * distribution.prob_positive(mu)) / (
        distribution.log_zero(mu) / m
    )
    remaining = np.maximum(m - 1 - before_first.astype(np.int64), 0)
    return 1 + rng.binomial(remaining, prob_positive)
