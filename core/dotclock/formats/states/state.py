"""State and session files: gzipped JSON that holds the machine by field name. Also BESS."""

import copy
import hashlib
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from dotclock.errors import DotclockError
from dotclock.formats.document import (
    DamageError,
    expect,
    expect_choice,
    expect_integer,
    reporting_damage,
)
from dotclock.formats.files import StrPath, read_file, write_file
from dotclock.formats.rom import ROM_SUFFIXES, Rom, load_rom, sparing_rom
from dotclock.formats.states.bess import (
    bess_model,
    encode_bess,
    export_bess,
    import_bess,
    parse_bess,
    rom_identity,
)
from dotclock.formats.states.container import (
    MAX_FILE_SIZE,
    is_bess,
    is_document,
    parse_document,
    write_document,
)
from dotclock.formats.states.migrations import current_version, migrate
from dotclock.formats.states.record_fields import dump_record, load_record
from dotclock.formats.text import excerpt
from dotclock.hardware.cartridge import map_banks
from dotclock.hardware.machine import Machine
from dotclock.hardware.power import configure
from dotclock.hardware.record import raw
from dotclock.hardware.traits import MODELS

_MAX_CLOCK = 1 << 56  # five centuries; it leaves room to add to it in 64 bits


class Restored(NamedTuple):
    machine: Machine
    notes: list[str]  # what the user should know of a best-effort import


class StateFile(ABC):
    """A file that has been read. Nothing in a running game changes until its machine is used."""

    model: str
    _patches: Sequence[str] = ()  # the paths of those that its ROM had, from the file's folder
    _mapper: str | None = None  # if the user had chosen one
    session: dict[str, Any] | None = None  # what a session holds besides its last machine

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path)

    @abstractmethod
    def is_for(self, rom: Rom) -> bool: ...

    @abstractmethod
    def restore(self, rom: Rom, boot_rom: bytes | None = None) -> Restored:
        """A new machine with every field checked."""

    def find_rom(self) -> Rom | None:
        """The ROM that the state was made from, if it is still there or lies beside the file."""
        patches = [
            self.path.parent / (where.name if (where := PureWindowsPath(patch)).anchor else patch)
            for patch in self._patches
        ]
        for path, member in self._rom_places():
            with suppress(DotclockError):
                if self.is_for(rom := load_rom(path, member, patches, self._mapper)):
                    return rom
        return None

    def _rom_places(self) -> list[tuple[Path, str | None]]:
        return [(self.path.with_suffix(suffix), None) for suffix in ROM_SUFFIXES]


class OwnState(StateFile):
    def __init__(self, path: StrPath, document: dict[str, Any]) -> None:
        super().__init__(path)
        self._version = expect_integer(document.get("version"), 1, 1 << 31, "version")
        if self._version > current_version():
            raise DotclockError(
                f"{path}: it was saved by a newer dotclock (format version {self._version}; this "
                f"one reads up to {current_version()})"
            )
        self.model = expect_choice(document.get("model"), tuple(MODELS), "model")
        rom = expect(document.get("rom"), dict, "rom")
        self._sha1 = expect(rom.get("sha1"), str, "rom.sha1")
        self.rom_name = expect(rom.get("name"), str, "rom.name")
        self._rom_path = expect(rom.get("path", ""), str, "rom.path")
        self._member = expect(rom.get("member", ""), str, "rom.member") or None
        only_patch = [rom["patch"]] if rom.get("patch") else []  # as up to version 4
        patches = expect(rom.get("patches", only_patch), list, "rom.patches")
        self._patches = [expect(patch, str, "a patch's path") for patch in patches]
        self.rom_edits: object = rom.get("edits", [])
        self._mapper = expect(rom.get("mapper", ""), str, "rom.mapper") or None
        self._boot_sha1 = document.get("boot_rom_sha1")
        self._machine = document.get("machine")
        if "session" in document:
            self.session = expect(document["session"], dict, "session")
        self.past = expect(document["past"], dict, "past") if "past" in document else None

    def is_for(self, rom: Rom) -> bool:
        return self._has_bytes_of(rom) and self._mapper in (None, rom.chosen_mapper, rom.mapper)

    def _has_bytes_of(self, rom: Rom) -> bool:
        if rom.footer and self._version <= 4:  # these took a GBX footer for part of the ROM
            whole = rom.original + rom.footer
            if _sha1(whole.ljust(1 << (len(whole) - 1).bit_length(), b"\xff")) == self._sha1:
                return True
        return rom.sha1 == self._sha1

    def restore(self, rom: Rom, boot_rom: bytes | None = None) -> Restored:
        if self._mapper and self._has_bytes_of(rom) and not self.is_for(rom):
            raise DotclockError(
                f"{self.path}: it was saved with the mapper {excerpt(self._mapper)} chosen; choose "
                "that again, or open the file by itself"
            )
        if not self.is_for(rom):
            raise DotclockError(
                f"{self.path}: it is a state of another ROM, or of another build: "
                f"{excerpt(self.rom_name, 80)} with SHA-1 {excerpt(self._sha1[:10])}, where "
                f"{rom.name} has '{rom.sha1[:10]}'"
            )
        with reporting_damage(self.path):
            machine = self.read_machine(self._machine, rom, "machine")
            if machine.model != MODELS[self.model]:
                raise DamageError(f"machine.model is not {self.model}")
        if machine.booting and not self.has_boot_rom(boot_rom):
            raise DotclockError(
                f"{self.path}: it was saved while a boot ROM was running, and needs that boot ROM"
            )
        return Restored(machine, [])

    def has_boot_rom(self, boot_rom: bytes | None) -> bool:
        """Whether this is the boot ROM that the file was made with."""
        return boot_rom is not None and _sha1(boot_rom) == self._boot_sha1

    def read_machine(self, values: object, rom: Rom, where: str) -> Machine:
        """One of the file's machines. Raises `DamageError`."""
        if self._version < current_version():
            values = copy.deepcopy(expect(values, dict, where))
            try:
                migrate(values, self._version)
            except (LookupError, TypeError, ValueError, AttributeError) as error:
                raise DamageError(f"{where} is no machine of version {self._version}") from error
        machine = Machine()
        load_record(machine, values, where)
        expect_integer(machine.clock, 0, _MAX_CLOCK, f"{where}.clock")
        configure(machine, rom)
        map_banks(machine.cartridge)
        return machine

    def _rom_places(self) -> list[tuple[Path, str | None]]:
        # The file may come from anyone, so it is never followed to a drive or a network share.
        where = PureWindowsPath(self._rom_path)
        relative = [where.name] if where.anchor else [self._rom_path, where.name]
        places = [(self.path.parent / path, self._member) for path in relative if path]
        beside = self.path.parent / PureWindowsPath(self.rom_name).name
        return [*places, (beside, None), *super()._rom_places()]


class BessState(StateFile):
    def __init__(self, path: StrPath, data: bytes) -> None:
        super().__init__(path)
        self._bess = parse_bess(data)
        self.model = bess_model(self._bess)

    def is_for(self, rom: Rom) -> bool:
        return self._bess.identity in (None, rom_identity(rom.data))

    def restore(self, rom: Rom, boot_rom: bytes | None = None) -> Restored:
        if not self.is_for(rom):
            raise DotclockError(
                f"{self.path}: it is a state of another ROM, or of another build: its title or "
                f"checksum is not that of {rom.name}"
            )
        with reporting_damage(self.path):
            return Restored(*import_bess(self._bess, rom))


def read_state(path: StrPath) -> StateFile:
    data = read_file(path, MAX_FILE_SIZE)
    with reporting_damage(path):
        if is_document(data):
            return OwnState(path, parse_document(data))
        if is_bess(data):
            return BessState(path, data)
    cause = "damaged, or not a dotclock state, a session or a BESS state" if data else "empty"
    raise DotclockError(f"{path}: the file is {cause}")


def write_state(
    path: StrPath,
    machine: Machine,
    rom: Rom,
    boot_rom: bytes | None = None,
    **more: dict[str, Any],
) -> None:
    """`more` is a state's `past`, or a `session`."""
    origin = {"sha1": rom.sha1, "name": rom.name, "path": _relative(rom.path, path)}
    changes = {
        "patches": [_relative(patch, path) for patch in rom.patches],
        "edits": [edit.to_dict() for edit in rom.edits],
    }
    document = {
        "version": current_version(),
        "model": next(name for name, model in MODELS.items() if model == machine.model),
        "rom": {**origin, **changes, "member": rom.member or "", "mapper": rom.chosen_mapper or ""},
        "boot_rom_sha1": _sha1(boot_rom) if boot_rom else None,
        "machine": dump_machine(machine),
        **more,
    }
    write_document(sparing_rom(path, rom), document)


def dump_machine(machine: Machine) -> dict[str, Any]:
    """`machine` may be a whole console: only its state is taken."""
    return dump_record(Machine.from_buffer_copy(raw(machine)))


def write_bess(path: StrPath, machine: Machine, rom: Rom) -> list[str]:
    """Returns notes on what the format could not hold."""
    bess, notes = export_bess(machine, rom, int(time.time()))
    write_file(sparing_rom(path, rom), encode_bess(bess))
    return notes


def _relative(rom: Path | None, state: StrPath) -> str:
    """A relative path survives moving the project."""
    if rom is None:
        return ""
    try:
        return Path(os.path.relpath(rom, Path(state).absolute().parent)).as_posix()
    except ValueError:  # on another drive
        return rom.name


def _sha1(data: bytes) -> str:
    return hashlib.sha1(data, usedforsecurity=False).hexdigest()
