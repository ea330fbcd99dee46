"""Versioned JSON documents, with errors that name the file and the damaged field."""

import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from zilib import _validate
from zilib._writing import write_atomically

MAX_BYTES = 200_000_000

T = TypeVar("T")
Check = Callable[[str, Any], Any]  # from a field's name and what is stored, to its value


def write_document(path: str | os.PathLike[str], document: dict[str, Any]) -> None:
    text = json.dumps(document, indent=2, allow_nan=False)
    # A list of numbers goes on one line. Text holds no raw line break, so none of it can match.
    text = re.sub(r"\[\n[-+.,\de\s]+\]", lambda found: "".join(found[0].split()), text)
    write_atomically(path, text + "\n")


def read_document(path: str | os.PathLike[str]) -> Any:
    with Path(path).open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{path} is not a saved chart: it is over {MAX_BYTES // 10**6} MB")
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged, or not a saved chart: not JSON ({error})") from None


def parsed(name: str, document: Any, form: str, newest: int, parse: Callable[[Any], T]) -> T:
    """The parser's failures are reported as damage."""
    if not isinstance(document, dict) or document.get("format") != form:
        raise ValueError(f'{name} is not a saved chart: it lacks "format": "{form}"')
    version = document.get("version")
    if isinstance(version, int) and version > newest:
        raise ValueError(
            f"{name} was saved by a newer zilib, in format version {version}; this one reads up to "
            f"version {newest}. Upgrade zilib to open it."
        )
    try:
        _validate.whole("version", version, 1, newest)
        return parse(document)
    except KeyError as error:
        raise ValueError(f"{name} is damaged: the field {error} is missing") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} is damaged: {error}") from None


def typed(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, got {value!r:.60}")
    return value


def optional(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def checked(document: dict[str, Any], checks: Mapping[str, Check]) -> dict[str, Any]:
    return {name: check(name, document[name]) for name, check in checks.items()}
