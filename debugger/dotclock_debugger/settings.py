"""What the window remembers between runs."""

import json
from pathlib import Path
from typing import TypeVar

from platformdirs import user_config_path
from PySide6.QtCore import QSettings

# Raised when a key changes its meaning. Each version has its own group in the file, so that an
# older and a newer dotclock leave each other's settings alone.
VERSION = 1

T = TypeVar("T")


class Settings:
    """JSON values by key. A missing or damaged value reads as its default."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or user_config_path("dotclock", appauthor=False) / "settings.ini"
        self._file = QSettings(str(self.path), QSettings.Format.IniFormat)
        self._file.beginGroup(f"v{VERSION}")

    def get(self, key: str, default: T) -> T:
        try:
            value = json.loads(str(self._file.value(key, "")))
        except ValueError:
            return default
        return value if type(value) is type(default) else default

    def set(self, key: str, value: object) -> None:
        self._file.setValue(key, json.dumps(value))

    def has_group(self, group: str) -> bool:
        return any(key.startswith(f"{group}/") for key in self._file.allKeys())

    def remove(self, key: str) -> None:
        self._file.remove(key)

    def save(self) -> None:
        self._file.sync()
