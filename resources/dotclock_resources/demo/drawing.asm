; Fills VRAM and the palettes while the LCD is off.

SECTION "Drawing", ROM0

LoadPictures:
    ld hl, Pictures
.nextPicture
    ld a, [hl+]
    and a
    ret z
    ld c, a ; width
    ld a, [hl+]
    ld b, a ; height
    ld a, [hl+]
    swap a ; a tile is 16 bytes
    ld e, a
    and $0F
    or HIGH(TILE_DATA)
    ld d, a
    ld a, e
    and $F0
    ld e, a
.nextTileRow
    call LoadTileRow
    dec b
    jr nz, .nextTileRow
    jr .nextPicture

; Cut 8 rows of pixels at hl into c tiles at de. Both pointers end up past them.
LoadTileRow:
    push bc
.nextPixelRow
    push de
    ld b, c
.nextTile
    ld a, [hl+]
    ld [de], a
    inc e
    ld a, [hl+]
    ld [de], a
    ld a, e
    add 15
    ld e, a
    jr nc, .samePage
    inc d
.samePage
    dec b
    jr nz, .nextTile
    and $0F
    cp 14
    jr z, .done
    pop de
    inc e
    inc e
    jr .nextPixelRow
.done
    ld a, e
    and $F0
    ld e, a
    pop af ; drop the saved de
    pop bc
    ret

; Write a to b whole rows of a map, from hl on.
FillRows:
    REPT MAP_WIDTH
        ld [hl+], a
    ENDR
    dec b
    jr nz, FillRows
    ret

; Put a list of pictures on the maps. hl points at the list, whose entries come from `place`.
PlacePictures:
    ld a, [hl+]
    ld e, a
    ld a, [hl+]
    and a
    ret z
    ld d, a
    ld a, [hl+]
    push hl
    ld h, [hl]
    ld l, a
    call PlacePicture
    pop hl
    inc hl
    jr PlacePictures

; Put the tiles of the picture at hl on a map, with its top left corner at de.
PlacePicture:
    ld a, [hl+]
    ld c, a
    ld a, [hl+]
    ld b, a
    ld a, [hl]
    ld h, d
    ld l, e
.nextRow
    push hl
    ld e, c
.nextCell
    ld [hl+], a
    inc a
    dec e
    jr nz, .nextCell
    pop hl
    ld de, MAP_WIDTH
    add hl, de
    dec b
    jr nz, .nextRow
    ret

; Write the two lines of 20 characters at hl to the window's map.
DrawStatusBar:
    ld de, WINDOW_MAP
    ld b, 20
    call Copy
    ld de, WINDOW_MAP + MAP_WIDTH
    ld b, 20
    jp Copy

; Load b palettes from hl, through BCPS or OCPS at $FF00 + c.
LoadPalettes:
    ld a, AUTO_INCREMENT
    ldh [c], a
    inc c
.nextPalette
    REPT 8
        ld a, [hl+]
        ldh [c], a
    ENDR
    dec b
    jr nz, .nextPalette
    ret
