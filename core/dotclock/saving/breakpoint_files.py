"""Breakpoints as JSON: inside a session, and in a file of their own for each ROM."""

import json
import os
import re
from pathlib import Path
from typing import Any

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
)
from dotclock.formats.symbols import BOOT_BANK, Symbol, Symbols
from dotclock.saving.user_folder import breakpoints_path, write_kept
from dotclock.session import Session

MAX_BREAKPOINTS = 4096

_MAX_FILE_SIZE = 4 * MIB
_NAME = re.compile(r"[\w.@#$]+")


def save_breakpoints(session: Session, path: StrPath | None = None) -> None:
    path = Path(path or breakpoints_path(session.rom))
    if not session.lookout.breakpoints and not os.path.lexists(path):
        return
    document = {"rom": session.rom.name, "breakpoints": dump_breakpoints(session)}
    write_kept(path, json.dumps(document, indent=2).encode())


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
