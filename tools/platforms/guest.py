"""A Python other than our own, set up in a folder outside the checkout."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from dotclock.hardware.jit.cache import cache_folder
from tools.project import ROOT, ToolError

PYTHON_VERSION = "3.11"  # that of Debian 12, and of the embeddable Python for Windows
XVFB = ("xvfb-run", "xvfb xauth")
TEST_TOOLS = ["hypothesis", "PySDL2", "pysdl2-dll", "pytest", "pytest-qt", "pytest-xdist"]


def call(*command: str | Path, cwd: Path | None = None) -> None:
    """A step of the set-up."""
    if subprocess.run(command, cwd=cwd, stdout=sys.stderr).returncode:
        raise ToolError(f"this failed, and its reason is above: {' '.join(map(str, command))}")


def pip(*arguments: str | Path) -> None:
    call(sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def wheels_for(*platforms: str) -> list[str]:
    """pip's options for fetching another platform's wheels."""
    tags = [f"--platform={platform}" for platform in platforms]
    return ["--only-binary=:all:", f"--python-version={PYTHON_VERSION}", *tags]


def describe_project(site: Path) -> None:
    """Tell a Python that runs from the checkout which version of dotclock that is."""
    project = metadata.distribution("dotclock")
    folder = site / f"dotclock-{project.version}.dist-info"
    folder.mkdir()
    (folder / "METADATA").write_text(project.read_text("METADATA") or "", encoding="utf-8")


class Guest:
    """Subclasses say what to install, and how to start it."""

    name: str
    has_qt = True
    programs: tuple[tuple[str, str], ...] = (XVFB,)  # that the host needs, with Debian's packages

    def __init__(self) -> None:
        self.folder = cache_folder() / "platforms" / self.name

    def requirements(self) -> list[str]:
        raise NotImplementedError

    def install(self) -> None:
        """Fill the empty `folder`."""
        raise NotImplementedError

    def python(self) -> list[str]:
        raise NotImplementedError

    def environment(self) -> dict[str, str]:
        raise NotImplementedError

    def set_up(self) -> None:
        """Install, unless the same requirements were installed before."""
        if missing := [packages for name, packages in self.programs if not shutil.which(name)]:
            raise ToolError(f"install these first: sudo apt-get install {' '.join(missing)}")
        stamp, wanted = self.folder / "installed.txt", "\n".join(self.requirements())
        if not stamp.exists() or stamp.read_text() != wanted:
            print(f"setting up {self.folder}", file=sys.stderr, flush=True)
            shutil.rmtree(self.folder, ignore_errors=True)
            self.folder.mkdir(parents=True)
            self.install()
            stamp.write_text(wanted)

    def run(self, command: Sequence[str], *, echo: bool = True) -> tuple[int, str]:
        """The exit status, and all that was printed.

        All three streams are pipes, because Wine gives a program its handles only then.
        """
        environment = os.environ | {"DOTCLOCK_CACHE": str(self.folder / "cache")}
        with subprocess.Popen(
            command,
            cwd=ROOT,
            env=environment | self.environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as child:
            assert child.stdin and child.stdout
            child.stdin.close()
            lines = []
            for line in child.stdout:
                lines.append(line)
                if echo:
                    print(line, end="", flush=True)
        return child.returncode, "".join(lines)
