"""The volume envelope of channels 1, 2 and 4.

A volume step takes three edges: the 64 Hz tick that ends the count, the next rise of the 512 Hz
clock, which raises `firing`, and that clock's fall, which moves the volume.
"""

from typing import Annotated

from dotclock.hardware.apu.channel import TICK, Channel
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined

PACE = 0x07  # in NRx2
UPWARDS = 0x08


class Envelope(Record):
    nrx2: Byte
    volume: Annotated[int, Span(0, 15)]
    count: Annotated[int, Span(0, 7)]  # 64 Hz ticks left
    firing: bool
    stopped: bool  # it has fired at the end of its range


@inlined
def has_dac_on(envelope: Envelope) -> bool:
    return envelope.nrx2 & 0xF8 != 0


@compiled
def restart_envelope(envelope: Envelope) -> None:
    envelope.volume = envelope.nrx2 >> 4
    envelope.count = envelope.nrx2 & PACE
    envelope.firing = envelope.stopped = False


@compiled
def tick_envelope(envelope: Envelope, channel: Channel) -> None:
    """A tick is lost while the count is being loaded, in the first tick of a restart."""
    if not envelope.firing and channel.restarting <= TICK:
        envelope.count = (envelope.count - 1) & 7


@compiled
def begin_volume_step(envelope: Envelope) -> None:
    if envelope.count == 0 and envelope.nrx2 & PACE:
        envelope.firing = True
        envelope.count = envelope.nrx2 & PACE
        if envelope.volume == (15 if envelope.nrx2 & UPWARDS else 0):
            envelope.stopped = True


@compiled
def finish_volume_step(envelope: Envelope) -> None:
    if envelope.firing and not envelope.stopped:
        envelope.volume = (envelope.volume + (1 if envelope.nrx2 & UPWARDS else -1)) & 15
    envelope.firing = False


@compiled
def write_envelope(envelope: Envelope, value: int) -> None:
    """A write disturbs the volume counter ("zombie mode", SameSuite's channel_1_volume).

    Turning round swaps every stage between carry and borrow, which clocks them. And a pace of 0
    holds the counter's clock high, so letting go of it is a step. The outcome matches
    SameBoy's model of the glitch, and not the rule in Pan Docs.
    """
    if (envelope.nrx2 ^ value) & UPWARDS:
        envelope.volume = ((14 if value & UPWARDS else 0) - envelope.volume) & 15
    if envelope.nrx2 & PACE == 0 and value & (UPWARDS | PACE) and not envelope.stopped:
        envelope.volume = (envelope.volume + (1 if value & UPWARDS else -1)) & 15
    if value & PACE == 0:
        envelope.firing = False
    envelope.nrx2 = value
