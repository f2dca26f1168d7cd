; The two scenes: what stands where, and in which colours.

; place picture, map, column, row
MACRO place
    dw \2 + \3 + (\4) * MAP_WIDTH, \1
ENDM

; fill_rows map, first line, end line, value
MACRO fill_rows
    ld hl, \1 + (\2) / 8 * MAP_WIDTH
    ld b, ((\3) - (\2)) / 8
    ld a, \4
    call FillRows
ENDM

; colors $RRGGBB, ...: in the CGB's 15 bits.
MACRO colors
    REPT _NARG
        dw \1 >> 19 | (\1 >> 6 & $03E0) | (\1 << 7 & $7C00)
        SHIFT
    ENDR
ENDM

; gradient lines, $RRGGBB, $RRGGBB: a colour for each line, from the first towards the second.
MACRO gradient
    DEF red = \2 >> 16
    DEF green = HIGH(\2)
    DEF blue = LOW(\2)
    DEF redder = \3 >> 16 - red
    DEF greener = HIGH(\3) - green
    DEF bluer = LOW(\3) - blue
    DEF lines = \1
    FOR i, lines
        dw (red + redder * i / lines) >> 3 \
            | (green + greener * i / lines) >> 3 << 5 \
            | (blue + bluer * i / lines) >> 3 << 10
    ENDR
ENDM

SECTION "Scenes", ROM0

ShowOtherScene:
    di
    call TurnLcdOff
    ld hl, hOtherScene
    ld a, [hl+]
    ld h, [hl]
    ld l, a
    ; and on into ShowScene

; Draw the scene at hl and turn the LCD on. A scene is its settings (see hScene), four background
; palettes, the status bar's text, and code that draws the sky.
ShowScene:
    ld de, hScene
    ld b, hSceneEnd - hScene
    call Copy
    call DrawStatusBarAndShore
    call .drawSky
    call SetUpGlint
    call MoveRing
    call MoveBoat
    call PrepareFrame
    xor a
    ldh [rIF], a
    ld a, LCDC_NORMAL
    ldh [rLCDC], a
    reti
.drawSky
    jp hl

; What both scenes share. hl points at the scene's palettes and text, and ends up past them.
DrawStatusBarAndShore:
    push hl
    fill_rows BACKGROUND_MAP, 0, 512, ' ' ; both maps
    ld hl, .pictures
    call PlacePictures
    call ColorShore
    pop hl
    ld c, LOW(rBCPS)
    ld b, 4
    call LoadPalettes
    jp DrawStatusBar
.pictures
    place Hills, BACKGROUND_MAP, 0, 9
    place Sun, BACKGROUND_MAP, 7, 6
    place Island, BACKGROUND_MAP, 14, 6
    FOR column, 0, MAP_WIDTH, 4
        place Sea, BACKGROUND_MAP, column, 11
    ENDR
    place Reflection, BACKGROUND_MAP, 7, 11
    dw 0

ColorShore:
    ldh a, [hIsColor]
    and a
    ret z
    ld a, 1
    ldh [rVBK], a
    fill_rows BACKGROUND_MAP, 0, 512, PALETTE_SKY
    fill_rows BACKGROUND_MAP, SEA_TOP, STATUS_TOP, PALETTE_SEA
    fill_rows WINDOW_MAP, 0, 16, PALETTE_STATUS
    fill_rows WINDOW_MAP, TITLE_TOP, TITLE_END, PALETTE_GLOW
    xor a
    ldh [rVBK], a
    ld hl, .objectPalettes
    ld c, LOW(rOCPS)
    ld b, 5
    jp LoadPalettes
.objectPalettes
    colors $000000, $FFFFFF, $58E0E8, $183060
    colors $000000, $FFFFFF, $FFD848, $582838
    colors $000000, $FFFFFF, $88F088, $184048
    colors $000000, $FFFFFF, $FF80C0, $481858
    colors $000000, $FFF8E8, $E84858, $181030

Sunset:
    dw Night, CloudHBlank
    db HIGH(SunsetColors), SHADES_ON_LIGHT
    db $FF ; the clouds drift
    db 60 + 16, 49, 1, OBJECT_BEHIND ; the ring swings, and is edge on after a second
    colors $000000, $FFF0B0, $FF8860, $281038 ; sky
    colors $000000, $FFFFFF, $FFF0C8, $783868 ; glint
    colors $000000, $FFD890, $E888A0, $281850 ; sea
    colors $140C28, $F0E8F8, $FF8860, $140C28 ; status bar
    db " @ 00:00    <> SAIL "
    db " SELECT: RASTER BUG "
.drawSky
    ld hl, .pictures
    jp PlacePictures
.pictures
    place Cloud, BACKGROUND_MAP, 2, 1
    place Cloud, BACKGROUND_MAP, 14, 0
    place Cloud, BACKGROUND_MAP, 23, 1
    place Stars, BACKGROUND_MAP, 0, 0
    place Stars, BACKGROUND_MAP, 7, 0
    place Stars, BACKGROUND_MAP, 10, 1
    place Stars, BACKGROUND_MAP, 19, 1
    place Stars, BACKGROUND_MAP, 27, 0
    place TitleLeft, BACKGROUND_MAP, 2, 2
    place TitleRight, BACKGROUND_MAP, 10, 2
    place TitleLeft, WINDOW_MAP, 2, 2
    place TitleRight, WINDOW_MAP, 10, 2
    dw 0

Night:
    dw Sunset, AuroraHBlank
    db HIGH(NightColors), SHADES_ON_DARK
    db $00 ; nothing scrolls in the sky
    db 25 + 16, 54, 0, 0 ; the ring keeps its tilt, in front of the aurora
    colors $000000, $F0F8FF, $8898D0, $040410 ; sky
    colors $081030, $A0FFD0, $209890, $F040A0 ; aurora: only a half-lost row has colour 3
    colors $000000, $D0E0FF, $4068A8, $040410 ; sea
    colors $040410, $F0E8F8, $60E0B0, $040410 ; status bar
    db " @ 00:00    <> SAIL "
    db " WHY THE STREAKS?   "
.drawSky
    ld hl, .pictures
    call PlacePictures
    fill_rows BACKGROUND_MAP, 0, AURORA_END, AuroraTile
    ldh a, [hIsColor]
    and a
    ret z
    ld a, 1
    ldh [rVBK], a
    fill_rows BACKGROUND_MAP, 0, AURORA_END, PALETTE_GLOW
    xor a
    ldh [rVBK], a
    ret
.pictures
    place Stars, BACKGROUND_MAP, 1, 6
    place Stars, BACKGROUND_MAP, 4, 7
    dw 0

SECTION "Sunset colours", ROM0, ALIGN[8]
SunsetColors:
    gradient 40, $181850, $783888
    gradient 28, $783888, $D85078
    gradient SEA_TOP - 68, $D85078, $FFC070
    gradient STATUS_TOP - SEA_TOP, $A04888, $182868

SECTION "Night colours", ROM0, ALIGN[8]
NightColors:
    ds AURORA_END * 2, 0 ; the aurora has a palette of its own
    gradient SEA_TOP - AURORA_END, $081030, $305088
    gradient STATUS_TOP - SEA_TOP, $183060, $081028
