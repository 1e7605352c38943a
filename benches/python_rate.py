"""Compares the throughput of Python's `Core.transform` with `sim --engine model`."""

import subprocess
import sys
import timeit

import numpy as np

import pipefft

N, FRAMES = 1024, 16384
re, im = np.random.default_rng(1).integers(-(1 << 14), 1 << 14, (2, FRAMES * N))
x, core = re + 1j * im, pipefft.Core(N)


def simulate(frames: int) -> float:
    words = f"-m pipefft sim --n {N} --engine model --frames {frames}".split()
    return min(
        timeit.repeat(
            lambda: subprocess.run(
                [sys.executable, *words], check=True, capture_output=True
            ),
            number=1,
            repeat=3,
        )
    )


own = min(timeit.repeat(lambda: core.transform(x), number=1, repeat=3))
# Subtracting a run of one frame removes the command's start-up time.
print(
    f"{(simulate(FRAMES) - simulate(1)) / own:.2f} times the command's rate, {x.size / own / 1e6:.0f} M samples/s"
)
