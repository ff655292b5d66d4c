"""Joints and their rest positions, in an A pose with identity rotations."""

from dataclasses import dataclass

import numpy as np

from maths import MIRROR_X, Array, rotation, smoothstep, unit, vec

SIDES = {"Left": 1.0, "Right": -1.0}

# Arms are modelled and posed in "arm space": hanging straight down from the left
# shoulder, palm towards -X and thumb towards +Z.
SHOULDER = vec(0.154, 1.364, -0.01)
ARM_TO_REST = rotation(z=48)
ELBOW_DROP = 0.27
WRIST_DROP = 0.51

ANKLE = vec(0.092, 0.095, -0.005)
BALL = vec(0.092, 0.018, 0.1)
HEEL = vec(0.092, 0.0, -0.072)


@dataclass(frozen=True)
class Joint:
    name: str
    parent: str | None
    position: Array


@dataclass(frozen=True)
class Finger:
    """A straight finger in arm space."""

    knuckle: Array
    direction: Array
    length: float
    radius: float

    def at(self, fraction: float) -> Array:
        return self.knuckle + unit(self.direction) * self.length * fraction


FINGER_JOINT_FRACTIONS = (0.0, 0.44, 0.74)
FINGERS = {
    "Thumb": Finger(vec(-0.006, -0.53, 0.016), vec(-0.25, -0.7, 0.68), 0.1, 0.0135),
    "Index": Finger(vec(0.001, -0.6, 0.03), vec(0, -1, 0.1), 0.09, 0.0122),
    "Middle": Finger(vec(0.003, -0.603, 0.01), vec(0, -1, 0.02), 0.097, 0.0124),
    "Ring": Finger(vec(0.002, -0.601, -0.01), vec(0, -1, -0.05), 0.09, 0.0118),
    "Pinky": Finger(vec(-0.001, -0.595, -0.029), vec(0, -1, -0.13), 0.075, 0.0108),
}


def from_arm_space(points: Array) -> Array:
    return SHOULDER + points @ ARM_TO_REST.T


def opposite(name: str) -> str:
    if name.startswith("Left"):
        return name.replace("Left", "Right")
    return name.replace("Right", "Left")


def _chain(parent: str | None, **positions: Array) -> list[Joint]:
    parents = [parent, *positions]
    return [Joint(name, parents[i], at) for i, (name, at) in enumerate(positions.items())]


def _left_side() -> list[Joint]:
    joints = [
        *_chain(
            "Spine2",
            LeftShoulder=vec(0.035, 1.375, -0.01),
            LeftArm=SHOULDER,
            LeftForeArm=from_arm_space(vec(0, -ELBOW_DROP, 0)),
            LeftHand=from_arm_space(vec(0, -WRIST_DROP, 0)),
        ),
        Joint("LeftForeArmTwist", "LeftForeArm", from_arm_space(vec(0, -0.41, 0))),
    ]
    for name, finger in FINGERS.items():
        phalanges = {
            f"LeftHand{name}{number}": from_arm_space(finger.at(fraction))
            for number, fraction in enumerate(FINGER_JOINT_FRACTIONS, 1)
        }
        joints += _chain("LeftHand", **phalanges)
    return [
        *joints,
        *_chain(
            "Hips",
            LeftUpLeg=vec(0.085, 0.91, 0.0),
            LeftLeg=vec(0.0885, 0.505, 0.006),
            LeftFoot=ANKLE,
            LeftToeBase=BALL,
        ),
        Joint("LeftEye", "Head", vec(0.032, 1.587, 0.06)),
        Joint("LeftBrow", "Head", vec(0.03, 1.62, 0.04)),
    ]


def _joints() -> list[Joint]:
    left = _left_side()
    right = [
        Joint(opposite(joint.name), opposite(joint.parent or ""), MIRROR_X @ joint.position)
        for joint in left
    ]
    return [
        *_chain(
            None,
            Root=vec(0, 0, 0),
            Hips=vec(0, 0.96, 0),
            Spine=vec(0, 1.05, -0.005),
            Spine1=vec(0, 1.15, -0.005),
            Spine2=vec(0, 1.26, -0.01),
            Neck=vec(0, 1.425, -0.015),
            Head=vec(0, 1.51, -0.008),
        ),
        *left,
        *right,
        Joint("Fringe", "Head", vec(0, 1.72, 0.07)),
        *_chain(
            "Head",
            Ponytail1=vec(0, 1.69, -0.125),
            Ponytail2=vec(0, 1.67, -0.2),
            Ponytail3=vec(0, 1.57, -0.215),
        ),
        *_chain(
            "Spine2",
            Scarf1=vec(0.04, 1.43, -0.095),
            Scarf2=vec(0.06, 1.35, -0.128),
            Scarf3=vec(0.075, 1.27, -0.132),
        ),
        Joint("Satchel", "Spine", vec(-0.03, 1.15, -0.112)),
    ]


JOINTS = _joints()
INDEX = {joint.name: index for index, joint in enumerate(JOINTS)}
REST = {joint.name: joint.position for joint in JOINTS}


def rest_translation(joint: Joint) -> Array:
    return joint.position - REST[joint.parent] if joint.parent else joint.position


def bound_to(name: str) -> Array:
    """Skin weights, one per joint, that follow only the named joint."""
    weights = np.zeros(len(JOINTS))
    weights[INDEX[name]] = 1.0
    return weights


def hand_over(weights: Array, name: str, start: float, end: float, value: float) -> Array:
    """Fades `weights` into the named joint as `value` goes from `start` to `end`."""
    return weights + (bound_to(name) - weights) * smoothstep(start, end, value)
