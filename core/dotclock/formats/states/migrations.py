"""How a state of an older version becomes one of the current version.

A change to the name, shape or meaning of a field of the machine needs a step here. The sample
states under tests/formats/states/samples fail to load until it has one.
"""

from collections.abc import Callable
from typing import Any

from dotclock.hardware.ppu.fifo import as_drawn
from dotclock.hardware.ppu.signals import Activity, Signal
from dotclock.hardware.ppu.timing import LAST_X

Migration = Callable[[dict[str, Any]], None]


def _drop_apu_model(machine: dict[str, Any]) -> None:
    """The APU has traits, which follow from the model."""
    del machine["apu"]["cgb"], machine["apu"]["clean_writes"]


def _add_cgb_latches(machine: dict[str, Any]) -> None:
    """They are all clear except during a VRAM DMA, or for a dot or two of a glitch."""
    dma = machine["vram_dma"]
    dma |= {"blocked_early": 0, "blocked_late": 0, "open_bus": 0xFF if dma["copying"] else 0}
    machine["ppu"]["fetcher"]["skips_read"] = 0
    machine["ppu"]["scan"]["shut_out"] = 0
    machine["ppu"]["seen"]["window_just_off"] = 0


def _add_rare_mappers(machine: dict[str, Any]) -> None:
    """No earlier cartridge has any of these chips."""
    mbc7 = ("tilt", "latch_ready", "x", "y", "pins", "writable", "command", "bits_due", "word")
    mbc6 = dict.fromkeys(("rom_banks", "ram_banks", "shows_flash"), "0000")
    machine["cartridge"] |= {
        "selected": 0,
        "mmm01": {"registers": [0] * 4},
        "huc3": {"dots": 0, "command": 0, "result": 0, "address": 0, "memory": [0] * 256},
        "mbc6": {**mbc6, "flash_enabled": 0, "unlocked": 0, "flash_mode": 0},
        "mbc7": dict.fromkeys(mbc7, 0),
        "camera": {"registers": [0] * 0x36, "busy_until": 0},
    }


def _add_pipeline_latches(machine: dict[str, Any]) -> None:
    """The OBJ FIFO keeps a line's last pixel, and fine scroll does not shift the BG FIFO."""
    ppu = machine["ppu"]
    fifo, objects, x = ppu["bg_fifo"], ppu["object_fifo"], ppu["x"]
    ppu["dma_byte"] = machine["oam_dma"].pop("byte")
    stalled = ppu["activity"] in (Activity.OBJECT_WAIT, Activity.OBJECT_FETCH)
    ppu["object_fetcher"]["matched"] = int(stalled)
    if x > LAST_X and 0 < objects["count"] < 8:
        objects["count"] += 1
    fifo |= {"surplus": 0, "inserted": int(ppu["signals"] & Signal.PIXEL_INSERTED != 0)}
    dropped = 8 - x - fifo["count"]
    has_tile = stalled or ppu["activity"] in (Activity.FINE_SCROLL, Activity.OFF_SCREEN)
    if has_tile and 0 < dropped <= 8 and 0 <= x < 8:
        # The line's second fetch is of the same tile as its first, so the fetcher has those pixels.
        fifo["surplus"], fifo["inserted"] = dropped, 0
        for plane in ("low", "high"):
            lost = as_drawn(ppu["fetcher"][plane], fifo["attributes"]) << x & 0xFF00 >> dropped
            fifo[plane] = lost & 0xFF | fifo[plane] >> dropped


# The first step edits a machine of version 1, in place, into one of version 2; and so on.
MIGRATIONS: list[Migration] = [
    _drop_apu_model,
    _add_cgb_latches,
    _add_rare_mappers,
    _add_pipeline_latches,
]


def current_version() -> int:
    return len(MIGRATIONS) + 1


def migrate(machine: dict[str, Any], version: int) -> None:
    for step in MIGRATIONS[version - 1 :]:
        step(machine)
