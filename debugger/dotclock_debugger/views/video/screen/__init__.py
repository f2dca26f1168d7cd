"""The Screen, and what is drawn over it."""
