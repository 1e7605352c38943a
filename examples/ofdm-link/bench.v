// Sends the QAM values of qam.hex through the modulator and straight into the demodulator. Prints
// a row of "tag clock re im" for each DAC sample (tag 0) and each received value (tag 1).
module bench;
  localparam VALUES = 4 * 1200;
  reg clk = 0, rst = 1;
  reg [31:0] qam [0:VALUES-1];
  integer sent = 0, clock = 0;
  wire ready, dac_valid, clipped, received_valid;
  wire signed [15:0] dac_re, dac_im, received_re, received_im;

  ofdm_modulator modulator (
    .clk(clk), .rst(rst),
    .qam_valid(sent < VALUES), .qam_ready(ready), .qam_re(qam[sent][15:0]), .qam_im(qam[sent][31:16]),
    .dac_valid(dac_valid), .dac_re(dac_re), .dac_im(dac_im), .dac_clipped(clipped)
  );
  ofdm_demodulator demodulator (
    .clk(clk), .rst(rst),
    .adc_valid(dac_valid), .adc_re(dac_re), .adc_im(dac_im),
    .qam_valid(received_valid), .qam_re(received_re), .qam_im(received_im)
  );

  initial $readmemh("qam.hex", qam);
  always #1 clk = !clk;
  always @(posedge clk) begin
    rst <= 0;
    clock <= clock + 1;
    if (ready && sent < VALUES) sent <= sent + 1;
    if (dac_valid) $display("0 %0d %0d %0d", clock, dac_re, dac_im);
    if (received_valid) $display("1 %0d %0d %0d", clock, received_re, received_im);
    if (clipped) $fatal(1, "the modulator saturated");
    if (clock == 20000) $finish(0);
  end
endmodule
