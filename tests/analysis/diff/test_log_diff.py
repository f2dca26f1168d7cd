import io
from itertools import pairwise

import pytest

from dotclock.analysis.diff import diff_log, open_theirs, print_log
from dotclock.inspection import DOTS_PER_FRAME
from tests.support.consoles import boot

TIMER = """
    ld a, 4 :: ldh [rIE], a :: ld a, $F0 :: ldh [rTMA], a :: ld a, 5 :: ldh [rTAC], a :: ei
:   inc b :: halt :: inc c :: push bc :: pop de :: jr :-
SECTION "timer", ROM0[$50]
    inc l :: reti
"""
READS_LY = ": ldh a, [rLY] :: inc b :: jr :-"


def written(gb, dots=DOTS_PER_FRAME, fixed_ly=False):
    stream = io.StringIO()
    print_log(stream, gb._session, dots, fixed_ly)
    return stream.getvalue().splitlines()


def stepped(gb, count):
    """The log of an emulator that writes a line for each instruction that it runs."""
    gb, lines = gb.copy(), []
    gb.add_breakpoint(execute=(0, 0x7FFF))
    gb.run(frames=1)  # stops on the entry point
    for _ in range(count):
        cpu = gb.cpu
        registers = " ".join(f"{name}:{getattr(cpu, name.lower()):02X}" for name in "AFBCDEHL")
        code = ",".join(f"{gb.peek(cpu.pc + n):02X}" for n in range(4))
        lines.append(f"{registers} SP:{cpu.sp:04X} PC:{cpu.pc:04X} PCMEM:{code}")
        gb.run(frames=1)
    return lines


@pytest.fixture
def diff(tmp_path):
    def compare(gb, lines, fixed_ly=False):
        (tmp_path / "mine.log").write_text("\n".join(lines) + "\n")
        return diff_log(gb._session, open_theirs(tmp_path / "mine.log"), fixed_ly)

    return compare


def test_the_log_is_what_stepping_shows():
    gb = boot("ld a, $F1 :: swap a :: call Far\n: jr :-\nFar: push af :: pop hl :: ret")
    assert written(gb)[:12] == stepped(gb, 12)


def test_the_fast_paths_lose_no_line():
    assert written(boot(TIMER)) == written(boot(TIMER, exact=True))


def test_an_interrupt_is_logged_as_the_instruction_that_it_puts_off():
    lines = written(boot(TIMER))
    at = next(n for n, line in enumerate(lines) if "PC:0051" in line)
    assert "PCMEM:76" in lines[at - 2]
    assert "SP:FFFE" in lines[at - 1]
    assert lines[at - 1][40:] == lines[at + 1][40:]


def test_each_way_to_log_interrupts_and_halt_agrees(diff):
    gb = boot(TIMER)
    doctor, plain = written(gb, 6 * DOTS_PER_FRAME), stepped(gb, 60)
    assert any("PC:0050" in line for line in plain)
    handlers, both = (line for line in plain if "PC:0050" in line), []
    for line in doctor[:40]:
        both += [next(handlers), line] if "PC:0051" in line else [line]
    waiting = doctor[:1]
    for before, line in pairwise(doctor):
        waiting += [line] * (3 if "PCMEM:76" in before else 1)
    for lines in (doctor, plain, both, waiting):
        found = diff(gb, lines)
        assert (found.same, found.agreed) == (True, len(lines))


def test_any_line_that_is_changed_or_lost_is_the_one_that_is_named(diff):
    gb = boot(TIMER)
    lines = written(gb)[:30]
    for at, line in enumerate(lines):
        found = diff(gb, [*lines[:at], "A:77" + line[4:], "no line of a log"]).mismatch
        assert (found.number, found.fields) == (at + 1, ["A"])
    for at in range(1, len(lines) - 1):
        assert diff(gb, lines[:at] + lines[at + 1 :]).mismatch.number == at + 1


def test_the_instruction_before_is_shown_with_what_it_read(diff):
    gb = boot(READS_LY)
    lines = written(gb, fixed_ly=True)
    assert {line[:4] for line in lines[5:]} == {"A:90"}
    assert diff(gb, lines, fixed_ly=True).same
    found = diff(gb, lines)
    assert found.mismatch.before.text == "ldh a, [rLY]"
    assert "Read $00 from LY" in str(found)
    assert gb.peek("LY") == 0


@pytest.mark.parametrize("end", ["db $DD", "halt"])
def test_a_log_that_goes_on_after_the_cpu_has_stopped_differs(diff, monkeypatch, end):
    monkeypatch.setattr("dotclock.analysis.diff.steps.LONGEST_SLEEP", DOTS_PER_FRAME)
    gb = boot(end)
    lines = written(gb)
    found = diff(gb, [*lines, lines[0]])
    assert found.mismatch.number == len(lines) + 1
    assert "runs no further instruction" in str(found)


def test_a_log_may_lack_its_first_line_and_some_fields(diff):
    gb = boot(TIMER)
    lines = [line[5:].partition(" PCMEM")[0] for line in written(gb)[1:]]
    assert "does not have A and PCMEM" in str(diff(gb, lines))
    lines[9] = lines[9].replace("SP:FF", "SP:00")
    found = diff(gb, lines)
    assert (found.mismatch.number, found.mismatch.fields) == (10, ["SP"])
    assert "theirs    F:" in str(found)


@pytest.mark.parametrize("fixed_ly", [False, True])
def test_a_wrong_read_names_the_last_writer_of_the_byte(diff, fixed_ly):
    gb = boot("""
        ld hl, $C000 :: ldh a, [rLY] :: cp $90 :: jr z, Fixed
    Real: ld [hl], 1 :: jr Read
    Fixed: ld [hl], 2
    Read: inc [hl] :: ld b, [hl] :: ld c, $77
    :   jr :-""")
    lines = written(gb, 400, fixed_ly)
    at = next(n for n, line in enumerate(lines) if "PCMEM:34" in line) + 1
    found = diff(gb, [*lines[:at], "A:77" + lines[at][4:]], fixed_ly)
    assert found.mismatch.last_writes[0xC000].label == ("Fixed" if fixed_ly else "Real")
    assert "It was last written by" in str(found)
    assert found.to_dict()["difference"]["last_writes"][0]["address"] == 0xC000


def test_wrong_code_in_ram_names_its_writer_or_that_it_has_none(diff):
    gb = boot("ld hl, $C000\nCopy: ld [hl], $76 :: jp hl")
    lines = written(gb, 200)
    at = next(n for n, line in enumerate(lines) if "PC:C000" in line)
    assert "Copy" in str(diff(gb, [*lines[:at], lines[at].replace("PCMEM:76", "PCMEM:00")]))
    assert "has not written it" in str(diff(gb, [*lines[:at], lines[at][:-2] + "5A"]))
