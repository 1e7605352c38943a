"""Writes tone.wav: 1 kHz for 1,024 samples and then 5 kHz, with a little noise."""

import numpy as np
from scipy.io import wavfile

RATE = 46875

hertz = np.repeat([1000, 5000], 1024)
tone = 16000 * np.sin(2 * np.pi * np.cumsum(hertz) / RATE)
noise = np.random.default_rng(1).normal(0, 30, len(tone))
wavfile.write("tone.wav", RATE, (tone + noise).astype(np.int16))
