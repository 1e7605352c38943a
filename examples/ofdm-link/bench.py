"""Sends 64-QAM through the link, and checks the waveform against NumPy and the values received."""

import subprocess
from pathlib import Path

import numpy as np

N, PREFIX, SYMBOLS, TX_SHIFT = 2048, 144, 4, 7
USED_BINS = np.r_[1:601, N - 600 : N]

re, im = 4096 * np.random.default_rng(1).choice(range(-7, 8, 2), (2, SYMBOLS * 1200))
words = (f"{q & 0xFFFF:04x}{i & 0xFFFF:04x}" for i, q in zip(re, im))
Path("qam.hex").write_text("\n".join(words))
printed = subprocess.check_output(["vvp", "-n", "bench.vvp"]).split()
rows = np.array(printed, int).reshape(-1, 4)
dac_rows, received_rows = rows[rows[:, 0] == 0], rows[rows[:, 0] == 1]
sent, dac, received = (
    re + 1j * im,
    dac_rows[:, 2:] @ [1, 1j],
    received_rows[:, 2:] @ [1, 1j],
)

grid = np.zeros((SYMBOLS, N), complex)
grid[:, USED_BINS] = sent.reshape(SYMBOLS, -1)
symbols = np.fft.ifft(grid) * N / 2**TX_SHIFT
waveform = np.hstack([symbols[:, -PREFIX:], symbols]).ravel()

level = 20 * np.log10(np.std(dac.real) / 2**15)
gaps = np.count_nonzero(np.diff(dac_rows[:, 1]) != 1)
error = np.abs(dac - waveform).max()
evm = 20 * np.log10(np.linalg.norm(received - sent) / np.linalg.norm(sent))
print(f"waveform: {len(dac)} samples with {gaps} gaps, and I at {level:.1f} dBFS RMS")
print(f"largest error against NumPy's waveform: {error:.2f} LSB")
print(f"error vector magnitude of the link: {evm:.1f} dB")
assert gaps == 0 and error < 2 and evm < -80
print("PASS")
