"""A buttons file that a spreadsheet wrote, whose first row names its columns."""

import csv
import re
from collections.abc import Collection

_ROLES = {
    "first": ("frame", "frames", "from", "first", "startframe", "firstframe", "start"),
    "last": ("to", "last", "until", "end", "endframe", "lastframe"),
    "verb": ("action", "event", "state"),
}
_BUTTON_COLUMN = re.compile(r"(buttons?|keys?|inputs?)\d*")
_SEPARATOR = re.compile(r'\s*"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_UNTICKED = ("", "0", "false", "no", "-", ".")
_VERBS = {"down": "press", "pressed": "press", "up": "release", "released": "release"}


def as_typed_lines(lines: list[str], buttons: Collection[str]) -> list[str]:
    """The same file with each row as `60-90 right a`, and every line where it was."""
    lines, separators = list(lines), ",;\t|"
    for number, line in enumerate(lines):
        if found := _SEPARATOR.fullmatch(line):
            lines[number], separators = "", found[1]
        elif line.partition("#")[0].strip(separators + ' "'):
            for separator in separators:
                names = [re.sub(r"[\s-]", "", it.lower()) for it in _cells(line, separator)]
                if roles := _roles(names, buttons):
                    rows = (
                        _row(_cells(it, separator), roles, buttons) for it in lines[number + 1 :]
                    )
                    return [""] * (number + 1) + list(rows)
            break
    return [it.replace(separators, " ") for it in lines] if len(separators) == 1 else lines


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator), [])
    except (csv.Error, ValueError):
        return [line]


def _roles(names: list[str], buttons: Collection[str]) -> list[str]:
    """For each column a key of _ROLES, "buttons", one button, or "" if it is to be passed over."""
    roles = ["buttons" if _BUTTON_COLUMN.fullmatch(it) else it * (it in buttons) for it in names]
    plain = [name.replace("_", "") for name in names]
    for role, spellings in _ROLES.items():
        if known := [it for it in spellings if it in plain]:
            roles[plain.index(known[0])] = role
    presses = any(role == "buttons" or role in buttons for role in roles)
    return roles if "first" in roles and presses and not any(map(str.isdigit, names)) else []


def _row(cells: list[str], roles: list[str], buttons: Collection[str]) -> str:
    if "".join(cells).lstrip().startswith("#"):
        return ""
    overflow = [roles[-1] * (roles[-1] == "buttons")] * len(cells)
    named = [(role, cell.strip()) for role, cell in zip(roles + overflow, cells, strict=False)]
    first, last, verb = (dict(named).get(role, "").lower() for role in _ROLES)
    held = [cell for role, cell in named if role == "buttons" and cell]
    held += [role for role, cell in named if role in buttons and cell.lower() not in _UNTICKED]
    if not held and (not first or "buttons" not in roles):
        return ""
    return " ".join([f"{first}-{last}" if last else first, _VERBS.get(verb, verb), *held])
