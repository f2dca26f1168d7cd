"""Linux on aarch64: Debian's arm64 Python and the aarch64 wheels, under qemu."""

import os
import shlex

from tools.platforms.guest import PYTHON_VERSION, Guest, call, pip, wheels_for
from tools.project import ROOT, SOURCES, requirements

_ARM = wheels_for("manylinux_2_28_aarch64", "manylinux_2_27_aarch64", "manylinux2014_aarch64")
_PACKAGES = [f"python{PYTHON_VERSION}", "libstdc++6", "zlib1g", "libgomp1"]
_FOR_THE_WINDOW = ("miniaudio", "pyqtgraph", "PySide6")


class Arm(Guest):
    name = "arm"
    has_qt = False
    programs = (("qemu-aarch64-static", "qemu-user-static"),)

    def requirements(self) -> list[str]:
        return [each for each in requirements() if not each.startswith(_FOR_THE_WINDOW)]

    def install(self) -> None:
        self._unpack_debian()
        site = self.folder / "site"
        pip("install", "--target", site, *_ARM, *self.requirements())
        # With -0, sys.executable is this script, so the child that compiles the core is ARM too.
        root, script = self.folder / "root", self.folder / "python"
        qemu = ["qemu-aarch64-static", "-cpu", "neoverse-n1", "-L", str(root), "-0", str(script)]
        python = root / f"usr/bin/python{PYTHON_VERSION}"
        script.write_text(f'#!/bin/sh\nexec {shlex.join([*qemu, str(python)])} "$@"\n')
        script.chmod(0o755)

    def _unpack_debian(self) -> None:
        """apt gets lists and a cache of its own, so the host's packages stay as they are."""
        state = self.folder / "apt"
        for folder in ("lists/partial", "archives/partial"):
            (state / folder).mkdir(parents=True)
        (state / "status").touch()
        options = {
            "APT::Architecture": "arm64",
            "APT::Architectures": "arm64",
            "Dir::State::Lists": state / "lists",
            "Dir::State::status": state / "status",
            "Dir::Cache": state,
        }
        apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in options.items())]
        call(*apt, "update")
        call(*apt, "install", "--download-only", "--no-install-recommends", *_PACKAGES)
        for package in (state / "archives").glob("*.deb"):
            call("dpkg-deb", "--extract", package, self.folder / "root")

    def python(self) -> list[str]:
        return [str(self.folder / "python")]

    def environment(self) -> dict[str, str]:
        return {
            "PYTHONHOME": str(self.folder / "root/usr"),
            "PYTHONPATH": os.pathsep.join(map(str, [*SOURCES, ROOT, self.folder / "site"])),
        }
