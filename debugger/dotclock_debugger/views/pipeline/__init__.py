"""The Pipeline view: one dot's journey from OAM and VRAM to the LCD."""
