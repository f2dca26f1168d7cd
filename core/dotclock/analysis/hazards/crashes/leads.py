"""What is wrong with a return, a jump or the stack, as far as one moment shows it.

Jump tables push an address and return to it, and task switchers rewrite the stack. So a lead is
`certain` only if no program does that on purpose. Any other counts once a crash has followed it.
"""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from dotclock.analysis.hazards.crashes.places import JP_HL, Places, leaves
from dotclock.assembly import Flow, Instruction
from dotclock.hardware.bus import HRAM
from dotclock.hardware.cartridge import ROM_BANK_SIZE
from dotclock.hardware.probe.banks import ECHO
from dotclock.inspection import Writer
from dotclock.wording import Sentence

BALANCE = "Give each `push` its `pop` on every way out of the routine, early returns included."
MAP_THE_BANK = (
    "Map the routine's bank before the call, and the caller's bank again before the return. Switch "
    "banks only from code in bank 0."
)
_KEEP_APART = "Keep writes within their variables, and leave the stack room of its own."
_CHECK_THE_POINTER = "Check the index of the jump table, or whatever else sets the address."

_PUSH, _PUSH_AF, _PAIR_BITS, _TO_POP, _TO_LOAD = 0xC5, 0xF5, 0x30, -0x04, -0xC4
# For each push, the one-byte instructions that load a half of its pair or add to it.
_WRITERS = {
    0xC5: bytes(range(0x40, 0x50)),
    0xD5: bytes(range(0x50, 0x60)),
    0xE5: bytes([*range(0x60, 0x70), 0x09, 0x19, 0x29]),
}
_SOON, _LATELY = 6, 64  # instructions after a push, and bytes before it
_RET = b"\xc9"
_SAME_CODE = 8  # bytes
_DEEPEST, _PILE = 256, 4  # bytes of the stack to look at, and words of one instruction in them


class Lead(NamedTuple):
    text: Sentence
    remedy: str
    certain: bool = False
    writer: Writer | None = None  # to blame, in place of the instruction that is running


def of_return(places: Places, slot: int) -> Lead | None:
    """Of the instruction under way, which takes its address from `slot`."""
    memory, pc = places.memory, places.console.cpu.instruction
    slots = slot, (slot + 1) & 0xFFFF
    target = int.from_bytes(map(memory.peek, slots), "little")
    writers = [it for it in map(memory.writer, slots) if it]
    writer = max(writers, key=lambda it: it.position, default=None)
    instruction = _instruction_of(places, writer)
    if writer and instruction and _left_return_address(instruction, target):
        return _of_other_bank(places, writer, target)
    empty = places.emptiness(target)
    goes = places.going_to(target)
    returns = Sentence("The return at ", places.name(pc))
    if any(map(places.is_unwritten, slots)) or ECHO - 1 <= slot < HRAM or slot >= 0xFFFE:
        text = Sentence(returns, f" finds no address on the stack at ${slot:04X}, and ", goes)
        return Lead(text, "Return only from what was called, and pop only what was pushed.", True)
    is_entry = places.is_entry(target)
    if not empty and is_entry and places.looks_like_code(target):
        return None
    if writer is None or instruction is None:
        return Lead(Sentence(returns, " ", goes), BALANCE, bool(empty))
    text = Sentence(returns, f" takes what this `{instruction.text}` left on the stack, and ", goes)
    if not _is_push(instruction):
        stray = instruction.operand_address is not None and not is_entry
        return Lead(text, _KEEP_APART, bool(empty) or stray, writer)
    if _is_deliberate(places, writer, instruction, target):
        return Lead(
            text, f"{BALANCE} If it is meant as a jump, check its address.", bool(empty), writer
        )
    return Lead(text, BALANCE, bool(empty) or not is_entry, writer)


def _instruction_of(places: Places, writer: Writer | None) -> Instruction | None:
    if writer is None or writer.pc is None:
        return None
    return places.code.line(writer.pc, writer.bank).instruction


def _is_push(instruction: Instruction) -> bool:
    return instruction.data[0] & ~_PAIR_BITS == _PUSH


def _left_return_address(instruction: Instruction, word: int) -> bool:
    """An interrupt writes in the name of the instruction that it puts off."""
    called = instruction.flow is Flow.CALL and word == instruction.address + instruction.length
    return called or instruction.address - word in (0, 1)


def _is_deliberate(places: Places, writer: Writer, push: Instruction, target: int) -> bool:
    """A jump or a return soon follows it, or what it pushes was just loaded, made or popped."""
    opcode, before = push.data[0], places.before(push.address, _LATELY, writer.bank)
    own = before.rpartition(_RET)[2]  # not the routine above
    if opcode == _PUSH_AF:
        return False
    soon = any(map(leaves, islice(places.straight_on(push.address, writer.bank), _SOON)))
    constant = bytes([opcode + _TO_LOAD]) + target.to_bytes(2, "little") in own
    computed = any(it in _WRITERS[opcode] for it in before[-_SOON:]) and places.looks_like_code(
        target
    )
    return soon or constant or computed or opcode + _TO_POP in before


def _of_other_bank(places: Places, caller: Writer, target: int) -> Lead | None:
    mapped = places.memory.bank_at(target)
    if not (caller.bank and is_banked(caller.pc or 0) and differs(places, target, caller.bank)):
        return None
    text = Sentence(
        "It returns to ", places.name(target, caller.bank), f" with bank {mapped} mapped."
    )
    return Lead(text, MAP_THE_BANK, True)


def is_banked(address: int) -> bool:
    return address // ROM_BANK_SIZE == 1


def differs(places: Places, address: int, bank: int) -> bool:
    """From the bank that is mapped. Some programs have the same code in several."""
    length = places.code.line(address, bank).instruction.length
    return places.memory.read(address, length, bank) != places.memory.read(address, length)


def of_jump(places: Places, target: int) -> Lead | None:
    """Of the jump or call under way."""
    pc, mapped = places.console.cpu.instruction, places.memory.bank_at(target)
    instruction = places.code.line(pc).instruction
    computed, own = instruction.data[0] == JP_HL, places.labels(target)
    is_code = places.looks_like_code(target)
    sound = is_code and places.is_entry(target)
    if is_banked(target) and not is_banked(pc):
        banks = range(1, len(places.session.rom.data) // ROM_BANK_SIZE)
        rivals = {it: places.labels(target, it) for it in banks if it != mapped}
        rivals = {bank: names for bank, names in rivals.items() if names}
        meant = {} if computed else _named_in_source(places, pc, target, rivals)
        if meant or (rivals and not sound):
            there = ", ".join(
                f"{it[0]} in bank {bank}" for bank, it in islice((meant or rivals).items(), 3)
            )
            goes = Sentence("It goes to ", places.name(target), f", since bank {mapped} is mapped.")
            text = Sentence(goes, f" At that address is {there}.")
            return Lead(text, MAP_THE_BANK, bool(meant) or not own)
    if sound or (is_code and not computed):
        return None
    text = Sentence("It ", places.going_to(target))
    if computed:
        return Lead(text, _CHECK_THE_POINTER, bool(places.emptiness(target)))
    return Lead(text, MAP_THE_BANK) if is_banked(target) and not is_banked(pc) else None


def _named_in_source(
    places: Places, pc: int, target: int, rivals: dict[int, tuple[str, ...]]
) -> dict[int, tuple[str, ...]]:
    """If several banks have a label at the address, only the call's line tells which is meant."""
    memory = places.memory
    if not rivals or not (line := places.session.sources.at(memory.bank_at(pc), pc, memory)):
        return {}
    words = {it.lstrip("_") for it in re.findall(r"[\w.]+", line.text.partition(";")[0])}
    if any(name.lstrip("_") in words for name in places.labels(target)):
        return {}
    here = memory.read(target, _SAME_CODE)
    return {
        bank: (name,)
        for bank, names in rivals.items()
        for name in names
        if name.lstrip("_") in words and memory.read(target, _SAME_CODE, bank) != here
    }


def of_stack(places: Places) -> Lead:
    """Of a stack that has grown too far. One instruction may have filled it."""
    memory, sp = places.memory, places.console.cpu.sp + 1
    words, latest = Counter[tuple[int | None, int | None]](), {}
    for slot in reversed(range(sp, min(sp + _DEEPEST, 0xFFFF), 2)):
        if left_by_stack(places, slot) and (writer := memory.writer(slot)):
            words[writer[1:]] += 1
            latest[writer[1:]] = writer
    if not words or words.most_common(1)[0][1] < _PILE:
        return Lead(Sentence("The stack needs more room than it has."), _KEEP_APART)
    writer = latest[words.most_common(1)[0][0]]
    instruction = _instruction_of(places, writer)
    assert instruction is not None
    if _is_push(instruction):
        text, remedy = f"This `{instruction.text}` has filled the stack.", BALANCE
    else:
        what = (
            f"This `{instruction.text}`" if instruction.flow is Flow.CALL else "An interrupt here"
        )
        text = f"{what} has filled the stack with addresses that nothing has returned to."
        remedy = "End each routine and handler with a return, not a jump, and limit recursion."
    return Lead(Sentence(text), remedy, True, writer)


def left_by_stack(places: Places, slot: int) -> bool:
    """Whether a push, a call or an interrupt wrote the word."""
    instruction = _instruction_of(places, places.memory.writer(slot))
    word = int.from_bytes(places.memory.read(slot, 2), "little")
    return bool(instruction and (_is_push(instruction) or _left_return_address(instruction, word)))
