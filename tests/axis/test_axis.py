"""Drives an AXI4-Stream core with cocotbext-axi. tests/cli/ecosystem.rs prepares the folder.

The working folder holds fft.v, info.json, in.cs16 and expected.csv. The input's last frame is short.
"""

import csv
import itertools
import json
import random
import struct
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb.utils import get_sim_steps
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

INFO = json.loads(Path("info.json").read_text())
N, LANES, CHANNELS = INFO["n"], INFO["lanes"], INFO["channels"]
SAMPLES = N * CHANNELS
FRAME_BYTES = 4 * SAMPLES
INDEX_BITS = (N - 1).bit_length()
PERIOD_NS = 10


async def start(dut):
    Clock(dut.aclk, PERIOD_NS, unit="ns").start()
    reset = {"reset": dut.aresetn, "reset_active_level": False}
    dut.aresetn.value = 0
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, **reset)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk, **reset)
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1
    flags = {"tlast_early": 0, "tlast_missing": 0}

    async def count_flags():
        while True:
            await RisingEdge(dut.aclk)
            for name in flags:
                flags[name] += int(getattr(dut, name).value)

    cocotb.start_soon(count_flags())
    return source, sink, flags


def input_frames():
    """The file has a sample of each channel in turn, and the port a beat of each."""
    words = np.fromfile("in.cs16", "<u4").reshape(-1, LANES, CHANNELS)
    data = words.swapaxes(1, 2).tobytes()
    return [data[at : at + FRAME_BYTES] for at in range(0, len(data), FRAME_BYTES)]


def expected_rows():
    with open("expected.csv") as file:
        rows = [
            {name: int(cell) for name, cell in row.items()}
            for row in csv.DictReader(file)
        ]
    return sorted(
        rows, key=lambda row: (row["frame"], row["bin"] // LANES, row.get("channel"))
    )


def tuser(beat):
    words = sum(row["bin"] << lane * (INDEX_BITS + 1) for lane, row in enumerate(beat))
    return beat[0].get("channel", 0) << LANES * (INDEX_BITS + 1) | words


async def receive_all(dut, sink):
    rows = expected_rows()
    frames = []
    for at in range(0, len(rows), SAMPLES):
        frame = await sink.recv(compact=False)
        wanted = [(row["re"], row["im"]) for row in rows[at : at + SAMPLES]]
        assert list(struct.iter_unpack("<hh", bytes(frame.tdata))) == wanted
        beats = [
            rows[first : first + LANES] for first in range(at, at + SAMPLES, LANES)
        ]
        assert frame.tuser[:: 4 * LANES] == [tuser(beat) for beat in beats]
        frames.append(frame)
    await ClockCycles(dut.aclk, 4 * SAMPLES)
    assert sink.empty()
    return frames


@cocotb.test(timeout_time=2, timeout_unit="ms")
@cocotb.parametrize(source_odds=[0, 0.3, 0.8], sink_odds=[0, 0.3, 0.8])
async def nothing_is_lost_or_repeated(dut, source_odds, sink_odds):
    source, sink, flags = await start(dut)
    rng = random.Random(1)
    source.set_pause_generator(rng.random() < source_odds for _ in itertools.count())
    sink.set_pause_generator(rng.random() < sink_odds for _ in itertools.count())
    for frame in input_frames():
        await source.send(frame)
    frames = await receive_all(dut, sink)
    assert flags == {"tlast_early": 1, "tlast_missing": 0}
    if source_odds == sink_odds == 0:
        took = frames[-1].sim_time_end - frames[0].sim_time_start
        assert took == get_sim_steps(
            (len(frames) * SAMPLES // LANES - 1) * PERIOD_NS, "ns"
        )


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def the_next_tlast_brings_the_core_back_in_step(dut):
    source, sink, flags = await start(dut)
    await source.send(bytes(FRAME_BYTES + 20 * LANES))
    for frame in input_frames():
        await source.send(frame)
    for _ in range(2):
        assert bytes((await sink.recv()).tdata) == bytes(FRAME_BYTES)
    await receive_all(dut, sink)
    assert flags == {"tlast_early": 2, "tlast_missing": 1}


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=["fft.v"], hdl_toplevel="fft", timescale=("1ns", "1ps"))
    results = runner.test(hdl_toplevel="fft", test_module="test_axis", test_dir=".")
    assert get_results(results) == (10, 0)
