"""Breakpoints and watches as JSON: inside a session, and in a file of their own for each ROM."""

import json
from typing import Any

from dotclock.breakpoints import NAME, Breakpoint, Trigger, Triggers, make_breakpoint
from dotclock.formats import DamageError, StrPath, expect, expect_integer
from dotclock.formats.symbols import BOOT_BANK, LAST_BANK, Symbol, Symbols
from dotclock.saving.kept_lists import KeptList
from dotclock.session import Session

_Entry = tuple[Breakpoint, Trigger]


def save_breakpoints(session: Session, path: StrPath | None = None) -> list[str]:
    """Returns warnings."""
    warnings = _BREAKPOINTS.save(session, session.lookout.breakpoints.items(), path)
    if session.lookout.watched or session.remembered.get(_WATCHES.key):
        warnings += _WATCHES.save(session, session.lookout.watched, path)
    return warnings


def load_breakpoints(session: Session, path: StrPath | None = None) -> list[str]:
    """Replace the console's breakpoints with those saved for its ROM. Returns warnings."""
    entries, warnings = _BREAKPOINTS.load(session, path)
    session.lookout.breakpoints = dict(entries)
    session.lookout.follow(session.symbols)
    session.lookout.watched, more = _WATCHES.load(session, path)
    return warnings + (more if not warnings else [])


def borrow_breakpoints(session: Session, breakpoints: Triggers) -> None:
    """Those of a session file take the place of the ROM's own, which stay remembered."""
    session.lookout.breakpoints = breakpoints
    for trigger in breakpoints.values():
        if trigger.stored:
            trigger.follow(session.symbols)
    _BREAKPOINTS.start_from(session, breakpoints.items())


def borrow_watches(session: Session, watched: list[str]) -> None:
    session.lookout.watched = watched
    _WATCHES.start_from(session, watched)


def read_watches(entries: object, problems: list[str]) -> list[str]:
    return list(dict.fromkeys(_WATCHES.read_all(entries, problems)))


def dump_breakpoints(session: Session) -> list[dict[str, Any]]:
    return list(map(_dump_breakpoint, session.lookout.breakpoints.items()))


def read_breakpoints(entries: object, problems: list[str] | None = None) -> Triggers:
    """A bad entry adds to `problems`. Raises `DamageError` if `entries` is no list."""
    return dict(_BREAKPOINTS.read_all(entries, [] if problems is None else problems))


def _dump_breakpoint(entry: _Entry) -> dict[str, Any]:
    """With the labels that it names, so that it loads where the symbols are missing."""
    breakpoint, trigger = entry
    texts = [value for value in breakpoint.settings.values() if isinstance(value, str)]
    names = dict.fromkeys([*texts, *NAME.findall(" ".join(texts))])
    labels = {name: trigger.symbols[name][1:] for name in names if name in trigger.symbols}
    switches = {"log": bool(breakpoint.log), "enabled": bool(breakpoint.enabled)}
    return {**breakpoint.settings, **switches, **trigger.stored, "labels": labels}


def _identity(entry: _Entry) -> str:
    return json.dumps(entry[0].settings, sort_keys=True, default=bool)


def _read_breakpoint(entry: object) -> _Entry:
    settings = dict(expect(entry, dict, "it"))
    labels = expect(settings.pop("labels", {}), dict, "labels")
    symbols = Symbols(_read_label(*label) for label in labels.items())
    if any(type(value) not in (int, bool, str) for value in settings.values()):
        raise DamageError("it has a setting that is neither a number nor text")
    expect(settings.get("condition", ""), str, "condition")
    for switch in ("log", "enabled"):
        if isinstance(settings.get(switch), str):
            raise DamageError(f"{switch} is not true or false")
    return make_breakpoint(settings, symbols)


def _read_label(name: str, place: object) -> Symbol:
    match place:
        case [given, address]:
            bank = None if given is None else expect_integer(given, BOOT_BANK, LAST_BANK, "a bank")
            return Symbol(name, bank, expect_integer(address, -(2**31), 2**31 - 1, "an address"))
    raise DamageError("a label is not a bank and an address")


_BREAKPOINTS = KeptList("breakpoints", _read_breakpoint, _dump_breakpoint, _identity)
_WATCHES = KeptList[str]("watches", lambda entry: expect(entry, str, "it"), str)
