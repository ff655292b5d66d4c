"""Jacket, trousers and boots."""

import numpy as np

import paints
from maths import MIRROR_X, Array, smoothstep, vec
from skeleton import (
    ANKLE,
    ARM_TO_REST,
    BALL,
    ELBOW_DROP,
    SHOULDER,
    SIDES,
    bound_to,
    from_arm_space,
    hand_over,
)
from subdivision import subdivided
from surface import Surface, capped, circle, level_ring

# Sections are (y, half width, front z, back z).
TORSO = (
    (1.005, 0.16, 0.118, -0.116),
    (1.02, 0.158, 0.118, -0.113),
    (1.1, 0.13, 0.106, -0.094),
    (1.175, 0.136, 0.12, -0.1),
    (1.255, 0.148, 0.138, -0.11),
    (1.338, 0.158, 0.112, -0.112),
    (1.412, 0.158, 0.066, -0.088),
    (1.44, 0.06, 0.04, -0.062),
)
ARMHOLE_ROW = 5
# (distance from the shoulder, radius); the last three form the rolled cuff.
SLEEVE = (
    (0.085, 0.058),
    (0.205, 0.052),
    (0.27, 0.053),
    (0.325, 0.054),
    (0.345, 0.046),
    (0.343, 0.06),
    (0.392, 0.057),
)
PELVIS = (
    (1.06, 0.122, 0.088, -0.082),
    (0.97, 0.156, 0.106, -0.112),
    (0.885, 0.18, 0.102, -0.134),
)
TROUSER_LEG = (
    (0.78, 0.092, 0.1, -0.1),
    (0.58, 0.075, 0.08, -0.074),
    (0.505, 0.07, 0.076, -0.068),
    (0.43, 0.072, 0.072, -0.074),
    (0.35, 0.075, 0.074, -0.08),
    (0.305, 0.05, 0.048, -0.058),
)
BOOT = (
    (0.0, 0.054, 0.176, -0.072),
    (0.022, 0.056, 0.181, -0.075),
    (0.027, 0.052, 0.175, -0.071),
    (0.054, 0.051, 0.171, -0.071),
    (0.075, 0.047, 0.142, -0.068),
    (0.094, 0.045, 0.085, -0.062),
    (0.128, 0.044, 0.052, -0.057),
    (0.18, 0.047, 0.047, -0.058),
    (0.268, 0.055, 0.053, -0.066),
    (0.272, 0.063, 0.062, -0.074),
    (0.325, 0.068, 0.066, -0.078),
    (0.334, 0.062, 0.06, -0.072),
)


def _side(point: Array) -> str:
    return "Left" if point[0] > 0 else "Right"


def _spine_weights(point: Array) -> Array:
    weights = hand_over(bound_to("Hips"), "Spine", 0.99, 1.11, point[1])
    weights = hand_over(weights, "Spine1", 1.09, 1.21, point[1])
    return hand_over(weights, "Spine2", 1.19, 1.31, point[1])


def _torso_weights(point: Array) -> Array:
    side, x, y = _side(point), abs(point[0]), point[1]
    collar = x * float(smoothstep(1.2, 1.38, y))
    weights = hand_over(_spine_weights(point), f"{side}Shoulder", 0.03, 0.17, collar)
    return hand_over(weights, f"{side}Arm", 0.11, 0.24, x * float(smoothstep(1.1, 1.32, y)))


def _sleeve_weights(point: Array) -> Array:
    side = _side(point)
    drop = -((vec(abs(point[0]), *point[1:]) - SHOULDER) @ ARM_TO_REST)[1]
    weights = hand_over(bound_to(f"{side}Shoulder"), f"{side}Arm", -0.06, 0.11, drop)
    return hand_over(weights, f"{side}ForeArm", ELBOW_DROP - 0.06, ELBOW_DROP + 0.06, drop)


def _leg_weights(point: Array) -> Array:
    side = _side(point)
    thigh = smoothstep(1.0, 0.78, point[1])
    left = smoothstep(-0.04, 0.04, point[0])
    thighs = bound_to("LeftUpLeg") * left + bound_to("RightUpLeg") * (1 - left)
    if point[1] < 0.79:
        thighs = bound_to(f"{side}UpLeg")
    weights = _spine_weights(point) * (1 - thigh) + thighs * thigh
    return hand_over(weights, f"{side}Leg", 0.58, 0.43, point[1])


def _boot_weights(point: Array) -> Array:
    weights = hand_over(bound_to("LeftLeg"), "LeftFoot", 0.17, 0.07, point[1])
    return hand_over(weights, "LeftToeBase", BALL[2] - 0.03, BALL[2] + 0.02, point[2])


def jacket() -> Surface:
    cage = Surface()
    rings = [cage.add(vec(0, 1.01, 0), _spine_weights)]
    rings += [cage.add(level_ring(12, row, squareness=1.15), _torso_weights) for row in TORSO]
    rings.append(cage.add(vec(0, 1.44, -0.01), _spine_weights))
    holes = [(ARMHOLE_ROW + row, column) for row in (0, 1) for column in (2, 3, 8, 9)]
    cage.loft(rings, paints.jacket, 1.35, holes)

    # Each armhole is walked from the armpit, round the front and over the shoulder.
    armhole = ((0, 3), (0, 2), (1, 2), (2, 2), (2, 3), (2, 4), (1, 4), (0, 4))
    sin, cos = circle(8)
    for sign in SIDES.values():
        flip = np.eye(3) if sign > 0 else MIRROR_X
        sleeve = [[rings[ARMHOLE_ROW + row][int(sign) * column] for row, column in armhole]]
        for drop, radius in SLEEVE:
            ring = np.column_stack([-cos * radius, np.full(8, -drop), sin * radius])
            sleeve.append(cage.add(from_arm_space(ring) @ flip, _sleeve_weights))
        sleeve.append(cage.add(from_arm_space(vec(0, -0.385, 0)) @ flip, _sleeve_weights))
        cage.loft(sleeve, paints.sleeve)
    return subdivided(cage.closed())


def trousers() -> Surface:
    cage = Surface()
    rings = [cage.add(vec(0, 1.07, 0), _leg_weights)]
    rings += [cage.add(level_ring(12, row, squareness=1.15), _leg_weights) for row in PELVIS]
    cage.loft(rings, paints.trousers, 1.2)
    crotch = cage.add(vec(0, 0.815, -0.005), _leg_weights)
    angles = np.radians([-25, 15, 52, 90, 128, 165, 205, 270])
    for sign in SIDES.values():
        leg = [[rings[-1][int(sign) * column] for column in range(7)] + crotch]
        for y, half_width, front, back in TROUSER_LEG:
            x = sign * (0.092 + np.sin(angles) * half_width)
            z = (front + back) / 2 + np.cos(angles) * (front - back) / 2
            leg.append(cage.add(np.column_stack([x, np.full(8, y), z]), _leg_weights))
        leg.append(cage.add(vec(sign * 0.092, 0.3, 0), _leg_weights))
        cage.loft(leg, paints.trousers)
    return subdivided(cage.closed())


def left_boot() -> Surface:
    rings = [level_ring(14, row, squareness=1.25 if row[0] < 0.1 else 1.0) for row in BOOT]
    for ring in rings:
        heel_taper = 1 - 0.2 * smoothstep(0.08, -0.05, ring[:, 2]) * smoothstep(
            0.13, 0.05, ring[:, 1]
        )
        ring[:, 0] = ANKLE[0] + ring[:, 0] * heel_taper
    return capped([vec(BALL[0], 0, BALL[2] - 0.02), *rings], _boot_weights, paints.boot, 1.4)
