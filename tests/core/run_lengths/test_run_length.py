import math

import numpy as np
import pytest
import reference
from scipy import stats

from zilib import ZIB, ZIP, limits, run_length


@pytest.mark.parametrize(
    ("process", "L"),
    [(ZIP(0.8, 4), 4.47), (ZIP(0.001, 30), 2.5), (ZIB(0, 50, 0.4), 3), (ZIP(0.5, 2), 25)],
)
def test_case_k_is_geometric(process, L):
    actual = process.shifted(0.6, 1.2)
    result = run_length(process, L, actual=actual)
    distribution = stats.geom(reference.alarm(actual, *limits(process, L)))
    assert (result.arl, result.sdrl, result.sdarl) == pytest.approx(
        (distribution.mean(), distribution.std(), 0)
    )
    assert result.cdf([0, 1, 7.5]) == pytest.approx(distribution.cdf([0, 1, 7.5]), rel=1e-9, abs=0)
    assert result.quantile([0.1, 0.5, 0.99]) == pytest.approx(distribution.ppf([0.1, 0.5, 0.99]))


def test_the_conditional_view_against_simulated_users():
    result = run_length(ZIP(0.8, 4), 4.02, 200)
    rng, charts = np.random.default_rng(0), result.charts
    arls = rng.choice(charts.arl, 200_000, p=charts.probability)
    lengths = rng.geometric(1 / arls)
    assert result.sdrl == pytest.approx(lengths.std(), rel=0.03)
    assert result.sdarl == pytest.approx(arls.std(), rel=0.03)
    assert result.median == pytest.approx(np.median(lengths), abs=2)
    assert result.cdf(100) == pytest.approx(np.mean(lengths <= 100), abs=0.005)
    assert (
        result.arl_quantile([0.1, 0.5, 0.9]).tolist() == np.quantile(arls, [0.1, 0.5, 0.9]).tolist()
    )
    assert result.prob_arl_below(234) == pytest.approx(np.mean(arls < 234), abs=0.005)
    assert round(result.prob_arl_below(run_length(ZIP(0.8, 4), 4.47).arl), 2) == 0.42


def test_quantiles_are_infinite_where_too_many_charts_are_silent():
    result = run_length(ZIB(0.5, 4, 0.4), 3, 25)
    silent = 1 - result.prob_arl_below(math.inf)
    assert result.cdf(math.inf) == pytest.approx(1 - silent)
    assert result.quantile(1 - silent / 2) == math.inf
    assert result.quantile(0.99 * (1 - silent)) < math.inf
    with pytest.raises(ValueError, match=r"t must be a number.* got nan"):
        result.cdf([1, math.nan])


def test_a_median_far_past_the_whole_numbers_of_a_float_is_found():
    result = run_length(ZIP(0.8, 4), 80)
    assert 1e100 < result.median == pytest.approx(math.log(2) * result.arl, rel=1e-12)


@pytest.mark.parametrize("engine", ["exact", "simulate"])
def test_results_are_conditional_on_a_chart(engine):
    process = ZIP(0.99, 1)
    result = run_length(process, 3, 30, engine=engine, rng=0)
    assert result.prob_no_chart == pytest.approx((0.99 + 0.01 / math.e) ** 30)
    assert result.charts.probability.sum() == pytest.approx(1)
    assert "all zeros" in str(result)


def test_simulation_is_seeded_and_its_error_is_honest():
    def simulate(seed):
        return run_length(ZIP(0.7, 4), 3.66, 500, engine="simulate", runs=2000, rng=seed)

    assert simulate(1).arl == simulate(1).arl != simulate(2).arl
    results = [simulate(seed) for seed in range(60)]
    assert np.std([r.arl for r in results]) == pytest.approx(
        np.mean([r.arl_se for r in results]), rel=0.3
    )


@pytest.mark.parametrize(
    ("changed", "error", "words"),
    [
        ({"m": 1}, ValueError, "m must be a whole number from 2"),
        ({"m": 20.5}, ValueError, "got 20.5"),
        ({"m": "200"}, TypeError, "m must be"),
        ({"method": "MLE"}, ValueError, "Did you mean 'mle'"),
        ({"engine": "fast"}, ValueError, "engine must be one of 'exact', 'simulate'"),
        ({"tail": -1}, ValueError, "tail must be"),
        ({"rng": -1}, ValueError, "rng must be"),
        ({"runs": 0}, ValueError, "runs must be"),
        ({"actual": ZIB(0.5, 5, 0.1)}, ValueError, "actual must have the family"),
        ({"process": ZIP(1, 4)}, ValueError, "all zeros"),
    ],
)
def test_bad_arguments_are_named(changed, error, words):
    with pytest.raises(error, match=words):
        run_length(**{"process": ZIP(0.8, 4), "L": 4, "m": 50} | changed)
