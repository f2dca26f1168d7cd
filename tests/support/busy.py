"""A program that keeps every part of the console busy, for property tests."""

import functools

from tests.support.consoles import boot

# It scatters pseudo-random bytes over video memory and the PPU's registers, at random moments,
# under interrupts, with both DMAs, HALT, speed switches, and the LCD going off and on.
SOURCE = """
    ld sp, $D000
    ld a, {seed} :: ld [wSeed], a
    xor a :: ldh [rLCDC], a
    ld hl, $8000
:   call Random :: ld [hl+], a :: swap a :: ld [hl+], a :: add l :: ld [hl+], a :: ld [hl+], a
    rrca :: ld [hl+], a :: xor h :: ld [hl+], a :: cpl :: ld [hl+], a :: ld [hl+], a
    bit 5, h :: jr z, :-
    ld hl, $C100
:   call Random :: and $9F :: ld [hl+], a :: bit 1, h :: jr z, :-
    ld a, $80 :: ldh [rBCPS], a :: ldh [rOCPS], a
    ld b, 64
:   call Random :: ldh [rBCPD], a :: cpl :: ldh [rOCPD], a :: dec b :: jr nz, :-
    ld hl, $FF80 :: ld de, Dma :: ld b, 8
:   ld a, [de] :: inc de :: ld [hl+], a :: dec b :: jr nz, :-
    ld a, $C1 :: call $FF80
    ld a, 5 :: ldh [rTAC], a
    ld a, $17 :: ldh [rIE], a
    ld a, $F3 :: ldh [rLCDC], a
    ld a, $F0 :: ldh [rNR12], a :: ldh [rNR14], a
    ld b, b
    ei
Loop:
    call Random :: and 15 :: inc a
:   dec a :: jr nz, :-
    call Random :: ld b, a
    call Random
    cp 150 :: jr c, Register
    cp 200 :: jr c, Video
    cp 230 :: jr c, Buttons
    cp 238 :: jr c, Sleep
    cp 246 :: jr c, Blocks
    cp 252 :: jr c, Objects
    ld a, b :: cp 6 :: jr c, Blink
    cp 9 :: jr nc, Loop
    ld a, 1 :: ldh [rKEY1], a :: ldh a, [rKEY1] :: inc a :: jr z, Loop
    ld a, $30 :: ldh [rP1], a :: stop
    jr Loop
Register:
    and 15 :: ld hl, Registers :: add l :: ld l, a :: ld c, [hl]
    ld a, c :: cp LOW(rLCDC) :: ld a, b :: jr nz, :+
    or $80
:   ldh [c], a :: jr Loop
Video:
    and $1F :: or $80 :: ld h, a :: ld l, b :: inc [hl] :: jr Loop
Buttons:
    ld a, b :: ldh [rP1], a :: ldh a, [rP1] :: ld hl, wSeed :: add [hl] :: ld [hl], a :: jr Loop
Sleep:
    halt :: jr Loop
Blocks:
    ld a, $C1 :: ldh [rHDMA1], a :: ld a, b :: ldh [rHDMA3], a :: and $83 :: ldh [rHDMA5], a
    jr Loop
Objects:
    di :: ld h, $C1 :: ld l, b :: inc [hl] :: ld a, h :: call $FF80 :: ei :: jp Loop
Blink:
    ld hl, rLCDC :: res 7, [hl] :: call Random :: set 7, [hl] :: jp Loop
Random:
    push hl
    ld hl, wSeed :: ld a, [hl] :: add a :: add a :: add [hl] :: inc a :: ld [hl+], a
    add [hl] :: rlca :: ld [hl+], a :: add [hl] :: ld [hl], a
    pop hl
    ret
Dma:
    ldh [rDMA], a :: ld a, 40
:   dec a :: jr nz, :-
    ret
Handler:
    push af :: ld a, [wTicks] :: inc a :: ld [wTicks], a :: pop af :: reti

SECTION "registers", ROM0, ALIGN[4]
Registers: db $40, $40, $41, $42, $43, $43, $45, $47, $48, $49, $4A, $4B, $4B, $4F, $69, $6B
SECTION "vblank", ROM0[$40]
    jp Handler
SECTION "stat", ROM0[$48]
    jp Handler
SECTION "timer", ROM0[$50]
    reti
SECTION "joypad", ROM0[$60]
    jp Handler
SECTION "variables", WRAM0[$C000]
wSeed: ds 3
wTicks: ds 1
"""


def busy(model, seed=0, cgb_mode=True):
    """A console that has filled its memory and is about to start the mischief."""
    return _started(model, seed, cgb_mode).copy()


@functools.cache
def _started(model, seed, cgb_mode):
    gb = boot(SOURCE.format(seed=seed), model, cgb_mode=cgb_mode)
    assert gb.run(frames=60, until="ld b,b").reason == "ld b,b"
    return gb
