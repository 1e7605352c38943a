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
    powers, peak = row[:-1], row[-1]
    error = np.abs(np.sqrt(powers) - wanted).max()
    print(
        f"the strongest bin is {peak}, at {peak * rate / N:.0f} Hz; "
        f"no magnitude is more than {error:.1f} LSB from NumPy's"
    )
    assert error < 2 and peak == 2 + np.argmax(powers[2:])
print("PASS")
