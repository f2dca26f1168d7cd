"""The emulator on its own thread: jobs, playback, sound, and what the views share."""
