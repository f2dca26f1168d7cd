"""Bare consoles, for the tests of the files that hold a machine."""

from dotclock.hardware.machine import Machine
from dotclock.hardware.power import power_on
from dotclock.hardware.record import raw, size_of
from dotclock.hardware.run import run
from dotclock.hardware.traits import MODELS


def advance(console, dots):
    console.probe.until = console.clock + dots
    run(console)
    return console


def started(rom, model, dots):
    return advance(power_on(rom, MODELS[model]), dots)


def resumed(rom, machine):
    console = power_on(rom, machine.model)
    raw(console)[: size_of(Machine)] = raw(machine)
    return console


def state_bytes(console):
    return bytes(raw(console)[: size_of(Machine)])
