"""A fitted model as a user gets it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from zilib import _validate
from zilib._core.model.process import Process
from zilib._counts import Counts, Sizes
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.fitting.checks import Checks
from zilib._monitoring.fitting.fit import Baseline, FittedModel
from zilib._monitoring.fitting.inference import Inference, inference_from
from zilib._monitoring.fitting.profile import LEVEL
from zilib._monitoring.saving.saved_fit import sample_of
from zilib._reports import notices
from zilib._text import Notice, Printable
from zilib._types import Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Fit(Printable):
    """A fitted model with its checks.

    Attributes
    ----------
    process, method
        The estimates, and the estimator that gave them. With an exposure, ``lam`` is the rate for
        one unit of it. If ``n`` varies, the process has the median ``n``.
    loglik
        The log-likelihood at the estimates.
    m
        The number of counts used; gaps do not count.
    frequencies
        How often each count occurred.
    intervals
        95% profile-likelihood intervals by parameter name, whatever the estimator.
    checks, warnings
        The :class:`Checks`, and a :class:`Notice` for each one that failed.
    frequencies_by_size
        ``frequencies`` for each exposure, or for each ``n`` if it varies; otherwise None.
    """

    process: Process
    method: str
    loglik: float
    m: int
    frequencies: Mapping[int, int]
    intervals: Mapping[str, tuple[float, float]]
    checks: Checks
    warnings: tuple[Notice, ...]
    frequencies_by_size: Mapping[float, Mapping[int, int]] | None = None

    @cached_property
    def inference(self) -> Inference:
        return inference_from(sample_of(vars(self)))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the observed frequencies against those that the model expects."""
        from zilib._reports.plots import plot_frequencies  # matplotlib is slow to import

        sample = self.inference.sample
        (sizes, shares), family = sample.by_size.thinned(200), sample.family

        def cdf(process: Process) -> Callable[[Ints], Floats]:
            model = Ensemble.of(process)
            return lambda x: 1 - model.alarm(0, x[:, None], sizes)[..., 0] @ shares

        plain = family.process(0, sample.pooled_rate, sample.typical_size)
        names = self.process.family.upper(), family.plain_name.capitalize()
        models = {names[0]: cdf(self.process), names[1]: cdf(plain)}
        most = family.distribution(sample.sizes[-1]).n
        return plot_frequencies(self.frequencies, models, most, ax)

    def __str__(self) -> str:
        return "\n".join([*fit_lines(self), *map(str, self.warnings)])


def _intervals(fit: Fit) -> Any:
    """They take half of a design's time, so a new fit holds their function until they are read."""
    stored = vars(fit)
    if callable(stored["intervals"]):
        stored["intervals"] = stored["intervals"]()
    return stored["intervals"]


Fit.intervals = property(_intervals, lambda fit, value: vars(fit).update(intervals=value))  # type: ignore[assignment]


def fit_lines(fit: Fit) -> list[str]:
    sample, sizes, found = fit.inference.sample, "", fit.checks
    if fit.process.sample_size or fit.frequencies_by_size:
        sizes = f", with {sample.family.size_name} = {notices.size_range(sample.sizes)}"
    lines = [
        f"{fit.process.family.upper()} fit ({fit.method}) to {fit.m:,} counts, "
        f"{fit.m - sample.positives:,} of them zero{sizes}"
    ]
    for name, (low, high) in fit.intervals.items():
        interval = f"{LEVEL:.0%} interval {low:.3g} to {high:.3g}"
        lines.append(f"  {name} = {getattr(fit.process, name):.4g} ({interval})")
    lines += [
        f"  log-likelihood {fit.loglik:.2f}",
        f"  zero inflation: p = {found.inflation_p:.2g}",
    ]
    dispersion = f"variance of the positive counts over a {sample.family.plain_name}'s"
    for name, value, p in [
        (dispersion, found.dispersion, found.dispersion_p),
        ("lag-1 autocorrelation", found.acf1, found.acf1_p),
    ]:
        result = "not available" if p is None else f"{value:.2f}, p = {p:.2g}"
        lines.append(f"  {name}: {result}")
    return lines


def fit(
    counts: Counts,
    n: Sizes = None,
    method: str = "mle",
    *,
    exposure: Sizes = None,
    overdispersed: bool = False,
) -> Fit:
    """Fit a ZIP model, or a ZIB model if ``n`` is given, and check it.

    Parameters
    ----------
    counts
        A list, an array or a Series, in time order. None and NaN are gaps, never zeros.
    n, exposure
        The number of items that a count is out of, or the time or area that it covers: a number,
        or one for each count. A row whose size is 0 or missing is a gap, except that a missing
        ``n`` is that of the other rows if they all agree. ``phi`` does not depend on the size.
    method
        As in :func:`run_length`. Only ``"mle"`` takes varying sizes or overdispersion.
    overdispersed
        Fit a :class:`ZINB` or a :class:`ZIBB` instead.

    Examples
    --------
    >>> result = fit([0, 0, 3, 0, 0, 0, 5, 0, 4, 0])
    >>> print(result.process)
    ZIP(0.6939, 3.921)
    >>> [warning.code for warning in result.warnings]
    ['small-phase1']
    """
    overdispersed = _validate.flag("overdispersed", overdispersed)
    baseline = Baseline(counts, n, exposure)
    return fit_of(FittedModel(baseline, baseline.inference(), method, overdispersed))


def fit_of(model: FittedModel) -> Fit:
    sample, sized = model.sample, model.sample.varies or model.rows.size_name == "exposure"
    result = Fit(
        process=model.process,
        method=model.method,
        loglik=model.loglik(),
        m=sample.m,
        frequencies=sample.frequencies(),
        intervals=model.intervals,  # type: ignore[arg-type]
        checks=model.checks,
        warnings=notices.fit_warnings(model),
        frequencies_by_size=sample.frequencies_by_size() if sized else None,
    )
    vars(result)["inference"] = model.inference  # it has most answers worked out already
    return result
