"""A core, and what its models give."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import numbers
from ._options import Integer, Options, build

if TYPE_CHECKING:
    from typing_extensions import Unpack

Whole = int | Sequence[int] | NDArray[np.integer[Any]] | None
Switch = bool | Sequence[bool] | NDArray[np.bool_] | None

# A float64 holds every code of so many bits.
WIDEST_FLOAT = 54
# The smallest size that a frame can choose at run time.
SMALLEST_SIZE = 8
# A core gives decibels in steps of 1/16 dB.
STEPS_PER_DB = 16


@dataclass(frozen=True, kw_only=True, eq=False)
class Outputs:
    """A core's ports for each output sample. It has `re` and any `im`, or `power`, or `db`."""

    re: NDArray[np.int64] | None
    im: NDArray[np.int64] | None
    power: NDArray[Any] | None
    overflow: NDArray[np.bool_]
    index: NDArray[np.int64]
    exponent: NDArray[np.int64]
    """The shift of the sample's frame."""
    db: NDArray[np.uint64] | None = None
    """The level of the power, in steps of 1/16 dB."""


class Core:
    """An FFT core. The keywords are the command's core options, with `_` for `-`.

    `window` and `filter` also take arrays.
    """

    def __init__(self, n: Integer = None, **options: "Unpack[Options]") -> None:
        self._native: _native.Core = build(None, {"n": n, **options})

    @classmethod
    def from_config(
        cls,
        path: str | os.PathLike[str],
        *,
        n: Integer = None,
        **options: "Unpack[Options]",
    ) -> "Core":
        """The core of a config file. Keywords override it, as flags do."""
        core = cls.__new__(cls)
        core._native = build(path, {"n": n, **options})
        return core

    def __getstate__(self) -> dict[str, Any]:
        state = {key: value for key, value in vars(self).items() if key != "_info"}
        return {**state, "_native": self._native.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Plans the core again. It needs none of the files that it was made from."""
        vars(self).update(state, _native=_native.Core.from_state(state["_native"]))

    def __repr__(self) -> str:
        return f"<pipefft.Core {self._native.flags()}>"

    @property
    def info(self) -> dict[str, Any]:
        """The fields of `pipefft info --json`."""
        return dict(json.loads(self._native.info()))

    @cached_property
    def _info(self) -> dict[str, Any]:
        """A copy that the user cannot change."""
        return self.info

    @property
    def _is_real(self) -> bool:
        """Whether a result has no imaginary part."""
        info = self._info
        return bool(info["power"] or (info["real"] and info["inverse"]))

    def verilog(self) -> str:
        return self._native.verilog()

    def transform(
        self,
        x: ArrayLike,
        *,
        size: Whole = None,
        inverse: Switch = None,
        shift: Whole = None,
        prefix: Whole = None,
        accumulate: Whole = None,
    ) -> NDArray[Any]:
        """The bit-true output codes, from reset on: complex, real, powers or their levels.

        `x` holds input codes: one frame, frames in rows or a stream, with one axis more in front
        for channels. A run-time setting is one value, or one for each frame. `accumulate`
        is one value, or one for each sum.
        """
        if self._info["power"]:
            ports, shape = self._ports(x, size, inverse, shift, prefix, accumulate)
            return self._power(ports).reshape(shape)
        if (width := self._info["out_width"]) > WIDEST_FLOAT:
            raise ValueError(
                f"complex128 cannot hold codes of {width} bits; take re and im from run()"
            )
        samples, requested, shape = self._frames(
            x, size, inverse, shift, prefix, accumulate
        )
        codes = self._native.codes(samples, requested).reshape(shape)
        return codes.real.copy() if self._is_real else codes

    def run(
        self,
        x: ArrayLike,
        *,
        size: Whole = None,
        inverse: Switch = None,
        shift: Whole = None,
        prefix: Whole = None,
        accumulate: Whole = None,
    ) -> Outputs:
        """Like `transform`, with the overflow flags, the bin numbers and the exponents."""
        ports, shape = self._ports(x, size, inverse, shift, prefix, accumulate)
        is_power, is_db = self._info["power"], self._info["decibels"]
        power = self._power(ports).reshape(shape) if is_power else None
        return Outputs(
            re=None if is_power else ports["re"].reshape(shape),
            im=None if self._is_real else ports["im"].reshape(shape),
            power=None if is_db else power,
            db=power if is_db else None,
            overflow=ports["overflow"].reshape(shape),
            index=ports["index"].astype(np.int64).reshape(shape),
            exponent=ports["exponent"].astype(np.int64).reshape(shape),
        )

    def reference(
        self,
        x: ArrayLike,
        *,
        size: Whole = None,
        inverse: Switch = None,
        shift: Whole = None,
        prefix: Whole = None,
        accumulate: Whole = None,
    ) -> NDArray[Any]:
        """What `transform` would give without rounding or saturation, in the same LSBs."""
        samples, requested, shape = self._frames(
            x, size, inverse, shift, prefix, accumulate
        )
        exact = self._native.reference(samples, requested).reshape(shape)
        if self._info["decibels"]:
            return np.asarray(10 * STEPS_PER_DB * np.log10(np.maximum(exact.real, 1)))
        return exact.real.copy() if self._is_real else exact

    def _ports(
        self,
        x: ArrayLike,
        size: Whole,
        inverse: Switch,
        shift: Whole,
        prefix: Whole,
        accumulate: Whole,
    ) -> tuple[dict[str, NDArray[Any]], tuple[int, ...]]:
        samples, requested, shape = self._frames(
            x, size, inverse, shift, prefix, accumulate
        )
        return self._native.run(samples, requested), shape

    def _power(self, ports: dict[str, NDArray[Any]]) -> NDArray[Any]:
        low, high = ports["power_low"], ports["power_high"]
        if self._info["decibels"] or self._info["power_width"] <= 64:
            return low
        return np.asarray(high.astype(object) << 64 | low.astype(object))

    def _frames(
        self,
        x: ArrayLike,
        size: Whole,
        inverse: Switch,
        shift: Whole,
        prefix: Whole,
        accumulate: Whole,
    ) -> tuple[NDArray[np.complex128], list[Any], tuple[int, ...]]:
        """The samples in one row, the frames' settings and the result's shape."""
        array, info = numbers(x, "x"), self._info
        outer = (info["channels"],) if info["channels"] > 1 else ()
        inner = array.shape[len(outer) :]
        if array.shape[: len(outer)] != outer or len(inner) not in (1, 2):
            each = (
                f", for each of {outer[0]} channels along its first axis"
                if outer
                else ""
            )
            raise ValueError(
                f"x must be a stream or frames in rows{each}; its shape is {array.shape}"
            )
        if array.size == 0:
            raise ValueError("x has no samples")
        if info["block_float"] and shift is not None:
            raise ValueError("with block_float each frame finds its own shift")
        shape: tuple[int, ...] = (*outer, -1)
        lengths = self._sum_lengths(accumulate)
        if len(inner) == 2:
            size = self._size_of_rows(inner, size, inverse, prefix)
            sums = len(lengths) if len(lengths) > 1 else inner[0] // lengths[0]
            shape = (*outer, sums, -1)
        samples = np.require(array, np.complex128, ["C", "A"]).ravel()
        if sum(lengths) > samples.size and len(lengths) > 1:
            raise ValueError(f"accumulate lists {sum(lengths)} frames, and x has fewer")
        by_frame = np.repeat(lengths, lengths) if len(lengths) > 1 else lengths
        return (
            samples,
            requested_settings(size, inverse, shift, prefix, by_frame),
            shape,
        )

    def _sum_lengths(self, accumulate: Whole) -> list[int]:
        """The frames in each sum, or one number for all."""
        if accumulate is None:
            return [self._info["accumulate"]]
        requested = requested_settings(None, None, None, None, accumulate)
        # This refuses what the core does not offer.
        self._native.lengths(requested)
        return [length or self._info["accumulate"] for *_, length in requested]

    def _size_of_rows(
        self, shape: tuple[int, ...], size: Whole, inverse: Switch, prefix: Whole
    ) -> int:
        """The size of frames that fill the rows of an array of this shape."""
        info, (rows, length) = self._info, shape
        if "size" not in info["runtime"]:
            found = info["frame_samples"]
        elif not info["cyclic_prefix"]:
            found = length
        elif size is not None:
            found = np.ravel(size).tolist()[0]
        else:
            # A prefix is at most as long as its frame, so the row's length tells the size.
            found = min(info["n"], 1 << (length.bit_length() - 1))
            first = requested_settings(found, inverse, None, prefix)[:1]
            if (
                found == length > SMALLEST_SIZE
                and self._native.lengths(first)[0][0] > length
            ):
                found //= 2
        lengths = set(
            self._native.lengths(requested_settings(found, inverse, None, prefix))
        )
        if len(lengths) > 1:
            raise ValueError(
                "frames of different lengths fit no rows; give x as a stream"
            )
        if (wanted := lengths.pop()[0]) != length:
            with_prefix = " with its prefix" if wanted > found else ""
            raise ValueError(
                f"a frame has {wanted} samples{with_prefix}, and the rows of x have {length}"
            )
        if size is not None and np.ravel(size).tolist() not in (
            [found],
            [found] * rows,
        ):
            raise ValueError(f"size {size!r} does not match {rows} rows of {found}")
        return int(found)


def requested_settings(
    size: Whole, inverse: Switch, shift: Whole, prefix: Whole, accumulate: Whole = None
) -> list[Any]:
    """The settings of each frame, or one for all."""
    given = {
        "size": size,
        "inverse": inverse,
        "shift": shift,
        "prefix": prefix,
        "accumulate": accumulate,
    }
    columns = {
        name: np.array(value, object, ndmin=1).tolist() for name, value in given.items()
    }
    count = max(map(len, columns.values()))
    for name, column in columns.items():
        if len(column) not in (1, count):
            raise ValueError(f"{name} has {len(column)} values, for {count} frames")
        columns[name] = [setting(name, value) for value in column] * (
            count // len(column)
        )
    return list(zip(*columns.values()))


def setting(name: str, value: Any) -> int | bool | None:
    if value is None:
        return None
    is_switch = name == "inverse"
    if not isinstance(value, int | np.integer | np.bool_) or not 0 <= value < (
        2 if is_switch else 1 << 32
    ):
        raise ValueError(f"a frame's {name} cannot be {value!r}")
    return bool(value) if is_switch else int(value)
