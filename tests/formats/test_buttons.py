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


@pytest.mark.parametrize(
    "text",
    [
        'frame,button,note\n5,start,"two lines,\n7,b"\n1200-1201,a,"say ""go"""\n',
        'frame,button,note\n5,start,"a stray quote\n1200,a,"and more" here\n1201,a,5"\n',
        '5,start,"# two lines\n7,b"\n"1,200",a\n1201,a\n',
        '5 start # one,"two\n1200-1201 a # three"\n#WAIT! for it\n####\n#7,b\n### start',
        "5.0 start\n1200.0-1201.00 a",
        "from;to;key\n5,0;;start\n1.200;1 201;a\n",
        "frame,a,start\n5.0,0.0,1.0\n1200.0,1.0,0.0\n1201.0,1.0,\n",
        "A run through level 1,,\n2026-03-01,,\n,,\nframe,button,\n5,start,\n1200-1201,a,\n",
        "My run of level 1\n5 start\n1200-1201 a",
        "#,frame,button\n1,5,start\n#,frame,button\n#2,1200-1201,a\n# done,,\n",
        "frame,button,pressed\n5,start,1\n6,start,0\n1200,a,TRUE\n1202,a,FALSE\n",
        "Frame,Button,Duration (frames)\n5,start,\n1200,a,2\n",
    ],
)
def test_titles_notes_and_numbers_as_a_spreadsheet_writes_them(text):
    assert parse_buttons(text.encode()) == parse_buttons(b"5 start\n1200-1201 a")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("frame,button\n#REF!,start\n5,a", "line 2: '#REF!' is a spreadsheet's error"),
        ("frame;button\n#BEZUG!;start", "line 2: '#BEZUG!'"),
        ("frame,button\n####,start", "line 2: '####'"),
        ("frame,key1,key2\n5,a,#NAME?", "line 2: '#NAME"),
        ("frame,a,b\n5,1,#N/A", "line 2: '#N/A'"),
        ("5,a\n#VALUE!,start", "line 2: '#VALUE!'"),
        ("5 a\n#DIV/0! start", "line 2: '#DIV/0!'"),
        ("5,a,#REF!", "line 1: '#REF!'"),
        ('frame,button,note\n5,a,"x\ny"\n6,c', "line 4: 'c'"),
        ("frame;button\n2.000;a", "line 2: 2.000 may be 2 or 2000"),
        ("frame,button\n60.5,a", "line 2: expected a frame"),
        ("6o start\n70 a", "line 1: expected a frame"),
        ("start 60\n70 a", "line 1: expected a frame"),
        ("Dear all,\nthis is a letter", "line 1: expected a frame"),
    ],
)
def test_no_press_is_lost_to_a_comment_or_a_title(text, cause):
    with pytest.raises(DotclockError, match=cause):
        parse_buttons(text.encode())


def test_scientific_notation_is_read_unless_digits_may_be_lost():
    assert parse_buttons(b"6.0E+01,a") == parse_buttons(b"60 a")
    with pytest.raises(DotclockError, match="rounded"):
        parse_buttons(b"1.23E+03,a")
