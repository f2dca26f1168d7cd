"""Make changes at a moment, on a scratch copy, and tell how the frame is drawn differently.

The frame is the beam's, or in VBlank the next. A value is decimal, $hex, 0xhex or %binary.
"""

import argparse

import numpy as np

from dotclock import DotclockError, FrameTrace, GameBoy
from dotclock.exports import write_png
from dotclock.inspection import Event, Kind
from dotclock_debugger.cli.arguments import (
    add_moment_arguments,
    add_output_arguments,
    add_picture_argument,
    beam_position,
    whole_number,
)
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.start import start_at_moment
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock whatif game.gb --frames 300 --at 40 --set SCX=3 --picture both.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_moment_arguments(parser)
    group = parser.add_argument_group("what to change (each can be repeated)")
    for name, parse, form, text in (
        ("--set", _assignment, "PLACE=BYTE", "a register, a label, $FE00 or 1:$9800"),
        ("--color", _color, "PALETTE:INDEX=COLOR", "BGR555 or a shade; 8 and up are for objects"),
        ("--move", _move, "LINE:DOT=DOT", "the register write on that dot, to another of its line"),
    ):
        group.add_argument(name, type=parse, action="append", default=[], metavar=form, help=text)
    add_picture_argument(parser, "save the frame before and after as a PNG")
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    if not (arguments.set or arguments.color or arguments.move):
        raise DotclockError("say what to change, with --set, --color or --move")
    gb = GameBoy(start_at_moment(arguments))
    what_if = gb.what_if()
    for place, value in arguments.set:
        what_if.poke(place, value)
    for palette, index, color in arguments.color:
        what_if.set_color(palette, index, color)
    frame = what_if.frame
    for line, dot, to in arguments.move:
        what_if.move_write(_write_at(gb.trace(frame), line, dot), to)
    preview = what_if.preview()
    lengths = (f"Line {line}: mode 3 from {a} to {b} dots" for line, a, b in preview.line_changes)
    text = "\n".join([*preview.changes, str(preview), *lengths])
    print_result(arguments, text, preview.to_dict())
    if arguments.picture:
        write_png(arguments.picture, np.hstack([preview.before, preview.after]))
    return Status.DONE


def _write_at(trace: FrameTrace, line: int, dot: int) -> Event:
    writes = [e for e in trace.event_list if e.kind == Kind.WRITE and e.position.line == line]
    for event in writes:
        if event.position.dot == dot:
            return event
    dots = ", ".join(str(event.position.dot) for event in writes) or "none"
    raise DotclockError(
        f"frame {trace.frame} has no write on line {line}, dot {dot} (the line's writes: {dots})"
    )


def _assignment(text: str) -> tuple[str, int]:
    target, _, value = text.rpartition("=")
    try:
        number = int(value) if value.isdigit() else int(_with_prefix(value), 0)
    except ValueError:
        target = ""
    if not target:
        raise argparse.ArgumentTypeError(f"{text!r} needs a target, = and a number")
    return target, number


def _with_prefix(number: str) -> str:
    return number.replace("$", "0x", 1).replace("%", "0b", 1)


def _color(text: str) -> tuple[int, int, int]:
    target, color = _assignment(text)
    palette, _, index = target.partition(":")
    return whole_number(0, 15)(palette), whole_number(0, 3)(index), color


def _move(text: str) -> tuple[int, int, int]:
    target, to = _assignment(text)
    return *beam_position(target), to
