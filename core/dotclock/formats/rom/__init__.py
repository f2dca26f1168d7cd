"""ROM files, the archives that hold them, and the cartridge that a header describes."""

from dotclock.formats.rom.archive import ARCHIVE_SUFFIXES, ROM_SUFFIXES, SeveralRomsError
from dotclock.formats.rom.cartridge_type import MBC2_RAM_SIZE
from dotclock.formats.rom.foreign import identify_foreign
from dotclock.formats.rom.patches import PATCH_SUFFIXES
from dotclock.formats.rom.rom import TITLE_ADDRESS, Rom, load_rom
