// 64-point inverse FFT, radix-2^2 single-path delay feedback, one sample per clock.
// Made by pipefft 0.1.0. Do not edit; make it again with:
//   pipefft gen --n 64 --width 12 --inverse --input-order bit-reversed --name ifft64 --target asic --async-reset
//
// Scaling   out[k] = saturate(round(sum(in[t] * exp(+j*2*pi*k*t/64)) / 2^6))
// Rounding  convergent
// Accuracy  47.8 dB SQNR measured on noise at half of full scale
// Order     input bit-reversed, output natural
// Latency   82 clocks from the first sample in to the first valid output, without pauses
// Pauses    a source that stops inside a frame holds back earlier frames
//           until it resumes
// Timescale none; if your other files have one, add --timescale 1ns/1ps
//
// Ports
//   clk             rising edge
//   rst             asynchronous, active high; one clock of it clears all frames
//   in_valid        a sample is taken on each clock where this is high; pause at any time
//   in_re[11:0]     real part, signed, 12 bits
//   in_im[11:0]     imaginary part, signed, 12 bits
//   out_valid       high while the other outputs hold a valid sample
//   out_re[11:0]    real part, signed, 12 bits
//   out_im[11:0]    imaginary part, signed, 12 bits
//   out_index[5:0]  the time index k of this sample, unsigned
//   out_last        the last sample of a frame
//   out_overflow    this sample was saturated; nothing inside can overflow

`default_nettype none

module ifft64 (
  input  wire               clk,
  input  wire               rst,
  input  wire               in_valid,
  input  wire signed [11:0] in_re,
  input  wire signed [11:0] in_im,
  output wire               out_valid,
  output wire signed [11:0] out_re,
  output wire signed [11:0] out_im,
  output wire [5:0]         out_index,
  output wire               out_last,
  output wire               out_overflow
);
  wire signed [11:0] input_stage_re;
  wire signed [11:0] input_stage_im;
  wire input_stage_valid;
  wire input_stage_position;
  wire input_stage_en;
  ifft64_input_stage input_stage (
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

  wire signed [12:0] butterfly1_re;
  wire signed [12:0] butterfly1_im;
  wire butterfly1_valid;
  wire [1:0] butterfly1_position;
  ifft64_butterfly1 butterfly1 (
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

  wire signed [13:0] butterfly2_re;
  wire signed [13:0] butterfly2_im;
  wire butterfly2_valid;
  wire [3:0] butterfly2_position;
  ifft64_butterfly2 butterfly2 (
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

  wire signed [12:0] rotator1_re;
  wire signed [12:0] rotator1_im;
  wire rotator1_valid;
  wire [2:0] rotator1_position;
  ifft64_rotator1 rotator1 (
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

  wire signed [13:0] butterfly3_re;
  wire signed [13:0] butterfly3_im;
  wire butterfly3_valid;
  wire [3:0] butterfly3_position;
  ifft64_butterfly3 butterfly3 (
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

  wire signed [14:0] butterfly4_re;
  wire signed [14:0] butterfly4_im;
  wire butterfly4_valid;
  wire [5:0] butterfly4_position;
  ifft64_butterfly4 butterfly4 (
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

  wire signed [14:0] rotator2_re;
  wire signed [14:0] rotator2_im;
  wire rotator2_valid;
  wire [4:0] rotator2_position;
  ifft64_rotator2 rotator2 (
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

  wire signed [15:0] butterfly5_re;
  wire signed [15:0] butterfly5_im;
  wire butterfly5_valid;
  wire [5:0] butterfly5_position;
  ifft64_butterfly5 butterfly5 (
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

  wire signed [16:0] butterfly6_re;
  wire signed [16:0] butterfly6_im;
  wire butterfly6_valid;
  ifft64_butterfly6 butterfly6 (
    .clk         (clk),
    .rst         (rst),
    .en          (input_stage_en),
    .in_valid    (butterfly5_valid),
    .in_position (butterfly5_position),
    .in_re       (butterfly5_re),
    .in_im       (butterfly5_im),
    .out_re      (butterfly6_re),
    .out_im      (butterfly6_im),
    .out_valid   (butterfly6_valid)
  );

  wire signed [11:0] round_re;
  wire signed [11:0] round_im;
  wire round_overflow;
  wire round_valid;
  ifft64_round round (
    .clk          (clk),
    .rst          (rst),
    .en           (input_stage_en),
    .in_valid     (butterfly6_valid),
    .in_re        (butterfly6_re),
    .in_im        (butterfly6_im),
    .out_re       (round_re),
    .out_im       (round_im),
    .out_overflow (round_overflow),
    .out_valid    (round_valid)
  );

  // The last stage's output is transferred on a clock on which the pipeline advances.
  wire leaves = round_valid & input_stage_en;

  wire [5:0] bin_counter_index;
  wire bin_counter_last;
  ifft64_bin_counter bin_counter (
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
module ifft64_input_stage (
  input  wire               clk,
  input  wire               rst,
  input  wire               in_valid,
  input  wire signed [11:0] in_re,
  input  wire signed [11:0] in_im,
  output reg  signed [11:0] out_re,
  output reg  signed [11:0] out_im,
  output reg                out_valid,
  output wire               out_position,
  output reg                en
);
  always @(posedge clk) begin
    out_re <= in_re;
    out_im <= in_im;
  end

  // Run, unless a frame has begun and its next sample is missing.
  reg [5:0] position;
  wire between_frames = out_valid ? (position == 6'd63) : en;
  assign out_position = position[0];
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid <= 1'b0;
      en <= 1'b1;
    end else begin
      out_valid <= in_valid;
      en <= in_valid | between_frames;
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      position <= 6'd0;
    end else if (out_valid) begin
      position <= position + 6'd1;
    end
  end
endmodule

// Radix-2 butterfly on samples 1 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 2.
module ifft64_butterfly1 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire               in_position,
  input  wire signed [11:0] in_re,
  input  wire signed [11:0] in_im,
  output reg  signed [12:0] out_re,
  output reg  signed [12:0] out_im,
  output reg                out_valid,
  output reg  [1:0]         out_position
);
  wire second_half = in_position;
  wire signed [12:0] feedback_re;
  wire signed [12:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [12:0] held_re;
  reg signed [12:0] held_im;
  always @(posedge clk) begin
    if (en) begin
      held_re <= feedback_re;
      held_im <= feedback_im;
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [11:0] sum_re_operand = second_half ? in_re : 12'sd0;
  wire signed [11:0] sum_im_operand = second_half ? in_im : 12'sd0;
  always @(posedge clk) begin
    if (en) begin
      out_re <= held_re + $signed({sum_re_operand[11], sum_re_operand});
      out_im <= held_im + $signed({sum_im_operand[11], sum_im_operand});
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [12:0] difference_re_operand = second_half ? held_re : 13'sd0;
  wire signed [12:0] difference_im_operand = second_half ? held_im : 13'sd0;
  assign feedback_re = $signed({in_re[11], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[11], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_position <= 2'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 2'd1;
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & !out_position[0]);
    end
  end
endmodule

// Radix-2 butterfly on samples 2 apart. Where bit 0 of the position is set, the later sample is
// first multiplied by +j. Each difference is the textbook's times -1, j or -j. A later stage undoes
// this rotation. Latency 3.
module ifft64_butterfly2 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [1:0]         in_position,
  input  wire signed [12:0] in_re,
  input  wire signed [12:0] in_im,
  output reg  signed [13:0] out_re,
  output reg  signed [13:0] out_im,
  output reg                out_valid,
  output reg  [3:0]         out_position
);
  wire second_half = in_position[1];
  wire times_j = second_half & in_position[0];
  wire signed [13:0] feedback_re;
  wire signed [13:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [13:0] held_re;
  reg signed [13:0] held_im;
  reg [13:0] held_re_first;  // with held_re, a delay of 2
  reg [13:0] held_im_first;  // with held_im, a delay of 2
  always @(posedge clk) begin
    if (en) begin
      {held_re, held_re_first} <= {held_re_first, feedback_re};
      {held_im, held_im_first} <= {held_im_first, feedback_im};
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [12:0] sum_re_operand = times_j ? ~in_im : second_half ? in_re : 13'sd0;
  wire signed [12:0] sum_im_operand = times_j ? in_re : second_half ? in_im : 13'sd0;
  always @(posedge clk) begin
    if (en) begin
      out_re <= held_re + $signed({sum_re_operand[12], sum_re_operand}) + {13'd0, times_j};
      out_im <= held_im + $signed({sum_im_operand[12], sum_im_operand});
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [13:0] difference_re_operand = times_j ? held_im : second_half ? held_re : 14'sd0;
  wire signed [13:0] difference_im_operand = times_j ? held_re : second_half ? ~held_im : 14'sd0;
  assign feedback_re = $signed({in_re[12], in_re}) - difference_re_operand;
  assign feedback_im =
      $signed({in_im[12], in_im}) + difference_im_operand + {13'd0, !times_j & second_half};

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_position <= 4'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 4'd1;
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position[1:0] != 2'd3));
    end
  end
endmodule

// Multiplies by powers of exp(+j*2*pi/16), with three real products, and rounds off 11 bits.
// Latency 5.
module ifft64_rotator1 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [3:0]         in_position,
  input  wire signed [13:0] in_re,
  input  wire signed [13:0] in_im,
  output reg  signed [12:0] out_re,
  output reg  signed [12:0] out_im,
  output reg                out_valid,
  output reg  [2:0]         out_position
);
  wire signed [10:0] twiddle_sin;
  wire signed [10:0] twiddle_cos_minus_sin;
  wire signed [10:0] twiddle_cos_plus_sin;
  ifft64_rotator1_twiddles twiddle (
    .clk           (clk),
    .en            (en),
    .in_position   (in_position),
    .sin           (twiddle_sin),
    .cos_minus_sin (twiddle_cos_minus_sin),
    .cos_plus_sin  (twiddle_cos_plus_sin)
  );

  // shared = (re - im) * sin, plus half an LSB for the rounding.
  reg signed [14:0] re_minus_im;
  reg signed [25:0] shared_product;
  reg signed [23:0] shared;
  always @(posedge clk) begin
    if (en) begin
      re_minus_im <= $signed({in_re[13], in_re}) - $signed({in_im[13], in_im});
      shared_product <= re_minus_im * twiddle_sin;
      shared <= shared_product[23:0] + 24'd1024;
    end
  end

  // re * (cos - sin) and im * (cos + sin), one clock after the shared product.
  reg signed [13:0] late_re;
  reg signed [13:0] late_im;
  reg signed [24:0] product_re;
  reg signed [24:0] product_im;
  reg [13:0] late_re_first;  // with late_re, a delay of 2
  reg [13:0] late_im_first;  // with late_im, a delay of 2
  always @(posedge clk) begin
    if (en) begin
      {late_re, late_re_first} <= {late_re_first, in_re};
      {late_im, late_im_first} <= {late_im_first, in_im};
      product_re <= late_re * twiddle_cos_minus_sin;
      product_im <= late_im * twiddle_cos_plus_sin;
    end
  end

  // Add the shared product to the other two.
  reg signed [23:0] sum_re;
  reg signed [23:0] sum_im;
  always @(posedge clk) begin
    if (en) begin
      sum_re <= product_re[23:0] + shared;
      sum_im <= product_im[23:0] + shared;
    end
  end

  // Round, with ties to even.
  always @(posedge clk) begin
    if (en) begin
      out_re <= {sum_re[23:12], sum_re[11] & (sum_re[10:0] != 11'd0)};
      out_im <= {sum_im[23:12], sum_im[11] & (sum_im[10:0] != 11'd0)};
    end
  end

  reg [3:0] out_valid_pipe;
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid_pipe <= 4'd0;
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid_pipe <= {out_valid_pipe[2:0], in_valid};
      out_valid <= out_valid_pipe[3];
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_position <= 3'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 3'd1;
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{shared_product[25:24], product_re[24], product_im[24]};
endmodule

// Twiddles for blocks of 16 samples, scaled so that 1.0 = 512. The latency is 1 to sin, and 2 to
// cos_minus_sin and cos_plus_sin.
module ifft64_rotator1_twiddles (
  input  wire               clk,
  input  wire               en,
  input  wire [3:0]         in_position,
  output reg  signed [10:0] sin,
  output reg  signed [10:0] cos_minus_sin,
  output reg  signed [10:0] cos_plus_sin
);
  wire [3:0] sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (sin_address)
        4'd0: sin <= 11'sd0;
        4'd1: sin <= 11'sd0;
        4'd2: sin <= 11'sd0;
        4'd3: sin <= 11'sd0;
        4'd4: sin <= 11'sd0;
        4'd5: sin <= 11'sd362;
        4'd6: sin <= 11'sd512;
        4'd7: sin <= 11'sd362;
        4'd8: sin <= 11'sd0;
        4'd9: sin <= 11'sd196;
        4'd10: sin <= 11'sd362;
        4'd11: sin <= 11'sd473;
        4'd12: sin <= 11'sd0;
        4'd13: sin <= 11'sd473;
        4'd14: sin <= 11'sd362;
        default: sin <= -11'sd196;
      endcase
    end
  end

  // cos - sin and cos + sin are needed one clock after sin, so they belong to the previous
  // position.
  wire [3:0] cos_minus_sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (cos_minus_sin_address)
        4'd0: cos_minus_sin <= -11'sd277;
        4'd1: cos_minus_sin <= 11'sd512;
        4'd2: cos_minus_sin <= 11'sd512;
        4'd3: cos_minus_sin <= 11'sd512;
        4'd4: cos_minus_sin <= 11'sd512;
        4'd5: cos_minus_sin <= 11'sd512;
        4'd6: cos_minus_sin <= 11'sd0;
        4'd7: cos_minus_sin <= -11'sd512;
        4'd8: cos_minus_sin <= -11'sd724;
        4'd9: cos_minus_sin <= 11'sd512;
        4'd10: cos_minus_sin <= 11'sd277;
        4'd11: cos_minus_sin <= 11'sd0;
        4'd12: cos_minus_sin <= -11'sd277;
        4'd13: cos_minus_sin <= 11'sd512;
        4'd14: cos_minus_sin <= -11'sd277;
        default: cos_minus_sin <= -11'sd724;
      endcase
    end
  end

  wire [3:0] cos_plus_sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (cos_plus_sin_address)
        4'd0: cos_plus_sin <= -11'sd669;
        4'd1: cos_plus_sin <= 11'sd512;
        4'd2: cos_plus_sin <= 11'sd512;
        4'd3: cos_plus_sin <= 11'sd512;
        4'd4: cos_plus_sin <= 11'sd512;
        4'd5: cos_plus_sin <= 11'sd512;
        4'd6: cos_plus_sin <= 11'sd724;
        4'd7: cos_plus_sin <= 11'sd512;
        4'd8: cos_plus_sin <= 11'sd0;
        4'd9: cos_plus_sin <= 11'sd512;
        4'd10: cos_plus_sin <= 11'sd669;
        4'd11: cos_plus_sin <= 11'sd724;
        4'd12: cos_plus_sin <= 11'sd669;
        4'd13: cos_plus_sin <= 11'sd512;
        4'd14: cos_plus_sin <= 11'sd669;
        default: cos_plus_sin <= 11'sd0;
      endcase
    end
  end
endmodule

// Radix-2 butterfly on samples 4 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 5.
module ifft64_butterfly3 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [2:0]         in_position,
  input  wire signed [12:0] in_re,
  input  wire signed [12:0] in_im,
  output reg  signed [13:0] out_re,
  output reg  signed [13:0] out_im,
  output reg                out_valid,
  output reg  [3:0]         out_position
);
  wire second_half = in_position[2];
  wire signed [13:0] feedback_re;
  wire signed [13:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [13:0] held_re;
  reg signed [13:0] held_im;
  reg [27:0] held_re_taps;
  reg [13:0] held_re_first;  // with held_re, a delay of 4
  reg [27:0] held_im_taps;
  reg [13:0] held_im_first;  // with held_im, a delay of 4
  always @(posedge clk) begin
    if (en) begin
      {held_re, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [12:0] sum_re_operand = second_half ? in_re : 13'sd0;
  wire signed [12:0] sum_im_operand = second_half ? in_im : 13'sd0;
  always @(posedge clk) begin
    if (en) begin
      out_re <= held_re + $signed({sum_re_operand[12], sum_re_operand});
      out_im <= held_im + $signed({sum_im_operand[12], sum_im_operand});
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [13:0] difference_re_operand = second_half ? held_re : 14'sd0;
  wire signed [13:0] difference_im_operand = second_half ? held_im : 14'sd0;
  assign feedback_re = $signed({in_re[12], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[12], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_position <= 4'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 4'd1;
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position[2:0] != 3'd7));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[1:0]};
endmodule

// Radix-2 butterfly on samples 8 apart. Where bit 2 of the position is set, the later sample is
// first multiplied by +j. Each difference is the textbook's times -1, j or -j. A later stage undoes
// this rotation. Latency 9.
module ifft64_butterfly4 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [3:0]         in_position,
  input  wire signed [13:0] in_re,
  input  wire signed [13:0] in_im,
  output reg  signed [14:0] out_re,
  output reg  signed [14:0] out_im,
  output reg                out_valid,
  output reg  [5:0]         out_position
);
  wire second_half = in_position[3];
  wire times_j = second_half & in_position[2];
  wire signed [14:0] feedback_re;
  wire signed [14:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [14:0] held_re;
  reg signed [14:0] held_im;
  reg [89:0] held_re_taps;
  reg [14:0] held_re_first;  // with held_re, a delay of 8
  reg [89:0] held_im_taps;
  reg [14:0] held_im_first;  // with held_im, a delay of 8
  always @(posedge clk) begin
    if (en) begin
      {held_re, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [13:0] sum_re_operand = times_j ? ~in_im : second_half ? in_re : 14'sd0;
  wire signed [13:0] sum_im_operand = times_j ? in_re : second_half ? in_im : 14'sd0;
  always @(posedge clk) begin
    if (en) begin
      out_re <= held_re + $signed({sum_re_operand[13], sum_re_operand}) + {14'd0, times_j};
      out_im <= held_im + $signed({sum_im_operand[13], sum_im_operand});
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [14:0] difference_re_operand = times_j ? held_im : second_half ? held_re : 15'sd0;
  wire signed [14:0] difference_im_operand = times_j ? held_re : second_half ? ~held_im : 15'sd0;
  assign feedback_re = $signed({in_re[13], in_re}) - difference_re_operand;
  assign feedback_im =
      $signed({in_im[13], in_im}) + difference_im_operand + {14'd0, !times_j & second_half};

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_position <= 6'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 6'd1;
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position[3:0] != 4'd15));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[1:0]};
endmodule

// Multiplies by powers of exp(+j*2*pi/64), with three real products, and rounds off 11 bits.
// Latency 5.
module ifft64_rotator2 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [5:0]         in_position,
  input  wire signed [14:0] in_re,
  input  wire signed [14:0] in_im,
  output reg  signed [14:0] out_re,
  output reg  signed [14:0] out_im,
  output reg                out_valid,
  output reg  [4:0]         out_position
);
  wire signed [12:0] twiddle_sin;
  wire signed [12:0] twiddle_cos_minus_sin;
  wire signed [12:0] twiddle_cos_plus_sin;
  ifft64_rotator2_twiddles twiddle (
    .clk           (clk),
    .en            (en),
    .in_position   (in_position),
    .sin           (twiddle_sin),
    .cos_minus_sin (twiddle_cos_minus_sin),
    .cos_plus_sin  (twiddle_cos_plus_sin)
  );

  // shared = (re - im) * sin, plus half an LSB for the rounding.
  reg signed [15:0] re_minus_im;
  reg signed [28:0] shared_product;
  reg signed [25:0] shared;
  always @(posedge clk) begin
    if (en) begin
      re_minus_im <= $signed({in_re[14], in_re}) - $signed({in_im[14], in_im});
      shared_product <= re_minus_im * twiddle_sin;
      shared <= shared_product[25:0] + 26'd1024;
    end
  end

  // re * (cos - sin) and im * (cos + sin), one clock after the shared product.
  reg signed [14:0] late_re;
  reg signed [14:0] late_im;
  reg signed [27:0] product_re;
  reg signed [27:0] product_im;
  reg [14:0] late_re_first;  // with late_re, a delay of 2
  reg [14:0] late_im_first;  // with late_im, a delay of 2
  always @(posedge clk) begin
    if (en) begin
      {late_re, late_re_first} <= {late_re_first, in_re};
      {late_im, late_im_first} <= {late_im_first, in_im};
      product_re <= late_re * twiddle_cos_minus_sin;
      product_im <= late_im * twiddle_cos_plus_sin;
    end
  end

  // Add the shared product to the other two.
  reg signed [25:0] sum_re;
  reg signed [25:0] sum_im;
  always @(posedge clk) begin
    if (en) begin
      sum_re <= product_re[25:0] + shared;
      sum_im <= product_im[25:0] + shared;
    end
  end

  // Round, with ties to even.
  always @(posedge clk) begin
    if (en) begin
      out_re <= {sum_re[25:12], sum_re[11] & (sum_re[10:0] != 11'd0)};
      out_im <= {sum_im[25:12], sum_im[11] & (sum_im[10:0] != 11'd0)};
    end
  end

  reg [3:0] out_valid_pipe;
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid_pipe <= 4'd0;
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid_pipe <= {out_valid_pipe[2:0], in_valid};
      out_valid <= out_valid_pipe[3];
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_position <= 5'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 5'd1;
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{shared_product[28:26], product_re[27:26], product_im[27:26]};
endmodule

// Twiddles for blocks of 64 samples, scaled so that 1.0 = 2048. The latency is 1 to sin, and 2 to
// cos_minus_sin and cos_plus_sin.
module ifft64_rotator2_twiddles (
  input  wire               clk,
  input  wire               en,
  input  wire [5:0]         in_position,
  output reg  signed [12:0] sin,
  output reg  signed [12:0] cos_minus_sin,
  output reg  signed [12:0] cos_plus_sin
);
  wire [5:0] sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (sin_address)
        6'd0: sin <= 13'sd0;
        6'd1: sin <= 13'sd0;
        6'd2: sin <= 13'sd0;
        6'd3: sin <= 13'sd0;
        6'd4: sin <= 13'sd0;
        6'd5: sin <= 13'sd0;
        6'd6: sin <= 13'sd0;
        6'd7: sin <= 13'sd0;
        6'd8: sin <= 13'sd0;
        6'd9: sin <= 13'sd0;
        6'd10: sin <= 13'sd0;
        6'd11: sin <= 13'sd0;
        6'd12: sin <= 13'sd0;
        6'd13: sin <= 13'sd0;
        6'd14: sin <= 13'sd0;
        6'd15: sin <= 13'sd0;
        6'd16: sin <= 13'sd0;
        6'd17: sin <= 13'sd400;
        6'd18: sin <= 13'sd784;
        6'd19: sin <= 13'sd1138;
        6'd20: sin <= 13'sd1448;
        6'd21: sin <= 13'sd1703;
        6'd22: sin <= 13'sd1892;
        6'd23: sin <= 13'sd2009;
        6'd24: sin <= 13'sd2048;
        6'd25: sin <= 13'sd2009;
        6'd26: sin <= 13'sd1892;
        6'd27: sin <= 13'sd1703;
        6'd28: sin <= 13'sd1448;
        6'd29: sin <= 13'sd1138;
        6'd30: sin <= 13'sd784;
        6'd31: sin <= 13'sd400;
        6'd32: sin <= 13'sd0;
        6'd33: sin <= 13'sd201;
        6'd34: sin <= 13'sd400;
        6'd35: sin <= 13'sd595;
        6'd36: sin <= 13'sd784;
        6'd37: sin <= 13'sd965;
        6'd38: sin <= 13'sd1138;
        6'd39: sin <= 13'sd1299;
        6'd40: sin <= 13'sd1448;
        6'd41: sin <= 13'sd1583;
        6'd42: sin <= 13'sd1703;
        6'd43: sin <= 13'sd1806;
        6'd44: sin <= 13'sd1892;
        6'd45: sin <= 13'sd1960;
        6'd46: sin <= 13'sd2009;
        6'd47: sin <= 13'sd2038;
        6'd48: sin <= 13'sd0;
        6'd49: sin <= 13'sd595;
        6'd50: sin <= 13'sd1138;
        6'd51: sin <= 13'sd1583;
        6'd52: sin <= 13'sd1892;
        6'd53: sin <= 13'sd2038;
        6'd54: sin <= 13'sd2009;
        6'd55: sin <= 13'sd1806;
        6'd56: sin <= 13'sd1448;
        6'd57: sin <= 13'sd965;
        6'd58: sin <= 13'sd400;
        6'd59: sin <= -13'sd201;
        6'd60: sin <= -13'sd784;
        6'd61: sin <= -13'sd1299;
        6'd62: sin <= -13'sd1703;
        default: sin <= -13'sd1960;
      endcase
    end
  end

  // cos - sin and cos + sin are needed one clock after sin, so they belong to the previous
  // position.
  wire [5:0] cos_minus_sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (cos_minus_sin_address)
        6'd0: cos_minus_sin <= 13'sd1365;
        6'd1: cos_minus_sin <= 13'sd2048;
        6'd2: cos_minus_sin <= 13'sd2048;
        6'd3: cos_minus_sin <= 13'sd2048;
        6'd4: cos_minus_sin <= 13'sd2048;
        6'd5: cos_minus_sin <= 13'sd2048;
        6'd6: cos_minus_sin <= 13'sd2048;
        6'd7: cos_minus_sin <= 13'sd2048;
        6'd8: cos_minus_sin <= 13'sd2048;
        6'd9: cos_minus_sin <= 13'sd2048;
        6'd10: cos_minus_sin <= 13'sd2048;
        6'd11: cos_minus_sin <= 13'sd2048;
        6'd12: cos_minus_sin <= 13'sd2048;
        6'd13: cos_minus_sin <= 13'sd2048;
        6'd14: cos_minus_sin <= 13'sd2048;
        6'd15: cos_minus_sin <= 13'sd2048;
        6'd16: cos_minus_sin <= 13'sd2048;
        6'd17: cos_minus_sin <= 13'sd2048;
        6'd18: cos_minus_sin <= 13'sd1609;
        6'd19: cos_minus_sin <= 13'sd1108;
        6'd20: cos_minus_sin <= 13'sd565;
        6'd21: cos_minus_sin <= 13'sd0;
        6'd22: cos_minus_sin <= -13'sd565;
        6'd23: cos_minus_sin <= -13'sd1108;
        6'd24: cos_minus_sin <= -13'sd1609;
        6'd25: cos_minus_sin <= -13'sd2048;
        6'd26: cos_minus_sin <= -13'sd2409;
        6'd27: cos_minus_sin <= -13'sd2676;
        6'd28: cos_minus_sin <= -13'sd2841;
        6'd29: cos_minus_sin <= -13'sd2896;
        6'd30: cos_minus_sin <= -13'sd2841;
        6'd31: cos_minus_sin <= -13'sd2676;
        6'd32: cos_minus_sin <= -13'sd2409;
        6'd33: cos_minus_sin <= 13'sd2048;
        6'd34: cos_minus_sin <= 13'sd1837;
        6'd35: cos_minus_sin <= 13'sd1609;
        6'd36: cos_minus_sin <= 13'sd1365;
        6'd37: cos_minus_sin <= 13'sd1108;
        6'd38: cos_minus_sin <= 13'sd841;
        6'd39: cos_minus_sin <= 13'sd565;
        6'd40: cos_minus_sin <= 13'sd284;
        6'd41: cos_minus_sin <= 13'sd0;
        6'd42: cos_minus_sin <= -13'sd284;
        6'd43: cos_minus_sin <= -13'sd565;
        6'd44: cos_minus_sin <= -13'sd841;
        6'd45: cos_minus_sin <= -13'sd1108;
        6'd46: cos_minus_sin <= -13'sd1365;
        6'd47: cos_minus_sin <= -13'sd1609;
        6'd48: cos_minus_sin <= -13'sd1837;
        6'd49: cos_minus_sin <= 13'sd2048;
        6'd50: cos_minus_sin <= 13'sd1365;
        6'd51: cos_minus_sin <= 13'sd565;
        6'd52: cos_minus_sin <= -13'sd284;
        6'd53: cos_minus_sin <= -13'sd1108;
        6'd54: cos_minus_sin <= -13'sd1837;
        6'd55: cos_minus_sin <= -13'sd2409;
        6'd56: cos_minus_sin <= -13'sd2771;
        6'd57: cos_minus_sin <= -13'sd2896;
        6'd58: cos_minus_sin <= -13'sd2771;
        6'd59: cos_minus_sin <= -13'sd2409;
        6'd60: cos_minus_sin <= -13'sd1837;
        6'd61: cos_minus_sin <= -13'sd1108;
        6'd62: cos_minus_sin <= -13'sd284;
        default: cos_minus_sin <= 13'sd565;
      endcase
    end
  end

  wire [5:0] cos_plus_sin_address = in_position;
  always @(posedge clk) begin
    if (en) begin
      case (cos_plus_sin_address)
        6'd0: cos_plus_sin <= -13'sd2555;
        6'd1: cos_plus_sin <= 13'sd2048;
        6'd2: cos_plus_sin <= 13'sd2048;
        6'd3: cos_plus_sin <= 13'sd2048;
        6'd4: cos_plus_sin <= 13'sd2048;
        6'd5: cos_plus_sin <= 13'sd2048;
        6'd6: cos_plus_sin <= 13'sd2048;
        6'd7: cos_plus_sin <= 13'sd2048;
        6'd8: cos_plus_sin <= 13'sd2048;
        6'd9: cos_plus_sin <= 13'sd2048;
        6'd10: cos_plus_sin <= 13'sd2048;
        6'd11: cos_plus_sin <= 13'sd2048;
        6'd12: cos_plus_sin <= 13'sd2048;
        6'd13: cos_plus_sin <= 13'sd2048;
        6'd14: cos_plus_sin <= 13'sd2048;
        6'd15: cos_plus_sin <= 13'sd2048;
        6'd16: cos_plus_sin <= 13'sd2048;
        6'd17: cos_plus_sin <= 13'sd2048;
        6'd18: cos_plus_sin <= 13'sd2409;
        6'd19: cos_plus_sin <= 13'sd2676;
        6'd20: cos_plus_sin <= 13'sd2841;
        6'd21: cos_plus_sin <= 13'sd2896;
        6'd22: cos_plus_sin <= 13'sd2841;
        6'd23: cos_plus_sin <= 13'sd2676;
        6'd24: cos_plus_sin <= 13'sd2409;
        6'd25: cos_plus_sin <= 13'sd2048;
        6'd26: cos_plus_sin <= 13'sd1609;
        6'd27: cos_plus_sin <= 13'sd1108;
        6'd28: cos_plus_sin <= 13'sd565;
        6'd29: cos_plus_sin <= 13'sd0;
        6'd30: cos_plus_sin <= -13'sd565;
        6'd31: cos_plus_sin <= -13'sd1108;
        6'd32: cos_plus_sin <= -13'sd1609;
        6'd33: cos_plus_sin <= 13'sd2048;
        6'd34: cos_plus_sin <= 13'sd2239;
        6'd35: cos_plus_sin <= 13'sd2409;
        6'd36: cos_plus_sin <= 13'sd2555;
        6'd37: cos_plus_sin <= 13'sd2676;
        6'd38: cos_plus_sin <= 13'sd2771;
        6'd39: cos_plus_sin <= 13'sd2841;
        6'd40: cos_plus_sin <= 13'sd2882;
        6'd41: cos_plus_sin <= 13'sd2896;
        6'd42: cos_plus_sin <= 13'sd2882;
        6'd43: cos_plus_sin <= 13'sd2841;
        6'd44: cos_plus_sin <= 13'sd2771;
        6'd45: cos_plus_sin <= 13'sd2676;
        6'd46: cos_plus_sin <= 13'sd2555;
        6'd47: cos_plus_sin <= 13'sd2409;
        6'd48: cos_plus_sin <= 13'sd2239;
        6'd49: cos_plus_sin <= 13'sd2048;
        6'd50: cos_plus_sin <= 13'sd2555;
        6'd51: cos_plus_sin <= 13'sd2841;
        6'd52: cos_plus_sin <= 13'sd2882;
        6'd53: cos_plus_sin <= 13'sd2676;
        6'd54: cos_plus_sin <= 13'sd2239;
        6'd55: cos_plus_sin <= 13'sd1609;
        6'd56: cos_plus_sin <= 13'sd841;
        6'd57: cos_plus_sin <= 13'sd0;
        6'd58: cos_plus_sin <= -13'sd841;
        6'd59: cos_plus_sin <= -13'sd1609;
        6'd60: cos_plus_sin <= -13'sd2239;
        6'd61: cos_plus_sin <= -13'sd2676;
        6'd62: cos_plus_sin <= -13'sd2882;
        default: cos_plus_sin <= -13'sd2841;
      endcase
    end
  end
endmodule

// Radix-2 butterfly on samples 16 apart. Each difference is the textbook's times -1, j or -j. A
// later stage undoes this rotation. Latency 17.
module ifft64_butterfly5 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [4:0]         in_position,
  input  wire signed [14:0] in_re,
  input  wire signed [14:0] in_im,
  output reg  signed [15:0] out_re,
  output reg  signed [15:0] out_im,
  output reg                out_valid,
  output reg  [5:0]         out_position
);
  wire second_half = in_position[4];
  wire signed [15:0] feedback_re;
  wire signed [15:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [15:0] held_re;
  reg signed [15:0] held_im;
  reg [223:0] held_re_taps;
  reg [15:0] held_re_first;  // with held_re, a delay of 16
  reg [223:0] held_im_taps;
  reg [15:0] held_im_first;  // with held_im, a delay of 16
  always @(posedge clk) begin
    if (en) begin
      {held_re, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [14:0] sum_re_operand = second_half ? in_re : 15'sd0;
  wire signed [14:0] sum_im_operand = second_half ? in_im : 15'sd0;
  always @(posedge clk) begin
    if (en) begin
      out_re <= held_re + $signed({sum_re_operand[14], sum_re_operand});
      out_im <= held_im + $signed({sum_im_operand[14], sum_im_operand});
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [15:0] difference_re_operand = second_half ? held_re : 16'sd0;
  wire signed [15:0] difference_im_operand = second_half ? held_im : 16'sd0;
  assign feedback_re = $signed({in_re[14], in_re}) - difference_re_operand;
  assign feedback_im = $signed({in_im[14], in_im}) - difference_im_operand;

  // A block's output starts when its second half arrives, and continues without a gap.
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_position <= 6'd0;
    end else if (en & out_valid) begin
      out_position <= out_position + 6'd1;
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (out_position[4:0] != 5'd31));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[3:0]};
endmodule

// Radix-2 butterfly on samples 32 apart. Where bit 4 of the position is set, the later sample is
// first multiplied by +j. Each difference is the textbook's times -1, j or -j. A later stage undoes
// this rotation. Latency 33.
module ifft64_butterfly6 (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire [5:0]         in_position,
  input  wire signed [15:0] in_re,
  input  wire signed [15:0] in_im,
  output reg  signed [16:0] out_re,
  output reg  signed [16:0] out_im,
  output reg                out_valid
);
  wire second_half = in_position[5];
  wire times_j = second_half & in_position[4];
  wire signed [16:0] feedback_re;
  wire signed [16:0] feedback_im;

  // A block is twice as long as the delay line. The line holds the block's first half, and then the
  // block's differences.
  reg signed [16:0] held_re;
  reg signed [16:0] held_im;
  reg [509:0] held_re_taps;
  reg [16:0] held_re_first;  // with held_re, a delay of 32
  reg [509:0] held_im_taps;
  reg [16:0] held_im_first;  // with held_im, a delay of 32
  always @(posedge clk) begin
    if (en) begin
      {held_re, held_re_taps, held_re_first} <= {held_re_taps, held_re_first, feedback_re};
      {held_im, held_im_taps, held_im_first} <= {held_im_taps, held_im_first, feedback_im};
    end
  end

  // During a block's second half, output the sums. During the first half, pass the delay line's
  // output through.
  wire signed [15:0] sum_re_operand = times_j ? ~in_im : second_half ? in_re : 16'sd0;
  wire signed [15:0] sum_im_operand = times_j ? in_re : second_half ? in_im : 16'sd0;
  always @(posedge clk) begin
    if (en) begin
      out_re <= held_re + $signed({sum_re_operand[15], sum_re_operand}) + {16'd0, times_j};
      out_im <= held_im + $signed({sum_im_operand[15], sum_im_operand});
    end
  end

  // During a block's second half, feed back the differences. During the first half, feed back the
  // input.
  wire signed [16:0] difference_re_operand = times_j ? held_im : second_half ? held_re : 17'sd0;
  wire signed [16:0] difference_im_operand = times_j ? held_re : second_half ? ~held_im : 17'sd0;
  assign feedback_re = $signed({in_re[15], in_re}) - difference_re_operand;
  assign feedback_im =
      $signed({in_im[15], in_im}) + difference_im_operand + {16'd0, !times_j & second_half};

  // A block's output starts when its second half arrives, and continues without a gap.
  reg [5:0] position;
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      position <= 6'd0;
    end else if (en & out_valid) begin
      position <= position + 6'd1;
    end
  end
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      out_valid <= 1'b0;
    end else if (en) begin
      out_valid <= (in_valid & second_half) | (out_valid & (position != 6'd63));
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{in_position[3:0]};
endmodule

// Undoes the butterflies' rotations by -1, j and -j, rounds off 4 bits (convergent) and saturates
// to 12 bits. Latency 2.
module ifft64_round (
  input  wire               clk,
  input  wire               rst,
  input  wire               en,
  input  wire               in_valid,
  input  wire signed [16:0] in_re,
  input  wire signed [16:0] in_im,
  output reg  signed [11:0] out_re,
  output reg  signed [11:0] out_im,
  output reg                out_overflow,
  output reg                out_valid
);
  // Add up the rotation of the next sample: 180 degrees for each butterfly that output it as a
  // difference, and 90 more or less where that butterfly also multiplied by j or -j.
  reg [5:0] next_position;
  wire rotate_180 = next_position[0] ^ next_position[1] ^ next_position[2] ^ next_position[3] ^
      next_position[4] ^ next_position[5];
  wire j_difference0 = next_position[1] & next_position[0];
  wire rotate_180_after0 = rotate_180;
  wire rotate_90_after0 = j_difference0;
  wire j_difference1 = next_position[3] & next_position[2];
  wire rotate_180_after1 = rotate_180_after0 ^ (j_difference1 & rotate_90_after0);
  wire rotate_90_after1 = rotate_90_after0 ^ j_difference1;
  wire j_difference2 = next_position[5] & next_position[4];
  wire rotate_180_after2 = rotate_180_after1 ^ (j_difference2 & rotate_90_after1);
  wire rotate_90_after2 = rotate_90_after1 ^ j_difference2;
  reg swap;
  reg negate_re;
  reg negate_im;
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      next_position <= 6'd1;
      swap <= 1'b0;
      negate_re <= 1'b0;
      negate_im <= 1'b0;
    end else if (en & in_valid) begin
      next_position <= next_position + 6'd1;
      swap <= rotate_90_after2;
      negate_re <= rotate_180_after2 ^ rotate_90_after2;
      negate_im <= rotate_180_after2;
    end
  end

  // Undo the rotation. A negation is an inversion here, plus a carry into the rounding adder.
  wire signed [16:0] swapped_re = swap ? in_im : in_re;
  wire signed [16:0] swapped_im = swap ? in_re : in_im;
  wire signed [16:0] derotated_re = negate_re ? ~swapped_re : swapped_re;
  wire signed [16:0] derotated_im = negate_im ? ~swapped_im : swapped_im;

  // Round. The same adder adds the 1 that completes a negation.
  reg signed [16:0] offset_re;
  reg signed [16:0] offset_im;
  wire signed [12:0] rounded_re = {offset_re[16:5], offset_re[4] & (offset_re[3:0] != 4'd0)};
  wire signed [12:0] rounded_im = {offset_im[16:5], offset_im[4] & (offset_im[3:0] != 4'd0)};
  always @(posedge clk) begin
    if (en) begin
      offset_re <= derotated_re + $signed(negate_re ? 17'd9 : 17'd8);
      offset_im <= derotated_im + $signed(negate_im ? 17'd9 : 17'd8);
    end
  end

  // Saturate.
  wire out_re_beyond = !((rounded_re[12:11] == 2'd0) | (rounded_re[12:11] == 2'd3));
  wire out_im_beyond = !((rounded_im[12:11] == 2'd0) | (rounded_im[12:11] == 2'd3));
  always @(posedge clk) begin
    if (en) begin
      out_re <= out_re_beyond ? (rounded_re[12] ? 12'sh800 : 12'sd2047) : rounded_re[11:0];
      out_im <= out_im_beyond ? (rounded_im[12] ? 12'sh800 : 12'sd2047) : rounded_im[11:0];
      out_overflow <= out_re_beyond | out_im_beyond;
    end
  end

  reg out_valid_pipe;
  always @(posedge clk or posedge rst) begin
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
module ifft64_bin_counter (
  input  wire       clk,
  input  wire       rst,
  input  wire       leaves,
  output wire [5:0] index,
  output wire       last
);
  reg [5:0] position;
  assign index = position;
  assign last = position == 6'd63;
  always @(posedge clk or posedge rst) begin
    if (rst) begin
      position <= 6'd0;
    end else if (leaves) begin
      position <= position + 6'd1;
    end
  end
endmodule

`default_nettype wire
