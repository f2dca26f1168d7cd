"""What the docks show, in folders by subject, with `table.py` to list them."""
