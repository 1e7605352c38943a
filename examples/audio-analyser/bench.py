"""Plays the start of a WAV file into the analyser under Icarus, and compares it with NumPy."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.io import wavfile
from scipy.signal import get_window

N, FRAMES = 1024, 2

rate, sound = wavfile.read(sys.argv[1])
assert sound.dtype.kind == "i", "the file must have 16, 24 or 32-bit integer samples"
assert len(sound) >= FRAMES * N, f"the file must have {FRAMES * N} samples or more"
left = sound.reshape(len(sound), -1)[: FRAMES * N, 0]
samples = left.astype(np.int64) << 24 >> 8 * sound.dtype.itemsize
Path("input.hex").write_text("\n".join(f"{x & 0xFFFFFF:06x}" for x in samples))
printed = subprocess.check_output(["vvp", "-n", "bench.vvp"]).split()
rows = np.array(printed, np.int64).reshape(FRAMES, N // 2 + 1)

exact = np.abs(np.fft.rfft(samples.reshape(FRAMES, N) * get_window("hann", N))) / N
for row, wanted in zip(rows, exact[:, : N // 2]):
    decibels, peak = row[:-1] / 16, row[-1]
    # A level may be off by one step, and the magnitude behind it by its rounding.
    errors = np.abs(10 ** (decibels / 20) - wanted) - wanted * (10 ** (1 / 16 / 20) - 1)
    print(
        f"the strongest bin is {peak}, at {peak * rate / N:.0f} Hz, "
        f"with {decibels[peak]:.2f} dB (NumPy: {20 * np.log10(wanted[peak]):.2f})"
    )
    assert errors.max() < 2 and peak == 2 + np.argmax(decibels[2:])
print("PASS")
