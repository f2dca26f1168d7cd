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
        return Result(main(shlex.split(line)), *capsys.readouterr())

    return run
