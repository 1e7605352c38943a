from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Samples: TypeAlias = NDArray[np.complex128]
_Wishes: TypeAlias = list[tuple[int | None, bool | None, int | None]]

VERSION: str

class Core:
    def __init__(
        self,
        config: str | PathLike[str] | None,
        flags: str,
        window: list[float] | None,
        taps: _Samples | None,
    ) -> None: ...
    def verilog(self) -> str: ...
    def info(self) -> str: ...
    def flags(self) -> str: ...
    def run(self, samples: _Samples, wishes: _Wishes) -> dict[str, NDArray[Any]]: ...
    def codes(self, samples: _Samples, wishes: _Wishes) -> _Samples: ...
    def reference(self, samples: _Samples, wishes: _Wishes) -> _Samples: ...

def command(arguments: list[str]) -> int: ...
