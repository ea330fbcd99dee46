"""The periods in which a series ought to have a row."""

from calendar import day_name, month_name
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from zilib._records import request
from zilib._records.calendar import DAYS, Calendar, Times, distinct
from zilib._text import listed, plain
from zilib._types import Ints

WEEKEND = [5, 6]
CYCLES = {"day": ["weekday"], "week": ["week"], "month": ["month"]}
CHANCE = 1e-3  # a slot is closed if leaving it always empty is less likely than this


@dataclass(frozen=True, eq=False)
class Schedule:
    """Every `stride`-th period of a calendar, less the `closed` slots of each cycle.

    `seen` are the distinct times of the rows, in order.
    """

    seen: Times
    calendar: Calendar
    stride: int = 1
    closed: dict[str, Ints] = field(default_factory=dict)

    @classmethod
    def of(cls, seen: Times, calendar: Calendar) -> Self | None:
        """None if the times keep to no schedule."""
        steps, within_days = np.diff(calendar.numbers(seen)), calendar < DAYS
        stride = max(int(np.gcd.reduce(steps)), 1)
        # A few scattered rows can share a stride by chance.
        steady = seen.size > 12 or (seen.size > 5 and np.median(steps) == stride)
        found = cls(seen, calendar, stride if steady or within_days else 1)
        if steps.sum() // found.stride > 2 * request.MAX_ROWS:
            return None
        if calendar.unit == "day" and (monthly := found._on_days_of_month()):
            return monthly
        for cycle in ["time of day", "weekday"] if within_days else CYCLES.get(calendar.unit, []):
            found = found._with_pattern(cycle)
        return None if within_days and 4 * seen.size < found.expected().size else found

    @classmethod
    def of_events(cls, ends: Times, *lists: Times) -> Self:
        """Every day, less those of the week on which a list has no event but ought to have many."""
        closed = np.arange(0)
        for days in (distinct(DAYS.numbers(times)) for times in lists if times.size):
            weekdays = DAYS.slots(np.arange(days[0], days[-1] + 1), "weekday")
            never = ~np.isin(weekdays, DAYS.slots(days, "weekday"))
            if 7 * (1 - days.size / weekdays.size) ** never.sum() < CHANCE:
                closed = np.union1d(closed, weekdays[never])
        return cls(ends, DAYS, closed={"weekday": closed})

    def without(self, *cycles: str) -> Self:
        return replace(self, closed={c: s for c, s in self.closed.items() if c not in cycles})

    def expected(self, ends: Times | None = None, margin: int = 0) -> Ints:
        """The numbers of the periods from one end to the other, and `margin` strides beyond."""
        numbers = self.calendar.numbers(self.seen[[0, -1]] if ends is None else ends)
        low, high = numbers + np.array([-margin, margin]) * self.stride
        if (high - low) // self.stride > 2 * (request.MAX_ROWS + margin):
            raise ValueError(f"the dates span more than the limit of {request.MAX_ROWS:,} rows")
        first = low + (self.calendar.numbers(self.seen[0]) - low) % self.stride
        numbers = np.arange(first, high + 1, self.stride)
        for cycle, slots in self.closed.items():
            numbers = numbers[~np.isin(self.calendar.slots(numbers, cycle), slots)]
        return numbers

    def neighbours(self, ends: Times) -> Times:
        """The times of the last period before these ends, and of the first after them."""
        due = self.expected(ends, margin=60 + int(self.calendar.per_year / self.stride / 52))
        low, high = self.calendar.numbers(ends)
        return self.times(np.array([due[due < low][-1], due[due > high][0]]))

    def times(self, numbers: Ints) -> Times:
        return self.calendar.placed(numbers, self.seen)

    @property
    def noun(self) -> str | None:
        """What a row covers, if that has a name."""
        twice = len(self.closed.get("day of month", ())) == 29
        if twice or (self.calendar.unit, self.stride) == ("week", 2):
            return "fortnight"
        whole = self.stride == 1 and not self.closed.keys() & {"time of day", "day of month"}
        return self.calendar.unit if whole else None

    @property
    def per_year(self) -> float:
        every = self.calendar.per_year / self.stride
        sizes = {"weekday": 7, "day of month": 31, "week": 52, "month": 12}
        sizes["time of day"] = round(every / DAYS.per_year)
        shares = [1 - slots.size / sizes[cycle] for cycle, slots in self.closed.items()]
        return float(round(every * np.prod(shares))) if shares else every

    @property
    def pattern(self) -> str:
        """The closed days, weeks and months, in words."""
        words: dict[str, Any] = {"weekday": day_name, "month": month_name}
        said = [words[cycle][int(slot)] for cycle in words for slot in self.closed.get(cycle, ())]
        said += [f"week {slot}" for slot in self.closed.get("week", ())]
        return listed(said, name=plain)

    def _on_days_of_month(self) -> Self | None:
        """Such as the 1st and the 15th, if the rows keep to those and miss few."""
        days = np.unique(DAYS.slots(DAYS.numbers(self.seen), "day of month"))
        if not 1 < days.size <= 3 or self.seen.size < 2 * days.size - 1:
            return None
        found = replace(self, stride=1, closed={"day of month": np.setdiff1d(np.arange(31), days)})
        return found if 2 * self.seen.size > found.expected().size else None

    def _with_pattern(self, cycle: str) -> Self:
        numbers = self.expected()
        if (present := np.isin(numbers, self.calendar.numbers(self.seen))).all():
            return self
        places = self.calendar.slots(numbers, cycle)
        slots, at, chances = np.unique(places, return_inverse=True, return_counts=True)
        never = np.bincount(at, present) == 0
        missed = 1 - present.sum() / chances[~never].sum()
        closed = never & (chances >= 3 - (cycle == "time of day")) & (missed**chances < CHANCE)
        if cycle == "weekday" and np.isin(WEEKEND, slots[never]).all():
            weekend = np.isin(slots, WEEKEND)
            closed |= weekend & (missed <= 0.25 or missed ** chances[weekend].sum() < CHANCE)
        return replace(self, closed=self.closed | {cycle: slots[closed]}) if closed.any() else self
