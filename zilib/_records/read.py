"""The reader's public face."""

from inspect import Signature, signature
from typing import Any, overload

from zilib._records.count_file import CountFile
from zilib._records.pipeline import Reading
from zilib._records.request import Columns, File, Request
from zilib._text import plain

SIGNATURE = signature(Request).replace(return_annotation=Signature.empty)  # it lists the options


@overload
def read_counts(path: File, *given: Any, by: None = None, **options: Any) -> CountFile: ...
@overload
def read_counts(path: File, *given: Any, by: Columns, **options: Any) -> dict[str, CountFile]: ...
def read_counts(path: File, *given: Any, **options: Any) -> CountFile | dict[str, CountFile]:
    """Read counts from a CSV, TSV or xlsx file, in time order; ``"-"`` reads standard input.

    Parameters
    ----------
    column, label
        The columns of counts and of dates or labels, by name or by position from 1. None finds
        them, if that is clear. ``label="none"`` reads no dates, and leaves the rows as they stand.
    n, exposure
        Each count's sample size, or its exposure: a number, or the name of a column.
    sheet, encoding, delimiter, day_first
        For files that leave these open to doubt.
    keep_last
        Keep a last row that looks like a total.
    where
        The rows to keep, as ``{"ward": "North"}``, ``"ward=North"`` or a list of such texts.
    by
        A column, or several. The result is then a dict, with a :class:`CountFile` for each value.
    per
        Add up the counts and sizes of each ``"day"``, ``"week"``, ``"month"``, ``"quarter"`` or
        ``"year"``.
    events
        Each row is one event. Count them ``per`` period, with zeros for the empty ones.
    absent
        What a period with no row means: ``"zero"`` or ``"gap"``. None adds no row, and warns.
        ``"all-zero"`` also fills the periods that a pattern leaves out, such as weekends.
    span
        The dates that the record covers, as ``"2024-01-01..2024-06-30"`` or a pair.
    weeks
        ``"iso"``, or ``"us"`` for epidemiological weeks, which start on Sunday. None follows the
        file if it shows its kind, and is otherwise ISO.
    """
    reading = Reading.of(Request(**SIGNATURE.bind(path, *given, **options).arguments))
    if not reading.group_names:
        return reading.series()
    found = {}
    for group in reading.groups:
        try:
            found[group] = reading.series(group)
        except ValueError as error:
            raise ValueError(f"{error} (in the group {plain(group)!r})") from None
    return found


vars(read_counts)["__signature__"] = SIGNATURE
