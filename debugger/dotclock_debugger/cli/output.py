"""Where a subcommand's result goes, and in which format."""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from dotclock.errors import DotclockError
from dotclock.formats.tables import replacing_text

_INPUTS = ("rom", "state", "boot_rom", "symbols", "buttons")


def check_output(arguments: argparse.Namespace) -> None:
    """Refuse before the work is done what could not, or must not, be written after it."""
    path: Path | None = getattr(arguments, "output", None)
    if path is None:
        return
    if os.path.isdir(path):
        raise DotclockError(f"{path}: cannot be written: it is a folder")
    if not os.path.isdir(path.parent):
        raise DotclockError(f"{path}: cannot be written: its folder does not exist")
    for source in (getattr(arguments, name, None) for name in _INPUTS):
        if source and os.path.exists(source) and os.path.exists(path) and path.samefile(source):
            raise DotclockError(f"{path}: not overwritten, because it is one of the inputs")


def output_format(arguments: argparse.Namespace) -> Any:
    """One of the formats that the command offers."""
    ending = arguments.output.suffix.lower()[1:] if arguments.output else None
    return arguments.format or (ending if ending in arguments.formats else arguments.formats[0])


def print_result(arguments: argparse.Namespace, text: str, values: dict[str, Any]) -> None:
    with output_stream(arguments) as stream:
        as_json = output_format(arguments) == "json"
        print(json.dumps(values, indent=2) if as_json else text, file=stream)


@contextmanager
def output_stream(arguments: argparse.Namespace) -> Iterator[TextIO]:
    if arguments.output is None or str(arguments.output) == "-":
        yield sys.stdout
    else:
        with replacing_text(arguments.output) as stream:
            yield stream
