"""Pictures, tables and animations of what the window shows."""
