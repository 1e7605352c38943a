// A spectrometer for an ADC that gives eight 12-bit samples on every clock. It keeps the latest
// power spectrum in a RAM, from which a processor can read any bin.
`default_nettype none

module spectrometer (
  input  wire        clk,
  input  wire        rst,
  input  wire        adc_valid,
  input  wire [95:0] adc_codes,      // offset binary, with the earliest sample in bits 11:0
  output reg         spectrum_done,  // high for one clock when the RAM holds a new spectrum
  input  wire [10:0] read_bin,
  output wire [43:0] read_power      // the power of read_bin, one clock later
);
  // Inverting a code's top bit turns offset binary into two's complement.
  wire [95:0] samples = adc_codes ^ {8{12'h800}};

  // Eight real samples per clock give four bins per clock.
  wire valid, last;
  wire [4*44-1:0] powers;
  wire [4*11-1:0] bin_numbers;
  adc_fft fft (
    .clk(clk), .rst(rst),
    .in_valid(adc_valid), .in_re(samples),
    .out_valid(valid), .out_power(powers), .out_index(bin_numbers), .out_last(last),
    .out_nyquist(), .out_overflow()
  );

  // One word holds the four bins of a clock. Its address is the first bin's number divided by 4.
  reg [4*44-1:0] spectrum [0:511];
  reg [4*44-1:0] read_word;
  reg [1:0] read_lane;
  always @(posedge clk) begin
    if (valid) spectrum[bin_numbers[10:2]] <= powers;
    read_word <= spectrum[read_bin[10:2]];
    read_lane <= read_bin[1:0];
    spectrum_done <= last & !rst;
  end
  assign read_power = read_word[44*read_lane +: 44];
endmodule

`default_nettype wire
