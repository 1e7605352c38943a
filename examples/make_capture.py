"""Makes capture.cs16, the input of the manual's examples: two tones and noise from a 12-bit ADC."""

import numpy as np

t = np.arange(8 * 1024)
tones = 1400 * np.exp(2j * np.pi * 100 * t / 1024) + 140 * np.exp(
    -2j * np.pi * 300 * t / 1024
)
noise = np.random.default_rng(1).normal(0, 2, (t.size, 2))
codes = np.round(np.column_stack([tones.real, tones.imag]) + noise)
# The 12 bits stand at the top of each 16-bit word.
(16 * codes).astype("<i2").tofile("capture.cs16")
