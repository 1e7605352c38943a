"""Gives the spectrometer a strong and a weak tone, and compares its spectrum with NumPy's."""

import subprocess
from pathlib import Path

import numpy as np
from scipy.signal import get_window

N, FRAMES, LANES, SHIFT = 4096, 16, 8, 4
FULL_SCALE = 2048
# Each tone's bin, and its level in dB below full scale. The weak one is under half an ADC step.
STRONG, WEAK = (500.3, -1), (1300, -80)

t = np.arange(FRAMES * N)
analog = np.random.default_rng(1).normal(0, 0.5, t.size)
for bin_, level in (STRONG, WEAK):
    analog += FULL_SCALE * 10 ** (level / 20) * np.cos(2 * np.pi * bin_ * t / N)
samples = np.round(analog).astype(int)

clocks = (samples + FULL_SCALE).reshape(-1, LANES)
words = ["".join(f"{code:03x}" for code in reversed(codes)) for codes in clocks]
Path("adc.hex").write_text("\n".join(words))
power = np.array(subprocess.check_output(["vvp", "-n", "bench.vvp"]).split(), float)

window = get_window("blackmanharris", N)
spectra = np.fft.rfft(samples.reshape(FRAMES, N) * window)[:, : N // 2] / 2**SHIFT
exact = np.sum(np.abs(spectra) ** 2, axis=0)

full_scale_power = FRAMES * (FULL_SCALE * window.sum() / 2 / 2**SHIFT) ** 2
for name, bin_ in (("strong", 500), ("weak", 1300)):
    core, numpy = 10 * np.log10(np.array([power[bin_], exact[bin_]]) / full_scale_power)
    print(f"{name} tone in bin {bin_}: {core:.1f} dBFS (NumPy: {numpy:.1f})")
core, numpy = (10 * np.log10(np.median(p) / full_scale_power) for p in (power, exact))
print(f"noise floor: {core:.1f} dBFS (NumPy: {numpy:.1f})")

# The root of a bin's mean power is its RMS magnitude in output LSBs.
error = np.abs(np.sqrt(power / FRAMES) - np.sqrt(exact / FRAMES)).max()
print(f"largest error of a bin's RMS magnitude: {error:.2f} LSB")
assert error < 1
print("PASS")
