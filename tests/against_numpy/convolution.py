"""Filters and Bluestein's algorithm on the emitted Verilog, against NumPy."""

import numpy as np
from bench import Core, noise
from scipy import signal


def loss(core, x, exact):
    """The error's power, and that of the exact result rounded once."""
    out = core.run(x, ["out_re", "out_im"])
    exact = exact / 2 ** core.info["shift"]
    error = np.abs(out["out_re"] + 1j * out["out_im"] - exact)
    assert error.max() < 2 and not core.info["twiddle_limited"], core.info
    return np.array([np.sum(error**2), np.sum(np.abs(exact.round() - exact) ** 2)])


def assert_within_max_loss(powers, samples):
    """With four deviations of what so many samples scatter by."""
    assert powers[0] <= powers[1] * 10 ** (0.5 / 10) * (1 + 2 / samples**0.5), powers


def a_filter_agrees(taps, flags):
    np.save("taps.npy", taps)
    core = Core(f"--filter taps.npy {flags}")
    frame = core.info["frame_samples"]
    x = noise((core.channels, frame * (2500 // frame + 1)), core.info["width"])
    assert_within_max_loss(loss(core, x, signal.lfilter(taps, 1, x)), x.size)


def a_length_agrees(n):
    core = Core(f"--n {n} --algorithm bluestein" + " --inverse" * (n % 3 == 0))
    rows = noise((150 // n + 1, n))
    exact = n * np.fft.ifft(rows) if core.info["inverse"] else np.fft.fft(rows)
    powers = loss(core, rows.reshape(1, -1), exact.ravel())
    assert_within_max_loss(powers, rows.size)
    return powers, rows.size


if __name__ == "__main__":
    chirp = np.exp(-1j * np.pi * np.arange(50) ** 2 / 50) / 50
    for flags in ["--width 12", "--target xc7"]:
        for taps in [signal.firwin(33, 0.2), chirp]:
            a_filter_agrees(taps, flags)
    a_filter_agrees(chirp, "--width 12 --channels 3")
    for tap in [0.7, 1.0]:
        a_filter_agrees(np.array([0, 0, 0, 0, 0, tap]), "--width 12")
    lengths = [a_length_agrees(n) for n in [*range(2, 65), 139, 839, 1021, 1023, 3780]]
    assert_within_max_loss(*map(sum, zip(*lengths)))
