"""Checks and converts the user's arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; fill them first")
    array = np.asarray(values)
    if array.dtype.kind not in "iufc" or not np.can_cast(array.dtype, np.complex128):
        raise ValueError(
            f"{name} must hold numbers of up to 64 bits, not {array.dtype}"
        )
    return array


def vector(values: ArrayLike, name: str) -> NDArray[Any]:
    array = numbers(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a vector, not of shape {array.shape}")
    return array


def quantize(x: ArrayLike, width: int) -> NDArray[Any]:
    """Codes of `width` bits for values from -1.0 to 1.0, rounded to nearest with ties to even.

    What rounds to +1.0 gets the highest code. Real values give int64, complex ones complex128.
    """
    if not isinstance(width, int | np.integer) or not 4 <= width <= 32:
        raise ValueError(f"width must be an integer from 4 to 32, not {width}")
    values = numbers(x, "x")
    if np.iscomplexobj(values):
        return np.asarray(
            quantize(values.real, width) + 1j * quantize(values.imag, width)
        )
    values = values.astype(np.float64)
    is_beyond = ~(np.abs(values) <= 1)
    if is_beyond.any():
        place = tuple(np.argwhere(is_beyond)[0])
        raise ValueError(
            f"x[{', '.join(map(str, place))}] has {values[place]}, which is not from -1.0 to 1.0"
        )
    rail = 1 << (int(width) - 1)
    return np.asarray(np.minimum(np.rint(values * rail), rail - 1), np.int64)
