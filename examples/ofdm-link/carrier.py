"""Two slots of 5G NR from py3gpp, and the checks of a modulator and a demodulator against them."""

import numpy as np
from py3gpp import nrCarrierConfig, nrOFDMModulate

SPACING_KHZ, SYMBOLS, MAX_LOSS_DB = 30, 2 * 14, 0.5

# For each bandwidth in MHz: the resource blocks, and the modulator's shift as in ofdm.v.
BANDWIDTHS = {5: (11, 6), 10: (24, 6), 20: (51, 7)}


def decibels(error, reference):
    return 20 * np.log10(np.linalg.norm(error) / np.linalg.norm(reference))


def checked_loss(got, exact):
    """Returns how many dB more error energy `got` has than `exact` has when it is rounded once."""
    assert got.shape == exact.shape, (got.shape, exact.shape)
    loss = decibels(got - exact, np.round(exact) - exact)
    assert loss <= MAX_LOSS_DB, f"a loss of {loss:.2f} dB"
    return loss


class Carrier:
    """Random 64-QAM on every subcarrier. `grid` has a row for each symbol."""

    def __init__(self, megahertz):
        self.megahertz = megahertz
        blocks, self.tx_shift = BANDWIDTHS[megahertz]
        rng = np.random.default_rng(megahertz)
        re, im = 4096 * rng.choice(range(-7, 8, 2), (2, SYMBOLS, 12 * blocks))
        self.grid = re + 1j * im

        # A carrier frequency of 0 turns the phase compensation off. py3gpp 0.6.0 never windows the
        # symbols, and Windowing=0 asks the same of a later version.
        config = nrCarrierConfig(NSizeGrid=blocks, SubcarrierSpacing=SPACING_KHZ)
        waveform, info = nrOFDMModulate(
            config, self.grid.T, CarrierFrequency=0, Windowing=0
        )
        self.size, self.prefixes = info["Nfft"], info["CyclicPrefixLengths"]
        self.log2_size = self.size.bit_length() - 1
        self.rx_shift = self.log2_size - self.tx_shift
        self.guard = (self.size - 12 * blocks) // 2

        # py3gpp divides its inverse transform by the size, and the core divides by 2^shift.
        self.waveform = waveform * self.size / 2**self.tx_shift
        self.adc = np.round(self.waveform)

    def adc_symbols(self):
        """Returns the quantized samples of each symbol, with its prefix."""
        return np.split(self.adc, np.cumsum(self.prefixes + self.size)[:-1])

    def subcarriers(self, bins):
        """Drops the unused bins from each row of `bins`, which is in centered order."""
        return bins[:, self.guard : -self.guard]

    def check_modulator(self, dac):
        """Checks the modulator's result for `grid`, and returns its loss in dB."""
        return checked_loss(dac, self.waveform)

    def check_demodulator(self, received):
        """Checks the demodulator's result for `adc`, and returns its loss in dB."""
        spectra = np.fft.fft([symbol[-self.size :] for symbol in self.adc_symbols()])
        exact = self.subcarriers(np.fft.fftshift(spectra, axes=1)) / 2**self.rx_shift
        # Quantizing the waveform leaves errors of a few LSB. The QAM points are 8,192 LSB apart.
        assert np.abs(received - self.grid).max() < 8
        return checked_loss(received, exact)
