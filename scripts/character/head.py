"""Skull, ears and neck."""

import numpy as np

import paints
from maths import Array, hermite, rotation, smoothstep, vec
from skeleton import bound_to, hand_over
from surface import Surface, capped, circle, level_ring

# (y, half width, front z, back z)
SKULL = np.array(
    [
        (1.472, 0.022, 0.094, 0.04),
        (1.484, 0.046, 0.105, 0.002),
        (1.505, 0.072, 0.11, -0.044),
        (1.535, 0.093, 0.113, -0.076),
        (1.565, 0.103, 0.112, -0.096),
        (1.6, 0.104, 0.108, -0.108),
        (1.64, 0.105, 0.107, -0.112),
        (1.675, 0.096, 0.096, -0.104),
        (1.703, 0.073, 0.071, -0.082),
        (1.72, 0.04, 0.036, -0.048),
    ]
)
# Rows and columns crowd round the nose; hair hides the coarse back and top.
ROW_HEIGHTS = (
    *(1.472, 1.481, 1.494, 1.509, 1.524, 1.537, 1.544, 1.551, 1.558),
    *(1.567, 1.58, 1.598, 1.62, 1.648, 1.675, 1.703, 1.72),
)
COLUMNS = 28
NOSE_HEIGHT = 1.552


def _skull_ring(y: float) -> Array:
    heights = SKULL[:, 0]
    _, half_width, front, back = hermite(heights, SKULL, np.gradient(SKULL, heights, axis=0), y)
    even = np.arange(COLUMNS) * 2 * np.pi / COLUMNS
    angles = even - 0.74 * np.sin(even)
    sin, cos = np.sin(angles), np.cos(angles)
    exponent = np.where(cos > 0, 2.3, 2.0)  # a flatter face carries large eyes better
    radius = (abs(sin) ** exponent + abs(cos) ** exponent) ** (1 / exponent)
    x = sin / radius * half_width
    z = (front + back) / 2 + cos / radius * (front - back) / 2
    nose_spread = 0.021 if y > NOSE_HEIGHT else 0.009
    nose = 0.016 * np.exp(-((x / 0.0125) ** 2) - ((y - NOSE_HEIGHT) / nose_spread) ** 2)
    return np.column_stack([x, np.full(COLUMNS, y), z + nose * smoothstep(0, 0.5, cos)])


def skull() -> Surface:
    rings = [vec(0, 1.468, 0.07), *map(_skull_ring, ROW_HEIGHTS), vec(0, 1.726, -0.006)]
    return capped(rings, bound_to("Head"), paints.face, 1.9)


def left_ear() -> Surface:
    sin, cos = circle(8)
    outline = np.column_stack([np.zeros(8), cos * 0.026, sin * (0.018 + 0.003 * cos)])
    layers = ((-0.009, 0.7), (0.0, 1.0), (0.006, 0.8), (0.001, 0.45))
    turn = rotation(x=-12, y=-35, z=-10)
    rings = [
        vec(0.108, 1.572, -0.002) + (outline * scale + vec(out, 0, 0)) @ turn.T
        for out, scale in layers
    ]
    return capped(rings, bound_to("Head"), paints.ear)


def _neck_weights(point: Array) -> Array:
    weights = hand_over(bound_to("Spine2"), "Neck", 1.39, 1.46, point[1])
    return hand_over(weights, "Head", 1.47, 1.54, point[1])


def neck() -> Surface:
    sections = (
        (1.41, 0.044, 0.03, -0.056),
        (1.475, 0.039, 0.03, -0.05),
        (1.54, 0.046, 0.04, -0.06),
    )
    return capped([level_ring(10, row) for row in sections], _neck_weights, paints.skin, 0.6)
