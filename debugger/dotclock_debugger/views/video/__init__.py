"""The picture, and the memories and registers that it is made from."""
