"""Tests receiver.v under Icarus, with the bit-true model as the scoreboard. It builds in ./sim_build."""

import sys
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

import pipefft

CORE = pipefft.Core(n=64, width=12)
MIDSCALE = 2048


async def collect(dut: Any, bins: list[complex]) -> None:
    while True:
        await FallingEdge(dut.clk)
        if dut.bin_valid.value:
            bins.append(
                complex(dut.bin_re.value.to_signed(), dut.bin_im.value.to_signed())
            )


@cocotb.test()
async def bins_match_the_model(dut: Any) -> None:
    rng = np.random.default_rng(1)
    x = pipefft.quantize(0.9 * np.exp(0.7j * np.arange(4 * 64)), 12)
    bins: list[complex] = []

    Clock(dut.clk, 10, "ns").start()
    dut.rst.value, dut.adc_valid.value = 1, 0
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    cocotb.start_soon(collect(dut, bins))
    for sample in x:
        dut.adc_i.value = int(sample.real) + MIDSCALE
        dut.adc_q.value = int(sample.imag) + MIDSCALE
        dut.adc_valid.value = 1
        await ClockCycles(dut.clk, 1)
        dut.adc_valid.value = 0
        await ClockCycles(dut.clk, int(rng.integers(3)))
    await ClockCycles(dut.clk, CORE.info["latency_clocks"] + 64)

    np.testing.assert_array_equal(bins, CORE.transform(x))


if __name__ == "__main__":
    here, core = Path(__file__).resolve(), Path("sim_build/fft.v")
    core.parent.mkdir(exist_ok=True)
    core.write_text(CORE.verilog())
    runner = get_runner("icarus")
    runner.build(
        sources=[core, here.with_name("receiver.v")],
        hdl_toplevel="receiver",
        timescale=("1ns", "1ps"),
        always=True,
    )
    _, failures = get_results(
        runner.test(test_module=here.stem, hdl_toplevel="receiver")
    )
    sys.exit(failures > 0)
