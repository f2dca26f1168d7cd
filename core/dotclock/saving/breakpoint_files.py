"""Breakpoints as JSON: inside a session, and in a file of their own for each ROM."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

import platformdirs

from dotclock.breakpoints import Breakpoint, Trigger, Triggers, make_breakpoint
from dotclock.errors import DotclockError
from dotclock.formats import (
    MIB,
    DamageError,
    StrPath,
    expect,
    expect_integer,
    parse_json,
    read_file,
    reporting_damage,
    write_file,
)
from dotclock.formats.rom import Rom
from dotclock.formats.symbols import BOOT_BANK, Symbol, Symbols
from dotclock.session import Session

MAX_BREAKPOINTS = 4096

_MAX_FILE_SIZE = 4 * MIB
_NAME = re.compile(r"[\w.@#$]+")


def breakpoints_path(rom: Rom) -> Path:
    """It goes by the ROM's path rather than its contents, so that it outlives a new build.

    Every spelling of the path has the same file, unless one already has a file of its own.
    """
    if rom.path is None:
        return _kept_as(rom.sha1)
    spelled, real = (
        _kept_as(f"{it}\0{rom.member}") for it in (rom.path, os.path.realpath(rom.path))
    )
    slots = spelled.parent.with_name("states").glob(f"{spelled.stem}.*")
    return spelled if os.path.lexists(spelled) or any(slots) else real


def slot_path(rom: Rom, slot: int) -> Path:
    """Numbered states lie beside the breakpoints, out of the user's project."""
    path = breakpoints_path(rom)
    return path.parent.with_name("states") / f"{path.stem}.{slot}.dcstate"


def _kept_as(identity: str) -> Path:
    folder = platformdirs.user_data_path("dotclock", appauthor=False) / "breakpoints"
    return folder / f"{hashlib.sha256(os.fsencode(identity)).hexdigest()[:24]}.json"


def save_breakpoints(session: Session, path: StrPath | None = None) -> None:
    path = Path(path or breakpoints_path(session.rom))
    if not session.lookout.breakpoints and not os.path.lexists(path):
        return
    document = {"rom": session.rom.name, "breakpoints": dump_breakpoints(session)}
    write_kept(path, json.dumps(document, indent=2).encode())


def write_kept(path: Path, data: bytes) -> None:
    """Its folder is made when the first file goes into it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DotclockError(f"{path.parent}: cannot be made: {error.strerror}") from error
    write_file(path, data)


def load_breakpoints(session: Session, path: StrPath | None = None) -> None:
    """Replace the console's breakpoints with those saved for its ROM, if any were."""
    path = path or breakpoints_path(session.rom)
    if not os.path.lexists(path):
        return
    with reporting_damage(path):
        document = parse_json(read_file(path, _MAX_FILE_SIZE))
        session.lookout.breakpoints = read_breakpoints(document.get("breakpoints"))
    session.lookout.follow(session.symbols)


def dump_breakpoints(session: Session) -> list[dict[str, Any]]:
    """Each with the labels that it names, so that it loads where the symbols are missing."""
    entries = []
    for breakpoint, trigger in session.lookout.breakpoints.items():
        texts = [value for value in breakpoint.settings.values() if isinstance(value, str)]
        names = dict.fromkeys([*texts, *_NAME.findall(" ".join(texts))])
        labels = {name: trigger.symbols[name][1:] for name in names if name in trigger.symbols}
        entries.append({**breakpoint.settings, "labels": labels})
    return entries


def read_breakpoints(entries: object) -> Triggers:
    """Raises `DamageError`."""
    listed = expect(entries, list, "breakpoints")
    expect_integer(len(listed), 0, MAX_BREAKPOINTS, "the number of breakpoints")
    return dict(_read_breakpoint(entry, f"breakpoints[{n}]") for n, entry in enumerate(listed))


def _read_breakpoint(entry: object, where: str) -> tuple[Breakpoint, Trigger]:
    settings = dict(expect(entry, dict, where))
    labels = expect(settings.pop("labels", {}), dict, f"{where}.labels")
    symbols = Symbols(_read_label(*label, f"a label of {where}") for label in labels.items())
    if any(type(value) not in (int, bool, str) for value in settings.values()):
        raise DamageError(f"{where} has a setting that is neither a number nor text")
    expect(settings.get("condition", ""), str, f"{where}.condition")
    try:
        return make_breakpoint(settings, symbols)
    except DotclockError as error:
        raise DamageError(f"{where}: {error}") from None


def _read_label(name: str, place: object, where: str) -> Symbol:
    match place:
        case [given, address]:
            bank = None if given is None else expect_integer(given, BOOT_BANK, 0xFFFFFFFF, where)
            return Symbol(name, bank, expect_integer(address, -(2**31), 2**31 - 1, where))
    raise DamageError(f"{where} is not a bank and an address")
