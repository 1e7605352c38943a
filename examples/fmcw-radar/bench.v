// Plays the two bursts of adc.hex into the radar, and prints every cell of both maps.
module bench;
  localparam PER_CHIRP = 128 * 4, SAMPLES = 2 * 32 * PER_CHIRP, RAMP_DOWN = 20;
  reg clk = 0, rst = 1, valid = 0;
  reg [11:0] adc [0:SAMPLES-1];
  integer t;
  wire map_valid;
  wire [5:0] range;
  wire signed [4:0] doppler;
  wire [43:0] power;

  radar dut (
    .clk(clk), .rst(rst), .adc_valid(valid), .adc_sample(adc[t]),
    .map_valid(map_valid), .map_range(range), .map_doppler(doppler), .map_power(power)
  );

  always #1 clk = !clk;
  always @(posedge clk) if (map_valid) $display("%0d %0d %0d", range, doppler, power);

  initial begin
    $readmemh("adc.hex", adc);
    @(negedge clk) rst = 0;
    for (t = 0; t < SAMPLES; t = t + 1) begin
      valid = 1;
      @(negedge clk) valid = 0;
      if (t % PER_CHIRP == PER_CHIRP - 1) repeat (RAMP_DOWN) @(negedge clk);
    end
    repeat (10000) @(negedge clk);
    $finish(0);
  end
endmodule
