"""The commands that need no display, one file each."""
