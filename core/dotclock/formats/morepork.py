"""morepork's JSONL (github.com/ajoneil/morepork): an optional header, then an object a line."""

import hashlib
import json
import re
from collections.abc import Iterator
from typing import Any

from dotclock.formats.text import excerpt
from dotclock.formats.trace_file import TraceFile

_FIRST_OBJECT = re.compile(r'^\s*\{\s*"', re.MULTILINE)
_MODELS = {"dmg": "dmg", "cgb": "cgb-d"}


def is_jsonl(file: TraceFile) -> bool:
    return bool(_FIRST_OBJECT.search(file.start))


class Morepork:
    def __init__(self, file: TraceFile) -> None:
        self.file = file
        self._header: dict[str, Any] = {}
        _, first = next(self.entries(), (0, {}))
        if not first:
            raise file.refusal("the trace has no entry")
        self.fields = list(first)
        self.trigger = self._header.get("trigger", "instruction" if "pc" in first else "tcycle")
        system = str(self._header.get("system", ""))
        self.model = _MODELS.get(system)
        if system and self.model is None:
            raise file.refusal(f"this is a trace of the system {excerpt(system)}, not a Game Boy")
        if self.trigger not in ("instruction", "mcycle", "tcycle"):
            trigger = excerpt(str(self.trigger))
            raise file.refusal(f"the trigger is {trigger}, not instruction, mcycle or tcycle")

    def doubts(self, rom: bytes, model: str) -> Iterator[str]:
        """Whatever in the header is at odds with what it is compared with."""
        digest = str(self._header.get("rom_sha256", "")).lower()
        if len(digest) == 64 and digest != hashlib.sha256(rom).hexdigest():
            yield "Its header has the SHA-256 of another ROM."
        if self.model and self.model[:3] != model[:3]:
            yield f"Its header says that it is of a {self.model[:3].upper()}."

    def entries(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """With their line numbers. Other output, and an incomplete last line, are left out."""
        for number, line in self.file.lines():
            if not line.lstrip().startswith("{"):
                continue
            try:
                entry = json.loads(line)
            except (ValueError, RecursionError):
                if not line.endswith("\n"):
                    return
                cause = f"line {number:,} is not JSON: {excerpt(line.strip(), 80)}"
                raise self.file.refusal(cause) from None
            if entry.get("_header"):
                self._header = entry
            else:
                yield number, entry
