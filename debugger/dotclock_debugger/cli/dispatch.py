"""Picks the command that a command line names, and turns its errors into exit statuses."""

import argparse
import difflib
import itertools
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from dotclock import DotclockError
from dotclock_debugger.cli.reporting import one_line, report
from dotclock_debugger.cli.streams import is_closed_pipe, prepare_streams
from dotclock_debugger.cli.subcommands.table import COMMANDS, Status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(one_line(message))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    prepare_streams()
    if words[:1] == ["help"] and not os.path.lexists("help"):
        words = [*words[1:2], "--help"]
    name = words.pop(0) if words and words[0] in COMMANDS else None
    command = import_module(
        f"{__package__}.subcommands.{name}" if name else f"{__package__}.window"
    )
    parser = _Parser(
        prog=f"dotclock {name}" if name else "dotclock",
        description=command.__doc__,
        epilog=command.EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_arguments(parser)
    try:
        if name is None and words:
            _catch_mistyped_command(words)
        try:
            status: int = command.run(parser.parse_intermixed_args(words))
        except SystemExit as leaving:  # argparse has printed the help, or what is wrong
            status = int(leaving.code or 0)
        sys.stdout.flush()
    except DotclockError as error:
        report(str(error), words)
        return Status.BAD_INPUT
    except KeyboardInterrupt:
        report("interrupted")
        return Status.INTERRUPTED
    except OSError as error:
        # Files report through DotclockError, so this is standard output. Python would fail on it
        # again when it flushes at exit.
        is_closed = is_closed_pipe(error)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if is_closed:
            return Status.BROKEN_PIPE
        report(str(error))
        return Status.BAD_INPUT
    return status


def _catch_mistyped_command(words: list[str]) -> None:
    word = words[0]
    for before, name in itertools.pairwise(words):
        if name in COMMANDS and not before.startswith("-") and not os.path.lexists(name):
            raise DotclockError(f"the command comes first: `dotclock {name} ROM ...`")
    if word.isalpha() and not os.path.lexists(word):
        for name in difflib.get_close_matches(word, COMMANDS, n=1):
            raise DotclockError(f"{word}: no such file or command; did you mean `dotclock {name}`?")
