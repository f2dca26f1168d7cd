"""How an effect is made, with links to its code, its table and its lost writes."""

from dotclock.analysis.effects.facts import OVER_TIME, Form, Making, Table, Timing, Wait
from dotclock.analysis.effects.words.names import span
from dotclock.inspection import HEIGHT, name_place
from dotclock.wording import Sentence, Span, counted, listed

_INTERRUPTS = {
    "hblank": "the mode 0 interrupt",
    "lyc": "the LYC interrupt",
    "oam-scan": "the mode 2 interrupt",
    "vblank": "the VBlank interrupt",
    "timer": "the timer's interrupt",
    "serial": "the serial interrupt",
    "joypad": "the joypad's interrupt",
    "stat": "a STAT interrupt",
}
_WAITS = {
    Wait.HANDLER: "from {interrupt}",
    Wait.HALT: "after a HALT that {interrupt} ends",
    Wait.POLLING: "after polling {polled}",
    Wait.LATE_IN_HANDLER: "long after {interrupt} began",
    Wait.AFTER_HANDLER: "just after {interrupt}",
    Wait.COUNTING: "by counting cycles",
    Wait.COUNTING_IN_HANDLER: "by counting cycles from {interrupt}",
    Wait.HBLANK_DMA: "through HBlank DMA",
}


def details(making: Making, form: Form) -> Sentence:
    verb = "are" if len(making.targets) > 1 else "is"
    verb += " written" if {"VRAM", "OAM"} & set(making.targets) else " set"
    first, *others = making.writers
    return Sentence(
        f"In frame {making.frame}, " if form in OVER_TIME else "",
        f"{listed(making.targets)} {verb} {_when(making)} by ",
        Span(str(first), making.first_clock, address=(first.bank, first.pc)),
        f" and {counted(len(others), 'other instruction')}" if others else "",
        _table(making.table) if making.table else "",
        f"{_trigger(making.timing)}.",
        "" if form in OVER_TIME else _cost(making),
        _trouble(making),
    )


def _when(making: Making) -> str:
    lines = [line for line in making.lines if line < HEIGHT]
    if not lines:
        return "in VBlank"
    if len(lines) <= 4:
        where = f"{'lines' if len(lines) > 1 else 'line'} {listed(lines)}"
        where = f"in the HBlank of {where}" if making.in_hblank else f"on {where}"
    else:
        often = f"in {len(lines)} HBlanks" if making.in_hblank else f"on {len(lines)} lines"
        if making.step == 1:
            often = "in each HBlank" if making.in_hblank else "on each line"
        elif making.step:
            often = f"every {making.step} lines"
        where = f"{often} from line {lines[0]} to {lines[-1]}"
    return f"{where}, and in VBlank," if making.lines[-1] >= HEIGHT else where


def _table(table: Table) -> Sentence:
    name = table.label or str(name_place(table.bank, table.address))
    size = f"{'' if table.whole else 'at least '}{counted(table.length, 'byte')} read"
    bytes_there = Span(name, data=(table.bank, table.address, table.length))
    return Sentence(" from the table at ", bytes_there, f" ({size})")


def _trigger(timing: Timing) -> str:
    if timing.wait == Wait.NONE:
        return ""
    text = _WAITS[timing.wait].format(
        interrupt=_INTERRUPTS.get(timing.trigger), polled=timing.polled or "the PPU"
    )
    if timing.polled and timing.wait != Wait.POLLING:
        text += f", once it has polled {timing.polled}"
    return f", partly {text}" if timing.mixed else f", {text}"


def _cost(making: Making) -> str:
    cost = making.timing.cost
    share = f"{100 * cost:.0f}" if cost >= 0.005 else "under 1"
    shared = " together with another effect" if making.shares_cost else ""
    spare = "" if making.slack is None else f", with {counted(making.slack, 'dot')} to spare"
    return f" It costs {share} % of the frame{shared}{spare}."


def _trouble(making: Making) -> Sentence:
    parts: list[str | Span] = []
    if landing := making.landing:
        lines, where = counted(landing.lines, "line"), span("pixel", *landing[1:])
        parts.append(f" On {lines} a write lands in the picture, at {where}.")
    if loss := making.loss:
        lost = f"{loss.writes:,} of its writes {'is' if loss.writes == 1 else 'are'} lost"
        parts += " ", Span(lost, loss.clock, tone="error"), f" ({loss.hazard})."
    return Sentence(*parts)
