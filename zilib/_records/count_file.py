"""What the reader returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from zilib._text import Notice, Printable, counted, plain
from zilib._types import Ints


@dataclass(frozen=True, repr=False, eq=False)
class CountFile(Printable):
    """Counts read from a file. Rows are numbered from 1, in time order if they have dates.

    Attributes
    ----------
    name
        The file's name.
    counts
        A Series by row number, with NaN for gaps.
    n
        The sample size, if all rows have the same.
    labels, dates
        Each row's label as written, and the labels as dates. Either may be None.
    notes
        What was skipped or assumed.
    sizes, exposure
        Each row's ``n``, if it came from a column; and the exposure, as a number or a Series.
    warnings
        A :class:`Notice` for each fault of the record, such as absent or repeated periods.
    period, group
        What a row covers, such as ``"week"`` or ``"shift"``, and the value of ``by``; or None.
    period_name, periods_per_year
        A row in a user's words, which may also be ``"hour"``, ``"lot"`` or ``"case"``, and how many
        rows make a year of this record; or None.
    weeks
        ``"iso"`` or ``"us"``, if the rows are weeks; otherwise None.
    assumptions
        Those of the ``notes`` that a user should check, since the file left the matter open.
    account
        The file's data rows, numbered from 1, by what became of them: ``"charted"``, ``"added"``
        into a period, a ``"gap"``, or left out by an ``"option"`` or as a ``"header"``, ``"total"``
        or ``"remark"``. Each group's account omits the rows of the others.
    """

    name: str
    counts: "pd.Series[float]"
    n: int | None
    labels: "pd.Series[str] | None"
    dates: pd.DatetimeIndex | None
    notes: tuple[str, ...]
    sizes: "pd.Series[float] | None" = None
    exposure: "float | pd.Series[float] | None" = None
    warnings: tuple[Notice, ...] = ()
    period: str | None = None
    group: str | None = None
    period_name: str | None = None
    periods_per_year: float | None = None
    weeks: str | None = None
    assumptions: tuple[str, ...] = ()
    account: dict[str, Ints] = field(default_factory=dict)

    def size_arguments(self, rows: slice = slice(None)) -> dict[str, Any]:
        """The arguments `n` and `exposure` for these rows' counts."""
        given = {"n": self.n if self.sizes is None else self.sizes, "exposure": self.exposure}
        return {k: v.iloc[rows] if isinstance(v, pd.Series) else v for k, v in given.items()}

    def description(self) -> list[str]:
        """A line on what was read, and then the notes."""
        name = plain(self.name) + (f", {plain(self.group)}" if self.group else "")
        head = f"{name}: {counted(len(self.counts), 'row')} of {plain(self.counts.name)!r}"
        return [head, *(f"  {note}" for note in self.notes)]

    def __str__(self) -> str:
        return "\n".join([*self.description(), *map(str, self.warnings)])
