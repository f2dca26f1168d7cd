import csv
import io
import re
from pathlib import Path

import pytest
from vcd.reader import TokenKind, tokenize

from dotclock.formats.states.migrations import current_version
from dotclock.tracing import SIGNALS
from dotclock_debugger.cli.dispatch import main
from dotclock_debugger.manual.pages import INDEX, anchor, contents, page
from dotclock_debugger.views.table import VIEWS

ROOT = Path(__file__).parents[1].resolve()
DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.glob("*.md")])


def targets(path, attribute):
    return re.findall(f'{attribute}="(.*?)"', page(str(path)).html)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_every_link_leads_to_a_page_and_a_heading(path):
    for link in targets(path, "href"):
        if not link.startswith("https://"):
            name, _, heading = link.partition("#")
            target = path.parent / name if name else path
            assert target.is_file(), link
            assert path.parent == ROOT or "/" not in name, f"a wheel does not have {link}"
            if heading:
                assert heading in [anchor(it.title) for it in page(str(target)).sections], link


def test_the_index_lists_every_page_once():
    listed = [name for names in contents().values() for name in names]
    assert sorted([INDEX, *listed]) == sorted(path.name for path in DOCS.glob("*.md"))


def test_the_signals_are_those_of_a_traces_csv_and_vcd(capsys):
    text = (DOCS / "signals.md").read_text("utf-8")
    rows = re.findall(r"^\| `(.+?)` \| (\d+) \| (.*) \|$", text, re.MULTILINE)

    main(["trace", "--dots", "1", "--csv"])
    assert next(csv.reader(io.StringIO(capsys.readouterr().out))) == [
        "clock",
        *(name for name, _, _ in rows),
    ]

    main(["trace", "--dots", "1"])
    scopes, wires = [], {}
    for token in tokenize(io.BytesIO(capsys.readouterr().out.encode())):
        if token.kind is TokenKind.SCOPE:
            scopes.append(token.scope.ident)
        elif token.kind is TokenKind.UPSCOPE:
            scopes.pop()
        elif token.kind is TokenKind.VAR:
            wires[".".join([*scopes, token.var.reference])] = token.var.size
    assert wires == {f"gameboy.{name}": int(bits) for name, bits, _ in rows}

    for signal, (_, _, meaning) in zip(SIGNALS, rows, strict=True):
        if signal.description.startswith("0 "):
            assert signal.description in meaning


def test_every_version_of_the_state_is_described():
    text = (DOCS / "formats.md").read_text("utf-8")
    versions = [int(number) for number in re.findall(r"^\| (\d+) \|", text, re.MULTILINE)]
    assert versions == list(range(1, current_version() + 1))
    assert f'`"dotclock-state"`, and {current_version()}.' in text


def test_the_pages_show_exactly_the_pictures_that_there_are_and_those_stay_small():
    shown = {path.parent / source for path in PAGES for source in targets(path, "src")}
    assert shown == set((DOCS / "pictures").iterdir())
    assert sum(path.stat().st_size for path in shown) < 3_000_000


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.id)
def test_each_view_has_a_section_for_f1_that_starts_with_its_picture(view):
    heading = f'<h2 id="{anchor(view.title)}">{view.title}</h2>'
    assert f'{heading}\n<p><img src="pictures/view-{view.id}.png"' in page("views.md").html
