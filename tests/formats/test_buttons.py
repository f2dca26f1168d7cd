import pytest

from dotclock.errors import DotclockError
from dotclock.formats.buttons import BUTTONS, parse_buttons
from tests.support.rom_files import damaged_copies

CLEAN = "# past the title\n60 start\n120-180 right a\n"
CHANGES = [
    (60, "start", True),
    (61, "start", False),
    (120, "a", True),
    (120, "right", True),
    (181, "a", False),
    (181, "right", False),
]


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        "120 \N{EN DASH} 180: Right+A\n\n060\tSTART # début".encode("cp1252"),
        b'Frames;Buttons\n60;"start"\n;\n120..180;"right, a"',
        b"60 press start\n61 release start\n120 press right a\n181 release a right",
        b"60 start\n120-150 right\n140-180 right\n120-149 a\n150-180 a",
    ],
)
def test_every_spelling_gives_the_same_presses(data):
    assert parse_buttons(data) == CHANGES


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("60 strat", "'strat' is not one of"),
        ("start 60", "expected a frame"),
        ("-5 a", "expected a frame"),
        ("1.5 a", "expected a frame"),
        ("1,200 a", "'200' is not one of"),
        ("90-60 a", "ends before"),
        ("60", "no button"),
        ("1-2 press a", "not a range"),
    ],
)
def test_mistake_is_reported_with_its_line(line, cause):
    with pytest.raises(DotclockError, match=rf"keys\.txt, line 2: .*{cause}"):
        parse_buttons(f"1 a\n{line}".encode(), "keys.txt")


def test_damaged_file_gives_ordered_presses_or_our_error():
    for copy in damaged_copies(CLEAN.encode(), 1000):
        try:
            changes = parse_buttons(copy)
        except DotclockError:
            continue
        assert changes == sorted(changes)
        assert all(change.button in BUTTONS for change in changes)


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nframe;button\n5;start\n9-10;a;b\n",
        'Note,Buttons,Frame\n"the title, at last",start,5\njump 2,a+b,9-10\nnothing,,\n',
        "sep=\t\nfrom\tto\tkey 1\tkey 2\twhy\n5\t\tstart\t\tgo\n9\t10\ta\tb\t\n",
        "frame,a,b,start,comment\n5,0,0,1,go\n6,0,0,0,\n9,x,x,,\n10,TRUE,1,FALSE,up\n",
        "button|action|frame\nstart|press|5\nstart|release|6\na b|down|9\na b|up|11\n",
    ],
)
def test_a_spreadsheets_named_columns_in_any_order(text):
    assert parse_buttons(text.encode()) == parse_buttons(b"5 start\n9-10 a b")


def test_a_mistake_in_a_table_names_its_line():
    with pytest.raises(DotclockError, match="line 4: 'strat'"):
        parse_buttons(b"sep=,\nnote,frame,button\nx,1,a\ny,2,strat")
