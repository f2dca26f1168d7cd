"""From what a script passes to `GameBoy` to a session."""

import os
from collections.abc import Sequence

from dotclock.arguments import ArgumentError, file_path, one_of, whole_number
from dotclock.demo import demo_folder, demo_program
from dotclock.errors import DotclockError
from dotclock.formats import StrPath, read_file
from dotclock.formats.rom import Rom, load_rom
from dotclock.formats.symbols import Symbol, Symbols, find_symbols
from dotclock.hardware.traits import MODELS
from dotclock.session.session import Session

Bytes = bytes | bytearray | memoryview
RomSource = StrPath | Bytes | Rom | None

LARGEST_SEED = 2**64 - 1
_LARGEST_BOOT_ROM = 1 << 20


def open_session(
    source: RomSource,
    model: str | None = None,
    boot_rom: StrPath | bytes | None = None,
    member: str | None = None,
    ram_seed: int | None = None,
    patch: StrPath | Sequence[StrPath] | None = None,
    mapper: str | None = None,
) -> Session:
    if ram_seed is not None:
        ram_seed = whole_number("ram_seed", ram_seed, 0, LARGEST_SEED)
    patches = patch if isinstance(patch, list | tuple) else [] if patch is None else [patch]
    rom, symbols = _load(source, member, [file_path("patch", path) for path in patches], mapper)
    default = "cgb-d" if rom.cgb else "dmg"
    model = default if model is None else one_of("model", model, MODELS)
    if boot_rom is None or isinstance(boot_rom, Bytes):
        name, data = "boot_rom", None if boot_rom is None else bytes(boot_rom)
    else:
        name, data = str(boot_rom), read_file(file_path("boot_rom", boot_rom), _LARGEST_BOOT_ROM)
    try:
        session = Session(rom, model, data, symbols, ram_seed)
    except DotclockError as error:
        raise DotclockError(f"{name}: {error}") from None
    if source is None:
        session.look_for_sources(demo_folder())
    return session


def _load(
    rom: RomSource, member: str | None, patches: list[StrPath], mapper: str | None
) -> tuple[Rom, Symbols]:
    if member is not None and (not isinstance(member, str) or isinstance(rom, Rom | None)):
        raise ArgumentError(f"member names a ROM in the .zip that is given, and {member!r} cannot.")
    if mapper is not None and (not isinstance(mapper, str) or isinstance(rom, Rom | None)):
        raise ArgumentError("mapper is a name such as 'mbc5', for a ROM's file or its bytes.")
    if rom is None:
        program = demo_program()
        labels = (Symbol(name, *place) for name, place in program.symbols.items())
        return load_rom(program.rom, None, patches), Symbols(labels)
    if not isinstance(rom, Rom):
        if not isinstance(rom, Bytes | str | os.PathLike):
            raise ArgumentError(f"rom must be a path or bytes, not {type(rom).__name__}.")
        rom = load_rom(
            rom if isinstance(rom, Bytes) else file_path("rom", rom), member, patches, mapper
        )
    elif patches:
        raise ArgumentError("A patch goes on a ROM's file or its bytes, not on one that is loaded.")
    return rom, find_symbols(rom)
