"""Gives the spectrometer a strong and a weak tone, and compares its spectrum with NumPy's."""

import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import get_window

N, TAPS, FRAMES, LANES, SHIFT = 4096, 4, 16, 8, 4
FULL_SCALE = 2048
# Each tone's bin, and its level in dB below full scale. The weak one is under half an ADC step.
STRONG, WEAK = (500.3, -1), (503, -80)

t = np.arange(2 * FRAMES * N)
analog = np.random.default_rng(1).normal(0, 0.5, t.size)
for bin_, level in (STRONG, WEAK):
    analog += FULL_SCALE * 10 ** (level / 20) * np.cos(2 * np.pi * bin_ * t / N)
samples = np.round(analog).astype(int)

clocks = (samples + FULL_SCALE).reshape(-1, LANES)
words = ["".join(f"{code:03x}" for code in reversed(codes)) for codes in clocks]
Path("adc.hex").write_text("\n".join(words))
power = np.array(subprocess.check_output(["vvp", "-n", "bench.vvp"]).split(), float)


def spectrum(weights):
    """Each bin's power in the second sum, and the power of a full-scale tone."""
    ends = N * np.arange(FRAMES + 1, 2 * FRAMES + 1)
    weighted = np.array([samples[end - len(weights) : end] * weights for end in ends])
    bins = (
        np.fft.rfft(weighted.reshape(FRAMES, -1, N).sum(axis=1))[:, : N // 2] / 2**SHIFT
    )
    full_scale = FRAMES * (FULL_SCALE * weights.sum() / 2 / 2**SHIFT) ** 2
    return np.sum(np.abs(bins) ** 2, axis=0), full_scale


def dbfs(power, full_scale):
    return 10 * np.log10(power / full_scale)


sinc = np.sinc((np.arange(TAPS * N) + 0.5) / N - TAPS / 2)
exact, full_scale = spectrum(
    sinc * get_window("blackmanharris", TAPS * N, fftbins=False)
)
core, numpy = dbfs(power, full_scale), dbfs(exact, full_scale)
for name, bin_ in (("strong", 500), ("weak", 503)):
    print(
        f"{name} tone in bin {bin_}: {core[bin_]:.1f} dBFS (NumPy: {numpy[bin_]:.1f})"
    )
print(f"noise floor: {np.median(core):.1f} dBFS (NumPy: {np.median(numpy):.1f})")

# The root of a bin's mean power is its RMS magnitude in output LSBs.
error = np.abs(np.sqrt(power / FRAMES) - np.sqrt(exact / FRAMES)).max()
print(f"largest error of a bin's RMS magnitude: {error:.2f} LSB")
assert error < 1
print("PASS")

# A fixed salt and no date keep the picture's file the same from run to run.
plt.rcParams.update({"svg.hashsalt": "leakage", "svg.fonttype": "none"})
figure, axes = plt.subplots(figsize=(8, 3.6), layout="constrained")
near = np.arange(488, 515)
for label, levels in [
    ("plain FFT (NumPy)", dbfs(*spectrum(np.ones(N)))),
    (
        "Blackman-Harris window (NumPy)",
        dbfs(*spectrum(get_window("blackmanharris", N))),
    ),
    ("filter bank (the core)", core),
]:
    axes.plot(near, levels[near], marker=".", label=label)
axes.set(xlabel="bin", ylabel="dBFS")
axes.legend(loc="center left")
figure.savefig("leakage.svg", metadata={"Date": None})
