"""ROM files, the archives that hold them, and the cartridge that a header describes."""

from dotclock.formats.rom.archive import (
    ARCHIVE_SUFFIXES,
    ROM_SUFFIXES,
    SeveralRomsError,
    members,
    read_member,
)
from dotclock.formats.rom.cartridge_type import MAPPERS, MBC2_RAM_SIZE, UnknownMapperError
from dotclock.formats.rom.foreign import identify_foreign
from dotclock.formats.rom.hack_files import sparing_rom, write_patch, write_rom
from dotclock.formats.rom.patches import PATCH_SUFFIXES, patch_file
from dotclock.formats.rom.rom import TITLE_ADDRESS, Rom, load_rom
from dotclock.formats.rom.rom_edits import RomEdit, read_edits
