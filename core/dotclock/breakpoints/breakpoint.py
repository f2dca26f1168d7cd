"""Breakpoints: each is one trigger, turned into watches for the compiled probe."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from dotclock.arguments import ArgumentError, one_of, whole_number
from dotclock.breakpoints.conditions import compile_condition
from dotclock.breakpoints.watches import BLOCKED, LOCKABLE, Bounds, Watch
from dotclock.formats.symbols.symbols import BOOT_BANK, Symbols
from dotclock.hardware.ppu.oam_scan import OBJECTS
from dotclock.hardware.probe.banks import ECHO, ECHO_DISTANCE, without_echo
from dotclock.hardware.probe.watch import TILES_PER_BANK
from dotclock.inspection.events import INTERRUPTS, Event, Kind
from dotclock.inspection.memory import Address, Memory, locate
from dotclock.inspection.position import DOTS_PER_LINE, LINES_PER_FRAME

Addresses = Address | tuple[Address, Address] | range  # a tuple or "A-B" includes both ends

LD_B_B = 0x40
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
}
TRIGGERS = (*_ACCESSES, "line", "dot", "mode", *_TEXTS)


class Breakpoint:
    """Made by `GameBoy.add_breakpoint`. `enabled`, `log` and `hits` can be set."""

    def __init__(
        self,
        trigger: Mapping[str, Any],
        symbols: Symbols,
        *,
        bank: int | None = None,
        condition: str | None = None,
        skip: int = 0,
        log: bool = False,
        enabled: bool = True,
    ) -> None:
        self._trigger = _plain_trigger(trigger or ({"execute": _ANYWHERE} if condition else {}))
        self._bank = None if bank is None else whole_number("bank", bank, BOOT_BANK, 0x1FF)
        self._condition = (
            None if isinstance(condition, str) and not condition.strip() else condition
        )
        self._skip = whole_number("skip", skip, 0)
        self.log = bool(log)  # add to `GameBoy.messages` instead of stopping
        self.enabled = bool(enabled)
        self.hits = 0  # the times that it was met, in either direction, skipped or not
        self.error: str | None = None  # why it is idle, after new symbols lost one of its labels
        # A dot that was skipped once is always skipped, so every pass stops at the same dots.
        self._skipped: set[int] = set()
        self._watches = self._resolve(symbols)
        self._symbols = symbols  # the last that had its labels

    @property
    def trigger(self) -> dict[str, Any]:
        return dict(self._trigger)

    @property
    def condition(self) -> str | None:
        return self._condition

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of `add_breakpoint` that make it again, as plain numbers and text."""
        options = {"bank": self._bank, "condition": self._condition, "skip": self._skip or None}
        given = {name: value for name, value in options.items() if value is not None}
        return {**self._trigger, **given, "log": self.log, "enabled": self.enabled}

    def covers(self, bank: int, address: int) -> bool:
        """Whether it is on the execution of this instruction."""
        return "execute" in self._trigger and any(
            watch.addresses[0] <= address <= watch.addresses[1] and watch.bank in (None, bank)
            for watch in self._watches
        )

    def __str__(self) -> str:
        text = ", ".join(_describe(name, value) for name, value in self._trigger.items())
        if self._bank is not None:
            text += f" in bank {self._bank}"
        if self._condition:
            text += f" if {self._condition}"
        return f"{text}, after {self._skip} hits" if self._skip else text

    def __repr__(self) -> str:
        return f"<Breakpoint: {self}>"

    def _resolve(self, symbols: Symbols) -> tuple[Watch, ...]:
        program = () if self._condition is None else compile_condition(self._condition, symbols)
        watches = _trigger_watches(self._trigger, self._bank, symbols)
        return tuple(
            replace(watch, condition=program, in_boot_rom=watch.bank == BOOT_BANK)
            for watch in watches
        )

    def _check_bank(self, memory: Memory) -> None:
        """One on a bank that the console lacks would wait for ever."""
        if self._bank is None or self._bank == BOOT_BANK:
            return
        tiles = "tile" in self._trigger
        places = [0x8000] if tiles else [end for watch in self._watches for end in watch.addresses]
        if not any(memory.has_bank(self._bank, address) for address in places):
            raise ArgumentError(f"There is no bank {self._bank} at ${places[0]:04X}.")

    def _rebind(self, symbols: Symbols) -> None:
        try:
            self._watches, self.error = self._resolve(symbols), None
            self._symbols = symbols
        except ArgumentError as error:
            self._watches, self.error = (), str(error)

    def _armed(self, note: Callable[[Event, "Breakpoint"], None]) -> list[Watch]:
        def react(event: Event) -> Breakpoint | None:
            self.hits += 1
            if event.clock in self._skipped or len(self._skipped) < self._skip:
                self._skipped.add(event.clock)
            elif self.log:
                note(event, self)
            else:
                return self
            return None

        return [replace(watch, react=react, stops=not self.log) for watch in self._watches]

    def _forget_after(self, clock: int) -> None:
        self._skipped = {skipped for skipped in self._skipped if skipped <= clock}


def _plain_trigger(given: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := [name for name in given if name not in TRIGGERS]:
        raise ArgumentError(f"{unknown[0]} is not a trigger. They are: {', '.join(TRIGGERS)}.")
    trigger = {k: v for k, v in given.items() if v is not None and v is not False}
    if len(trigger) != 1 and set(trigger) != {"line", "dot"}:
        raise ArgumentError(
            f"A breakpoint needs exactly one of {', '.join(TRIGGERS)} (line and dot go together). "
            "Narrow it with a condition."
        )
    for name, value in trigger.items():
        if name in _ACCESSES:
            trigger[name] = _ANYWHERE if value is True else _plain_addresses(value)
        elif name in _SWITCHES and value is not True:
            raise ArgumentError(f"{name} must be True, not {value!r}.")
        elif name == "mode3_over" and value is True:
            raise ArgumentError("mode3_over must be a number of dots, such as 200.")
        elif not isinstance(value, str | bool):
            trigger[name] = whole_number(name, value)
    return trigger


def _plain_addresses(value: Any) -> Address:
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
        ends = list(where.split("-", 1))
    bank, first = locate(ends[0], symbols, bank)
    last = locate(ends[-1], symbols).address
    if last < first:
        raise ArgumentError(f"The range ${first:04X}-${last:04X} ends before it starts.")
    spans = [(first, last)]
    if without_echo(start := max(first, ECHO)) != start and start <= last:
        end = min(last, 0xFDFF) - ECHO_DISTANCE
        if start - ECHO_DISTANCE < first:
            spans.append((start - ECHO_DISTANCE, min(end, first - 1)))
    return bank, spans
