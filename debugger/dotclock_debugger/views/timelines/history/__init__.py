"""The History view: where the cursor is in the last ten minutes."""
