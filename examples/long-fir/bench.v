// Plays input.hex into the filter, one sample on every second clock. Prints each result, and at
// the end the FIFO's largest fill and the overrun flag.
module bench;
  localparam SAMPLES = 4 * 1548;
  reg clk = 0, rst = 1, valid = 0;
  reg [31:0] samples [0:SAMPLES-1];
  integer t, largest_fill = 0;
  wire out_valid, overrun;
  wire signed [17:0] re, im;

  lowpass dut (
    .clk(clk), .rst(rst), .in_valid(valid), .in_re(samples[t][15:0]), .in_im(samples[t][31:16]),
    .out_valid(out_valid), .out_re(re), .out_im(im), .overrun(overrun)
  );

  always #1 clk = !clk;
  always @(posedge clk) begin
    if (out_valid) $display("%0d %0d", re, im);
    if (dut.fill > largest_fill) largest_fill = dut.fill;
  end

  initial begin
    $readmemh("input.hex", samples);
    @(negedge clk) rst = 0;
    for (t = 0; t < SAMPLES; t = t + 1) begin
      valid = 1;
      @(negedge clk) valid = 0;
      @(negedge clk);
    end
    repeat (5000) @(negedge clk);
    $display("%0d %0d", largest_fill, overrun);
    $finish(0);
  end
endmodule
