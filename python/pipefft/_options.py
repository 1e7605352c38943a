"""Turns keyword arguments into the options of a core."""

import json
import math
import os
from typing import Any

import numpy as np

from . import _native
from ._arrays import vector


def build(
    config: str | os.PathLike[str] | None, options: dict[str, Any]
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
