"""Pickle a task's tables small."""

import io
import pickle
from typing import Any

import numpy as np

_SHORT = np.iinfo(np.uint16).max


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if type(value) is not np.ndarray or not value.size:
            return NotImplemented
        if value.ndim and not any(value.strides):
            return np.broadcast_to, (value.flat[0], value.shape)
        # Most of the bytes are lists of neighbours, whose numbers are small within a region.
        if value.dtype == np.uint32 and value.max() <= _SHORT:
            return np.asarray, (value.astype(np.uint16), np.uint32)
        return NotImplemented


def packed(value: object) -> bytes:
    """`pickle.loads` gives it back."""
    stream = io.BytesIO()
    _Packer(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()
