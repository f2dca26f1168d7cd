"""All that dotclock asks of SDL: which pads there are, and what is held on them."""

import warnings

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # PySDL2 announces which binaries it uses
    import sdl2

_HINTS = {
    b"SDL_NO_SIGNAL_HANDLERS": b"1",  # Ctrl+C is the window's
    b"SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS": b"1",  # SDL has no window that could have the focus
    b"SDL_GAMECONTROLLER_USE_BUTTON_LABELS": b"0",  # name a Nintendo pad's buttons by place too
}
# By the id of a held key or a command. SDL names the face buttons as an Xbox pad does.
_BUTTONS = {
    "button-up": sdl2.SDL_CONTROLLER_BUTTON_DPAD_UP,
    "button-down": sdl2.SDL_CONTROLLER_BUTTON_DPAD_DOWN,
    "button-left": sdl2.SDL_CONTROLLER_BUTTON_DPAD_LEFT,
    "button-right": sdl2.SDL_CONTROLLER_BUTTON_DPAD_RIGHT,
    "button-a": sdl2.SDL_CONTROLLER_BUTTON_B,
    "button-b": sdl2.SDL_CONTROLLER_BUTTON_A,
    "button-start": sdl2.SDL_CONTROLLER_BUTTON_START,
    "button-select": sdl2.SDL_CONTROLLER_BUTTON_BACK,
    "rewind": sdl2.SDL_CONTROLLER_BUTTON_LEFTSHOULDER,
    "fast-forward": sdl2.SDL_CONTROLLER_BUTTON_RIGHTSHOULDER,
    "run": sdl2.SDL_CONTROLLER_BUTTON_Y,
}
_AXES = {
    sdl2.SDL_CONTROLLER_AXIS_LEFTX: ("button-left", "button-right"),
    sdl2.SDL_CONTROLLER_AXIS_LEFTY: ("button-up", "button-down"),
    sdl2.SDL_CONTROLLER_AXIS_RIGHTX: ("tilt-left", "tilt-right"),
    sdl2.SDL_CONTROLLER_AXIS_RIGHTY: ("tilt-up", "tilt-down"),
}
_DEAD_ZONE = 0x4000  # half of a stick's way


class Sdl:
    def __init__(self) -> None:
        for name, value in _HINTS.items():
            sdl2.SDL_SetHint(name, value)
        if sdl2.SDL_InitSubSystem(sdl2.SDL_INIT_GAMECONTROLLER) < 0:
            raise RuntimeError(_text(sdl2.SDL_GetError()))
        self._pads: dict[int, object] = {}  # by SDL's instance id
        self.names: dict[int, str] = {}

    def poll(self) -> set[str]:
        """Follow the pads that come and go, and return what is held on any of them."""
        sdl2.SDL_GameControllerUpdate()
        sdl2.SDL_FlushEvents(sdl2.SDL_FIRSTEVENT, sdl2.SDL_LASTEVENT)  # nothing reads the queue
        present = {
            sdl2.SDL_JoystickGetDeviceInstanceID(index): index
            for index in range(sdl2.SDL_NumJoysticks())
        }
        for id in self._pads.keys() - present:
            sdl2.SDL_GameControllerClose(self._pads.pop(id))
            del self.names[id]
        for id in present.keys() - self._pads:
            if sdl2.SDL_IsGameController(present[id]) and (
                pad := sdl2.SDL_GameControllerOpen(present[id])
            ):
                self._pads[id], self.names[id] = pad, _text(sdl2.SDL_GameControllerName(pad))
        held = set()
        for pad in self._pads.values():
            held |= {id for id, it in _BUTTONS.items() if sdl2.SDL_GameControllerGetButton(pad, it)}
            for axis, ways in _AXES.items():
                if abs(value := sdl2.SDL_GameControllerGetAxis(pad, axis)) > _DEAD_ZONE:
                    held.add(ways[value > 0])
        return held

    def unknown(self) -> list[str]:
        """The devices whose buttons SDL cannot name."""
        return [
            _text(sdl2.SDL_JoystickNameForIndex(index))
            for index in range(sdl2.SDL_NumJoysticks())
            if not sdl2.SDL_IsGameController(index)
        ]

    def close(self) -> None:
        for pad in self._pads.values():
            sdl2.SDL_GameControllerClose(pad)
        sdl2.SDL_QuitSubSystem(sdl2.SDL_INIT_GAMECONTROLLER)


def _text(name: bytes | None) -> str:
    return (name or b"unnamed").decode(errors="replace")
