"""The command line. Exit status: 0 on success, 2 on bad input, 1 on a signal or a failed build."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from zilib import __version__
from zilib._cli import arl, build, chart, tables


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="zilib", description="Shewhart control charts for zero-inflated counts."
    )
    parser.add_argument("--version", action="version", version=f"zilib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (chart, arl, tables, build):
        module.add_commands(commands)
    arguments = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a narrow code page must not be fatal
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except (ValueError, TypeError, OSError) as error:
        reason = str(error)
        if isinstance(error, OSError) and error.filename:
            reason = f"{error.filename}: {error.strerror}"
        print(f"zilib {arguments.command}: error: {reason}", file=sys.stderr)
        return 2
    return status
