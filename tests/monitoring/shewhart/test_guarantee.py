import numpy as np
import pytest
import reference
from scipy import optimize

from zilib import ZIB, ZIP, Chart, evaluate_rule, guarantee_coverage
from zilib._core.model.poisson_binomial import Binomial, Poisson
from zilib._monitoring.shewhart.guarantee import guaranteed_ucl, shows_high_enough

STEPS = [(None, 1), (None, 2), (None, 4), (None, 8), (None, 25), (7, 2), (7, 6), (100, 5)]


def just_past_a_step(phi, n, ucl):
    """The process for which `ucl` has just stopped being high enough: the hardest case."""

    def process(theta):
        return ZIB(phi, n, theta) if n else ZIP(phi, theta)

    def excess(theta):
        return reference.alarm(process(theta), 0, ucl) - 1.000001 / 370.4

    return process(optimize.brentq(excess, 1e-9, 1 if n else 100, xtol=1e-14))


@pytest.mark.parametrize(("n", "ucl"), STEPS)
@pytest.mark.parametrize("phi", [0, 0.5, 0.9, 0.99])
def test_coverage_holds_without_needless_width(phi, n, ucl):
    process = just_past_a_step(phi, n, ucl)
    assert guarantee_coverage(process, 100) >= 0.89
    assert 0.89 <= guarantee_coverage(process, 1000) < 0.96


@pytest.mark.parametrize("m", [1150, 1200, 1500])
def test_coverage_where_nearly_every_positive_count_signals(m):
    assert guarantee_coverage(just_past_a_step(0.9972, None, 2), m) >= 0.89


@pytest.mark.parametrize("confidence", [0.6, 0.99])
def test_other_confidences(confidence):
    coverage = guarantee_coverage(just_past_a_step(0.7, None, 8), 400, confidence=confidence)
    assert confidence - 0.002 < coverage < confidence + 0.02


@pytest.mark.parametrize(("phi", "n", "ucl"), [(0.8, None, 8), (0.5, 7, 4)])
def test_round_trip_from_raw_counts(phi, n, ucl):
    process, rng = just_past_a_step(phi, n, ucl), np.random.default_rng(0)
    charts = [Chart.from_counts(process.rvs(120, rng), n, rule="guaranteed") for _ in range(150)]
    kept = np.mean(
        [reference.alarm(process, chart.lcl, chart.ucl) <= 1 / 370.4 for chart in charts]
    )
    coverage = 1 - evaluate_rule(process, 120, "guaranteed").prob_arl_below(370.4)
    assert guarantee_coverage(process, 120) == pytest.approx(coverage, abs=2e-6)
    assert kept == pytest.approx(coverage, abs=4 * np.sqrt(0.09 / 150))
    assert coverage >= 0.9


def test_the_plug_in_bootstrap_fails_past_a_step():
    result = evaluate_rule(ZIP(0.8, 3.697), 1000, "bootstrap", engine="simulate", runs=200, rng=0)
    assert result.prob_arl_below(370.4) > 0.3


@pytest.mark.parametrize("rule", ["plug-in", "adjusted"])
def test_rules_evaluated_exactly_match_charts_from_raw_counts(rule):
    process, rng = ZIB(0.5, 10, 0.1), np.random.default_rng(1)
    table = evaluate_rule(process, 30, rule, arl0=30).charts
    ucls = [Chart.from_counts(process.rvs(30, rng), 10, 30, rule).ucl for _ in range(100)]
    assert np.mean(ucls) == pytest.approx(table.probability @ table.ucl, abs=0.4 * np.std(ucls))


@pytest.mark.parametrize("n", [None, 3, 20, 250])
def test_every_limit_from_the_guaranteed_one_up_is_accepted(n):
    """The search and the coverage assume this, and we have no proof of it."""
    law = Binomial(n) if n else Poisson()
    rng, ucls = np.random.default_rng(0), np.arange((n or 200) + 1.0)
    for _ in range(40):
        m = int(rng.choice([20, 100, 1000, 10_000]))
        positives = float(rng.integers(1, rng.choice([15, m])))
        total = np.round(positives * (1 + rng.random() ** 3 * (min(n or 60, 60) - 1)))
        aim = rng.choice([20, 370.4, 1e4]), rng.choice([0.6, 0.9, 0.99])
        sample = np.full_like(ucls, positives), np.full_like(ucls, total)
        found = guaranteed_ucl(law, m, sample[0][:1], sample[1][:1], *aim)
        assert np.array_equal(shows_high_enough(law, m, *sample, ucls, *aim), ucls >= found)
