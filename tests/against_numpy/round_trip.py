"""Real inverse cores on the emitted Verilog, each wired to a real forward core, against NumPy.

With a file of 16-bit stereo samples, without a header, as its argument, this sends the start of the left
channel through such a pair.
"""

import sys
from pathlib import Path

import numpy as np
from bench import Core, command, noise

BIN_WIDTH = 22


class Pair(Core):
    """A forward and an inverse core in one module, which has the ports of both ends.

    `shifts` has the forward core's shift, and then the inverse core's.
    """

    def __init__(self, flags, shifts):
        forward = f"{flags} --real --shift {shifts[0]} --out-width {BIN_WIDTH}"
        inverse = f"{flags} --real --inverse --shift {shifts[1]} --width {BIN_WIDTH} --out-width 16"
        super().__init__(forward)
        self.out_lanes = self.lanes
        # The inverse core's latency is at most one and a half times the forward core's, plus a few clocks.
        self.info["latency_clocks"] = 3 * self.info["latency_clocks"] + 50
        top, bin_top = 16 * self.lanes - 1, BIN_WIDTH * max(1, self.lanes // 2) - 1
        Path("fft.v").write_text(
            command(f"pipefft gen {forward} --name forward")
            + command(f"pipefft gen {inverse} --name inverse")
            + f"""module fft (input clk, rst, in_valid, input [{top}:0] in_re,
                              output out_valid, output [{top}:0] out_re);
              wire valid;
              wire [{bin_top}:0] re, im;
              wire [{BIN_WIDTH - 1}:0] nyquist;
              forward there (.clk(clk), .rst(rst), .in_valid(in_valid), .in_re(in_re),
                .out_valid(valid), .out_re(re), .out_im(im), .out_nyquist(nyquist));
              inverse back (.clk(clk), .rst(rst), .in_valid(valid), .in_re(re), .in_im(im),
                .in_nyquist(nyquist), .out_valid(out_valid), .out_re(out_re));
            endmodule"""
        )


def loss_db(pair, x, shifts):
    """The error of the round trip, against that of two exact transforms that are each rounded once."""
    n = pair.info["n"]
    frames = x.reshape(pair.channels, -1, n)
    back = pair.run(x, ["out_re"])["out_re"].reshape(frames.shape)
    bins = np.round(np.fft.rfft(frames) / 2 ** shifts[0])
    ideal = np.round(n * np.fft.irfft(bins) / 2 ** shifts[1])
    exact = frames * n / 2 ** sum(shifts)
    return 10 * np.log10(np.sum((back - exact) ** 2) / np.sum((ideal - exact) ** 2))


if __name__ == "__main__" and len(sys.argv) > 1:
    left = np.fromfile(sys.argv[1], "<i2")[::2].astype(int)
    x = left[: min(len(left) // 1024, 128) * 1024].reshape(1, -1)
    print(f"{loss_db(Pair('--n 1024 --target xc7', (5, 5)), x, (5, 5)):.2f} dB")
elif __name__ == "__main__":
    for flags, shifts in [
        ("--n 1024 --target xc7", (6, 4)),
        ("--n 64 --lanes 2", (4, 2)),
        ("--n 128 --lanes 8 --channels 2", (4, 3)),
        ("--n 90 --channels 3 --clocks-per-sample 2", (4, 3)),
    ]:
        pair = Pair(flags, shifts)
        n = pair.info["n"]
        x = noise((pair.channels, n * (8192 // n // pair.channels))).real
        loss = loss_db(pair, x, shifts)
        assert 0 < loss < 1, (flags, loss)
