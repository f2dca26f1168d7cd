"""What is wrong with a return, a jump or the stack, as far as one moment shows it.

Jump tables push an address and return to it, and task switchers rewrite the stack. So a lead is
`certain` only if no program does that on purpose. Any other lead is blamed only when a crash
follows it: within a few instructions, or within seconds if it is `unusual`.
"""

import re
from collections import defaultdict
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
KEEP_APART = "Keep writes within their variables, and leave the stack room of its own."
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
_DEEPEST = 1024  # bytes of the stack to look at
_HEADER_END, _ROM_END = 0x150, 0x8000


class Lead(NamedTuple):
    text: Sentence
    remedy: str
    certain: bool = False
    writer: Writer | None = None  # to blame, in place of the instruction that is running
    unusual: bool = False  # few programs do it on purpose


def of_return(places: Places, slot: int) -> Lead | None:
    """What is wrong with the return that is under way, which takes its address from `slot`."""
    memory, pc = places.memory, places.console.cpu.instruction
    slots = slot, (slot + 1) & 0xFFFF
    target = int.from_bytes(map(memory.peek, slots), "little")
    writers = [it for it in map(memory.writer, slots) if it]
    writer = max(writers, key=lambda it: it.position, default=None)
    instruction = instruction_of(places, writer)
    if writer and instruction and _left_return_address(instruction, target):
        return _of_other_bank(places, writer, target)
    empty = places.emptiness(target)
    goes = places.going_to(target)
    returns = Sentence("The return at ", places.name(pc))
    if (
        any(map(places.is_unwritten, slots))
        or ECHO - 1 <= slot < HRAM
        or not 0x100 <= slot < 0xFFFE
    ):
        text = Sentence(returns, f" finds no address on the stack at ${slot:04X}, and ", goes)
        return Lead(text, "Return only from what was called, and pop only what was pushed.", True)
    meant = bool(writer and instruction and _is_jump_by_push(places, writer, instruction, target))
    is_entry, expected = places.is_entry(target), meant or places.follows_call(target)
    is_sound = not empty and is_entry and places.looks_like_code(target)
    if is_sound and (expected or _HEADER_END <= target < _ROM_END):
        return None
    if writer is None or instruction is None:
        return Lead(Sentence(returns, " ", goes), BALANCE, bool(empty))
    text = Sentence(returns, f" takes what this `{instruction.text}` left on the stack, and ", goes)
    certain = bool(empty) or (target < _HEADER_END and not expected)
    if not _is_push(instruction):
        stray = instruction.operand_address is not None and not is_entry
        return Lead(text, KEEP_APART, certain or stray, writer, unusual=True)
    if meant:
        return Lead(
            text, f"{BALANCE} If it is meant as a jump, check its address.", certain, writer
        )
    certain = certain or not (is_entry or _may_push_an_address(places, writer, instruction, target))
    return Lead(text, BALANCE, certain, writer, unusual=not expected)


def instruction_of(places: Places, writer: Writer | None) -> Instruction | None:
    if writer is None or writer.pc is None:
        return None
    return places.code.line(writer.pc, writer.bank).instruction


def _is_push(instruction: Instruction) -> bool:
    return instruction.data[0] & ~_PAIR_BITS == _PUSH


def _left_return_address(instruction: Instruction, word: int) -> bool:
    """The writer of an interrupt's return address is the instruction that it interrupted."""
    called = instruction.flow is Flow.CALL and word == instruction.address + instruction.length
    return called or instruction.address - word in (0, 1)


def _is_jump_by_push(places: Places, writer: Writer, push: Instruction, target: int) -> bool:
    """A jump or a return soon follows the push, or its routine loads the target as a constant."""
    if not _is_push(push) or push.data[0] == _PUSH_AF:
        return False
    routine = places.before(push.address, _LATELY, writer.bank).rpartition(_RET)[2]
    load = bytes([push.data[0] + _TO_LOAD]) + target.to_bytes(2, "little")
    following = islice(places.straight_on(push.address, writer.bank), _SOON)
    return load in routine or any(map(leaves, following))


def _may_push_an_address(places: Places, writer: Writer, push: Instruction, target: int) -> bool:
    """The pair was just computed, as for a jump table, or popped, as for text after a call."""
    opcode, before = push.data[0], places.before(push.address, _LATELY, writer.bank)
    if opcode == _PUSH_AF:
        return False
    computed = any(byte in _WRITERS[opcode] for byte in before[-_SOON:])
    return (computed and places.looks_like_code(target)) or opcode + _TO_POP in before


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
    """Whether the mapped bank has another instruction there. Some code is in several banks."""
    length = places.code.line(address, bank).instruction.length
    return places.memory.read(address, length, bank) != places.memory.read(address, length)


def of_jump(places: Places, target: int) -> Lead | None:
    """What is wrong with the jump or call that is under way."""
    pc, mapped = places.console.cpu.instruction, places.memory.bank_at(target)
    instruction = places.code.line(pc).instruction
    computed, own = instruction.data[0] == JP_HL, places.labels(target)
    is_code = places.looks_like_code(target)
    sound = is_code and places.is_entry(target)
    if is_banked(target):
        banks = range(1, len(places.session.rom.data) // ROM_BANK_SIZE)
        rivals = {it: places.labels(target, it) for it in banks if it != mapped}
        rivals = {bank: names for bank, names in rivals.items() if names}
        # Reading the source can take seconds, and two banks' labels seldom meet but at $4000.
        unclear = not computed and (not own or target == ROM_BANK_SIZE)
        meant = _named_in_source(places, pc, target, rivals) if unclear else {}
        # Within a bank, jumps also go to anonymous labels and static functions, which have no name.
        if meant or (rivals and not (is_code if is_banked(pc) else sound)):
            there = ", ".join(
                f"{it[0]} in bank {bank}" for bank, it in islice((meant or rivals).items(), 3)
            )
            goes = Sentence("It goes to ", places.name(target), f", since bank {mapped} is mapped.")
            text = Sentence(goes, f" At that address is {there}.")
            return Lead(
                text, MAP_THE_BANK, bool(meant) or not (own or is_banked(pc)), None, not own
            )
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


def of_stack(places: Places, least: int) -> Lead | None:
    """Blames the call, or else the push, that has left at `least` this many words on the stack."""
    piles = defaultdict[Instruction, list[Writer]](list)
    slot = places.console.cpu.sp + 1
    end = min(slot + _DEEPEST, 0xFFFF)
    while slot < end:
        if (instruction := stacked_by(places, slot)) and (writer := places.memory.writer(slot)):
            piles[instruction].append(writer)
        slot += 2 if instruction else 1
    high = [instruction for instruction, words in piles.items() if len(words) >= least]
    if not high:
        return None
    instruction = max(high, key=lambda each: (each.flow is Flow.CALL, len(piles[each])))
    what, latest = f"This `{instruction.text}`", piles[instruction][0]
    if _is_push(instruction):
        return Lead(Sentence(f"{what} has filled the stack."), BALANCE, True, latest)
    what = what if instruction.flow is Flow.CALL else "An interrupt here"
    text = Sentence(f"{what} has filled the stack with addresses that nothing has returned to.")
    remedy = "End each routine and handler with a return, not a jump, and limit recursion."
    return Lead(text, remedy, True, latest)


def stacked_by(places: Places, slot: int) -> Instruction | None:
    """The push, the call or the interrupted instruction that wrote the word, if one did."""
    instruction = instruction_of(places, places.memory.writer(slot))
    word = int.from_bytes(places.memory.read(slot, 2), "little")
    stacked = instruction and (_is_push(instruction) or _left_return_address(instruction, word))
    return instruction if stacked else None
