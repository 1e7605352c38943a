"""Plots SQNR against width and shift to word_lengths.png. Put your own signal in place of the noise."""

import numpy as np
from matplotlib.figure import Figure

import pipefft

N, WIDTHS, SHIFTS = 256, range(8, 17, 2), range(2, 9)
re, im = np.random.default_rng(1).uniform(-0.5, 0.5, (2, 100, N))
SIGNAL = re + 1j * im


def sqnr_db(width: int, shift: int) -> float:
    """Saturation counts as an error, so too small a shift shows."""
    core, x = (
        pipefft.Core(n=N, width=width, shift=shift),
        pipefft.quantize(SIGNAL, width),
    )
    exact = core.reference(x)
    return float(
        20 * np.log10(np.linalg.norm(exact) / np.linalg.norm(core.transform(x) - exact))
    )


if __name__ == "__main__":
    figure = Figure()
    axes = figure.add_subplot(xlabel="shift", ylabel="SQNR, dB", title=f"{N} points")
    print("width", *(f"shift={shift}" for shift in SHIFTS))
    for width in WIDTHS:
        row = [sqnr_db(width, shift) for shift in SHIFTS]
        print(f"{width:5}", *(f"{value:7.1f}" for value in row))
        axes.plot(SHIFTS, row, "o-", label=f"{width} bits")
    axes.legend()
    axes.grid()
    figure.savefig("word_lengths.png")
