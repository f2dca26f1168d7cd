import os
import subprocess
import sys
from pathlib import Path

import pytest

from dotclock.hardware.jit import loader
from tests.support import tiny_core

START = [sys.executable, "-P", "-c", "from tests.support.tiny_core import start; print(start())"]


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    """An empty cache after two processes have started on it at once, and what each printed.

    They run from a folder that has a script with the name of a module that the compiler needs.
    """
    cache, project = tmp_path_factory.mktemp("cache") / "new", tmp_path_factory.mktemp("project")
    (project / "numba.py").write_text("raise SystemExit('the wrong numba')")
    path = os.pathsep.join(os.path.abspath(each) for each in sys.path)
    environment = {**os.environ, "DOTCLOCK_CACHE": str(cache), "PYTHONPATH": path}
    children = [
        subprocess.Popen(START, cwd=project, env=environment, stdout=subprocess.PIPE, text=True)
        for _ in range(2)
    ]
    return cache, [(child.communicate()[0].strip(), child.returncode) for child in children]


@pytest.fixture
def cached(raced, tmp_path, monkeypatch):
    """A sound cache file of this test's own. Compiling again only hands back the same code."""
    (original,) = raced[0].iterdir()
    file, code = tmp_path / "cache" / original.name, loader._read_cache(original)
    file.parent.mkdir()
    file.write_bytes(original.read_bytes())
    monkeypatch.setenv("DOTCLOCK_CACHE", str(file.parent))
    monkeypatch.setattr(loader, "_build", lambda entry, progress: progress(0.0) or code)
    return file


def test_two_processes_that_start_at_once_both_run_and_leave_one_file(raced):
    cache, results = raced
    assert [status for _, status in results] == [0, 0]
    assert "True" in [compiled for compiled, _ in results]
    assert len(list(cache.iterdir())) == 1


def test_a_warm_start_compiles_nothing_and_writes_nothing(cached, monkeypatch):
    monkeypatch.delattr(loader, "_write_cache")
    assert not tiny_core.start()


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-1], lambda data: data[:99] + b"?" + data[100:]],
    ids=["empty", "cut short", "one byte"],
)
def test_a_damaged_file_is_compiled_again_and_mended(cached, damage):
    cached.write_bytes(damage(cached.read_bytes()))
    assert tiny_core.start()
    assert not tiny_core.start()


def test_a_cache_that_cannot_be_written_costs_only_time(cached, monkeypatch):
    # Under a file nobody can make a folder, not even root, whom permissions do not stop.
    monkeypatch.setenv("DOTCLOCK_CACHE", str(cached / "dotclock"))
    assert tiny_core.start()
    assert tiny_core.start()


def test_by_default_the_cache_is_not_in_the_install_which_may_be_read_only(monkeypatch):
    monkeypatch.delenv("DOTCLOCK_CACHE", raising=False)
    assert not loader.cache_folder().is_relative_to(Path(loader.__file__).parents[3])


def test_a_cancelled_compile_leaves_no_file(tmp_path, monkeypatch):
    def cancel(fraction):
        raise KeyboardInterrupt

    monkeypatch.setenv("DOTCLOCK_CACHE", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        loader.Entry(tiny_core.double).prepare(cancel)
    assert not list(tmp_path.iterdir())
