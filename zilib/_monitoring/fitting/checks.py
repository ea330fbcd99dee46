"""Checks of a fitted model."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from zilib._core.engines.simulated import simulated_sums
from zilib._core.model.estimators import Moments
from zilib._core.model.poisson_binomial import BasicDistribution
from zilib._core.model.process import Process
from zilib._counts import Rows
from zilib._monitoring.fitting.inference import Inference
from zilib._monitoring.fitting.sample import Sample
from zilib._types import Floats, Reals

INFLATION_LEVEL = 0.05
DISPERSION_LEVEL = 0.05
AUTOCORRELATION_LEVEL = 0.01  # stricter, since it leaves the long-run false-alarm rate alone
RESAMPLES = 1999
LEAST_M = 100
LEAST_POSITIVES = 50


@dataclass(frozen=True)
class Checks:
    """The model checks of a fit. A figure is None if the sample is too small to give it.

    Attributes
    ----------
    inflation_p
        The p-value of the likelihood-ratio test of phi = 0, against half a chi-square(1).
    dispersion, dispersion_p
        The variance of the positive counts over what a ZIP or a ZIB expects, and its one-sided
        p-value.
    acf1, acf1_p
        The lag-1 autocorrelation, and its one-sided p-value from the normal approximation.
    """

    inflation_p: float
    dispersion: float | None
    dispersion_p: float | None
    acf1: float | None
    acf1_p: float | None


def run_checks(inference: Inference, rows: Rows, overdispersed: bool) -> Checks:
    values = np.asarray(rows.counts, dtype=np.float64)
    plain = inference.estimate()
    if inference.sample.varies:  # or else a run of large sizes would pass for a run of high counts
        mu = plain.theta * rows.sizes
        mean = (1 - plain.phi) * mu
        variance = inference.family.distribution(rows.sizes).inflated_variance(mean, mu)
        values = (values - mean) / np.sqrt(variance)
    return Checks(
        inference.inflation_p(overdispersed),
        *dispersion(inference, plain),
        *autocorrelation(values),
    )


def dispersion(inference: Inference, plain: Process) -> tuple[float | None, float | None]:
    """The Pearson ratio of the positive counts, under the best fit with no overdispersion."""
    sample, k = inference.sample, inference.sample.positives
    # A sample of one item can only have a positive count of 1.
    telling = (sample.counts > 0) & (sample.family.distribution(sample.sizes).n > 1)
    counts, sizes, times = (
        values[telling] for values in (sample.counts, sample.sizes, sample.times)
    )
    centre, variance = sample.family.basic_distribution(sizes).positive_moments(plain.theta * sizes)
    if times.sum() < 3 or not np.all(variance > 0):
        return None, None
    ratio = float(times @ ((counts - centre) ** 2 / variance) / (times.sum() - 1))
    if sample.varies:
        return ratio, inference.overdispersion_p()
    if variance[0] > 1000:  # nearly normal counts, for which the chi-square is accurate
        return ratio, float(special.chdtrc(k - 1, ratio * (k - 1)))
    moments = Moments(plain.sample_size, k)
    ordinary, process = moments.distribution, sample.family.at_size(plain, inference.size)
    sums = simulated_sums(process, moments, np.full(RESAMPLES, k), np.random.default_rng(0))
    resampled = _refitted_ratio(ordinary, k, *sums)
    observed = _refitted_ratio(ordinary, k, times @ counts, times @ moments.clumping_of(counts))
    return ratio, float(1 + np.sum(resampled >= observed * (1 - 1e-9))) / (RESAMPLES + 1)


def _refitted_ratio(ordinary: BasicDistribution, k: int, total: Reals, clumping: Reals) -> Floats:
    """Each resample is judged against its own fit, as the data are."""
    squares = 2 * clumping + total - total**2 / k
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = squares / ordinary.positive_moments(ordinary.mu_for_positive_mean(total / k))[1]
    return np.where(squares > 0, ratio, 0.0)


def autocorrelation(values: Floats, lag: int = 1) -> tuple[float | None, float | None]:
    """Only true neighbours are paired: nothing is paired across a gap."""
    centred = values - np.nanmean(values)
    products = centred[lag:] * centred[:-lag]
    paired, squares = ~np.isnan(products), np.nansum(centred**2)
    if (pairs := int(paired.sum())) < 2 or squares == 0:
        return None, None
    m = int(np.sum(~np.isnan(values)))
    # Gaps remove more pairs than counts, so the sum of squares is scaled down to match.
    scale, cross = float(squares) * pairs / max(m - lag, 1), float(np.nansum(products))
    own = math.sqrt(np.sum(centred[lag:][paired] ** 2) * np.sum(centred[:-lag][paired] ** 2))
    if own > 1.5 * scale or abs(cross) > scale:  # the paired counts are unlike the rest
        scale = own
    acf1 = cross / scale
    return acf1, float(special.ndtr(-acf1 * math.sqrt(pairs)))


def failed_checks(checks: Checks, sample: Sample, overdispersed: bool) -> list[str]:
    """The codes of the warnings that these checks call for."""
    can_tell = sample.family.distribution(sample.sizes[-1]).n > 1
    spread = checks.dispersion_p is not None and checks.dispersion_p < DISPERSION_LEVEL
    upwards = not sample.varies or (checks.dispersion or 0) > 1
    failed = {
        "no-inflation": checks.inflation_p >= INFLATION_LEVEL and can_tell,
        "overdispersed": spread and upwards and not overdispersed,
        "autocorrelated": checks.acf1_p is not None and checks.acf1_p < AUTOCORRELATION_LEVEL,
        "small-phase1": sample.m < LEAST_M or sample.positives < LEAST_POSITIVES,
    }
    return [code for code, found in failed.items() if found]
