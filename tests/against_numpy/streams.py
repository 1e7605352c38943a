"""Lanes and channels on the emitted Verilog, against NumPy."""

import numpy as np
from bench import Core, assert_close, noise

ORDERS = {
    "natural": np.arange,
    "centered": lambda n: np.fft.fftshift(np.arange(n)),
    "bit-reversed": lambda n: (
        np.arange(n).reshape([2] * (n.bit_length() - 1)).T.ravel()
    ),
}


def check(n, flags, input_order="natural", output_order="natural"):
    core = Core(
        f"--n {n} {flags} --input-order {input_order} --output-order {output_order}"
    )
    x = noise((core.channels, 2048 // n // core.channels + 2, n))
    exact = np.fft.ifft(x) if core.info["inverse"] else np.fft.fft(x) / n
    bins = ORDERS[output_order](n)
    ports = ["out_re", "out_im", "out_index", "out_last"] + ["out_channel"] * (
        core.channels > 1
    )
    out = core.run(x[..., ORDERS[input_order](n)], ports)
    got = (out["out_re"] + 1j * out["out_im"]).reshape(x.shape)
    assert_close(got, exact[..., bins] * n / 2 ** core.info["shift"])
    assert (out["out_index"].reshape(x.shape) == bins).all()
    last = np.zeros((core.channels, x.shape[1], n // core.lanes))
    last[-1, :, -1] = 1
    assert (out["out_last"].reshape(last.shape) == last).all()
    assert (out.get("out_channel", 0) == np.arange(core.channels)[:, None]).all()


def a_loud_channel_leaves_its_neighbours_at_zero(flags):
    core = Core(f"--n 64 --channels 3 {flags}")
    x = np.zeros((3, 4, 64), complex)
    x[1, 0] = -32768 - 32768j
    loud = noise((3, 64))
    x[1, 1:] = np.where(loud.real < 0, -32768, 32767) + 1j * np.where(
        loud.imag < 0, -32768, 32767
    )
    out = core.run(x, ["out_re", "out_im", "out_overflow"])
    assert all(not port[[0, 2]].any() for port in out.values())
    assert out["out_re"][1].any() and out["out_overflow"][1].any() == (
        "--shift" in flags
    )


check(1024, "--lanes 8 --target xc7")
check(256, "--lanes 2", output_order="bit-reversed")
check(64, "--lanes 16 --inverse", output_order="centered")
check(128, "--lanes 4 --max-dsp 6", input_order="bit-reversed")
check(64, "--lanes 2 --inverse", input_order="centered")
check(45, "--inverse --channels 2", input_order="centered")
check(256, "--channels 2 --target xc7")
check(45, "--channels 7", output_order="centered")
check(32, "--channels 3 --lanes 4")
for flags in ["--shift 2", "--shift 2 --lanes 4", "--block-float"]:
    a_loud_channel_leaves_its_neighbours_at_zero(flags)
