"""Breakpoints as JSON: inside a session, and in a file of their own for each ROM."""

from __future__ import annotations

import hashlib
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs

from dotclock.breakpoints.breakpoint import Breakpoint
from dotclock.errors import DotclockError
from dotclock.formats.document import (
    DamageError,
    expect,
    expect_integer,
    parse_json,
    reporting_damage,
)
from dotclock.formats.files import MIB, StrPath, read_file, write_file
from dotclock.formats.rom.rom import Rom
from dotclock.formats.symbols.symbols import BOOT_BANK, Symbol, Symbols

if TYPE_CHECKING:
    from dotclock.gameboy import GameBoy

MAX_BREAKPOINTS = 4096

_MAX_FILE_SIZE = 4 * MIB
_OPTIONS = ("bank", "condition", "skip", "log", "enabled")
_NAME = re.compile(r"[\w.@#$]+")


def breakpoints_path(rom: Rom) -> Path:
    """It goes by the ROM's path rather than its contents, so that it outlives a new build."""
    identity = os.fsencode(f"{rom.path}\0{rom.member}") if rom.path else rom.sha1.encode()
    folder = platformdirs.user_data_path("dotclock", appauthor=False) / "breakpoints"
    return folder / f"{hashlib.sha256(identity).hexdigest()[:24]}.json"


def save_breakpoints(gb: GameBoy, path: StrPath | None = None) -> None:
    path = Path(path or breakpoints_path(gb.rom))
    if not gb.breakpoints and not os.path.lexists(path):
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DotclockError(f"{path.parent}: cannot be made: {error.strerror}") from error
    document = {"rom": gb.rom.name, "breakpoints": dump_breakpoints(gb)}
    write_file(path, json.dumps(document, indent=2).encode())


def load_breakpoints(gb: GameBoy, path: StrPath | None = None) -> None:
    """Replace the console's breakpoints with those saved for its ROM, if any were."""
    path = path or breakpoints_path(gb.rom)
    if not os.path.lexists(path):
        return
    with reporting_damage(path):
        document = parse_json(read_file(path, _MAX_FILE_SIZE))
        gb._navigator.breakpoints = read_breakpoints(document.get("breakpoints"))
    gb.symbols = gb.symbols  # each follows its labels, or idles until they are back


def dump_breakpoints(gb: GameBoy) -> list[dict[str, Any]]:
    """Each with the labels that it names, so that it loads where the symbols are missing."""
    entries = []
    for breakpoint in gb.breakpoints:
        texts = [value for value in breakpoint.settings.values() if isinstance(value, str)]
        names = dict.fromkeys([*texts, *_NAME.findall(" ".join(texts))])
        symbols = breakpoint._symbols
        labels = {name: symbols[name][1:] for name in names if name in symbols}
        entries.append({**breakpoint.settings, "labels": labels})
    return entries


def read_breakpoints(entries: object) -> list[Breakpoint]:
    """Raises `DamageError`."""
    listed = expect(entries, list, "breakpoints")
    expect_integer(len(listed), 0, MAX_BREAKPOINTS, "the number of breakpoints")
    return [_read_breakpoint(entry, f"breakpoints[{n}]") for n, entry in enumerate(listed)]


def _read_breakpoint(entry: object, where: str) -> Breakpoint:
    settings = dict(expect(entry, dict, where))
    labels = expect(settings.pop("labels", {}), dict, f"{where}.labels")
    symbols = Symbols(_read_label(*label, f"a label of {where}") for label in labels.items())
    if any(type(value) not in (int, bool, str) for value in settings.values()):
        raise DamageError(f"{where} has a setting that is neither a number nor text")
    options = {name: settings.pop(name) for name in _OPTIONS if name in settings}
    expect(options.get("condition", ""), str, f"{where}.condition")
    try:
        return Breakpoint(settings, symbols, **options)
    except DotclockError as error:
        raise DamageError(f"{where}: {error}") from None


def _read_label(name: str, place: object, where: str) -> Symbol:
    match place:
        case [given, address]:
            bank = None if given is None else expect_integer(given, BOOT_BANK, 0xFFFFFFFF, where)
            return Symbol(name, bank, expect_integer(address, 0, 0xFFFF, where))
    raise DamageError(f"{where} is not a bank and an address")
