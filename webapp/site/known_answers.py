"""Answers by which a restored interpreter shows that it computes as the original did."""

import math
import zlib

import numpy as np


def known_answers() -> str:
    """Every bit of them. They pass through Python's own code and each of NumPy's two libraries."""
    x = np.arange(1, 37) / 37
    matrix = np.sin(x * x * 50).reshape(6, 6) + 3 * np.eye(6)
    normal = matrix.T @ matrix
    functions = (np.sin, np.cos, np.tan, np.arcsin, np.arctan, np.sinh, np.exp, np.log, np.sqrt)
    answers = [
        [math.sin(1), math.atan2(1, 3), math.erf(0.5), float("0.1") ** 0.3, zlib.crc32(b"geocore")],
        *(function(x) for function in functions),
        *(function(x, x[::-1]) for function in (np.arctan2, np.hypot, np.power, np.subtract)),
        np.sort(matrix, axis=None).cumsum(),
        np.einsum("ij,kj->ik", matrix, normal),
        np.linalg.inv(matrix),
        np.linalg.det(matrix),
        np.linalg.solve(matrix, x[:6]),
        np.linalg.lstsq(matrix[:, :3], x[:6])[0],
        np.linalg.cholesky(normal),
        *np.linalg.eigh(normal),
        *np.linalg.qr(matrix),
        *np.linalg.svd(matrix),
    ]
    return b"".join(np.asarray(answer, float).tobytes() for answer in answers).hex()
