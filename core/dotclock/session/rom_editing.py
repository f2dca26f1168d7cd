"""Changing the ROM of an open game. Each run is then as if the ROM had always been so."""

from collections.abc import Sequence

from dotclock.arguments import ArgumentError, Progress, whole_number
from dotclock.assembly import assemble_at
from dotclock.formats.rom import Rom, RomEdit
from dotclock.hardware.power import power_on
from dotclock.hardware.record import raw
from dotclock.hardware.traits import MODELS
from dotclock.header import HEADER_END
from dotclock.history import Aside, Emulator, Run
from dotclock.inspection import Address, Code
from dotclock.session.session import Session

_HEADER = slice(0x0100, HEADER_END)  # what the state at power-on depends on
_BOARD = slice(0x0147, 0x014A)  # the cartridge's type, and the sizes of its ROM and its RAM
_BANK_SIZE = 0x4000


def edit_of_bytes(session: Session, where: int | str, data: object) -> RomEdit:
    """A number is a file offset, and text is a label or an address."""
    try:
        new = b"" if isinstance(data, int) else bytes(iter(data))  # type: ignore[call-overload]
    except (TypeError, ValueError):
        new = b""
    size = len(session.rom.data)
    if not 0 < len(new) <= size:
        raise ArgumentError(f"data must be one or more bytes that fit the ROM, not {data!r:.60}.")
    if isinstance(where, str):
        where = _file_offset(session, where, None)
    return RomEdit("", ((whole_number("The file offset", where, 0, size - len(new)), new),))


def edit_of_code(session: Session, where: Address, source: str, bank: int | None) -> RomEdit:
    """What is left of the last instruction that it covers is filled with `nop`."""
    if not isinstance(source, str):
        raise ArgumentError(f"source must be text, such as 'ld a, 3', not {source!r}.")
    offset = _file_offset(session, where, bank)
    bank, address = session.memory.locate(where, bank)
    values = {name: symbol.address for name, symbol in session.symbols.items()}
    data = assemble_at(source, address, values)
    code, end, replaced = Code(session.console, session.symbols), address, []
    while end < address + len(data):
        instruction = code.line(end, bank).instruction
        end += instruction.length
        replaced.append(instruction.text)
        if (end - 1) // _BANK_SIZE != address // _BANK_SIZE:
            raise ArgumentError(f"{source.strip()} does not fit before the end of the bank.")
    name = f"{source.strip()} in place of {' :: '.join(replaced)}"
    return RomEdit(name, ((offset, data.ljust(end - address, b"\0")),))


def _file_offset(session: Session, where: Address, bank: int | None) -> int:
    if (offset := session.memory.file_offset(where, bank)) is None:
        address = session.memory.locate(where, bank).address
        raise ArgumentError(f"${address:04X} is not in the cartridge's ROM.")
    return offset


def add_rom_edit(session: Session, edit: RomEdit, progress: Progress | None) -> RomEdit:
    set_rom_edits(session, (*session.rom.edits, edit), progress)
    return edit


def undo_rom_edit(session: Session, edit: RomEdit, progress: Progress | None) -> None:
    newest_first = list(reversed(session.rom.edits))
    if edit not in newest_first:
        raise ArgumentError(f"{edit} is not one of the ROM's edits.")
    newest_first.remove(edit)
    set_rom_edits(session, newest_first[::-1], progress)


def set_rom_edits(session: Session, edits: Sequence[RomEdit], progress: Progress | None) -> None:
    """The cursor stays at its clock. A replay that is cancelled changes nothing."""
    if tuple(edits) != session.rom.edits:
        adopt(session, replayed(session, edits, session.clock, progress))


def replayed(
    session: Session, edits: Sequence[RomEdit], clock: int, progress: Progress | None
) -> Session:
    """A copy whose ROM has these edits, run to a clock. A branch is run when it is entered."""
    old, rom, twin = session.rom, session.rom.with_edits(edits), session.copy()
    if rom.data[_BOARD] != old.data[_BOARD]:
        raise ArgumentError(
            "$147 to $149 say which chips the cartridge has, and those cannot change while it is "
            "open. Change them in a saved ROM."
        )
    twin.set_rom(rom)
    for id, aside in session.tree.aside.items():
        twin.tree.aside[id] = Aside(aside.name, _run_on(rom, old, aside.run), aside.clock, None)
    twin.enter(_run_on(rom, old, session.run), None)
    twin.moves.step(clock - twin.clock, progress=progress)  # unlike a seek, it fills the log
    return twin


def adopt(session: Session, twin: Session) -> None:
    session.take_over(twin)
    session.lookout.log = twin.lookout.log


def _run_on(rom: Rom, old: Rom, run: Run) -> Run:
    """From power-on if that is known, and otherwise from the oldest dot that is."""
    first = run.emulator(run.power_on or run.oldest)
    if run.power_on is not None and rom.data[_HEADER] != old.data[_HEADER]:
        console = power_on(rom, MODELS[run.model], run.boot_rom, run.ram_seed)
        raw(console.cartridge)[:] = raw(first.console.cartridge)
        first = Emulator(console)
    first.plug_in(rom.data)
    return run.from_machine(first)
