; The night's aurora, which holds this cartridge's one deliberate bug.
;
; The top of the sky is a single tile, repeated. Each HBlank redraws the row of that tile which the
; next line shows, so one tile paints a picture 48 lines tall.

; Look up the next line's pixels: 22 M-cycles.
MACRO choose_aurora_row
    ldh a, [hLine]
    ld hl, hAuroraDrift
    add [hl]
    add a
    ld l, a
    ld h, HIGH(AuroraRows)
    ld a, [hl+]
    ldh [hAuroraRow], a
    ld a, [hl]
    ldh [hAuroraRow + 1], a
ENDM

; Write the row that was last chosen to VRAM: 16 M-cycles.
MACRO store_aurora_row
    ldh a, [hAuroraRowAddress]
    ld l, a
    ld h, HIGH(TILE_DATA)
    ldh a, [hAuroraRow]
    ld [hl+], a
    ldh a, [hAuroraRow + 1]
    ld [hl+], a
ENDM

SECTION "Aurora", ROM0

AuroraHBlank:
    push af
    push hl
    ; THE BUG. After a plain line the store is done in time. Objects make mode 3 longer, so HBlank
    ; starts later and the store runs into the next line's mode 3, where VRAM is locked.
    ; To fix it, swap the two macros: store the row chosen a line ago, then choose the next.
    choose_aurora_row
    store_aurora_row
.advance
    ldh a, [hAuroraRowAddress]
    add 2
    and $0F
    ldh [hAuroraRowAddress], a
    next_line AURORA_END
    hand_over_to SkyHBlank

RestartAurora:
    ASSERT AuroraTile == 0
    ldh a, [hFrame]
    look_up_sine
    REPT 4
        sra a
    ENDR
    add 4
    ldh [hAuroraDrift], a
    ld a, 2 ; line 0 is always empty, so the first HBlank draws row 1
    ldh [hAuroraRowAddress], a
    xor a
    ld hl, TILE_DATA
    ld [hl+], a
    ld [hl], a
    ldh [hAuroraRow], a
    ldh [hAuroraRow + 1], a
    ret

SECTION "Aurora rows", ROM0, ALIGN[8]
OPT g.ox#
AuroraRows:
    ds 9 * 2, 0
    dw `........
    dw `..x...x.
    dw `........
    dw `x.x.x.x.
    dw `........
    dw `x.x.x.x.
    dw `.x...x..
    dw `x.x.x.x.
    dw `.x.x.x.x
    dw `x.x.x.x.
    dw `.x.x.x.x
    dw `xxxxxxxx
    dw `.x.x.x.x
    dw `xxxxxxxx
    dw `xxxxxxxx
    dw `xxxxxxxx
    dw `xxxxxxxx
    dw `xxoxxxox
    dw `xxxxxxxx
    dw `oxoxoxox
    dw `xxxoxxxo
    dw `oxoxoxox
    dw `xoxoxoxo
    dw `oooxooox
    dw `xoxoxoxo
    dw `oooooooo
    dw `oooooooo
    dw `oooooooo
    dw `oooooooo
    dw `oooooooo
    dw `xoxoxoxo
    dw `oxoxoxox
    dw `xxxxxxxx
    dw `xxxxxxxx
    dw `.x.x.x.x
    dw `x.x.x.x.
    dw `........
    dw `..x...x.
    ds (AURORA_END + 8) * 2 - (@ - AuroraRows), 0
