"""The public test ROMs that dotclock is held to, and how each one tells its result."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from dotclock import GameBoy
from dotclock.exports.pictures import write_png

_FIBONACCI = (3, 5, 8, 13, 21, 34)
_FRAMES_BETWEEN_LOOKS = 20


@dataclass(frozen=True)
class Case:
    suite: str
    model: str
    rom: str  # below the folder of test ROMs, like `expected`
    check: str
    frames: int = 0  # at most
    expected: str | None = None

    @property
    def name(self) -> str:
        return f"{self.model} {self.rom}"

    @property
    def files(self) -> list[str]:
        return [self.rom, self.expected] if self.expected else [self.rom]


def rom_cases() -> list[Case]:
    with Path(__file__).with_name("cases.tsv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file, delimiter="\t")
    return [
        Case(suite, model, rom, check, int(frames), None if expected == "-" else expected)
        for suite, model, rom, check, frames, expected in rows
    ]


def run_rom(case: Case, folder: Path, pictures: Path) -> str | None:
    """Why the case fails, or None. A failure leaves its screen in `pictures`."""
    gb = GameBoy((folder / case.rom).read_bytes(), model=case.model)
    failure = _CHECKS[case.check](gb, case.frames)
    shown = {"actual": gb.screen}
    if case.expected:
        with Image.open(folder / case.expected) as image:
            expected = np.asarray(image.convert("RGB"))
        differs = (expected != gb.screen).any(axis=2)
        if failure is None and differs.any():
            failure = f"{differs.sum()} pixels differ"
        difference = expected // 4 + 191
        difference[differs] = (255, 0, 0)
        shown.update(expected=expected, difference=difference)
    stem = Path(case.rom).with_suffix("").as_posix().replace("/", "-")
    for kind, picture in shown.items():
        path = pictures / f"{stem}-{case.model}-{kind}.png"
        if failure is None:
            path.unlink(missing_ok=True)
        else:
            write_png(path, picture)
    return failure


def _reaches_break(gb: GameBoy, frames: int) -> str | None:
    reason = gb.run(frames=frames, until="ld b,b").reason
    return None if reason == "ld b,b" else f"never reaches ld b,b ({reason})"


def _holds_fibonacci(gb: GameBoy, frames: int) -> str | None:
    if failure := _reaches_break(gb, frames):
        return failure
    found = tuple(getattr(gb.cpu, name) for name in "bcdehl")
    return None if found == _FIBONACCI else f"BCDEHL = {bytes(found).hex(' ').upper()}"


def _prints_passed(gb: GameBoy, frames: int) -> str | None:
    text = ""
    for done in range(0, frames, _FRAMES_BETWEEN_LOOKS):
        gb.run(frames=min(_FRAMES_BETWEEN_LOOKS, frames - done))
        had_failed = "Failed" in text  # one more look gets the rest of the message
        text = "".join(chr(max(32, gb.peek(cell) & 0x7F)) for cell in range(0x9800, 0x9C00))
        if "Passed" in text:
            return None
        if had_failed:
            break
    return "prints: " + " ".join(text.split())[-100:]


def _sets_ff82(gb: GameBoy, frames: int) -> str | None:
    gb.run(frames=frames)
    found, wanted, verdict = (gb.peek(address) for address in (0xFF80, 0xFF81, 0xFF82))
    if verdict == 1:
        return None
    return f"${found:02X}, not ${wanted:02X}" if verdict == 0xFF else "gives no result"


_CHECKS = {
    "fib": _holds_fibonacci,
    "screen-at-break": _reaches_break,
    "passed": _prints_passed,
    "ff82": _sets_ff82,
}
