"""`zilib build`."""

import argparse
import sys

from zilib import _validate

BOOK_TOOLS = ("papermill", "jupyter_book", "ipykernel", "sphinx_exercise")


def run_build(arguments: argparse.Namespace) -> int:
    _validate.installed("building", BOOK_TOOLS, "book")
    from zilib.book._build import build
    from zilib.book._parameters import given_parameters

    parameters = given_parameters(arguments.f or [], arguments.p or [])
    names = ("only", "jobs", "pdf", "fresh", "repository")
    options = {name: getattr(arguments, name) for name in names}
    try:
        print(build(arguments.out, parameters, **options))
    except ChildProcessError as error:
        print(f"zilib build: failed, so any earlier site is unchanged. {error}", file=sys.stderr)
        return 1
    return 0
