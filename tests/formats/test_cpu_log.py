import gzip
import io
import json
import tracemalloc
import zipfile

import numpy as np
import pytest

from dotclock import DotclockError
from dotclock.analysis.diff import open_theirs
from dotclock.formats import format_states
from tests.support.rom_files import damaged_copies

LINE = "A:01 F:B0 B:00 C:13 D:00 E:D8 H:01 L:4D SP:FFFE PC:0100 PCMEM:00,C3,13,02"
STATES = np.random.default_rng(0).integers(256, size=(20, 16), dtype=np.uint8)
TEXT = format_states(STATES)


@pytest.fixture
def log(tmp_path):
    def write(data):
        (tmp_path / "mine.log").write_bytes(data.encode() if isinstance(data, str) else data)
        return open_theirs(tmp_path / "mine.log")

    return write


def states(log):
    return np.vstack([block.states for block in log.blocks()])


def test_a_line_is_the_bytes_that_it_spells(log):
    read = states(log(LINE))
    assert read.tobytes().hex() == "01b0001300d8014dfffe010000c31302"
    assert format_states(read) == LINE + "\n"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.lower(),
        TEXT.rstrip(),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "  ld a, b\n\n"),
        TEXT.replace(" ", "\t").replace(":", ": "),
    ],
    ids=range(7),
)
def test_a_log_reads_the_same_however_it_was_saved(log, data):
    assert np.array_equal(states(log(data)), STATES)


def spelled(form):
    def flags(state, clear):
        return "".join(c if state[1] & 0x80 >> n else clear(c) for n, c in enumerate("ZNHC"))

    return "".join(
        form.format(*row, n=7**n, dashes=flags(row, lambda c: "-"), cases=flags(row, str.lower))
        + "\n"
        for n, row in enumerate(STATES.tolist())
    )


SINGLES = " ".join(f"{name}: {{{at}:02X}}" for at, name in enumerate("AFBCDEHL"))
WORDS = "SP:{8:02x}{9:02x} PC:{10:02x}{11:02x}"
PAIRS = "BC:{2:02x}{3:02x} DE:{4:02x}{5:02x} HL:{6:02x}{7:02x} "


@pytest.mark.parametrize(
    ("form", "count"),
    [
        (
            SINGLES
            + " SP: {8:02X}{9:02X} PC: 00:{10:02X}{11:02X} ({12:02X} {13:02X} {14:02X} {15:02X})",
            16,
        ),
        (f"{SINGLES} {WORDS}", 12),
        (f"[12:00:01 INFO cpu] {{n}} {SINGLES} {WORDS} | ld a, b", 12),
        ("PC=0x{10:02X}{11:02X}, SP=${8:02X}{9:02X}, AF={0:02X}{1:02X}h, " + PAIRS, 12),
        (f"{SINGLES.replace('02X', 'x')} {WORDS}", 12),
        (f"Z:1 N:0 H:1 C:0 {SINGLES} {WORDS}", 12),
        ("A:{0:02x} F:{dashes} " + PAIRS + WORDS + " (cy: {n}) ppu:+0 |[00]0x0100: 00 nop", 12),
        ("A:{0:02x} F:{cases} " + PAIRS + WORDS, 12),
    ],
    ids=range(8),
)
def test_fields_are_read_in_any_spelling_and_order(log, form, count):
    expected = STATES.copy()
    expected[:, count:] = 0
    expected[:, 1] &= 0xF0 if "F:{dashes}" in form or "F:{cases}" in form else 0xFF
    opened = log(spelled(form))
    assert np.array_equal(states(opened), expected)
    assert ("PCMEM" in opened.fields) == (count == 16)


def test_a_banner_and_other_output_are_counted_and_left_out(log):
    opened = log(f"MyBoy 0.1\nStarting at PC:0100\n{TEXT}Passed\n{TEXT}")
    assert np.concatenate([block.numbers for block in opened.blocks()])[[0, 20]].tolist() == [3, 24]
    assert list(opened.left_out()) == ["Left out: 3 lines with no registers."]


def zipped(*names):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, TEXT)
    return data.getvalue()


def test_an_archive_or_a_pipe_is_read_as_the_file(log):
    packed = gzip.compress(TEXT.encode())
    for opened in (log(packed), open_theirs(io.BytesIO(packed))):
        assert np.array_equal(states(opened), STATES)
    assert np.array_equal(states(log(zipped("a/b.txt", "__MACOSX/._b.txt"))), STATES)


def test_a_pipe_may_be_longer_than_what_is_kept_of_it(monkeypatch):
    monkeypatch.setattr("dotclock.formats.trace_file._KEPT_OF_A_PIPE", 1 << 20)
    opened = open_theirs(io.BytesIO(TEXT.encode() * 1500))
    assert np.array_equal(states(opened), np.tile(STATES, (1500, 1)))
    with pytest.raises(DotclockError, match="cannot be read twice"):
        states(opened)


def test_moreporks_entries_by_instruction_are_a_log(log):
    entries = [{"_header": True, "system": "cgb"}, {"pc": 256, "a": 17, "ime": False, "l": 3}]
    opened = log("booting\n" + "".join(json.dumps(entry) + "\n" for entry in entries) + '{"pc')
    assert states(opened).tobytes().hex() == "11000000000000030000010000000000"
    assert opened.fields == ["A", "L", "PC"]


@pytest.mark.parametrize("lost", [2, 9, 20, 70])
def test_a_last_line_that_was_cut_short_is_left_out(log, lost):
    cut = log(TEXT[:-lost])
    assert np.array_equal(states(cut), STATES[:-1])
    assert list(cut.left_out()) == ["The last line is incomplete, and was left out."]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ("Passed\n", "this is no waveform, and no CPU log.*'Passed'"),
        (f"{LINE}\n" + "y\n" * 2000, "the 1,000 lines before line 1,002 have no registers"),
        (TEXT * 400 + LINE.replace("B0", "G0") + "\n", "line 8,001 has no readable F"),
        ("A" * 2**21, "line 1 is longer than the limit"),
        (bytes(range(256)), "this is not text"),
        (b"MPRK\x02", "this is morepork's binary format"),
        (gzip.compress(TEXT.encode())[:-30], "the archive is damaged or cut short"),
        (zipped("a", "b"), "the archive must hold one file, and has 'a' and 'b'"),
        ('{"pc": 256}\n{"pc": "0x101"}\n', "line 2: pc is not a 16-bit number"),
        ('{"pc": 256}\n{"pc" 1}\n', "line 2 is not JSON"),
        ('{"_header": true, "system": "vcs"}\n{"pc": 1}', "this is a trace of the system 'vcs'"),
    ],
    ids=range(12),
)
def test_a_refusal_names_the_file_and_the_cause(log, text, cause):
    with pytest.raises(DotclockError, match=f"mine.log: {cause}"):
        states(log(text))


def test_a_log_beyond_the_size_limit_is_refused(log, monkeypatch):
    monkeypatch.setattr("dotclock.formats.trace_file.LARGEST_TRACE", 1024)
    with pytest.raises(DotclockError, match="larger than the limit of 1 KiB"):
        states(log(TEXT))


def test_a_longer_log_takes_no_more_memory(log):
    peaks = []
    for copies in (1500, 7500):
        long = log(TEXT * copies)
        tracemalloc.start()
        assert sum(len(block.states) for block in long.blocks()) == 20 * copies
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize(
    "whole", [TEXT.encode(), gzip.compress(TEXT.encode()), zipped("a")], ids=range(3)
)
def test_a_damaged_log_is_read_or_refused_by_name(log, whole):
    refusals = []
    for data in damaged_copies(whole, 100):
        try:
            states(log(data))
        except DotclockError as error:
            refusals.append(str(error))
    assert refusals
    assert all("mine.log: " in text for text in refusals)
