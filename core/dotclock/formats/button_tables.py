"""A buttons file that a spreadsheet wrote, perhaps with a heading that names its columns."""

import csv
import re
from collections.abc import Collection, Iterator
from itertools import islice

from dotclock.formats.text import excerpt

_ROLES = {
    "first": ("frame", "frames", "from", "first", "startframe", "firstframe", "start"),
    "last": ("to", "last", "until", "end", "endframe", "lastframe"),
    "verb": ("action", "event", "state", "pressed"),
    "length": ("duration", "length", "hold"),
}
_BUTTON_COLUMN = re.compile(r"(buttons?|keys?|inputs?)\d*")
_SEPARATOR = re.compile(r'\s*"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_ROWS_ABOVE_HEADING = 50
_YES, _NO = ("1", "true", "yes", "down", "pressed"), ("0", "false", "no", "up", "released")
_UNTICKED = ("", "0", "false", "falsch", "faux", "falso", "no", "n", "off", "-", ".")
# Such as #REF!, #NAME? and #N/A, in any language, or the hashes of a column that is too narrow.
_ERROR_VALUE = re.compile(r"#(?:[^\sa-z\d#][^\sa-z]*[!?]|[^\Wa-z]/[^\Wa-z]|NV|##+)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.'\N{RIGHT SINGLE QUOTATION MARK}\s])\d{3}(\1\d{3})*")
_SCIENTIFIC = re.compile(r"(\d)(?:[.,](\d+))?[eE]\+?(\d\d?)")
_WHOLE = re.compile(r"(\d+)[.,]0+")

Row = tuple[int, list[str]]  # the line that it starts on, and its cells


class LineError(ValueError):
    def __init__(self, number: int, cause: str) -> None:
        super().__init__(f"line {number}: {cause}")


def as_typed_lines(lines: list[str], buttons: Collection[str]) -> Iterator[tuple[int, str]]:
    """Each row as `60-90 right a`, with the number of its line."""
    lines, separators = list(lines), ";\t,|"
    for number, line in enumerate(lines[:_ROWS_ABOVE_HEADING]):
        if found := _SEPARATOR.fullmatch(line):
            lines[number], separators = "", found[1]
    separator, heading, roles = _find_heading(lines, separators, buttons)
    for number, cells in _rows(lines, separator):
        try:
            if number > heading > 0:
                is_repeated = _roles(cells, buttons) == roles
                yield number, "" if is_repeated else _row(cells, roles, buttons)
            elif not heading or _is_press(cells, buttons):
                yield number, _plain_row(cells, buttons)
        except ValueError as error:
            raise LineError(number, str(error)) from None


def _find_heading(
    lines: list[str], separators: str, buttons: Collection[str]
) -> tuple[str, int, list[str]]:
    """The separator, and the heading's line and roles. With no heading, the line is 0."""
    top = list(islice(filter(lambda it: it[1].strip(), enumerate(lines, 1)), _ROWS_ABOVE_HEADING))
    for number, line in top:
        for separator in separators:
            if roles := _roles(next(_rows([line], separator))[1], buttons):
                return separator, number, roles
    bare = "".join(re.sub(r'"[^"]*"|#.*', "", line) for _, line in top)
    return next((each for each in separators if each in bare), separators[0]), 0, []


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    """A quoted cell may go on over several lines, unless its quote is in a comment."""
    index = 0
    while index < len(lines):
        rest = map(lines.__getitem__, range(index, len(lines)))
        source = rest if '"' in lines[index].partition("# ")[0] else [lines[index]]
        try:
            reader = csv.reader((f"{it}\n" for it in source), delimiter=separator, strict=True)
            cells, count = next(reader), reader.line_num
        except (csv.Error, ValueError):  # stray quotes, which are no reason to join lines
            cells, count = [cell.strip(' "') for cell in lines[index].split(separator)], 1
        yield index + 1, cells
        index += count


def _roles(cells: list[str], buttons: Collection[str]) -> list[str]:
    """For each column a key of _ROLES, "buttons", one button, or "" if it is to be passed over."""
    names = [re.sub(r'[\s"-]|\(.*\)', "", cell.lower()) for cell in cells]
    roles = ["buttons" if _BUTTON_COLUMN.fullmatch(it) else it * (it in buttons) for it in names]
    plain = [name.replace("_", "") for name in names]
    for role, spellings in _ROLES.items():
        if known := [it for it in spellings if it in plain]:
            roles[plain.index(known[0])] = role
    presses = any(role == "buttons" or role in buttons for role in roles)
    is_data = any(re.match(r"\d|#.", name) for name in names[:1]) or any(map(str.isdigit, names))
    return roles if "first" in roles and presses and not is_data else []


def _is_press(cells: list[str], buttons: Collection[str]) -> bool:
    first, *rest = re.findall(r"\w+", " ".join(cells).partition("#")[0].lower()) or [""]
    return first.isdigit() and any(word in buttons for word in rest)


def _plain_row(cells: list[str], buttons: Collection[str]) -> str:
    """An error value looks like a comment, but stands where a frame or a button belongs."""
    before, mark, after = " ".join(cells).partition("#")
    value, *rest = f"{mark}{after}".split() or [""]
    is_cell = value in map(str.strip, cells) and (before.strip() or rest)
    if is_cell or (rest and value.strip("#") and all(word.lower() in buttons for word in rest)):
        _refuse_error_value(value)
    return " ".join(cell if "#" in cell else _number(cell.strip()) for cell in cells)


def _row(cells: list[str], roles: list[str], buttons: Collection[str]) -> str:
    overflow = [roles[-1] * (roles[-1] == "buttons")] * len(cells)
    named = [(role, cell.strip()) for role, cell in zip(roles + overflow, cells, strict=False)]
    filled = [(role, cell) for role, cell in named if cell]
    if filled and filled[0][1].startswith("#"):
        role, cell = filled[0]
        is_note = not role and dict(named).get("first", "")[:1].isdigit()
        if len(filled) == 1 or not (is_note or _ERROR_VALUE.fullmatch(cell)):
            return ""
    for role, cell in filled:
        _refuse_error_value(cell if role else "")
    first, last, verb, length = (_number(dict(named).get(role, "").lower()) for role in _ROLES)
    held = [cell.partition("#")[0] for role, cell in filled if role == "buttons"]
    held += [
        role for role, it in filled if role in buttons and _number(it.lower()) not in _UNTICKED
    ]
    if not held and (not first or "buttons" not in roles):
        return ""
    if length and not last:
        if not (first.isdecimal() and length.isdecimal()):
            raise ValueError(f"expected a frame and a number of frames, not {first} and {length}")
        last = str(int(first) + int(length) - 1)
    verb = "press" if verb in _YES else "release" if verb in _NO else verb
    return " ".join([f"{first}-{last}" if last else first, verb, *held])


def _refuse_error_value(cell: str) -> None:
    if _ERROR_VALUE.fullmatch(cell):
        raise ValueError(
            f"{excerpt(cell)} is a spreadsheet's error; mend the cell and export again"
        )


def _number(cell: str) -> str:
    """A whole number in plain digits, however the spreadsheet showed it. Other cells stay."""
    if found := _SCIENTIFIC.fullmatch(cell):
        digits, size = found[1] + (found[2] or ""), int(found[3]) + 1
        if len(digits) < size or digits[size:].strip("0"):
            raise ValueError(f"{cell} may have been rounded; write the frame in digits alone")
        return digits[:size]
    grouped, whole = _GROUPED.fullmatch(cell), _WHOLE.fullmatch(cell)
    if grouped and whole:
        digits = re.sub(r"\D", "", cell)
        raise ValueError(f"{cell} may be {whole[1]} or {digits}; write it in digits alone")
    return re.sub(r"\D", "", cell) if grouped else whole[1] if whole else cell
