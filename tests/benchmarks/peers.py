"""Other emulators, to be timed and compared with. Each draws every frame."""

import ctypes
import importlib.util
import io
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from dotclock import DotclockError

_MODELS = {"dmg": 0x002, "cgb-c": 0x203, "cgb-d": 0x204}
_KEYS = ("right", "left", "up", "down", "a", "b", "select", "start")
_ENCODE = ctypes.CFUNCTYPE(ctypes.c_uint32, ctypes.c_void_p, *[ctypes.c_uint8] * 3)
_LOG = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int)
_RTC_COUNTS_CYCLES = 1
_LONGEST_BOOT = 600  # frames
_SAMPLES_A_FRAME = 35112  # Gambatte's measure of time


class SameBoy:
    """SameBoy's shared library. `boot_roms` is the folder with dmg_boot.bin and cgb_boot.bin."""

    def __init__(self, library: Path, boot_roms: Path, rom: bytes, model: str):
        self._library = lib = ctypes.CDLL(str(library))
        lib.GB_alloc.restype = ctypes.c_void_p
        lib.GB_safe_read_memory.restype = ctypes.c_uint8
        self._pixels = np.zeros((144, 160), "<u4")
        self._encode = _ENCODE(lambda _, red, green, blue: red | green << 8 | blue << 16)
        self._log = _LOG(lambda *_: None)
        boot = (boot_roms / f"{model[:3]}_boot.bin").read_bytes()

        lib.GB_random_set_enabled(False)
        self._gb = gb = ctypes.c_void_p(lib.GB_alloc())
        lib.GB_init(gb, _MODELS[model])
        lib.GB_set_log_callback(gb, self._log)
        lib.GB_load_boot_rom_from_buffer(gb, boot, ctypes.c_size_t(len(boot)))
        lib.GB_load_rom_from_buffer(gb, rom, ctypes.c_size_t(len(rom)))
        lib.GB_set_pixels_output(gb, ctypes.c_void_p(self._pixels.ctypes.data))
        lib.GB_set_rgb_encode_callback(gb, self._encode)
        lib.GB_set_color_correction_mode(gb, 0)
        lib.GB_set_rtc_mode(gb, _RTC_COUNTS_CYCLES)
        lib.GB_set_emulate_joypad_bouncing(gb, False)
        lib.GB_set_turbo_mode(gb, True, True)

    def run(self, frames: int) -> None:
        for _ in range(frames):
            self._library.GB_run_frame(self._gb)

    def set_button(self, button: str, pressed: bool) -> None:
        self._library.GB_set_key_state(self._gb, _KEYS.index(button), pressed)

    def peek(self, address: int) -> int:
        return self._library.GB_safe_read_memory(self._gb, address)

    @property
    def screen(self) -> np.ndarray:
        return self._pixels.view(np.uint8).reshape(144, 160, 4)[..., :3].copy()

    def close(self) -> None:
        self._library.GB_dealloc(self._gb)


def is_installed(package: str) -> bool:
    return importlib.util.find_spec(package) is not None


class Gambatte:
    """It starts where the boot ROM ends, and always makes sound."""

    def __init__(self, rom: bytes, model: str, name: str = "the ROM"):
        from gambaterm.libgambatte import GB

        self._folder = TemporaryDirectory()  # it writes a battery's save beside the ROM
        (path := Path(self._folder.name, "game.gb")).write_bytes(rom)
        self._gb, flags = GB(), GB.LoadFlag.NO_BIOS | GB.LoadFlag.READONLY_SAV
        if self._gb.load(str(path), flags | GB.LoadFlag.CGB_MODE * (model != "dmg")):
            raise DotclockError(f"Gambatte cannot run {name}. Try --no-gambatte.")
        self._video = np.zeros((144, 160), np.uint32)
        self._audio = np.zeros((2 * _SAMPLES_A_FRAME, 2), np.int16)

    def run(self, frames: int) -> None:
        left = frames * _SAMPLES_A_FRAME
        while left > 0:  # a call ends early, with a finished picture
            left -= self._gb.run_for(self._video, 160, self._audio, _SAMPLES_A_FRAME)[1]

    @property
    def screen(self) -> np.ndarray:
        return self._video.view(np.uint8).reshape(144, 160, 4)[..., 2::-1].copy()

    def close(self) -> None:
        del self._gb
        self._folder.cleanup()


class PyBoy:
    def __init__(self, rom: bytes, model: str, name: str = "the ROM"):
        import pyboy

        options = {"window": "null", "sound_emulated": False, "log_level": "CRITICAL"}
        try:
            self._gb = pyboy.PyBoy(io.BytesIO(rom), cgb=model != "dmg", **options)
        except pyboy.utils.PyBoyException as error:
            raise DotclockError(f"PyBoy cannot run {name} ({error}). Try --no-pyboy.") from None
        self._gb.set_emulation_speed(0)

    def run(self, frames: int) -> None:
        for _ in range(frames):  # tick(n) would draw only the last of them
            self._gb.tick(1, True, False)

    def peek(self, address: int) -> int:
        return self._gb.memory[address]

    @property
    def screen(self) -> np.ndarray:
        return self._gb.screen.ndarray[..., :3].copy()

    def close(self) -> None:
        self._gb.stop(save=False)


def finish_booting(peer: SameBoy | PyBoy, rom: bytes) -> None:
    """Run until the boot ROM no longer covers the cartridge, which is where dotclock starts."""
    for _ in range(_LONGEST_BOOT):
        if bytes(map(peer.peek, range(0x100))) == rom[:0x100]:
            return
        peer.run(1)
    raise DotclockError(f"{type(peer).__name__} does not get past its boot ROM.")
