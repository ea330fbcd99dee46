"""The plain summary: short, free of jargon, and right in every figure."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference
from bs4 import BeautifulSoup
from sample_files import write

from zilib import ZIP, Cusum, Report, read_counts
from zilib._monitoring.fitting.inference import Inference
from zilib._monitoring.shewhart import comparison

COUNTS = np.r_[ZIP(0.7, 3).rvs(200, rng=3), 0, 15, 0, 1]
DAYS = pd.date_range("2024-01-01", periods=COUNTS.size).date
JARGON = r"[α-ω]|\b(ZIP|ZINB|ZIB|ARL|UCL|LCL|phi|lam|Poisson|Phase I|overdispersion)\b|\bp = "
RULES = [f"--rule {rule}" for rule in ("plug-in", "adjusted", "guaranteed", "predictive")]


@pytest.fixture(autouse=True)
def falls(cli):
    write("date,falls", zip(DAYS, COUNTS, strict=True))


def figure(pattern, text):
    return float(re.search(pattern, " ".join(text.split()))[1].replace(",", ""))


@pytest.mark.parametrize("design", [*RULES, "--cusum", "--cusum --rule plug-in --odds 0.5"])
def test_it_is_short_and_in_the_user_s_words(cli, design):
    designed = cli(f"chart in.csv --phase1 200 {design} --save c.json --report r.html")[1]
    for text in (designed, cli("monitor c.json in.csv")[1]):
        assert len([line for line in text.splitlines() if line]) <= 15
        assert not re.search(JARGON, text)
        for words in ("falls", "days are independent", "often give more", "Next:"):
            assert words in " ".join(text.split())
    assert cli(f"chart in.csv --phase1 200 {design} --details")[1].startswith(designed)
    page = BeautifulSoup(Path("r.html").read_text("utf-8"), "html.parser").body
    assert re.search(JARGON, page.text)
    for fold in page.select("details"):
        fold.decompose()
    assert page.img
    assert not re.search(JARGON, page.text)


def test_one_event_does_not_get_the_column_s_plural(cli):
    write("date,falls", zip(DAYS, [0] * 202 + [1, 2], strict=True))
    lines = cli("chart in.csv --phase1 200")[1].splitlines()
    assert lines[1:3] == [f"  {DAYS[202]}   a count of 1", f"  {DAYS[203]}   2 falls"]


def test_its_figures_are_right():
    report = Report.from_data(read_counts("in.csv"), 200, rule="plug-in", overdispersed=False)
    text, (ucl, process) = str(report), (report.chart.ucl, report.chart.process)
    assert text.startswith(
        f"1 signal in the 4 days from {DAYS[200]} to {DAYS[-1]}.\n  {DAYS[201]}   15 falls"
    )
    assert figure(r"with (\d+) or more falls", text) == ucl + 1
    assert figure(r"(\d+) with falls", text) == np.sum(COUNTS[:200] > 0)
    arl = 1 / reference.alarm(process, 0, ucl)
    assert figure(r"false alarm in ([\d,]+) days", text) == pytest.approx(arl, rel=0.05)
    after = reference.hurdle_pmf(process, 1, odds=2, top=40)
    assert figure(r"became (\S+) times", text) == round((1 - after[0]) / process.sf(0), 1)
    assert figure(r"take about (\d+) days", text) == pytest.approx(
        1 / after[ucl + 1 :].sum(), rel=0.05
    )
    cusum = Cusum.from_process(process, arl, odds=2, delta=1)
    lengths = reference.cusum_run_lengths(
        cusum.score(range(41)).to_numpy(), after, cusum.h, 9000, 0
    )
    assert figure(r"--cusum.*?about (\d+) days", text) == pytest.approx(lengths.mean(), rel=0.05)


def test_counts_that_are_seldom_zero_are_described_by_their_average():
    write("lot,defects", enumerate(counts := ZIP(0, 9).rvs(150, rng=0), 1))
    text = str(Report.from_data(read_counts("in.csv"), 150, rule="predictive"))
    assert figure(r"average went from (\S+)", text) == pytest.approx(counts.mean(), abs=0.01)
    assert figure(r"to (\S+) a lot", text) == pytest.approx(1.5 * counts.mean(), abs=0.06)


def test_a_warning_that_asks_for_nothing_is_left_to_json(cli):
    write("count", [[count] for count in ZIP(0, 2).rvs(200, rng=0)])
    assert "no-inflation" in str(cli.json("chart in.csv")["warnings"])
    assert "no-inflation" not in cli("chart in.csv")[1]


@pytest.mark.parametrize("options", ["", "--by ward"])
def test_it_computes_only_what_it_prints(cli, monkeypatch, options):
    write("ward,falls", [("A", count) for count in COUNTS])
    monkeypatch.delattr(Inference, "intervals")
    monkeypatch.delattr(comparison, "rivals")
    assert cli(f"chart in.csv --phase1 200 --rule predictive {options}")[0] == 0
    assert cli(f"chart in.csv --phase1 200 --rule predictive {options} --details")[0] == 2
