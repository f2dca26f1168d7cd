"""How long it takes to get going."""

import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import median

from dotclock import GameBoy
from dotclock.formats.symbols.symbol_files import load_symbols
from tests.benchmarks.report import report, wall_seconds

_LABELS = 100_000
_FIRST_FRAME = "import dotclock; gb = dotclock.GameBoy(); gb.run(frames=1); gb.screen"


def _first_frame(environment: dict[str, str]) -> None:
    subprocess.run([sys.executable, "-c", _FIRST_FRAME], env=os.environ | environment, check=True)


def start(options: Namespace) -> None:
    warm = median(wall_seconds(_first_frame, {}) for _ in range(3))
    report("a new Python to the demo's first frame", f"{warm:.2f} s", "under 2 s")
    for rom in [None, *options.roms[:1]]:
        again = median(wall_seconds(GameBoy, rom) for _ in range(21))
        what = f"GameBoy({rom.name if rom else ''}) after the first"
        report(what, f"{1000 * again:.1f} ms", "under 5 ms")


def symbols(options: Namespace) -> None:
    lines = (f"{n >> 10:02x}:{0x4000 + n % 1024 * 16:04x} Label{n}.loop\n" for n in range(_LABELS))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.sym")
        path.write_text("".join(lines))
        seconds = wall_seconds(load_symbols, path)
        assert len(load_symbols(path)) == _LABELS
    report(f"load {_LABELS:,} symbols", f"{seconds:.2f} s", "under 1 s")


def first_compile(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as empty:
        seconds = wall_seconds(_first_frame, {"DOTCLOCK_CACHE": empty})
    report("first compile", f"{seconds:.1f} s", "under 25 s")
