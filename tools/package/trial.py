"""Runs the download as a user would: in another folder, with no Python and an empty cache."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from dotclock.hardware.jit.bundled import runnable_kinds
from dotclock_debugger.cli import main
from dotclock_debugger.cli.subcommands.table import COMMANDS
from tools.project import ToolError

_SCREENSHOT = ["screenshot", "--frames", "300", "-o"]


def try_out(download: Path) -> None:
    program = download / ("dotclock.exe" if sys.platform == "win32" else "dotclock")
    with TemporaryDirectory() as name:
        folder = Path(name)
        bare = {key: value for key, value in os.environ.items() if not key.startswith("PY")}
        bare |= {"PATH": name, "DOTCLOCK_CACHE": str(folder / "cache")}

        def run(*words: str, **settings: str) -> None:
            done = subprocess.run(
                [program, *words],
                cwd=folder,
                env=bare | settings,
                input=b"",
                capture_output=True,
                timeout=300,
            )
            said = done.stderr.decode(errors="replace")
            if done.returncode or "Traceback" in said:
                raise ToolError(f"`{program} {' '.join(words)}` failed:\n{said}")

        for command in COMMANDS:
            run(command, "--help")
        main([*_SCREENSHOT, str(folder / "expected.png")])
        for kind in runnable_kinds():
            run(*_SCREENSHOT, f"{kind}.png", DOTCLOCK_CPU=kind)
            if (folder / f"{kind}.png").read_bytes() != (folder / "expected.png").read_bytes():
                raise ToolError(f"the {kind} core draws another picture than the checkout")
        run("--capture", "window.png")
