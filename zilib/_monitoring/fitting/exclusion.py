"""The counts that `exclude` names."""

import contextlib
import datetime
import warnings
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from zilib._types import Bools


def excluded(counts: "pd.Series[float]", exclude: Any) -> Bools:
    index, labels = counts.index, _labels(exclude, counts)
    if index.inferred_type in ("date", "datetime") and labels:
        index = pd.DatetimeIndex(index)
    found = np.zeros(len(index), dtype=bool)
    for label in labels:
        try:
            at = _positions(index, label)
        except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
            at = slice(0)
        if not np.any(np.broadcast_to(True, len(index))[at]):
            raise ValueError(f"exclude names {label!r}, which is not in the index of the counts")
        found[at] = True
    return found


def _positions(index: "pd.Index[Any]", label: Any) -> Any:
    """What `.loc[label]` selects. A date or a Period is the whole stretch that it names."""
    if isinstance(label, slice):
        return index.slice_indexer(label.start, label.stop, label.step)
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if isinstance(label, pd.Period) and getattr(index, "freq", None) != label.freq:
            times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
            return times.tz_localize(None).to_period(label.freqstr) == label
        if isinstance(label, pd.Period) or type(label) is datetime.date:
            label = str(label)
        elif isinstance(index, pd.DatetimeIndex) and not isinstance(label, str | Real):
            label = pd.Timestamp(label)
            label = label if label.tz else label.tz_localize(index.tz)
    with warnings.catch_warnings(action="ignore", category=pd.errors.PerformanceWarning):
        return index.get_loc(label)


def _labels(exclude: Any, counts: "pd.Series[float]") -> list[Any]:
    """Masks and values are refused, since either could pass for labels."""
    index = counts.index
    if exclude is None:
        return []
    if isinstance(exclude, str) or not isinstance(exclude, Iterable):
        labels = [exclude]
    else:
        labels = list(exclude)
    if isinstance(exclude, tuple) and index.nlevels > 1:
        with contextlib.suppress(KeyError, TypeError, pd.errors.InvalidIndexError):
            _positions(index, exclude)
            return [exclude]
    kind = pd.api.types.infer_dtype(labels)
    numeric = kind in ("integer", "floating", "mixed-integer-float")
    if kind == "boolean" or (numeric and len(labels) == len(index) > 2 and set(labels) <= {0, 1}):
        raise TypeError("exclude must hold index labels, got booleans; pass counts.index[mask]")
    if isinstance(exclude, pd.DataFrame) or (
        isinstance(exclude, pd.Series) and numeric and not _holds_labels(exclude, counts)
    ):
        raise TypeError(
            f"exclude must hold index labels, got a {type(exclude).__name__} of values; pass its "
            ".index, or .tolist() if its values are the labels"
        )
    return labels


def _holds_labels(numbers: "pd.Series[Any]", counts: "pd.Series[float]") -> bool:
    """One named after the index does, as does a new one that is not the counts' own start."""
    if numbers.name is not None:
        return numbers.name == counts.index.name
    fresh = numbers.index.equals(pd.RangeIndex(len(numbers)))
    return fresh and numbers.tolist() != counts.iloc[: len(numbers)].tolist()
