; A quiet music box: channel 2 plays the tune, and channel 1 echoes it three notes later.

DEF FRAMES_PER_NOTE EQU 16
DEF TUNE_LENGTH EQU 32

; note name, hertz: the period that makes a pulse channel play it.
MACRO note
    DEF \1 EQU 2048 - 131072 / \2
ENDM
    note F3, 175
    note G3, 196
    note A3, 220
    note C4, 262
    note D4, 294
    note E4, 330
    note G4, 392
    note A4, 440
    note B4, 494
    note C5, 523
    note D5, 587
    note E5, 659

SECTION "Music", ROM0

SetUpSound:
    ld a, $80
    ldh [rNR52], a
    ldh [rNR11], a ; square waves
    ldh [rNR21], a
    ld a, $33
    ldh [rNR50], a
    ldh [rNR51], a
    xor a
    ldh [rNR10], a
    ld a, $24 ; volume 2, fading
    ldh [rNR12], a
    ld a, $54 ; volume 5, fading
    ldh [rNR22], a
    ret

PlayMusic:
    ld hl, hMusicMuted
    ldh a, [hPressed]
    and 1 << BUTTON_START
    xor [hl]
    ld [hl], a
    ret nz
    ldh a, [hFrame]
    and FRAMES_PER_NOTE - 1
    ret nz
    ldh a, [hMusicStep]
    ld c, LOW(rNR23)
    call PlayNote
    ld hl, hMusicStep
    ld a, [hl]
    inc [hl]
    sub 3
    ld c, LOW(rNR13)
    ; and on into PlayNote

; Play step a of the tune on the channel whose period register is at $FF00 + c.
PlayNote:
    and TUNE_LENGTH - 1
    add a
    ld e, a
    ld d, 0
    ld hl, Tune
    add hl, de
    ld a, [hl+]
    ldh [c], a
    inc c
    ld a, [hl]
    or $80 ; trigger
    ldh [c], a
    ret

Tune:
    dw C4, G4, D5, E5, B4, G4, D5, G4
    dw A3, E4, B4, C5, G4, E4, B4, E4
    dw F3, C4, G4, A4, E5, C5, A4, C4
    dw G3, D4, A4, B4, D5, G4, B4, D4
    ASSERT @ - Tune == TUNE_LENGTH * 2
