"""What the user can ask for. `table.py` lists it all, for menus, keys and the command list."""
