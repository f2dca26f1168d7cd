; The raster effects. The screen is a stack of bands, each with its own HBlank handler:
;
;   lines   0-15    CloudHBlank    drifts with SCX
;          16-39    TitleHBlank    a glint: the palette changes twice within each line
;          40-87    SkyHBlank      the ring of dots makes these lines long
;          88-127   SeaHBlank      a wave: SCX changes on every line
;         128-143   StatusHBlank   the window
;
; Down to the status bar, every line also gets its own colour 0. A DMG ignores those writes.

; select_color palette: aim BCPD at the palette's colour 0.
MACRO select_color
    ld a, AUTO_INCREMENT | \1 * 8
    ldh [rBCPS], a
ENDM

MACRO write_line_color
    ldh a, [hLine]
    add a
    ld l, a
    ldh a, [hLineColorPage]
    ld h, a
    ld a, [hl+]
    ldh [rBCPD], a
    ld a, [hl]
    ldh [rBCPD], a
ENDM

; next_line line: count a line, and return from the interrupt unless that one comes next.
MACRO next_line
    ld hl, hLine
    inc [hl]
    ld a, [hl]
    cp \1
    jp nz, LeaveHBlank
ENDM

MACRO hand_over_to
    ld hl, \1
    jp HandOver
ENDM

; look_up_sine: a = 64 sin(a), where 256 is a full turn. Changes hl.
MACRO look_up_sine
    ld l, a
    ld h, HIGH(Sine)
    ld a, [hl]
ENDM

; wait_cycles count: do nothing for that many M-cycles, at least 5. Changes a.
MACRO wait_cycles
    ld a, (\1 - 1) / 4
.wait\@
    dec a
    jr nz, .wait\@
    ds (\1 - 1) % 4, 0
ENDM

DEF GLINT_STEPS EQU 29

SECTION "Raster", ROM0

; Set line 0 up, and start again from the top band.
RestartRaster:
    ld a, $C3 ; jp
    ldh [hHBlankJump], a
    ldh a, [hTopHandler]
    ldh [hHBlankHandler], a
    ldh a, [hTopHandler + 1]
    ldh [hHBlankHandler + 1], a
    ldh a, [hSkyShades]
    ldh [rBGP], a
    xor a
    ldh [hLine], a
    select_color PALETTE_SKY
    write_line_color
    select_color PALETTE_SKY
    ld hl, hLine
    inc [hl]

    ldh a, [hFrame]
    look_up_sine
    sra a
    sra a
    ld b, a
    sra b
    sra b
    sub b
    add 12 ; from 0 to 24
    ldh [hGlintDelay], a

    ld hl, hCloudScroll
    ldh a, [hFrame]
    and 7
    jr nz, .scrollClouds
    inc [hl]
.scrollClouds
    ldh a, [hCloudMask]
    and [hl]
    ldh [rSCX], a
    jp RestartAurora

CloudHBlank:
    push af
    push hl
    write_line_color
    select_color PALETTE_SKY
    next_line TITLE_TOP
    ; A line early, because fine scroll would move the HBlank that TitleHBlank counts from.
    xor a
    ldh [rSCX], a
    hand_over_to TitleHBlank

; Ten objects leave about 45 M-cycles until the palettes lock, so the colour goes first.
SkyHBlank:
    push af
    push hl
    write_line_color
    select_color PALETTE_SKY
    next_line SEA_TOP
    hand_over_to SeaHBlank

SeaHBlank:
    push af
    push hl
    ldh a, [hWaveScroll]
    ldh [rSCX], a
    ld a, SHADES_ON_DARK
    ldh [rBGP], a
    select_color PALETTE_SEA
    write_line_color
.nextWave
    ldh a, [hLine]
    add a
    add a
    ld hl, hFrame
    sub [hl]
    add a
    add a
    look_up_sine
    REPT 4
        sra a
    ENDR
    ldh [hWaveScroll], a
    next_line STATUS_TOP
    hand_over_to StatusHBlank

StatusHBlank:
    push af
    push hl
    xor a
    ldh [rSCX], a
    ldh [hWaveScroll], a
    ld a, SHADES_STATUS
    ldh [rBGP], a
    hand_over_to IdleHBlank

; Make hl the handler of the HBlanks to come.
HandOver:
    ld a, l
    ldh [hHBlankHandler], a
    ld a, h
    ldh [hHBlankHandler + 1], a
LeaveHBlank:
    pop hl
    pop af
IdleHBlank:
    reti

; A DMG draws the glint by writing BGP in mode 3. A CGB locks its palettes then, so it switches to
; the other map, which holds the same tiles with a brighter palette.
SetUpGlint:
    ld hl, .withShades
    ldh a, [hIsColor]
    and a
    jr z, .copy
    ld hl, .withMaps
.copy
    ld de, hGlintRegister
    ld b, 3
    jp Copy
.withShades
    db LOW(rBGP), SHADES_GLINT, SHADES_ON_LIGHT
.withMaps
    db LOW(rLCDC), LCDC_OTHER_MAP, LCDC_NORMAL

SECTION "Title", ROM0, ALIGN[8]

; One interrupt draws the whole title, in a loop that takes exactly a line: 114 M-cycles.
; Each nop that is skipped here moves the glint 4 pixels to the left.
GlintDelay:
    REPT GLINT_STEPS
        nop
    ENDR
GlintLine:
    ld a, d                     ; 1
    ldh [c], a                  ; 2
    nop :: nop :: nop           ; 3
    ld a, e                     ; 1
    ldh [c], a                  ; 2
    ld hl, hLine                ; 3
    inc [hl]                    ; 3
    wait_cycles 14              ; 14, until HBlank even when the glint is far left
    select_color PALETTE_GLOW   ; 5
    write_line_color            ; 19
    select_color PALETTE_SKY    ; 5
    dec l                       ; 1
    ld a, [hl+]                 ; 2
    ldh [rBCPD], a              ; 3
    ld a, [hl]                  ; 2
    ldh [rBCPD], a              ; 3
    dec b                       ; 1
    jr z, .done                 ; 2
    wait_cycles 39              ; 39
    jr GlintLine                ; 3
.done
    select_color PALETTE_SKY
    ld hl, hLine
    inc [hl]
    xor a
    ldh [rIF], a ; forget the HBlanks that went by
    pop de
    pop bc
    hand_over_to SkyHBlank

TitleHBlank:
    push af
    push hl
    push bc
    push de
    select_color PALETTE_GLOW ; there is time for one palette: the sky repeats line 15's colour
    write_line_color
    ld b, TITLE_END - TITLE_TOP
    ld hl, hGlintDelay
    ld a, [hl+]
    ld c, [hl]
    inc l
    ld d, [hl]
    inc l
    ld e, [hl]
    ld l, a
    ld h, HIGH(GlintDelay)
    jp hl

SECTION "Sine", ROM0, ALIGN[8]
Sine:
    FOR angle, 0, 1.0, 1.0 / 256
        db (SIN(angle) + 512) >> 10
    ENDR
