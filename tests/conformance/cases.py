"""The public test ROMs that dotclock is held to, and how each one tells its result."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from dotclock import DotclockError, GameBoy
from dotclock.exports.pictures import write_png
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME
from tests.conformance import gambatte

Picture = NDArray[np.uint8]
Compared = tuple[str | None, NDArray[np.bool_]]  # why the run fails, and which pixels differ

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
    try:
        gb = GameBoy((folder / case.rom).read_bytes(), model=case.model)
    except DotclockError as error:
        return str(error)
    if case.expected:
        with Image.open(folder / case.expected) as image:
            expected = np.asarray(image.convert("RGB"))
        failure, differs = _PICTURE_CHECKS[case.check](gb, case.frames, expected)
        if failure is None and differs.any():
            failure = f"{differs.sum()} pixels differ"
        difference = expected // 4 + 191
        difference[differs] = (255, 0, 0)
        shown = {"actual": gb.screen, "expected": expected, "difference": difference}
    else:
        failure = _CHECKS[case.check](gb, case)
        shown = {"actual": gb.screen}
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


def _holds_fibonacci(gb: GameBoy, case: Case) -> str | None:
    if failure := _reaches_break(gb, case.frames):
        return failure
    found = tuple(getattr(gb.cpu, name) for name in "bcdehl")
    return None if found == _FIBONACCI else f"BCDEHL = {bytes(found).hex(' ').upper()}"


def _prints_passed(gb: GameBoy, case: Case) -> str | None:
    text = ""
    for done in range(0, case.frames, _FRAMES_BETWEEN_LOOKS):
        gb.run(frames=min(_FRAMES_BETWEEN_LOOKS, case.frames - done))
        had_failed = "Failed" in text  # one more look gets the rest of the message
        text = "".join(chr(max(32, gb.peek(cell) & 0x7F)) for cell in range(0x9800, 0x9C00))
        if "Passed" in text:
            return None
        if had_failed:
            break
    return "prints: " + " ".join(text.split())[-100:]


def _sets_ff82(gb: GameBoy, case: Case) -> str | None:
    gb.run(frames=case.frames)
    found, wanted, verdict = (gb.peek(address) for address in (0xFF80, 0xFF81, 0xFF82))
    if verdict == 1:
        return None
    return f"${found:02X}, not ${wanted:02X}" if verdict == 0xFF else "gives no result"


def _sets_fff0(gb: GameBoy, case: Case) -> str | None:
    while (left := case.frames - gb.clock // DOTS_PER_FRAME) > 0:
        gb.run(frames=min(left, 2 + gb.clock // DOTS_PER_FRAME))
        if (verdict := gb.peek(0xFFF0)) in (1, 2):
            return None if verdict == 1 else "reports a failure"
    return "gives no result"


def _prints_its_name(gb: GameBoy, case: Case) -> str | None:
    return gambatte.prints_its_name(gb, case.rom, case.frames)


def _screen_at_break(gb: GameBoy, frames: int, expected: Picture) -> Compared:
    return _reaches_break(gb, frames), (expected != gb.screen).any(axis=2)


def _screen_at_end(gb: GameBoy, frames: int, expected: Picture) -> Compared:
    gb.run(frames=frames)
    return None, (expected != gambatte.screen(gb)).any(axis=2)


def _shape_at_break(gb: GameBoy, frames: int, expected: Picture) -> Compared:
    return _reaches_break(gb, frames), _shape(expected) != _shape(gb.screen)


def _shape_ever(gb: GameBoy, frames: int, expected: Picture) -> Compared:
    wanted, screen, shape = _shape(expected), None, None
    for _ in range(frames):
        gb.run(frames=1)
        if not np.array_equal(screen, gb.screen):
            screen, shape = gb.screen, _shape(gb.screen)
            if np.array_equal(shape, wanted):
                break
    return None, shape != wanted


def _shape(picture: Picture) -> NDArray[np.intp]:
    """For each pixel, where its colour first appears. Changing the palette leaves that alone."""
    packed = picture.reshape(-1, 3) @ np.array([1 << 16, 1 << 8, 1])
    _, first, color = np.unique(packed, return_index=True, return_inverse=True)
    return first[color].reshape(picture.shape[:2])


_CHECKS = {
    "fib": _holds_fibonacci,
    "passed": _prints_passed,
    "ff82": _sets_ff82,
    "fff0": _sets_fff0,
    "gambatte-number": _prints_its_name,
}
_PICTURE_CHECKS = {
    "screen-at-break": _screen_at_break,
    "shape-at-break": _shape_at_break,
    "shape-ever": _shape_ever,
    "gambatte-picture": _screen_at_end,
}
