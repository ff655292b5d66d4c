"""Scarf, satchel and strap."""

import numpy as np

import paints
from maths import Array, rotation, smoothstep, spline, unit, vec
from skeleton import REST, bound_to, hand_over
from surface import Projector, Surface, capped, level_ring, sweep

# (y, half width, front z, back z, drop at the front): two folds round the neck.
SCARF_WRAP = (
    (1.405, 0.076, 0.085, -0.084, 0.055),
    (1.418, 0.1, 0.114, -0.102, 0.058),
    (1.442, 0.099, 0.114, -0.103, 0.048),
    (1.455, 0.08, 0.095, -0.088, 0.042),
    (1.47, 0.083, 0.095, -0.092, 0.042),
    (1.49, 0.071, 0.078, -0.082, 0.042),
    (1.492, 0.045, 0.045, -0.058, 0.036),
)
SCARF_TAILS = (
    ((0.03, 1.445, -0.085), (0.05, 1.37, -0.126), (0.07, 1.28, -0.134), (0.085, 1.2, -0.132)),
    ((0.03, 1.45, -0.088), (0.02, 1.39, -0.13), (0.012, 1.32, -0.144), (0.008, 1.26, -0.144)),
)


def _wrap_weights(point: Array) -> Array:
    return hand_over(bound_to("Spine2"), "Neck", 1.42, 1.52, point[1])


def _tail_weights(point: Array) -> Array:
    weights = hand_over(bound_to("Spine2"), "Scarf1", 1.45, 1.39, point[1])
    weights = hand_over(weights, "Scarf2", 1.39, 1.31, point[1])
    return hand_over(weights, "Scarf3", 1.31, 1.23, point[1])


def scarf() -> list[Surface]:
    rings = []
    for *section, drop in SCARF_WRAP:
        ring = level_ring(16, section)
        forward = (ring[:, 2] - section[3]) / (section[2] - section[3])
        ring[:, 1] -= drop * forward**2 + 0.06 * ring[:, 0] * forward
        rings.append(ring)
    parts = [capped(rings, _wrap_weights, paints.scarf_wrap, 0.8)]
    widths = vec(0.016, 0.024, 0.031, 0.035, 0.037, 0.038, 0.038)
    radii = np.column_stack([widths, np.linspace(0.011, 0.005, len(widths))])
    for keys in SCARF_TAILS:
        path = np.array([spline(keys, t) for t in np.linspace(0, 1, len(widths))])
        tail = sweep(path, radii, vec(0, 0, -1), 6, squareness=1.5)
        parts.append(capped(tail, _tail_weights, paints.scarf_tail))
    return parts


def strap(jacket: Projector) -> Surface:
    """A loop over the left shoulder and round the right hip."""
    centre, slope = vec(0, 1.265, 0), unit(vec(0.6, 0.8, 0))
    across = np.cross(slope, vec(0, 0, 1))
    profile = ((-0.016, -0.002), (-0.014, 0.009), (0.014, 0.009), (0.016, -0.002))
    surface = Surface()
    rings = []
    for angle in np.linspace(0, 2 * np.pi, 30, endpoint=False):
        direction = slope * 0.19 * np.cos(angle) + vec(0, 0, 0.12 * np.sin(angle))
        # Rays graze the waist, which would spread the strap there.
        spread = across * (1 - 0.4 * smoothstep(-0.7, -1.0, np.cos(angle)))
        hits = [jacket.hit(centre + spread * offset, direction, lift) for offset, lift in profile]
        rings.append([surface.add(point, weights)[0] for point, weights in hits])
    surface.loft([*rings, rings[0]], paints.strap, 1.2)
    return surface.closed()


def satchel() -> Surface:
    # (y, half width, front z, back z); the step is the edge of the flap.
    sections = (
        (-0.165, 0.092, 0.0, -0.048),
        (-0.15, 0.11, 0.008, -0.064),
        (-0.088, 0.112, 0.012, -0.068),
        (-0.084, 0.116, 0.012, -0.076),
        (-0.015, 0.113, 0.016, -0.066),
        (0.008, 0.1, 0.014, -0.04),
    )
    tilt = rotation(x=8, y=10, z=12)
    rings = [REST["Satchel"] + level_ring(16, row, squareness=2.6) @ tilt.T for row in sections]
    return capped(rings, bound_to("Satchel"), paints.satchel, 1.3)
