"""The commands and their options. Nothing numerical is imported, so that help is instant."""

import argparse
from pathlib import Path
from typing import Any

from zilib import _defaults as usual
from zilib._version import __version__


class Options:
    """Those of one command, or of one titled group of them."""

    def __init__(self, owner: argparse._ActionsContainer) -> None:
        self.owner = owner

    def group(self, title: str) -> "Options":
        return Options(self.owner.add_argument_group(title))

    def __call__(
        self, usage: str, meaning: str, kind: Any = None, default: Any = None, **settings: Any
    ) -> None:
        """`usage` is like "--json", "--save F", or "--by C ..." for one that may be repeated.

        `kind` converts the value, or is a tuple of choices.
        """
        name, *values = usage.removesuffix(" ...").split()
        if values or kind:
            settings |= {"choices" if isinstance(kind, tuple) else "type": kind, "default": default}
            settings["metavar"] = tuple(values) if len(values) > 1 else "".join(values) or None
            settings["action"] = "append" if usage.endswith("...") else "store"
        if default is not None and "default" not in meaning:
            meaning += " (default: %(default)s)"
        settings.setdefault("action", "store_true")
        self.owner.add_argument(name, help=meaning, **settings)


def make_parser() -> argparse.ArgumentParser:
    """A command is the function `run_NAME` of its module, which is imported only to run it."""
    parser = argparse.ArgumentParser(
        "zilib", description="Control charts for zero-inflated counts."
    )
    parser.add_argument("--version", action="version", version=f"zilib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for declare in (_chart, _monitor, _arl, _tables, _build):
        name, purpose = declare.__name__[1:], declare.__doc__
        # Abbreviations are off: a later flag would break a script that relied on one.
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.set_defaults(module="chart" if name == "monitor" else name)
        declare(Options(command))
    return parser


def _chart(command: Options) -> None:
    """Fit and check a model, design limits, and monitor the rows after Phase I."""
    _input(command)
    add = command.group("design (rows are numbered from 1, in time order)")
    add("--phase1 ROWS", "such as 1-100, 100 for the first 100, or 2023-01..2023-12 (default: all)")
    add(
        "--rebase FIRST..LAST ...",
        "a later Phase I, whose chart takes over from FIRST; it may be repeated",
    )
    add("--exclude ROWS ...", "Phase I rows with a known cause, such as 7,30-35 or 2023-02-14")
    add(
        "--rule",
        "for the limits. Use predictive on real data (default: the paper's adjusted rule, or "
        "predictive where that fails)",
        usual.CHART_RULES,
    )
    add(
        "--overdispersed",
        "allow for counts that vary more than a ZIP or a ZIB (default: if predictive)",
        action=argparse.BooleanOptionalAction,
    )
    _design(add)
    add = command.group("a CUSUM, which sees events become more frequent")
    add("--cusum", "its --rule is guaranteed (the default) or plug-in")
    add(
        "--odds R",
        "watch for the odds of a positive count to be multiplied by R (default: "
        f"{usual.CUSUM_ODDS:g}), and lambda or p by --delta ({usual.CUSUM_DELTA:g}). If one is "
        "below 1, the other's default is inverted",
        float,
    )
    _shift(command.group("the shift for the delay (by default, --delta is 1.5)"), None)
    _process(command.group("known parameters, instead of a Phase I"))
    _output(add := command.group("output"))
    add("--save F", "save the chart, for zilib monitor", Path)


def _monitor(add: Options) -> None:
    """Judge new counts against a saved chart. Exits with 1 if any signals."""
    add("chart CHART", "a chart saved with --save", Path)
    add("--start S ...", "a CUSUM's statistic so far (default: 0); for groups, GROUP=S, repeated")
    _input(add)
    _output(add.group("output"))


def _arl(add: Options) -> None:
    """One design and its run length."""
    _process(add)
    add("--n", "the sample size of a ZIB process", int)
    add("--m", "the size of Phase I (default: the parameters are known)", int)
    add("--L", "the width of the limits (default: chosen by --rule)", float)
    add("--rule", "how to choose L for --arl0 (default: closest)", usual.WIDTH_RULES)
    add("--tolerance", "of first-within (0.05) or of --plan mean (0.1)", float)
    add(
        "--plan",
        "find the m from which the mean ARL is near Case K's, or from which a share --confidence "
        "of users reach --arl0",
        usual.CRITERIA,
    )
    add("--max-m", "the largest m to plan", int, usual.MAX_PLANNED_M)
    _design(add)
    _shift(add, 1.0)
    _engine(add)
    add("--json", "print one JSON object instead of text")


def _tables(add: Options) -> None:
    """Recompute the paper's tables."""
    add("numbers N", "tables 1 to 10 (default: all)", int, [], nargs="*")
    add("--out DIR", "write table-01.csv and so on there, not to the screen", Path)
    add("--jobs", "worker processes (default: one for each core)", int, -1)
    _engine(add)


def _build(add: Options) -> None:
    """Run the notebooks, then build the book."""
    add("--out DIR", "the site goes in DIR/html", Path, "_build")
    add("--only NOTEBOOK ...", "run just this; others keep their last run")
    add(
        "-p NAME VALUE ...",
        "set a parameter in every notebook that has it; VALUE is YAML, such as [100,500]",
        nargs=2,
    )
    add("-f FILE.yml ...", "read parameters from a file; -p overrides it", Path)
    add("--fresh", "run every notebook, even if nothing has changed")
    add("--pdf", "also print the whole book as DIR/book.pdf")
    add("--repository URL[@REF]", "the git address that downloads install from")
    add("--jobs", "notebooks to run at once (default: one for each core)", int, -1)


def _process(add: Options) -> None:
    add("--phi", "the probability of an extra zero", float)
    add("--lam", "the Poisson mean, for a ZIP process", float)
    add("--p", "the binomial probability, with --n, for a ZIB", float)


def _design(add: Options) -> None:
    add("--arl0", "the target in-control ARL", float, usual.ARL0)
    add("--confidence", "of a guarantee", float, usual.CONFIDENCE)
    add("--method", "the estimator", usual.METHODS, "mle")


def _shift(add: Options, delta: float | None) -> None:
    add("--tau", "a shift multiplies phi by this", float, 1.0)
    add("--delta", "and lambda or p by this", float, delta)


def _engine(add: Options) -> None:
    add("--engine", "how to compute", usual.ENGINES, "exact")
    add("--runs", "simulated Phase I samples", int, usual.RUNS)
    add("--seed", "for the simulation", int, 0)
    add("--tail", "the tail rule's probability", float, usual.TAIL)


def _input(command: Options) -> None:
    command("path FILE", "CSV, TSV or xlsx; - for standard input")
    add = command.group("input")
    add("--column C", "the counts: a name, or a position from 1")
    add("--n N", "the number of items that each count is out of, or its column's name", _size)
    add("--exposure E", "the time or area that each count covers, or its column's name", _size)
    add("--label C", "the column of dates or labels; 'none' keeps the rows as they stand")
    add("--sheet SHEET", "the sheet of a workbook")
    add("--encoding ENCODING", "of a text file, such as cp1251")
    add("--delimiter DELIMITER", "of a text file: one character, 'tab' or 'space'")
    add("--keep-last", "keep a last row that looks like a total")
    add("--day-first", "1/2/24 is 1 February", action="store_const", const=True)
    add("--month-first", "1/2/24 is 2 January", action="store_const", const=False, dest="day_first")

    add = command.group("time")
    add("--per", "add up the counts, and the sizes, of each period", usual.PERIODS)
    add("--events", "each row is one event: count them --per period")
    add(
        "--absent",
        "what a period with no row means; all-zero fills weekends and the like too",
        usual.ABSENT,
    )
    add("--weeks", "ISO weeks (the default), or US ones, which start on Sunday", usual.WEEKS)
    add("--span FIRST..LAST", "the dates that the record covers")

    add = command.group("groups (each option may be repeated)")
    add("--where C=VALUE ...", "keep only these rows")
    add("--by C ...", "one chart for each value of this column")


def _output(add: Options) -> None:
    add("--plot F", "draw the chart as .png, .svg or .pdf", Path)
    add("--report F", "write a self-contained HTML report", Path)
    add("--table F", "write a CSV with a row for each point", Path)
    add("--details", "after the summary, the fit, checks and rules")
    add("--json", "print one JSON object instead of text")


def _size(text: str) -> float | str:
    """A number, or else a column's name."""
    try:
        return int(text) if text.lstrip("-").isdecimal() else float(text)
    except ValueError:
        return text
