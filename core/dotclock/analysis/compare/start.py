"""Runs a cartridge on two models, to find where they part."""

from collections.abc import Sequence

from dotclock.analysis.compare.comparison import Comparison
from dotclock.analysis.compare.lockstep import compare_run
from dotclock.arguments import LAST_FRAME, ArgumentError, one_of, whole_number
from dotclock.formats.files import StrPath
from dotclock.formats.rom.rom import Rom
from dotclock.gameboy import GameBoy
from dotclock.hardware.traits import MODELS
from dotclock.history.replayer import Progress
from dotclock.inspection.position import DOTS_PER_FRAME
from dotclock.session.buttons import Buttons, read_buttons, schedule_buttons


def compare(
    rom: StrPath | bytes | Rom | None,
    models: Sequence[str] = ("dmg", "cgb-c"),
    frames: int = 60,
    buttons: Buttons = None,
    progress: Progress | None = None,
) -> Comparison:
    """The frames, and those of the buttons, are counted on the first model."""
    if not isinstance(models, Sequence) or isinstance(models, str) or len(models) != 2:
        raise ArgumentError(f"Name two models to compare, not {models!r}.")
    until = whole_number("frames", frames, 0, LAST_FRAME) * DOTS_PER_FRAME
    first = GameBoy(rom, one_of("model", models[0], MODELS))
    schedule_buttons(first, read_buttons(buttons))
    return compare_run(first, models[1], until, progress)
