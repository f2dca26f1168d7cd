import csv
import io
import json

import numpy as np
import pytest
from PIL import Image, ImageSequence
from vcd.reader import TokenKind, tokenize

from dotclock.errors import DotclockError
from dotclock.exports.pictures import write_2bpp, write_animation, write_png
from dotclock.exports.tables import write_table
from dotclock.exports.waveform import Stretch, print_vcd
from dotclock.tracing import Signal


def test_png_is_scaled_without_smoothing(tmp_path):
    picture = np.arange(18, dtype=np.uint8).reshape(2, 3, 3)
    write_png(tmp_path / "a.png", picture, scale=2)
    with Image.open(tmp_path / "a.png") as image:
        assert (np.asarray(image) == np.kron(picture, np.ones((2, 2, 1)))).all()


def test_2bpp_has_the_low_plane_first_and_the_left_pixel_in_bit_7(tmp_path):
    tiles = np.zeros((2, 8, 8), np.uint8)
    tiles[1, 0] = [0, 2, 3, 3, 3, 3, 2, 1]
    write_2bpp(tmp_path / "a.2bpp", tiles)
    assert (tmp_path / "a.2bpp").read_bytes() == bytes(16) + b"\x3d\x7e" + bytes(14)


@pytest.mark.parametrize("suffix", [".png", ".gif", ".webp"])
def test_sixty_frames_play_for_a_second(tmp_path, suffix):
    def frames():
        picture = np.zeros((8, 8, 3), np.uint8)
        for shade in range(60):
            picture[:] = shade
            yield picture

    write_animation(tmp_path / f"a{suffix}", frames())
    with Image.open(tmp_path / f"a{suffix}") as image:
        shown = [
            (frame.convert("RGB").getpixel((0, 0))[0], frame.info["duration"])
            for frame in ImageSequence.Iterator(image)
        ]
    shades, durations = zip(*shown, strict=True)
    assert sum(durations) == pytest.approx(1005, abs=20)
    if suffix == ".gif":
        assert min(durations) >= 20
    else:
        assert shades == tuple(range(60))


def test_missing_folder_is_named(tmp_path):
    with pytest.raises(DotclockError, match=r"a\.png.*folder does not exist"):
        write_png(tmp_path / "gone" / "a.png", np.zeros((1, 1, 3), np.uint8))


def test_label_never_becomes_a_formula_and_numbers_stay_numbers(tmp_path):
    labels = ["=1+1", "+", "-x", "@Main", " =x", "a;=x", "Main"]
    write_table(tmp_path / "a.csv", ["label", "slack"], [(label, -4) for label in labels])
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    expected = ["'=1+1", "'+", "'-x", "'@Main", "' =x", "a;'=x", "Main"]
    assert rows == [["label", "slack"], *([label, "-4"] for label in expected)]


@pytest.mark.parametrize("rows", [[], [("=é", None), ("b", 2)]])
def test_json_holds_the_values_as_they_are(tmp_path, rows):
    write_table(tmp_path / "a.JSON", ["x", "y"], rows)
    assert json.loads((tmp_path / "a.JSON").read_text()) == [{"x": x, "y": y} for x, y in rows]


def test_table_aligns_numbers_right_and_text_left(tmp_path):
    write_table(tmp_path / "a.txt", ["line", "what"], [(7, "LCDC write"), (144, None)])
    assert (tmp_path / "a.txt").read_text() == "line  what\n   7  LCDC write\n 144\n"


def test_vcd_holds_each_change_at_its_real_time():
    stream = io.StringIO()
    stretches = [
        Stretch(0, {"ppu.mode": np.array([2, 2, 3])}),
        Stretch(3, {"ppu.mode": np.array([3, -1])}),
    ]
    print_vcd(stream, [Signal("ppu.mode", 2, "0 to 3")], stretches)
    events = [
        token.data if token.kind is TokenKind.CHANGE_TIME else token.data.value
        for token in tokenize(io.BytesIO(stream.getvalue().encode()))
        if token.kind in (TokenKind.CHANGE_TIME, TokenKind.CHANGE_VECTOR)
    ]
    assert events == [0, 2, 476837, 3, 953674, "x", 1192092]
