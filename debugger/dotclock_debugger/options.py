"""What the command line and the window share. Free of Qt, so that subcommands can import it."""

import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path


@dataclass(frozen=True)
class WindowOptions:
    rom: Path | None = None  # none: the demo cartridge
    model: str | None = None  # none: from the header
    boot_rom: Path | None = None
    state: Path | None = None  # a state or session file to start from
    capture: Path | None = None  # save a picture of the window paused in mode 3, then exit
    break_on_ld_b_b: bool = False
    member: str | None = None  # which ROM of a .zip that has several
    mapper: str | None = None  # none: from the header
    ram_seed: int | None = None  # of the noise that memory starts with
    patches: tuple[Path, ...] = ()
    sources: tuple[Path, ...] = ()  # none: near the ROM


def version() -> str:
    try:
        return metadata.version("dotclock")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def is_download() -> bool:
    """Whether this is the bundle, which has neither a Python of its own to start nor dev.py."""
    return bool(getattr(sys, "frozen", False))
