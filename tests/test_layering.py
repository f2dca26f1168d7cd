"""Imports point one way: debugger -> GameBoy and debug -> formats, assembly, hardware."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
QT = ["PySide6", "shiboken6", "pyqtgraph"]
UPPER = ["dotclock.GameBoy", "dotclock.gameboy", "dotclock.debug", "dotclock.demo"]


def within(module, packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def imports(folder):
    """Every (file, imported name) under a folder, those inside functions too."""
    paths = sorted((ROOT / folder).rglob("*.py"))
    assert paths
    for path in paths:
        package = ".".join(path.relative_to(ROOT).parts[1:-1])
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from ((path.name, f"{module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("core", [*QT, "dotclock_debugger", "tests"]),
        ("core/dotclock/hardware", [*UPPER, "dotclock.formats", "dotclock.assembly"]),
        ("core/dotclock/assembly", [*UPPER, "dotclock.formats", "dotclock.hardware"]),
        ("core/dotclock/formats", UPPER),
        ("debugger", ["numba", "dotclock.hardware", "tests"]),
        ("resources", [*QT, "dotclock", "dotclock_debugger", "tests"]),
    ],
)
def test_a_layer_imports_nothing_above_or_beside_it(folder, forbidden):
    assert [found for found in imports(folder) if within(found[1], forbidden)] == []
