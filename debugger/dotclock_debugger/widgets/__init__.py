"""Building blocks for the views, which know nothing of the Game Boy."""
