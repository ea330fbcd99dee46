import datetime
import inspect
import math
from pathlib import Path

import openpyxl
import pytest

from zilib import read_counts
from zilib._records import request

COUNTS = [0, 3, 0, 12, 1, 0, 2]
DAYS = [f"2024-01-{day}" for day in range(11, 18)]


def table(head="day,défauts", line="{day},{count}", end="\n"):
    lines = [line.format(day=day, count=count) for day, count in zip(DAYS, COUNTS, strict=True)]
    return end.join([head, *lines] if head else lines) + end


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_counts(path, *arguments, **options)

    return read


def test_the_reference_page_has_every_option_and_a_misspelt_one_is_named(read):
    real = inspect.signature(read_counts)
    bare = [each.replace(annotation=each.empty) for each in real.parameters.values()]
    page = Path(__file__).parents[2] / "book" / "api.md"
    assert f"read_counts{real.replace(parameters=bare)}" in page.read_text("utf-8")
    with pytest.raises(TypeError, match="unexpected keyword argument 'colum'"):
        read(table(), colum=2)


SAVED = {
    "clean": table(),
    **{
        name: table().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": table(end="\r\n"),
    "cr": table(end="\r"),
    "doubled line ends": table(end="\r\r\n"),
    "tabs": table("day\tdéfauts", "{day}\t{count}"),
    "semicolons and decimal commas": table("day;défauts", "{day};{count},0"),
    "excel hint": "sep=;\n" + table("day;défauts", "{day};{count}"),
    "decimal points": table(line="{day},{count}.0"),
    "three decimals": table(line="{day},{count}.000"),
    "quoted": table('"day" , "défauts"', '"{day}" , "{count},00"'),
    "text-marked numbers": table(line="{day},'{count}"),
    "title": "Weekly report\n\n" + table(),
    "padded title": "Weekly report,\n,\n" + table(),
    "title with a year": "Defects, 2024\n" + table(),
    "metadata": "Year:,2024\n# exported\n" + table(),
    "units": table("day,défauts\n,[items]"),
    "no header": table(""),
    "empty rows": table(end="\n,\n\n"),
    "stray spaces": table(" Day , DÉFAUTS ", " {day} ,\u00a0{count} "),
    "trailing delimiters": table("day,défauts,", "{day},{count},"),
    "footnote": table() + "\nSource: the plant's own log\n",
    "one column": table("défauts", "{count}") + "\n\n",
    "one column, title": "Weekly report\n" + table("défauts", "{count}"),
    "one column, decimal commas": table("défauts", "{count},0"),
    "one column, decimal commas, no header": table("", "{count},0"),
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them(read, name):
    data = read(SAVED[name])
    assert data.counts.to_dict() == dict(enumerate(COUNTS, 1))
    if "one column" not in name:
        assert data.dates[0] == datetime.datetime(2024, 1, 11)
    if "no header" not in name:
        assert read(SAVED[name], "Défauts").counts.tolist() == COUNTS


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "data.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in [
        ["Report"],
        [],
        ["Day", "Count", "n"],
        [datetime.date(2024, 1, 1), 3, 20],
        [],
        ["2024-01-02", None, 20],
        ["2024-01-03", "4", 20],
    ]:
        sheet.append(row)
    book.save(path)
    data = read_counts(path, n="n")
    assert data.counts.tolist() == pytest.approx([3, math.nan, 4], nan_ok=True)
    assert (data.n, len(data.dates)) == (20, 3)

    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(ValueError, match="which sheet"):
        read_counts(path)
    assert len(read_counts(path, sheet="data").counts) == 3

    sheet["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(ValueError, match="XFD1048576"):
        read_counts(path, sheet="Data")


@pytest.mark.parametrize(
    "content",
    [
        "x\n1\n\n2\n",
        "1\n \n2\n",
        "x\n1\nNA\n2\n",
        "d,x\na,1\nb,\nc,2\n",
        "d,x\na,1\nb\nc,2\n",
        'x\n1\n""\n2\n',
    ],
)
def test_a_gap_keeps_its_row(read, content):
    assert read(content).counts.to_dict() == pytest.approx({1: 1, 2: math.nan, 3: 2}, nan_ok=True)


def test_dates_that_could_be_read_two_ways_stay_text(read):
    assert read("day,x\n01/02/2024,1\n01/03/2024,2\n").dates is None
    assert read("day,x\n01/02/2024,1\n13/02/2024,2\n").dates[0].month == 2


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("x\n1\n-2\n", {}, "-2 at row 2 is negative"),
        ("x\n1\n2,5\n", {}, "2.5 at row 2 is fractional"),
        ("x\n1\nmany\n", {}, "'many' at row 2 is text"),
        ("x\nmany\n1\n", {}, "'many' at row 1 is text"),
        ("Defects\n#DIV/0!\n1\n", {}, "at row 1 is text"),
        ("Week,Defects\nw1,many\nw2,1\nw3,0\n", {}, "'many' at row 1 is text"),
        ("x\n0\n1.000\n", {}, "at row 2 is ambiguous"),
        ("x\n1\n9\n", {"n": 7}, "9 at row 2 is above the sample size"),
        ("x,n\n1,7\n9,8\n", {"n": "n"}, "9 at row 2 is above the sample size n = 8"),
        ("day,count\na,1\n", {"column": "cuont"}, "unknown column 'cuont'.*Did you mean 'count'"),
        ("a,b\n1,4\n0,2\n", {}, "ambiguous which column"),
        ("count,Count\n1,4\n", {}, "columns 1 and 2 have that name"),
        (table() + "Subtotal,18\n2024-01-18,1\n", {}, "row 8 is a totals row"),
        (table() + "Total,18\n", {}, "row 8 is a totals row"),
        (table() + "\nGrand total:,18\n", {}, "row 8 is a totals row"),
        ("x\n2\n0\n3\n1\n0\n2\n8\n", {}, "row 7 looks like a totals row"),
        ("d,x\na,1\nb,2,5\nc,3\n", {}, "row 2 has 3 cells"),
        ('d,x\n"a,1\nb,2\n', {}, "line 2 cannot be read"),
        ("", {}, "empty"),
        ("d,count\n", {}, "no data rows"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\x01\x02" * 9, {}, "not a text file"),
        (b"PK\x03\x04 broken", {}, "workbook is damaged"),
        ("x\n1\n", {"encoding": "klingon"}, "unknown encoding"),
    ],
)
def test_faults_are_named(read, content, options, words):
    with pytest.raises(ValueError, match=words):
        read(content, **options)


def test_keeping_the_last_row_does_not_let_a_subtotal_through(read):
    assert read(table() + "Total,18\n", keep_last=True).counts.iloc[-1] == 18
    with pytest.raises(ValueError, match="row 8 is a totals row"):
        read(table() + "Subtotal,18\n2024-01-18,1\n", keep_last=True)


def test_a_last_row_that_only_looks_like_a_total_can_be_kept(read):
    assert read("x\n2\n0\n3\n1\n0\n2\n8\n", keep_last=True).counts.iloc[-1] == 8


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_BYTES"])
def test_input_past_a_limit_is_refused(read, monkeypatch, limit):
    monkeypatch.setattr(request, limit, 5)
    with pytest.raises(ValueError, match="the limit of"):
        read(table())
