"""Prints checksums of the picture and the sound, for the demo and each ROM given, on each model."""

import hashlib
import sys

from dotclock import GameBoy

MARK = "checksum"
_MODELS = ("dmg", "cgb-c", "cgb-d", "cgb-e")
_FRAMES = 600


def checksums(roms: list[str]) -> list[str]:
    lines = []
    for number, rom in enumerate([None, *roms]):
        for model in _MODELS:
            gb = GameBoy(rom, model=model)
            gb.listen(48_000)
            picture, sound = hashlib.sha256(), hashlib.sha256()
            for _ in range(_FRAMES // 10):
                gb.run(frames=10)
                picture.update(gb.screen.tobytes())
                sound.update(gb.take_samples().tobytes())
            sums = f"picture {picture.hexdigest()[:12]}, sound {sound.hexdigest()[:12]}"
            lines.append(f"{MARK} of {f'ROM {number}' if rom else 'the demo'} on {model}: {sums}")
    return lines


if __name__ == "__main__":
    print(*checksums(sys.argv[1:]), sep="\n")
