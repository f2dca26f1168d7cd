"""What the tools know of the checkout."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = [ROOT / "core", ROOT / "debugger", ROOT / "resources"]


class ToolError(Exception):
    """The message says what failed, and what to do about it."""


def requirements(*extras: str) -> list[str]:
    """As pyproject.toml writes them."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    optional = project["optional-dependencies"]
    return [*project["dependencies"], *(each for extra in extras for each in optional[extra])]
