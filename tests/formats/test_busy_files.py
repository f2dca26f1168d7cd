"""Files that a virus scanner or a sync client has open."""

import errno
import os
import sys
from types import SimpleNamespace

import pytest

from dotclock import DotclockError
from dotclock.formats import files


@pytest.fixture
def save(tmp_path):
    (tmp_path / "game.sav").write_bytes(b"old")
    return tmp_path / "game.sav"


def refusing(function, times, monkeypatch):
    monkeypatch.setattr(files, "_PAUSES", (0,) * 5)
    refusals = [PermissionError(errno.EACCES, "Access is denied")] * times

    def attempt(*arguments):
        if refusals:
            raise refusals.pop()
        return function(*arguments)

    return attempt


def test_a_file_that_is_busy_for_a_moment_is_replaced(save, monkeypatch):
    monkeypatch.setattr(os, "replace", refusing(os.replace, 5, monkeypatch))
    files.write_file(save, b"new")
    assert save.read_bytes() == b"new"


def test_a_file_that_is_busy_for_a_moment_is_read(save, monkeypatch):
    monkeypatch.setattr(files, "open", refusing(open, 5, monkeypatch), raising=False)
    assert files.read_file(save, 9) == b"old"


def test_a_file_that_stays_busy_is_reported_and_left_whole(save, monkeypatch):
    monkeypatch.setattr(os, "replace", refusing(os.replace, 6, monkeypatch))
    with pytest.raises(DotclockError, match=r"game\.sav: cannot be written: access is denied"):
        files.write_file(save, b"new")
    assert [path.read_bytes() for path in save.parent.iterdir()] == [b"old"]


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere an open file can be replaced")
def test_windows_replaces_a_file_once_its_reader_lets_go(save, monkeypatch):
    with open(save, "rb") as reader:
        monkeypatch.setattr(files, "time", SimpleNamespace(sleep=lambda seconds: reader.close()))
        files.write_file(save, b"new")
        assert reader.closed
    assert save.read_bytes() == b"new"
