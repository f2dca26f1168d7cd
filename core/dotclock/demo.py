"""The demo cartridge, assembled from the source that ships with dotclock."""

from functools import cache
from importlib.resources import files

from dotclock.assembly import Program, assemble


def demo_source(name: str) -> str:
    """The text of one of the demo's files. "main.asm" includes the others."""
    return (files("dotclock_resources") / "demo" / name).read_text(encoding="utf-8")


@cache
def demo_program() -> Program:
    return assemble(demo_source("main.asm"), demo_source, name="main.asm")
