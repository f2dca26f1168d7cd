; The objects: a ring of twelve dots, and a boat.
; When the ring is seen edge on, all twelve share some lines, and the PPU drops the last two.

DEF BOAT_PALETTE EQU 4
DEF BOAT_LEFTMOST EQU 8
DEF BOAT_RIGHTMOST EQU 152

SECTION "Object code", ROM0

SetUpObjects:
    ld hl, wObjects
    ld b, 40 * 4
    xor a
    call Fill
    ld a, 36
    ldh [hBoatX], a
    ld a, SHADES_ON_DARK
    ldh [rOBP0], a
    ld a, SHADES_ON_LIGHT
    ldh [rOBP1], a
    ld hl, .routine
    ld de, hCopyObjects
    ld b, hCopyObjects.end - hCopyObjects
    jp Copy

.routine
; During OAM DMA the CPU can only rely on HRAM, so the wait runs from there.
LOAD "OAM DMA", HRAM
hCopyObjects:
    ld a, HIGH(wObjects)
    ldh [rDMA], a
    ld a, 40
.wait
    dec a
    jr nz, .wait
    ret
.end
ENDL

MoveRing:
    call TiltRing
    ld de, wRingObjects
    ld h, HIGH(Sine)
    ldh a, [hFrame]
    ld c, a ; the dot's angle
    ld b, 0 ; the dot's number
.nextDot
    ; sin(angle + tilt) + sin(angle - tilt) is 2 sin(angle) cos(tilt), without multiplying.
    push bc
    ldh a, [hRingTilt]
    ld b, a
    add c
    ld l, a
    ld a, c
    sub b
    ld b, [hl]
    ld l, a
    ld a, [hl]
    sra a
    sra b
    add b
    sra a
    sra a
    ld b, a
    ldh a, [hRingY]
    add b
    ld [de], a
    inc e

    ld a, c
    add 64 ; a quarter turn on: the cosine
    ld l, a
    ld a, [hl]
    add 84
    ld [de], a
    inc e
    pop bc

    ld a, c
    rlca
    and 1 ; the far half of the ring has the small tile, and passes behind the sun
    ld l, a
    add DotsTile
    ld [de], a
    inc e
    xor a
    sub l
    ld l, a
    ldh a, [hFarDotFlags]
    and l
    ld l, a
    ld a, b
    and 3 ; four palettes in turn
    or l
    ld [de], a
    inc e

    ld a, b
    and 3
    cp 1 ; steps of 22, 21, 21, 21 come close to twelfths of a turn
    ld a, c
    adc 256 / DOT_COUNT
    ld c, a
    inc b
    ld a, b
    cp DOT_COUNT
    jr nz, .nextDot
    ret

TiltRing:
    ld hl, hRingTilt
    ldh a, [hHeld]
    bit BUTTON_UP, a
    jr nz, .up
    bit BUTTON_DOWN, a
    jr nz, .down
    ldh a, [hFrame]
    and 3
    ret nz
    ldh a, [hRingTiltSpeed]
    add [hl]
    ld [hl], a
    ret
.up
    dec [hl]
    ret
.down
    inc [hl]
    ret

MoveBoat:
    call SteerBoat
    ldh a, [hFrame]
    add a
    look_up_sine
    rlca
    and 1 ; it bobs by a pixel
    add SEA_TOP + 8 + 16
    ld b, a
    ld c, BoatTile
    ld hl, wBoatObjects
.nextRow
    ldh a, [hBoatX]
    ld d, a
    REPT 2
        ld a, b
        ld [hl+], a
        ld a, d
        ld [hl+], a
        add 8
        ld d, a
        ld a, c
        ld [hl+], a
        inc c
        ld a, OBJECT_OBP1 | BOAT_PALETTE
        ld [hl+], a
    ENDR
    ld a, b
    add 8
    ld b, a
    ld a, c
    cp BoatTile + 6
    jr nz, .nextRow
    ret

SteerBoat:
    ldh a, [hHeld]
    ld b, a
    ldh a, [hBoatX]
    bit BUTTON_LEFT, b
    jr z, .notLeft
    dec a
.notLeft
    bit BUTTON_RIGHT, b
    jr z, .notRight
    inc a
.notRight
    cp BOAT_LEFTMOST
    ret c
    cp BOAT_RIGHTMOST + 1
    ret nc
    ldh [hBoatX], a
    ret
