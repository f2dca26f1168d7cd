"""What the user can ask for, as one table behind the menus, the keys and the command list."""
