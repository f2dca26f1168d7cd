"""The default keys on a Mac, where function keys need Fn and the system takes some for itself.

Qt calls the Command key Ctrl, the Control key Meta, and the Option key Alt.
"""

import sys

IS_MAC = sys.platform == "darwin"

# Shift still steps back, so each of these stands for its key with Shift as well.
_FUNCTION_KEYS = {
    "F1": "Meta+H",
    "F2": "Ctrl+Alt+S",
    "F3": "Ctrl+Alt+L",
    "F4": "Meta+M",
    "F5": "Meta+R",
    "F6": "Meta+D",
    "F7": "Meta+L",
    "F8": "Meta+F",
    "F9": "Meta+B",
    "F10": "Meta+O",
    "F11": "Meta+I",
    "F12": "Meta+P",
}
_MAC_KEYS = {
    **_FUNCTION_KEYS,
    **{f"Shift+{usual}": f"Shift+{mac}" for usual, mac in _FUNCTION_KEYS.items()},
    "Ctrl+F11": "Ctrl+Meta+I",
    "Ctrl+Shift+F10": "Ctrl+Shift+Meta+O",
    "Ctrl+Shift+F11": "Ctrl+Shift+Meta+I",
    "Ctrl+End": "Ctrl+E",  # End needs Fn too
    "Ctrl+M": "Ctrl+U",  # Minimise
    "Ctrl+,": "Ctrl+[",  # Preferences
    "Ctrl+.": "Ctrl+]",  # Cancel
}


def default_key(usual: str) -> str:
    """This system's default for a key of the table of commands."""
    return _MAC_KEYS.get(usual, usual) if IS_MAC else usual
