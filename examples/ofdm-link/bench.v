// Sends the words of a file through the modulator, or through the demodulator if DEMODULATES is 1.
// A word is {log2_size, im, re}, and one is offered on every clock. Prints a row of "tag clock re im"
// for each word that is taken (tag 0) and for each result (tag 1).
module bench;
  parameter DEMODULATES = 0;
  localparam DRAIN_CLOCKS = 4000;
  reg clk = 0, rst = 1, in_valid = 0;
  reg [35:0] word = 0, next_word;
  integer file, clock = 0, idle_clocks = 0;
  wire in_ready, out_valid, clipped;
  wire signed [15:0] in_re = word[15:0], in_im = word[31:16];
  wire signed [15:0] out_re, out_im;

  generate
    if (DEMODULATES)
      ofdm_demodulator demodulator (
        .clk(clk), .rst(rst), .log2_size(word[35:32]),
        .adc_valid(in_valid), .adc_ready(in_ready), .adc_re(in_re), .adc_im(in_im),
        .qam_valid(out_valid), .qam_re(out_re), .qam_im(out_im), .qam_clipped(clipped)
      );
    else
      ofdm_modulator modulator (
        .clk(clk), .rst(rst), .log2_size(word[35:32]),
        .qam_valid(in_valid), .qam_ready(in_ready), .qam_re(in_re), .qam_im(in_im),
        .dac_valid(out_valid), .dac_re(out_re), .dac_im(out_im), .dac_clipped(clipped)
      );
  endgenerate

  initial file = $fopen("in.hex", "r");
  always #1 clk = !clk;
  always @(posedge clk) begin
    rst <= 0;
    clock <= clock + 1;
    idle_clocks <= in_valid && in_ready ? 0 : idle_clocks + 1;
    if (in_valid && in_ready) $display("0 %0d %0d %0d", clock, in_re, in_im);
    if (!in_valid || in_ready) begin
      in_valid <= $fscanf(file, "%h", next_word) == 1;
      word <= next_word;
    end
    if (out_valid) $display("1 %0d %0d %0d", clock, out_re, out_im);
    if (out_valid && clipped) $fatal(1, "a result saturated");
    if (idle_clocks == DRAIN_CLOCKS) $finish(0);
  end
endmodule
