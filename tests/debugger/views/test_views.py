import pytest

from dotclock.assembly import assemble
from dotclock_debugger.shell.toolbar import Readout
from tests.support.windows import ask, is_stale, press, screen_alone, settle, view, wait_until

window = pytest.fixture(screen_alone)


def test_a_dot_step_leaves_each_view_just_as_a_full_paint_would(windows):
    window = windows(at=(64, 104), size=(1366, 730))
    widgets = [view(window, id) for id in ("screen", "pipeline", "frame", "line", "registers")]
    wait_until(lambda: window.hazard_marks.of(window.controller.sample))
    settle(window)
    for key in ["F6"] * 12 + ["Shift+F6"] * 3 + ["F7"]:
        press(window, key)
        assert [widget for widget in widgets if is_stale(window, widget)] == []


@pytest.mark.parametrize(
    "id", ["tiles", "maps", "oam", "pipeline", "code", "cpu", "memory", "events", "whatif"]
)
def test_no_patch_of_a_view_is_left_behind_by_steps_of_any_size(windows, id):
    window = windows(at=(64, 150), only={id})
    widget = view(window, id)
    for key in ["F6"] * 14 + ["F11"] * 4 + ["Shift+F6", "F7", "Shift+F7", "F8", "F6"]:
        press(window, key)
        assert not is_stale(window, widget), key
        assert not is_stale(window, window.findChild(Readout)), key


def test_no_patch_is_left_behind_from_frame_to_frame(windows):
    window = windows(at=(64, 172), size=(1366, 730))
    widgets = [view(window, id) for id in ("pipeline", "frame", "line", "mode3", "tiles")]
    for key in ["F8"] * 6 + ["F7"] * 4:
        press(window, key)
        assert [widget for widget in widgets if is_stale(window, widget)] == []


def test_the_screen_leaves_no_mark_behind_as_the_game_runs_and_pauses(window):
    screen, playback = view(window, "screen"), window.controller.playback
    press(window, "F5")
    wait_until(lambda: playback.frame and playback.frame.number > 63)
    window.controller.jobs.worker.repeat(None)  # so that the picture keeps still
    ask(window, lambda gb: None)
    assert not is_stale(window, screen)
    press(window, "F5")
    assert not is_stale(window, screen)


@pytest.mark.parametrize("model", ["dmg", "cgb-c"])
def test_every_view_copes_with_the_first_dot_vblank_and_the_lcd_off(windows, tmp_path, model):
    source = ": ldh a, [rLY] :: cp 145 :: jr nz, :-\nxor a :: ldh [rLCDC], a\n: jr :-"
    (tmp_path / "off.gb").write_bytes(assemble(source).rom)
    window = windows(rom=tmp_path / "off.gb", model=model, size=(1366, 750))
    sentences = []
    for move in (
        lambda gb: gb.seek(0),
        lambda gb: gb.run_to(144, 50),
        lambda gb: gb.step(frames=3),
    ):
        window.controller.move(move)
        for id in window.docks:
            assert not view(window, id).grab().isNull()
        sentences.append(view(window, "pipeline").diagram.accessibleDescription())
    assert sentences[1].startswith("VBlank")
    assert sentences[2].startswith("The LCD is off")


def test_a_hidden_view_is_left_alone_until_it_comes_back(window):
    tiles = view(window, "tiles")
    view(window, "maps")
    press(window, "F8")
    assert tiles.sample.moment.position.frame == 60
    window.docks["tiles"].raise_()
    settle(window)
    assert tiles.sample.moment.position.frame == 61
