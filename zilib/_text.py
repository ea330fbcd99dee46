"""Showing results as text."""

import html
import math
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Notice:
    """A warning: a fixed ``code`` for programs and a ``message`` for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"


class Printable:
    """Shows a result's text in a terminal and in a notebook alike."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f'<pre class="zi-result" style="white-space:pre-wrap">{html.escape(str(self))}</pre>'


def figure(value: float, decimals: int = 2) -> str:
    """A run length as text."""
    return f"{value:,.{decimals}f}" if value < 1e9 else f"{value:.3g}"


def rough(value: float) -> str:
    """A run length to the precision that a reader can use."""
    return "infinite" if math.isinf(value) else figure(value, 0 if value >= 100 else 1)


def finite(figures: Any) -> Any:
    """JSON has no infinity, so an infinite figure is None, also within a dict."""
    if isinstance(figures, dict):
        return {name: finite(value) for name, value in figures.items()}
    return None if figures == math.inf else figures


def size_text(size: float) -> str:
    return f"{size:,.0f}" if size >= 1000 or float(size).is_integer() else f"{size:.4g}"


def with_progress(
    items: Iterable[T], unit: str, total: int | None = None, shown: bool | None = None
) -> Iterable[T]:
    """With a bar on standard error; by default, only if that is a terminal."""
    from tqdm import tqdm  # it would slow the start of every command

    return tqdm(
        items, total=total, disable=None if shown is None else not shown, leave=False, unit=unit
    )


def wrapped(text: object) -> str:
    """Fold long sentences for a terminal. A line with a run of spaces is a table's, and is kept."""
    return "\n".join(
        line if "  " in line.strip() else textwrap.fill(line, 80, break_on_hyphens=False)
        for line in str(text).split("\n")
    )


def plain(text: object, most: int = 60) -> str:
    """A user's text on one short line, with nothing in it that a terminal would act on."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: most + 1])
    return shown if len(shown) <= most else shown[: most - 1] + "…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def quoted(text: object) -> str:
    return repr(plain(text))


def listed(items: Any, most: int = 12, name: Callable[[Any], str] = quoted) -> str:
    """The first few of a user's names or labels."""
    rest = f" and {len(items) - most:,} more" * (len(items) > most)
    return ", ".join(map(name, items[:most])) + rest
