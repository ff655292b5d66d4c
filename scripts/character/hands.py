"""The left forearm, its fingerless glove and its fingers."""

from dataclasses import replace
from functools import partial

import numpy as np

import paints
from maths import Array, unit, vec
from skeleton import (
    FINGER_JOINT_FRACTIONS,
    FINGERS,
    WRIST_DROP,
    bound_to,
    from_arm_space,
    hand_over,
)
from surface import Surface, capped, level_ring, sweep

# Sections in arm space: (y, half thickness, thumb side z, little finger side z).
FOREARM = (
    (-0.36, 0.037, 0.039, -0.039),
    (-0.42, 0.031, 0.035, -0.035),
    (-0.485, 0.022, 0.027, -0.027),
)
GLOVE = (
    (-0.474, 0.028, 0.033, -0.033),
    (-0.497, 0.027, 0.032, -0.032),
    (-0.512, 0.021, 0.029, -0.028),
    (-0.54, 0.023, 0.04, -0.038),
    (-0.57, 0.02, 0.045, -0.043),
    (-0.597, 0.016, 0.045, -0.042),
    (-0.611, 0.009, 0.038, -0.032),
)
# (fraction of the length, fraction of the radius)
FINGER_PROFILE = (
    (-0.1, 1.05),
    (0.13, 1.12),
    (0.36, 1.02),
    (0.52, 1.0),
    (0.74, 0.93),
    (0.9, 0.85),
    (0.975, 0.55),
    (1.0, 0.0),
)


def _wrist_weights(point: Array) -> Array:
    weights = hand_over(bound_to("LeftForeArm"), "LeftForeArmTwist", 0.36, 0.48, -point[1])
    return hand_over(weights, "LeftHand", WRIST_DROP - 0.025, WRIST_DROP + 0.025, -point[1])


def _finger_weights(name: str, point: Array) -> Array:
    finger = FINGERS[name]
    along = float((point - finger.knuckle) @ unit(finger.direction)) / finger.length
    weights = bound_to("LeftHand")
    for number, joint in enumerate(FINGER_JOINT_FRACTIONS, 1):
        weights = hand_over(weights, f"LeftHand{name}{number}", joint - 0.14, joint + 0.14, along)
    return weights


def _finger(name: str) -> Surface:
    finger = FINGERS[name]
    fractions, scales = np.array(FINGER_PROFILE).T
    if name == "Thumb":  # its first bone is the ball of the thumb
        scales = scales * np.interp(fractions, [-0.1, 0.13, 0.55], [0.6, 1.35, 1.0])
    path = np.array([finger.at(fraction) for fraction in fractions])
    rings = sweep(path, np.outer(scales, [finger.radius] * 2), vec(1, 0, 0), 6)
    paint = paints.thumb if name == "Thumb" else paints.finger
    return capped(rings, partial(_finger_weights, name), paint)


def left_hand() -> list[Surface]:
    glove = [level_ring(10, row, squareness=1.4 if row[0] < -0.53 else 1.0) for row in GLOVE]
    parts = [
        capped([level_ring(10, row) for row in FOREARM], _wrist_weights, paints.skin, 0.6),
        capped(glove, _wrist_weights, paints.glove, 1.2),
        *map(_finger, FINGERS),
    ]
    return [replace(part, points=[from_arm_space(p) for p in part.points]) for part in parts]
