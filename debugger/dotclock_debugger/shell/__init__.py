"""The main window, which alone knows every part, and how it starts and ends."""
