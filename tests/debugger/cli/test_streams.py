import errno
import io
import os
import subprocess
import sys

import pytest

from dotclock import assemble
from dotclock_debugger.cli.dispatch import main
from dotclock_debugger.cli.streams import is_closed_pipe
from tests.support.panels import PROGRAM, build


def test_piped_csv_has_the_bytes_of_a_file_whatever_the_code_page(tmp_path, monkeypatch):
    rom = build(tmp_path, PROGRAM)
    symbols = rom.with_suffix(".sym")
    lines = symbols.read_text().splitlines()
    symbols.write_text("".join(f"{line}éゲ\n" for line in lines), encoding="utf-8")
    words = ["events", str(rom), "--skip", "5", "--format", "csv"]
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="\r\n")
    monkeypatch.setattr(sys, "stdout", pipe)
    assert main(words) == main([*words, "-o", str(tmp_path / "events.csv")]) == 0
    assert "éゲ".encode() in pipe.buffer.getvalue()
    assert pipe.buffer.getvalue() == (tmp_path / "events.csv").read_bytes()


@pytest.mark.parametrize("line", ["lines --frames 5", "screenshot -o -", "--help"])
def test_a_closed_pipe_ends_a_command_quietly(line):
    reader, writer = os.pipe()
    os.close(reader)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "dotclock_debugger", *line.split()]
    done = subprocess.run(
        command, input=b"", stdout=writer, stderr=subprocess.PIPE, env=environment
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_an_invalid_argument_means_a_closed_pipe_only_on_a_pipe(tmp_path, monkeypatch):
    error = OSError(errno.EINVAL, "Invalid argument")
    reader, writer = os.pipe()
    with open(reader), open(writer, "w") as pipe, open(tmp_path / "out", "w") as file:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert is_closed_pipe(error)
        monkeypatch.setattr(sys, "stdout", file)
        assert not is_closed_pipe(error)


def test_a_command_runs_with_no_streams_at_all(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["lines"]) == 0
    assert main(["lines", str(tmp_path / "nowhere.gb")]) == 2
    sys.stdout.close()
    sys.stderr.close()


@pytest.mark.skipif(sys.platform == "win32", reason="no such name can be made")
def test_a_files_name_cannot_steer_the_terminal_or_split_a_line(tmp_path, capsys):
    rom = tmp_path / "a\x1b[2J\nb.gb"
    rom.write_bytes(assemble("ld hl, $8000\n: inc [hl]\njr :-").rom[:0x4000])
    for words in (["--format", "gcc"], ["--buttons", f"{rom}.txt"], [f"--{rom.name}"]):
        main(["check", str(rom), "--frames", "2", *words])
        out, err = capsys.readouterr()
        lines = (out + err).splitlines()
        assert "a\\x1b[2J\\nb.gb" in lines[0] + lines[-1] and "\x1b" not in out + err
        assert not any(line.startswith("b.gb") for line in lines)
