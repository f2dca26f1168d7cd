"""With SDL's virtual device, which goes the same way through SDL as a real pad."""

import sys

import pytest

from dotclock_debugger.shell.gamepad.sdl import sdl2
from tests.support.panels import close_dialogs, dialog, run_command
from tests.support.windows import ask, messages, press, settle, wait_until


class Pad:
    def __init__(self):
        self._index = sdl2.SDL_JoystickAttachVirtual(
            sdl2.SDL_JOYSTICK_TYPE_GAMECONTROLLER, 6, 15, 0
        )
        self._stick = sdl2.SDL_JoystickOpen(self._index)

    def hold(self, name, down=True):
        button = getattr(sdl2, f"SDL_CONTROLLER_BUTTON_{name}")
        sdl2.SDL_JoystickSetVirtualButton(self._stick, button, down)

    def lean(self, x):
        sdl2.SDL_JoystickSetVirtualAxis(self._stick, sdl2.SDL_CONTROLLER_AXIS_LEFTX, x)

    def unplug(self):
        sdl2.SDL_JoystickClose(self._stick)
        sdl2.SDL_JoystickDetachVirtual(self._index)


def told(window):
    run_command(window, "gamepad")
    (text,) = messages(window)
    dialog(window).close()
    close_dialogs(window)
    return text


@pytest.fixture
def window(demo, monkeypatch):
    monkeypatch.setenv("SDL_GAMECONTROLLER_IGNORE_DEVICES_EXCEPT", "0x0000/0x0000")  # real pads
    monkeypatch.setattr("dotclock_debugger.shell.gamepad.gamepads._LOOKING_MS", 1)
    return demo


def held(window):
    window.gamepads.poll()
    press(window, "F7")
    return ask(window, lambda gb: gb.buttons)


def test_a_pad_plays_from_when_it_is_plugged_in_until_it_is_pulled_out(window):
    window.gamepads.watch()
    window.game.open(None)
    wait_until(window.gamepads.timer.isActive)
    pad, playback = Pad(), window.controller.playback
    wait_until(lambda: "plugged in" in window.status.currentMessage())
    pad.hold("Y")
    wait_until(lambda: not playback.running)
    assert "Found: Virtual" in told(window)
    pad.hold("Y", False)
    pad.hold("B")
    pad.hold("DPAD_UP")
    pad.lean(-8000)
    assert held(window) == {"a", "up"}
    pad.hold("DPAD_UP", False)
    pad.hold("RIGHTSHOULDER")
    pad.lean(-30000)
    assert held(window) == {"a", "left"} and playback.speed > 1
    pad.unplug()
    assert held(window) == set() and playback.speed == 1
    assert "unplugged" in window.status.currentMessage() and not window.gamepads.timer.isActive()


def test_nothing_polls_while_paused_with_no_pad(window):
    assert told(window).startswith("No gamepad is found") and not window.gamepads.timer.isActive()
    press(window, "F5")
    assert window.gamepads.timer.isActive()
    press(window, "F5")
    settle(window)
    assert not window.gamepads.timer.isActive()


def test_without_sdl_the_menu_says_how_to_get_it(window, monkeypatch):
    monkeypatch.setitem(sys.modules, "sdl2", None)
    monkeypatch.delitem(sys.modules, "dotclock_debugger.shell.gamepad.sdl")
    text = told(window)
    assert "SDL, which is not installed" in text and "pip install PySDL2 pysdl2-dll" in text
