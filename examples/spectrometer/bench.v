// Plays adc.hex into the spectrometer, and prints every bin of the second spectrum.
module bench;
  localparam CLOCKS = 2 * 16 * 4096 / 8;
  reg clk = 0, rst = 1;
  reg [95:0] adc [0:CLOCKS-1];
  integer t = 0;
  reg [10:0] bin = 0;
  wire done;
  wire [43:0] power;

  spectrometer dut (
    .clk(clk), .rst(rst), .adc_valid(t < CLOCKS), .adc_codes(adc[t]),
    .spectrum_done(done), .read_bin(bin), .read_power(power)
  );

  always #1 clk = !clk;
  always @(posedge clk) begin
    rst <= 0;
    if (!rst) t <= t + 1;
    if (t == 2 * CLOCKS) $fatal(1, "no spectrum came");
  end

  initial begin
    $readmemh("adc.hex", adc);
    repeat (2) @(posedge done);
    @(negedge clk);
    repeat (2048) begin
      @(negedge clk) $display("%0d", power);
      bin = bin + 1;
    end
    $finish(0);
  end
endmodule
