"""Record types for arrays that kernels read by field name."""

from typing import Any

import numpy as np


class Struct:
    """A subclass's annotations are the fields of its `dtype`: `float`, `int`, or a numpy scalar type."""

    dtype: np.dtype

    def __init_subclass__(cls) -> None:
        cls.dtype = np.dtype((np.record, np.dtype(list(cls.__annotations__.items()), align=True)))

    @classmethod
    def zeros(cls, count: int) -> Any:
        return np.zeros(count, cls.dtype)
