; The dotclock demo: a sunset made of raster effects, and a night with a raster bug.
;
;   Left, Right   sail the boat          Start    music on or off
;   Up, Down      tilt the ring of dots  Select   the other scene

HEADER title, "DOTCLOCK"
HEADER cgb, $80 ; in colour on a CGB, in greys on a DMG

INCLUDE "definitions.asm"

SECTION "VBlank vector", ROM0[$40]
VBlankVector:
    jp VBlank

SECTION "STAT vector", ROM0[$48]
StatVector:
    jp hHBlankJump

SECTION "Header", ROM0[$100]
EntryPoint:
    nop
    jp Start
    ds $150 - @, 0

SECTION "Main", ROM0[$150]

Start:
    di
    ld sp, wStack.end
    ld e, a ; the boot ROM leaves $11 here on a CGB
    ld hl, hVariables
    ld b, hVariablesEnd - hVariables
    xor a
    call Fill
    ld a, e
    cp $11
    jr nz, .greet
    ldh [hIsColor], a

.greet
    ld d, d ; a debug message, in the form that BGB reads
    jr .setUp
    dw $6464, $0000
    db "Hello from the dotclock demo"

.setUp
    call TurnLcdOff
    call LoadPictures
    call SetUpObjects
    call SetUpSound
    ld a, STATUS_TOP
    ldh [rWY], a
    ld a, 7
    ldh [rWX], a
    ld a, STAT_HBLANK
    ldh [rSTAT], a
    ld a, INTERRUPT_VBLANK | INTERRUPT_STAT
    ldh [rIE], a
    ld hl, Sunset
    call ShowScene

; The work is done around VBlank. From the title down to the status bar the CPU is halted, so that
; the HBlank handlers start on time.
MainLoop:
    call WaitForStatusBar
    call MoveRing
    call WaitForVBlank
    call ReadButtons
    ldh a, [hPressed]
    bit BUTTON_SELECT, a
    call nz, ShowOtherScene
    call MoveBoat
    call PlayMusic
    call TickClock
    jr MainLoop

; Every HBlank wakes the CPU, so it goes back to sleep until the line is right.
WaitForStatusBar:
    halt
    ldh a, [hLine]
    cp STATUS_TOP
    jr nz, WaitForStatusBar
    ret

WaitForVBlank:
    ldh a, [hLine] ; it stays at STATUS_TOP until VBlank restarts the count
    cp STATUS_TOP
    ret nz
    halt
    jr WaitForVBlank

VBlank:
    push af
    push bc
    push hl
    ld hl, hFrame
    inc [hl]
    call PrepareFrame
    pop hl
    pop bc
    pop af
    reti

; Everything that needs VRAM, OAM or the palettes to be unlocked.
PrepareFrame:
    call hCopyObjects
    call DrawClock
    jp RestartRaster

; Turning the LCD off outside VBlank can harm a DMG's screen.
TurnLcdOff:
    ldh a, [rLY]
    sub SCREEN_HEIGHT
    cp 8
    jr nc, TurnLcdOff
    xor a
    ldh [rLCDC], a
    ret

ReadButtons:
    ld a, SELECT_DIRECTIONS
    call .readFour
    swap a
    ld b, a
    ld a, SELECT_ACTIONS
    call .readFour
    or b
    ld b, a
    ldh a, [hHeld]
    cpl
    and b
    ldh [hPressed], a
    ld a, b
    ldh [hHeld], a
    ret

.readFour
    ldh [rP1], a
    REPT 4 ; the lines take a moment to settle
        ldh a, [rP1]
    ENDR
    cpl
    and $0F
    ret

TickClock:
    ld hl, hClockFrames
    ld b, 3
.carry
    ld a, [hl]
    add 1
    daa
    ld [hl], a
    sub $60
    ret nz
    ld [hl+], a
    dec b
    jr nz, .carry
    ret

DrawClock:
    ld hl, WINDOW_MAP + CLOCK_COLUMN
    ldh a, [hClockMinutes]
    call .twoDigits
    inc hl
    ldh a, [hClockSeconds]
.twoDigits
    ld b, a
    swap a
    call .digit
    ld a, b
.digit
    and $0F
    add '0'
    ld [hl+], a
    ret

; Write a to b bytes from hl on. A count of 0 means 256.
Fill:
    ld [hl+], a
    dec b
    jr nz, Fill
    ret

; Copy b bytes from hl to de.
Copy:
    ld a, [hl+]
    ld [de], a
    inc de
    dec b
    jr nz, Copy
    ret

INCLUDE "raster.asm"
INCLUDE "aurora.asm"
INCLUDE "objects.asm"
INCLUDE "music.asm"
INCLUDE "drawing.asm"
INCLUDE "pictures.asm"
INCLUDE "scenes.asm"
