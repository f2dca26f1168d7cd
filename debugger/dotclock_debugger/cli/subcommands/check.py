"""Run a program and report its crashes and raster bugs, and the slack of each timed write.

The exit status is 1 if there is an error, or with --strict a warning, so a project's CI can use it.
Each finding is tried again without its cause, to see whether the picture shows it.
"""

import argparse
import os
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dotclock import DotclockError, GameBoy, SourceLine
from dotclock.analysis.hazards import HAZARDS, Finding, ignoring
from dotclock.exports import write_png
from dotclock_debugger.cli.arguments import (
    add_output_arguments,
    add_picture_argument,
    add_stretch_arguments,
    whole_number,
)
from dotclock_debugger.cli.batch import for_each_rom
from dotclock_debugger.cli.files import check_output
from dotclock_debugger.cli.output import output_format, output_stream, print_result
from dotclock_debugger.cli.reporting import one_line, report, showing_progress, warn
from dotclock_debugger.cli.start import start_of_stretch
from dotclock_debugger.cli.subcommands.table import Status

_MOST_PICTURES = 50
_FOR_ONE_ROM = ("picture", "state", "patch", "symbols", "battery", "member")
_OUTCOMES = {
    Status.DONE: "passed",
    Status.FINDINGS: "failed",
    Status.BAD_INPUT: "could not be read",
}

EPILOG = (
    "kinds of hazard:\n"
    + "".join(f"  {kind:<24}{each.severity:<9}{each.title}\n" for kind, each in HAZARDS.items())
    + "\nexample:\n"
    + "  dotclock check game.gb --frames 600 --buttons play.txt --visible-only"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=600)
    parser.add_argument("more", nargs="*", type=Path, metavar="ROM", help="more, for one report")
    parser.add_argument(
        "--jobs",
        type=whole_number(1, 61),  # all that Windows can wait for
        default=min(os.cpu_count() or 1, 61),
        metavar="N",
        help="check N of the ROMs at a time (default: one for each core)",
    )
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")
    parser.add_argument(
        "--visible-only",
        action="store_true",
        help="fail only on what changes the picture, crashes, locks up a console or can harm one",
    )
    add_picture_argument(
        parser, "save a PNG with a row for each visible finding: as it is, and without its cause"
    )
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        type=_rule,
        metavar="KIND[@PLACE]",
        help="leave out one of the kinds below, or only at a label or an address such as 02:4A10; "
        "can be given several times",
    )
    parser.add_argument(
        "--all", action="store_true", help="list every instruction, and unfold what is not visible"
    )
    add_output_arguments(parser, ("text", "json", "gcc"))


def _rule(text: str) -> str:
    if text.partition("@")[0] not in HAZARDS:
        raise argparse.ArgumentTypeError(f"{text!r} is no kind of hazard; --help lists them")
    return text


class _Checked(NamedTuple):
    text: str  # in the format that was asked for, unless that is JSON
    values: dict[str, Any]
    failed: bool


def run(arguments: argparse.Namespace) -> Status:
    if arguments.more:
        return _check_several(arguments, [arguments.rom, *arguments.more])
    checked = _check(arguments)
    _print(arguments, checked.text, checked.values)
    return Status.FINDINGS if checked.failed else Status.DONE


def _check(arguments: argparse.Namespace) -> _Checked:
    gb = GameBoy(session := start_of_stretch(arguments))
    for rule in arguments.ignore:
        ignoring(rule, gb.symbols)  # so that a wrong label is told before a long run
    with showing_progress("Checking") as progress:
        found = gb.check(arguments.frames, progress=progress).without(arguments.ignore)
    text = found.text(arguments.all)
    if output_format(arguments) == "gcc":
        warn(session.sources.warnings)
        lines = (_diagnostics(gb, it, arguments.visible_only) for it in found.findings)
        text = "\n".join(map(one_line, chain.from_iterable(lines)))
    if arguments.picture and (pairs := [it.pictures for it in found.findings if it.pictures]):
        rows = [np.hstack(pair) for pair in pairs[:_MOST_PICTURES]]
        write_png(arguments.picture, np.vstack(rows))
    elif arguments.picture:
        warn([f"no finding is visible, so {arguments.picture} is not written"])
    failing = found.findings if arguments.strict else found.errors
    failed = bool(failing)
    if arguments.visible_only:
        failed = any(it.visible for it in failing) or any(it.dangerous for it in found.findings)
    return _Checked(text, found.to_dict(), failed)


def _check_several(arguments: argparse.Namespace, roms: list[Path]) -> Status:
    for option in _FOR_ONE_ROM:
        if getattr(arguments, option):
            raise DotclockError(f"--{option} goes with one ROM, and {len(roms)} are given")
    for rom in roms:
        check_output(argparse.Namespace(**{**vars(arguments), "rom": rom}), arguments.output)
    texts, entries, statuses = [], [], Counter[Status]()
    is_gcc = output_format(arguments) == "gcc"
    for rom, checked in zip(roms, for_each_rom(_check, arguments, roms), strict=True):
        if isinstance(checked, DotclockError):
            report(str(checked))
            checked = _Checked("" if is_gcc else str(checked), {"problem": str(checked)}, True)
            statuses[Status.BAD_INPUT] += 1
        else:
            statuses[Status.FINDINGS if checked.failed else Status.DONE] += 1
        texts.append(checked.text if is_gcc else f"== {rom}\n{checked.text}\n")
        entries.append({"rom": str(rom), "failed": checked.failed, **checked.values})
    total = ", ".join(f"{statuses[it]} {word}" for it, word in _OUTCOMES.items() if statuses[it])
    texts += [f"{len(roms)} ROMs: {total}."] * (not is_gcc)
    _print(arguments, "\n".join(filter(None, texts)), {"roms": entries})
    return max(statuses)


def _print(arguments: argparse.Namespace, text: str, values: dict[str, Any]) -> None:
    if text or output_format(arguments) == "json":
        print_result(arguments, text, values)
    else:
        with output_stream(arguments):
            pass  # a compiler with nothing to say prints no empty line


def _diagnostics(gb: GameBoy, finding: Finding, visible_only: bool) -> Iterator[str]:
    """As a compiler prints them. One with no line of source is laid at the ROM's door."""
    line = None if finding.pc is None else gb.source_at(finding.pc, finding.bank)
    severity = "note" if visible_only and not finding.matters else finding.severity
    what = finding.first.text if HAZARDS[finding.kind].fatal else finding.verdict
    told = f"{finding.title}. {finding.sentence} {what} [{finding.kind}]"
    yield f"{_location(line) if line else gb.rom.name}: {severity}: {told}"
    if line and line.used_at:
        yield f"{_location(line.used_at)}: note: the macro is used here"


def _location(line: SourceLine) -> str:
    inside = line.path.is_relative_to(Path.cwd())
    return f"{line.path.relative_to(Path.cwd()) if inside else line.path}:{line.line}"
