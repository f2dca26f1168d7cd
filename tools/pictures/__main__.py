"""Make the pictures in docs/pictures again, from the demo cartridge."""

import argparse
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
from PIL import Image
from PySide6.QtCore import QLoggingCategory
from PySide6.QtWidgets import QApplication

from dotclock_debugger.shell.app import provide_offscreen_fonts
from tools.pictures.scenes import SCENES, Film
from tools.project import ROOT, ToolError

_COMMON = 128  # of a palette's 256 colours


def _with_palette(picture: Image.Image) -> Image.Image:
    """It takes a third of the room. Pillow's own methods lose either faint shades or rare marks.

    The commonest colours stay exact. Each further one is the colour that is matched worst so far.
    """
    packed = np.asarray(picture.convert("RGBX")).view(np.uint32)[..., 0]
    codes, counts = np.unique(packed, return_counts=True)
    colors = codes.view(np.uint8).reshape(-1, 4)[:, :3].astype(int)
    nearest, errors = np.zeros(len(colors), np.uint8), np.full(len(colors), np.inf)
    palette = []
    for index, common in enumerate(np.argsort(-counts, kind="stable")[:256]):
        palette.append(colors[common if index < _COMMON else (errors * counts**0.5).argmax()])
        distances = ((colors - palette[-1]) ** 2).sum(axis=1)
        nearest[distances < errors], errors = index, np.minimum(errors, distances)
    reduced = Image.fromarray(nearest[np.searchsorted(codes, packed)])
    reduced.putpalette(np.array(palette, np.uint8).tobytes())
    return reduced


def _save(made: Image.Image | Film, stem: Path) -> Path:
    if isinstance(made, Image.Image):
        _with_palette(made).save(path := stem.with_suffix(".png"), optimize=True)
        return path
    # With one palette for all, each frame holds only what has changed.
    pictures, durations = zip(*made, strict=True)
    width, height = pictures[0].size
    strip = Image.new("RGB", (width, height * len(pictures)))
    for number, picture in enumerate(pictures):
        strip.paste(picture, (0, number * height))
    strip = _with_palette(strip)
    first, *rest = (strip.crop((0, y, width, y + height)) for y in range(0, strip.height, height))
    path = stem.with_suffix(".gif")
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)
    return path


def main() -> int:
    parser = argparse.ArgumentParser(prog="dev.py pictures", description=__doc__)
    parser.add_argument("--only", action="append", choices=SCENES, help="one group of pictures")
    parser.add_argument(
        "--into", type=Path, default=ROOT / "docs/pictures", metavar="FOLDER", help="another folder"
    )
    options = parser.parse_args()
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    provide_offscreen_fonts()
    QApplication(["dotclock"])
    QLoggingCategory.setFilterRules("default.warning=false")  # on what it skips offscreen
    try:
        options.into.mkdir(parents=True, exist_ok=True)
        for scene in options.only or SCENES:
            # The user's own breakpoints and names for the demo stay out of the pictures.
            with (
                TemporaryDirectory() as folder,
                patch("platformdirs.user_data_path", return_value=Path(folder)),
            ):
                for name, made in SCENES[scene](Path(folder)):
                    path = _save(made, options.into / name)
                    print(f"{path.stat().st_size:9,}  {path.name}", flush=True)
    except (ToolError, OSError) as error:
        print(f"dev.py pictures: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
