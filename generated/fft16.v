// 16-point forward FFT, radix-2^2 single-path delay feedback, one sample per clock.
// Made by pipefft 0.1.0. Do not edit; make it again with:
//   pipefft gen --n 16 --name fft16
//
// Scaling   out[k] = saturate(round(sum(in[t] * exp(-j*2*pi*k*t/16)) / 2^4))
// Rounding  convergent
// Accuracy  78.2 dB SQNR measured on noise at half of full scale
// Order     input natural, output natural
// Latency   40 clocks from the first sample in to the first valid output, without pauses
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
//   out_index[3:0]  the bin number k of this sample, unsigned
//   out_last        the last sample of a frame
//   out_overflow    this sample was saturated; nothing inside can overflow
//
// With synth_xilinx of a Yosys older than 0.71, pass -nosrl: it may drop the enable of an SRL.

`default_nettype none

module fft16 (
  input  wire               clk,
  input  wire               rst,
  input  wire               in_valid,
  input  wire signed [15:0] in_re,
  input  wire signed [15:0] in_im,
  output wire               out_valid,
  output wire signed [15:0] out_re,
  output wire signed [15:0] out_im,
  output wire [3:0]         out_index,
  output wire               out_last,
  output wire               out_overflow
);
  wire signed [15:0] input_stage_re;
  wire signed [15:0] input_stage_im;
  wire input_stage_valid;
  wire [3:0] input_stage_position;
  wire input_stage_en;
  fft16_input_stage input_stage (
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
  wire [3:0] butterfly1_position;
  fft16_butterfly1 butterfly1 (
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
  wire [3:0] butterfly2_position;
  fft16_butterfly2 butterfly2 (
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

  wire signed [18:0] rotator1_re;
  wire signed [18:0] rotator1_im;
  wire rotator1_valid;
  wire [1:0] rotator1_position;
  fft16_rotator1 rotator1 (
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

  wire signed [19:0] butterfly3_re;
  wire signed [19:0] butterfly3_im;
  wire butterfly3_valid;
  wire [1:0] butterfly3_position;
  fft16_butterfly3 butterfly3 (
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

  wire signed [20:0] butterfly4_re;
  wire signed [20:0] butterfly4_im;
  wire butterfly4_valid;
  fft16_butterfly4 butterfly4 (
    .clk         (clk),
    .rst         (rst),
    .en          (input_stage_en),
    .in_valid    (butterfly3_valid),
    .in_position (butterfly3_position),
    .in_re       (butterfly3_re),
    .in_im       (butterfly3_im),
    .out_re      (butterfly4_re),
    .out_im      (butterfly4_im),
    .out_valid   (butterfly4_valid)
  );

  wire signed [15:0] round_re;
  wire signed [15:0] round_im;
  wire round_overflow;
  wire round_valid;
  wire [3:0] round_position;
  fft16_round round (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly4_valid),
    .in_re        (butterfly4_re),
    .in_im        (butterfly4_im),
    .out_re       (round_re),
    .out_im       (round_im),
    .out_overflow (round_overflow),
    .out_valid    (round_valid),
    .out_position (round_position)
  );

  wire signed [15:0] reorder_re;
  wire signed [15:0] reorder_im;
  wire reorder_overflow;
  wire reorder_valid;
  fft16_reorder reorder (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (round_valid),
    .in_position  (round_position),
    .in_re        (round_re),
    .in_im        (round_im),
    .in_overflow  (round_overflow),
    .out_re       (reorder_re),
    .out_im       (reorder_im),
    .out_overflow (reorder_overflow),
    .out_valid    (reorder_valid)
  );

  // The last stage's output is transferred on a clock on which the pipeline advances.
  wire leaves = reorder_valid & input_stage_en;

  wire [3:0] bin_counter_index;
  wire bin_counter_last;
  fft16_bin_counter bin_counter (
    .clk    (clk),
    .rst    (rst),
    .leaves (leaves),
    .index  (bin_counter_index),
    .last   (bin_counter_last)
  );

  assign out_valid = leaves;
  assign out_re = reorder_re;
  assign out_im = reorder_im;
  assign out_index = bin_counter_index;
  assign out_last = leaves & bin_counter_last;
  assign out_overflow = leaves & reorder_overflow;
endmodule

// Input registers, and the clock enable of the whole pipeline. The pipeline stops while the source
// pauses inside a frame. It runs freely between frames, so the last frame drains by itself. Latency
// 1.
module fft16_input_stage (
  input  wire               clk,
  input  wire               rst,
  input  wire               in_valid,
  input  wire signed [15:0] in_re,
  input  wire signed [15:0] in_im,
  output reg  signed [15:0] out_re,
  output reg  signed [15:0] out_im,
  output reg                out_valid,
  output wire [3:0]         out_position,
  output reg                en
);
  always @(posedge clk) begin
    out_re <= in_re;
    out_im <= in_im;
  end

  // Run, unless a frame has begun and its next sample is missing.
  reg [3:0] position;
  wire between_frames = out_valid ? (position == 4'd15) : en;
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
      position <= 4'd0;
    end else if (out_valid) begin
      position <= position + 4'd1;
    end
  end
endmodule

// Radix-2 butterfly on samples 8 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 9.
module fft16_butterfly1 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [3:0]         in_position,
  input  wire signed [15:0] in_re,
  input  wire signed [15:0] in_im,
  output reg  signed [16:0] out_re,
  output reg  signed [16:0] out_im,
  output reg                out_valid,
  output reg  [3:0]         out_position
);
  wire second_half = in_position[3];
  wire signed [16:0] feedback_re;
  wire signed [16:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [16:0] held_re;
  reg signed [16:0] held_im;
  reg [16:0] held_re_next;
  reg [84:0] held_re_taps;
  reg [16:0] held_re_first;  // with held_re, a delay of 8
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg [16:0] held_im_next;
  reg [84:0] held_im_taps;
  reg [16:0] held_im_first;  // with held_im, a delay of 8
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
module fft16_butterfly2 (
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
  wire second_half = in_position[2];
  wire times_j = second_half & in_position[3];
  wire signed [17:0] feedback_re;
  wire signed [17:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [17:0] held_re;
  reg signed [17:0] held_im;
  reg [17:0] held_re_next;
  reg [17:0] held_re_taps;
  reg [17:0] held_re_first;  // with held_re, a delay of 4
  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.
  reg [17:0] held_im_next;
  reg [17:0] held_im_taps;
  reg [17:0] held_im_first;  // with held_im, a delay of 4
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
// Latency 6.
module fft16_rotator1 (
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
  output reg  [1:0]         out_position
);
  wire signed [14:0] twiddle_sin;
  wire signed [15:0] twiddle_cos_minus_sin;
  wire signed [15:0] twiddle_cos_plus_sin;
  fft16_rotator1_twiddles twiddle (
    .clk           (clk),
    .en            (en),
    .in_position   (in_position),
    .sin           (twiddle_sin),
    .cos_minus_sin (twiddle_cos_minus_sin),
    .cos_plus_sin  (twiddle_cos_plus_sin)
  );

  // shared = (re - im) * sin, plus half an LSB for the rounding.
  reg signed [18:0] re_minus_im;
  wire signed [32:0] shared_value;
  always @(posedge clk) begin
    if (en) begin
      re_minus_im <= $signed({in_re[17], in_re}) - $signed({in_im[17], in_im});
    end
  end
  fft16_rotator1_shared shared (
    .clk         (clk),
    .en          (en),
    .sample      (re_minus_im),
    .coefficient ({twiddle_sin[14], twiddle_sin}),
    .value       (shared_value)
  );

  // re * (cos - sin) and im * (cos + sin), one clock after the shared product.
  reg signed [17:0] late_re;
  reg signed [17:0] late_im;
  reg signed [33:0] product_re;
  reg signed [33:0] product_im;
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
  reg signed [33:0] aligned_re;
  reg signed [33:0] aligned_im;
  reg signed [32:0] sum_re;
  reg signed [32:0] sum_im;
  always @(posedge clk) begin
    if (en) begin
      aligned_re <= product_re;
      aligned_im <= product_im;
      sum_re <= aligned_re[32:0] + shared_value;
      sum_im <= aligned_im[32:0] + shared_value;
    end
  end

  // Round, with ties to even.
  always @(posedge clk) begin
    if (en) begin
      out_re <= {sum_re[32:15], sum_re[14] & (sum_re[13:0] != 14'd0)};
      out_im <= {sum_im[32:15], sum_im[14] & (sum_im[13:0] != 14'd0)};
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
      out_position <= 2'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 2'd1;
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{aligned_re[33], aligned_im[33]};
endmodule

// Twiddles for blocks of 16 samples, scaled so that 1.0 = 16384. The latency is 1 to sin, and 2 to
// cos_minus_sin and cos_plus_sin.
module fft16_rotator1_twiddles (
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

// Exact product of 19 by 16 bits, plus 8192, on one multiplier. Latency 3.
module fft16_rotator1_shared (
  input  wire               clk,
  input  wire               en,
  input  wire signed [18:0] sample,
  input  wire signed [15:0] coefficient,
  output wire signed [32:0] value
);
  // The low operand bits that do not fit the multipliers give one partial product each.
  reg signed [16:0] row0;
  always @(posedge clk) begin
    if (en) begin
      row0 <= sample[0] ? ($signed({coefficient[15], coefficient}) + 17'sd8192) : 17'sd8192;
    end
  end

  // The hardware multipliers. tile_A_B takes the sample from bit A up and the coefficient from bit
  // B up. The registers beside each are meant for its DSP block, or to be placed next to it.
  reg signed [17:0] sample_from1_at1;
  reg signed [14:0] coefficient_from0_at1;
  reg signed [32:0] tile_1_0;
  reg signed [16:0] sum1_low;
  reg sum1_bypass;  // kept out of a shift-register LUT
  reg signed [33:0] sum1;
  assign value = {sum1[31:0], sum1_bypass};
  always @(posedge clk) begin
    if (en) begin
      sample_from1_at1 <= sample[18:1];
      coefficient_from0_at1 <= coefficient[14:0];
      tile_1_0 <= sample_from1_at1 * coefficient_from0_at1;
      sum1_low <= row0;
      sum1 <= $signed({{18{sum1_low[16]}}, sum1_low[16:1]}) + $signed({tile_1_0[32], tile_1_0});
    end
  end
  (* keep *) always @(posedge clk) begin
    if (en) begin
      sum1_bypass <= sum1_low[0];
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{sum1[33:32]};
endmodule

// Radix-2 butterfly on samples 2 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 3.
module fft16_butterfly3 (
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
module fft16_butterfly4 (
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
module fft16_round (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire signed [20:0] in_re,
  input  wire signed [20:0] in_im,
  output reg  signed [15:0] out_re,
  output reg  signed [15:0] out_im,
  output reg                out_overflow,
  output reg                out_valid,
  output reg  [3:0]         out_position
);
  // Add up the rotation of the next sample: 180 degrees for each butterfly that output it as a
  // difference, and 90 more or less where that butterfly also multiplied by j or -j.
  reg [3:0] next_position;
  wire rotate_180 = next_position[0] ^ next_position[1] ^ next_position[2] ^ next_position[3];
  wire j_difference0 = next_position[2] & next_position[3];
  wire rotate_180_after0 = rotate_180 ^ j_difference0;
  wire rotate_90_after0 = j_difference0;
  wire j_difference1 = next_position[0] & next_position[1];
  wire rotate_180_after1 = rotate_180_after0 ^ (j_difference1 & !rotate_90_after0);
  wire rotate_90_after1 = rotate_90_after0 ^ j_difference1;
  reg swap;
  reg negate_re;
  reg negate_im;
  always @(posedge clk) begin
    if (rst) begin
      next_position <= 4'd1;
      swap <= 1'b0;
      negate_re <= 1'b0;
      negate_im <= 1'b0;
    end else if (en & in_valid) begin
      next_position <= next_position + 4'd1;
      swap <= rotate_90_after1;
      negate_re <= rotate_180_after1 ^ rotate_90_after1;
      negate_im <= rotate_180_after1;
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
  always @(posedge clk) begin
    if (rst) begin
      out_position <= 4'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 4'd1;
    end
  end
endmodule

// Reorders blocks from bit-reversed to natural order in one RAM of 16 words. Each block is written
// to the addresses from which the previous block has just been read. Latency 12.
module fft16_reorder (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [3:0]         in_position,
  input  wire signed [15:0] in_re,
  input  wire signed [15:0] in_im,
  input  wire               in_overflow,
  output wire signed [15:0] out_re,
  output wire signed [15:0] out_im,
  output wire               out_overflow,
  output reg                out_valid
);
  // The write address.
  wire write_last = in_position == 4'd15;
  reg write_pattern;
  wire [3:0] write_reversed = {in_position[0], in_position[1], in_position[2], in_position[3]};
  wire [3:0] write_address = write_pattern ? write_reversed : in_position;
  always @(posedge clk) begin
    if (rst) begin
      write_pattern <= 1'b0;
    end else if (en & in_valid & write_last) begin
      write_pattern <= write_pattern + 1'b1;
    end
  end

  // Reading starts once 10 samples have been written. It uses the address pattern with which the
  // next block is written.
  reg reading;
  reg [3:0] read_position;
  wire read_last = read_position == 4'd15;
  reg read_pattern;
  wire [3:0] read_reversed =
      {read_position[0], read_position[1], read_position[2], read_position[3]};
  wire [3:0] read_address = read_pattern ? read_reversed : read_position;
  always @(posedge clk) begin
    if (rst) begin
      read_position <= 4'd0;
    end else if (en & reading) begin
      read_position <= read_position + 4'd1;
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      reading <= 1'b0;
    end else if (en) begin
      reading <= (in_valid & (in_position == 4'd9)) | (reading & (read_position != 4'd15));
    end
  end
  always @(posedge clk) begin
    if (rst) begin
      read_pattern <= 1'b1;
    end else if (en & reading & read_last) begin
      read_pattern <= read_pattern + 1'b1;
    end
  end

  wire [32:0] ram_read_data;
  fft16_reorder_ram ram (
    .clk           (clk),
    .write_enable  (en & in_valid),
    .write_address (write_address),
    .write_data    ({in_overflow, in_im, in_re}),
    .read_enable   (en),
    .read_address  (read_address),
    .read_data     (ram_read_data)
  );

  assign out_re = ram_read_data[15:0];
  assign out_im = ram_read_data[31:16];
  assign out_overflow = ram_read_data[32];

  reg out_valid_pipe;
  always @(posedge clk) begin
    if (rst) begin
      out_valid_pipe <= 1'b0;
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid_pipe <= reading;
      out_valid <= out_valid_pipe;
    end
  end
endmodule

// RAM of 16 words of 33 bits, with one write port and one read port. A read takes 2 clocks with
// read_enable high, because of the output registers, and read_data holds while read_enable is low.
// A read of the address being written may give anything.
module fft16_reorder_ram (
  input  wire        clk,
  input  wire        write_enable,
  input  wire [3:0]  write_address,
  input  wire [32:0] write_data,
  input  wire        read_enable,
  input  wire [3:0]  read_address,
  output reg  [32:0] read_data
);
  reg [32:0] stored;
  (* ram_style = "auto",
     no_rw_check,
     ramstyle = "no_rw_check",
     syn_ramstyle = "no_rw_check" *)
  reg [32:0] stored_words [0:15];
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

// Counts the output beats. index is the bin number of the current sample, and last marks the last
// beat of a frame.
module fft16_bin_counter (
  input  wire       clk,
  input  wire       rst,
  input  wire       leaves,
  output wire [3:0] index,
  output wire       last
);
  reg [3:0] position;
  assign index = position;
  assign last = position == 4'd15;
  always @(posedge clk) begin
    if (rst) begin
      position <= 4'd0;
    end else if (leaves) begin
      position <= position + 4'd1;
    end
  end
endmodule

`default_nettype wire
