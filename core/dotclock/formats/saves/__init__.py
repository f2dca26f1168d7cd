"""Battery saves: a cartridge's RAM and clock."""
