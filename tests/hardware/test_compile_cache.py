import os
import subprocess
import sys
from pathlib import Path

import pytest

from dotclock import DotclockError
from dotclock.hardware.jit import bundled, cache, child, loader
from tests.support import tiny_core

START = [sys.executable, "-P", "-c", "from tests.support.tiny_core import start; print(start())"]


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    """An empty cache after two processes have started on it at once, and what each printed.

    They run from a folder that has a script with the name of a module that the compiler needs.
    """
    folder, project = tmp_path_factory.mktemp("cache") / "new", tmp_path_factory.mktemp("project")
    (project / "numba.py").write_text("raise SystemExit('the wrong numba')")
    path = os.pathsep.join(os.path.abspath(each) for each in sys.path)
    environment = {**os.environ, "DOTCLOCK_CACHE": str(folder), "PYTHONPATH": path}
    children = [
        subprocess.Popen(START, cwd=project, env=environment, stdout=subprocess.PIPE, text=True)
        for _ in range(2)
    ]
    return folder, [(each.communicate()[0].strip(), each.returncode) for each in children]


@pytest.fixture
def cached(raced, tmp_path, monkeypatch):
    """A sound cache file of this test's own. Compiling again only hands back the same code."""
    (original,) = raced[0].iterdir()
    file, code = tmp_path / "cache" / original.name, cache.read(original)
    file.parent.mkdir()
    file.write_bytes(original.read_bytes())
    monkeypatch.setenv("DOTCLOCK_CACHE", str(file.parent))
    monkeypatch.setattr(child, "compile_entry", lambda entry, cpu, progress: progress(0) or code)
    return file


def test_two_processes_that_start_at_once_both_run_and_leave_one_file(raced):
    folder, results = raced
    assert [status for _, status in results] == [0, 0]
    assert "True" in [compiled for compiled, _ in results]
    assert len(list(folder.iterdir())) == 1


def test_a_warm_start_compiles_nothing_and_writes_nothing(cached, monkeypatch):
    monkeypatch.delattr(cache, "keep")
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
    assert not cache.cache_folder().is_relative_to(Path(loader.__file__).parents[3])


def test_a_cancelled_compile_leaves_no_file(tmp_path, monkeypatch):
    def cancel(fraction):
        raise KeyboardInterrupt

    monkeypatch.setenv("DOTCLOCK_CACHE", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        loader.Entry(tiny_core.double).prepare(cancel)
    assert not list(tmp_path.iterdir())


def test_numbas_settings_and_a_talkative_python_do_not_disturb_a_compile(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import atexit, os\n"
        "os.write(1, b'hello\\nobject\\n\\xff and no end of line')\n"
        "atexit.register(print, 'goodbye')\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("DOTCLOCK_CACHE", str(tmp_path))
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    entry, heard = loader.Entry(tiny_core.double), []
    entry.prepare(heard.append)
    assert entry(tiny_core.Tally(4)) == 8
    assert heard == [0.0, 0.0, 0.5, 0.75]


def test_a_compiler_that_fails_or_cannot_start_is_explained(tmp_path, monkeypatch):
    (tmp_path / "numba.py").write_text("raise SystemExit('Numba is broken')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("DOTCLOCK_CACHE", str(tmp_path))
    with pytest.raises(DotclockError, match="Numba is broken"):
        tiny_core.start()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    with pytest.raises(DotclockError, match="did not compile"):
        tiny_core.start()


@pytest.mark.parametrize("package", ["numba", "llvmlite"])
def test_another_version_of_the_compiler_compiles_again(cached, monkeypatch, package):
    version = cache.metadata.version
    monkeypatch.setattr(cache.metadata, "version", lambda n: version(n) + "1" * (n == package))
    assert tiny_core.start()


@pytest.fixture
def download(tmp_path, monkeypatch):
    """A frozen dotclock that has lost its cores. The fixture lists the processor's extensions."""
    found = []
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(bundled, "FOLDER", tmp_path)
    monkeypatch.setattr("numpy.show_config", lambda mode: {"SIMD Extensions": {"found": found}})
    monkeypatch.delenv("DOTCLOCK_CPU", raising=False)
    return found


@pytest.mark.parametrize(
    ("extension", "kind"), [("AVX", "baseline"), ("AVX2", "avx2"), ("X86_V3", "avx2")]
)
def test_the_download_looks_for_the_core_that_suits_the_processor(download, extension, kind):
    download.append(extension)
    with pytest.raises(DotclockError, match=rf"core-{kind}\.\w+ is missing or damaged"):
        tiny_core.start()


def test_the_download_refuses_a_core_that_this_processor_cannot_run(download, monkeypatch):
    monkeypatch.setenv("DOTCLOCK_CPU", "avx2")
    with pytest.raises(DotclockError, match="here it can be baseline"):
        tiny_core.start()
