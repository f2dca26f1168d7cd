import numpy as np
import pytest
from PIL import Image

from dotclock import DotclockError
from tests.support.consoles import finish

GAME = """
    ldh a, [rLY] :: cp 144 :: jr nz, @ - 4 :: xor a :: ldh [rLCDC], a
    ldh [rOBP1], a
    ld hl, Art :: ld de, $8010 :: ld b, 32 :: call Copy
    ld hl, Art + 16 :: ld de, $8030 :: ld b, 16 :: call Copy
    ld hl, Font :: ld b, 8
:   ld a, [hl+] :: ld [de], a :: inc de :: ld [de], a :: inc de :: dec b :: jr nz, :-
    ld hl, Runs :: ld c, 2
:   ld a, [hl+] :: ld b, a :: ld a, [hl+]
:   ld [de], a :: inc de :: dec b :: jr nz, :-
    dec c :: jr nz, :--
    ld hl, Tested :: ld b, 8
Rows: ld a, [hl+] :: ld c, a :: ld a, 1
Bits: sla c :: jr c, Dark :: scf :: jr Next
Dark: scf :: ccf
Next: rla :: jr nc, Bits
    ld [de], a :: inc de :: ld [de], a :: inc de :: dec b :: jr nz, Rows
    ld hl, Turned :: ld b, 16
:   ld a, [hl+] :: swap a :: cpl :: ld [de], a :: inc de :: dec b :: jr nz, :-
    ld hl, Map :: ld de, $9800 :: ld b, 5 :: call Copy
    ld a, [Place] :: add 8 :: ld [$FE01], a
    ldh a, [rDIV] :: ld [$FE02], a
    ld a, $E4 :: ldh [rBGP], a
    ld a, $D2 :: ldh [rOBP0], a :: ldh a, [rOBP0] :: ldh [rOBP0], a
    ld a, $82 :: ldh [rBCPS], a :: ld b, $FF
    ld a, [Color] :: and b :: ldh [rBCPD], a :: ld a, [Color + 1] :: and b :: ldh [rBCPD], a
    ld hl, Rgb :: ld a, [hl+] :: ld c, a :: ld a, [hl+] :: rrca :: rrca :: rrca :: ld b, a
    and $E0 :: or c :: ldh [rBCPD], a
    ld a, b :: and 3 :: ld c, a :: ld a, [hl] :: add a :: add a :: or c :: ldh [rBCPD], a
    ld a, $91 :: ldh [rLCDC], a
    ld b, b
    jr @
Copy: ld a, [hl+] :: ld [de], a :: inc de :: dec b :: jr nz, Copy
    ret
SECTION "data", ROM0[$1000]
Art: ds 16, $0F
    ds 16, $33
Font: db 1, 2, 3, 4, 5, 6, 7, 8
Runs: db 10, $55, 6, $AA
Map: db 1, 2, 3, 4, 5
Place: db 40
Color: dw $1234
Tested: db 9, 8, 7, 6, 5, 4, 3, 9
Turned: ds 16, $3C
Rgb: db 3, 14, 25
"""
COPIED, TWICE, FONT, PACKED, TESTED, TURNED = 1, 2, 4, 5, 6, 7


def game(model="dmg"):
    gb = finish(GAME, model)
    gb.run(frames=3)
    gb.run_to(150)
    return gb


@pytest.mark.parametrize(
    ("model", "paint", "size"),
    [
        ("dmg", lambda it: it.set_tile_pixel(COPIED, 0, 0, 3), 2),
        ("dmg", lambda it: it.set_tile_pixel(FONT, 0, 0, 3), 1),
        ("dmg", lambda it: it.set_tile_pixel(TESTED, 0, 0, 0), 1),
        ("dmg", lambda it: it.set_tile_pixel(TURNED, 0, 0, 1), 1),
        ("cgb-d", lambda it: it.set_color(0, 2, 0x7C1F), 3),
        ("dmg", lambda it: it.set_map_cell(0x9801, tile=1), 1),
        ("dmg", lambda it: it.set_object(0, x=99), 1),
        ("dmg", lambda it: it.set_color(0, 0, 2), 1),
        ("dmg", lambda it: it.set_color(8, 1, 3), 1),
        ("cgb-d", lambda it: it.set_color(0, 1, 0x7C1F), 2),
    ],
)
def test_the_game_then_draws_what_was_painted(model, paint, size):
    gb = game(model)
    what_if = gb.what_if()
    paint(what_if)
    painted, picture = what_if.inspect().video, what_if.preview().after
    gb.run(frames=2)
    clock = gb.clock
    edit = what_if.keep_in_rom()
    assert (gb.rom_edits, gb.history.edits, gb.clock, what_if.changes) == ((edit,), (), clock, ())
    assert sum(len(data) for _, data in edit.parts) == size
    assert (gb.screen == picture).all()
    for part in ("vram", "oam", "palettes"):
        assert (getattr(gb.inspect().video, part) == getattr(painted, part)).all()
    what_if.set_map_cell(0x9800, tile=3)
    assert str(what_if.keep_in_rom()) == "New map cell $9800 (ROM $102C = 03)"


@pytest.mark.parametrize(
    ("paint", "cause"),
    [
        (lambda it: it.set_tile_pixel(PACKED, 0, 0, 3), r"tile 5 is packed.*\$1029-\$102B"),
        (lambda it: it.set_tile_pixel(TWICE, 0, 0, 3), "also changes tile 3"),
        (lambda it: it.set_tile_pixel(FONT, 0, 0, 1), "one bit for each"),
        (lambda it: it.set_tile_pixel(100, 0, 0, 1), "power-on"),
        (lambda it: it.set_object(0, tile=255), "a read of DIV"),
        (lambda it: it.poke("OBP1", 1), "OBP1 is made by the game's code"),
        (lambda it: it.poke("BGP", 0xE4), "Nothing differs"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(paint, cause):
    gb = game()
    before, what_if = gb.snapshot(), gb.what_if()
    paint(what_if)
    with pytest.raises(DotclockError, match=cause):
        what_if.keep_in_rom()
    assert (gb.snapshot(), gb.rom_edits, len(what_if.changes)) == (before, (), 1)


def test_bytes_that_are_used_twice_can_be_changed_everywhere():
    gb = game()
    what_if = gb.what_if()
    what_if.set_tile_pixel(TWICE, 0, 0, 2)
    what_if.keep_in_rom(everywhere=True)
    assert gb.inspect().video.tiles[0, TWICE : TWICE + 2, 0, 0].tolist() == [2, 2]


def reordered(image):
    return image.remap_palette([3, 1, 0, 2])


def recolored(image):
    image.putpalette([9, 9, 9, 200, 0, 0, 0, 200, 0, 0, 0, 200])
    return image


def greenish(image):
    image.putpalette([155, 188, 15, 139, 172, 15, 48, 98, 48, 15, 56, 15])
    return image.convert("RGBA")


def greenish_and_reordered(image):
    greenish(image)
    return reordered(image)


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
@pytest.mark.parametrize(
    "resave", [lambda it: it.convert("L"), reordered, recolored, greenish, greenish_and_reordered]
)
def test_tiles_go_through_a_paint_program_into_the_rom(model, resave, tmp_path):
    gb, path = game(model), tmp_path / "tiles.png"
    gb.export_tiles(path)
    image, expected = Image.open(path), gb.inspect().video.tiles.copy()
    assert image.mode == "P"
    for index in range(4):
        image.putpixel((8 * COPIED + index, 5), index)
    expected[0, COPIED, 5, :4] = range(4)
    resave(image).save(path)
    what_if = gb.what_if()
    what_if.import_tiles(path)
    assert what_if.changes == ("Tile 1 is imported",)
    what_if.keep_in_rom()
    assert np.array_equal(gb.inspect().video.tiles, expected)


def test_a_picture_that_cannot_be_the_tiles_is_refused_with_the_cause(tmp_path):
    gb, path = game(), tmp_path / "tiles.png"
    gb.export_tiles(path)
    whole, image, what_if = path.read_bytes(), Image.open(path).convert("RGB"), gb.what_if()
    for x, color in enumerate([(85,) * 3, (170,) * 3] * 2 + [(1, 2, 3)]):
        image.putpixel((x, 100), color)
    for write, cause in [
        (lambda: image.save(path), r"5 colours.*#010203, at \(4, 100\)"),
        (lambda: image.resize((256, 384)).save(path), "256 x 384.*128 x 192"),
        (lambda: path.write_bytes(whole[:-40]), "damaged"),
    ]:
        write()
        with pytest.raises(DotclockError, match=cause):
            what_if.import_tiles(path)
    assert what_if.changes == ()
