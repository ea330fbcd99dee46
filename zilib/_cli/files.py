"""The files that `zilib chart` and `zilib monitor` read and write."""

import argparse
import sys
import warnings
from pathlib import Path

from zilib._cli import values
from zilib._reports.groups import GroupReport
from zilib._reports.report import Report, plot_format
from zilib._text import wrapped
from zilib._writing import identity, refuse_other_format, refuse_read_only

FORMATS = {"save": ".json", "report": ".html", "table": ".csv"}
STANDARD_INPUT = 0


def check_outputs(arguments: argparse.Namespace) -> None:
    """Refuse before any work is done, and before anything could be overwritten."""
    given = vars(arguments)
    inputs = [Path(given[name]) for name in ("path", "chart") if name in given]
    taken: dict[object, str] = {identity(path) or path.resolve(): "an input" for path in inputs}
    if arguments.path == "-":
        taken[identity(STANDARD_INPUT) or "-"] = "an input"
    for name in ("save", "plot", "report", "table"):
        if not (path := given.get(name)):
            continue
        file = identity(path) or path.resolve()
        if file in taken and (path.is_file() or not path.exists()):
            raise ValueError(f"--{name} {path} would overwrite {taken[file]}")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"--{name} {path} must name a file in a folder that exists")
        if name == "plot":
            plot_format(path)
        else:
            refuse_other_format(path, FORMATS[name])
        refuse_read_only(path)
        taken[file] = f"the file of --{name}"


def show(report: Report | GroupReport, arguments: argparse.Namespace) -> None:
    saves = {"plot": report.save_plot, "report": report.save_html, "table": report.save_table}
    with warnings.catch_warnings(record=True) as caught:
        for name, save in saves.items():
            if path := getattr(arguments, name):
                save(path)
    asides = [str(warning.message) for warning in caught]
    asides += report.not_charted if isinstance(report, GroupReport) else []
    if arguments.json:
        values.print_json(report.to_dict())
        asides += report.data.notes if isinstance(report, Report) else []
    else:
        print(wrapped(f"{report}\n\n{report.details()}" if arguments.details else report))
    for aside in asides:
        print(aside, file=sys.stderr)
