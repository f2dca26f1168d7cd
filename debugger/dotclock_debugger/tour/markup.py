"""Turns the text of a lesson into Qt's rich text."""

import html
import re
from collections.abc import Callable

from dotclock_debugger.theme import font, theme


def rich_text(text: str, key_text: Callable[[str], str]) -> str:
    """`key_text` names the key of a command."""
    colors = theme().colors
    code = f"font-family:'{font(mono=True).family()}',monospace; white-space:pre"

    def key(found: re.Match[str]) -> str:
        name = html.escape(key_text(found[1]))
        return f'<b style="background:{colors["accent_soft"]}; white-space:pre"> {name} </b>'

    text = html.escape(text, quote=False)
    text = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text, flags=re.DOTALL)
    text = re.sub(r"`\n\s*`", "`<br>`", text)  # whole lines of code stay lines
    text = re.sub(r"`(.+?)`", rf'<span style="{code}">\1</span>', text)
    text = re.sub(r"\{([a-z-]+)\}", key, text)
    paragraphs = (" ".join(it.strip() for it in part.splitlines()) for part in text.split("\n\n"))
    return "".join(f'<p style="margin:0 0 8px 0; line-height:112%">{it}</p>' for it in paragraphs)
