"""The self-contained HTML report."""

import base64
import html
import re
from collections.abc import Callable, Sequence
from typing import Any

import jinja2
import pandas as pd

from zilib._reports import details
from zilib._reports.fit_result import fit_lines
from zilib._reports.plots import rendered
from zilib._reports.stage import Stage
from zilib._reports.summary import Summary
from zilib._text import size_text

MAX_TABLE_ROWS = 5_000
PHASES = {"I": "baseline", "II": "watched", "excluded": "left out", "before": "not judged"}
HEADINGS = {"count": "Count", "n": "Out of", "exposure": "Exposure", "expected": "Expected"}
HEADINGS |= {"lcl": "Lower limit", "ucl": "Limit", "statistic": "Score"}


def data_url(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def image(draw: Callable[[Any], object], size: tuple[float, float] = (6.6, 3.6)) -> str:
    return data_url(rendered([draw], "svg", size))


def page(template: str, package: str = "zilib._reports", **content: Any) -> str:
    environment = jinja2.Environment(loader=jinja2.PackageLoader(package, "."), autoescape=True)
    return environment.get_template(template).render(content, with_options=_with_options)


def _with_options(text: str) -> str:
    """As HTML, in which a line cannot break after an option's dashes."""
    return re.sub(r"--[a-z][\w-]*", r"<code>\g<0></code>", html.escape(text))


def report_page(stages: Sequence[Stage], points: pd.DataFrame, picture: str, narrow: str) -> str:
    rows = points.head(MAX_TABLE_ROWS)
    if "lcl" in rows and not rows["lcl"].any():
        rows = rows.drop(columns="lcl")
    figures = rows.filter(list(HEADINGS)).astype(float).map(size_text, na_action="ignore")
    table = figures.astype(object).fillna({"count": "gap"}).fillna("").rename(columns=HEADINGS)
    return page(
        "report.html",
        summary=Summary(stages),
        picture=picture,
        narrow=narrow,
        headings=list(table),
        points=list(zip(rows.itertuples(), table.to_numpy().tolist(), strict=True)),
        phases=PHASES,
        details=details,
        fit_lines=fit_lines,
        image=image,
    )
