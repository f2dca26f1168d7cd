"""Run our own double-speed tests on SameBoy, and say where it gets another result."""

import argparse
from pathlib import Path

from dotclock.assembly import assemble
from tests.benchmarks.peers import SameBoy, finish_booting
from tests.hardware.test_double_speed import EDGES, MID_LINE, map_change
from tests.support.timed import RESULTS, read, source


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="SameBoy's, with cgb_boot.bin beside it")
    library = parser.parse_args().library

    def played(*accesses, **options):
        rom = assemble("HEADER cgb, $80\n" + source(*accesses, **options)).rom
        peer = SameBoy(library, library.parent, rom, "cgb-c")
        finish_booting(peer, rom)
        while peer.peek(0xFF4D) != 0xFE or not peer.peek(0xFF40) & 0x80:
            peer.run(1)
        return peer

    def result(peer):
        peer.run(4)
        return peer.peek(RESULTS)

    outcomes = []
    for name, (address, mask, line, dots, earlier, setup, ours) in EDGES.items():
        runs = (played(*earlier, read(line, d, address), setup=setup, double=True) for d in dots)
        outcomes.append((name, ours, [result(peer) & mask for peer in runs]))
    for dot, ours in MID_LINE.items():
        options, access = map_change(dot)
        peer = played(access, **options)
        edges = [0]
        for _ in range(6):  # the write is made in one frame only
            edges.append(int(peer.screen[8, :, 1].argmin()))
            peer.run(1)
        outcomes.append((f"LCDC.3 on dot {dot}", ours, max(edges)))
    for name, ours, theirs in outcomes:
        print(f"{name}: {'the same' if ours == theirs else f'dotclock {ours}, SameBoy {theirs}'}")


if __name__ == "__main__":
    main()
