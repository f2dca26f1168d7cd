"""The demo cartridge, assembled from the source that ships with dotclock."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from dotclock.assembly import Program, assemble
from dotclock.errors import DotclockError


def demo_folder() -> Path:
    return Path(str(files("dotclock_resources") / "demo"))


def demo_source(name: str) -> str:
    """The text of one of the demo's files. "main.asm" includes the others."""
    sources = {file.name: file for file in demo_folder().iterdir()}
    if name not in sources:
        raise DotclockError(f"The demo has no file {name!r}. It has {', '.join(sorted(sources))}.")
    return sources[name].read_text(encoding="utf-8")


@cache
def demo_program() -> Program:
    return assemble(demo_source("main.asm"), demo_source, name="main.asm")
