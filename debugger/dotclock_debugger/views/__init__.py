"""One file a view. `table.py` lists them."""
