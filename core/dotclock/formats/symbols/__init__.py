"""A program's labels, and the files in which linkers write them."""
