"""The Registers view's pages for the timer, the sound and the cartridge."""

from dotclock import Moment
from dotclock.inspection import Register, SoundChannel
from dotclock_debugger.views.video.registers.row import Groups, Row, counter, heading, register_tip

_TIMER_TIPS = {
    "DIV": "The high byte of a counter that runs with the CPU's clock. Any write clears all of it.",
    "TIMA": "Counts up while the timer is on. When it overflows, it requests the timer interrupt.",
    "TMA": "What TIMA starts again from after an overflow.",
    "TAC": "Turns the timer on, and chooses how fast TIMA counts.",
}
_SOUND_TIPS = {  # x stands for the channel
    "NR10": "Channel 1's sweep, which keeps changing its period.",
    "NR30": "Turns channel 3's DAC on or off.",
    "NR32": "Channel 3's volume.",
    "NR43": "How often the noise changes, and whether it repeats soon enough to sound like a tone.",
    "NR50": "The volume of each side.",
    "NR51": "Which channels are heard on each side.",
    "NR52": "Turns all sound on or off, and tells which channels are playing.",
    "NRx1": "The length timer counts up from here, and then turns the channel off.",
    "NRx2": "The volume that a note starts with, and how it then fades or swells.",
    "NRx3": "The low 8 bits of the period. A higher period is a higher pitch.",
    "NRx4": "A write with bit 7 set starts a note. No register keeps that bit.",
}
_OFF = "off"


def timer_groups(moment: Moment) -> Groups:
    timer = moment.timer
    cycles = timer.cycles_to_request
    return [
        [row for name, it in timer.registers.items() for row in _rows(it, _TIMER_TIPS[name])],
        [
            heading("Inside the timer", "What no register shows."),
            counter("Divider", f"${timer.divider:04X}", "All 16 bits. It gains 4 each M-cycle."),
            counter("Counts at", _hertz(timer.hertz), "Twice as fast at double speed."),
            counter("Overflows at", _hertz(timer.overflow_hertz), "TAC and TMA decide that."),
            counter(
                "Next in",
                _OFF if cycles is None else f"{cycles:,} M-cycles",
                "Until it requests its interrupt, if no register is written meanwhile.",
            ),
        ],
    ]


def sound_groups(moment: Moment) -> Groups:
    sound = moment.sound

    def rows(number: int) -> list[Row]:
        chosen = (it for name, it in sound.registers.items() if name[2] == str(number))
        return [row for it in chosen for row in _rows(it, _sound_tip(moment, it))]

    groups = [[*_channel(channel), *rows(channel.number)] for channel in sound.channels]
    samples = "".join(f"{sample:X}" for sample in sound.wave)
    tip = "Eight of the 32 samples in wave RAM, at $FF30-$FF3F. Each is a digit."
    groups[2] += [counter(f"Wave {n}-{n + 7}", samples[n : n + 8], tip) for n in range(0, 32, 8)]
    return [
        *groups,
        [heading("Mixer", "It joins the channels.", "on" if sound.on else _OFF), *rows(5)],
    ]


def cartridge_groups(moment: Moment) -> Groups:
    mapper = moment.mapper
    tip = "The chip that switches banks. A write to one of the ROM's addresses goes to it."
    rows = [heading(mapper.name, tip)]
    for it in mapper.registers:
        tip = f"Set by a write to {_span(it.addresses)}. The CPU cannot read it."
        rows.append(Row(it.name, "counter", it.name, f"${it.value:02X}", "", tip))
    if mapper.clock is not None:
        rows.append(counter("Clock", mapper.clock, "The time that the cartridge's clock has now."))
    if mapper.rumble is not None:
        rows.append(counter("Motor", "on" if mapper.rumble else _OFF, "Bit 3 of the RAM bank."))
    tip = "What the CPU finds at these addresses now."
    shown = [counter(_span(it.addresses), it.shows, tip) for it in mapper.mappings]
    return [rows, [heading("What is mapped", tip), *shown]]


def _rows(register: Register, text: str) -> list[Row]:
    name, address, value, fields = register
    note = ", ".join(it.meaning for it in fields) or str(value)
    return [
        Row(
            name,
            "register",
            name,
            f"${value:02X}",
            note,
            register_tip(address, text, fields),
            address,
        ),
        *(
            Row(f"{name}.{it.bits}", "bit", it.name, it.meaning, it.bits, text, address)
            for it in fields
        ),
    ]


def _sound_tip(moment: Moment, register: Register) -> str:
    text = _SOUND_TIPS.get(register.name) or _SOUND_TIPS[f"NRx{register.name[3]}"]
    read = moment.memory.peek(register.address)
    return text + f" Some bits cannot be read, so the CPU gets ${read:02X}." * (
        read != register.value
    )


def _channel(channel: SoundChannel) -> list[Row]:
    state = "playing" if channel.on else _OFF if channel.dac_on else "DAC off"
    title = f"{channel.number}: {channel.kind.title()}"
    rows = [heading(title, f"Channel {channel.number}.", state)]
    if channel.note is None:
        rows.append(counter("Rate", _hertz(channel.hertz), "How often its shift register moves."))
    else:
        pitch = f"{channel.note}, {_hertz(channel.hertz)}"
        rows.append(
            counter("Pitch", pitch, "The nearest note, and how often the waveform repeats.")
        )
    if channel.volume is not None:
        rows.append(counter("Volume", f"{channel.volume} of 15", "Where the envelope has got to."))
    left = "no limit" if channel.length is None else f"{channel.length}/256 s"
    rows.append(counter("Time left", left, "Until the length timer turns the channel off."))
    return [row._replace(id=f"{row.id} {channel.number}") for row in rows]


def _hertz(hertz: float | None) -> str:
    return _OFF if hertz is None else f"{hertz:,.{0 if hertz >= 1000 else 1}f} Hz"


def _span(addresses: range) -> str:
    return f"${addresses[0]:04X}-${addresses[-1]:04X}"
