import numpy as np
import pandas as pd
from bs4 import BeautifulSoup

from zilib import ZIP, Report, book, read_counts


def test_a_signal_and_a_warning_about_the_record_are_shown_as_text(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    days = pd.date_range("2024-01-01", periods=200)
    record = pd.DataFrame({"day": days, "falls": ZIP(0.6, 3).rvs(200, np.random.default_rng(0))})
    record.loc[180, "falls"] = 40
    record.drop(index=[50, 51, 90]).to_csv("falls.csv", index=False)
    report, pages = Report.from_data(read_counts("falls.csv"), "150"), []
    monkeypatch.setattr(book._page, "_display", lambda _, content: pages.append(content))
    book.explain_signals(report)
    (shown,) = BeautifulSoup("".join(pages), "html.parser").select("pre")
    (fault,) = report.data.warnings
    assert "--absent" in fault.message
    assert fault.message in shown.text
    assert f"{days[180].date()}   40 falls" in shown.text
