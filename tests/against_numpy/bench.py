"""Runs an emitted core under Icarus, knowing only what docs/ports.md says of the plain ports."""

import json
import subprocess
from pathlib import Path

import numpy as np

SIGNED = {"out_re", "out_im", "out_nyquist"}
PER_SAMPLE = {"out_re", "out_im", "out_power", "out_db", "out_index", "out_overflow"}


def command(line):
    return subprocess.run(
        line.split(), check=True, stdout=subprocess.PIPE, text=True
    ).stdout


class Core:
    def __init__(self, flags):
        command(f"pipefft gen {flags} -o fft.v")
        self.info = json.loads(command(f"pipefft info {flags} --json"))
        self.lanes, self.channels = self.info["lanes"], self.info["channels"]
        self.out_lanes = max(1, self.lanes // 2) if self.info["real"] else self.lanes

    def run(self, x, outputs):
        """`x` has a row of codes for each channel, and so has each of the ports in `outputs`."""
        beats = (
            x.reshape(self.channels, -1, self.lanes)
            .swapaxes(0, 1)
            .reshape(-1, self.lanes)
        )
        inputs = {"in_re": beats.real} | (
            {} if self.info["real"] else {"in_im": beats.imag}
        )
        for port, codes in inputs.items():
            Path(f"{port}.hex").write_text(
                "".join(f"{self.pack(beat):x}\n" for beat in codes)
            )
        Path("bench.v").write_text(self.bench(inputs, len(beats), outputs))
        command("iverilog -o bench.vvp bench.v fft.v")
        rows = [line.split() for line in command("vvp -n bench.vvp").splitlines()]
        return {
            port: self.unpack(port, words) for port, words in zip(outputs, zip(*rows))
        }

    def pack(self, beat):
        width = self.info["width"]
        return sum(
            (int(code) % (1 << width)) << (width * lane)
            for lane, code in enumerate(beat)
        )

    def unpack(self, port, words):
        lanes = self.out_lanes if port in PER_SAMPLE else 1
        bits = len(words[0]) // lanes
        fields = [
            word[at - bits : at] for word in words for at in range(len(word), 0, -bits)
        ]
        is_signed = port in SIGNED and not self.info["power"]
        signs = [is_signed and field[0] == "1" for field in fields]
        values = np.array(
            [int(field, 2) - (sign << bits) for field, sign in zip(fields, signs)]
        )
        return (
            values.reshape(-1, self.channels, lanes)
            .swapaxes(0, 1)
            .reshape(self.channels, -1)
        )

    def bench(self, inputs, beats, outputs):
        """Every seventh beat is followed by a pause."""
        top, pace = self.lanes * self.info["width"] - 1, self.info["clocks_per_sample"]
        holds_off = self.info["inner_length"] > self.info["frame_samples"]
        return f"""module bench;
          reg clk = 0, rst = 1, valid = 0;
          integer t = 0;
          {"".join(f"reg [{top}:0] {port} [0:{beats - 1}];" for port in inputs)}
          fft core (.clk(clk), .rst(rst), .in_valid(valid)
            {"".join(f", .{port}({port}[t])" for port in inputs)});
          always #5 clk = !clk;
          always @(posedge clk) if (!rst && core.out_valid)
            $display("{"%b " * len(outputs)}"{"".join(f", core.{port}" for port in outputs)});
          initial begin
            {"".join(f'$readmemh("{port}.hex", {port});' for port in inputs)}
            @(negedge clk) rst = 0;
            for (t = 0; t < {beats}; t = t + 1) begin
              valid = 1;
              {"#1 while (!core.in_ready) @(negedge clk);" * holds_off}
              @(negedge clk) valid = 0;
              repeat ({pace - 1} + (t % 7 == 6)) @(negedge clk);
            end
            repeat ({self.info["latency_clocks"] + (self.info["n"] * self.channels + 8) * pace}) @(negedge clk);
            $finish(0);
          end
        endmodule
        """


def noise(shape, width=16):
    """Uniform, at half of full scale."""
    re, im = np.random.default_rng(1).integers(
        -(1 << width - 2), 1 << width - 2, (2, *shape)
    )
    return re + 1j * im


def assert_close(got, exact):
    """Rounded once but for 0.5 dB, with a margin for so few samples, and nowhere far off."""
    error = got - exact
    assert np.mean(np.abs(error) ** 2) < 10 ** ((0.5 + 0.3) / 10) / 6, np.std(error)
    assert np.abs(error).max() < 2, np.abs(error).max()
