// A 501-tap low-pass filter for a source that cannot wait, and that gives at most one sample in
// two clocks. A FIFO takes the samples that arrive while the core is not ready.
`default_nettype none

module lowpass (
  input  wire               clk,
  input  wire               rst,
  input  wire               in_valid,
  input  wire signed [15:0] in_re, in_im,
  output wire               out_valid,
  output wire signed [17:0] out_re, out_im,
  output reg                overrun  // the FIFO was full and a sample was lost; rst clears this
);
  // The pointers have one bit more than an address, which tells a full FIFO from an empty one.
  reg [31:0] fifo [0:255];
  reg [8:0] written, read;
  wire [8:0] fill = written - read;
  wire pushes = in_valid & !fill[8];

  // `head` is the RAM's read register. It holds a sample until the core takes it.
  reg [31:0] head;
  reg head_valid;
  wire ready;
  wire head_is_free = !head_valid | ready;
  wire pops = head_is_free & (fill != 9'd0);

  always @(posedge clk) begin
    if (pushes) fifo[written[7:0]] <= {in_im, in_re};
    if (pops) head <= fifo[read[7:0]];
  end
  always @(posedge clk) begin
    if (rst) begin
      {written, read, head_valid, overrun} <= 20'd0;
    end else begin
      if (pushes) written <= written + 9'd1;
      if (pops) read <= read + 9'd1;
      if (head_is_free) head_valid <= pops;
      if (in_valid & !pushes) overrun <= 1'b1;
    end
  end

  lowpass_core core (
    .clk(clk), .rst(rst),
    .in_valid(head_valid), .in_ready(ready), .in_re(head[15:0]), .in_im(head[31:16]),
    .out_valid(out_valid), .out_re(out_re), .out_im(out_im),
    .out_index(), .out_last(), .out_overflow()
  );
endmodule

`default_nettype wire
