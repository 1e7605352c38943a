// A design around a core: it takes an ADC's offset-binary samples.
module receiver (
  input  wire               clk,
  input  wire               rst,
  input  wire               adc_valid,
  input  wire        [11:0] adc_i,
  input  wire        [11:0] adc_q,
  output wire               bin_valid,
  output wire signed [11:0] bin_re,
  output wire signed [11:0] bin_im
);
  fft core (
    .clk       (clk),
    .rst       (rst),
    .in_valid  (adc_valid),
    .in_re     ({~adc_i[11], adc_i[10:0]}),
    .in_im     ({~adc_q[11], adc_q[10:0]}),
    .out_valid (bin_valid),
    .out_re    (bin_re),
    .out_im    (bin_im)
  );
endmodule
