"""Made-up files that each stand for a kind of fault, with the right result for each."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sample_files import COUNTS, DAYS, ROWS, codes, write

from zilib import Cusum, fit, read_counts
from zilib._records import text


@pytest.fixture(autouse=True)
def _files(cli):
    shutil.copytree(Path(__file__).parents[1] / "files" / "records", ".", dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("name", "rows", "signals"), [("renamed", 14, ["Batch 214"]), ("suffix", 5, [])]
)
def test_a_lot_with_another_kind_of_name_is_a_lot(cli, name, rows, signals):
    cli("chart lots.csv --rule plug-in --save c.json")
    result = cli.json(f"monitor c.json lots-{name}.csv", status=len(signals))
    assert (result["rows"], result["signal_labels"]) == (rows, signals)


def test_a_bad_byte_spoils_no_other_cell(cli):
    cli("chart sites.csv --by site --rule plug-in --save c.json")
    result = cli.json("monitor c.json sites-one-bad-byte.csv", status=1)
    assert result["groups"]["Malmö"]["signal_labels"] == ["2024-06-10"]
    for encoding in (None, "UTF8"):
        data = read_counts("sites-one-bad-byte.csv", by="site", encoding=encoding)["Lund"]
        assert "line 25" in data.assumptions[0]


def test_a_name_in_two_encodings_is_one_group():
    Path("in.csv").write_bytes("site,count\nMalmö,1\n".encode() + "Malmö,2\n".encode("cp1252"))
    assert read_counts("in.csv", by="site")["Malmö"].counts.tolist() == [1, 2]


def test_us_weeks_are_followed(cli):
    result = cli.json("chart us-weeks.csv --per week --phase1 104 --rule predictive")
    assert (result["rows"], result["signals"], codes(result)) == (217, [], [])
    data = read_counts("us-weeks.csv", per="week")
    assert (data.weeks, data.labels[157], set(data.dates.day_name())) == (
        "us",
        "2025-W53",
        {"Sunday"},
    )


def test_a_week_that_the_calendar_lacks_is_never_merged():
    sums = pd.read_csv("us-weeks.csv").groupby(["year", "week"])["cases"].sum()
    data = read_counts("us-weeks.csv", per="week", weeks="iso")
    assert (data.counts.tolist(), data.labels[157]) == (sums.tolist(), "2025-W53")
    assert "2025-W53 is not among the ISO weeks" in data.assumptions[0]


def test_a_saved_chart_remembers_its_weeks(cli):
    cli(f"chart {write('date,count', ROWS)} --per week --weeks us --rule plug-in --save c.json")
    write("date,count", [(day, 99 if day.day == 7 else 2) for day in DAYS[6:20]])
    assert cli.json("monitor c.json in.csv --per week", status=1)["signal_labels"] == ["2024-W02"]


def test_week_53_is_filled():
    data = read_counts("iso-week-53-absent.csv", absent="zero")
    assert (data.counts.tolist(), data.labels[4]) == ([1, 0, 2, 0, 1, 0, 3], "2020-W53")


def test_the_kind_of_week_is_named_where_it_was_assumed_and_matters():
    write("year,week,count", [(2026, 51, 0), (2026, 52, 1), (2027, 1, 2), (2027, 2, 0)])
    iso, us = read_counts("in.csv"), read_counts("in.csv", weeks="us")
    assert (codes(iso), codes(us), us.assumptions) == (["absent-periods"], [], ())
    assert "--weeks us" in iso.assumptions[0]
    assert read_counts(write("week,count", [("2024-W05", 1), ("2024-W06", 0)])).assumptions == ()
    write("date,count", ROWS)
    assert "Monday" in read_counts("in.csv", per="week").assumptions[0]
    assert read_counts("in.csv", per="week", weeks="us").counts[2] == sum(COUNTS[6:13])


def test_the_hour_that_the_clocks_skip_is_not_absent():
    table = pd.read_csv("clock-change.csv")
    days = table.groupby(table["time"].str[:10])["count"].sum()
    for absent in (None, "gap"):
        data = read_counts("clock-change.csv", per="day", absent=absent)
        assert (data.counts.tolist(), data.warnings) == (days.tolist(), ())


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M%z", "%Y-%m-%d %H:%M %Z"])
@pytest.mark.parametrize("zone", ["America/New_York", "Europe/London", "Australia/Sydney"])
def test_a_day_is_the_local_day(zone, form):
    hours = pd.date_range("2024-03-01", "2024-11-10 23:00", freq="h", tz=zone)
    write("time,count", [(hour, 1) for hour in hours.strftime(form)])
    data = read_counts("in.csv", per="day")
    assert data.counts.tolist() == pd.Series(1, hours).groupby(hours.date).sum().tolist()
    assert (set(data.counts), data.warnings) == ({23, 24, 25}, ())
    summer = read_counts("in.csv", span="2024-07-01..2024-07-02")
    assert list(summer.dates) == list(pd.date_range("2024-07-01", periods=48, freq="h"))
    assert summer.warnings == ()


@pytest.mark.parametrize("span", [None, "2024-01-01..2024-01-10"])
def test_24_o_clock_ends_the_day_that_it_is_written_with(span):
    table = pd.read_csv("hour-24.csv")
    data = read_counts("hour-24.csv", per="day", span=span)
    assert data.counts.tolist() == table.groupby(table["time"].str[:10])["count"].sum().tolist()
    assert data.warnings == ()


def test_hours_filled_down_make_whole_days():
    assert read_counts("hours-filled-down.xlsx", per="day").counts.tolist() == [24] * 120


def test_serial_numbers_from_1904():
    assert list(read_counts("serials-1904.xlsx").dates.date) == DAYS


@pytest.mark.parametrize("name", ["operations.csv", "operations-true-false.csv", "yes-no.csv"])
def test_one_row_for_each_case(cli, name):
    words = Path("operations-true-false.csv").read_text().replace("TRUE", "Yes")
    Path("yes-no.csv").write_text(words.replace("FALSE", "no"))
    for options in ({"column": "died"}, {}, {"absent": "zero"}):
        data = read_counts(name, n=1, per="month", **options)
        assert (data.counts.sum(), data.sizes.sum(), data.warnings) == (27, 900, ())
        assert "--absent" not in str(data)
    cases = read_counts(name, n=1)
    assert (len(cases.counts), cases.period_name, cases.warnings) == (900, "case", ())
    assert cases.periods_per_year == pytest.approx(300, rel=0.01)
    days = read_counts(name, n=1, per="day")
    assert (days.sizes.sum(), days.counts.isna().sum()) == (900, 482)
    error = cli.error(f"chart {name}")
    assert "--n 1" in error
    assert "--events" not in error


def test_lots_that_share_dates_give_an_absent_date_no_size():
    write(
        "date,lot,count", [(DAYS[i // 3 * 2 + i % 2 * (i < 9)], f"L{i}", i % 4) for i in range(40)]
    )
    assert "--absent zero" not in str(read_counts("in.csv", n=50, per="week"))
    with pytest.raises(ValueError, match="without its size"):
        read_counts("in.csv", n=50, per="week", absent="zero")


@pytest.mark.parametrize(
    "form",
    [
        lambda ones: [bool(one) for one in ones],
        lambda ones: np.array(ones, dtype=bool),
        lambda ones: pd.Series(ones, dtype="boolean"),
        lambda ones: pd.Series(["Yes" if one else "no" for one in ones]),
        lambda ones: pd.Series(["TRUE" if one else "FALSE" for one in ones], dtype="category"),
    ],
)
def test_outcomes_in_python(form):
    ones = [int(count > 3) for count in COUNTS]
    chart, same = (Cusum.from_counts(c, n=1, rule="plug-in") for c in (ones, form(ones)))
    assert same.h == chart.h
    pd.testing.assert_frame_equal(chart.monitor(form(ones)), chart.monitor(ones))


def test_yes_among_larger_counts_is_text():
    with pytest.raises(ValueError, match="True at index 1 is not a number"):
        fit([0, True, 5])
    with pytest.raises(ValueError, match="'yes' at row 2 is text"):
        read_counts(write("day,count", [(1, 0), (2, "yes"), (3, 5)]))


def test_an_empty_column_of_counts_is_not_passed_over(cli):
    assert "'cases' is empty" in cli.error("chart blank-counts.csv")
    write("date,falls,comments,signed", [(*row, None, None) for row in ROWS])
    assert read_counts("in.csv").counts.tolist() == COUNTS


def test_a_word_in_another_column_makes_no_total():
    assert len(read_counts("last-row-average.csv").counts) == 60


def test_lots_are_not_dates():
    data = read_counts("lots-like-years.csv")
    assert (data.counts.name, len(data.counts), data.labels.name) == ("defects", 60, "batch")
    for labels in (range(2001, 2061), [f"M{m}-{i}" for i in range(10, 30) for m in (3, 1, 2)]):
        data = read_counts(write("lot,defects", zip(labels, COUNTS, strict=True)))
        assert (data.counts.tolist(), data.dates) == (COUNTS, None)


def test_groups_whose_joined_names_clash_stay_apart(cli):
    groups = read_counts("joined-names.csv", by=["site", "line"])
    sizes = {name: len(data.counts) for name, data in groups.items()}
    assert sizes == {'"A / B" / "C"': 40, '"A" / "B / C"': 40}
    cli("chart joined-names.csv --by site --by line --rule plug-in --save c.json")
    write("site,line,count", [("A", "B / C", 0)])
    assert list(cli.json("monitor c.json in.csv")["groups"]) == ['"A" / "B / C"']


def test_the_column_of_dates_is_named_if_there_are_two(cli):
    out = " ".join(cli("chart two-dates.csv --events --per month --rule plug-in")[1].split())
    assert "those in 'admitted'. For 'infected', give --label" in out
    data = read_counts("two-dates.csv", events=True, per="month", label="infected")
    assert (data.dates.name, data.assumptions) == ("infected", ())


@pytest.mark.parametrize(
    ("filler", "times", "words"),
    [
        ("\n", text.MAX_LINES, "lines"),
        ("x", text.MAX_LINE_LENGTH + 1, "characters"),
        (",", text.MAX_COLUMNS, "cells"),
    ],
)
def test_limits_on_lines(filler, times, words):
    Path("in.csv").write_text(f"day,count\n1,0\n{filler * times}\n2,1\n3,0\n")
    with pytest.raises(ValueError, match=f"the limit of [0-9,]+ {words}"):
        read_counts("in.csv")
