"""This machine with the oldest Numba and Qt that we declare. That Numba is an Intel Mac's."""

import os
import sys

from tools.platforms.guest import TEST_TOOLS, Guest, call, describe_project, pip
from tools.project import ROOT, SOURCES, requirements

_OLDEST = ["numba==0.62.1", "PySide6_Essentials==6.8.0.2"]


class Oldest(Guest):
    name = "oldest"

    def requirements(self) -> list[str]:
        others = [each for each in requirements() if not each.startswith("numba")]
        return [*others, *_OLDEST, *TEST_TOOLS]

    def install(self) -> None:
        call(sys.executable, "-m", "venv", "--without-pip", self.folder)
        pip("--python", *self.python(), "install", "--only-binary=:all:", *self.requirements())
        describe_project(next(self.folder.glob("lib/*/site-packages")))

    def python(self) -> list[str]:
        return [str(self.folder / "bin/python")]

    def environment(self) -> dict[str, str]:
        return {"PYTHONPATH": os.pathsep.join(map(str, [*SOURCES, ROOT]))}
