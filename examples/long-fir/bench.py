"""Filters half-scale noise under Icarus, and compares the result with NumPy's convolution."""

import subprocess
from pathlib import Path

import numpy as np

SAMPLES = 4 * 1548

re, im = np.random.default_rng(1).integers(-(2**14), 2**14, (2, SAMPLES))
words = (f"{q & 0xFFFF:04x}{i & 0xFFFF:04x}" for i, q in zip(re, im))
Path("input.hex").write_text("\n".join(words))
rows = np.array(subprocess.check_output(["vvp", "-n", "bench.vvp"]).split(), int)
results, lost = rows[:-1].reshape(-1, 2) @ [1, 1j], rows[-1]

error = results - np.convolve(re + 1j * im, np.loadtxt("taps.txt"))[:SAMPLES]
rms = np.sqrt(np.mean(np.abs(error) ** 2) / 2)
print(
    f"{len(results)} results, with an RMS error of {rms:.2f} LSB (rounding alone gives 0.29)"
)
print(f"{lost} samples found the core not ready")
assert rms < 0.32 and np.abs(error).max() < 2 and lost == 0
print("PASS")
