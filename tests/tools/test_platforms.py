import sys

import pytest

from tools.platforms import __main__ as platforms
from tools.platforms.guest import Guest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the tool is for Linux")


@pytest.mark.parametrize(
    ("program", "status"),
    [
        ("print('a warning'); print('checksum 1')", 0),
        ("print('checksum 2')", 1),
        ("pass", 1),
        ("print('checksum 1'); raise SystemExit(3)", 1),
    ],
    ids=["same", "different", "silent", "crashed"],
)
def test_a_platform_passes_only_with_our_own_checksums(tmp_path, monkeypatch, program, status):
    class Pretender(Guest):
        name, programs = "pretender", ()

        def requirements(self):
            return []

        def install(self):
            (self.folder / "python.py").write_text(program)

        def python(self):
            return [sys.executable, str(self.folder / "python.py")]

        def environment(self):
            return {}

    monkeypatch.setenv("DOTCLOCK_CACHE", str(tmp_path))
    monkeypatch.setattr(platforms, "_GUESTS", {"pretender": Pretender})
    monkeypatch.setattr(platforms, "checksums", lambda roms: ["checksum 1"])
    monkeypatch.setattr(sys, "argv", ["platforms", "--check", "checksums"])
    assert platforms.main() == status
