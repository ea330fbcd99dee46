"""The rows of Phase I, and a model that is fitted to them and checked."""

from dataclasses import replace
from typing import Any

import numpy as np

from zilib._core.model.estimators import make_estimator
from zilib._core.model.process import inflated_logpmf
from zilib._counts import Counts, Sizes, checked_rows, name_of
from zilib._monitoring.family import family_for
from zilib._monitoring.fitting.checks import failed_checks, run_checks
from zilib._monitoring.fitting.exclusion import excluded
from zilib._monitoring.fitting.inference import Inference, inference_from
from zilib._monitoring.fitting.sample import Sample


class Baseline:
    """`rows` has NaN for every count that is left out. `gaps` were missing, not excluded."""

    def __init__(
        self, counts: Counts, n: Sizes = None, exposure: Sizes = None, exclude: Any = None
    ) -> None:
        rows = checked_rows(counts, n, exposure, fill=True)
        left_out = excluded(rows.counts, exclude)
        self.gaps = rows.counts.index[rows.counts.isna() & ~left_out]
        self.rows = replace(rows, counts=rows.counts.mask(left_out))
        sizes = exposure if n is None else n
        self.names = {"column": name_of(rows.counts), "size_column": name_of(sizes)}

    def inference(self, single_items: bool = False) -> Inference:
        """`single_items` admits counts out of n = 1."""
        counts, family = np.asarray(self.rows.counts, np.float64), family_for(self.rows.size_name)
        used = ~np.isnan(counts)
        sample = Sample.of(family, counts[used], self.rows.sizes[used])
        if not single_items:
            make_estimator("mle", family.sample_size(sample.sizes[-1]), sample.m)  # refuses n = 1
        return inference_from(sample)


class FittedModel:
    """`failed` has the codes of the warnings that its `checks` call for."""

    def __init__(
        self, baseline: Baseline, inference: Inference, method: str, overdispersed: bool
    ) -> None:
        self.rows, self.gaps, self.sample = baseline.rows, baseline.gaps, inference.sample
        self.inference, self.method, self.overdispersed = inference, method, overdispersed
        self.sizes = replace(self.sample.by_size, name=self.rows.size_name)
        self.process = inference.estimate(method, overdispersed)
        self.checks = run_checks(inference, self.rows, overdispersed)
        self.failed = failed_checks(self.checks, self.sample, overdispersed)

    def intervals(self) -> dict[str, tuple[float, float]]:
        names = (name for name in self.process.parameters if name != "n")
        return dict(zip(names, self.inference.intervals(self.overdispersed), strict=True))

    def loglik(self) -> float:
        process, sample = self.process, self.sample
        counts = sample.family.distribution(sample.sizes, process.overdispersion)
        ordinary = counts.logpmf(sample.counts, process.theta * sample.sizes)
        return float(sample.times @ inflated_logpmf(process.phi, sample.counts, ordinary))
