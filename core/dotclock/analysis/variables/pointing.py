"""The value of what a place in the source's text names."""

import re

from dotclock.analysis.variables.value import Value, read_value
from dotclock.formats.sources import C, SourceLine, c_variables, code_of
from dotclock.inspection import BYTE_REGISTERS, PAIRS, Moment
from dotclock.registers import register_address

_TEXT = re.compile(r"""\"(?:[^"\\]|\\.)*\"|'(?:[^'\\]|\\.)'""")
_WORD = re.compile(r"\w+")
# What leads up to a member, as in `balls[i].` or `p->`.
_OWNER = re.compile(r"(?:\w+(?:\[[^][]*\])*\s*(?:\.|->)\s*)*$")
_LABEL = re.compile(r"[\w.#@$]+")
_BRANCH = re.compile(r"\b(?:jr|jp|call|ret)\s+$", re.IGNORECASE)


def value_at(moment: Moment, line: SourceLine, column: int) -> Value | None:
    """None unless a variable or a register is named there. The column counts from 0."""
    code = _TEXT.sub(lambda text: " " * len(text[0]), code_of(line.path, line.text))
    is_c = line.path.suffix in C
    words = (_WORD if is_c else _LABEL).finditer(code)
    word = next((word for word in words if word.start() <= column < word.end()), None)
    if word is None:
        return None
    before = code[: word.start()]
    expression = (_in_c if is_c else _in_assembly)(moment, before, word[0])
    return read_value(moment, expression, line) if expression else None


def _in_c(moment: Moment, before: str, word: str) -> str | None:
    owner = _OWNER.search(before)
    if owner is None or before[: owner.start()].rstrip().endswith((".", "->")):
        return None  # a member of what a call or a cast gives
    expression = owner[0] + word
    return expression if c_variables(_WORD.findall(expression)[0], moment.symbols) else None


def _in_assembly(moment: Moment, before: str, word: str) -> str | None:
    if word.lower() in (*BYTE_REGISTERS, *PAIRS, "sp"):
        return "cf" if word.lower() == "c" and _BRANCH.search(before) else word.lower()
    if word.lower() in ("z", "nz", "nc"):
        return f"{word[-1].lower()}f"
    if word.startswith("r") and register_address(word) is not None:
        return f"[{word}]"
    return word if word in moment.symbols else None
