"""What `dev.py` runs to try dotclock on other platforms, and to build the download."""
