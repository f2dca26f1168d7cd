"""Shows the pages of docs/ in a window, with no network."""
