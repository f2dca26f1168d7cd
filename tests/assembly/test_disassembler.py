import pytest

from dotclock.assembly import Flow, assemble, disassemble

ILLEGAL = {0xD3, 0xDB, 0xDD, 0xE3, 0xE4, 0xEB, 0xEC, 0xED, 0xF4, 0xFC, 0xFD}


def decode(text, address=0x150, labels=None):
    memory = {address + offset & 0xFFFF: byte for offset, byte in enumerate(bytes.fromhex(text))}
    return disassemble(memory.__getitem__, address, labels and labels.get)


@pytest.mark.parametrize("operand", ["00 00", "40 ff", "80 7f", "ff ff"])
def test_every_opcode_assembles_back_to_its_bytes(operand):
    address, instructions = 0x150, []
    for text in [f"{prefix}{byte:02x} {operand}" for prefix in ("", "cb") for byte in range(256)]:
        instructions.append(decode(text, address))
        address += instructions[-1].length
    rom = assemble("\n".join(instruction.text for instruction in instructions)).rom
    assert rom[0x150:address] == b"".join(instruction.data for instruction in instructions)


def test_eleven_opcodes_are_illegal():
    assert {b for b in range(256) if decode(f"{b:02x} 00 00").flow is Flow.ILLEGAL} == ILLEGAL


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("e0 43", "ldh [rSCX], a"),
        ("f0 80", "ldh a, [hFrame]"),
        ("fa 34 12", "ld a, [$1234]"),
        ("21 50 01", "ld hl, Main"),
        ("01 40 00", "ld bc, $0040"),
        ("11 ff ff", "ld de, $FFFF"),
        ("c3 40 00", "jp VBlank"),
        ("20 fe", "jr nz, Main"),
        ("f8 fd", "ld hl, sp-3"),
        ("cb 7e", "bit 7, [hl]"),
        ("10 00", "stop"),
        ("d3", "db $D3"),
    ],
)
def test_addresses_are_named_and_counts_are_not(data, text):
    assert decode(data, labels={0x40: "VBlank", 0x150: "Main", 0xFF80: "hFrame"}).text == text


@pytest.mark.parametrize(
    ("data", "flow", "conditional", "target"),
    [
        ("18 02", Flow.JUMP, False, 0x154),
        ("e9", Flow.JUMP, False, None),
        ("dc 00 40", Flow.CALL, True, 0x4000),
        ("ef", Flow.CALL, False, 0x28),
        ("c8", Flow.RETURN, True, None),
        ("d9", Flow.RETURN, False, None),
        ("0c", Flow.NEXT, False, None),
    ],
)
def test_an_instruction_says_where_the_cpu_goes(data, flow, conditional, target):
    decoded = decode(data)
    assert (decoded.flow, decoded.conditional, decoded.target) == (flow, conditional, target)


def test_an_instruction_says_which_memory_it_touches():
    assert decode("e0 43").operand_address == 0xFF43
    assert decode("21 00 c0").operand_address is None


def test_an_instruction_wraps_around_the_end_of_memory():
    assert decode("c3 34 12", address=0xFFFF).target == 0x1234
