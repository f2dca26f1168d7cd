"""Run a program and report its raster bugs, and the dots that each timed write has to spare.

The exit status is 1 if there is an error, or with --strict a warning, so a project's CI can use it.
Each finding is tried again without its cause, to see whether the picture shows it.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dotclock import GameBoy, SourceLine
from dotclock.analysis.hazards import HAZARDS, Finding
from dotclock.exports import write_png
from dotclock_debugger.cli.arguments import add_output_arguments, add_stretch_arguments
from dotclock_debugger.cli.files import check_ending, check_output
from dotclock_debugger.cli.messages import showing_progress, warn
from dotclock_debugger.cli.output import output_format, output_stream, print_result
from dotclock_debugger.cli.start import start_of_stretch
from dotclock_debugger.cli.subcommands.table import Status

_MOST_PICTURES = 50

EPILOG = (
    "kinds of hazard:\n"
    + "".join(f"  {kind:<24}{each.severity:<9}{each.title}\n" for kind, each in HAZARDS.items())
    + "\nexample:\n"
    + "  dotclock check game.gb --frames 600 --buttons play.txt --visible-only"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=600)
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")
    parser.add_argument(
        "--visible-only",
        action="store_true",
        help="fail only on what changes the picture, locks up a console or can harm one",
    )
    parser.add_argument(
        "--picture",
        type=Path,
        metavar="FILE",
        help="save a PNG with a row for each visible finding: as it is, and without its cause",
    )
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        choices=HAZARDS,
        metavar="KIND",
        help="leave out one of the kinds below; can be given several times",
    )
    parser.add_argument(
        "--all", action="store_true", help="list every instruction, and unfold what is not visible"
    )
    add_output_arguments(parser, ("text", "json", "gcc"))


def run(arguments: argparse.Namespace) -> Status:
    check_output(arguments, arguments.picture)
    check_ending(arguments.picture, ["png"])
    gb = GameBoy(session := start_of_stretch(arguments))
    with showing_progress("Checking") as progress:
        report = gb.check(arguments.frames, progress=progress).without(arguments.ignore)
    if output_format(arguments) == "gcc":
        warn(session.sources.warnings)
        with output_stream(arguments) as stream:
            for finding in report.findings:
                stream.writelines(_diagnostics(gb, finding, arguments.visible_only))
    else:
        print_result(arguments, report.text(arguments.all), report.to_dict())
    if arguments.picture and (pairs := [it.pictures for it in report.findings if it.pictures]):
        write_png(
            arguments.picture, np.vstack([np.hstack(pair) for pair in pairs[:_MOST_PICTURES]])
        )
    elif arguments.picture:
        warn([f"no finding is visible, so {arguments.picture} is not written"])
    failing = report.findings if arguments.strict else report.errors
    failed = any(it.matters or not arguments.visible_only for it in failing)
    return Status.FINDINGS if failed else Status.DONE


def _diagnostics(gb: GameBoy, finding: Finding, visible_only: bool) -> Iterator[str]:
    """As a compiler prints them. One with no line of source is laid at the ROM's door."""
    line = None if finding.pc is None else gb.source_at(finding.pc, finding.bank)
    severity = "note" if visible_only and not finding.matters else finding.severity
    told = f"{finding.title}. {finding.sentence} {finding.verdict} [{finding.kind}]"
    yield f"{_location(line) if line else gb.rom.name}: {severity}: {told}\n"
    if line and line.used_at:
        yield f"{_location(line.used_at)}: note: the macro is used here\n"


def _location(line: SourceLine) -> str:
    inside = line.path.is_relative_to(Path.cwd())
    return f"{line.path.relative_to(Path.cwd()) if inside else line.path}:{line.line}"
