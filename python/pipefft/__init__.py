"""Pipelined FFT cores in Verilog, with their bit-true model for NumPy."""

from ._arrays import quantize
from ._core import Core, Outputs
from ._native import VERSION as __version__

__all__ = ["Core", "Outputs", "__version__", "quantize"]
