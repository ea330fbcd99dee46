"""From shared options to the library's arguments, and from its results to JSON."""

import argparse
import json
from typing import Any

from zilib._core.model.process import ZIB, ZIP, Process
from zilib._text import finite


def process_from(arguments: argparse.Namespace, n: int | None) -> Process:
    phi, lam, p = arguments.phi, arguments.lam, arguments.p
    if phi is not None and lam is not None and p is None and n is None:
        return ZIP(phi, lam)
    if phi is not None and lam is None and p is not None and n is not None:
        return ZIB(phi, n, p)
    raise ValueError("give --phi and --lam for a ZIP process, or --phi, --n and --p for a ZIB")


def engine_from(arguments: argparse.Namespace) -> dict[str, Any]:
    options = {name: getattr(arguments, name) for name in ("engine", "runs", "tail")}
    return options | {"rng": arguments.seed}


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(finite(document), allow_nan=False))
