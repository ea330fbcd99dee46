"""What the reader is asked."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TypeAlias

from zilib import _validate
from zilib._defaults import ABSENT, PERIODS, WEEKS

SAMPLE_ROWS = 200
MAX_ROWS, MAX_BYTES = 5_000_000, 256_000_000
NO_LABEL = "none"
AS_THEY_STAND = f"To chart the rows as they stand, give --label {NO_LABEL}."

Column: TypeAlias = str | int
Columns: TypeAlias = Column | Iterable[Column]
File: TypeAlias = str | os.PathLike[str]
Where: TypeAlias = Mapping[str, object] | Iterable[str] | str


@dataclass(frozen=True)
class Saved:
    """What a saved chart knows of its file. `size` is that of all Phase I rows, if they agree."""

    column: str | None = None
    period: str | None = None
    weeks: str | None = None
    size_name: str | None = None
    size_column: str | None = None
    size: float | None = None


@dataclass(frozen=True)
class Request:
    """The arguments of `read_counts`. `saved` is by group, and under "" if there are no groups."""

    path: File
    column: Column | None = None
    n: int | str | None = None
    _: KW_ONLY
    label: Column | None = None
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    keep_last: bool = False
    exposure: float | str | None = None
    where: Where | None = None
    by: Columns | None = None
    per: str | None = None
    events: bool = False
    absent: str | None = None
    span: str | tuple[object, object] | None = None
    day_first: bool | None = None
    weeks: str | None = None
    saved: dict[str, Saved] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if self.n is not None and self.exposure is not None:
            raise ValueError("give n (for counts out of n items) or exposure (for rates), not both")
        for name, allowed in {"per": PERIODS, "absent": ABSENT, "weeks": WEEKS}.items():
            if getattr(self, name) is not None:
                _validate.one_of(name, getattr(self, name), allowed)
        if self.day_first is not None:
            _validate.flag("day_first", self.day_first)
        if not _validate.flag("events", self.events):
            return
        if self.per is None:
            raise ValueError(f"--events needs --per, to count them by {', '.join(PERIODS)}")
        if self.column is not None:
            raise ValueError(
                "--events counts rows, so it takes no --column. To add up a column, drop --events "
                "and give --absent zero."
            )
        if isinstance(self.n, str) or isinstance(self.exposure, str):
            raise ValueError(
                "a list of events has no row for an empty period, so a column cannot give every "
                "period's size. Give --n or --exposure as a number."
            )

    @property
    def conditions(self) -> list[tuple[str, str]]:
        """`where`, as pairs of a column and a value."""
        if isinstance(self.where, Mapping):
            return [
                (column, str(value))
                for column, values in self.where.items()
                for value in _validate.several("where", values)
            ]
        texts = _validate.several("where", self.where) if self.where else []
        if wrong := [text for text in texts if not isinstance(text, str) or "=" not in text]:
            raise ValueError(f"where must be written COLUMN=VALUE, got {wrong[0]!r}")
        return [tuple(text.split("=", 1)) for text in texts]

    @property
    def span_ends(self) -> tuple[str, str]:
        """The two ends of `span`, with "" for one that is left open."""
        span = self.span or ""
        ends = span.split("..") if isinstance(span, str) else [str(end or "") for end in span]
        ends = [end.strip().removesuffix(" 00:00:00") for end in ends]
        if self.span is not None and (len(ends) > 2 or not any(ends)):
            raise ValueError(f"span must be written FIRST..LAST, got {self.span!r}")
        return ends[0], ends[-1]

    @property
    def needs_dates(self) -> str | None:
        """An option that was given, and that cannot work without dates."""
        given = (name for name in ("events", "per", "absent", "span") if getattr(self, name))
        return next((f"--{name}" for name in given), None)

    def saved_for(self, group: str = "") -> Saved:
        """A file's columns are the same for all groups, so any chart may speak for the file."""
        return self.saved.get(group) or next(iter(self.saved.values()), Saved())
