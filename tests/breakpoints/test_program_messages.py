import json

import pytest

from dotclock_debugger.cli.dispatch import main
from tests.support.consoles import finish
from tests.support.panels import build

SAY = """
MACRO say
    ld d, d
    jr .past\\@
    dw $6464, 0
    db \\1
.past\\@
ENDM
Start:
"""


def texts(source, model="dmg"):
    return [it.text for it in finish(f"{SAY}{source}\nld b, b", model).messages]


def test_a_jump_that_goes_back_skips_no_text():
    code = 'jr .say\n.back: jr .end\n.say: ld d, d\njr .back\ndw $6464, 0\ndb "data"\n.end'
    assert texts(f'{code}\nsay "real"') == ["real"]


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("%($C000)% %(HL)+1% %(HL+1)%", "$07 $08 $00"),
        ("%ZERO%none;some; %CY%carry;clear;.", "none clear."),
        ("%($C000)>6%a is %A%;no;", "a is $00"),
        ("%B=3%three;other; %B<>3%other;three;", "three three"),
        ("%B%; b; c", "$03; b; c"),
        ("100% of %B%", "100% of $03"),
        ("%ROMBANK% %SRAMBANK% %XRAMBANK% %WRAMBANK% %VRAMBANK%", "$01 $00 $00 $03 $01"),
        ("%Z%%ZF%%CARRY%%IME%", "1100"),
    ],
)
def test_bgbs_expressions(field, text):
    setup = "ld a, 3 :: ld b, a :: ldh [rSVBK], a :: ldh [rVBK], a :: ld hl, $C000 :: ld [hl], 7"
    assert texts(f'{setup} :: xor a\nsay "{field}"', "cgb-d") == [text]


def test_gbdks_profiling_counts_one_nop_as_two_clocks_also_after_going_back():
    gb = finish(SAY + 'say "go%ZEROCLKS%"\nnop\nsay "took %-8+LASTCLKS%"\nld b, b')
    gb.seek(gb.messages[0].clock + 1)
    gb.run(lines=1, until="ld b,b")
    assert [it.text for it in gb.messages] == ["go", "took $02"]


def test_the_clocks_to_vblank():
    gb = finish(SAY + ': ldh a, [rLY] :: cp 80 :: jr nz, :-\nsay "%CLKS2VBLANK%"\nld b, b')
    (message,) = gb.messages
    gb.run_to(144)
    assert int(message.text[1:], 16) == (gb.clock - message.clock) // 2


def test_emu_printf():
    source = """ld hl, Format :: ld de, Values :: ld d, d :: jr :+
        dw $6464, $0200
    :   ld b, b
    Format: db "%hu %hd %hx %d %u %x %c%s 5%%", 0
    Values: db 200, -3, $AB
        dw -10, 65535, $BEEF, "A", Word
    Word: db "ye", 0"""
    assert texts(source) == ["200 -3 AB -10 65535 BEEF Aye 5%"]


def test_the_command_prints_messages_and_serial_text(tmp_path, capsys):
    send = "".join(
        f"ld a, {it} :: ldh [rSB], a :: ld a, $81 :: ldh [rSC], a\n" for it in b"ok\n\x1b"
    )
    rom = build(tmp_path, f'{SAY}say "first"\n{send}jr @')
    assert main(["messages", str(rom), "--frames", "2"]) == 0
    assert capsys.readouterr().out == "first\nok\n\\x1b\n"
    main(["messages", str(rom), "--frames", "2", "--json"])
    assert [it["source"] for it in json.loads(capsys.readouterr().out)][:2] == ["message", "serial"]
