"""The errors that dotclock raises on purpose."""


class DotclockError(Exception):
    """Bad input, with a message that names the cause and is fit to show to a user."""
