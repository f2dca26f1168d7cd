"""What `dev.py` runs to try other platforms, and to make the download and the manual's pictures."""
