"""Designs the filter: 501 taps that pass frequencies up to a tenth of the sample rate."""

import numpy as np
from scipy.signal import firwin

np.savetxt("taps.txt", firwin(501, 0.1, fs=1, window=("kaiser", 9)), fmt="%.12f")
