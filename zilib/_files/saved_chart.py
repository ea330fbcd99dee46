"""The saved-chart format. The book's page on file formats describes every field.

Every released version must stay readable: to change the format, raise VERSION, upgrade older
documents in `load_chart`, and keep their stored examples under test.
"""

import dataclasses
import json
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from zilib import _validate
from zilib._charting.chart import Chart
from zilib._charting.checks import Checks, Notice
from zilib._charting.fit import Fit
from zilib._charting.rules import RULES
from zilib._files.writing import write_atomically
from zilib._model.estimators import METHODS
from zilib._model.limits import checked_L
from zilib._model.process import ZIB, ZIP, Process

FORMAT = "zilib-chart"
VERSION = 1
MAX_BYTES = 200_000_000
MAX_LIMIT = 2**53
FAMILIES: dict[str, type[Process]] = {"zip": ZIP, "zib": ZIB}

T = TypeVar("T")


def save_chart(chart: Chart, path: str | os.PathLike[str]) -> None:
    document = {"format": FORMAT, "version": VERSION} | chart_document(chart)
    write_atomically(path, json.dumps(document, indent=2, allow_nan=False) + "\n")


def chart_document(chart: Chart) -> dict[str, Any]:
    plain = ("lcl", "ucl", "rule", "arl0", "confidence", "L", "promise", "column")
    return {name: getattr(chart, name) for name in plain} | {
        "process": {"family": chart.process.family} | chart.process._parameters,
        "warnings": [dataclasses.asdict(notice) for notice in chart.warnings],
        "fit": _fit_document(chart.fit) if chart.fit else None,
    }


def _fit_document(fit: Fit) -> dict[str, Any]:
    return {
        "method": fit.method,
        "m": fit.m,
        "loglik": fit.loglik if math.isfinite(fit.loglik) else None,
        "intervals": dict(fit.intervals),
        "checks": dataclasses.asdict(fit.checks),
        "frequencies": {str(count): times for count, times in fit.frequencies.items()},
        "warnings": [dataclasses.asdict(notice) for notice in fit.warnings],
    }


def load_chart(path: str | os.PathLike[str]) -> Chart:
    with Path(path).open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{path} is not a saved chart: it is over {MAX_BYTES // 10**6} MB")
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged, or not a saved chart: not JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'{path} is not a saved chart: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise ValueError(
            f"{path} was saved by a newer zilib, in format version {version}; this one reads up to "
            f"version {VERSION}. Upgrade zilib to open it."
        )
    try:
        _validate.whole("version", version, 1, VERSION)
        return _chart(document)
    except KeyError as error:
        raise ValueError(f"{path} is damaged: the field {error} is missing") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None


def _chart(document: dict[str, Any]) -> Chart:
    parameters = _typed("process", document["process"], dict)
    family = FAMILIES[_validate.one_of("family", parameters["family"], FAMILIES)]
    process = family(*(parameters[field.name] for field in dataclasses.fields(family)))
    lcl = _validate.whole("lcl", document["lcl"], 0, MAX_LIMIT)
    return Chart(
        lcl=lcl,
        # Limits that are rounded inwards can cross by one.
        ucl=_validate.whole("ucl", document["ucl"], max(lcl - 1, 0), MAX_LIMIT),
        process=process,
        fit=_optional(document["fit"], lambda fit: _fit(_typed("fit", fit, dict), process)),
        rule=_validate.one_of("rule", document["rule"], RULES),
        arl0=_validate.target_arl(document["arl0"]),
        confidence=_validate.confidence_level(document["confidence"]),
        L=_optional(document["L"], checked_L),
        promise=_typed("promise", document["promise"], str),
        warnings=_notices(document["warnings"]),
        column=_optional(document["column"], lambda name: _typed("column", name, str)),
    )


def _fit(document: dict[str, Any], process: Process) -> Fit:
    m = _validate.whole("m", document["m"], 2)
    frequencies = {
        _validate.whole("a count", int(count), 0): _validate.whole("a frequency", times, 1)
        for count, times in _typed("frequencies", document["frequencies"], dict).items()
    }
    if sum(frequencies.values()) != m or not any(frequencies):
        raise ValueError(f"the frequencies do not describe a sample of m = {m} that can be fitted")
    intervals = {}
    for name in ("phi", process._theta_name):
        low, high = _typed(name, _typed("intervals", document["intervals"], dict)[name], list)
        intervals[name] = (_number(low), _number(high))
    checks = _typed("checks", document["checks"], dict)
    first, *others = (checks[field.name] for field in dataclasses.fields(Checks))
    return Fit(
        process=process,
        method=_validate.one_of("method", document["method"], METHODS),
        loglik=-math.inf if document["loglik"] is None else _number(document["loglik"]),
        m=m,
        frequencies=frequencies,
        intervals=intervals,
        checks=Checks(_number(first), *(_optional(value, _number) for value in others)),
        warnings=_notices(document["warnings"]),
    )


def _notices(listed: object) -> tuple[Notice, ...]:
    return tuple(
        Notice(
            *(_typed(key, _typed("a warning", item, dict)[key], str) for key in ("code", "message"))
        )
        for item in _typed("warnings", listed, list)
    )


def _typed(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, got {value!r:.60}")
    return value


def _number(value: object) -> float:
    return _validate.real("a figure of the fit", value, -math.inf)


def _optional(value: object, check: Callable[[object], T]) -> T | None:
    return None if value is None else check(value)
