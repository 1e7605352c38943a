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
//           until it goes on
// Timescale none; if your other files have one, add --timescale 1ns/1ps
//
// Ports
//   clk             rising edge
//   rst             synchronous, active high; one clock of it clears all frames
//   in_valid        a sample is taken on each clock where this is high; pause at any time
//   in_re[15:0]     real part, signed, 16 bits
//   in_im[15:0]     imaginary part, signed, 16 bits
//   out_valid       the sample's other outputs count only while this is high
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
  wire signed [15:0] intake_re;
  wire signed [15:0] intake_im;
  wire intake_valid;
  wire [3:0] intake_position;
  wire intake_en;
  fft16_intake intake (
    .clk          (clk),
    .rst          (rst),
    .in_valid     (in_valid),
    .in_re        (in_re),
    .in_im        (in_im),
    .out_re       (intake_re),
    .out_im       (intake_im),
    .out_valid    (intake_valid),
    .out_position (intake_position),
    .en           (intake_en)
  );

  wire signed [16:0] butterfly1_re;
  wire signed [16:0] butterfly1_im;
  wire butterfly1_valid;
  wire [3:0] butterfly1_position;
  fft16_butterfly1 butterfly1 (
    .clk          (clk),
    .rst          (rst),
    .en           (intake_en),
    .in_valid     (intake_valid),
    .in_position  (intake_position),
    .in_re        (intake_re),
    .in_im        (intake_im),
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
    .en           (intake_en),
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
    .en           (intake_en),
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
    .en           (intake_en),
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
    .en          (intake_en),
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
    .en           (intake_en),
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
    .en           (intake_en),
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

  // A sample leaves on the clock that moves the pipeline on.
  wire leaves = reorder_valid & intake_en;

  wire [3:0] labels_index;
  wire labels_last;
  fft16_labels labels (
    .clk    (clk),
    .rst    (rst),
    .leaves (leaves),
    .index  (labels_index),
    .last   (labels_last)
  );

  assign out_valid = leaves;
  assign out_re = reorder_re;
  assign out_im = reorder_im;
  assign out_index = labels_index;
  assign out_last = leaves & labels_last;
  assign out_overflow = leaves & reorder_overflow;
endmodule

// Input registers and the clock enable of the whole pipeline. The pipeline stands still while a
// frame is paused and runs freely between frames, so the last frame drains by itself.
module fft16_intake (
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

// Radix-2 butterfly on samples 8 apart. Latency 9. Differences leave turned by a multiple of 90
// degrees, which a later stage takes back.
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

  // The delay line holds the first half of a block, then its differences.
  reg signed [16:0] held_re;
  reg signed [16:0] held_im;
  reg [101:0] held_re_taps;
  reg [16:0] held_re_first;  // with held_re, a delay of 8
  reg [101:0] held_im_taps;
  reg [16:0] held_im_first;  // with held_im, a delay of 8
  always @(posedge clk) begin
    if (en) begin
      {held_re, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end

  // Sums in the second half. In the first, the delay line's output passes through.
  wire signed [15:0] sum_re_operand = second_half ? in_re : 16'sd0;
  wire signed [17:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[15], sum_re_operand}, 1'b1});  // above bit 0: a + b + carry
  wire signed [15:0] sum_im_operand = second_half ? in_im : 16'sd0;
  wire signed [17:0] sum_im_twice =
      $signed({held_im, 1'b0}) - $signed({~{sum_im_operand[15], sum_im_operand}, 1'b1});  // above bit 0: a + b + carry
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[17:1];
      out_im <= sum_im_twice[17:1];
    end
  end

  // Differences in the second half. In the first, the input passes through.
  wire signed [16:0] difference_re_operand = second_half ? held_re : 17'sd0;
  wire signed [16:0] difference_im_operand = second_half ? held_im : 17'sd0;
  assign feedback_re = $signed({in_re[15], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[15], in_im}) - difference_im_operand;

  // A block starts to leave with its second half, and then leaves without a break.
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

  // Dropped on purpose.
  wire unused_bits = ^{in_position[2:0], sum_re_twice[0], sum_im_twice[0]};
endmodule

// Radix-2 butterfly on samples 4 apart. Latency 5. Where bit 3 of the position is set, the later
// sample counts -j times. Differences leave turned by a multiple of 90 degrees, which a later stage
// takes back.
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
  wire twist = second_half & in_position[3];
  wire signed [17:0] feedback_re;
  wire signed [17:0] feedback_im;

  // The delay line holds the first half of a block, then its differences.
  reg signed [17:0] held_re;
  reg signed [17:0] held_im;
  reg [35:0] held_re_taps;
  reg [17:0] held_re_first;  // with held_re, a delay of 4
  reg [35:0] held_im_taps;
  reg [17:0] held_im_first;  // with held_im, a delay of 4
  always @(posedge clk) begin
    if (en) begin
      {held_re, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end

  // Sums in the second half. In the first, the delay line's output passes through.
  wire signed [16:0] sum_re_operand = twist ? in_im : second_half ? in_re : 17'sd0;
  wire signed [18:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[16], sum_re_operand}, 1'b1});  // above bit 0: a + b + carry
  wire signed [16:0] sum_im_operand = twist ? ~in_re : second_half ? in_im : 17'sd0;
  wire signed [18:0] sum_im_twice =
      $signed({held_im, twist}) - $signed({~{sum_im_operand[16], sum_im_operand}, 1'b1});  // above bit 0: a + b + carry
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[18:1];
      out_im <= sum_im_twice[18:1];
    end
  end

  // Differences in the second half. In the first, the input passes through.
  wire signed [17:0] difference_re_operand = twist ? held_im : second_half ? ~held_re : 18'sd0;
  wire signed [18:0] difference_re_twice =
      $signed({in_re[16], in_re, !twist & second_half}) - $signed({~difference_re_operand, 1'b1});  // above bit 0: a + b + carry
  wire signed [17:0] difference_im_operand = twist ? held_re : second_half ? held_im : 18'sd0;
  assign feedback_re = difference_re_twice[18:1];
  assign feedback_im = $signed({in_im[16], in_im}) - difference_im_operand;

  // A block starts to leave with its second half, and then leaves without a break.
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

  // Dropped on purpose.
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

  // shared = (re - im) * sin, and half an LSB for the rounding.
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

  // re * (cos - sin) and im * (cos + sin), one clock later.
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

  // Add.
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

  // Dropped on purpose.
  wire unused_bits = ^{aligned_re[33], aligned_im[33]};
endmodule

// Twiddles for blocks of 16 samples, with 1.0 = 16384. sin follows the position by 1 and the sum
// and difference by 2 clocks.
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

  // The other two are for the position before.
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
  // The lowest bits, which do not fit the multipliers: one row each.
  reg signed [16:0] row0;
  always @(posedge clk) begin
    if (en) begin
      row0 <= sample[0] ? ($signed({coefficient[15], coefficient}) + 17'sd8192) : 17'sd8192;
    end
  end

  // The multipliers.
  reg signed [17:0] sample_from1_at1;
  reg signed [14:0] coefficient_from0_at1;
  reg signed [32:0] tile_1_0;
  reg signed [16:0] sum1_low;
  reg signed [34:0] sum1;
  assign value = sum1[32:0];
  always @(posedge clk) begin
    if (en) begin
      sample_from1_at1 <= sample[18:1];
      coefficient_from0_at1 <= coefficient[14:0];
      tile_1_0 <= sample_from1_at1 * coefficient_from0_at1;
      sum1_low <= row0;
      sum1 <= {$signed({{18{sum1_low[16]}}, sum1_low[16:1]}) +
          $signed({tile_1_0[32], tile_1_0}), sum1_low[0]};
    end
  end

  // Dropped on purpose.
  wire unused_bits = ^{sum1[34:33]};
endmodule

// Radix-2 butterfly on samples 2 apart. Latency 3. Differences leave turned by a multiple of 90
// degrees, which a later stage takes back.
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

  // The delay line holds the first half of a block, then its differences.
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

  // Sums in the second half. In the first, the delay line's output passes through.
  wire signed [18:0] sum_re_operand = second_half ? in_re : 19'sd0;
  wire signed [20:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[18], sum_re_operand}, 1'b1});  // above bit 0: a + b + carry
  wire signed [18:0] sum_im_operand = second_half ? in_im : 19'sd0;
  wire signed [20:0] sum_im_twice =
      $signed({held_im, 1'b0}) - $signed({~{sum_im_operand[18], sum_im_operand}, 1'b1});  // above bit 0: a + b + carry
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[20:1];
      out_im <= sum_im_twice[20:1];
    end
  end

  // Differences in the second half. In the first, the input passes through.
  wire signed [19:0] difference_re_operand = second_half ? held_re : 20'sd0;
  wire signed [19:0] difference_im_operand = second_half ? held_im : 20'sd0;
  assign feedback_re = $signed({in_re[18], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[18], in_im}) - difference_im_operand;

  // A block starts to leave with its second half, and then leaves without a break.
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

  // Dropped on purpose.
  wire unused_bits = ^{in_position[0], sum_re_twice[0], sum_im_twice[0]};
endmodule

// Radix-2 butterfly on samples 1 apart. Latency 2. Where bit 1 of the position is set, the later
// sample counts -j times. Differences leave turned by a multiple of 90 degrees, which a later stage
// takes back.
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
  wire twist = second_half & in_position[1];
  wire signed [20:0] feedback_re;
  wire signed [20:0] feedback_im;

  // The delay line holds the first half of a block, then its differences.
  reg signed [20:0] held_re;
  reg signed [20:0] held_im;
  always @(posedge clk) begin
    if (en) begin
      held_re <= feedback_re;
      held_im <= feedback_im;
    end
  end

  // Sums in the second half. In the first, the delay line's output passes through.
  wire signed [19:0] sum_re_operand = twist ? in_im : second_half ? in_re : 20'sd0;
  wire signed [21:0] sum_re_twice =
      $signed({held_re, 1'b0}) - $signed({~{sum_re_operand[19], sum_re_operand}, 1'b1});  // above bit 0: a + b + carry
  wire signed [19:0] sum_im_operand = twist ? ~in_re : second_half ? in_im : 20'sd0;
  wire signed [21:0] sum_im_twice =
      $signed({held_im, twist}) - $signed({~{sum_im_operand[19], sum_im_operand}, 1'b1});  // above bit 0: a + b + carry
  always @(posedge clk) begin
    if (en) begin
      out_re <= sum_re_twice[21:1];
      out_im <= sum_im_twice[21:1];
    end
  end

  // Differences in the second half. In the first, the input passes through.
  wire signed [20:0] difference_re_operand = twist ? held_im : second_half ? ~held_re : 21'sd0;
  wire signed [21:0] difference_re_twice =
      $signed({in_re[19], in_re, !twist & second_half}) - $signed({~difference_re_operand, 1'b1});  // above bit 0: a + b + carry
  wire signed [20:0] difference_im_operand = twist ? held_re : second_half ? held_im : 21'sd0;
  assign feedback_re = difference_re_twice[21:1];
  assign feedback_im = $signed({in_im[19], in_im}) - difference_im_operand;

  // A block starts to leave with its second half, and then leaves without a break.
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

  // Dropped on purpose.
  wire unused_bits = ^{sum_re_twice[0], sum_im_twice[0], difference_re_twice[0]};
endmodule

// Takes back the butterflies' quarter turns, rounds off 4 bits (convergent) and saturates to 16
// bits. Latency 2.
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
  // Count the quarter turns that the next sample needs: two for each butterfly that it left as a
  // difference, give or take one where that difference was twisted.
  reg [3:0] upcoming;
  wire half_turn = upcoming[0] ^ upcoming[1] ^ upcoming[2] ^ upcoming[3];
  wire twisted0 = upcoming[2] & upcoming[3];
  wire half_turn0 = half_turn ^ twisted0;
  wire quarter_turn0 = twisted0;
  wire twisted1 = upcoming[0] & upcoming[1];
  wire half_turn1 = half_turn0 ^ (twisted1 & !quarter_turn0);
  wire quarter_turn1 = quarter_turn0 ^ twisted1;
  reg swap;
  reg negate_re;
  reg negate_im;
  always @(posedge clk) begin
    if (rst) begin
      upcoming <= 4'd1;
      swap <= 1'b0;
      negate_re <= 1'b0;
      negate_im <= 1'b0;
    end else if (en & in_valid) begin
      upcoming <= upcoming + 4'd1;
      swap <= quarter_turn1;
      negate_re <= half_turn1 ^ quarter_turn1;
      negate_im <= half_turn1;
    end
  end

  // Turn. A negation is an inversion here and a carry into the rounding adder.
  wire signed [20:0] swapped_re = swap ? in_im : in_re;
  wire signed [20:0] swapped_im = swap ? in_re : in_im;
  wire signed [20:0] turned_re = negate_re ? ~swapped_re : swapped_re;
  wire signed [20:0] turned_im = negate_im ? ~swapped_im : swapped_im;

  // Round.
  reg signed [20:0] offset_re;
  reg signed [20:0] offset_im;
  wire signed [16:0] rounded_re = {offset_re[20:5], offset_re[4] & (offset_re[3:0] != 4'd0)};
  wire signed [16:0] rounded_im = {offset_im[20:5], offset_im[4] & (offset_im[3:0] != 4'd0)};
  always @(posedge clk) begin
    if (en) begin
      offset_re <= turned_re + $signed(negate_re ? 21'd9 : 21'd8);
      offset_im <= turned_im + $signed(negate_im ? 21'd9 : 21'd8);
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

// Reorders blocks from bit-reversed to natural order in one memory of 16 words: each is written
// where the one before has just been read. Latency 12.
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
  // Write.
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

  // Read with the next pattern, from when 10 samples are in.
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

  reg [32:0] word;
  assign out_re = word[15:0];
  assign out_im = word[31:16];
  assign out_overflow = word[32];
  always @(posedge clk) begin
    if (en) begin
      word <= ram_read_data;
    end
  end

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

// RAM of 16 words of 33 bits, with one write port and one read port. read_data follows one clock
// after read_enable and holds while that is low. A read of the address being written may give
// anything.
module fft16_reorder_ram (
  input  wire        clk,
  input  wire        write_enable,
  input  wire [3:0]  write_address,
  input  wire [32:0] write_data,
  input  wire        read_enable,
  input  wire [3:0]  read_address,
  output reg  [32:0] read_data
);
  (* ram_style = "auto",
     no_rw_check,
     ramstyle = "no_rw_check",
     syn_ramstyle = "no_rw_check" *)
  reg [32:0] read_data_words [0:15];
  always @(posedge clk) begin
    if (write_enable) begin
      read_data_words[write_address] <= write_data;
    end
  end
  always @(posedge clk) begin
    if (read_enable) begin
      read_data <= read_data_words[read_address];
    end
  end
endmodule

// The bin number of the sample that is leaving, and whether it is its frame's last.
module fft16_labels (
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
