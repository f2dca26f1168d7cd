import numpy as np
import pytest
from PIL import Image

from dotclock import DotclockError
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
    assert not shot.filtered


def test_greys_of_16_bits_keep_their_shades(tmp_path):
    Image.fromarray(GREYS.astype(np.uint16) * 257).save(tmp_path / "a.png")
    assert np.array_equal(load_screenshot(tmp_path / "a.png").rgb, RGB)


def test_an_lcd_grid_is_seen_through_and_noticed(tmp_path):
    large = GREYS.repeat(4, 0).repeat(4, 1)
    large[::4] = large[:, ::4] = 9
    Image.fromarray(large).save(tmp_path / "a.png")
    shot = load_screenshot(tmp_path / "a.png")
    assert np.array_equal(shot.rgb, RGB)
    assert shot.filtered


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [
        ("a.png", (256, 224), "256 x 224, which is no whole multiple"),
        ("a.png", (4000, 144), "the limit is 24 times"),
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
