"""The manual's Markdown as HTML, and as sections to list and search."""

import re
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt

import dotclock_resources

INDEX = "index.md"
_MARKDOWN = MarkdownIt().enable("table")
_RESOURCES = Path(dotclock_resources.__file__).parent
# A wheel and the download carry docs/ among their resources.
FOLDER = _RESOURCES / "manual" if (_RESOURCES / "manual").is_dir() else _RESOURCES / "../../docs"


@dataclass
class Section:
    """A heading, and the text up to the next one."""

    page: str
    title: str
    level: int
    text: str = ""
    links: list[str] = field(default_factory=list)

    @property
    def address(self) -> str:
        return self.page if self.level == 1 else f"{self.page}#{anchor(self.title)}"


@dataclass(frozen=True)
class Page:
    html: str
    sections: list[Section]

    @property
    def title(self) -> str:
        return self.sections[0].title


def anchor(title: str) -> str:
    """As GitHub makes it, so that a link works both there and here."""
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


@cache
def page(name: str) -> Page:
    tokens = _MARKDOWN.parse((FOLDER / name).read_text(encoding="utf-8"))
    sections: list[Section] = []
    for before, token in pairwise(tokens):
        parts = token.children or [token]
        text = "".join(
            " " if part.type == "softbreak" else part.content
            for part in parts
            if part.type in ("text", "code_inline", "softbreak", "fence")
        )
        if before.type == "heading_open":
            sections.append(Section(name, text, int(before.tag[1])))
            before.attrSet("id", anchor(text))
        elif text:
            sections[-1].text += f"{text}\n"
        sections[-1].links += (str(it.attrs["href"]) for it in parts if it.type == "link_open")
    return Page(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}), sections)


def contents() -> dict[str, list[str]]:
    """The pages that the index lists under each of its headings."""
    return {
        part.title: [link for link in part.links if link.endswith(".md")]
        for part in page(INDEX).sections[1:]
    }


def search(words: list[str]) -> list[Section]:
    """The sections that have all of the words. Those with one in their title come first."""
    words = [word.casefold() for word in words]

    def rank(section: Section) -> tuple[bool, int, int]:
        title, text = section.title.casefold(), section.text.casefold()
        phrase = " ".join(words)
        return title == phrase, sum(word in title for word in words), text.count(phrase)

    found = [
        section
        for names in contents().values()
        for name in names
        for section in page(name).sections
        if all(word in f"{section.title} {section.text}".casefold() for word in words)
    ]
    return sorted(found, key=rank, reverse=True)
