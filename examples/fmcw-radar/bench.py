"""Gives the radar the echoes of three targets, checks its maps against NumPy, and plots one."""

import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import get_window

BURSTS, CHIRPS, SAMPLES, ANTENNAS = 2, 32, 128, 4
RANGE_BINS = SAMPLES // 2
RANGE_SHIFT, DOPPLER_SHIFT = 1, 2
# Range bin, Doppler bin, amplitude in ADC steps, and the phase step between antennas in turns.
TARGETS = [(10, 0, 1500, 0.0), (27, 6, 30, 0.1), (48, -9, 0.5, -0.2)]

chirp, sample, antenna = np.ogrid[: BURSTS * CHIRPS, :SAMPLES, :ANTENNAS]
analog = np.random.default_rng(1).normal(0, 0.5, (BURSTS * CHIRPS, SAMPLES, ANTENNAS))
for range_bin, doppler_bin, amplitude, step in TARGETS:
    turns = range_bin * sample / SAMPLES + doppler_bin * chirp / CHIRPS + step * antenna
    analog += amplitude * np.cos(2 * np.pi * turns)
adc = np.round(analog).astype(int).reshape(BURSTS, CHIRPS, SAMPLES, ANTENNAS)

Path("adc.hex").write_text("\n".join(f"{code & 0xFFF:03x}" for code in adc.flat))
printed = subprocess.check_output(["vvp", "-n", "bench.vvp"]).split()
cells = np.array(printed, np.int64).reshape(BURSTS, RANGE_BINS, CHIRPS, 3)
ranges, dopplers, maps = np.moveaxis(cells, -1, 0)
assert (ranges == np.arange(RANGE_BINS)[:, None]).all()
assert (dopplers == np.arange(CHIRPS) - CHIRPS // 2).all()

range_window, doppler_window = get_window("hann", SAMPLES), get_window("hann", CHIRPS)
profiles = np.fft.rfft(adc * range_window[:, None], axis=2)[:, :, :RANGE_BINS]
spectra = np.fft.fft(profiles * doppler_window[:, None, None], axis=1)
spectra = np.fft.fftshift(spectra, axes=1) / 2 ** (RANGE_SHIFT + DOPPLER_SHIFT)
exact = np.sum(np.abs(spectra) ** 2, axis=3).swapaxes(1, 2)

gain = (
    range_window.sum() / 2 * doppler_window.sum() / 2 ** (RANGE_SHIFT + DOPPLER_SHIFT)
)
levels, exact_levels = 10 * np.log10(
    np.array([maps[0], exact[0]]) / (ANTENNAS * (2048 * gain) ** 2)
)
for range_bin, doppler_bin, *_ in TARGETS:
    at = range_bin, doppler_bin + CHIRPS // 2
    print(
        f"range {range_bin}, Doppler {doppler_bin:+}: "
        f"{levels[at]:.1f} dBFS (NumPy: {exact_levels[at]:.1f})"
    )
print(
    f"noise floor: {np.median(levels):.1f} dBFS (NumPy: {np.median(exact_levels):.1f})"
)

# The root of a cell's mean power is its RMS magnitude in output LSBs.
error = np.abs(np.sqrt(maps / ANTENNAS) - np.sqrt(exact / ANTENNAS)).max()
print(f"largest error of a cell's RMS magnitude: {error:.2f} LSB")
assert error < 2
print("PASS")

# A fixed salt and no date keep the picture's file the same from run to run.
plt.rcParams.update({"svg.hashsalt": "map", "svg.fonttype": "none"})
figure, axes = plt.subplots(figsize=(8, 3.6), layout="constrained")
edges = (-0.5, RANGE_BINS - 0.5, -CHIRPS / 2 - 0.5, CHIRPS / 2 - 0.5)
image = axes.imshow(
    levels.T, origin="lower", extent=edges, interpolation="nearest", vmax=0
)
axes.set(xlabel="range bin", ylabel="Doppler bin")
figure.colorbar(image, label="dBFS")
figure.savefig("map.svg", metadata={"Date": None})
