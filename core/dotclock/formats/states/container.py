"""The outside of a state file. It is quick to import, so a launch can ask what a file is."""

import gzip
import io
import json
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from dotclock.errors import DotclockError
from dotclock.formats.document import DamageError, has_too_many_values, parse_json
from dotclock.formats.files import MIB, StrPath, format_size, read_file, write_file

STATE_SUFFIX = ".dcstate"
SESSION_SUFFIX = ".dcsession"
BESS_SIGNATURE = b"BESS"
MAX_FILE_SIZE = 64 * MIB  # also of the JSON inside

_FORMAT = "dotclock-state"
_GZIP_WINDOW = 31


def is_state_file(path: StrPath) -> bool:
    """Whether the file is meant as a state, a session or a BESS state, even a damaged one."""
    if Path(path).suffix.lower() in (STATE_SUFFIX, SESSION_SUFFIX):
        return True
    try:
        data = read_file(path, MAX_FILE_SIZE)
    except DotclockError:
        return False
    return is_document(data) or is_bess(data)


def is_bess(data: bytes) -> bool:
    return data.endswith(BESS_SIGNATURE)


def is_document(data: bytes) -> bool:
    with suppress(zlib.error):
        return _FORMAT.encode() in zlib.decompressobj(_GZIP_WINDOW).decompress(data, 256)
    return False


def parse_document(data: bytes) -> dict[str, Any]:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            text = file.read(MAX_FILE_SIZE + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise DamageError(str(error)) from None
    if len(text) > MAX_FILE_SIZE:
        raise DamageError(f"it expands past the limit of {format_size(MAX_FILE_SIZE)}")
    return parse_json(text)


def write_document(path: StrPath, document: dict[str, Any]) -> None:
    text = json.dumps({"format": _FORMAT, **document}, separators=(",", ":")).encode()
    if len(text) > MAX_FILE_SIZE:
        raise DotclockError(f"{path}: it would pass the limit of {format_size(MAX_FILE_SIZE)}")
    if has_too_many_values(text):
        raise DotclockError(f"{path}: it would hold too many edits and bookmarks to be read again")
    write_file(path, gzip.compress(text, compresslevel=6, mtime=0))
