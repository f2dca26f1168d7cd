"""Programs that do one thing at a chosen dot of a chosen line, in every frame."""

from tests.support.consoles import boot

LINE = 40

# Tile 0 has the colours 0 1 2 3 0 1 2 3 on its even rows and the reverse on its odd ones, and
# tile 1 is solid colour 3. The map at $9800 is all tile 0, and the one at $9C00 all tile 1.
_SOURCE = """
    di
:   ldh a, [rLY] :: cp 145 :: jr nz, :-
    xor a :: ldh [rLCDC], a
    ld hl, $FE00 :: ld bc, $A0 :: call Fill
    ld hl, $C000 :: ld bc, $1A0 :: call Fill
    ld a, 1 :: ldh [rVBK], a
    xor a :: ld hl, $9800 :: ld bc, $800 :: call Fill
    ldh [rVBK], a :: ld hl, $9800 :: ld bc, $400 :: call Fill
    inc a :: ld bc, $400 :: call Fill
    ld hl, $8000
    REPT 4
        ld a, $55 :: ld [hl+], a :: ld a, $33 :: ld [hl+], a
        ld a, $AA :: ld [hl+], a :: ld a, $CC :: ld [hl+], a
    ENDR
    ld a, $FF :: ld bc, 16 :: call Fill
    ld a, $E4 :: ldh [rBGP], a :: ldh [rOBP0], a :: ldh [rOBP1], a
    ld a, $80 :: ldh [rBCPS], a :: ldh [rOCPS], a
    ld b, 64
:   ld a, b :: swap a :: add b :: ldh [rBCPD], a :: cpl :: ldh [rOCPD], a :: dec b :: jr nz, :-
    ld hl, Wait :: ld c, $80
    REPT 8
        ld a, [hl+] :: ldh [c], a :: inc c
    ENDR
    ld a, {line} :: ldh [rLYC], a
    ld a, $40 :: ldh [rSTAT], a
    ld a, 2 :: ldh [rIE], a
    {setup}
    ld a, {lcdc} :: ldh [rLCDC], a
    ld b, b
Frame:
:   ldh a, [rLY] :: cp 145 :: jr nz, :-
    {vblank}
    xor a :: ldh [rIF], a
    halt :: nop
    ds {cycles}, 0
Action:
    {action}
:   ldh a, [rLY] :: cp 145 :: jr z, :-
    jp Frame
Fill:
    ld d, a
:   ld a, d :: ld [hl+], a :: dec bc :: ld a, b :: or c :: jr nz, :-
    ld a, d :: ret
Wait:
    ldh [rDMA], a :: ld a, {dma_wait}
:   dec a :: jr nz, :-
    ret
SECTION "stat", ROM0[$48]
    reti
"""


def raster(action="", cycles=0, model="dmg", *, line=LINE, lcdc=0x93, cgb_mode=True, **parts):
    """A console in the VBlank before its first shown frame.

    `action` starts `cycles` M-cycles after LYC wakes the CPU, early in `line`. `setup` runs once
    with the LCD off, and `vblank` in each frame. `call $FF80` runs an OAM DMA from page A.
    """
    parts = {"setup": "", "vblank": "", "dma_wait": 40, **parts}
    source = _SOURCE.format(action=action, cycles=cycles, line=line, lcdc=lcdc, **parts)
    gb = boot(source, model, cgb_mode=cgb_mode)
    assert gb.run(frames=10, until="ld b,b").reason == "ld b,b"
    gb.run_to(144)
    return gb


def put(address, *values):
    """Assembly that stores bytes from an address on."""
    stores = (f"ld a, {value} :: ld [{address} + {n}], a" for n, value in enumerate(values))
    return "\n".join(stores) + "\n"


def objects(*entries):
    """Assembly that fills OAM with (screen y, screen x, tile, flags)."""
    return put(0xFE00, *(v for y, x, tile, flags in entries for v in (y + 16, x + 8, tile, flags)))
