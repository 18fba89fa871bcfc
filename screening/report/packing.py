"""Bytes and numbers as compressed text, which web/core/unpack.js reads."""

import base64
import gzip

import numpy as np


def packed(data: bytes) -> str:
    return base64.b64encode(gzip.compress(data, 4, mtime=0)).decode()


def packed_floats(values: np.ndarray) -> str:
    """Single precision, with like bytes side by side so that they compress."""
    return packed(np.ascontiguousarray(values.astype("<f4").view(np.uint8).reshape(-1, 4).T).tobytes())
