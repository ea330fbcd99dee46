import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference

from zilib import ZIB, ZIBB, ZINB, ZIP, Chart, Cusum
from zilib._monitoring.cusum.cusum_evaluation import cusum_users

TUNINGS = [
    (ZIP(0.8, 4), 2, 1.2),
    (ZIP(0.8, 4), 0.5, 0.8),
    (ZIP(0, 30), 2, 1.2),
    (ZIP(0.98, 1), 3, 1),
    (ZIP(0.995, 1), 0.5, 1),
    (ZIB(0, 1, 0.2), 0.5, 1),
    (ZINB(0.3, 20, 1), 2, 1.5),
    (ZIBB(0.5, 30, 0.2, 0.1), 1, 1.3),
]


def codes(chart):
    return {warning.code for warning in chart.warnings}


def law_of_a_step(process, odds, delta, sizes, actual=None):
    scores, probabilities = [], []
    for size in sizes:
        before, after = (
            reference.hurdle_pmf(process, size, *c, top=900) for c in [(1, 1), (odds, delta)]
        )
        likely = before > 1e-30
        scores.append(np.log(after[likely] / before[likely]))
        probabilities.append(reference.hurdle_pmf(actual or process, size, top=900)[likely])
    return np.concatenate(scores), np.concatenate(probabilities)


def assert_matches_simulation(arl, step, h):
    lengths = reference.cusum_run_lengths(*step, h, runs=30_000, seed=0)
    assert arl == pytest.approx(lengths.mean(), abs=3.5 * lengths.std() / lengths.size**0.5)


@pytest.mark.parametrize(("process", "odds", "delta"), TUNINGS, ids=str)
def test_scores_and_the_arl_match_a_literal_simulation(process, odds, delta):
    cusum, sizes = (
        Cusum.from_process(process, 60, odds=odds, delta=delta),
        [process.sample_size or 1],
    )
    step = law_of_a_step(process, odds, delta, sizes)
    assert cusum.score(np.arange(step[0].size)).to_numpy() == pytest.approx(step[0], abs=1e-8)
    assert cusum.arl() >= 60
    assert_matches_simulation(cusum.arl(), step, cusum.h)
    actual = process.shifted(0.99, 1.3)
    assert_matches_simulation(
        cusum.arl(actual), law_of_a_step(process, odds, delta, sizes, actual), cusum.h
    )


@pytest.mark.parametrize(
    ("p", "odds", "arl0"), [(0.002, 2, 3000), (0.001, 0.5, 900), (0.3, 0.5, 370), (0.05, 3, 370)]
)
def test_the_arl_for_zeros_and_ones_matches_the_exact_walk(p, odds, arl0):
    """With two scores, a state is the numbers of ones and of rows since the last visit to 0."""
    cusum = Cusum.from_process(ZIB(0, 1, p), arl0, odds=odds, delta=1)
    zero, one = cusum.score([0, 1])
    alive, ones, length, alarm = np.r_[1.0, np.zeros(400)], np.arange(401), 0, 0
    rows = 0
    while alive.sum() > 1e-12:
        rows, length = rows + 1, length + alive.sum()
        alive = (1 - p) * alive + p * np.r_[0, alive[:-1]]
        level = ones * one + (rows - ones) * zero
        alarm += alive[level > cusum.h].sum()
        alive[(level > cusum.h) | (level <= 0)] = 0
    assert cusum.arl() == pytest.approx(length / alarm, rel=0.005)
    assert arl0 <= cusum.arl() < 1.25 * arl0


def test_the_arl_with_varying_sizes_matches_a_literal_simulation():
    rng, n = np.random.default_rng(0), np.tile([3, 10, 40], 50)
    counts = reference.wide_counts(0.4, 0.1, 0, n, True, rng)
    cusum = Cusum.from_counts(counts, n, 50, "plug-in")
    assert_matches_simulation(
        cusum.arl(), law_of_a_step(cusum.process, 2, 1.2, [3, 10, 40]), cusum.h
    )
    expected = [law_of_a_step(cusum.process, 2, 1.2, [size])[0][2] for size in (3, 200)]
    assert cusum.score([2, 2], n=[3, 200]).tolist() == pytest.approx(expected)
    with pytest.raises(ValueError, match="n varied in Phase I"):
        cusum.monitor([0])


def test_monitoring_restarts_after_a_signal_and_carries_on_across_gaps_and_calls():
    cusum = Cusum.from_process(ZIP(0.8, 4))
    counts = pd.Series(ZIP(0.4, 5).rvs(200, rng=0), pd.date_range("2024-01-01", periods=200), float)
    counts.iloc[::7] = np.nan
    level, expected = 1.5, []
    for score in cusum.score(counts).fillna(0):
        level = max(0, level + score)
        expected.append(level)
        level = 0 if level > cusum.h else level
    points = cusum.monitor(counts, start=1.5)
    assert list(points) == ["count", "statistic", "h", "signal"]
    assert points.index.equals(counts.index)
    assert points.statistic.tolist() == pytest.approx(expected)
    assert points.signal.tolist() == [value > cusum.h for value in expected]
    assert points.signal.sum() > 5
    for cut in (50, points.signal.argmax() + 1):
        later = cusum.monitor(
            counts[cut:], start=points.statistic.mask(points.signal, 0).iloc[cut - 1]
        )
        assert later.statistic.tolist() == pytest.approx(expected[cut:])


@pytest.mark.parametrize(
    ("process", "odds", "delta"), [(ZIP(0.8, 4), 2, 1.2), (ZIB(0, 1, 0.2), 0.5, 1)], ids=str
)
def test_the_guarantee_holds_where_the_plug_in_rule_does_not(process, odds, delta):
    def arls(rule, users):
        aim = {"rule": rule, "arl0": 100, "odds": odds, "delta": delta}
        return cusum_users(process, 150, [process], users, 0, **aim)[:, 0]

    for rule, least, most in [("guaranteed", 0.82, 0.99), ("plug-in", 0.3, 0.7)]:
        assert least < np.mean(arls(rule, 60) >= 100) < most
        counts = process.rvs(150, np.random.default_rng(0))
        cusum = Cusum.from_counts(counts, process.sample_size, 100, rule, odds=odds, delta=delta)
        assert cusum.arl(process) == pytest.approx(arls(rule, 1)[0], rel=0.08)
        assert (cusum.arl_interval[0] >= 100) == (rule == "guaranteed")


def test_seasons_get_a_warning_that_a_shewhart_chart_does_not_need():
    rng, day = np.random.default_rng(6), np.arange(400)
    counts = rng.poisson(3, 400) * (rng.random(400) < 0.5 + 0.45 * np.sin(day / 15))
    counts[1::2] = 0  # so that neighbours show nothing
    assert "autocorrelated" in codes(Cusum.from_counts(counts)) - codes(Chart.from_counts(counts))
    assert "autocorrelated" not in codes(Cusum.from_counts(rng.permutation(counts)))


def test_runs_that_the_scores_hide_are_warned_of_all_the_same():
    counts = ZIP(0.5, 3).rvs(200, np.random.default_rng(0))
    counts[100:103] = 15  # one storm; with delta = 1, its days score like any other positive count
    cusum = Cusum.from_counts(counts, delta=1)
    messages = {warning.code: warning.message for warning in cusum.warnings}
    assert f"lag-1 autocorrelation is {cusum.fit.checks.acf1:.2f}" in messages["autocorrelated"]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Cusum.from_process(ZIB(0.5, 9, 0.9)), "tuned for 1.056"),
        (lambda: Cusum.from_process(ZIP(0.5, 2), odds=0.5), "rarer but larger"),
        (lambda: Cusum.from_process(ZIP(0, 2000)), "far above the target"),
        (lambda: Cusum.from_counts([0, 1, 0] * 60), "give --n 1"),
        (lambda: Cusum.from_counts(ZINB(0.5, 5, 1).rvs(200, rng=0)), "Add --overdispersed"),
    ],
)
def test_what_would_mislead_is_said(make, words):
    assert any(words in note for note in make().notes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Cusum.from_process(ZIP(0.5, 2), odds=1, delta=1), "no change"),
        (lambda: Cusum.from_process(ZIP(0.5, 2), odds=0), "odds must be"),
        (lambda: Cusum.from_counts([0, 2], rule="adjusted"), "'guaranteed', 'plug-in'"),
        (lambda: Cusum.from_process(ZIP(0, 19), delta=1), "could not tell"),
        (lambda: Cusum.from_process(ZIP(0.5, 2)).monitor([0], start=100), "start must be"),
        (lambda: Cusum.from_counts([0, 0]), "only zeros"),
        (lambda: Cusum.from_counts([1, 1], n=1), "equals n = 1"),
        (lambda: Cusum.from_process(ZIP(0.5, 2)).monitor([0], start=-1), "start must be"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_saved_cusum_comes_back_whole_and_an_edit_voids_its_promise(tmp_path):
    path, rng = tmp_path / "chart.json", np.random.default_rng(0)
    for cusum in (
        Cusum.from_process(ZINB(0.5, 2, 0.3), odds=0.5, delta=1),
        Cusum.from_counts(rng.binomial(1, 0.2, 80), n=1),
        Cusum.from_counts(rng.poisson(1, 80), exposure=rng.uniform(1, 2, 80)),
    ):
        cusum.save(path)
        assert Cusum.load(path) == cusum
    with pytest.raises(ValueError, match=r"open it with Cusum\.load"):
        Chart.load(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"h": 1}))
    edited = Cusum.load(path)
    assert (edited.h, edited.arl_interval) == (1, None)
    assert f"their ARL is {edited.arl():.1f}." in edited.promise


def test_the_stored_example_opens_whole(tmp_path):
    example = Path(__file__).parents[2] / "files" / "cusum-v2.json"
    cusum = Cusum.load(example)
    statistic = cusum.monitor([7, 9, 0], exposure=250).statistic
    assert statistic.tolist() == pytest.approx([0.5370647, 1.4387725, 1.0364719])
    cusum.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(example.read_text())
