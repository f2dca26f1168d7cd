"""Reading a game from its files, and knowing which to read again."""
