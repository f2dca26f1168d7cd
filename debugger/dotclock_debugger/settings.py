"""What the window remembers between runs."""

import json
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_config_path
from PySide6.QtCore import QSettings

# Raised when a key changes its meaning. Each version has its own group in the file, so that an
# older and a newer dotclock leave each other's settings alone.
VERSION = 1
_DEEPEST = 4

T = TypeVar("T")


class Settings:
    """JSON values by key. A missing or damaged value reads as its default."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or user_config_path("dotclock", appauthor=False) / "settings.ini"
        self._file = QSettings(str(self.path), QSettings.Format.IniFormat)
        self._file.beginGroup(f"v{VERSION}")
        self._warnings: list[str] = []
        self._told = ""
        damaged = [key for key in self._file.allKeys() if self._read(key) is None]
        if damaged or self._file.status() == QSettings.Status.FormatError:
            with suppress(OSError):  # not `keep_copy`, whose import would bring numpy in early
                data = self.path.read_bytes()
                copy = self.path.with_stem(f"{self.path.stem}.unread-{zlib.crc32(data):08x}")
                copy.write_bytes(data)
                which = f" ({', '.join(damaged[:5])})" if damaged else ""
                self._warnings.append(
                    f"Some settings{which} cannot be used, and are kept in {copy}."
                )
            for key in damaged:
                self.remove(key)

    def take_warnings(self) -> list[str]:
        """Each is given once."""
        warnings, self._warnings = self._warnings, []
        if (problem := self.save()) and problem != self._told:
            self._told = problem
            warnings.append(problem)
        return warnings

    def get(self, key: str, default: T) -> T:
        value = self._read(key)
        return value if type(value) is type(default) else default

    def _read(self, key: str) -> Any:
        with suppress(ValueError, RecursionError):
            if _is_usable(value := json.loads(str(self._file.value(key, ""))), _DEEPEST):
                return value
        return None

    def set(self, key: str, value: object) -> None:
        self._file.setValue(key, json.dumps(value))

    def has_group(self, group: str) -> bool:
        return any(key.startswith(f"{group}/") for key in self._file.allKeys())

    def remove(self, key: str) -> None:
        self._file.remove(key)

    def save(self) -> str | None:
        """The result is why the settings last only until the window closes."""
        self._file.sync()
        if self._file.isWritable() and self._file.status() != QSettings.Status.AccessError:
            return None
        return f"{self.path} cannot be written, so keys and other settings will not be remembered."


def _is_usable(value: object, depth: int) -> bool:
    """Text may become a path, and a number goes to Qt. Raises `ValueError` for some."""
    if isinstance(value, list | dict):
        items = [*value, *value.values()] if isinstance(value, dict) else value
        return depth > 0 and all(_is_usable(item, depth - 1) for item in items)
    if isinstance(value, str):
        return b"\0" not in os.fsencode(value)
    return not isinstance(value, int | float) or abs(value) < 2**31
