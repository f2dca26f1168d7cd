import re
import tracemalloc

import numpy as np
import pytest

from dotclock import DotclockError
from dotclock.formats import CpuLog, format_states
from tests.support.rom_files import damaged_copies

LINE = "A:01 F:B0 B:00 C:13 D:00 E:D8 H:01 L:4D SP:FFFE PC:0100 PCMEM:00,C3,13,02"
STATES = np.random.default_rng(0).integers(256, size=(20, 16), dtype=np.uint8)
TEXT = format_states(STATES)


@pytest.fixture
def log(tmp_path):
    def write(data):
        (tmp_path / "mine.log").write_bytes(data.encode() if isinstance(data, str) else data)
        return CpuLog(tmp_path / "mine.log")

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


def test_a_last_line_that_was_cut_short_is_left_out(log):
    cut = log(TEXT[:-9])
    assert np.array_equal(states(cut), STATES[:-1])
    assert cut.cut_short


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        (f"{LINE}\n\nPassed\n", "line 3 is not in Gameboy Doctor's format.*'Passed'"),
        (TEXT * 400 + LINE.replace("B0", "G0") + "\n", "line 8,001 is not"),
        (LINE + "0\n", "line 1 is not"),
        ("A" * 5000, "line 1 is longer than the limit"),
    ],
    ids=range(5),
)
def test_a_refusal_names_the_file_and_the_cause(log, text, cause):
    with pytest.raises(DotclockError, match=f"mine.log: {cause}"):
        states(log(text))


def test_a_log_beyond_the_size_limit_is_refused(log, monkeypatch):
    monkeypatch.setattr("dotclock.formats.cpu_log.LARGEST_LOG", 1024)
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


def test_a_damaged_log_is_refused_by_name_or_read_as_it_is_spelled(log):
    refusals = []
    for data in damaged_copies(TEXT.encode(), 300):
        try:
            lines = format_states(states(log(data))).splitlines()
        except DotclockError as error:
            refusals.append(str(error))
        else:
            spelled = re.sub(r"\s", "", data.decode("latin-1").upper())
            assert all(line.replace(" ", "") in spelled for line in lines)
    assert 0 < len(refusals) < 300
    assert all("mine.log: " in text for text in refusals)
