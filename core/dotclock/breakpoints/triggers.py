"""A breakpoint's trigger, turned into watches for the compiled probe."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dotclock.arguments import ArgumentError, one_of, whole_number
from dotclock.breakpoints.conditions import ConditionError, compile_condition, compile_value
from dotclock.breakpoints.places import change_watches, find_line, line_watches
from dotclock.breakpoints.terms import Term, constant
from dotclock.breakpoints.watches import BLOCKED, LOCKABLE, Bounds, Program, Watch
from dotclock.formats.sources import (
    Anchor,
    Form,
    SourceLine,
    Sources,
    Type,
    c_variables,
    is_line,
    read_anchor,
    sources_of,
)
from dotclock.formats.symbols import BOOT_BANK, Symbols
from dotclock.hardware.ppu.oam_scan import OBJECTS
from dotclock.hardware.probe.banks import ECHO, ECHO_DISTANCE, without_echo
from dotclock.hardware.probe.condition import Op
from dotclock.hardware.probe.watch import TILES_PER_BANK
from dotclock.inspection import (
    DOTS_PER_LINE,
    INTERRUPTS,
    LINES_PER_FRAME,
    Address,
    Kind,
    Memory,
    locate,
)

LD_B_B = 0x40
NAME = re.compile(r"[\w.@#$]+")
INSIDE_AN_INSTRUCTION = "It lies inside an instruction, so it is never met. Set it again."
_ANYWHERE = "$0000-$FFFF"
_ACCESSES = {
    "execute": (Kind.EXECUTE,),
    "read": (Kind.READ,),
    "write": (Kind.WRITE, Kind.DMA_WRITE),
    "access": (Kind.READ, Kind.WRITE, Kind.DMA_WRITE),
}
_SWITCHES = {
    "window": (Watch(Kind.WINDOW_START),),
    "blocked": tuple(
        Watch(kind, place, outcomes=BLOCKED) for kind in _ACCESSES["access"] for place in LOCKABLE
    ),
    "ld_b_b": (Watch(Kind.EXECUTE, values=(LD_B_B, LD_B_B)),),
    "illegal_opcode": (Watch(Kind.ILLEGAL_OPCODE),),
}
_TEXTS = {
    "window": "window start",
    "blocked": "blocked access",
    "ld_b_b": "ld b,b",
    "illegal_opcode": "illegal opcode",
    "interrupt": "{} interrupt",
    "object": "fetch of object {}",
    "tile": "fetch of tile {}",
    "mode3_over": "mode 3 longer than {}",
    "lcd": "LCD {}",
    "source": "{}",
    "change": "change of {}",
}
_OPTIONS = ("bank", "condition", "skip", "log", "enabled", "statement", "typed")
TRIGGERS = (*_ACCESSES, "line", "dot", "mode", *_TEXTS)


class Trigger:
    """What a breakpoint waits for, with its labels looked up."""

    def __init__(self, settings: Mapping[str, Any], symbols: Symbols) -> None:
        """`settings` are the arguments of `GameBoy.add_breakpoint`."""
        given = {name: value for name, value in settings.items() if name not in _OPTIONS}
        bank, condition = settings.get("bank"), settings.get("condition")
        self.given = _plain_trigger(given or ({"execute": _ANYWHERE} if condition else {}))
        self.bank = None if bank is None else whole_number("bank", bank, BOOT_BANK, 0x1FF)
        self.condition = None if isinstance(condition, str) and not condition.strip() else condition
        self.skip = whole_number("skip", settings.get("skip", 0), 0)
        # A dot that was skipped once is always skipped, so every pass stops at the same dots.
        self.skipped: set[int] = set()
        self.watches: tuple[Watch, ...] = ()
        self.symbols = symbols  # the last that had its labels
        self.error: str | None = None
        self.line: SourceLine | None = None  # of a trigger on the source, unless it is lost
        self._anchor = _stored_anchor(settings.get("statement"))
        self._typed = settings.get("typed") is True  # it has a name that only the source knows
        if (self._anchor or self._typed) and sources_of(symbols) is None:
            self.error = "The source has not been read."  # until `follow`
        else:
            self._resolve(symbols)

    @property
    def stored(self) -> dict[str, Any]:
        """What a file must hold beside the settings, for it to be found in another build."""
        if self._anchor:
            return {"statement": str(self._anchor)}
        return {"typed": True} if self._typed else {}

    def __str__(self) -> str:
        text = ", ".join(_describe(name, value) for name, value in self.given.items())
        if self.bank is not None:
            text += f" in bank {self.bank}"
        if self.condition:
            text += f" if {self.condition}"
        return f"{text}, after {self.skip} hits" if self.skip else text

    def check_bank(self, memory: Memory) -> None:
        """One on a bank that the console lacks would wait for ever."""
        if self.bank is None or self.bank == BOOT_BANK:
            return
        tiles = "tile" in self.given
        places = [0x8000] if tiles else [end for watch in self.watches for end in watch.addresses]
        if not any(memory.has_bank(self.bank, address) for address in places):
            raise ArgumentError(f"There is no bank {self.bank} at ${places[0]:04X}.")

    def follow(self, symbols: Symbols) -> None:
        """Move with its labels or its statement, or idle until they are back."""
        try:
            self._resolve(symbols)
        except ArgumentError as error:
            self.watches, self.line, self.error = (), None, str(error)

    def _resolve(self, symbols: Symbols) -> None:
        sources, watches = sources_of(symbols), list[Watch]()
        if "source" in self.given:
            if sources is None or self.bank is not None:
                raise ArgumentError("A line of source needs a ROM's symbols, and takes no bank.")
            self.line, self._anchor = find_line(self.given["source"], self._anchor, sources)
            self.given = {"source": sources.name_of(self.line.path, self.line.line)}
            watches = line_watches(self.line, sources)
        self.watches = self._compile(watches, symbols)
        self.symbols, self.error = symbols, None
        if sources and not watches:
            self._typed = "change" in self.given or not self._is_plain(symbols)
            self.error = self._misplaced(sources)

    def _compile(self, watches: list[Watch], symbols: Symbols) -> tuple[Watch, ...]:
        program = () if self.condition is None else compile_condition(self.condition, symbols)
        return tuple(
            replace(
                watch,
                condition=_both(watch.condition, program),
                in_boot_rom=watch.bank == BOOT_BANK,
            )
            for watch in watches or _trigger_watches(self.given, self.bank, symbols)
        )

    def _is_plain(self, symbols: Symbols) -> bool:
        """Whether the labels that it spells out are all that it needs."""
        texts = " ".join(
            text for text in (*self.given.values(), self.condition) if isinstance(text, str)
        )
        named = [
            symbols[name] for name in (*texts.split(), *NAME.findall(texts)) if name in symbols
        ]
        try:
            self._compile([], Symbols(named))
        except ArgumentError:
            return False
        return True

    def _misplaced(self, sources: Sources) -> str | None:
        """It stays armed, since a program may jump into an instruction on purpose."""
        watch = self.watches[0]
        first, last = watch.addresses
        if "execute" not in self.given or first != last or (first >= 0x4000 and not watch.bank):
            return None
        is_inside = sources.splits_instruction(watch.bank or 0, first)
        return INSIDE_AN_INSTRUCTION if is_inside else None


def _stored_anchor(text: object) -> Anchor | None:
    anchor = read_anchor(text) if isinstance(text, str) else None
    if text is not None and anchor is None:
        raise ArgumentError("The statement that it is on cannot be read.")
    return anchor


def _both(first: Program, second: Program) -> Program:
    return (*first, *second, (Op.BOTH, 0)) if first and second else first or second


def _plain_trigger(given: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := [name for name in given if name not in TRIGGERS]:
        raise ArgumentError(f"{unknown[0]} is not a trigger. They are: {', '.join(TRIGGERS)}.")
    trigger = {k: v for k, v in given.items() if v is not None and v is not False}
    if len(trigger) != 1 and set(trigger) != {"line", "dot"}:
        raise ArgumentError(
            f"A breakpoint needs exactly one of {', '.join(TRIGGERS)} (line and dot go together). "
            "Narrow it with a condition."
        )
    if is_line(trigger.get("execute")):
        return {"source": trigger["execute"].strip()}
    for name, value in trigger.items():
        if name == "source" and not is_line(value):
            raise ArgumentError(f'source must be a file and a line, as "main.c:24", not {value!r}.')
        if name == "change":
            trigger[name] = _describe_address(_plain_addresses(value))
        elif name in _ACCESSES:
            trigger[name] = _ANYWHERE if value is True else _plain_addresses(value)
        elif name in _SWITCHES and value is not True:
            raise ArgumentError(f"{name} must be True, not {value!r}.")
        elif name == "mode3_over" and value is True:
            raise ArgumentError("mode3_over must be a number of dots, such as 200.")
        elif not isinstance(value, str | bool):
            trigger[name] = whole_number(name, value)
    return trigger


def _plain_addresses(value: Any) -> Address:
    """A pair, like "A-B", includes both ends."""
    if isinstance(value, range):
        if not value or value.step != 1:
            raise ArgumentError(f"{value} is not a run of addresses.")
        value = value[0], value[-1]
    if isinstance(value, tuple | list) and len(value) == 2:
        return "-".join(_describe_address(_plain_addresses(end)) for end in value)
    return value if isinstance(value, str) else whole_number("An address", value, 0, 0xFFFF)


def _describe_address(address: Address) -> str:
    return address if isinstance(address, str) else f"${address:04X}"


def _describe(name: str, value: Any) -> str:
    if name in _ACCESSES:
        return f"{name} {_describe_address(value)}"
    return _TEXTS.get(name, name + " {}").format("any" if value is True else value)


def _trigger_watches(trigger: dict[str, Any], bank: int | None, symbols: Symbols) -> list[Watch]:
    name, value = next(iter(trigger.items()))
    if name in _ACCESSES:
        bank, spans = _locate_range(value, bank, symbols)
        return [Watch(kind, span, bank=bank) for kind in _ACCESSES[name] for span in spans]
    if name == "change":
        if watches := change_watches(_variable(value, bank, symbols)):
            return watches
        raise ArgumentError(f"{value} is not a variable with a fixed place in RAM.")
    if name == "tile":
        first, last = _bounds(name, value, 2 * TILES_PER_BANK - 1)
        shift = TILES_PER_BANK if bank == 1 and last < TILES_PER_BANK else 0
        return [Watch(Kind.TILE_FETCH, values=(first + shift, last + shift), bank=bank)]
    if bank is not None:
        raise ArgumentError(f"A bank goes with an address or a tile, not with {name}.")
    if name in _SWITCHES:
        return list(_SWITCHES[name])
    if name in ("line", "dot"):
        lines = _bounds("line", trigger.get("line", True), LINES_PER_FRAME - 1)
        return [Watch(Kind.BEAM, lines, _bounds("dot", trigger.get("dot", 0), DOTS_PER_LINE - 1))]
    if name == "mode":
        return [Watch(Kind.MODE, values=_bounds(name, value, 3))]
    if name == "object":
        return [Watch(Kind.OBJECT_FETCH, values=_bounds(name, value, OBJECTS - 1))]
    if name == "mode3_over":
        longest = whole_number(name, value, 0, DOTS_PER_LINE)
        return [Watch(Kind.MODE_3_END, values=(longest + 1, DOTS_PER_LINE))]
    if name == "lcd":
        states = ("on", "off") if value is True else (one_of(name, value, ("on", "off")),)
        return [Watch(Kind.LCD_ON if state == "on" else Kind.LCD_OFF) for state in states]
    if value is True:
        return [Watch(Kind.INTERRUPT)]
    vector = INTERRUPTS[one_of(name, value, INTERRUPTS)]
    return [Watch(Kind.INTERRUPT, (vector, vector))]


def _variable(text: str, bank: int | None, symbols: Symbols) -> Term:
    """Or else an address or a range. `wScore+1` is a byte, not a sum."""
    try:
        if (term := compile_value(text, symbols)).type:
            return term if bank is None else term._replace(bank=bank)
    except ConditionError:
        if not re.search(r"[:$]|-(?!>)", text):
            raise
    bank, ((first, last), *_) = _locate_range(text, bank, symbols)
    return Term(constant(first), bank, Type("bytes", last + 1 - first, Form.ARRAY))


def _bounds(name: str, value: Any, highest: int) -> Bounds:
    """True stands for any."""
    if value is True:
        return 0, highest
    number = whole_number(name, value, 0, highest)
    return number, number


def _locate_range(
    where: Address, bank: int | None, symbols: Symbols
) -> tuple[int | None, list[Bounds]]:
    """The probe reports echo RAM under WRAM's addresses, so a range that reaches it is folded."""
    ends: list[Address] = [where]
    if isinstance(where, str) and where not in symbols:
        lines = re.fullmatch(r"(.+?\.\w+:\d+)(?:-(.+))?", where)  # a file's name may have a dash
        ends = list(filter(None, lines.groups()) if lines else where.split("-", 1))
    bank, first = locate(ends[0], symbols, bank)
    last = locate(ends[-1], symbols).address
    if isinstance(where, str) and where not in symbols:  # all the bytes of a variable of C
        sizes = [it.type.size for it in c_variables(where, symbols) if it.address == first]
        last = min(last + max([1, *sizes]) - 1, 0xFFFF)
    if last < first:
        raise ArgumentError(f"The range ${first:04X}-${last:04X} ends before it starts.")
    spans = [(first, last)]
    if without_echo(start := max(first, ECHO)) != start and start <= last:
        end = min(last, 0xFDFF) - ECHO_DISTANCE
        if start - ECHO_DISTANCE < first:
            spans.append((start - ECHO_DISTANCE, min(end, first - 1)))
    return bank, spans
