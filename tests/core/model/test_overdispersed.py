import math

import numpy as np
import pytest
import reference
from scipy import special, stats
from statsmodels.distributions import genpoisson_p

from zilib import ZIB, ZIBB, ZINB, ZIP, choose_L, plan_phase1, run_length, sweep
from zilib._monitoring.generalised_poisson import GeneralisedPoisson


def random_process(seed):
    rng = np.random.default_rng(seed)
    phi = rng.choice([0, rng.random()])
    if seed % 2:
        return ZINB(phi, 10 ** rng.uniform(-1, 2.5), 10 ** rng.uniform(-4, 0.5))
    p, rho = special.expit([rng.uniform(-6, 4), rng.uniform(-9, 3)])
    return ZIBB(phi, int(10 ** rng.uniform(0, 4)), p, rho)


@pytest.mark.parametrize("seed", range(40))
def test_distributions_match_scipy(seed):
    process = random_process(seed)
    n, phi = process.sample_size, process.phi
    x = np.arange((n or int(60 * (process.lam + 1) * (1 + process.alpha))) + 1)
    distribution = reference.wide_law(process.theta, n or 1, process.overdispersion, bool(n))
    pmf = phi * (x == 0) + (1 - phi) * distribution.pmf(x)
    tail = np.r_[np.cumsum(pmf[::-1])[-2::-1], 0] if n else (1 - phi) * distribution.sf(x)
    at = np.unique(np.r_[x[:3], x[-3:], np.random.default_rng(seed).choice(x, 40)])
    assert process.pmf(at) == pytest.approx(pmf[at], rel=1e-8, abs=1e-250)
    assert process.sf(at) == pytest.approx(tail[at], rel=1e-6, abs=1e-250)
    assert process.cdf(at) == pytest.approx(np.cumsum(pmf)[at], rel=1e-6, abs=1e-250)
    assert process.mean() == pytest.approx(pmf @ x)
    assert process.var() == pytest.approx(pmf @ (x - pmf @ x) ** 2)
    assert process.ppf(0.99) == np.argmax(np.cumsum(pmf) >= 0.99)
    sample = process.rvs(20_000, rng=seed)
    assert np.mean(sample <= process.ppf(0.8)) == pytest.approx(
        process.cdf(process.ppf(0.8)), abs=0.015
    )


@pytest.mark.parametrize("extra", [0, 1e-13])
def test_no_overdispersion_is_the_plain_process(extra):
    x = np.arange(-1, 45)
    for wide, plain in [
        (ZINB(0.3, 9, extra), ZIP(0.3, 9)),
        (ZIBB(0.3, 40, 0.2, extra), ZIB(0.3, 40, 0.2)),
    ]:
        for name in ("pmf", "cdf", "sf"):
            assert getattr(wide, name)(x) == pytest.approx(getattr(plain, name)(x), rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("mu", "alpha"), [(0.4, 3), (20, 1e-6), (60, 0.5), (200, 1e-5), (3000, 0.02)]
)
def test_the_generalised_poisson_matches_statsmodels(mu, alpha):
    distribution, k = GeneralisedPoisson(alpha), np.arange(8000)
    pmf = genpoisson_p.pmf(k, mu, math.sqrt(1 + alpha * mu) - 1, 1)
    assert distribution.pmf(k, mu) == pytest.approx(pmf, rel=1e-8, abs=1e-200)
    assert pmf @ (k - mu) ** 2 == pytest.approx(mu * distribution.variance_ratio(mu))
    tail = np.cumsum(pmf[::-1])[::-1]
    at = k[(tail > 1e-6) & (k > 0)][::3]
    assert distribution.sf(at - 1, mu) == pytest.approx(tail[at], rel=1e-4)


@pytest.mark.parametrize("lam", [2e5, 1e7, 1e8])
def test_a_large_poisson_mean_keeps_its_tails(lam):
    k = np.arange(round(lam - 12 * lam**0.5), round(lam + 12 * lam**0.5))
    pmf = special.softmax(np.cumsum(np.log(lam / k)))  # each term from the one before
    lcl, ucl = math.ceil(lam - 4.6 * lam**0.5), math.floor(lam + 4.6 * lam**0.5)
    assert ZIP(0, lam).sf(ucl) == pytest.approx(pmf[k > ucl].sum(), rel=1e-7)
    alarm = pmf[(k < lcl) | (k > ucl)].sum()
    assert run_length(ZIP(0, lam), 4.6).arl == pytest.approx(1 / alarm, rel=1e-7)


def test_known_parameters_use_the_overdispersed_distribution():
    process = ZINB(0.8, 4, 0.3)
    result = choose_L(process).run_length
    (ucl,) = result.charts.ucl
    assert result.arl == pytest.approx(1 / (0.2 * stats.nbinom.sf(ucl, 1 / 0.3, 1 / 2.2)))
    assert sweep([ZIP(0.8, 4), process]).alpha.fillna(-1).tolist() == [-1, 0.3]


@pytest.mark.parametrize("process", [ZINB(0.8, 4, 0.3), ZIBB(0.5, 20, 0.1, 0.1)], ids=str)
@pytest.mark.parametrize(
    "call",
    [
        lambda process: run_length(process, 4, 200),
        lambda process: run_length(process, 4, 200, engine="simulate"),
        lambda process: choose_L(process, m=200),
        lambda process: sweep(process, m=200),
        plan_phase1,
    ],
)
def test_nothing_gives_a_zip_s_answer_for_an_overdispersed_process(process, call):
    with pytest.raises(ValueError, match="use evaluate_rule"):
        call(process)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ZINB(0.5, 2, -0.1), "alpha must be"),
        (lambda: ZINB(0.5, 0, 1), "lam must be"),
        (lambda: ZIBB(0.5, 9, 0.1, 1), r"rho must be a number in \[0, 1\)"),
        (lambda: run_length(ZIP(0.5, 2), 3, actual=ZIBB(0.5, 9, 0.1, 0.1)), "actual must have"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
