"""List writes to video memory and registers, interrupts, DMA and HALT, with their instructions."""

import argparse
from collections.abc import Iterable, Iterator

from dotclock.exports import EVENT_COLUMNS, Cell, event_rows, events_ahead, print_table
from dotclock.formats.symbols import Symbols
from dotclock.inspection import CATEGORIES, DOTS_PER_FRAME, Event
from dotclock_debugger.cli.arguments import add_output_arguments, add_stretch_arguments
from dotclock_debugger.cli.output import output_format, output_stream
from dotclock_debugger.cli.reporting import showing_progress
from dotclock_debugger.cli.start import start_of_stretch
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock events game.gb --skip 300 --only register --only interrupt"

_BRIEF_COLUMNS = ("frame", "line", "dot", "event", "pc", "label")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=1)
    parser.add_argument(
        "--only",
        action="append",
        choices=CATEGORIES,
        metavar="CATEGORY",
        help=f"one of {', '.join(CATEGORIES)}; can be given several times",
    )
    add_output_arguments(parser, ("table", "csv", "json"))


def run(arguments: argparse.Namespace) -> Status:
    session, kind = start_of_stretch(arguments), output_format(arguments)
    columns, rows = (_BRIEF_COLUMNS, _brief) if kind == "table" else (EVENT_COLUMNS, event_rows)
    with output_stream(arguments) as stream, showing_progress("Recording") as progress:
        events = events_ahead(session, arguments.frames * DOTS_PER_FRAME, progress)
        chosen = (event for event in events if event.category in (arguments.only or CATEGORIES))
        print_table(stream, columns, rows(chosen, session.symbols), kind)
    return Status.DONE


def _brief(events: Iterable[Event], symbols: Symbols) -> Iterator[tuple[Cell, ...]]:
    for event in events:
        place = f"${event.pc_bank:02X}:{event.pc:04X}"
        yield *event.position, event.text, place, symbols.describe(event.pc_bank, event.pc)
