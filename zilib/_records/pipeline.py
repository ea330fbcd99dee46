"""The reader's stages, in order: source, header, roles, table, non-data rows, dates, timeline."""

import itertools
import sys
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from zilib._counts import checked_rows, only_size, places
from zilib._records import order, request, table, text, workbook
from zilib._records.account import Account
from zilib._records.calendar import as_written, distinct
from zilib._records.cells import folded
from zilib._records.columns import COUNT_NAMES, EVENTS, TIME_NAMES, counts_up
from zilib._records.count_file import CountFile
from zilib._records.dates import DateReader, Dates
from zilib._records.header import Layout
from zilib._records.non_data import NonDataRows
from zilib._records.repeats import Repeats
from zilib._records.request import SAMPLE_ROWS, Request, Saved
from zilib._records.roles import Roles, saved_size
from zilib._records.timeline import Series, Timeline
from zilib._text import plain
from zilib._types import Ints


class Reading:
    """A file, read as far as its `groups` have in common. Without `by`, its one group is ""."""

    def __init__(self, name: str, options: Request) -> None:
        self.name, self.options, self._account = name, options, Account()
        saved = options.saved_for()
        lines, self._formulas, from_1904 = _opened(options, self._account)
        head = list(itertools.islice(itertools.dropwhile(table.is_blank, lines), SAMPLE_ROWS))
        known = [given for given in (options.column, saved.column) if isinstance(given, str)]
        self._layout = layout = Layout(head, [*known, *COUNT_NAMES], self._account)
        if not (layout.height or (options.events and all(options.span_ends))):
            advice = ". If there was no event, give --span FIRST..LAST." * options.events
            raise ValueError(table.NO_ROWS + advice)
        self._roles = roles = Roles(layout, options, self._formulas, self._account)
        body = itertools.chain(head[layout.start :], lines)
        gaps = len(layout.columns) == 1 and not options.events
        self._table = table.Table(body, layout, roles.used, gaps, self._account)

        cells, labelled = self._table.cells, roles.time.at if roles.time else [roles.label or 0]
        self.group_names = list(map(layout.name, roles.by))
        self._label_name = " and ".join(map(layout.name, labelled))
        self._labels = roles.time.labels(cells) if roles.time else cells.get(roles.label)
        self._counts = self._table.numbers(roles.count, "count")
        self._sizes = self._table.numbers(roles.size_at, roles.size_name)
        self._count_name = self._counts.name if self._counts else EVENTS
        spare = sorted(set(layout.columns) & set(cells) - set(roles.used) | set(roles.where))
        self._others = pd.DataFrame({layout.name(at): cells[at] for at in spare}, cells.index)
        weeks = options.weeks or saved.weeks or "iso"
        reader = DateReader(options.day_first, weeks, bool(options.weeks), from_1904)
        self._dates = dates = self._read_dates(reader)
        labels = np.full(len(cells), "" if self._labels is None else self._labels, object)
        dated = ~np.isnat(dates.times) if dates else None
        self._non_data = NonDataRows(self._table, labels, dated, self._counts, options.keep_last)
        self.groups = self._group_rows()
        if dates:
            self._seen = distinct(dates.local)
            reader = replace(reader, weeks=dates.written.weeks)
            self._ends = reader.span(options.span_ends, self._seen, dates.written)
            self._report_weeks(dates, weeks)

    @classmethod
    def of(cls, options: Request) -> Self:
        name = "standard input" if options.path == "-" else Path(options.path).name
        try:
            return cls(name, options)
        except ValueError as error:
            raise ValueError(f"{plain(name)}: {error}") from None

    def series(self, group: str = "") -> CountFile:
        try:
            return self._count_file(group, self._account.of_group(self.groups[group]))
        except ValueError as error:
            raise ValueError(f"{plain(self.name)}: {error}") from None

    def _read_dates(self, reader: DateReader) -> Dates | None:
        time, needed = self._roles.time, self.options.needs_dates
        if time is None:
            return None
        dates = reader.read(self._labels, time.part or self._label_name)
        if not time.dated or (dates.times.size and dates.follow_no_calendar):
            reason = f"the periods in {plain(self._label_name)!r} are not those of the calendar"
            if needed:
                raise ValueError(f"{needed} needs dates, but {reason}")
            self._account.note(f"Rows are charted as they stand, unchecked, since {reason}.")
            return None
        if needed and dates.rival is not None:
            raise ValueError(f"{needed} needs dates, but {order.EITHER_ORDER}")
        return dates

    def _group_rows(self) -> dict[str, Ints]:
        options, roles, account, found = self.options, self._roles, self._account, {}
        if account.open.size:
            self._table.keep_where(roles.where)
            self._non_data.leave_out(account)
            found = self._table.groups(roles.by, options.saved)
        if options.events and not (found and roles.where):  # a group with no event has only zeros
            names = filter(None, options.saved) if roles.by else [""]
            found |= {name: account.open[:0] for name in names if name not in found}
        if not found:
            raise ValueError(table.NO_ROWS + ", so --by finds no group" * options.events)
        return found

    def _report_weeks(self, dates: Dates, expected: str) -> None:
        """Say which weeks were used, if nobody chose them and the other kind might differ."""
        written, per = dates.written, self.options.per
        day, other = {"iso": ("Monday", "us"), "us": ("Sunday", "iso")}[written.weeks]
        used = f"{written.weeks.upper()} weeks, which start on {day}"
        numbered = written.unit == "week"
        matters = (per not in (None, "week") or written.has_week_53(self._ends)) and numbered
        if numbered and (odd := written.lacks(dates.times)).any():
            label = plain(self._non_data.labels[odd.argmax()])
            self._account.assume(f"{label} is not among the {used}, so it is a week of its own.")
        elif written.weeks != expected:
            self._account.note(f"The file's week 53 shows that it has {used}.")
        elif self.options.weeks or self.options.saved_for().weeks:
            return
        elif matters or (per == "week" and not numbered):
            self._account.assume(f"These are taken to be {used}. Otherwise give --weeks {other}.")

    def _count_file(self, group: str, account: Account) -> CountFile:
        at, saved, roles = account.open - 1, self.options.saved_for(group), self._roles
        self._table.refuse_overlong(account.open)
        self._non_data.refuse_doubts(at, others := self._others.iloc[at])
        name: str = roles.size_name
        size: Any = roles.size
        if size is None and saved.size_name:
            name, size = saved.size_name, saved_size(saved, account)
        # A size from Phase I or for events is that of a whole period, so must not be added up.
        per_row = not self.options.events and (roles.size is not None or not self.options.per)
        read = self._checked_rows(at, name, size if per_row else None, saved, account)
        single = bool(name == "n" and "size" in read and read["size"].max() == 1)
        found = self._in_time(read, others, single, saved.period, account)
        account.close("added" if self.options.per else "charted", read, found.rows)

        rows, label = found.rows, self._label_name
        rows.index = pd.RangeIndex(1, len(rows) + 1, name="row")
        if "size" in rows and (self._sizes or self.options.per):
            size = rows["size"].rename(self._sizes.name if self._sizes else None)
        checked = checked_rows(rows["count"].rename(self._count_name), **{name: size})
        shared_n = only_size(checked.sizes) if checked.size_name == "n" else None
        dates = pd.DatetimeIndex(as_written(rows["local"]), name=label) if "local" in rows else None
        return CountFile(
            name=self.name,
            counts=checked.counts,
            n=int(shared_n) if shared_n else None,
            labels=rows["label"].astype(str).rename(label) if "label" in rows else None,
            dates=dates,
            notes=tuple(account.notes),
            sizes=size if name == "n" and isinstance(size, pd.Series) else None,
            exposure=size if name == "exposure" else None,
            warnings=tuple(account.warnings),
            period=found.period,
            group=group or None,
            period_name=found.name,
            periods_per_year=found.per_year,
            weeks=self._dates.written.weeks if self._dates and found.period == "week" else None,
            assumptions=tuple(account.assumptions),
            account=account.fates,
        )

    def _checked_rows(
        self, at: Ints, size_name: str, size: Any, saved: Saved, account: Account
    ) -> pd.DataFrame:
        """Cells are judged under their row numbers in the file, before any row moves."""
        index, name = self._table.cells.index[at], f"column {plain(self._count_name)!r}"
        counts = self._counts.at(at) if self._counts else pd.Series(1.0, index)
        if self._roles.count in self._formulas and counts.isna().all():
            raise ValueError(
                f"{name} holds formulas with no stored values. Open the workbook in a spreadsheet "
                "program and save it, which computes them."
            )
        sizes: Any = self._sizes.at(at) if self._sizes else size
        only = self._sizes and size_name == "n" and only_size(sizes.to_numpy())
        if only and (not saved.size_name or saved.size == only):  # it need not be on every row
            if len(lacking := index[sizes.isna() & counts.notna()]):
                taken = f"it is taken to be {only:.0f}, as elsewhere"
                account.assume(f"There is no n at {places(lacking)} of the file; {taken}.")
            sizes = sizes.fillna(only)
        checked = checked_rows(counts, name=name, **{size_name: sizes})
        rows: dict[str, Any] = {"count": checked.counts.to_numpy()}
        if (gaps := np.isnan(rows["count"])).any():
            unsized = index[gaps & (counts > 0)]
            account.enter(index[gaps].difference(unsized), "gap")
            why = f"Left out the count at {places(unsized)}, since it has no size."
            account.enter(unsized, "gap", why)
        if self._labels is not None:
            rows["label"] = self._non_data.labels[at]
        if sizes is not None:
            rows["size"] = np.full(at.size, sizes, dtype=float)
        if self._dates:
            rows |= {"time": self._dates.times[at], "local": self._dates.local[at]}
        return pd.DataFrame(rows, index)

    def _in_time(
        self, rows: pd.DataFrame, others: Any, single: bool, period: str | None, account: Account
    ) -> Series:
        if self._dates is None:
            return Series(rows)
        options, dates = self.options, self._dates[rows.index - 1]
        guessed = self._count_name if self._roles.guessed and not single else None
        times, relied_on = dates.times[~np.isnat(dates.times)], options.needs_dates or options.label
        stay = not relied_on and order.is_doubtful(times, self._numbered)
        plainly_named = folded(self._label_name) in TIME_NAMES
        if stay and self._numbered and not plainly_named and not order.is_even(times):
            Repeats(rows.dropna(subset="time"), others).refuse_events(guessed)
            account.assume(
                f"Rows are charted as they stand, since they are numbered in order and the dates "
                f"in {plain(self._label_name)!r} are not. To sort by those, name them with --label."
            )
            return Series(rows.drop(columns="local"))
        if dates.rival is not None or times.size < len(rows):
            rows = order.without_sure_dates(rows, dates, options.needs_dates, account)
            return Series(rows.drop(columns="local"))
        steps = Timeline(options, dates.written, self._seen, self._ends, guessed, period, account)
        return steps.series(rows, others, stay, single)

    @cached_property
    def _numbered(self) -> bool:
        """Whether a column counts the rows off. Codes such as 1.2.10 only look like dates."""
        layout, time = self._layout, self._roles.time
        spare = set(layout.columns) - {*self._roles.used, *layout.named("")}
        if time and not any(word in folded(self._label_name) for word in TIME_NAMES):
            spare.add(time.at[0])
        return any(counts_up(layout.columns[at]) for at in spare)


def _opened(options: Request, account: Account) -> tuple[table.Lines, set[int], bool]:
    """Rows of text; the columns in which a workbook has formulas; and if its dates are 1904's."""
    path = options.path
    with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
        data = file.read(request.MAX_BYTES + 1)
    if len(data) > request.MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {request.MAX_BYTES // 10**6} MB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return workbook.sheet_rows(data, options.sheet, account)
    if options.sheet is not None:
        raise ValueError(f"sheet {options.sheet!r} was asked for, but this is not a workbook")
    decoded = text.decoded(data, options.encoding, account)
    return text.rows(decoded, options.delimiter), set(), False
