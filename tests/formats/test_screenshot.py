import io

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

from dotclock import DotclockError, GameBoy
from dotclock.formats import load_screenshot
from tests.support.rom_files import damaged_copies

GREYS = (np.indices((144, 160)).sum(axis=0) % 4 * 85).astype(np.uint8)
RGB = np.dstack([GREYS] * 3)


@pytest.mark.parametrize(
    ("name", "mode", "scale"),
    [("a.png", "RGBA", 1), ("a.png", "P", 3), ("a.bmp", "RGB", 2), ("a.pgm", "L", 5)],
)
def test_a_screenshot_of_any_whole_scale_gives_the_screen(tmp_path, name, mode, scale):
    Image.fromarray(GREYS.repeat(scale, 0).repeat(scale, 1)).convert(mode).save(tmp_path / name)
    shot = load_screenshot(tmp_path / name)
    assert np.array_equal(shot.rgb, RGB)
    assert shot.notes == ()


def test_greys_of_16_bits_keep_their_shades(tmp_path):
    Image.fromarray(GREYS.astype(np.uint16) * 257).save(tmp_path / "a.png")
    assert np.array_equal(load_screenshot(tmp_path / "a.png").rgb, RGB)


def test_an_lcd_grid_is_seen_through_and_noticed(tmp_path):
    large = GREYS.repeat(4, 0).repeat(4, 1)
    large[::4] = large[:, ::4] = 9
    Image.fromarray(large).save(tmp_path / "a.png")
    shot = load_screenshot(tmp_path / "a.png")
    assert np.array_equal(shot.rgb, RGB)
    assert "a filter at the rim" in shot.notes[0]


@pytest.fixture(scope="module", params=["dmg", "cgb-d"])
def screen(request):
    gb = GameBoy(model=request.param)
    gb.run(frames=60)
    return gb.screen


def scaled(screen, scale, kernel="NEAREST"):
    size = round(160 * scale), round(144 * scale)
    return Image.fromarray(screen).resize(size, Image.Resampling[kernel])


def in_bars(picture, size):
    canvas = Image.new("RGB", size)
    canvas.paste(picture, ((size[0] - picture.width) // 2, (size[1] - picture.height) // 2))
    return canvas


def in_a_window(picture, border):
    canvas = Image.new("RGB", (picture.width + 2 * border, picture.height + 51 + border), "#DDDDDD")
    draw = ImageDraw.Draw(canvas)
    draw.rectangle((0, 0, canvas.width, 28), "#203050")
    draw.text((8, 8), "My emulator: 59.7 fps", "white")
    draw.text((8, 34), "File  Edit  Help", "black")
    canvas.paste(picture, (border, 51))
    return canvas


def read(picture, folder):
    picture.save(folder / "a.png", compress_level=0)
    return load_screenshot(folder / "a.png")


@pytest.mark.parametrize(
    "taken",
    [
        lambda screen: in_bars(scaled(screen, 1), (256, 224)),
        lambda screen: in_bars(scaled(screen, 2), (640, 576)),
        lambda screen: in_bars(scaled(screen, 600 / 144), (800, 600)),
        lambda screen: in_a_window(scaled(screen, 1), 1),
        lambda screen: in_a_window(scaled(screen, 2), 4),
        lambda screen: in_a_window(scaled(screen, 3), 0),
        lambda screen: in_a_window(in_bars(scaled(screen, 2), (400, 288)), 4),
        lambda screen: scaled(screen, 1.5),
        lambda screen: scaled(screen, 2.5),
        lambda screen: scaled(screen, 2, "BILINEAR"),
        lambda screen: scaled(screen, 2, "HAMMING"),
        lambda screen: scaled(screen, 4.3, "BOX"),
        lambda screen: in_bars(scaled(screen, 2.5, "BILINEAR"), (480, 360)),
    ],
)
def test_the_screen_is_found_in_bars_in_a_window_and_at_other_scales(screen, taken, tmp_path):
    shot = read(taken(screen), tmp_path)
    assert np.array_equal(shot.rgb, screen)
    assert shot.notes


def test_a_screen_whose_own_edges_are_black_is_taken_from_the_middle_of_its_bars(screen, tmp_path):
    dark = np.zeros_like(screen)
    dark[30:100, 17:120] = screen[30:100, 17:120]
    assert np.array_equal(read(in_bars(scaled(dark, 3), (640, 480)), tmp_path).rgb, dark)


def once_a_jpeg(screen, quality):
    Image.fromarray(screen).save(data := io.BytesIO(), "JPEG", quality=quality)
    return Image.open(data)


@pytest.mark.parametrize(
    "spoiled",
    [
        lambda screen: scaled(screen, 2).filter(ImageFilter.GaussianBlur(1)),
        lambda screen: scaled(screen, 3).resize((160, 144), Image.Resampling.LANCZOS),
        lambda screen: scaled(screen, 2).crop((0, 0, 320, 270)),
        lambda screen: once_a_jpeg(screen, 75),
        lambda screen: once_a_jpeg(screen, 100),
    ],
)
def test_blur_is_refused_by_name_and_never_read_as_pixels(screen, spoiled, tmp_path):
    with pytest.raises(DotclockError, match=r"a\.png: .*smoothed"):
        read(spoiled(screen), tmp_path)


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [
        ("a.png", (128, 128), "128 x 128, and must be from 160 x 144"),
        ("a.png", (6000, 144), "to 5120 x 3456"),
        ("a.webp", (160, 144), "a lossy WebP"),
        ("a.jpg", (160, 144), "save it as a PNG"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, name, size, cause):
    Image.new("L", size).save(tmp_path / name)
    with pytest.raises(DotclockError, match=f"{name}: .*{cause}"):
        load_screenshot(tmp_path / name)


@pytest.mark.parametrize("name", ["a.png", "a.bmp", "a.gif", "a.webp", "a.ppm"])
def test_a_damaged_screenshot_is_refused_by_name_or_is_a_screen(tmp_path, name):
    path, refusals = tmp_path / name, []
    Image.fromarray(RGB).save(path, lossless=True)
    for data in damaged_copies(path.read_bytes(), 60):
        path.write_bytes(data)
        try:
            assert load_screenshot(path).rgb.shape == RGB.shape
        except DotclockError as error:
            refusals.append(str(error))
    assert refusals
    assert all(text.startswith(f"{path}: ") for text in refusals)
