// A PPU that only counts. Its mistake: mode 3 ends two dots early on line 2.
// mode_counter.vcd is made with: iverilog mode_counter.v && vvp a.out
`timescale 1ns / 1ns

module ppu (input clk, input rst_n, output reg [1:0] state, output reg [7:0] row);
  reg [8:0] count;
  wire [8:0] hblank = row == 2 ? 250 : 252;

  always @(posedge clk)
    if (!rst_n) {row, count} <= 0;
    else if (count == 455) {row, count} <= {row == 153 ? 8'd0 : row + 8'd1, 9'd0};
    else count <= count + 1;

  always @* state = row >= 144 ? 1 : count < 80 ? 2 : count < hblank ? 3 : 0;
endmodule

module tb;
  reg clk = 0, rst_n = 0;
  ppu ppu (.clk(clk), .rst_n(rst_n));
  always #5 clk = !clk;

  initial begin
    $dumpfile("mode_counter.vcd");
    $dumpvars(0, clk, rst_n, ppu.state, ppu.row);
    #200 rst_n = 1;
    #14000 $finish;
  end
endmodule
