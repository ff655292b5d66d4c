"""Vectors, rotations (in degrees) and interpolation."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]

MIRROR_X = np.diag([-1.0, 1.0, 1.0])


def vec(*components: float) -> Array:
    return np.array(components, dtype=float)


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def smoothstep(start: float, end: float, value: ArrayLike) -> Array:
    t = np.clip((np.asarray(value) - start) / (end - start), 0.0, 1.0)
    return t * t * (3.0 - 2.0 * t)


def rotation(x: float = 0.0, y: float = 0.0, z: float = 0.0) -> Array:
    """Rolls about Z, then pitches about X, then yaws about Y."""
    cx, cy, cz = np.cos(np.radians([x, y, z]))
    sx, sy, sz = np.sin(np.radians([x, y, z]))
    pitch = np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]])
    yaw = np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]])
    roll = np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]])
    return yaw @ pitch @ roll


def frame(along: Array, hint: Array) -> Array:
    """Orthonormal columns: `along`, the direction nearest `hint`, and their cross product."""
    first = unit(along)
    second = unit(hint - first * (hint @ first))
    return np.column_stack([first, second, np.cross(first, second)])


def quaternion(matrix: Array) -> Array:
    """The rotation as (x, y, z, w) with w >= 0."""
    trace = np.trace(matrix)
    skew = matrix - matrix.T
    outer = np.empty((4, 4))
    outer[:3, :3] = matrix + matrix.T + (1.0 - trace) * np.eye(3)
    outer[3, :3] = outer[:3, 3] = skew[2, 1], skew[0, 2], skew[1, 0]
    outer[3, 3] = 1.0 + trace
    result = unit(outer[np.argmax(np.diag(outer))])
    return -result if result[3] < 0 else result


def hermite(times: Array, values: Array, slopes: Array, time: float) -> Array:
    i = int(np.clip(np.searchsorted(times, time) - 1, 0, len(times) - 2))
    span = times[i + 1] - times[i]
    t = np.clip((time - times[i]) / span, 0.0, 1.0)
    eased = values[i] + (values[i + 1] - values[i]) * t * t * (3 - 2 * t)
    return eased + span * t * (1 - t) * (slopes[i] * (1 - t) - slopes[i + 1] * t)


def spline(rows: ArrayLike, position: float) -> Array:
    """A smooth path through evenly spaced rows, with `position` from 0 to 1."""
    values = np.asarray(rows, dtype=float)
    times = np.linspace(0.0, 1.0, len(values))
    return hermite(times, values, np.gradient(values, times, axis=0), position)


def curve(keys: Sequence[tuple[float, float]], time: float, end_slope: float = 0.0) -> float:
    """A cubic through (time, value) keys that never overshoots between inner keys."""
    times, values = np.array(keys, dtype=float).T
    secants = np.diff(values) / np.diff(times)
    before, after = secants[:-1], secants[1:]
    slopes = np.full(len(times), end_slope)
    monotone = before * after > 0
    slopes[1:-1] = monotone * 2 * before * after / np.where(monotone, before + after, 1.0)
    return float(hermite(times, values, slopes, time))


def cosine(phase: float, peak: float = 0.0) -> float:
    """A wave of period 1 that is highest at `peak`."""
    return float(np.cos(2 * np.pi * (phase - peak)))
