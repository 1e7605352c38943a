// 1024-point forward FFT, radix-2^2 single-path delay feedback, one sample per clock.
// Made by pipefft 0.1.0. Do not edit; make it again with:
//   pipefft gen --n 1024 --output-order bit-reversed --name fft1024 --target xc7
//
// Scaling   out[k] = saturate(round(sum(in[t] * exp(-j*2*pi*k*t/1024)) / 2^10))
// Rounding  convergent
// Accuracy  59.8 dB SQNR measured on noise at half of full scale
// Order     input natural, output bit-reversed
// Latency   1057 clocks from the first sample in to the first valid output, without pauses
// Pauses    a source that stops inside a frame holds back earlier frames
//           until it resumes
// Timescale none; if your other files have one, add --timescale 1ns/1ps
//
// Ports
//   clk             rising edge
//   rst             synchronous, active high; one clock of it clears all frames
//   in_valid        a sample is taken on each clock where this is high; pause at any time
//   in_re[15:0]     real part, signed, 16 bits
//   in_im[15:0]     imaginary part, signed, 16 bits
//   out_valid       high while the other outputs hold a valid sample
//   out_re[15:0]    real part, signed, 16 bits
//   out_im[15:0]    imaginary part, signed, 16 bits
//   out_index[9:0]  the bin number k of this sample, unsigned
//   out_last        the last sample of a frame
//   out_overflow    this sample was saturated; nothing inside can overflow
//
// With synth_xilinx of a Yosys older than 0.71, pass -nosrl: it may drop the enable of an SRL.

`default_nettype none

module fft1024 (
  input  wire               clk,
  input  wire               rst,
  input  wire               in_valid,
  input  wire signed [15:0] in_re,
  input  wire signed [15:0] in_im,
  output wire               out_valid,
  output wire signed [15:0] out_re,
  output wire signed [15:0] out_im,
  output wire [9:0]         out_index,
  output wire               out_last,
  output wire               out_overflow
);
  wire signed [15:0] input_stage_re;
  wire signed [15:0] input_stage_im;
  wire input_stage_valid;
  wire [9:0] input_stage_position;
  wire input_stage_en;
  fft1024_input_stage input_stage (
    .clk          (clk),
    .rst          (rst),
    .in_valid     (in_valid),
    .in_re        (in_re),
    .in_im        (in_im),
    .out_re       (input_stage_re),
    .out_im       (input_stage_im),
    .out_valid    (input_stage_valid),
    .out_position (input_stage_position),
    .en           (input_stage_en)
  );

  wire signed [16:0] butterfly1_re;
  wire signed [16:0] butterfly1_im;
  wire butterfly1_valid;
  wire [9:0] butterfly1_position;
  fft1024_butterfly1 butterfly1 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (input_stage_valid),
    .in_position  (input_stage_position),
    .in_re        (input_stage_re),
    .in_im        (input_stage_im),
    .out_re       (butterfly1_re),
    .out_im       (butterfly1_im),
    .out_valid    (butterfly1_valid),
    .out_position (butterfly1_position)
  );

  wire signed [17:0] butterfly2_re;
  wire signed [17:0] butterfly2_im;
  wire butterfly2_valid;
  wire [9:0] butterfly2_position;
  fft1024_butterfly2 butterfly2 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly1_valid),
    .in_position  (butterfly1_position),
    .in_re        (butterfly1_re),
    .in_im        (butterfly1_im),
    .out_re       (butterfly2_re),
    .out_im       (butterfly2_im),
    .out_valid    (butterfly2_valid),
    .out_position (butterfly2_position)
  );

  wire signed [16:0] rotator1_re;
  wire signed [16:0] rotator1_im;
  wire rotator1_valid;
  wire [7:0] rotator1_position;
  fft1024_rotator1 rotator1 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly2_valid),
    .in_position  (butterfly2_position),
    .in_re        (butterfly2_re),
    .in_im        (butterfly2_im),
    .out_re       (rotator1_re),
    .out_im       (rotator1_im),
    .out_valid    (rotator1_valid),
    .out_position (rotator1_position)
  );

  wire signed [17:0] butterfly3_re;
  wire signed [17:0] butterfly3_im;
  wire butterfly3_valid;
  wire [7:0] butterfly3_position;
  fft1024_butterfly3 butterfly3 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (rotator1_valid),
    .in_position  (rotator1_position),
    .in_re        (rotator1_re),
    .in_im        (rotator1_im),
    .out_re       (butterfly3_re),
    .out_im       (butterfly3_im),
    .out_valid    (butterfly3_valid),
    .out_position (butterfly3_position)
  );

  wire signed [18:0] butterfly4_re;
  wire signed [18:0] butterfly4_im;
  wire butterfly4_valid;
  wire [7:0] butterfly4_position;
  fft1024_butterfly4 butterfly4 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly3_valid),
    .in_position  (butterfly3_position),
    .in_re        (butterfly3_re),
    .in_im        (butterfly3_im),
    .out_re       (butterfly4_re),
    .out_im       (butterfly4_im),
    .out_valid    (butterfly4_valid),
    .out_position (butterfly4_position)
  );

  wire signed [16:0] rotator2_re;
  wire signed [16:0] rotator2_im;
  wire rotator2_valid;
  wire [5:0] rotator2_position;
  fft1024_rotator2 rotator2 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly4_valid),
    .in_position  (butterfly4_position),
    .in_re        (butterfly4_re),
    .in_im        (butterfly4_im),
    .out_re       (rotator2_re),
    .out_im       (rotator2_im),
    .out_valid    (rotator2_valid),
    .out_position (rotator2_position)
  );

  wire signed [17:0] butterfly5_re;
  wire signed [17:0] butterfly5_im;
  wire butterfly5_valid;
  wire [5:0] butterfly5_position;
  fft1024_butterfly5 butterfly5 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (rotator2_valid),
    .in_position  (rotator2_position),
    .in_re        (rotator2_re),
    .in_im        (rotator2_im),
    .out_re       (butterfly5_re),
    .out_im       (butterfly5_im),
    .out_valid    (butterfly5_valid),
    .out_position (butterfly5_position)
  );

  wire signed [18:0] butterfly6_re;
  wire signed [18:0] butterfly6_im;
  wire butterfly6_valid;
  wire [5:0] butterfly6_position;
  fft1024_butterfly6 butterfly6 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly5_valid),
    .in_position  (butterfly5_position),
    .in_re        (butterfly5_re),
    .in_im        (butterfly5_im),
    .out_re       (butterfly6_re),
    .out_im       (butterfly6_im),
    .out_valid    (butterfly6_valid),
    .out_position (butterfly6_position)
  );

  wire signed [16:0] rotator3_re;
  wire signed [16:0] rotator3_im;
  wire rotator3_valid;
  wire [3:0] rotator3_position;
  fft1024_rotator3 rotator3 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly6_valid),
    .in_position  (butterfly6_position),
    .in_re        (butterfly6_re),
    .in_im        (butterfly6_im),
    .out_re       (rotator3_re),
    .out_im       (rotator3_im),
    .out_valid    (rotator3_valid),
    .out_position (rotator3_position)
  );

  wire signed [17:0] butterfly7_re;
  wire signed [17:0] butterfly7_im;
  wire butterfly7_valid;
  wire [3:0] butterfly7_position;
  fft1024_butterfly7 butterfly7 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (rotator3_valid),
    .in_position  (rotator3_position),
    .in_re        (rotator3_re),
    .in_im        (rotator3_im),
    .out_re       (butterfly7_re),
    .out_im       (butterfly7_im),
    .out_valid    (butterfly7_valid),
    .out_position (butterfly7_position)
  );

  wire signed [18:0] butterfly8_re;
  wire signed [18:0] butterfly8_im;
  wire butterfly8_valid;
  wire [3:0] butterfly8_position;
  fft1024_butterfly8 butterfly8 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly7_valid),
    .in_position  (butterfly7_position),
    .in_re        (butterfly7_re),
    .in_im        (butterfly7_im),
    .out_re       (butterfly8_re),
    .out_im       (butterfly8_im),
    .out_valid    (butterfly8_valid),
    .out_position (butterfly8_position)
  );

  wire signed [18:0] rotator4_re;
  wire signed [18:0] rotator4_im;
  wire rotator4_valid;
  wire [1:0] rotator4_position;
  fft1024_rotator4 rotator4 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly8_valid),
    .in_position  (butterfly8_position),
    .in_re        (butterfly8_re),
    .in_im        (butterfly8_im),
    .out_re       (rotator4_re),
    .out_im       (rotator4_im),
    .out_valid    (rotator4_valid),
    .out_position (rotator4_position)
  );

  wire signed [19:0] butterfly9_re;
  wire signed [19:0] butterfly9_im;
  wire butterfly9_valid;
  wire [1:0] butterfly9_position;
  fft1024_butterfly9 butterfly9 (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (rotator4_valid),
    .in_position  (rotator4_position),
    .in_re        (rotator4_re),
    .in_im        (rotator4_im),
    .out_re       (butterfly9_re),
    .out_im       (butterfly9_im),
    .out_valid    (butterfly9_valid),
    .out_position (butterfly9_position)
  );

  wire signed [20:0] butterfly10_re;
  wire signed [20:0] butterfly10_im;
  wire butterfly10_valid;
  fft1024_butterfly10 butterfly10 (
    .clk         (clk),
    .rst         (rst),
    .en          (input_stage_en),
    .in_valid    (butterfly9_valid),
    .in_position (butterfly9_position),
    .in_re       (butterfly9_re),
    .in_im       (butterfly9_im),
    .out_re      (butterfly10_re),
    .out_im      (butterfly10_im),
    .out_valid   (butterfly10_valid)
  );

  wire signed [15:0] round_re;
  wire signed [15:0] round_im;
  wire round_overflow;
  wire round_valid;
  fft1024_round round (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly10_valid),
    .in_re        (butterfly10_re),
    .in_im        (butterfly10_im),
    .out_re       (round_re),
    .out_im       (round_im),
    .out_overflow (round_overflow),
    .out_valid    (round_valid)
  );

  // The last stage's output is transferred on a clock on which the pipeline advances.
  wire leaves = round_valid & input_stage_en;

  wire [9:0] bin_counter_index;
  wire bin_counter_last;
  fft1024_bin_counter bin_counter (
    .clk    (clk),
    .rst    (rst),
    .leaves (leaves),
    .index  (bin_counter_index),
    .last   (bin_counter_last)
  );

  assign out_valid = leaves;
  assign out_re = round_re;
  assign out_im = round_im;
  assign out_index = bin_counter_index;
  assign out_last = leaves & bin_counter_last;
  assign out_overflow = leaves & round_overflow;
endmodule

// Input registers, and the clock enable of the whole pipeline. The pipeline stops while the source
// pauses inside a frame. It runs freely between frames, so the last frame drains by itself. Latency
// 1.
module fft1024_input_stage (
  input  wire               clk,
  input  wire               rst,
  input  wire               in_valid,
  input  wire signed [15:0] in_re,
  input  wire signed [15:0] in_im,
  output reg  signed [15:0] out_re,
  output reg  signed [15:0] out_im,
  output reg                out_valid,
  output wire [9:0]         out_position,
  output reg                en
);
  always @(posedge clk) begin
    out_re <= in_re;
    out_im <= in_im;
  end

  // Run, unless a frame has begun and its next sample is missing.
  reg [9:0] position;
  wire between_frames = out_valid ? (position == 10'd1023) : en;
  assign out_position = position;
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
      en <= 1'b1;
    end else begin
      out_valid <= in_valid;
      en <= in_valid | between_frames;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      position <= 10'd0;
    end else if (out_valid) begin
      position <= position + 10'd1;
    end
  end
endmodule

// Radix-2 butterfly on samples 512 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 513.
module fft1024_butterfly1 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [9:0]         in_position,
  input  wire signed [15:0] in_re,
  input  wire signed [15:0] in_im,
  output reg  signed [16:0] out_re,
  output reg  signed [16:0] out_im,
  output reg                out_valid,
  output reg  [9:0]         out_position
);
  wire second_half = in_position[9];
  wire signed [16:0] feedback_re;
  wire signed [16:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  wire [33:0] held_delay_word;
  wire signed [16:0] held_re = held_delay_word[16:0];
  wire signed [16:0] held_im = held_delay_word[33:17];
  fft1024_butterfly1_held_delay held_delay (
    .clk      (clk),
    .rst      (rst),
    .en       (en),
    .in_word  ({feedback_im, feedback_re}),
    .out_word (held_delay_word)
  );

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [15:0] sum_re_operand = second_half ? in_re : 16'sd0;
  wire signed [17:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[15], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [15:0] sum_im_operand = second_half ? in_im : 16'sd0;
  wire signed [17:0] sum_im_twice =
      $signed({held_im, 1'b0}) - $signed({~{sum_im_operand[15], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[17:1];
      out_im <= sum_im_twice[17:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [16:0] difference_re_operand = second_half ? held_re : 17'sd0;
  wire signed [16:0] difference_im_operand = second_half ? held_im : 17'sd0;
  assign feedback_re = $signed({in_re[15], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[15], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 10'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 10'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position != 10'd1023));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[8:0], sum_re_twice[0], sum_im_twice[0]};
endmodule

// Delays a word by 512 enabled clocks.
module fft1024_butterfly1_held_delay (
  input  wire        clk,
  input  wire        rst,
  input  wire        en,
  input  wire [33:0] in_word,
  output wire [33:0] out_word
);
  reg [33:0] write_word;
  always @(posedge clk) begin
    if (en) begin
      write_word <= in_word;
    end
  end

  // Each address is written after it has been read, so there is no read-during-write collision.
  reg [8:0] read_address;  // a maximal-length LFSR, which needs no adder
  reg [8:0] write_address;  // a maximal-length LFSR, which needs no adder
  wire [33:0] ram_read_data;
  assign out_word = ram_read_data;
  always @(posedge clk) begin
    if (rst) begin
      read_address <= 9'd4;
      write_address <= 9'd1;
    end else if (en) begin
      read_address <= {read_address[7:0], read_address[8] ^ read_address[3]};
      write_address <= {write_address[7:0], write_address[8] ^ write_address[3]};
    end
  end
  fft1024_butterfly1_held_delay_ram ram (
    .clk           (clk),
    .write_enable  (en),
    .write_address (write_address),
    .write_data    (write_word),
    .read_enable   (en),
    .read_address  (read_address),
    .read_data     (ram_read_data)
  );
endmodule

// RAM of 512 words of 34 bits, with one write port and one read port. A read takes 2 clocks with
// read_enable high, because of the output registers, and read_data holds while read_enable is low.
// A read of the address being written may give anything.
module fft1024_butterfly1_held_delay_ram (
  input  wire        clk,
  input  wire        write_enable,
  input  wire [8:0]  write_address,
  input  wire [33:0] write_data,
  input  wire        read_enable,
  input  wire [8:0]  read_address,
  output reg  [33:0] read_data
);
  reg [33:0] stored;
  (* ram_style = "block",
     no_rw_check,
     ramstyle = "no_rw_check",
     syn_ramstyle = "block_ram,no_rw_check" *)
  reg [33:0] stored_words [0:511];
  always @(posedge clk) begin
    if (write_enable) begin
      stored_words[write_address] <= write_data;
    end
  end
  always @(posedge clk) begin
    if (read_enable) begin
      stored <= stored_words[read_address];
      read_data <= stored;
    end
  end
endmodule

// Radix-2 butterfly on samples 256 apart. Where bit 9 of the position is set, the later sample is
// first multiplied by -j. Each difference is the textbook's times -1, j or -j. A later stage undoes
// this rotation. Latency 257.
module fft1024_butterfly2 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [9:0]         in_position,
  input  wire signed [16:0] in_re,
  input  wire signed [16:0] in_im,
  output reg  signed [17:0] out_re,
  output reg  signed [17:0] out_im,
  output reg                out_valid,
  output reg  [9:0]         out_position
);
  wire second_half = in_position[8];
  wire times_j = second_half & in_position[9];
  wire signed [17:0] feedback_re;
  wire signed [17:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  wire [35:0] held_delay_word;
  wire signed [17:0] held_re = held_delay_word[17:0];
  wire signed [17:0] held_im = held_delay_word[35:18];
  fft1024_butterfly2_held_delay held_delay (
    .clk      (clk),
    .rst      (rst),
    .en       (en),
    .in_word  ({feedback_im, feedback_re}),
    .out_word (held_delay_word)
  );

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [16:0] sum_re_operand = times_j ? in_im : second_half ? in_re : 17'sd0;
  wire signed [18:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[16], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [16:0] sum_im_operand = times_j ? ~in_re : second_half ? in_im : 17'sd0;
  wire signed [18:0] sum_im_twice =
      $signed({held_im, times_j}) - $signed({~{sum_im_operand[16], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[18:1];
      out_im <= sum_im_twice[18:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [17:0] difference_re_operand = times_j ? held_im : second_half ? ~held_re : 18'sd0;
  wire signed [18:0] difference_re_twice =
      $signed({in_re[16], in_re, !times_j & second_half}) - $signed({~difference_re_operand, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [17:0] difference_im_operand = times_j ? held_re : second_half ? held_im : 18'sd0;
  assign feedback_re = difference_re_twice[18:1];
  assign feedback_im = $signed({in_im[16], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 10'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 10'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position[8:0] != 9'd511));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[7:0], sum_re_twice[0], sum_im_twice[0], difference_re_twice[0]};
endmodule

// Delays a word by 256 enabled clocks.
module fft1024_butterfly2_held_delay (
  input  wire        clk,
  input  wire        rst,
  input  wire        en,
  input  wire [35:0] in_word,
  output wire [35:0] out_word
);
  reg [35:0] write_word;
  always @(posedge clk) begin
    if (en) begin
      write_word <= in_word;
    end
  end

  // Each address is written after it has been read, so there is no read-during-write collision.
  reg [7:0] read_address;  // a maximal-length LFSR, which needs no adder
  reg [7:0] write_address;  // a maximal-length LFSR, which needs no adder
  wire [35:0] ram_read_data;
  assign out_word = ram_read_data;
  always @(posedge clk) begin
    if (rst) begin
      read_address <= 8'd5;
      write_address <= 8'd1;
    end else if (en) begin
      read_address <= {read_address[6:0],
          read_address[7] ^ read_address[3] ^ read_address[2] ^ read_address[1]};
      write_address <= {write_address[6:0],
          write_address[7] ^ write_address[3] ^ write_address[2] ^ write_address[1]};
    end
  end
  fft1024_butterfly2_held_delay_ram ram (
    .clk           (clk),
    .write_enable  (en),
    .write_address (write_address),
    .write_data    (write_word),
    .read_enable   (en),
    .read_address  (read_address),
    .read_data     (ram_read_data)
  );
endmodule

// RAM of 256 words of 36 bits, with one write port and one read port. A read takes 2 clocks with
// read_enable high, because of the output registers, and read_data holds while read_enable is low.
// A read of the address being written may give anything.
module fft1024_butterfly2_held_delay_ram (
  input  wire        clk,
  input  wire        write_enable,
  input  wire [7:0]  write_address,
  input  wire [35:0] write_data,
  input  wire        read_enable,
  input  wire [7:0]  read_address,
  output reg  [35:0] read_data
);
  reg [35:0] stored;
  (* ram_style = "block",
     no_rw_check,
     ramstyle = "no_rw_check",
     syn_ramstyle = "block_ram,no_rw_check" *)
  reg [35:0] stored_words [0:255];
  always @(posedge clk) begin
    if (write_enable) begin
      stored_words[write_address] <= write_data;
    end
  end
  always @(posedge clk) begin
    if (read_enable) begin
      stored <= stored_words[read_address];
      read_data <= stored;
    end
  end
endmodule

// Multiplies by powers of exp(-j*2*pi/1024), with three real products, and rounds off 15 bits.
// Latency 5.
module fft1024_rotator1 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [9:0]         in_position,
  input  wire signed [17:0] in_re,
  input  wire signed [17:0] in_im,
  output reg  signed [16:0] out_re,
  output reg  signed [16:0] out_im,
  output reg                out_valid,
  output reg  [7:0]         out_position
);
  wire signed [14:0] twiddle_sin;
  wire signed [14:0] twiddle_cos_minus_sin;
  wire signed [14:0] twiddle_cos_plus_sin;
  fft1024_rotator1_twiddles twiddle (
    .clk           (clk),
    .rst           (rst),
    .en            (en),
    .in_position   (in_position),
    .sin           (twiddle_sin),
    .cos_minus_sin (twiddle_cos_minus_sin),
    .cos_plus_sin  (twiddle_cos_plus_sin)
  );

  // shared = (re - im) * sin, plus half an LSB for the rounding.
  reg signed [18:0] re_minus_im;
  reg signed [32:0] shared_product;
  reg signed [31:0] shared;
  always @(posedge clk) begin
    if (en) begin
      re_minus_im <= $signed({in_re[17], in_re}) - $signed({in_im[17], in_im});
      shared_product <= re_minus_im * $signed(twiddle_sin[13:0]);
      shared <= shared_product[31:0] + 32'd16384;
    end
  end

  // re * (cos - sin) and im * (cos + sin), one clock after the shared product.
  reg signed [17:0] late_re;
  reg signed [17:0] late_im;
  reg signed [32:0] product_re;
  reg signed [32:0] product_im;
  reg [17:0] late_re_first;  // with late_re, a delay of 2
  reg [17:0] late_im_first;  // with late_im, a delay of 2
  always @(posedge clk) begin
    if (en) begin
      {late_re, late_re_first} <= {late_re_first, in_re};
      {late_im, late_im_first} <= {late_im_first, in_im};
      product_re <= late_re * twiddle_cos_minus_sin;
      product_im <= late_im * twiddle_cos_plus_sin;
    end
  end

  // Add the shared product to the other two.
  reg signed [31:0] sum_re;
  reg signed [31:0] sum_im;
  always @(posedge clk) begin
    if (en) begin
      sum_re <= product_re[31:0] + shared;
      sum_im <= product_im[31:0] + shared;
    end
  end

  // Round, with ties to even.
  always @(posedge clk) begin
    if (en) begin
      out_re <= {sum_re[31:16], sum_re[15] & (sum_re[14:0] != 15'd0)};
      out_im <= {sum_im[31:16], sum_im[15] & (sum_im[14:0] != 15'd0)};
    end
  end

  reg [3:0] out_valid_pipe;
  always @(posedge clk) begin
    if (rst) begin
      out_valid_pipe <= 4'd0;
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid_pipe <= {out_valid_pipe[2:0], in_valid};
      out_valid <= out_valid_pipe[3];
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 8'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 8'd1;
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{twiddle_sin[14], shared_product[32], product_re[32], product_im[32]};
endmodule

// Twiddles for blocks of 1024 samples, scaled so that 1.0 = 8192. The latency is 1 to sin, and 2 to
// cos_minus_sin and cos_plus_sin.
module fft1024_rotator1_twiddles (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire [9:0]         in_position,
  output reg  signed [14:0] sin,
  output reg  signed [14:0] cos_minus_sin,
  output reg  signed [14:0] cos_plus_sin
);
  // A block has 4 equal parts. In part k the exponent starts at 0, and rises by bit-reversed k per
  // sample. The exponent runs 3 clocks ahead of the samples.
  wire restart = in_position[7:0] == 8'd252;
  reg [1:0] part;
  wire [1:0] step = {part[0], part[1]};
  reg [9:0] exponent;
  wire [2:0] octant = exponent[9:7];
  always @(posedge clk) begin
    if (rst) begin
      part <= 2'd0;
    end else if (en & restart) begin
      part <= part + 2'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      exponent <= 10'd0;
    end else if (en) begin
      exponent <= restart ? 10'd0 : (exponent + {8'd0, step});
    end
  end

  // Fold the angle into the first octant. Entry 0 of the table holds 45 degrees, because 0 degrees
  // (on_axis) needs no entry.
  reg [6:0] address;
  reg on_axis;
  reg swap;
  reg negate_cos;
  reg negate_sin;
  reg on_axis_next;
  reg on_axis_first;  // with on_axis, a delay of 3
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg swap_next;
  reg swap_first;  // with swap, a delay of 3
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg negate_cos_next;
  reg negate_cos_first;  // with negate_cos, a delay of 3
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg negate_sin_next;
  reg negate_sin_first;  // with negate_sin, a delay of 3
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  always @(posedge clk) begin
    if (en) begin
      address <= (octant[0] ? ~exponent[6:0] : exponent[6:0]) + {6'd0, octant[0]};
      {on_axis_next, on_axis_first} <= {on_axis_first, !octant[0] & (exponent[6:0] == 7'd0)};
      {swap_next, swap_first} <= {swap_first, octant[0] ^ octant[1]};
      {negate_cos_next, negate_cos_first} <= {negate_cos_first, octant[1] ^ octant[2]};
      {negate_sin_next, negate_sin_first} <= {negate_sin_first, !octant[2]};
    end
  end
  (* keep *) always @(posedge clk) begin
    if (en) begin
      on_axis <= on_axis_next;
      swap <= swap_next;
      negate_cos <= negate_cos_next;
      negate_sin <= negate_sin_next;
    end
  end

  // Each entry is {sin, cos}, with cos in the low 14 bits.
  (* rom_style = "block",
     syn_romstyle = "block_rom" *)
  reg [26:0] entry;
  reg [26:0] entry_late;
  wire [6:0] entry_address = address;
  always @(posedge clk) begin
    if (en) begin
      (* rom_style = "block" *)
      case (entry_address)
        7'd0: entry <= 27'h5a856a1;
        7'd1: entry <= 27'h00ca000;
        7'd2: entry <= 27'h0195fff;
        7'd3: entry <= 27'h025dfff;
        7'd4: entry <= 27'h0325ffe;
        7'd5: entry <= 27'h03edffc;
        7'd6: entry <= 27'h04b9ffa;
        7'd7: entry <= 27'h0581ff8;
        7'd8: entry <= 27'h0649ff6;
        7'd9: entry <= 27'h0711ff4;
        7'd10: entry <= 27'h07d9ff1;
        7'd11: entry <= 27'h08a5fed;
        7'd12: entry <= 27'h096dfea;
        7'd13: entry <= 27'h0a35fe6;
        7'd14: entry <= 27'h0afdfe2;
        7'd15: entry <= 27'h0bc5fdd;
        7'd16: entry <= 27'h0c8dfd9;
        7'd17: entry <= 27'h0d55fd3;
        7'd18: entry <= 27'h0e1dfce;
        7'd19: entry <= 27'h0ee5fc8;
        7'd20: entry <= 27'h0fadfc2;
        7'd21: entry <= 27'h1075fbc;
        7'd22: entry <= 27'h1139fb5;
        7'd23: entry <= 27'h1201faf;
        7'd24: entry <= 27'h12c9fa7;
        7'd25: entry <= 27'h1391fa0;
        7'd26: entry <= 27'h1455f98;
        7'd27: entry <= 27'h151df90;
        7'd28: entry <= 27'h15e5f87;
        7'd29: entry <= 27'h16a9f7f;
        7'd30: entry <= 27'h176df76;
        7'd31: entry <= 27'h1835f6c;
        7'd32: entry <= 27'h18f9f63;
        7'd33: entry <= 27'h19bdf59;
        7'd34: entry <= 27'h1a85f4e;
        7'd35: entry <= 27'h1b49f44;
        7'd36: entry <= 27'h1c0df39;
        7'd37: entry <= 27'h1cd1f2e;
        7'd38: entry <= 27'h1d95f22;
        7'd39: entry <= 27'h1e59f17;
        7'd40: entry <= 27'h1f19f0a;
        7'd41: entry <= 27'h1fddefe;
        7'd42: entry <= 27'h20a1ef1;
        7'd43: entry <= 27'h2161ee5;
        7'd44: entry <= 27'h2225ed7;
        7'd45: entry <= 27'h22e5eca;
        7'd46: entry <= 27'h23a9ebc;
        7'd47: entry <= 27'h2469eae;
        7'd48: entry <= 27'h2529e9f;
        7'd49: entry <= 27'h25e9e91;
        7'd50: entry <= 27'h26a9e81;
        7'd51: entry <= 27'h2769e72;
        7'd52: entry <= 27'h2829e63;
        7'd53: entry <= 27'h28e5e53;
        7'd54: entry <= 27'h29a5e42;
        7'd55: entry <= 27'h2a61e32;
        7'd56: entry <= 27'h2b21e21;
        7'd57: entry <= 27'h2bdde10;
        7'd58: entry <= 27'h2c99dff;
        7'd59: entry <= 27'h2d55ded;
        7'd60: entry <= 27'h2e11ddb;
        7'd61: entry <= 27'h2ecddc9;
        7'd62: entry <= 27'h2f89db6;
        7'd63: entry <= 27'h3041da4;
        7'd64: entry <= 27'h30fdd90;
        7'd65: entry <= 27'h31b5d7d;
        7'd66: entry <= 27'h3271d69;
        7'd67: entry <= 27'h3329d55;
        7'd68: entry <= 27'h33e1d41;
        7'd69: entry <= 27'h3499d2d;
        7'd70: entry <= 27'h354dd18;
        7'd71: entry <= 27'h3605d03;
        7'd72: entry <= 27'h36bdced;
        7'd73: entry <= 27'h3771cd8;
        7'd74: entry <= 27'h3825cc2;
        7'd75: entry <= 27'h38d9cac;
        7'd76: entry <= 27'h398dc95;
        7'd77: entry <= 27'h3a41c7f;
        7'd78: entry <= 27'h3af5c68;
        7'd79: entry <= 27'h3ba5c50;
        7'd80: entry <= 27'h3c59c39;
        7'd81: entry <= 27'h3d09c21;
        7'd82: entry <= 27'h3db9c09;
        7'd83: entry <= 27'h3e69bf0;
        7'd84: entry <= 27'h3f19bd8;
        7'd85: entry <= 27'h3fc5bbf;
        7'd86: entry <= 27'h4075ba6;
        7'd87: entry <= 27'h4121b8c;
        7'd88: entry <= 27'h41d1b73;
        7'd89: entry <= 27'h427db59;
        7'd90: entry <= 27'h4325b3e;
        7'd91: entry <= 27'h43d1b24;
        7'd92: entry <= 27'h447db09;
        7'd93: entry <= 27'h4525aee;
        7'd94: entry <= 27'h45cdad3;
        7'd95: entry <= 27'h4675ab7;
        7'd96: entry <= 27'h471da9b;
        7'd97: entry <= 27'h47c5a7f;
        7'd98: entry <= 27'h4869a63;
        7'd99: entry <= 27'h4911a46;
        7'd100: entry <= 27'h49b5a2a;
        7'd101: entry <= 27'h4a59a0d;
        7'd102: entry <= 27'h4afd9ef;
        7'd103: entry <= 27'h4ba19d2;
        7'd104: entry <= 27'h4c419b4;
        7'd105: entry <= 27'h4ce1996;
        7'd106: entry <= 27'h4d81977;
        7'd107: entry <= 27'h4e21959;
        7'd108: entry <= 27'h4ec193a;
        7'd109: entry <= 27'h4f6191b;
        7'd110: entry <= 27'h4ffd8fc;
        7'd111: entry <= 27'h50998dc;
        7'd112: entry <= 27'h51358bd;
        7'd113: entry <= 27'h51d189c;
        7'd114: entry <= 27'h526987c;
        7'd115: entry <= 27'h530585c;
        7'd116: entry <= 27'h539d83b;
        7'd117: entry <= 27'h543581a;
        7'd118: entry <= 27'h54cd7f9;
        7'd119: entry <= 27'h55617d8;
        7'd120: entry <= 27'h55f57b6;
        7'd121: entry <= 27'h568d794;
        7'd122: entry <= 27'h571d772;
        7'd123: entry <= 27'h57b1750;
        7'd124: entry <= 27'h584572d;
        7'd125: entry <= 27'h58d570a;
        7'd126: entry <= 27'h59656e7;
        default: entry <= 27'h59f56c4;
      endcase
      entry_late <= entry;
    end
  end

  // Swap and negate the entry, to move it from the first octant to the angle's own.
  wire signed [14:0] octant_cos = on_axis ? 15'd8192 : {1'b0, entry_late[13:0]};
  wire signed [14:0] octant_sin = on_axis ? 15'd0 : {2'd0, entry_late[26:14]};
  wire signed [14:0] abs_cos = swap ? octant_sin : octant_cos;
  wire signed [14:0] abs_sin = swap ? octant_cos : octant_sin;
  reg signed [14:0] cos;
  always @(posedge clk) begin
    if (en) begin
      cos <= $signed(negate_cos ? ~abs_cos : abs_cos) + $signed({14'd0, negate_cos});
      sin <= $signed(negate_sin ? ~abs_sin : abs_sin) + $signed({14'd0, negate_sin});
      cos_minus_sin <= cos - sin;
      cos_plus_sin <= cos + sin;
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[9:8]};
endmodule

// Radix-2 butterfly on samples 128 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 129.
module fft1024_butterfly3 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [7:0]         in_position,
  input  wire signed [16:0] in_re,
  input  wire signed [16:0] in_im,
  output reg  signed [17:0] out_re,
  output reg  signed [17:0] out_im,
  output reg                out_valid,
  output reg  [7:0]         out_position
);
  wire second_half = in_position[7];
  wire signed [17:0] feedback_re;
  wire signed [17:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  wire [35:0] held_delay_word;
  wire signed [17:0] held_re = held_delay_word[17:0];
  wire signed [17:0] held_im = held_delay_word[35:18];
  fft1024_butterfly3_held_delay held_delay (
    .clk      (clk),
    .rst      (rst),
    .en       (en),
    .in_word  ({feedback_im, feedback_re}),
    .out_word (held_delay_word)
  );

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [16:0] sum_re_operand = second_half ? in_re : 17'sd0;
  wire signed [18:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[16], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [16:0] sum_im_operand = second_half ? in_im : 17'sd0;
  wire signed [18:0] sum_im_twice =
      $signed({held_im, 1'b0}) - $signed({~{sum_im_operand[16], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[18:1];
      out_im <= sum_im_twice[18:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [17:0] difference_re_operand = second_half ? held_re : 18'sd0;
  wire signed [17:0] difference_im_operand = second_half ? held_im : 18'sd0;
  assign feedback_re = $signed({in_re[16], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[16], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 8'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 8'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position != 8'd255));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[6:0], sum_re_twice[0], sum_im_twice[0]};
endmodule

// Delays a word by 128 enabled clocks.
module fft1024_butterfly3_held_delay (
  input  wire        clk,
  input  wire        rst,
  input  wire        en,
  input  wire [35:0] in_word,
  output wire [35:0] out_word
);
  reg [35:0] write_word;
  always @(posedge clk) begin
    if (en) begin
      write_word <= in_word;
    end
  end

  // Each address is written after it has been read, so there is no read-during-write collision.
  reg [6:0] read_address;  // a maximal-length LFSR, which needs no adder
  reg [6:0] write_address;  // a maximal-length LFSR, which needs no adder
  wire [35:0] ram_read_data;
  assign out_word = ram_read_data;
  always @(posedge clk) begin
    if (rst) begin
      read_address <= 7'd7;
      write_address <= 7'd1;
    end else if (en) begin
      read_address <= {read_address[5:0], read_address[6] ^ read_address[0]};
      write_address <= {write_address[5:0], write_address[6] ^ write_address[0]};
    end
  end
  fft1024_butterfly3_held_delay_ram ram (
    .clk           (clk),
    .write_enable  (en),
    .write_address (write_address),
    .write_data    (write_word),
    .read_enable   (en),
    .read_address  (read_address),
    .read_data     (ram_read_data)
  );
endmodule

// RAM of 128 words of 36 bits, with one write port and one read port. A read takes 2 clocks with
// read_enable high, because of the output registers, and read_data holds while read_enable is low.
// A read of the address being written may give anything.
module fft1024_butterfly3_held_delay_ram (
  input  wire        clk,
  input  wire        write_enable,
  input  wire [6:0]  write_address,
  input  wire [35:0] write_data,
  input  wire        read_enable,
  input  wire [6:0]  read_address,
  output reg  [35:0] read_data
);
  reg [35:0] stored;
  (* ram_style = "block",
     no_rw_check,
     ramstyle = "no_rw_check",
     syn_ramstyle = "block_ram,no_rw_check" *)
  reg [35:0] stored_words [0:127];
  always @(posedge clk) begin
    if (write_enable) begin
      stored_words[write_address] <= write_data;
    end
  end
  always @(posedge clk) begin
    if (read_enable) begin
      stored <= stored_words[read_address];
      read_data <= stored;
    end
  end
endmodule

// Radix-2 butterfly on samples 64 apart. Where bit 7 of the position is set, the later sample is
// first multiplied by -j. Each difference is the textbook's times -1, j or -j. A later stage undoes
// this rotation. Latency 65.
module fft1024_butterfly4 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [7:0]         in_position,
  input  wire signed [17:0] in_re,
  input  wire signed [17:0] in_im,
  output reg  signed [18:0] out_re,
  output reg  signed [18:0] out_im,
  output reg                out_valid,
  output reg  [7:0]         out_position
);
  wire second_half = in_position[6];
  wire times_j = second_half & in_position[7];
  wire signed [18:0] feedback_re;
  wire signed [18:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [18:0] held_re;
  reg signed [18:0] held_im;
  reg [18:0] held_re_next;
  reg [1158:0] held_re_taps;
  reg [18:0] held_re_first;  // with held_re, a delay of 64
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg [18:0] held_im_next;
  reg [1158:0] held_im_taps;
  reg [18:0] held_im_first;  // with held_im, a delay of 64
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  always @(posedge clk) begin
    if (en) begin
      {held_re_next, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im_next, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end
  (* keep *) always @(posedge clk) begin
    if (en) begin
      held_re <= held_re_next;
      held_im <= held_im_next;
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [17:0] sum_re_operand = times_j ? in_im : second_half ? in_re : 18'sd0;
  wire signed [19:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[17], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [17:0] sum_im_operand = times_j ? ~in_re : second_half ? in_im : 18'sd0;
  wire signed [19:0] sum_im_twice =
      $signed({held_im, times_j}) - $signed({~{sum_im_operand[17], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[19:1];
      out_im <= sum_im_twice[19:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [18:0] difference_re_operand = times_j ? held_im : second_half ? ~held_re : 19'sd0;
  wire signed [19:0] difference_re_twice =
      $signed({in_re[17], in_re, !times_j & second_half}) - $signed({~difference_re_operand, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [18:0] difference_im_operand = times_j ? held_re : second_half ? held_im : 19'sd0;
  assign feedback_re = difference_re_twice[19:1];
  assign feedback_im = $signed({in_im[17], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 8'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 8'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position[6:0] != 7'd127));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[5:0], sum_re_twice[0], sum_im_twice[0], difference_re_twice[0]};
endmodule

// Multiplies by powers of exp(-j*2*pi/256), with three real products, and rounds off 16 bits.
// Latency 6.
module fft1024_rotator2 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [7:0]         in_position,
  input  wire signed [18:0] in_re,
  input  wire signed [18:0] in_im,
  output reg  signed [16:0] out_re,
  output reg  signed [16:0] out_im,
  output reg                out_valid,
  output reg  [5:0]         out_position
);
  wire signed [15:0] twiddle_sin;
  wire signed [15:0] twiddle_cos_minus_sin;
  wire signed [15:0] twiddle_cos_plus_sin;
  fft1024_rotator2_twiddles twiddle (
    .clk           (clk),
    .en            (en),
    .in_position   (in_position),
    .sin           (twiddle_sin),
    .cos_minus_sin (twiddle_cos_minus_sin),
    .cos_plus_sin  (twiddle_cos_plus_sin)
  );

  // shared = (re - im) * sin, plus half an LSB for the rounding.
  reg signed [18:0] operand_re;
  reg signed [18:0] operand_im;
  reg signed [19:0] re_minus_im;
  reg signed [34:0] shared_product;
  reg signed [32:0] shared;
  always @(posedge clk) begin
    if (en) begin
      operand_re <= in_re;
      operand_im <= in_im;
      re_minus_im <= $signed({operand_re[18], operand_re}) - $signed({operand_im[18], operand_im});
      shared_product <= re_minus_im * $signed(twiddle_sin[14:0]);
      shared <= shared_product[32:0] + 33'd32768;
    end
  end

  // re * (cos - sin) and im * (cos + sin), one clock after the shared product.
  reg signed [18:0] late_re;
  reg signed [18:0] late_im;
  reg signed [34:0] product_re;
  reg signed [34:0] product_im;
  reg [18:0] late_re_first;  // with late_re, a delay of 2
  reg [18:0] late_im_first;  // with late_im, a delay of 2
  always @(posedge clk) begin
    if (en) begin
      {late_re, late_re_first} <= {late_re_first, operand_re};
      {late_im, late_im_first} <= {late_im_first, operand_im};
      product_re <= late_re * twiddle_cos_minus_sin;
      product_im <= late_im * twiddle_cos_plus_sin;
    end
  end

  // Add the shared product to the other two.
  reg signed [32:0] sum_re;
  reg signed [32:0] sum_im;
  always @(posedge clk) begin
    if (en) begin
      sum_re <= product_re[32:0] + shared;
      sum_im <= product_im[32:0] + shared;
    end
  end

  // Round, with ties to even.
  always @(posedge clk) begin
    if (en) begin
      out_re <= {sum_re[32:17], sum_re[16] & (sum_re[15:0] != 16'd0)};
      out_im <= {sum_im[32:17], sum_im[16] & (sum_im[15:0] != 16'd0)};
    end
  end

  reg [4:0] out_valid_pipe;
  always @(posedge clk) begin
    if (rst) begin
      out_valid_pipe <= 5'd0;
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid_pipe <= {out_valid_pipe[3:0], in_valid};
      out_valid <= out_valid_pipe[4];
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 6'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 6'd1;
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits =
      ^{twiddle_sin[15], shared_product[34:33], product_re[34:33], product_im[34:33]};
endmodule

// Twiddles for blocks of 256 samples, scaled so that 1.0 = 16384. The latency is 2 to sin, and 3 to
// cos_minus_sin and cos_plus_sin.
module fft1024_rotator2_twiddles (
  input  wire               clk,
  input  wire               en,
  input  wire [7:0]         in_position,
  output wire signed [15:0] sin,
  output reg  signed [15:0] cos_minus_sin,
  output reg  signed [15:0] cos_plus_sin
);
  // Each entry is {sin, cos}, with cos in the low 16 bits.
  (* rom_style = "block",
     syn_romstyle = "block_rom" *)
  reg [31:0] entry;
  reg [31:0] entry_late;
  wire [7:0] entry_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      (* rom_style = "block" *)
      case (entry_address)
        8'd0: entry <= 32'd16384;
        8'd1: entry <= 32'd16384;
        8'd2: entry <= 32'd16384;
        8'd3: entry <= 32'd16384;
        8'd4: entry <= 32'd16384;
        8'd5: entry <= 32'd16384;
        8'd6: entry <= 32'd16384;
        8'd7: entry <= 32'd16384;
        8'd8: entry <= 32'd16384;
        8'd9: entry <= 32'd16384;
        8'd10: entry <= 32'd16384;
        8'd11: entry <= 32'd16384;
        8'd12: entry <= 32'd16384;
        8'd13: entry <= 32'd16384;
        8'd14: entry <= 32'd16384;
        8'd15: entry <= 32'd16384;
        8'd16: entry <= 32'd16384;
        8'd17: entry <= 32'd16384;
        8'd18: entry <= 32'd16384;
        8'd19: entry <= 32'd16384;
        8'd20: entry <= 32'd16384;
        8'd21: entry <= 32'd16384;
        8'd22: entry <= 32'd16384;
        8'd23: entry <= 32'd16384;
        8'd24: entry <= 32'd16384;
        8'd25: entry <= 32'd16384;
        8'd26: entry <= 32'd16384;
        8'd27: entry <= 32'd16384;
        8'd28: entry <= 32'd16384;
        8'd29: entry <= 32'd16384;
        8'd30: entry <= 32'd16384;
        8'd31: entry <= 32'd16384;
        8'd32: entry <= 32'd16384;
        8'd33: entry <= 32'd16384;
        8'd34: entry <= 32'd16384;
        8'd35: entry <= 32'd16384;
        8'd36: entry <= 32'd16384;
        8'd37: entry <= 32'd16384;
        8'd38: entry <= 32'd16384;
        8'd39: entry <= 32'd16384;
        8'd40: entry <= 32'd16384;
        8'd41: entry <= 32'd16384;
        8'd42: entry <= 32'd16384;
        8'd43: entry <= 32'd16384;
        8'd44: entry <= 32'd16384;
        8'd45: entry <= 32'd16384;
        8'd46: entry <= 32'd16384;
        8'd47: entry <= 32'd16384;
        8'd48: entry <= 32'd16384;
        8'd49: entry <= 32'd16384;
        8'd50: entry <= 32'd16384;
        8'd51: entry <= 32'd16384;
        8'd52: entry <= 32'd16384;
        8'd53: entry <= 32'd16384;
        8'd54: entry <= 32'd16384;
        8'd55: entry <= 32'd16384;
        8'd56: entry <= 32'd16384;
        8'd57: entry <= 32'd16384;
        8'd58: entry <= 32'd16384;
        8'd59: entry <= 32'd16384;
        8'd60: entry <= 32'd16384;
        8'd61: entry <= 32'd16384;
        8'd62: entry <= 32'd16384;
        8'd63: entry <= 32'd16384;
        8'd64: entry <= 32'd16384;
        8'd65: entry <= 32'hfcdc3fec;
        8'd66: entry <= 32'hf9ba3fb1;
        8'd67: entry <= 32'hf69c3f4f;
        8'd68: entry <= 32'hf3843ec5;
        8'd69: entry <= 32'hf0733e15;
        8'd70: entry <= 32'hed6c3d3f;
        8'd71: entry <= 32'hea703c42;
        8'd72: entry <= 32'he7823b21;
        8'd73: entry <= 32'he4a339db;
        8'd74: entry <= 32'he1d53871;
        8'd75: entry <= 32'hdf1936e5;
        8'd76: entry <= 32'hdc723537;
        8'd77: entry <= 32'hd9e03368;
        8'd78: entry <= 32'hd7663179;
        8'd79: entry <= 32'hd5052f6c;
        8'd80: entry <= 32'hd2bf2d41;
        8'd81: entry <= 32'hd0942afb;
        8'd82: entry <= 32'hce87289a;
        8'd83: entry <= 32'hcc982620;
        8'd84: entry <= 32'hcac9238e;
        8'd85: entry <= 32'hc91b20e7;
        8'd86: entry <= 32'hc78f1e2b;
        8'd87: entry <= 32'hc6251b5d;
        8'd88: entry <= 32'hc4df187e;
        8'd89: entry <= 32'hc3be1590;
        8'd90: entry <= 32'hc2c11294;
        8'd91: entry <= 32'hc1eb0f8d;
        8'd92: entry <= 32'hc13b0c7c;
        8'd93: entry <= 32'hc0b10964;
        8'd94: entry <= 32'hc04f0646;
        8'd95: entry <= 32'hc0140324;
        8'd96: entry <= 32'hc0000000;
        8'd97: entry <= 32'hc014fcdc;
        8'd98: entry <= 32'hc04ff9ba;
        8'd99: entry <= 32'hc0b1f69c;
        8'd100: entry <= 32'hc13bf384;
        8'd101: entry <= 32'hc1ebf073;
        8'd102: entry <= 32'hc2c1ed6c;
        8'd103: entry <= 32'hc3beea70;
        8'd104: entry <= 32'hc4dfe782;
        8'd105: entry <= 32'hc625e4a3;
        8'd106: entry <= 32'hc78fe1d5;
        8'd107: entry <= 32'hc91bdf19;
        8'd108: entry <= 32'hcac9dc72;
        8'd109: entry <= 32'hcc98d9e0;
        8'd110: entry <= 32'hce87d766;
        8'd111: entry <= 32'hd094d505;
        8'd112: entry <= 32'hd2bfd2bf;
        8'd113: entry <= 32'hd505d094;
        8'd114: entry <= 32'hd766ce87;
        8'd115: entry <= 32'hd9e0cc98;
        8'd116: entry <= 32'hdc72cac9;
        8'd117: entry <= 32'hdf19c91b;
        8'd118: entry <= 32'he1d5c78f;
        8'd119: entry <= 32'he4a3c625;
        8'd120: entry <= 32'he782c4df;
        8'd121: entry <= 32'hea70c3be;
        8'd122: entry <= 32'hed6cc2c1;
        8'd123: entry <= 32'hf073c1eb;
        8'd124: entry <= 32'hf384c13b;
        8'd125: entry <= 32'hf69cc0b1;
        8'd126: entry <= 32'hf9bac04f;
        8'd127: entry <= 32'hfcdcc014;
        8'd128: entry <= 32'd16384;
        8'd129: entry <= 32'hfe6e3ffb;
        8'd130: entry <= 32'hfcdc3fec;
        8'd131: entry <= 32'hfb4b3fd4;
        8'd132: entry <= 32'hf9ba3fb1;
        8'd133: entry <= 32'hf82a3f85;
        8'd134: entry <= 32'hf69c3f4f;
        8'd135: entry <= 32'hf50f3f0f;
        8'd136: entry <= 32'hf3843ec5;
        8'd137: entry <= 32'hf1fa3e72;
        8'd138: entry <= 32'hf0733e15;
        8'd139: entry <= 32'heeee3daf;
        8'd140: entry <= 32'hed6c3d3f;
        8'd141: entry <= 32'hebed3cc5;
        8'd142: entry <= 32'hea703c42;
        8'd143: entry <= 32'he8f73bb6;
        8'd144: entry <= 32'he7823b21;
        8'd145: entry <= 32'he6113a82;
        8'd146: entry <= 32'he4a339db;
        8'd147: entry <= 32'he33a392b;
        8'd148: entry <= 32'he1d53871;
        8'd149: entry <= 32'he07437b0;
        8'd150: entry <= 32'hdf1936e5;
        8'd151: entry <= 32'hddc33612;
        8'd152: entry <= 32'hdc723537;
        8'd153: entry <= 32'hdb263453;
        8'd154: entry <= 32'hd9e03368;
        8'd155: entry <= 32'hd8a03274;
        8'd156: entry <= 32'hd7663179;
        8'd157: entry <= 32'hd6323076;
        8'd158: entry <= 32'hd5052f6c;
        8'd159: entry <= 32'hd3df2e5a;
        8'd160: entry <= 32'hd2bf2d41;
        8'd161: entry <= 32'hd1a62c21;
        8'd162: entry <= 32'hd0942afb;
        8'd163: entry <= 32'hcf8a29ce;
        8'd164: entry <= 32'hce87289a;
        8'd165: entry <= 32'hcd8c2760;
        8'd166: entry <= 32'hcc982620;
        8'd167: entry <= 32'hcbad24da;
        8'd168: entry <= 32'hcac9238e;
        8'd169: entry <= 32'hc9ee223d;
        8'd170: entry <= 32'hc91b20e7;
        8'd171: entry <= 32'hc8501f8c;
        8'd172: entry <= 32'hc78f1e2b;
        8'd173: entry <= 32'hc6d51cc6;
        8'd174: entry <= 32'hc6251b5d;
        8'd175: entry <= 32'hc57e19ef;
        8'd176: entry <= 32'hc4df187e;
        8'd177: entry <= 32'hc44a1709;
        8'd178: entry <= 32'hc3be1590;
        8'd179: entry <= 32'hc33b1413;
        8'd180: entry <= 32'hc2c11294;
        8'd181: entry <= 32'hc2511112;
        8'd182: entry <= 32'hc1eb0f8d;
        8'd183: entry <= 32'hc18e0e06;
        8'd184: entry <= 32'hc13b0c7c;
        8'd185: entry <= 32'hc0f10af1;
        8'd186: entry <= 32'hc0b10964;
        8'd187: entry <= 32'hc07b07d6;
        8'd188: entry <= 32'hc04f0646;
        8'd189: entry <= 32'hc02c04b5;
        8'd190: entry <= 32'hc0140324;
        8'd191: entry <= 32'hc0050192;
        8'd192: entry <= 32'd16384;
        8'd193: entry <= 32'hfb4b3fd4;
        8'd194: entry <= 32'hf69c3f4f;
        8'd195: entry <= 32'hf1fa3e72;
        8'd196: entry <= 32'hed6c3d3f;
        8'd197: entry <= 32'he8f73bb6;
        8'd198: entry <= 32'he4a339db;
        8'd199: entry <= 32'he07437b0;
        8'd200: entry <= 32'hdc723537;
        8'd201: entry <= 32'hd8a03274;
        8'd202: entry <= 32'hd5052f6c;
        8'd203: entry <= 32'hd1a62c21;
        8'd204: entry <= 32'hce87289a;
        8'd205: entry <= 32'hcbad24da;
        8'd206: entry <= 32'hc91b20e7;
        8'd207: entry <= 32'hc6d51cc6;
        8'd208: entry <= 32'hc4df187e;
        8'd209: entry <= 32'hc33b1413;
        8'd210: entry <= 32'hc1eb0f8d;
        8'd211: entry <= 32'hc0f10af1;
        8'd212: entry <= 32'hc04f0646;
        8'd213: entry <= 32'hc0050192;
        8'd214: entry <= 32'hc014fcdc;
        8'd215: entry <= 32'hc07bf82a;
        8'd216: entry <= 32'hc13bf384;
        8'd217: entry <= 32'hc251eeee;
        8'd218: entry <= 32'hc3beea70;
        8'd219: entry <= 32'hc57ee611;
        8'd220: entry <= 32'hc78fe1d5;
        8'd221: entry <= 32'hc9eeddc3;
        8'd222: entry <= 32'hcc98d9e0;
        8'd223: entry <= 32'hcf8ad632;
        8'd224: entry <= 32'hd2bfd2bf;
        8'd225: entry <= 32'hd632cf8a;
        8'd226: entry <= 32'hd9e0cc98;
        8'd227: entry <= 32'hddc3c9ee;
        8'd228: entry <= 32'he1d5c78f;
        8'd229: entry <= 32'he611c57e;
        8'd230: entry <= 32'hea70c3be;
        8'd231: entry <= 32'heeeec251;
        8'd232: entry <= 32'hf384c13b;
        8'd233: entry <= 32'hf82ac07b;
        8'd234: entry <= 32'hfcdcc014;
        8'd235: entry <= 32'h0192c005;
        8'd236: entry <= 32'h0646c04f;
        8'd237: entry <= 32'h0af1c0f1;
        8'd238: entry <= 32'h0f8dc1eb;
        8'd239: entry <= 32'h1413c33b;
        8'd240: entry <= 32'h187ec4df;
        8'd241: entry <= 32'h1cc6c6d5;
        8'd242: entry <= 32'h20e7c91b;
        8'd243: entry <= 32'h24dacbad;
        8'd244: entry <= 32'h289ace87;
        8'd245: entry <= 32'h2c21d1a6;
        8'd246: entry <= 32'h2f6cd505;
        8'd247: entry <= 32'h3274d8a0;
        8'd248: entry <= 32'h3537dc72;
        8'd249: entry <= 32'h37b0e074;
        8'd250: entry <= 32'h39dbe4a3;
        8'd251: entry <= 32'h3bb6e8f7;
        8'd252: entry <= 32'h3d3fed6c;
        8'd253: entry <= 32'h3e72f1fa;
        8'd254: entry <= 32'h3f4ff69c;
        default: entry <= 32'h3fd4fb4b;
      endcase
      entry_late <= entry;
    end
  end

  wire signed [15:0] cos = entry_late[15:0];
  assign sin = entry_late[31:16];
  always @(posedge clk) begin
    if (en) begin
      cos_minus_sin <= cos - sin;
      cos_plus_sin <= cos + sin;
    end
  end
endmodule

// Radix-2 butterfly on samples 32 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 33.
module fft1024_butterfly5 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [5:0]         in_position,
  input  wire signed [16:0] in_re,
  input  wire signed [16:0] in_im,
  output reg  signed [17:0] out_re,
  output reg  signed [17:0] out_im,
  output reg                out_valid,
  output reg  [5:0]         out_position
);
  wire second_half = in_position[5];
  wire signed [17:0] feedback_re;
  wire signed [17:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [17:0] held_re;
  reg signed [17:0] held_im;
  reg [17:0] held_re_next;
  reg [521:0] held_re_taps;
  reg [17:0] held_re_first;  // with held_re, a delay of 32
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg [17:0] held_im_next;
  reg [521:0] held_im_taps;
  reg [17:0] held_im_first;  // with held_im, a delay of 32
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  always @(posedge clk) begin
    if (en) begin
      {held_re_next, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im_next, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end
  (* keep *) always @(posedge clk) begin
    if (en) begin
      held_re <= held_re_next;
      held_im <= held_im_next;
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [16:0] sum_re_operand = second_half ? in_re : 17'sd0;
  wire signed [18:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[16], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [16:0] sum_im_operand = second_half ? in_im : 17'sd0;
  wire signed [18:0] sum_im_twice =
      $signed({held_im, 1'b0}) - $signed({~{sum_im_operand[16], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[18:1];
      out_im <= sum_im_twice[18:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [17:0] difference_re_operand = second_half ? held_re : 18'sd0;
  wire signed [17:0] difference_im_operand = second_half ? held_im : 18'sd0;
  assign feedback_re = $signed({in_re[16], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[16], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 6'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 6'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position != 6'd63));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[4:0], sum_re_twice[0], sum_im_twice[0]};
endmodule

// Radix-2 butterfly on samples 16 apart. Where bit 5 of the position is set, the later sample is
// first multiplied by -j. Each difference is the textbook's times -1, j or -j. A later stage undoes
// this rotation. Latency 17.
module fft1024_butterfly6 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [5:0]         in_position,
  input  wire signed [17:0] in_re,
  input  wire signed [17:0] in_im,
  output reg  signed [18:0] out_re,
  output reg  signed [18:0] out_im,
  output reg                out_valid,
  output reg  [5:0]         out_position
);
  wire second_half = in_position[4];
  wire times_j = second_half & in_position[5];
  wire signed [18:0] feedback_re;
  wire signed [18:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [18:0] held_re;
  reg signed [18:0] held_im;
  reg [18:0] held_re_next;
  reg [246:0] held_re_taps;
  reg [18:0] held_re_first;  // with held_re, a delay of 16
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg [18:0] held_im_next;
  reg [246:0] held_im_taps;
  reg [18:0] held_im_first;  // with held_im, a delay of 16
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  always @(posedge clk) begin
    if (en) begin
      {held_re_next, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im_next, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end
  (* keep *) always @(posedge clk) begin
    if (en) begin
      held_re <= held_re_next;
      held_im <= held_im_next;
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [17:0] sum_re_operand = times_j ? in_im : second_half ? in_re : 18'sd0;
  wire signed [19:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[17], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [17:0] sum_im_operand = times_j ? ~in_re : second_half ? in_im : 18'sd0;
  wire signed [19:0] sum_im_twice =
      $signed({held_im, times_j}) - $signed({~{sum_im_operand[17], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[19:1];
      out_im <= sum_im_twice[19:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [18:0] difference_re_operand = times_j ? held_im : second_half ? ~held_re : 19'sd0;
  wire signed [19:0] difference_re_twice =
      $signed({in_re[17], in_re, !times_j & second_half}) - $signed({~difference_re_operand, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [18:0] difference_im_operand = times_j ? held_re : second_half ? held_im : 19'sd0;
  assign feedback_re = difference_re_twice[19:1];
  assign feedback_im = $signed({in_im[17], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 6'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 6'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position[4:0] != 5'd31));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[3:0], sum_re_twice[0], sum_im_twice[0], difference_re_twice[0]};
endmodule

// Multiplies by powers of exp(-j*2*pi/64), with three real products, and rounds off 17 bits.
// Latency 5.
module fft1024_rotator3 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [5:0]         in_position,
  input  wire signed [18:0] in_re,
  input  wire signed [18:0] in_im,
  output reg  signed [16:0] out_re,
  output reg  signed [16:0] out_im,
  output reg                out_valid,
  output reg  [3:0]         out_position
);
  wire signed [15:0] twiddle_sin;
  wire signed [16:0] twiddle_cos_minus_sin;
  wire signed [16:0] twiddle_cos_plus_sin;
  fft1024_rotator3_twiddles twiddle (
    .clk           (clk),
    .en            (en),
    .in_position   (in_position),
    .sin           (twiddle_sin),
    .cos_minus_sin (twiddle_cos_minus_sin),
    .cos_plus_sin  (twiddle_cos_plus_sin)
  );

  // shared = (re - im) * sin, plus half an LSB for the rounding.
  reg signed [19:0] re_minus_im;
  reg signed [35:0] shared_product;
  reg signed [33:0] shared;
  always @(posedge clk) begin
    if (en) begin
      re_minus_im <= $signed({in_re[18], in_re}) - $signed({in_im[18], in_im});
      shared_product <= re_minus_im * $signed(twiddle_sin);
      shared <= shared_product[33:0] + 34'h000010000;
    end
  end

  // re * (cos - sin) and im * (cos + sin), one clock after the shared product.
  reg signed [18:0] late_re;
  reg signed [18:0] late_im;
  reg signed [35:0] product_re;
  reg signed [35:0] product_im;
  reg [18:0] late_re_first;  // with late_re, a delay of 2
  reg [18:0] late_im_first;  // with late_im, a delay of 2
  always @(posedge clk) begin
    if (en) begin
      {late_re, late_re_first} <= {late_re_first, in_re};
      {late_im, late_im_first} <= {late_im_first, in_im};
      product_re <= late_re * twiddle_cos_minus_sin;
      product_im <= late_im * twiddle_cos_plus_sin;
    end
  end

  // Add the shared product to the other two.
  reg signed [33:0] sum_re;
  reg signed [33:0] sum_im;
  always @(posedge clk) begin
    if (en) begin
      sum_re <= product_re[33:0] + shared;
      sum_im <= product_im[33:0] + shared;
    end
  end

  // Round, with ties to even.
  always @(posedge clk) begin
    if (en) begin
      out_re <= {sum_re[33:18], sum_re[17] & (sum_re[16:0] != 17'd0)};
      out_im <= {sum_im[33:18], sum_im[17] & (sum_im[16:0] != 17'd0)};
    end
  end

  reg [3:0] out_valid_pipe;
  always @(posedge clk) begin
    if (rst) begin
      out_valid_pipe <= 4'd0;
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid_pipe <= {out_valid_pipe[2:0], in_valid};
      out_valid <= out_valid_pipe[3];
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 4'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 4'd1;
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{shared_product[35:34], product_re[35:34], product_im[35:34]};
endmodule

// Twiddles for blocks of 64 samples, scaled so that 1.0 = 32768. The latency is 1 to sin, and 2 to
// cos_minus_sin and cos_plus_sin.
module fft1024_rotator3_twiddles (
  input  wire               clk,
  input  wire               en,
  input  wire [5:0]         in_position,
  output reg  signed [15:0] sin,
  output reg  signed [16:0] cos_minus_sin,
  output reg  signed [16:0] cos_plus_sin
);
  wire [5:0] sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (sin_address)
        6'd0: sin <= 16'sd0;
        6'd1: sin <= 16'sd0;
        6'd2: sin <= 16'sd0;
        6'd3: sin <= 16'sd0;
        6'd4: sin <= 16'sd0;
        6'd5: sin <= 16'sd0;
        6'd6: sin <= 16'sd0;
        6'd7: sin <= 16'sd0;
        6'd8: sin <= 16'sd0;
        6'd9: sin <= 16'sd0;
        6'd10: sin <= 16'sd0;
        6'd11: sin <= 16'sd0;
        6'd12: sin <= 16'sd0;
        6'd13: sin <= 16'sd0;
        6'd14: sin <= 16'sd0;
        6'd15: sin <= 16'sd0;
        6'd16: sin <= 16'sd0;
        6'd17: sin <= -16'sd6393;
        6'd18: sin <= -16'sd12540;
        6'd19: sin <= -16'sd18205;
        6'd20: sin <= -16'sd23170;
        6'd21: sin <= -16'sd27246;
        6'd22: sin <= -16'sd30274;
        6'd23: sin <= -16'sd32138;
        6'd24: sin <= 16'sh8000;  // -32768
        6'd25: sin <= -16'sd32138;
        6'd26: sin <= -16'sd30274;
        6'd27: sin <= -16'sd27246;
        6'd28: sin <= -16'sd23170;
        6'd29: sin <= -16'sd18205;
        6'd30: sin <= -16'sd12540;
        6'd31: sin <= -16'sd6393;
        6'd32: sin <= 16'sd0;
        6'd33: sin <= -16'sd3212;
        6'd34: sin <= -16'sd6393;
        6'd35: sin <= -16'sd9512;
        6'd36: sin <= -16'sd12540;
        6'd37: sin <= -16'sd15447;
        6'd38: sin <= -16'sd18205;
        6'd39: sin <= -16'sd20788;
        6'd40: sin <= -16'sd23170;
        6'd41: sin <= -16'sd25330;
        6'd42: sin <= -16'sd27246;
        6'd43: sin <= -16'sd28899;
        6'd44: sin <= -16'sd30274;
        6'd45: sin <= -16'sd31357;
        6'd46: sin <= -16'sd32138;
        6'd47: sin <= -16'sd32610;
        6'd48: sin <= 16'sd0;
        6'd49: sin <= -16'sd9512;
        6'd50: sin <= -16'sd18205;
        6'd51: sin <= -16'sd25330;
        6'd52: sin <= -16'sd30274;
        6'd53: sin <= -16'sd32610;
        6'd54: sin <= -16'sd32138;
        6'd55: sin <= -16'sd28899;
        6'd56: sin <= -16'sd23170;
        6'd57: sin <= -16'sd15447;
        6'd58: sin <= -16'sd6393;
        6'd59: sin <= 16'sd3212;
        6'd60: sin <= 16'sd12540;
        6'd61: sin <= 16'sd20788;
        6'd62: sin <= 16'sd27246;
        default: sin <= 16'sd31357;
      endcase
    end
  end

  // cos - sin and cos + sin are needed one clock after sin, so they belong to the previous
  // position.
  wire [5:0] cos_minus_sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (cos_minus_sin_address)
        6'd0: cos_minus_sin <= -17'sd40869;
        6'd1: cos_minus_sin <= 17'sd32768;
        6'd2: cos_minus_sin <= 17'sd32768;
        6'd3: cos_minus_sin <= 17'sd32768;
        6'd4: cos_minus_sin <= 17'sd32768;
        6'd5: cos_minus_sin <= 17'sd32768;
        6'd6: cos_minus_sin <= 17'sd32768;
        6'd7: cos_minus_sin <= 17'sd32768;
        6'd8: cos_minus_sin <= 17'sd32768;
        6'd9: cos_minus_sin <= 17'sd32768;
        6'd10: cos_minus_sin <= 17'sd32768;
        6'd11: cos_minus_sin <= 17'sd32768;
        6'd12: cos_minus_sin <= 17'sd32768;
        6'd13: cos_minus_sin <= 17'sd32768;
        6'd14: cos_minus_sin <= 17'sd32768;
        6'd15: cos_minus_sin <= 17'sd32768;
        6'd16: cos_minus_sin <= 17'sd32768;
        6'd17: cos_minus_sin <= 17'sd32768;
        6'd18: cos_minus_sin <= 17'sd38531;
        6'd19: cos_minus_sin <= 17'sd42814;
        6'd20: cos_minus_sin <= 17'sd45451;
        6'd21: cos_minus_sin <= 17'sd46340;
        6'd22: cos_minus_sin <= 17'sd45451;
        6'd23: cos_minus_sin <= 17'sd42814;
        6'd24: cos_minus_sin <= 17'sd38531;
        6'd25: cos_minus_sin <= 17'sd32768;
        6'd26: cos_minus_sin <= 17'sd25745;
        6'd27: cos_minus_sin <= 17'sd17734;
        6'd28: cos_minus_sin <= 17'sd9041;
        6'd29: cos_minus_sin <= 17'sd0;
        6'd30: cos_minus_sin <= -17'sd9041;
        6'd31: cos_minus_sin <= -17'sd17734;
        6'd32: cos_minus_sin <= -17'sd25745;
        6'd33: cos_minus_sin <= 17'sd32768;
        6'd34: cos_minus_sin <= 17'sd35822;
        6'd35: cos_minus_sin <= 17'sd38531;
        6'd36: cos_minus_sin <= 17'sd40869;
        6'd37: cos_minus_sin <= 17'sd42814;
        6'd38: cos_minus_sin <= 17'sd44346;
        6'd39: cos_minus_sin <= 17'sd45451;
        6'd40: cos_minus_sin <= 17'sd46118;
        6'd41: cos_minus_sin <= 17'sd46340;
        6'd42: cos_minus_sin <= 17'sd46118;
        6'd43: cos_minus_sin <= 17'sd45451;
        6'd44: cos_minus_sin <= 17'sd44346;
        6'd45: cos_minus_sin <= 17'sd42814;
        6'd46: cos_minus_sin <= 17'sd40869;
        6'd47: cos_minus_sin <= 17'sd38531;
        6'd48: cos_minus_sin <= 17'sd35822;
        6'd49: cos_minus_sin <= 17'sd32768;
        6'd50: cos_minus_sin <= 17'sd40869;
        6'd51: cos_minus_sin <= 17'sd45451;
        6'd52: cos_minus_sin <= 17'sd46118;
        6'd53: cos_minus_sin <= 17'sd42814;
        6'd54: cos_minus_sin <= 17'sd35822;
        6'd55: cos_minus_sin <= 17'sd25745;
        6'd56: cos_minus_sin <= 17'sd13452;
        6'd57: cos_minus_sin <= 17'sd0;
        6'd58: cos_minus_sin <= -17'sd13452;
        6'd59: cos_minus_sin <= -17'sd25745;
        6'd60: cos_minus_sin <= -17'sd35822;
        6'd61: cos_minus_sin <= -17'sd42814;
        6'd62: cos_minus_sin <= -17'sd46118;
        default: cos_minus_sin <= -17'sd45451;
      endcase
    end
  end

  wire [5:0] cos_plus_sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (cos_plus_sin_address)
        6'd0: cos_plus_sin <= 17'sd21845;
        6'd1: cos_plus_sin <= 17'sd32768;
        6'd2: cos_plus_sin <= 17'sd32768;
        6'd3: cos_plus_sin <= 17'sd32768;
        6'd4: cos_plus_sin <= 17'sd32768;
        6'd5: cos_plus_sin <= 17'sd32768;
        6'd6: cos_plus_sin <= 17'sd32768;
        6'd7: cos_plus_sin <= 17'sd32768;
        6'd8: cos_plus_sin <= 17'sd32768;
        6'd9: cos_plus_sin <= 17'sd32768;
        6'd10: cos_plus_sin <= 17'sd32768;
        6'd11: cos_plus_sin <= 17'sd32768;
        6'd12: cos_plus_sin <= 17'sd32768;
        6'd13: cos_plus_sin <= 17'sd32768;
        6'd14: cos_plus_sin <= 17'sd32768;
        6'd15: cos_plus_sin <= 17'sd32768;
        6'd16: cos_plus_sin <= 17'sd32768;
        6'd17: cos_plus_sin <= 17'sd32768;
        6'd18: cos_plus_sin <= 17'sd25745;
        6'd19: cos_plus_sin <= 17'sd17734;
        6'd20: cos_plus_sin <= 17'sd9041;
        6'd21: cos_plus_sin <= 17'sd0;
        6'd22: cos_plus_sin <= -17'sd9041;
        6'd23: cos_plus_sin <= -17'sd17734;
        6'd24: cos_plus_sin <= -17'sd25745;
        6'd25: cos_plus_sin <= -17'sd32768;
        6'd26: cos_plus_sin <= -17'sd38531;
        6'd27: cos_plus_sin <= -17'sd42814;
        6'd28: cos_plus_sin <= -17'sd45451;
        6'd29: cos_plus_sin <= -17'sd46340;
        6'd30: cos_plus_sin <= -17'sd45451;
        6'd31: cos_plus_sin <= -17'sd42814;
        6'd32: cos_plus_sin <= -17'sd38531;
        6'd33: cos_plus_sin <= 17'sd32768;
        6'd34: cos_plus_sin <= 17'sd29398;
        6'd35: cos_plus_sin <= 17'sd25745;
        6'd36: cos_plus_sin <= 17'sd21845;
        6'd37: cos_plus_sin <= 17'sd17734;
        6'd38: cos_plus_sin <= 17'sd13452;
        6'd39: cos_plus_sin <= 17'sd9041;
        6'd40: cos_plus_sin <= 17'sd4542;
        6'd41: cos_plus_sin <= 17'sd0;
        6'd42: cos_plus_sin <= -17'sd4542;
        6'd43: cos_plus_sin <= -17'sd9041;
        6'd44: cos_plus_sin <= -17'sd13452;
        6'd45: cos_plus_sin <= -17'sd17734;
        6'd46: cos_plus_sin <= -17'sd21845;
        6'd47: cos_plus_sin <= -17'sd25745;
        6'd48: cos_plus_sin <= -17'sd29398;
        6'd49: cos_plus_sin <= 17'sd32768;
        6'd50: cos_plus_sin <= 17'sd21845;
        6'd51: cos_plus_sin <= 17'sd9041;
        6'd52: cos_plus_sin <= -17'sd4542;
        6'd53: cos_plus_sin <= -17'sd17734;
        6'd54: cos_plus_sin <= -17'sd29398;
        6'd55: cos_plus_sin <= -17'sd38531;
        6'd56: cos_plus_sin <= -17'sd44346;
        6'd57: cos_plus_sin <= -17'sd46340;
        6'd58: cos_plus_sin <= -17'sd44346;
        6'd59: cos_plus_sin <= -17'sd38531;
        6'd60: cos_plus_sin <= -17'sd29398;
        6'd61: cos_plus_sin <= -17'sd17734;
        6'd62: cos_plus_sin <= -17'sd4542;
        default: cos_plus_sin <= 17'sd9041;
      endcase
    end
  end
endmodule

// Radix-2 butterfly on samples 8 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 9.
module fft1024_butterfly7 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [3:0]         in_position,
  input  wire signed [16:0] in_re,
  input  wire signed [16:0] in_im,
  output reg  signed [17:0] out_re,
  output reg  signed [17:0] out_im,
  output reg                out_valid,
  output reg  [3:0]         out_position
);
  wire second_half = in_position[3];
  wire signed [17:0] feedback_re;
  wire signed [17:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [17:0] held_re;
  reg signed [17:0] held_im;
  reg [17:0] held_re_next;
  reg [89:0] held_re_taps;
  reg [17:0] held_re_first;  // with held_re, a delay of 8
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg [17:0] held_im_next;
  reg [89:0] held_im_taps;
  reg [17:0] held_im_first;  // with held_im, a delay of 8
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  always @(posedge clk) begin
    if (en) begin
      {held_re_next, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im_next, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end
  (* keep *) always @(posedge clk) begin
    if (en) begin
      held_re <= held_re_next;
      held_im <= held_im_next;
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [16:0] sum_re_operand = second_half ? in_re : 17'sd0;
  wire signed [18:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[16], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [16:0] sum_im_operand = second_half ? in_im : 17'sd0;
  wire signed [18:0] sum_im_twice =
      $signed({held_im, 1'b0}) - $signed({~{sum_im_operand[16], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[18:1];
      out_im <= sum_im_twice[18:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [17:0] difference_re_operand = second_half ? held_re : 18'sd0;
  wire signed [17:0] difference_im_operand = second_half ? held_im : 18'sd0;
  assign feedback_re = $signed({in_re[16], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[16], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 4'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 4'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position != 4'd15));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[2:0], sum_re_twice[0], sum_im_twice[0]};
endmodule

// Radix-2 butterfly on samples 4 apart. Where bit 3 of the position is set, the later sample is
// first multiplied by -j. Each difference is the textbook's times -1, j or -j. A later stage undoes
// this rotation. Latency 5.
module fft1024_butterfly8 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [3:0]         in_position,
  input  wire signed [17:0] in_re,
  input  wire signed [17:0] in_im,
  output reg  signed [18:0] out_re,
  output reg  signed [18:0] out_im,
  output reg                out_valid,
  output reg  [3:0]         out_position
);
  wire second_half = in_position[2];
  wire times_j = second_half & in_position[3];
  wire signed [18:0] feedback_re;
  wire signed [18:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [18:0] held_re;
  reg signed [18:0] held_im;
  reg [18:0] held_re_next;
  reg [18:0] held_re_taps;
  reg [18:0] held_re_first;  // with held_re, a delay of 4
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg [18:0] held_im_next;
  reg [18:0] held_im_taps;
  reg [18:0] held_im_first;  // with held_im, a delay of 4
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  always @(posedge clk) begin
    if (en) begin
      {held_re_next, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im_next, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end
  (* keep *) always @(posedge clk) begin
    if (en) begin
      held_re <= held_re_next;
      held_im <= held_im_next;
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [17:0] sum_re_operand = times_j ? in_im : second_half ? in_re : 18'sd0;
  wire signed [19:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[17], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [17:0] sum_im_operand = times_j ? ~in_re : second_half ? in_im : 18'sd0;
  wire signed [19:0] sum_im_twice =
      $signed({held_im, times_j}) - $signed({~{sum_im_operand[17], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[19:1];
      out_im <= sum_im_twice[19:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [18:0] difference_re_operand = times_j ? held_im : second_half ? ~held_re : 19'sd0;
  wire signed [19:0] difference_re_twice =
      $signed({in_re[17], in_re, !times_j & second_half}) - $signed({~difference_re_operand, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [18:0] difference_im_operand = times_j ? held_re : second_half ? held_im : 19'sd0;
  assign feedback_re = difference_re_twice[19:1];
  assign feedback_im = $signed({in_im[17], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 4'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 4'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position[2:0] != 3'd7));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[1:0], sum_re_twice[0], sum_im_twice[0], difference_re_twice[0]};
endmodule

// Multiplies by powers of exp(-j*2*pi/16), with three real products, and rounds off 14 bits.
// Latency 5.
module fft1024_rotator4 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [3:0]         in_position,
  input  wire signed [18:0] in_re,
  input  wire signed [18:0] in_im,
  output reg  signed [18:0] out_re,
  output reg  signed [18:0] out_im,
  output reg                out_valid,
  output reg  [1:0]         out_position
);
  wire signed [14:0] twiddle_sin;
  wire signed [15:0] twiddle_cos_minus_sin;
  wire signed [15:0] twiddle_cos_plus_sin;
  fft1024_rotator4_twiddles twiddle (
    .clk           (clk),
    .en            (en),
    .in_position   (in_position),
    .sin           (twiddle_sin),
    .cos_minus_sin (twiddle_cos_minus_sin),
    .cos_plus_sin  (twiddle_cos_plus_sin)
  );

  // shared = (re - im) * sin, plus half an LSB for the rounding.
  reg signed [19:0] re_minus_im;
  reg signed [34:0] shared_product;
  reg signed [32:0] shared;
  always @(posedge clk) begin
    if (en) begin
      re_minus_im <= $signed({in_re[18], in_re}) - $signed({in_im[18], in_im});
      shared_product <= re_minus_im * $signed(twiddle_sin);
      shared <= shared_product[32:0] + 33'd8192;
    end
  end

  // re * (cos - sin) and im * (cos + sin), one clock after the shared product.
  reg signed [18:0] late_re;
  reg signed [18:0] late_im;
  reg signed [34:0] product_re;
  reg signed [34:0] product_im;
  reg [18:0] late_re_first;  // with late_re, a delay of 2
  reg [18:0] late_im_first;  // with late_im, a delay of 2
  always @(posedge clk) begin
    if (en) begin
      {late_re, late_re_first} <= {late_re_first, in_re};
      {late_im, late_im_first} <= {late_im_first, in_im};
      product_re <= late_re * twiddle_cos_minus_sin;
      product_im <= late_im * twiddle_cos_plus_sin;
    end
  end

  // Add the shared product to the other two.
  reg signed [32:0] sum_re;
  reg signed [32:0] sum_im;
  always @(posedge clk) begin
    if (en) begin
      sum_re <= product_re[32:0] + shared;
      sum_im <= product_im[32:0] + shared;
    end
  end

  // Round, with ties to even.
  always @(posedge clk) begin
    if (en) begin
      out_re <= {sum_re[32:15], sum_re[14] & (sum_re[13:0] != 14'd0)};
      out_im <= {sum_im[32:15], sum_im[14] & (sum_im[13:0] != 14'd0)};
    end
  end

  reg [3:0] out_valid_pipe;
  always @(posedge clk) begin
    if (rst) begin
      out_valid_pipe <= 4'd0;
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid_pipe <= {out_valid_pipe[2:0], in_valid};
      out_valid <= out_valid_pipe[3];
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 2'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 2'd1;
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{shared_product[34:33], product_re[34:33], product_im[34:33]};
endmodule

// Twiddles for blocks of 16 samples, scaled so that 1.0 = 16384. The latency is 1 to sin, and 2 to
// cos_minus_sin and cos_plus_sin.
module fft1024_rotator4_twiddles (
  input  wire               clk,
  input  wire               en,
  input  wire [3:0]         in_position,
  output reg  signed [14:0] sin,
  output reg  signed [15:0] cos_minus_sin,
  output reg  signed [15:0] cos_plus_sin
);
  wire [3:0] sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (sin_address)
        4'd0: sin <= 15'sd0;
        4'd1: sin <= 15'sd0;
        4'd2: sin <= 15'sd0;
        4'd3: sin <= 15'sd0;
        4'd4: sin <= 15'sd0;
        4'd5: sin <= -15'sd11585;
        4'd6: sin <= 15'sh4000;  // -16384
        4'd7: sin <= -15'sd11585;
        4'd8: sin <= 15'sd0;
        4'd9: sin <= -15'sd6270;
        4'd10: sin <= -15'sd11585;
        4'd11: sin <= -15'sd15137;
        4'd12: sin <= 15'sd0;
        4'd13: sin <= -15'sd15137;
        4'd14: sin <= -15'sd11585;
        default: sin <= 15'sd6270;
      endcase
    end
  end

  // cos - sin and cos + sin are needed one clock after sin, so they belong to the previous
  // position.
  wire [3:0] cos_minus_sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (cos_minus_sin_address)
        4'd0: cos_minus_sin <= -16'sd21407;
        4'd1: cos_minus_sin <= 16'sd16384;
        4'd2: cos_minus_sin <= 16'sd16384;
        4'd3: cos_minus_sin <= 16'sd16384;
        4'd4: cos_minus_sin <= 16'sd16384;
        4'd5: cos_minus_sin <= 16'sd16384;
        4'd6: cos_minus_sin <= 16'sd23170;
        4'd7: cos_minus_sin <= 16'sd16384;
        4'd8: cos_minus_sin <= 16'sd0;
        4'd9: cos_minus_sin <= 16'sd16384;
        4'd10: cos_minus_sin <= 16'sd21407;
        4'd11: cos_minus_sin <= 16'sd23170;
        4'd12: cos_minus_sin <= 16'sd21407;
        4'd13: cos_minus_sin <= 16'sd16384;
        4'd14: cos_minus_sin <= 16'sd21407;
        default: cos_minus_sin <= 16'sd0;
      endcase
    end
  end

  wire [3:0] cos_plus_sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (cos_plus_sin_address)
        4'd0: cos_plus_sin <= -16'sd8867;
        4'd1: cos_plus_sin <= 16'sd16384;
        4'd2: cos_plus_sin <= 16'sd16384;
        4'd3: cos_plus_sin <= 16'sd16384;
        4'd4: cos_plus_sin <= 16'sd16384;
        4'd5: cos_plus_sin <= 16'sd16384;
        4'd6: cos_plus_sin <= 16'sd0;
        4'd7: cos_plus_sin <= -16'sd16384;
        4'd8: cos_plus_sin <= -16'sd23170;
        4'd9: cos_plus_sin <= 16'sd16384;
        4'd10: cos_plus_sin <= 16'sd8867;
        4'd11: cos_plus_sin <= 16'sd0;
        4'd12: cos_plus_sin <= -16'sd8867;
        4'd13: cos_plus_sin <= 16'sd16384;
        4'd14: cos_plus_sin <= -16'sd8867;
        default: cos_plus_sin <= -16'sd23170;
      endcase
    end
  end
endmodule

// Radix-2 butterfly on samples 2 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 3.
module fft1024_butterfly9 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [1:0]         in_position,
  input  wire signed [18:0] in_re,
  input  wire signed [18:0] in_im,
  output reg  signed [19:0] out_re,
  output reg  signed [19:0] out_im,
  output reg                out_valid,
  output reg  [1:0]         out_position
);
  wire second_half = in_position[1];
  wire signed [19:0] feedback_re;
  wire signed [19:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [19:0] held_re;
  reg signed [19:0] held_im;
  reg [19:0] held_re_first;  // with held_re, a delay of 2
  reg [19:0] held_im_first;  // with held_im, a delay of 2
  always @(posedge clk) begin
    if (en) begin
      {held_re, held_re_first} <= {held_re_first, feedback_re};
      {held_im, held_im_first} <= {held_im_first, feedback_im};
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [18:0] sum_re_operand = second_half ? in_re : 19'sd0;
  wire signed [20:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[18], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [18:0] sum_im_operand = second_half ? in_im : 19'sd0;
  wire signed [20:0] sum_im_twice =
      $signed({held_im, 1'b0}) - $signed({~{sum_im_operand[18], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[20:1];
      out_im <= sum_im_twice[20:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [19:0] difference_re_operand = second_half ? held_re : 20'sd0;
  wire signed [19:0] difference_im_operand = second_half ? held_im : 20'sd0;
  assign feedback_re = $signed({in_re[18], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[18], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 2'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 2'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position != 2'd3));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[0], sum_re_twice[0], sum_im_twice[0]};
endmodule

// Radix-2 butterfly on samples 1 apart. Where bit 1 of the position is set, the later sample is
// first multiplied by -j. Each difference is the textbook's times -1, j or -j. A later stage undoes
// this rotation. Latency 2.
module fft1024_butterfly10 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [1:0]         in_position,
  input  wire signed [19:0] in_re,
  input  wire signed [19:0] in_im,
  output reg  signed [20:0] out_re,
  output reg  signed [20:0] out_im,
  output reg                out_valid
);
  wire second_half = in_position[0];
  wire times_j = second_half & in_position[1];
  wire signed [20:0] feedback_re;
  wire signed [20:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [20:0] held_re;
  reg signed [20:0] held_im;
  always @(posedge clk) begin
    if (en) begin
      held_re <= feedback_re;
      held_im <= feedback_im;
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [19:0] sum_re_operand = times_j ? in_im : second_half ? in_re : 20'sd0;
  wire signed [21:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[19], sum_re_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [19:0] sum_im_operand = times_j ? ~in_re : second_half ? in_im : 20'sd0;
  wire signed [21:0] sum_im_twice =
      $signed({held_im, times_j}) - $signed({~{sum_im_operand[19], sum_im_operand}, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[21:1];
      out_im <= sum_im_twice[21:1];
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [20:0] difference_re_operand = times_j ? held_im : second_half ? ~held_re : 21'sd0;
  wire signed [21:0] difference_re_twice =
      $signed({in_re[19], in_re, !times_j & second_half}) - $signed({~difference_re_operand, 1'b1});  // 2 * (a + b + carry); a subtraction, so that b's mux shares the adder's LUTs
  wire signed [20:0] difference_im_operand = times_j ? held_re : second_half ? held_im : 21'sd0;
  assign feedback_re = difference_re_twice[21:1];
  assign feedback_im = $signed({in_im[19], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  reg position;
  always @(posedge clk) begin
    if (rst) begin
      position <= 1'b0;
    end else if (en & out_valid) begin
      position <= position + 1'b1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & !position);
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{sum_re_twice[0], sum_im_twice[0], difference_re_twice[0]};
endmodule

// Undoes the butterflies' rotations by -1, j and -j, rounds off 4 bits (convergent) and saturates
// to 16 bits. Latency 2.
module fft1024_round (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire signed [20:0] in_re,
  input  wire signed [20:0] in_im,
  output reg  signed [15:0] out_re,
  output reg  signed [15:0] out_im,
  output reg                out_overflow,
  output reg                out_valid
);
  // Add up the rotation of the next sample: 180 degrees for each butterfly that output it as a
  // difference, and 90 more or less where that butterfly also multiplied by j or -j.
  reg [9:0] next_position;
  wire rotate_180 = next_position[0] ^ next_position[1] ^ next_position[2] ^ next_position[3] ^
      next_position[4] ^ next_position[5] ^ next_position[6] ^ next_position[7] ^ next_position[8] ^
      next_position[9];
  wire j_difference0 = next_position[8] & next_position[9];
  wire rotate_180_after0 = rotate_180 ^ j_difference0;
  wire rotate_90_after0 = j_difference0;
  wire j_difference1 = next_position[6] & next_position[7];
  wire rotate_180_after1 = rotate_180_after0 ^ (j_difference1 & !rotate_90_after0);
  wire rotate_90_after1 = rotate_90_after0 ^ j_difference1;
  wire j_difference2 = next_position[4] & next_position[5];
  wire rotate_180_after2 = rotate_180_after1 ^ (j_difference2 & !rotate_90_after1);
  wire rotate_90_after2 = rotate_90_after1 ^ j_difference2;
  wire j_difference3 = next_position[2] & next_position[3];
  wire rotate_180_after3 = rotate_180_after2 ^ (j_difference3 & !rotate_90_after2);
  wire rotate_90_after3 = rotate_90_after2 ^ j_difference3;
  wire j_difference4 = next_position[0] & next_position[1];
  wire rotate_180_after4 = rotate_180_after3 ^ (j_difference4 & !rotate_90_after3);
  wire rotate_90_after4 = rotate_90_after3 ^ j_difference4;
  reg swap;
  reg negate_re;
  reg negate_im;
  always @(posedge clk) begin
    if (rst) begin
      next_position <= 10'd1;
      swap <= 1'b0;
      negate_re <= 1'b0;
      negate_im <= 1'b0;
    end else if (en & in_valid) begin
      next_position <= next_position + 10'd1;
      swap <= rotate_90_after4;
      negate_re <= rotate_180_after4 ^ rotate_90_after4;
      negate_im <= rotate_180_after4;
    end
  end

  // Undo the rotation. A negation is an inversion here, plus a carry into the rounding adder.
  wire signed [20:0] swapped_re = swap ? in_im : in_re;
  wire signed [20:0] swapped_im = swap ? in_re : in_im;
  wire signed [20:0] derotated_re = negate_re ? ~swapped_re : swapped_re;
  wire signed [20:0] derotated_im = negate_im ? ~swapped_im : swapped_im;

  // Round. The same adder adds the 1 that completes a negation.
  reg signed [20:0] offset_re;
  reg signed [20:0] offset_im;
  wire signed [16:0] rounded_re = {offset_re[20:5], offset_re[4] & (offset_re[3:0] != 4'd0)};
  wire signed [16:0] rounded_im = {offset_im[20:5], offset_im[4] & (offset_im[3:0] != 4'd0)};
  always @(posedge clk) begin
    if (en) begin
      offset_re <= derotated_re + $signed(negate_re ? 21'd9 : 21'd8);
      offset_im <= derotated_im + $signed(negate_im ? 21'd9 : 21'd8);
    end
  end

  // Saturate.
  wire out_re_beyond = !((rounded_re[16:15] == 2'd0) | (rounded_re[16:15] == 2'd3));
  wire out_im_beyond = !((rounded_im[16:15] == 2'd0) | (rounded_im[16:15] == 2'd3));
  always @(posedge clk) begin
    if (en) begin
      out_re <= out_re_beyond ? (rounded_re[16] ? 16'sh8000 : 16'sd32767) : rounded_re[15:0];
      out_im <= out_im_beyond ? (rounded_im[16] ? 16'sh8000 : 16'sd32767) : rounded_im[15:0];
      out_overflow <= out_re_beyond | out_im_beyond;
    end
  end

  reg out_valid_pipe;
  always @(posedge clk) begin
    if (rst) begin
      out_valid_pipe <= 1'b0;
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid_pipe <= in_valid;
      out_valid <= out_valid_pipe;
    end
  end
endmodule

// Counts the output beats. index is the bin number of the current sample, and last marks the last
// beat of a frame.
module fft1024_bin_counter (
  input  wire       clk,
  input  wire       rst,
  input  wire       leaves,
  output wire [9:0] index,
  output wire       last
);
  reg [9:0] position;
  wire [9:0] reversed = {position[0], position[1], position[2], position[3], position[4],
      position[5], position[6], position[7], position[8], position[9]};
  assign index = reversed;
  assign last = position == 10'd1023;
  always @(posedge clk) begin
    if (rst) begin
      position <= 10'd0;
    end else if (leaves) begin
      position <= position + 10'd1;
    end
  end
endmodule

`default_nettype wire
