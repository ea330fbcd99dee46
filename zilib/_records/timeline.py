"""From dated rows to a series: in time order, with one row for each period.

Rows are a DataFrame of `time`, `local` time, `label` and `count`, with `size` if they have sizes.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from zilib._counts import only_size
from zilib._defaults import PERIODS
from zilib._records import order, request
from zilib._records.account import Account
from zilib._records.calendar import DAYS, Calendar, Times, as_written, distinct, on_other_clock
from zilib._records.columns import EVENTS_ADVICE
from zilib._records.repeats import SHIFT_NAMES, Repeats
from zilib._records.schedule import Schedule
from zilib._text import counted, listed, plain
from zilib._types import Ints

FEW_PERIODS = 10  # a group with fewer dates takes its unit from the whole file
TOO_FINE = "the chart is for one count a {0}, but this file has several. Give --per {0}."


class Series(NamedTuple):
    """`period` is as a saved chart records it, and `name` is a row in a user's words."""

    rows: pd.DataFrame
    period: str | None = None
    name: str | None = None
    per_year: float | None = None


@dataclass(frozen=True, eq=False)
class Timeline:
    """One group's steps. The whole file has the distinct local times `seen`, and covers `ends`.

    Nobody named the count column `guessed`. `period` is that of a chart that will judge the series.
    """

    options: request.Request
    written: Calendar
    seen: Times
    ends: Times
    guessed: str | None
    period: str | None
    account: Account

    def series(self, given: pd.DataFrame, others: pd.DataFrame, stay: bool, single: bool) -> Series:
        """Rows that must `stay` are still checked in time order. `single` ones have n = 1."""
        per, account = self.options.per, self.account
        if per and self.written.by(per) < self.written:
            raise ValueError(f"the rows are {self.written.unit}s, which cannot be split by {per}")
        if per and self.period not in (None, per):
            raise ValueError(f"the chart is for one count a {self.period}, but --per is {per}")
        given, days = self._within_span(given), Schedule(self.ends, max(self.written, DAYS))
        if self.options.events:
            return self._counted(given, self._added(given, days, listing=True))
        rows, seen = order.in_time_order(given), distinct(given["time"].to_numpy())
        schedule = Schedule.of(seen, self._calendar(seen))
        kind = "case" if single and self._are_cases(rows, schedule) else None
        if not kind and schedule is None:  # times of no fixed hour can still be events
            Repeats(rows.assign(time=DAYS.floor(rows["local"])), others).refuse_events(self.guessed)
        repeats = None if kind or seen.size == len(rows) else Repeats(rows, others)
        if repeats and per:
            repeats.report_sum(self.guessed, account)
        elif repeats:
            kind = repeats.kind(order.is_sorted(given), self.guessed, self.period == "shift")
            if kind and self.period in PERIODS:
                raise ValueError(TOO_FINE.format(self.period))
        stay = stay and kind != "shift"
        if not per:
            order.report(given, stay, account)
            if repeats:
                repeats.report(kind, account)
        if kind == "case":
            account.note("Each row is one case, so a period with no row has n = 0.")
            found = Series(rows, None, kind, days.per_year * len(rows) / days.expected().size)
            found = self._added(rows, days, listing=True) if per else found
        else:
            found = self._scheduled(rows, schedule, kind)
        if self.period == "shift" and any(map(SHIFT_NAMES.search, others.columns)):
            found = found._replace(period="shift")  # one shift of each day
        return found._replace(rows=found.rows.sort_index()) if stay else found

    def _within_span(self, rows: pd.DataFrame) -> pd.DataFrame:
        if self.options.span is None:
            return rows
        (first, last), at = self.written.numbers(self.ends), self.written.numbers(rows["local"])
        outside = rows.index[(at < first) | (at > last)]
        if last < first or (outside.size == len(rows) and not self.options.events):
            raise ValueError("no row lies within --span")
        why = f"Left out {counted(outside.size, 'row')} dated outside --span."
        self.account.enter(outside, "option", why)
        return rows.drop(outside)

    def _calendar(self, seen: Times) -> Calendar:
        """That of the rows, unless a few rows only seem to differ from what is asked for."""
        per, many = self.options.per, seen.size >= FEW_PERIODS
        own = self.written.of_rows(seen if many else self.seen)
        if per and many and own.by(per) < own:
            raise ValueError(f"the rows are a {own.unit} apart, so they cannot be split by {per}")
        if per or self.period not in PERIODS:
            return min(own, own.by(per or own.unit))
        wanted = own.by(unit := str(self.period))
        if own < wanted and not np.diff(wanted.numbers(seen)).all():
            raise ValueError(TOO_FINE.format(unit))
        if wanted < self.written:
            raise ValueError(f"the chart is for one count a {unit}, but the rows are {own.unit}s")
        return wanted

    def _are_cases(self, rows: pd.DataFrame, schedule: Schedule | None) -> bool:
        """Cases come when they come, whereas a series of periods has as many rows for each."""
        if schedule is None or (self.period and not self.options.per):
            return schedule is None
        sizes, due = rows["time"].value_counts(), schedule.expected().size
        if sizes.max() == 1 and (self.options.absent or rows["count"].min() > 0):
            return False  # its zeros may have been left out
        return bool(sizes.value_counts().max() < 0.9 * due or (due < 3 and sizes.max() > 1))

    def _scheduled(self, rows: pd.DataFrame, schedule: Schedule | None, kind: str | None) -> Series:
        if schedule is None and self.options.per:  # irregular times can still leave out whole days
            days = DAYS.floor(rows["local"])
            rows = rows.assign(time=days, local=days).sort_values("time", kind="stable")
            schedule = Schedule.of(distinct(days), self.written.by("day"))
        if schedule is None:
            if self.options.absent:
                raise ValueError("the times are irregular, so --absent needs --per")
            unchecked = "The times are irregular, so absent periods cannot be noticed."
            self.account.note(f"{unchecked} {EVENTS_ADVICE}")
            return Series(rows)
        schedule = self._trusted(schedule, rows["count"])
        rows, noun = self._completed(rows, schedule, kind == "shift"), schedule.noun
        if self.options.per:
            return self._added(rows, schedule, listing=False)
        if kind:
            period = "shift" if schedule.calendar.unit == "day" else None
            per_year = schedule.per_year * len(rows) / schedule.expected().size
            return Series(rows, period, kind, per_year)
        period = "shift" if schedule.calendar < DAYS else noun
        if schedule.seen.size <= 5 and (period != self.period or period not in PERIODS):
            return Series(rows)
        return Series(rows, period, noun or period, schedule.per_year)

    def _trusted(self, schedule: Schedule, counts: "pd.Series[float]") -> Schedule:
        """Without the patterns that may be no more than zeros left out."""
        absent, no_zero = self.options.absent, counts.min() > 0
        if no_zero or absent == "all-zero":
            schedule = schedule.without("month", "week", "weekday" * (absent == "all-zero"))
        never = f"There is never a row for {schedule.pattern}"
        advice = "If nothing happened then, zeros are missing: give --absent all-zero."
        if schedule.pattern and no_zero and absent is None and counts.size >= FEW_PERIODS:
            closed = "If those days are not recorded, give --absent zero or gap."
            self.account.warn("absent-periods", f"{never}, and no zero at all. {advice} {closed}")
        elif schedule.pattern:
            self.account.note(f"{never}, so none is expected. {advice}")
        if self.written.unit == "week" and self.written.lacks(self.seen).any():
            # Weeks of an unknown kind need not have a 53rd.
            weeks = np.append(schedule.closed.get("week", ()), 53)
            return replace(schedule, closed={"week": weeks})
        return schedule

    def _completed(self, rows: pd.DataFrame, schedule: Schedule, shifts: bool) -> pd.DataFrame:
        """Fill the periods that have no row, as asked; otherwise warn of them."""
        meaning = self.options.absent and self.options.absent.removeprefix("all-")
        # A group's zeros at either end are left out too, and only the other groups can show that.
        shared = [meaning == "zero" or bool(end) for end in self.options.span_ends]
        ends = on_other_clock(self.ends, rows["local"], rows["time"])
        expected = schedule.expected(np.where(shared, ends, schedule.seen[[0, -1]]))
        if schedule.calendar < DAYS and shared[0]:
            expected = expected[schedule.times(expected) >= ends[0]]
        lacking = _rows_lacking(expected, schedule.calendar.numbers(rows["time"]), shifts)
        if not (at := np.flatnonzero(lacking)).size:
            return rows

        def placed(at: Ints) -> pd.DataFrame:
            times = schedule.times(expected[at])
            local = on_other_clock(times, rows["time"], rows["local"])
            unit = min(schedule.calendar, DAYS) if self.written < DAYS else self.written
            labels = unit.names(as_written(local))
            return pd.DataFrame({"time": times, "local": local, "label": labels})

        runs = np.split(at, np.flatnonzero(np.diff(at) > 1)[:6] + 1)[:6]
        which = ", ".join(" to ".join(placed(np.unique(r[[0, -1]]))["label"]) for r in runs)
        which += f" and {rest:,} more" if (rest := at.size - sum(map(len, runs))) else ""
        what = counted(int(lacking.sum()), "shift" if shifts else schedule.noun or "period")
        size = only_size(rows["size"].to_numpy()) if "size" in rows else 1
        if "size" in rows and not shifts and schedule.seen.size < len(rows):
            size = None  # nothing tells how many rows an absent period would have had
        if meaning is None:
            fill = "give --absent zero, with --span FIRST..LAST if some are at the start or the end"
            self.account.warn(
                "absent-periods",
                f"There is no row for {what}: {which}."
                + " The file has no zero at all." * bool(rows["count"].min() > 0)
                + " If nothing happened then, zeros are missing and the results here are wrong: "
                + (fill if size else "add them, with their sizes")
                + ". If nothing was recorded, give --absent gap.",
            )
            return rows
        if meaning == "zero" and size is None:
            raise ValueError(
                f"there is no row for {what} ({which}), and a zero cannot be judged without its "
                "size. Add the rows with their sizes, or give --absent gap."
            )
        _refuse_wild_date(schedule.seen, len(rows) + lacking.sum())
        self.account.note(f"Took {what} with no row as {meaning}s: {which}.")
        added = placed(np.repeat(at, lacking[at]))
        added = added.assign(count=0.0 if meaning == "zero" else np.nan, size=size or np.nan)
        added = added[rows.columns].set_axis(-1 - added.index)  # these are no rows of the file
        return pd.concat([rows, added]).sort_values("time", kind="stable")

    def _added(self, rows: pd.DataFrame, schedule: Schedule, listing: bool) -> Series:
        """Sum by period. A `listing` of events or cases is complete: it covers every period."""
        per, account = self.written.by(unit := str(self.options.per)), self.account
        starts, known = per.holding(rows["local"].to_numpy(), self.written), rows["count"].notna()
        # A gap takes its size with it, so the rest still make a fair sum. Without sizes they don't.
        used = known if "size" in rows else known.groupby(starts).transform("all")
        lost = rows.index[known & ~used & (rows.index > 0)]
        why = f"A {unit} with a missing count is a gap, so {counted(lost.size, 'row')} went unused."
        account.enter(lost, "gap", why)
        sums = rows.filter(["count", "size"]).where(used, axis=0).groupby(starts).sum(min_count=1)
        around = schedule.neighbours(self.ends if listing else rows["time"].to_numpy()[[0, -1]])
        if listing:
            first, last = per.numbers(per.holding(self.written.floor(self.ends), self.written))
            inside = self.seen[(self.seen >= self.ends[0]) & (self.seen <= self.ends[1])]
            _refuse_wild_date(inside, last - first + 1)
            sums = sums.reindex(np.union1d(starts, per.starts(np.arange(first, last + 1))))
        else:
            around = on_other_clock(around, rows["time"], rows["local"])
        times = sums.index.to_numpy()
        sums = sums.assign(time=times, local=times, label=per.names(times))
        if per.lacks(times).any():
            sums.loc[per.lacks(times), "label"] = rows["label"].groupby(starts).first()
        if not self.options.events:
            account.note(f"Added up {counted(int(np.sum(rows.index > 0)), 'row')} by {unit}.")
        if schedule.calendar.unit == "week" != unit:
            account.note(f"Weeks are not split, so some {unit}s have one more than others.")
        cut = per.holding(around, self.written) == times[[0, -1]]
        if cut.any() and not (listing and "size" in sums):  # cases start when they start
            which = " and the ".join(np.array(["first", "last"])[cut])
            labels = listed(per.names(distinct(times[[0, -1]][cut])), name=plain)
            advice = f"Such a count may be too low. Give --span with whole {unit}s."
            advice = "Its size allows for that." if "size" in sums else advice
            message = f"The dates cover the {which} {unit} only partly ({labels}). {advice}"
            account.warn("partial-period", message)
        return Series(sums, unit, unit, (schedule if schedule.calendar == per else per).per_year)

    def _counted(self, events: pd.DataFrame, found: Series) -> Series:
        """A period with no event is a zero, unless no record is kept then."""
        absent, account = self.options.absent, self.account
        sums = found.rows if absent == "gap" else found.rows.fillna({"count": 0.0})
        if found.period == "day" and absent in (None, "zero"):
            kept = Schedule.of_events(self.ends, events["local"].to_numpy(), self.seen)
            is_open, days = np.isin(DAYS.numbers(sums["time"]), kept.expected()), kept.pattern
            if absent and is_open.any() and not is_open.all():
                account.note(f"Left out these days, since none ever has an event: {days}.")
                sums, found = sums.loc[is_open], found._replace(per_year=kept.per_year)
            elif not is_open.all():
                account.warn(
                    "closed-days",
                    f"These days never have an event, though many would be expected: {days}. They "
                    "count as zeros. If no record is kept then, give --absent zero, which fills "
                    "only the other days. If the zeros are true, give --absent all-zero.",
                )
        first, last = sums["label"].iloc[[0, -1]]
        source = " The file's events set those dates; if the record covers more, give --span."
        account.note(
            f"Counted {counted(len(events), 'event')} by {found.period}, from {first} to {last}."
            + source * (not all(self.options.span_ends))
        )
        return found._replace(rows=sums)


def _rows_lacking(expected: Ints, present: Ints, shifts: bool) -> Ints:
    """For each expected period. A day should have the most shifts that its weekday ever has."""
    if not shifts:
        return np.isin(expected, present, invert=True).astype(np.int64)
    found = pd.Series(present).value_counts().reindex(expected, fill_value=0)
    most = found.groupby(DAYS.slots(expected, "weekday")).transform("max")
    lacking = np.array(most.clip(lower=1) - found)
    lacking[[0, -1]] *= found.to_numpy()[[0, -1]] == 0  # a record may start or end in mid-day
    return lacking


def _refuse_wild_date(seen: Times, rows: int) -> None:
    """One mistyped year must not add centuries of zeros."""
    gaps = np.diff(DAYS.numbers(seen))
    if seen.size > 2 and gaps.max() > max(3650, 3 * (gaps.sum() - gaps.max())):
        jump = " to ".join(DAYS.names(seen[gaps.argmax() :][:2]))
        raise ValueError(f"the dates jump from {jump}. Correct the wrong one, or give --span.")
    if rows > request.MAX_ROWS:
        raise ValueError(f"one row for each period is over the limit of {request.MAX_ROWS:,} rows")
