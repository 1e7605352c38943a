"""Sends two slots of 5G NR at each of two bandwidths through the link, and checks it against py3gpp."""

import subprocess
from pathlib import Path

import numpy as np
from carrier import Carrier, decibels

CARRIERS = [Carrier(20), Carrier(5)]


def simulate(program, inputs, result_counts):
    """Runs `program` once, on the inputs of all carriers in turn.

    Returns three lists with an entry for each carrier: the clocks on which its inputs were taken, the
    clocks of its results, and the results.
    """
    words = (
        f"{carrier.log2_size:x}{int(x.imag) & 0xFFFF:04x}{int(x.real) & 0xFFFF:04x}\n"
        for carrier, values in zip(CARRIERS, inputs)
        for x in values.ravel()
    )
    Path("in.hex").write_text("".join(words))
    printed = subprocess.check_output(["vvp", "-n", program]).split()
    rows = np.array(printed, int).reshape(-1, 4)
    taken = split(rows[rows[:, 0] == 0], [values.size for values in inputs])
    results = split(rows[rows[:, 0] == 1], result_counts)
    return (
        [part[:, 1] for part in taken],
        [part[:, 1] for part in results],
        [part[:, 2:] @ [1, 1j] for part in results],
    )


def split(rows, counts):
    assert len(rows) == sum(counts), (len(rows), counts)
    return np.split(rows, np.cumsum(counts)[:-1])


def gaps(clocks):
    return np.count_nonzero(np.diff(clocks) != 1)


grids, adcs = [it.grid for it in CARRIERS], [it.adc for it in CARRIERS]
value_counts, sample_counts = [it.size for it in grids], [it.size for it in adcs]
_, dac_clocks, dacs = simulate("tx.vvp", grids, sample_counts)
adc_clocks, _, received = simulate("rx.vvp", adcs, value_counts)
_, _, looped_back = simulate("rx.vvp", dacs, value_counts)

for i, carrier in enumerate(CARRIERS):
    grid = carrier.grid
    tx_loss = carrier.check_modulator(dacs[i])
    rx_loss = carrier.check_demodulator(received[i].reshape(grid.shape))
    tx_gaps, refusals = gaps(dac_clocks[i]), gaps(adc_clocks[i])
    level = 20 * np.log10(np.std(dacs[i].real) / 2**15)
    evm = decibels(looped_back[i] - grid.ravel(), grid)
    print(
        f"{carrier.megahertz} MHz: {len(grid)} symbols of {carrier.size} points,",
        f"with prefixes of {carrier.prefixes[0]} and {carrier.prefixes[1]} samples",
    )
    print(
        f"  modulator:   loss {tx_loss:.2f} dB, {tx_gaps} gaps in {len(dacs[i])} samples,",
        f"I at {level:.1f} dBFS RMS",
    )
    print(f"  demodulator: loss {rx_loss:.2f} dB, {refusals} samples refused")
    print(f"  whole link:  error vector magnitude {evm:.1f} dB")
    assert tx_gaps == 0 and refusals == 0 and evm < -80
print("PASS")
