"""How often `diff` finds the dot of a mistake in waveforms from Icarus Verilog.

Each trial simulates a mode counter with a random time scale, clock, reset, start and mistake.
The right answer comes from the counter's rules. It needs `iverilog` on the path.
"""

import argparse
import random
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from dotclock import DotclockError, GameBoy, assemble

RIGHT = {"scan": 80, "hblank": 252, "line": 456, "vblank": 144}
MISTAKES = {
    "scan": (78, 79, 81, 84),
    "hblank": (248, 251, 253, 260, 369),
    "line": (452, 455, 457),
    "vblank": (143, 145),
}
BENCH = """`timescale {scale}
module ppu (input clk, input enable, input hold, output reg [1:0] state, output reg [7:0] row);
  reg [8:0] count;
  always @(posedge clk)
    if (hold) begin row <= {delay} {row}; count <= {delay} {dot}; end
    else if (enable && count == {line} - 1) begin
      count <= {delay} 0; row <= {delay} row == 153 ? 0 : row + 1;
    end else if (enable) count <= {delay} count + 1;
  always @* state = row >= {vblank} ? 1 : count < {scan} ? 2 : count < {hblank} ? 3 : 0;
endmodule
module tb;
  reg clk = 0, hold = 1;
  reg [3:0] phase = 0;
  wire {reset} = {level}hold;
  ppu ppu (.clk(clk), .enable(phase == 0), .hold(hold));
  always #{half} clk = !clk;
  always @(posedge clk) phase <= hold ? 1 % {cycles} : (phase + 1) % {cycles};
  initial begin
    $dumpfile("a.vcd"); $dumpvars(0, {dumped});
    repeat ({rest}) @(negedge clk); hold = 0;
    repeat ({dots} * {cycles}) @(negedge clk); $finish;
  end
endmodule
"""


def beam(rules, row, dot, count):
    for _ in range(count):
        mode = 2 if dot < rules["scan"] else 3 if dot < rules["hblank"] else 0
        yield row, dot, 1 if row >= rules["vblank"] else mode
        row, dot = ((row + 1) % 154, 0) if dot == rules["line"] - 1 else (row, dot + 1)


def trial(seed, gb, folder):
    pick = random.Random(seed).choice
    rules, mistake = dict(RIGHT), pick([None, *MISTAKES])
    if mistake:
        rules[mistake] = pick(MISTAKES[mistake])
    row, dot = pick([(0, 0), (pick(range(138, 143)), pick(range(450)))])
    scale, half = pick(
        [("1ns/1ns", 5), ("1ns/1ps", 119.209), ("1ns/1ns", 125), ("1us/1us", 2), ("1ns/1ps", 14.9)]
    )
    reset, level = pick([("rst", ""), ("reset_n", "!")])
    with_row = mistake == "vblank" or pick([True, False])
    dumped = ["ppu.state", *pick([[], ["clk"]]), *pick([[], [reset]])] + ["ppu.row"] * with_row
    setup = {"scale": scale, "half": half, "reset": reset, "level": level, "row": row, "dot": dot}
    setup |= {"cycles": pick([1, 1, 2, 8]), "delay": pick(["", "#1"]), "rest": pick([2, 10, 999])}
    setup |= {"dots": 456 * 22, "dumped": ", ".join(dumped)}
    (folder / "a.v").write_text(BENCH.format(**rules, **setup))
    for command in (["iverilog", "a.v"], ["vvp", "a.out"]):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    sides = zip(*(beam(each, row, dot, setup["dots"]) for each in (RIGHT, rules)), strict=True)
    wrong = (a[:2] for a, b in sides if a[2] != b[2] or (with_row and a[0] != b[0]))
    truth = next(wrong, None)
    signals = {"ppu.mode": "state"} | ({"line": "row"} if with_row else {})
    try:
        found = gb.diff(folder / "a.vcd", signals=signals, frames=3)
    except DotclockError as error:
        return "refused", f"{error} {rules} {setup}"
    got = found.difference and tuple(found.difference.position[1:])
    verdict = "right" if got == truth else "another dot" if got and truth else "wrong verdict"
    return verdict, f"{truth} {rules} {setup}\n{found}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="of the first trial")
    options, tally = parser.parse_args(), Counter()
    idle = GameBoy(assemble(": halt :: jr :-").rom)
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(options.seed, options.seed + options.trials):
            outcome, details = trial(number, idle, Path(scratch))
            tally[outcome] += 1
            if outcome != "right":
                print(f"Trial {number}, {outcome}: {details}\n", flush=True)
    print(dict(tally))
