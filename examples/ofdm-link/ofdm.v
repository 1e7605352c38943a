// An OFDM modulator and demodulator for 5G NR, with a subcarrier spacing of 30 kHz and the normal
// cyclic prefix. The QAM values of a symbol are in the order of their frequencies, lowest first.
//
// The input log2_size selects the bandwidth: 8 for 5 MHz, 9 for 10 MHz and 10 for 20 MHz. It is read
// with the first value or sample of each slot. The first symbol after a reset starts a slot.
`default_nettype none

// Counts the 14 symbols of a slot, and gives the settings of the current symbol. At 30 kHz a slot is
// half a subframe, so the first symbol of every slot has the longer prefix.
module ofdm_symbol_counter #(
  parameter COUNTS_PREFIX = 0  // 1 if the counted stream includes the samples of the prefix
) (
  input  wire        clk,
  input  wire        rst,
  input  wire        taken,           // the core takes a sample on this clock
  input  wire [3:0]  next_log2_size,  // for the next slot
  output wire [3:0]  log2_size,       // of the sample that is offered now
  output wire [6:0]  prefix,
  output reg  [10:0] position,        // of the offered sample in its symbol
  output wire [10:0] size,            // the FFT size of the last sample that was taken
  output wire [10:0] half_used        // half the number of subcarriers at that size
);
  reg [3:0] symbol;
  reg [3:0] slot_log2_size;
  assign log2_size = symbol == 4'd0 && position == 11'd0 ? next_log2_size : slot_log2_size;
  assign prefix = (symbol == 4'd0 ? 7'd88 : 7'd72) >> (4'd10 - log2_size);
  assign size = 11'd1 << slot_log2_size;
  // The three bandwidths have 51, 24 and 11 resource blocks of 12 subcarriers.
  assign half_used = slot_log2_size == 4'd10 ? 11'd306 : slot_log2_size == 4'd9 ? 11'd144 : 11'd66;

  wire is_last = position == size + (COUNTS_PREFIX ? {4'd0, prefix} : 11'd0) - 11'd1;
  always @(posedge clk) begin
    if (rst) begin
      symbol <= 4'd0;
      position <= 11'd0;
      slot_log2_size <= 4'd10;
    end else if (taken) begin
      slot_log2_size <= log2_size;
      position <= is_last ? 11'd0 : position + 11'd1;
      if (is_last) symbol <= symbol == 4'd13 ? 4'd0 : symbol + 4'd1;
    end
  end
endmodule

// Turns QAM values into a waveform with cyclic prefixes, at one sample per clock.
module ofdm_modulator (
  input  wire               clk,
  input  wire               rst,
  input  wire [3:0]         log2_size,
  input  wire               qam_valid,
  output wire               qam_ready,
  input  wire signed [15:0] qam_re, qam_im,
  output wire               dac_valid,
  output wire signed [15:0] dac_re, dac_im,
  output wire               dac_clipped
);
  wire valid, ready;
  wire [3:0] in_size;
  wire [6:0] prefix;
  wire [10:0] position, size, half_used;
  ofdm_symbol_counter counter (
    .clk(clk), .rst(rst), .taken(valid & ready), .next_log2_size(log2_size),
    .log2_size(in_size), .prefix(prefix),
    .position(position), .size(size), .half_used(half_used)
  );

  // The core takes the bins in centered order, so the subcarriers lie between two runs of zeros.
  // A symbol starts only when its first QAM value is there.
  wire [10:0] dc = size >> 1;
  wire is_used = position >= dc - half_used && position < dc + half_used;
  assign valid = qam_valid | (!is_used && position != 11'd0);
  assign qam_ready = ready & is_used;

  // This shift keeps the waveform's RMS at least 16 dB below full scale.
  wire [3:0] shift = in_size == 4'd10 ? 4'd7 : 4'd6;

  tx_fft fft (
    .clk(clk), .rst(rst),
    .in_valid(valid), .in_ready(ready),
    .in_re(is_used ? qam_re : 16'sd0), .in_im(is_used ? qam_im : 16'sd0),
    .in_size(in_size), .in_shift(shift), .in_prefix(prefix),
    .out_valid(dac_valid), .out_re(dac_re), .out_im(dac_im), .out_overflow(dac_clipped),
    .out_index(), .out_last()
  );
endmodule

// Turns a waveform back into QAM values. The first sample after a reset must be the first sample of
// a slot's first prefix. Outside a reset, adc_ready is low only for the first sample at a new size.
module ofdm_demodulator (
  input  wire               clk,
  input  wire               rst,
  input  wire [3:0]         log2_size,
  input  wire               adc_valid,
  output wire               adc_ready,
  input  wire signed [15:0] adc_re, adc_im,
  output wire               qam_valid,
  output wire signed [15:0] qam_re, qam_im,
  output wire               qam_clipped
);
  wire [3:0] in_size;
  wire [6:0] prefix;
  wire [10:0] size, half_used;
  ofdm_symbol_counter #(.COUNTS_PREFIX(1)) counter (
    .clk(clk), .rst(rst), .taken(adc_valid & adc_ready), .next_log2_size(log2_size),
    .log2_size(in_size), .prefix(prefix),
    .position(), .size(size), .half_used(half_used)
  );

  // This shift and the modulator's add up to log2 of the size, which makes the link's gain 1.
  wire [3:0] shift = in_size == 4'd8 ? 4'd2 : 4'd3;

  wire valid;
  wire [9:0] bin;
  rx_fft fft (
    .clk(clk), .rst(rst),
    .in_valid(adc_valid), .in_ready(adc_ready), .in_re(adc_re), .in_im(adc_im),
    .in_size(in_size), .in_shift(shift), .in_prefix(prefix),
    .out_valid(valid), .out_re(qam_re), .out_im(qam_im), .out_overflow(qam_clipped),
    .out_index(bin), .out_last()
  );

  // The core is empty before it takes a sample at a new size, so the counter's size is also that of
  // the results. out_index is the true bin number: the negative frequencies are the highest bins.
  assign qam_valid = valid & ({1'b0, bin} < half_used || {1'b0, bin} >= size - half_used);
endmodule

`default_nettype wire
