"""The user's files and build loop: opening, reloading, saving and exporting."""
