"""ROM files, the archives that hold them, and the cartridge that a header describes."""
