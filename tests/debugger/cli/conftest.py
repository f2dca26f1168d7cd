import shlex
from typing import NamedTuple

import pytest

from dotclock_debugger.cli.dispatch import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def dotclock(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        words = shlex.shlex(line, posix=True)
        words.whitespace_split = True
        words.commenters = words.escape = ""  # a path has backslashes on Windows
        return Result(main(list(words)), *capsys.readouterr())

    return run
