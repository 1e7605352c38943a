// Plays input.hex into the filter, one sample on every second clock. Prints each result, and at
// the end the number of samples that found the core not ready.
module bench;
  localparam SAMPLES = 4 * 1548;
  reg clk = 0, rst = 1, valid = 0;
  reg [31:0] samples [0:SAMPLES-1];
  integer t, lost = 0;
  wire ready, out_valid;
  wire signed [17:0] re, im;

  lowpass_core dut (
    .clk(clk), .rst(rst),
    .in_valid(valid), .in_ready(ready), .in_re(samples[t][15:0]), .in_im(samples[t][31:16]),
    .out_valid(out_valid), .out_re(re), .out_im(im), .out_index(), .out_last(), .out_overflow()
  );

  always #1 clk = !clk;
  always @(posedge clk) begin
    if (out_valid) $display("%0d %0d", re, im);
    if (valid && !ready) lost = lost + 1;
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
    $display("%0d", lost);
    $finish(0);
  end
endmodule
