// Reads an I2S microphone, and shows the number of the strongest bin of its spectrum.
module analyser (
  input  wire       clk,
  output wire       mic_sck,
  output wire       mic_ws,
  input  wire       mic_sd,
  output reg  [8:0] peak_bin = 0
);
  // An iCE40 starts with all flip-flops at 0, so this gives one clock of reset.
  reg started = 0;
  always @(posedge clk) started <= 1;

  // A sample takes 256 clocks: 64 bit slots of 4 clocks each. The left channel has slots 0 to 31,
  // and its 24 bits are in slots 1 to 24, the highest bit first.
  reg [7:0] count = 0;
  reg [23:0] sample;
  wire [5:0] slot = count[7:2];
  assign mic_sck = count[1];
  assign mic_ws = count[7];
  always @(posedge clk) begin
    count <= count + 1;
    if (count[1:0] == 2) sample <= {sample[22:0], mic_sd};
  end

  wire valid, last;
  wire [8:0] bin;
  wire [11:0] level;  // in steps of 1/16 dB
  // The core is always ready for a sample that comes 250 or more clocks after the one before.
  audio_fft fft (
    .clk(clk), .rst(!started),
    .in_valid(slot == 25 && count[1:0] == 0), .in_re(sample), .in_ready(),
    .out_valid(valid), .out_db(level), .out_index(bin), .out_last(last),
    .out_nyquist(), .out_overflow()
  );

  // The window spreads a microphone's DC offset over bins 0 and 1, so the search starts at bin 2.
  reg [11:0] largest;
  reg [8:0] largest_bin;
  reg has_ended = 0;
  always @(posedge clk) begin
    if (valid && (bin <= 2 || level > largest)) {largest, largest_bin} <= {level, bin};
    has_ended <= started && last;
    if (has_ended) peak_bin <= largest_bin;
  end
endmodule
