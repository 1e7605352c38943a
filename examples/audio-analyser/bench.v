// Plays input.hex as an I2S microphone on the left channel. Prints each bin's level, and after each
// spectrum the number of its strongest bin.
module bench;
  localparam SAMPLES = 2 * 1024;
  reg clk = 0, sd = 0;
  reg [23:0] samples [0:SAMPLES-1];
  wire sck, ws;
  wire [8:0] peak_bin;

  analyser dut (.clk(clk), .mic_sck(sck), .mic_ws(ws), .mic_sd(sd), .peak_bin(peak_bin));

  always #1 clk = !clk;
  always @(posedge clk) begin
    if (dut.valid && dut.started) $display("%0d", dut.level);
    if (dut.has_ended) $strobe("%0d", peak_bin);
    if (dut.fft.in_valid && !dut.fft.in_ready) $fatal(1, "a sample is lost");
  end

  // The microphone changes its output when sck falls, and starts one slot after ws has fallen.
  integer t, bit_number;
  initial begin
    $readmemh("input.hex", samples);
    @(posedge sck);
    for (t = 0; t < SAMPLES; t = t + 1) begin
      for (bit_number = 23; bit_number >= 0; bit_number = bit_number - 1)
        @(negedge sck) sd = samples[t][bit_number];
      @(negedge ws) @(posedge sck);
    end
    repeat (100) @(negedge ws);
    $finish(0);
  end
endmodule
