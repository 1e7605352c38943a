"""Turns keyword arguments into the options of a core."""

import json
import math
import os
from collections.abc import Mapping
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import vector

Integer = int | np.integer[Any] | None


class Options(TypedDict, total=False):
    """The core options but `n`, for editors and type checkers. None is the default."""

    width: Integer
    out_width: Integer
    algorithm: Literal["mixed-radix", "bluestein"] | None
    architecture: Literal["pipelined", "memory"] | None
    radix: Literal["auto", "2^2", "2^3", "2^4"] | None
    coefficient_bits: Integer
    filter: ArrayLike | os.PathLike[str] | None
    shift: Integer
    unscaled: bool | None
    twiddle_width: Integer
    max_loss: float | None
    rounding: Literal["convergent", "half-up", "truncate"] | None
    inverse: bool | None
    real: bool | None
    polyphase: Integer
    window: ArrayLike | os.PathLike[str] | None
    input_order: Literal["natural", "bit-reversed", "centered"] | None
    output_order: (
        Literal["natural", "bit-reversed", "centered", "digit-reversed"] | None
    )
    power: bool | None
    accumulate: Integer
    peak_hold: bool | None
    decibels: bool | None
    name: str | None
    target: str | None
    max_dsp: Integer
    primitives: bool | None
    lanes: Integer
    channels: Integer
    clocks_per_sample: Integer
    input_fifo: bool | None
    async_reset: bool | None
    interface: Literal["plain", "axis"] | None
    runtime: str | list[str] | tuple[str, ...] | set[str] | None
    block_float: bool | None
    cyclic_prefix: Integer
    timescale: str | None


def build(
    config: str | os.PathLike[str] | None, options: Mapping[str, Any]
) -> _native.Core:
    given = {name: value for name, value in options.items() if value is not None}
    arrays = {
        name: vector(given.pop(name), name)
        for name in ("window", "filter")
        if not isinstance(given.get(name, ""), str | os.PathLike)
    }
    window, taps = arrays.get("window"), arrays.get("filter")
    if window is not None and np.iscomplexobj(window):
        raise ValueError("a window must be real")
    flags = {
        name.replace("_", "-"): plain(name, value) for name, value in given.items()
    }
    return _native.Core(
        config,
        json.dumps(flags),
        None if window is None else window.astype(float).tolist(),
        None if taps is None else taps.astype(np.complex128),
    )


def plain(name: str, value: Any) -> Any:
    """The value as a config file would have it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if name == "runtime" and isinstance(value, str):
        return value.split(",")
    if isinstance(value, list | tuple | set):
        return [plain("an item of " + name, item) for item in value]
    if (
        isinstance(value, str)
        or (isinstance(value, int) and abs(value) < 1 << 63)
        or (isinstance(value, float) and math.isfinite(value))
    ):
        return value
    raise ValueError(f"{name} cannot be {value!r}")
