"""A chart's fields, as a saved document and back. The book's page commands describes each.

Every released version must stay readable: to change the format, raise VERSION, upgrade older
documents in `_fields`, and keep their stored examples under test.
"""

import dataclasses
import hashlib
import json
import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from zilib import _validate
from zilib._core.model.limits import checked_L, limits
from zilib._core.model.process import ZIB, ZIBB, ZINB, ZIP, Process
from zilib._counts import EXPOSURES
from zilib._defaults import CHART_RULES, PERIODS, WEEKS
from zilib._monitoring.aim import Aim
from zilib._monitoring.change import Change
from zilib._monitoring.ensemble import COLUMNS, Ensemble
from zilib._monitoring.family import family_of
from zilib._monitoring.fitting.inference import Inference
from zilib._monitoring.saving.documents import Check, checked, optional, parsed, typed
from zilib._monitoring.saving.saved_fit import fit_document, fit_fields, notices, sample_of
from zilib._monitoring.shewhart import rules
from zilib._monitoring.shewhart.by_size import MAX_LIMIT, UpperLimit

FORMAT, VERSION = "zilib-chart", 3
ZERO_BASELINE = "zero-baseline"  # the rule of a chart that has no process
FAMILIES: dict[str, type[Process]] = {kind.family: kind for kind in (ZIP, ZIB, ZINB, ZIBB)}
NEW_IN_VERSION_2: dict[str, Any] = {"kind": "shewhart", "notes": []} | dict.fromkeys(
    ["arl_interval", "overdispersed", "exposure", "size_column", "by_size"]
)
SEALED = ("rule", "arl0", "confidence", "process", "exposure", "by_size")

Stored = tuple[dict[str, Any], bool]  # a chart's fields, and whether they are as they were saved

_text, _positive = partial(typed, kind=str), partial(_validate.real, low=0)
_limit = partial(_validate.whole, low=0, high=MAX_LIMIT)
OWN_FIELDS: dict[str, dict[str, Check]] = {
    "shewhart": {"lcl": _limit, "ucl": _limit, "L": optional(lambda _, value: checked_L(value))},
    "cusum": {"h": _positive, "odds": _positive, "delta": _positive},
}
SHARED_FIELDS: dict[str, Check] = {
    "rule": partial(_validate.one_of, options=(*CHART_RULES, ZERO_BASELINE)),
    "arl0": lambda _, value: _validate.target_arl(value),
    "confidence": lambda _, value: _validate.confidence_level(value),
    "overdispersed": optional(partial(typed, kind=bool)),
    "promise": _text,
    "notes": lambda name, notes: tuple(_text("a note", note) for note in typed(name, notes, list)),
    "column": optional(_text),
    "size_column": optional(_text),
    "exposure": optional(lambda name, value: _validate.real(name, value, *EXPOSURES, "[]")),
}
ABSENT_IF_UNKNOWN: dict[str, Check] = {
    "period": partial(_validate.one_of, options=(*PERIODS, "shift", "fortnight")),
    "weeks": partial(_validate.one_of, options=WEEKS),
    "n": partial(_validate.whole, low=1),
}


def chart_document(fields: Mapping[str, Any]) -> dict[str, Any]:
    """In the oldest version that can hold the chart, so that an older release can open it too."""
    kind = "cusum" if "h" in fields else "shewhart"
    process, interval, upper = fields["process"], fields["arl_interval"], fields.get("by_size")
    document = {
        "kind": kind,
        **{name: fields[name] for name in ABSENT_IF_UNKNOWN if fields.get(name)},
        **{name: fields[name] for name in (*OWN_FIELDS[kind], *SHARED_FIELDS)},
        "arl_interval": interval and [end if math.isfinite(end) else None for end in interval],
        "process": process and {"family": process.family} | process.parameters,
        "warnings": [dataclasses.asdict(notice) for notice in fields["warnings"]],
        "fit": fields["fit"] and fit_document(fields["fit"]),
        "by_size": upper and {"share": upper.confidence} | upper.ensemble.columns(),
    }
    # The checksum is of the values as parsed, so saving with another tool is not an edit.
    sealed = json.dumps([document[key] for key in (*OWN_FIELDS[kind], *SEALED)], sort_keys=True)
    checksum = hashlib.sha256(sealed.encode()).hexdigest()[:16]
    version = 3 if process is None or fields.get("weeks") == "us" else 2
    return {"format": FORMAT, "version": version, "checksum": checksum} | document


def stored_chart(name: str, document: object) -> Stored:
    return parsed(name, document, FORMAT, VERSION, _fields)


def _fields(document: dict[str, Any]) -> Stored:
    old = document["version"] == 1
    document = document | NEW_IN_VERSION_2 if old else document
    kind = _validate.one_of("kind", document["kind"], OWN_FIELDS)
    known = {key: each for key, each in ABSENT_IF_UNKNOWN.items() if document.get(key) is not None}
    fields = checked(document, OWN_FIELDS[kind] | SHARED_FIELDS | known | {"warnings": notices})
    fields |= {"process": None, "fit": None} | checked(document, {"arl_interval": _interval})
    if kind == "cusum" or fields["rule"] != ZERO_BASELINE:
        fields.pop("n", None)
        fields |= _model(document, fields)
    if old:
        intact = _follows_from_its_rule(fields)
    else:
        intact = document["checksum"] == chart_document(fields)["checksum"]
    # For a target ARL near 1, limits that are rounded inwards can cross by one.
    if kind == "shewhart" and (lcl := fields["lcl"]) > (ucl := fields["ucl"]) + intact:
        raise ValueError(f"ucl must not be below lcl, got lcl = {lcl} and ucl = {ucl}")
    return fields, intact


def _model(document: dict[str, Any], fields: dict[str, Any]) -> dict[str, Any]:
    """The process, and the fields that rest on it."""
    parameters = typed("process", document["process"], dict)
    family = FAMILIES[_validate.one_of("family", parameters["family"], FAMILIES)]
    process = family(*(parameters[field.name] for field in dataclasses.fields(family)))
    if fields["exposure"] is not None and process.sample_size:
        raise ValueError("a chart has n or an exposure, not both")
    found: dict[str, Any] = {"process": process}
    if document["fit"] is not None:
        found["fit"] = fit_fields(typed("fit", document["fit"], dict), process)
    if "h" in fields:
        if (change := Change(fields["odds"], fields["delta"])).possible_for(process) != change:
            raise ValueError(f"delta must keep p below 1, got {change.delta:g}")
    elif document["by_size"] is not None:
        # Its values need no check of their own: unless the checksum holds, they are never used.
        members = typed("by_size", document["by_size"], dict)
        columns = np.array([typed(name, members[name], list) for name in COLUMNS], dtype=float)
        share = optional(partial(_positive, high=1))("share", members["share"])
        found["by_size"] = UpperLimit(Ensemble(family_of(process), *columns), fields["arl0"], share)
    return found


def _interval(name: str, ends: object) -> tuple[float, float] | None:
    if ends is None:
        return None
    low, high = (optional(_positive)(name, end) or math.inf for end in typed(name, ends, list))
    return low, high


def _follows_from_its_rule(fields: dict[str, Any]) -> bool:
    """Version 1 has no checksum, but its limits can be derived again from its other fields."""
    saved = fields["lcl"], fields["ucl"]
    if fields["L"] is not None:
        return limits(fields["process"], fields["L"]) == saved
    if fields["fit"] is None or fields["rule"] != "guaranteed":
        return False
    aim = Aim(fields["rule"], fields["arl0"], fields["confidence"])
    return rules.choose(Inference(sample_of(fields["fit"])), aim).limits == saved
