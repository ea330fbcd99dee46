"""Why a period has several rows: shifts, lots, groups, a list of events, or a slip."""

import itertools
import re
from functools import cached_property

import pandas as pd

from zilib._records.account import Account
from zilib._records.columns import EVENTS_ADVICE, LOT_NAMES, TALLY_NAMES
from zilib._text import counted, listed, plain

SHIFT_NAMES = re.compile(r"shift|schicht|turno|session|\b(time|hour)\b|^am.?pm$", re.IGNORECASE)
TOP_GRADE = 5  # scales of harm or severity seldom go higher
CASES_ADVICE = "If each row is one case with its outcome, give --n 1, and perhaps --per month."


class Repeats:
    """`rows` has a time, a label and a count, in time order; `others` are their other cells."""

    def __init__(self, rows: pd.DataFrame, others: pd.DataFrame) -> None:
        self.rows, self.others = rows, others.loc[rows.index]
        self._sizes = rows.groupby("time").size()
        outcomes = set(rows["count"].dropna().unique()) == {0, 1}
        self._advice = CASES_ADVICE if outcomes else EVENTS_ADVICE

    @cached_property
    def _keys(self) -> list[str]:
        """The fewest columns that tell nearly all the rows of each period apart."""
        times, periods = pd.factorize(self.rows["time"])[0], self._sizes.size
        codes = {str(name): pd.factorize(c.to_numpy())[0] for name, c in self.others.items()}
        few = [name for name, code in codes.items() if 0 < code.max() < times.size // 2]
        few.sort(key=lambda name: codes[name].max())
        for names in itertools.chain(*(itertools.combinations(few[:6], k) for k in (1, 2, 3))):
            table = pd.DataFrame({name: codes[name] for name in names})
            # A column of measurements can tell rows apart by luck, but its values do not recur.
            recur = len(table.drop_duplicates()) * periods <= 10 * times.size
            table.insert(0, 0, times)
            if recur and table.duplicated().sum() <= (times.size - periods) // 50:
                return list(names)
        return []

    @property
    def _are_lots(self) -> bool:
        lots = (cells for name, cells in self.others.items() if LOT_NAMES.search(str(name)))
        return any(not pd.concat([self.rows["time"], c], axis=1).duplicated().any() for c in lots)

    def kind(self, in_order: bool, guessed: str | None, shifts_expected: bool) -> str | None:
        """Shifts or lots, if a period's rows are such. Nobody named the count column `guessed`."""
        sizes, keys = self._sizes, self._keys
        even = sizes.size > 2 and (sizes.iloc[1:-1] == sizes.max()).all()
        copies = self.rows.groupby("time")["count"].nunique().max() <= 1
        named = len(keys) == 1 and SHIFT_NAMES.search(keys[0])
        if named or (even and in_order and not (keys or copies)):
            return "shift"
        self.refuse_events(guessed)
        if self._are_lots and all(map(LOT_NAMES.search, keys)):
            return "lot"
        return "shift" if shifts_expected and not keys and sizes.size < 3 else None

    def report(self, kind: str | None, account: Account) -> None:
        if kind:
            account.note(f"A date has up to {self._sizes.max()} rows; each is charted as a {kind}.")
            return
        repeated = self.rows.loc[self.rows["time"].duplicated()].drop_duplicates("time")["label"]
        keys, common = self._keys, 5 * repeated.size > self._sizes.size
        advice = "If a row was entered twice, delete it. To add such rows up, give --per day."
        advice += f" {self._advice}" * common
        if keys and common:
            by = " ".join(f"--by {_argument(key)}" for key in keys)
            example = _argument(f"{keys[0]}={self.others[keys[0]].iloc[0]}")
            advice = (
                f"They differ in {listed(keys)}, so several series are mixed in one chart. Chart "
                f"each with {by}, choose one as in --where {example}, or add them up with --per."
            )
        account.warn(
            "repeated-periods",
            f"There is more than one row for {counted(repeated.size, 'period')}: "
            f"{listed(repeated.tolist(), 5, name=plain)}. {advice}",
        )

    def report_sum(self, guessed: str | None, account: Account) -> None:
        self.refuse_events(guessed)
        cells = pd.concat([self.rows[["time", "count"]], self.others], axis=1)
        if self._keys:
            account.note(f"Rows that differ in {listed(self._keys)} were added together.")
        elif copies := int((cells.duplicated() & (self.rows["count"] > 0)).sum()):
            account.note(f"The sums include {counted(copies, 'row')} identical to another.")

    def refuse_events(self, guessed: str | None) -> None:
        """Events fall unevenly: several on some dates, and none on others."""
        if guessed is None:
            return
        # Grades have zeros too, so counts must also outgrow a scale, be named so, or be of lots.
        counts, sizes = self.rows["count"], self._sizes
        tallies = counts.max() > TOP_GRADE or TALLY_NAMES.search(guessed) or self._are_lots
        uneven = sizes.value_counts(normalize=True).iloc[0] < 0.8 and (sizes > 1).sum() > 2
        if uneven and not (tallies and (counts == 0).mean() >= 0.1) and not self._keys:
            raise ValueError(
                f"this looks like a list of events or cases, with up to {sizes.max()} rows for one "
                f"date. {self._advice} If {plain(guessed)!r} holds counts, name it with --column."
            )


def _argument(text: str) -> str:
    return plain(text) if re.fullmatch(r"[\w=.-]+", text) else f'"{plain(text)}"'
