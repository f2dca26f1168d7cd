"""From a subcommand's options to a session at the dot that they ask for."""

import argparse
from pathlib import Path

import dotclock
from dotclock import DotclockError, GameBoy
from dotclock.formats import load_buttons
from dotclock.formats.rom import Rom, SeveralRomsError, UnknownMapperError, load_rom
from dotclock.inspection import HEIGHT, NOT_RECORDED
from dotclock.saving import find_rom_of_state
from dotclock.session import Session, open_session, schedule_buttons
from dotclock_debugger.cli.arguments import DEFAULT_FRAMES
from dotclock_debugger.cli.files import check_ending, check_output, rom_and_state
from dotclock_debugger.cli.reporting import showing_progress, warn


def start(arguments: argparse.Namespace) -> Session:
    """Every file is read before any long work, so that a mistake shows at once."""
    check_output(arguments, arguments.output)
    if "formats" in arguments and arguments.format is None:
        check_ending(arguments.output, arguments.formats)
    if "picture" in arguments:
        check_output(arguments, arguments.picture)
        check_ending(arguments.picture, ["png"])
    path, state = rom_and_state(arguments)
    if arguments.member and path is None:
        raise DotclockError("--member names a ROM in a .zip: give the .zip too")
    if arguments.patch and path is None:
        raise DotclockError("--patch changes a ROM: give the ROM too")
    if arguments.mapper and path is None:
        raise DotclockError("--mapper overrides a ROM's header: give the ROM too")
    if state and arguments.battery:
        raise DotclockError("a state has its own battery RAM: give --state or --battery, not both")
    if state and arguments.ram_seed is not None:
        raise DotclockError("a state has its own memory: give --state or --ram-seed, not both")
    rom = _load_rom(path, arguments) if path else state and find_rom_of_state(state)
    session = open_session(rom, arguments.model, arguments.boot_rom, None, arguments.ram_seed)
    gb = GameBoy(session, sources=arguments.sources)
    if arguments.symbols:
        gb.symbols = arguments.symbols
    warn(f"{gb.rom.name}: {warning}" for warning in gb.rom.warnings)
    warn(gb.symbols.warnings)
    changes = load_buttons(arguments.buttons) if arguments.buttons else None
    if changes == []:
        warn([f"{arguments.buttons}: the file presses no button"])
    if arguments.battery:
        warn(gb.load_battery(arguments.battery))

    prepare_core()
    if state:
        with showing_progress("Replaying the session") as progress:
            warnings = gb.load_state(state, progress=progress)
        warn(warnings)
        if arguments.model not in (None, gb.model):
            raise DotclockError(f"{state}: it is a state of {gb.model}, not of {arguments.model}")
    if changes is not None:
        schedule_buttons(session, changes)
    return session


def prepare_core() -> None:
    with showing_progress("Compiling the core (first run only)") as progress:
        dotclock.prepare(progress)


def start_at_moment(arguments: argparse.Namespace) -> Session:
    session, frames = start(arguments), arguments.frames
    if frames is None:
        frames = 0 if rom_and_state(arguments)[1] else DEFAULT_FRAMES
    _run(GameBoy(session), frames, arguments.at, "ld b,b" if arguments.break_on_ld_b_b else None)
    return session


def start_of_stretch(arguments: argparse.Namespace) -> Session:
    session = start(arguments)
    _run(GameBoy(session), arguments.skip, arguments.at, None)
    return session


def reach_a_recorded_frame(gb: GameBoy) -> None:
    """An old or foreign state holds its last picture, but not how that was drawn."""
    first = gb.copy()
    first.seek(gb.history.start)
    if first.clock and (gb.finished_frame, 0, 0) < tuple(first.position):
        missing = gb.finished_frame
        gb.go_to(HEIGHT, 0, first.position.frame + (first.position[1:] != (0, 0)))
        warn([f"frame {missing} is {NOT_RECORDED}, so this is frame {gb.finished_frame}"])


def _load_rom(path: Path, arguments: argparse.Namespace) -> Rom:
    try:
        return load_rom(path, arguments.member, arguments.patch, arguments.mapper)
    except SeveralRomsError as error:
        raise DotclockError(f"{error}\nName it with --member NAME.") from None
    except UnknownMapperError as error:
        raise DotclockError(f"{error}. To try another, name it with --mapper NAME.") from None


def _run(gb: GameBoy, frames: int, at: tuple[int, int] | None, until: str | None) -> None:
    """A session's breakpoints do not stop a subcommand."""
    enabled = [breakpoint for breakpoint in gb.breakpoints if breakpoint.enabled]
    for breakpoint in enabled:
        breakpoint.enabled = False
    with showing_progress("Running") as progress:
        stop = gb.run(frames, until=until, progress=progress)
    for breakpoint in enabled:
        breakpoint.enabled = True
    if until is not None and stop.reason != until:
        warn([f"no {until} came within {frames} frames"])
    if at is not None and at != gb.position[1:] and gb.run_to(*at).reason == "limit":
        raise DotclockError(f"the beam does not reach line {at[0]}, dot {at[1]}")
    if gb.cpu.fault:
        warn([gb.cpu.fault])
