// An OFDM modulator and demodulator with 1,200 of 2,048 subcarriers in use. Both take the
// subcarriers in the order of their bins: first +1 to +600, and then -600 to -1.
`default_nettype none

module ofdm_modulator (
  input  wire               clk,
  input  wire               rst,
  input  wire               qam_valid,
  output wire               qam_ready,
  input  wire signed [15:0] qam_re, qam_im,
  output wire               dac_valid,
  output wire signed [15:0] dac_re, dac_im,
  output wire               dac_clipped
);
  reg [10:0] bin;
  wire is_used = (bin >= 11'd1 && bin <= 11'd600) || bin >= 11'd1448;

  // A symbol starts only when its first QAM value is there. The unused bins get zeros.
  wire valid = qam_valid | (!is_used && bin != 11'd0);
  wire ready;
  assign qam_ready = ready & is_used;
  always @(posedge clk) begin
    if (rst) bin <= 11'd0;
    else if (valid & ready) bin <= bin + 11'd1;
  end

  tx_fft fft (
    .clk(clk), .rst(rst),
    .in_valid(valid), .in_ready(ready),
    .in_re(is_used ? qam_re : 16'sd0), .in_im(is_used ? qam_im : 16'sd0),
    .out_valid(dac_valid), .out_re(dac_re), .out_im(dac_im), .out_overflow(dac_clipped),
    .out_index(), .out_last()
  );
endmodule

// The first valid sample after a reset must be the first sample of a prefix.
module ofdm_demodulator (
  input  wire               clk,
  input  wire               rst,
  input  wire               adc_valid,
  input  wire signed [15:0] adc_re, adc_im,
  output wire               qam_valid,
  output wire signed [15:0] qam_re, qam_im
);
  wire valid;
  wire [10:0] bin;
  rx_fft fft (
    .clk(clk), .rst(rst),
    .in_valid(adc_valid), .in_re(adc_re), .in_im(adc_im),
    .out_valid(valid), .out_re(qam_re), .out_im(qam_im), .out_index(bin),
    .out_last(), .out_overflow()
  );
  assign qam_valid = valid & ((bin >= 11'd1 && bin <= 11'd600) || bin >= 11'd1448);
endmodule

`default_nettype wire
