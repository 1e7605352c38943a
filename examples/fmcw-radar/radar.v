// The range-Doppler map of an FMCW radar with four antennas. A burst is 32 chirps, and each
// antenna gives 128 real samples per chirp. The map has 64 range bins and 32 Doppler bins.
`default_nettype none

module radar (
  input  wire               clk,
  input  wire               rst,
  input  wire               adc_valid,
  input  wire signed [11:0] adc_sample,   // antennas 0, 1, 2, 3, 0, 1, ... in turn
  output reg                map_valid,
  output reg         [5:0]  map_range,
  output reg  signed [4:0]  map_doppler,  // -16 to 15
  output reg         [43:0] map_power     // summed over the antennas
);
  wire range_valid, chirp_ends;
  wire signed [17:0] range_re, range_im;
  wire [5:0] range_bin;
  wire [1:0] range_antenna;
  range_fft range (
    .clk(clk), .rst(rst),
    .in_valid(adc_valid), .in_re(adc_sample),
    .out_valid(range_valid), .out_re(range_re), .out_im(range_im),
    .out_index(range_bin), .out_channel(range_antenna), .out_last(chirp_ends),
    .out_nyquist(), .out_overflow()
  );

  // The corner turn. One bank is written chirp by chirp, while the other is read range bin by
  // range bin. An address is {bank, chirp, range bin, antenna}.
  reg [35:0] memory [0:2*32*64*4-1];
  reg write_bank;
  reg [4:0] write_chirp;
  reg reading;
  reg [5:0] read_range;
  reg [4:0] read_chirp;
  reg [1:0] read_antenna;
  reg turned_valid;
  reg [35:0] turned;
  wire burst_ends = chirp_ends & (write_chirp == 5'd31);
  always @(posedge clk) begin
    if (range_valid)
      memory[{write_bank, write_chirp, range_bin, range_antenna}] <= {range_im, range_re};
    turned <= memory[{!write_bank, read_chirp, read_range, read_antenna}];
  end
  always @(posedge clk) begin
    if (rst) begin
      {write_bank, write_chirp} <= 6'd0;
      {reading, read_range, read_chirp, read_antenna} <= 14'd0;
      turned_valid <= 1'b0;
    end else begin
      if (chirp_ends) {write_bank, write_chirp} <= {write_bank, write_chirp} + 6'd1;
      // The carry out of the last address clears `reading`.
      if (reading)
        {reading, read_range, read_chirp, read_antenna} <=
            {reading, read_range, read_chirp, read_antenna} + 14'd1;
      if (burst_ends) reading <= 1'b1;
      turned_valid <= reading;
    end
  end

  wire doppler_valid, range_bin_ends;
  wire [41:0] power;
  wire [4:0] doppler_bin;
  wire [1:0] doppler_antenna;
  doppler_fft doppler (
    .clk(clk), .rst(rst),
    .in_valid(turned_valid), .in_re(turned[17:0]), .in_im(turned[35:18]),
    .out_valid(doppler_valid), .out_power(power),
    .out_index(doppler_bin), .out_channel(doppler_antenna), .out_last(range_bin_ends),
    .out_overflow()
  );

  // The four antennas of a cell leave one after the other, so one adder sums them.
  reg [5:0] range_count;
  always @(posedge clk) begin
    if (doppler_valid) map_power <= (doppler_antenna == 2'd0 ? 44'd0 : map_power) + {2'd0, power};
    map_range <= range_count;
    map_doppler <= doppler_bin;
    map_valid <= !rst & doppler_valid & (doppler_antenna == 2'd3);
    if (rst) range_count <= 6'd0;
    else if (range_bin_ends) range_count <= range_count + 6'd1;
  end
endmodule

`default_nettype wire
