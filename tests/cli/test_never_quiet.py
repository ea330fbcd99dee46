"""A baseline of zeros, re-basing, and promises that say when they do not hold."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference
from matplotlib.figure import Figure
from sample_files import write

from zilib import ZIB, ZIP, Chart, Cusum, Report, load_charts, read_counts

FILES = Path(__file__).parents[1] / "files"
REBASED = "improved.csv --phase1 2016-01..2018-12 --rebase 2020-01..2022-12"
GROWN = "chart sizes-grow.csv --column defects --n inspected --phase1 300 --cusum"


@pytest.fixture(autouse=True)
def files(cli):
    for name in ("quiet-ward", "improved", "sizes-grow", "three-events"):
        shutil.copy(FILES / f"{name}.csv", ".")


def warnings(result):
    return {warning["code"]: warning["message"] for warning in result["warnings"]}


def drawn(report, label):
    ax = report.plot(Figure().subplots())
    (line,) = (line for line in ax.lines if line.get_label().startswith(label))
    return line.get_ydata()


@pytest.mark.parametrize("design", ["", "--rule predictive", "--cusum", "--n 40", "--exposure 3"])
def test_a_ward_that_starts_with_zeros_is_watched(cli, design):
    line = f"chart quiet-ward.csv --by ward --phase1 24 {design}"
    ward = cli.json(f"{line} --save c.json --report r.html --table t.csv")["groups"]["B"]
    assert ward["signal_labels"] == ["2024-07", "2024-08", "2024-09"]
    assert ward["statistic"] is ward["h"] is None
    assert (ward["ucl"], ward["family"], list(warnings(ward))) == (0, None, ["zero-baseline"])
    text = " ".join(cli(f"{line} --details")[1].split())
    assert text.startswith("3 signals in ward B, and none in 1 other group. B 2024-07 10 cases")
    assert "nobody can promise that false alarms will be rare" in text
    later = cli.json("monitor c.json quiet-ward.csv", status=1)["groups"]["B"]
    assert (later["signals"], list(warnings(later))) == ([31, 32, 33], ["zero-baseline"])


def test_a_lone_baseline_of_zeros_saves_and_opens(cli):
    write("count", [[0]] * 24)
    assert cli("chart in.csv --save c.json --plot p.svg")[0] == 0
    assert cli("monitor c.json in.csv --report r.html")[0] == 0
    assert cli(f"monitor c.json {write('count', [[0], [1]], 'new.csv')}")[0] == 1
    assert Chart.load("c.json").monitor([0, 1, None]).signal.tolist() == [False, True, False]
    with pytest.raises(ValueError, match="only zeros"):
        Chart.load("c.json").arl()
    Path("c.json").write_text(json.dumps(json.loads(Path("c.json").read_bytes()) | {"ucl": 1}))
    assert list(warnings(cli.json("monitor c.json new.csv"))) == ["edited"]


def test_a_baseline_of_zeros_assumes_no_size_from_a_column(cli):
    write("count,tested", [(0, 40 + i) for i in range(24)])
    cli("chart in.csv --column count --n tested --save c.json")
    assert "tested" in cli.error(f"monitor c.json {write('count', [[70], [0]], 'new.csv')}")


def test_an_earlier_stage_s_lack_of_a_promise_is_told(cli):
    write("count", [[count] for count in [0] * 24 + [3, 0] + ZIP(0.5, 3).rvs(40, 0).tolist()])
    text = " ".join(cli("chart in.csv --phase1 24 --rebase 27-60 --rule plug-in")[1].split())
    assert "Up to row 26, the baseline had none, so nothing was promised." in text
    text = " ".join(cli(GROWN.replace("300", "200 --rebase 350-400"))[1].split())
    assert "Up to lot 349, a chart set for 45 to 55 inspected" in text
    assert "Give zilib chart a new baseline" not in text


def test_counts_of_0_or_1_are_told_what_to_do(cli):
    assert "--cusum" in cli.error(f"chart {write('died', [[0], [1], [0]] * 20)} --n 1")


def test_groups_that_were_not_judged_are_in_the_headline(cli):
    cli("chart quiet-ward.csv --by ward --phase1 24 --save c.json")
    write("month,ward,cases", [("2025-01", "A", 0), ("2025-01", "C", 50)])
    headline = cli("monitor c.json in.csv")[1].splitlines()[0]
    assert headline == "No signal in 1 group. 2 other groups could not be judged: ward C, B."


def test_saved_groups_load_in_python(cli):
    cli("chart quiet-ward.csv --by ward --phase1 24 --cusum --save c.json")
    charts, wards = load_charts("c.json"), read_counts("quiet-ward.csv", by="ward")
    assert charts == {g: Report.from_data(data, 24, cusum=True).chart for g, data in wards.items()}
    assert {g: chart.ucl for g, chart in load_charts(FILES / "groups-v1.json").items()} == {
        g: saved["ucl"]
        for g, saved in json.loads((FILES / "groups-v1.json").read_bytes())["groups"].items()
    }
    with pytest.raises(ValueError, match="open it with load_charts"):
        Chart.load(FILES / "groups-v1.json")
    assert load_charts(FILES / "cusum-v2.json") == {"": Cusum.load(FILES / "cusum-v2.json")}


def test_rows_ahead_of_phase_1_have_no_limit_and_no_signal(cli):
    result = cli.json(
        "chart improved.csv --phase1 2020-01..2022-12 --rule predictive --table t.csv"
    )
    table = pd.read_csv("t.csv")
    assert table.label[table.signal].tolist() == result["signal_labels"] == ["2024-06"]
    assert table[["lcl", "ucl", "expected"]][:48].isna().all(axis=None)
    report = Report.from_data(read_counts("improved.csv"), "2020-01..2022-12", rule="predictive")
    assert drawn(report, "Signal").tolist() == [9]
    assert np.isnan(drawn(report, "Limit")).tolist() == [True] * 48 + [False] * 60


def test_each_stage_has_its_own_limit(cli):
    result = cli.json(f"chart {REBASED} --rule predictive --save c.json --table t.csv")
    first, last = result.pop("stages")
    assert (first["ucl"], last["ucl"], result["signal_labels"]) == (14, 7, ["2024-06"])
    assert result == last
    assert Chart.load("c.json").ucl == 7
    table = pd.read_csv("t.csv")
    assert table.ucl.tolist() == [14] * 48 + [7] * 60
    assert table.phase.tolist() == ["I"] * 36 + ["II"] * 12 + ["I"] * 36 + ["II"] * 24
    means = [table["count"][:36].mean()] * 48 + [table["count"][48:84].mean()] * 60
    assert table.expected.tolist() == pytest.approx(means, rel=1e-4)
    data = read_counts("improved.csv")
    report = Report.from_data(data, 36, rebase="2020-01..2022-12", rule="predictive")
    assert drawn(report, "Limit").tolist() == table.ucl.tolist()
    assert drawn(report, "Usual average") == pytest.approx(means, rel=1e-4)


@pytest.mark.parametrize("design", ["--rule predictive", "--cusum", "--exposure size --cusum"])
def test_a_stage_finds_what_its_rows_would_alone(cli, design):
    counts = np.r_[np.zeros(30, int), ZIP(0.7, 2).rvs(90, 1), 19, ZIP(0.3, 5).rvs(129, 2), [30] * 3]
    rows = [(ward, count, 1 + i % 2) for i, count in enumerate(counts) for ward in "AB"]
    line = f"chart {write('ward,count,size', rows)} --by ward {design}"
    whole = cli.json(
        f"{line} --phase1 20 --rebase 151-220 --rebase 41-100 --exclude 45,160 --report r.html"
    )["groups"]["B"]
    signals = []
    for stage, (first, stop, options) in zip(
        whole["stages"],
        [(0, 40, "20"), (40, 150, "60 --exclude 5"), (150, 253, "70 --exclude 10")],
        strict=True,
    ):
        write("ward,count,size", rows[2 * first : 2 * stop])
        alone = cli.json(f"{line} --phase1 {options}")["groups"]["B"]
        assert stage["signals"] == [first + row for row in alone["signals"]] != []
        assert [stage.get(key) for key in ("ucl", "h")] == [alone.get(key) for key in ("ucl", "h")]
        signals += stage["signals"]
    assert whole["signals"] == signals
    assert len(whole["signal_labels"]) == len(whole.get("run_starts", signals)) == len(signals)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--phase1 60 --rebase 50-90", "must follow the Phase I before"),
        ("--rebase 1-30", "must follow the Phase I before"),
        ("--rebase 40-70 --rebase 60-90", "must follow the Phase I before"),
        ("--rebase 50", "at least 2 rows"),
        ("--rebase 2031-01..2031-12", "rebase names 2031"),
        ("--phase1 30 --rebase 50-90 --exclude 40", "outside Phase I"),
        ("--phi 0.5 --lam 3 --rebase 50-90", "need no Phase I"),
    ],
)
def test_a_rebase_that_cannot_be_is_refused(cli, options, words):
    assert words in cli.error(f"chart improved.csv {options}")


def test_the_table_has_the_rate_and_the_expected_count_for_each_size(cli):
    result = cli.json("chart sizes-grow.csv --column defects --n inspected --table t.csv")
    table = pd.read_csv("t.csv")
    assert table.rate.tolist() == pytest.approx(table["count"] / table.n)
    assert table.expected.tolist() == pytest.approx((1 - result["phi"]) * result["p"] * table.n)


def test_lots_that_grow_void_a_cusum_s_promise(cli):
    result = cli.json(f"{GROWN} --save c.json")
    lots = pd.read_csv("sizes-grow.csv")
    lots[:300].to_csv("old.csv", index=False)
    lots[300:].to_csv("new.csv", index=False)
    message = warnings(result)["sizes-differ"]
    assert f"is {result['arl_at_sizes']:,.0f}, not {result['arl']:,.0f}" in message
    assert warnings(cli.json("monitor c.json new.csv"))["sizes-differ"] == message
    assert "sizes-differ" not in warnings(json.loads(cli("monitor c.json old.csv --json")[1]))
    text = " ".join(cli(GROWN)[1].split())
    assert "Next: set a new baseline" in text
    assert "sizes-differ" in text
    assert "90% sure" not in text

    cusum, rng = Cusum.load("c.json"), np.random.default_rng(0)
    n = rng.choice(lots.inspected[300:], 1_000_000)
    counts = rng.binomial(n, cusum.process.p) * (rng.random(n.size) > cusum.process.phi)
    simulated = 1 / cusum.monitor(counts, n=n).signal.mean()
    assert result["arl_at_sizes"] == pytest.approx(simulated, rel=0.08)


@pytest.mark.parametrize("design", ["--rule guaranteed", "--cusum"])
def test_three_events_are_too_few_for_an_overdispersed_guarantee(cli, design):
    line = f"chart three-events.csv {design}"
    result = cli.json(f"{line} --overdispersed")
    assert "only 3 positive counts" in warnings(result)["few-events"]
    if result["kind"] == "shewhart":
        assert 9 < result["ucl"] < 150
    assert "few-events" in cli(f"{line} --overdispersed")[1]
    assert "few-events" not in warnings(cli.json(line))


@pytest.mark.parametrize(("positives", "raised"), [(9, True), (10, False)])
def test_ten_events_are_enough(positives, raised):
    counts = [0] * 90 + [2, 4, 3, 1, 6, 2, 5, 3, 1, 4][:positives]
    chart = Chart.from_counts(counts, rule="guaranteed", overdispersed=True)
    assert any(warning.code == "few-events" for warning in chart.warnings) == raised


def test_charts_race_at_the_same_arl(cli):
    write("count", [[count] for count in ZIP(0.8, 4).rvs(200, rng=2)])
    result = cli.json("chart in.csv --cusum")
    race, process = result["shewhart"], ZIP(result["phi"], result["lam"])
    matched = Cusum.from_process(process, race["arl"])
    assert matched.arl() == pytest.approx(race["arl"], rel=0.03)
    after = reference.hurdle_pmf(process, 1, 2, 1.2, top=40)
    scores = matched.score(range(41)).to_numpy()
    delay = reference.cusum_run_lengths(scores, after, matched.h, 20_000, 0).mean()
    assert race["matched_cusum_delay"] == pytest.approx(delay, rel=0.02)
    assert re.search(f"same ARL takes {race['matched_cusum_delay']:.1f}", result["notes"][0])


@pytest.mark.parametrize("rule", ["plug-in", "adjusted", "guaranteed", "predictive"])
def test_every_promise_names_independence(rule):
    process = ZIB(0.6, 20, 0.1)
    charts = [
        Chart.from_counts(process.rvs(60, 0), 20, rule=rule),
        Chart.from_process(process, rule=rule),
    ]
    if rule in ("plug-in", "guaranteed"):
        charts += [
            Cusum.from_counts(process.rvs(60, 0), 20, rule=rule),
            Cusum.from_process(process),
        ]
    assert all("independent" in chart.promise for chart in charts)


def test_a_far_off_limit_stays_off_the_plot_and_is_named():
    chart = Chart.from_process(ZIP(0.5, 200))
    ax = chart.plot([0, 2, 9], Figure().subplots())
    assert 9 < ax.get_ylim()[1] < 15
    assert f"Limit (off the scale): {chart.ucl}" in ax.get_legend_handles_labels()[1]
