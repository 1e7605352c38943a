"""Sends 64-QAM through the bit-true models of two cores with a run-time size, at three sizes."""

import subprocess

import numpy as np


def transform(samples: np.ndarray, flags: str) -> np.ndarray:
    np.column_stack([samples.real, samples.imag]).astype("<i2").tofile("in.cs16")
    command = f"pipefft sim --n 2048 --engine model --input in.cs16 -o out.cs16 {flags}"
    subprocess.run(command.split(), check=True, capture_output=True)
    result: np.ndarray = np.fromfile("out.cs16", "<i2").reshape(-1, 2) @ [1, 1j]
    return result


def measure(size: int, tx_flags: str, rx_flags: str) -> str:
    used = 600 * size // 2048
    bins = np.r_[1 : used + 1, size - used : size]
    re, im = 4096 * np.random.default_rng(1).choice(range(-7, 8, 2), (2, 16, bins.size))
    grid = np.zeros((16, size), complex)
    grid[:, bins] = sent = re + 1j * im
    waveform = transform(grid.ravel(), f"--sizes {size} --inverse {tx_flags}")
    received = transform(waveform, f"--sizes {size} {rx_flags}").reshape(16, size)[
        :, bins
    ]
    # An equalizer would remove the gain, so only what is left counts as error.
    gain = np.vdot(sent, received).real / np.vdot(sent, sent).real
    error = np.linalg.norm(received / gain - sent) / np.linalg.norm(sent)
    return f"{20 * np.log10(error):.0f} dB"


print("size  EVM with --runtime size  EVM with --runtime size,shift")
for size, tx_shift, rx_shift in (2048, 7, 4), (1024, 7, 3), (512, 6, 3):
    fixed = measure(size, "--runtime size --shift 7", "--runtime size --shift 4")
    chosen = measure(
        size,
        f"--runtime size,shift --shift 6 --shifts {tx_shift}",
        f"--runtime size,shift --shift 3 --shifts {rx_shift}",
    )
    print(f"{size:4}  {fixed:>23}  {chosen} with shifts of {tx_shift} and {rx_shift}")
