"""Sends 5G NR from py3gpp through two AXI4-Stream cores with cocotbext-axi, under random stalls.

tests/cli/ecosystem.rs prepares the working folder. It holds tx_fft.v and rx_fft.v, which are the cores
of the recipe examples/ofdm-link with AXI4-Stream ports. The slots and the checks are the recipe's too.
"""

import itertools
import random
import sys
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, First, RisingEdge
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

sys.path.append(str(Path(__file__).resolve().parents[2] / "examples/ofdm-link"))
from carrier import Carrier

CARRIERS = [Carrier(10), Carrier(5)]
PAUSE_ODDS = 0.2


async def start(dut):
    """Returns a source and a sink that both pause at random, and move one sample per beat."""
    Clock(dut.aclk, 10, unit="ns").start()
    options = {"reset": dut.aresetn, "reset_active_level": False, "byte_size": 32}
    dut.aresetn.value = 0
    source = AxiStreamSource(
        AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, **options
    )
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk, **options)
    rng = random.Random(1)
    for side in source, sink:
        side.log.setLevel("WARNING")
        side.set_pause_generator(rng.random() < PAUSE_ODDS for _ in itertools.count())
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1

    async def forbid_misplaced_tlast():
        await First(RisingEdge(dut.tlast_early), RisingEdge(dut.tlast_missing))
        raise AssertionError("the core and the source disagree on a symbol's length")

    cocotb.start_soon(forbid_misplaced_tlast())
    return source, sink


async def send(source, carrier, symbols, shift):
    """Only a symbol's first beat has its settings. The core must ignore the other beats' tuser."""
    for symbol, prefix in zip(symbols, carrier.prefixes, strict=True):
        words = np.column_stack([symbol.real, symbol.imag]).astype("<i2").view("<u4")
        settings = int(prefix) << 8 | shift << 4 | carrier.log2_size
        tuser = [settings] + [0] * (len(symbol) - 1)
        await source.send(AxiStreamFrame(words.ravel().tolist(), tuser=tuser))


async def receive(sink, indices):
    """Returns one symbol. Its tuser must be `indices`, so its overflow flag must stay low."""
    frame = await sink.recv(compact=False)
    assert frame.tuser == list(indices)
    return np.array(frame.tdata, "<u4").view("<i2").reshape(-1, 2) @ [1, 1j]


async def expect_no_more(dut, sink):
    await ClockCycles(dut.aclk, 2 * max(carrier.size for carrier in CARRIERS))
    assert sink.empty() and sink.idle()


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def the_modulator_gives_the_waveform_of_py3gpp(dut):
    source, sink = await start(dut)
    for carrier in CARRIERS:
        bins = np.pad(carrier.grid, [(0, 0), (carrier.guard, carrier.guard)])
        await send(source, carrier, bins, carrier.tx_shift)
    for carrier in CARRIERS:
        symbols = [
            await receive(sink, np.arange(-prefix, carrier.size) % carrier.size)
            for prefix in carrier.prefixes
        ]
        loss = carrier.check_modulator(np.concatenate(symbols))
        cocotb.log.info(f"{carrier.megahertz} MHz: loss {loss:.2f} dB")
    await expect_no_more(dut, sink)


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def the_demodulator_recovers_the_grid(dut):
    source, sink = await start(dut)
    for carrier in CARRIERS:
        await send(source, carrier, carrier.adc_symbols(), carrier.rx_shift)
    for carrier in CARRIERS:
        centered = np.fft.fftshift(np.arange(carrier.size))
        bins = np.array([await receive(sink, centered) for _ in carrier.prefixes])
        loss = carrier.check_demodulator(carrier.subcarriers(bins))
        cocotb.log.info(f"{carrier.megahertz} MHz: loss {loss:.2f} dB")
    await expect_no_more(dut, sink)


if __name__ == "__main__":
    for core, test in ("tx_fft", "the_modulator"), ("rx_fft", "the_demodulator"):
        runner = get_runner("icarus")
        runner.build(
            sources=[f"{core}.v"],
            hdl_toplevel=core,
            build_dir=core,
            timescale=("1ns", "1ps"),
        )
        results = runner.test(
            hdl_toplevel=core, test_module="test_ofdm", test_filter=test
        )
        assert get_results(results) == (1, 0)
