"""Where a subcommand's result goes, and in which format."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from dotclock.exports import Picture, encode_png, replacing_text, write_png
from dotclock_debugger.cli.reporting import printable


def write_picture(path: Path, picture: Picture, scale: int = 1) -> None:
    if str(path) == "-":
        sys.stdout.buffer.write(encode_png(picture, scale))
    else:
        write_png(path, picture, scale)


def output_format(arguments: argparse.Namespace) -> Any:
    """One of the formats that the command offers."""
    ending = arguments.output.suffix.lower()[1:] if arguments.output else None
    return arguments.format or (ending if ending in arguments.formats else arguments.formats[0])


def print_result(arguments: argparse.Namespace, text: str, values: dict[str, Any]) -> None:
    with output_stream(arguments) as stream:
        paths = [str(value) for value in vars(arguments).values() if isinstance(value, Path)]
        as_json = output_format(arguments) == "json"
        print(
            json.dumps(values, indent=2) if as_json else printable(text, [*sys.argv, *paths]),
            file=stream,
        )


@contextmanager
def output_stream(arguments: argparse.Namespace) -> Iterator[TextIO]:
    if arguments.output is None or str(arguments.output) == "-":
        yield sys.stdout
    else:
        with replacing_text(arguments.output) as stream:
            yield stream
