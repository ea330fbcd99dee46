import numpy as np
import pandas as pd
from bs4 import BeautifulSoup

from zilib import ZIP, Report, book, read_counts


def test_a_warning_about_the_record_is_shown_as_text(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    days = pd.date_range("2024-01-01", periods=200)
    record = pd.DataFrame({"day": days, "falls": ZIP(0.6, 3).rvs(200, np.random.default_rng(0))})
    record.loc[160:170, "falls"] = 40
    record.drop(index=[50, 51, 90]).to_csv("falls.csv", index=False)
    report, pages = Report.from_data(read_counts("falls.csv"), "150"), []
    monkeypatch.setattr(book._page, "_display", lambda _, content: pages.append(content))
    book.explain_signals(report)
    shown = BeautifulSoup("".join(pages), "html.parser").select("p.mathjax_ignore")
    fresh = [w.message for w in report.warnings if w not in report.chart.fit.warnings]
    assert any("--absent" in message for message in fresh)
    assert [each.text for each in shown] == [f"Warning. {message}" for message in fresh]
    assert len(BeautifulSoup("".join(pages), "html.parser").select("tbody tr")) == 11
