"""The PPU alone, with a list of cues in place of the CPU and the DMAs.

Every write comes on the very dot that it is cued for, whatever else was left out. A cue's address
says what it does:

    $8000, $FE00    writes the byte at `index` in VRAM, both banks in a row, or in OAM
    BCPD, OCPD      writes the byte at `index` in that palette RAM
    DMA             says that OAM DMA is writing the byte `index` at `value`, or with -1 that it
                    has ended. First in its dot
    LY              arms the window, as if WY had matched
    a register      writes it
"""

from dotclock.hardware.bus import OAM
from dotclock.hardware.fast.skip import skip_ppu
from dotclock.hardware.io import BCPD, DMA, LY, OCPD, write_video
from dotclock.hardware.machine import Console
from dotclock.hardware.meddling import Cue
from dotclock.hardware.ppu.ppu import begin_dot, end_dot
from dotclock.hardware.ppu.registers import settled
from dotclock.hardware.record import compiled, inlined


@compiled
def redraw(gb: Console) -> None:
    cues, done = gb.meddling.cues, 0
    while gb.clock < gb.probe.until:
        if settled(gb.ppu) and gb.ppu.dma_address < 0:
            due = min(cues[done].clock, gb.probe.until) if done < len(cues) else gb.probe.until
            dots = max(due - 1 - gb.clock, 0)
            skip_ppu(gb.ppu, dots)
            gb.clock += dots
        gb.clock += 1
        while done < len(cues) and cues[done].clock <= gb.clock and cues[done].address == DMA:
            gb.ppu.dma_address, gb.ppu.dma_byte = cues[done].value, cues[done].index & 0xFF
            done += 1
        begin_dot(gb.ppu)
        while done < len(cues) and cues[done].clock <= gb.clock:
            follow(gb, cues[done])
            done += 1
        end_dot(gb.ppu)


@inlined
def follow(gb: Console, cue: Cue) -> None:
    ppu, byte = gb.ppu, cue.value & 0xFF
    if cue.address < OAM:
        ppu.vram[cue.index & 0x3FFF] = byte
    elif cue.address == OAM:
        ppu.oam[cue.index & 0xFF] = byte
    elif cue.address == BCPD:
        ppu.bg_palettes.data[cue.index & 0x3F] = byte
    elif cue.address == OCPD:
        ppu.object_palettes.data[cue.index & 0x3F] = byte
    elif cue.address == LY:
        ppu.window.armed = True
    else:
        write_video(gb, cue.address, byte)
