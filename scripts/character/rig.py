"""Turns animator-style controls into joint rotations, with IK for the legs.

Angles are degrees and distances metres. Controls of a limb start with "Left." or
"Right." and mean the same on both sides; a missing control is zero.

    hips.x/y/z                      offset from the rest position
    hips, spine, chest, head        .pitch (forward), .yaw (to the left), .roll (to the right)
    shrug, reach                    collarbone up and forward
    swing, out, twist, elbow        arm forward, sideways, rolled outwards, and bent
    pronate, wrist, sway            palm turned back, hand bent to the palm and to the thumb
    fist, open                      fingers from relaxed (0) to clenched or spread (1)
    foot.x/y/z, foot.pitch/yaw      a flat foot's offset, then its roll onto the ball or heel
    toe                             how far the toes stay flat while the heel is up (0 to 1)
    eyes.yaw, brows, blink, smile   the face
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from maths import MIRROR_X, Array, frame, rotation, vec
from skeleton import (
    ANKLE,
    ARM_TO_REST,
    BALL,
    FINGERS,
    HEEL,
    JOINTS,
    REST,
    SIDES,
    rest_translation,
)

Controls: TypeAlias = dict[str, float]

RELAXED_CURL = {"Index": 16.0, "Middle": 22.0, "Ring": 26.0, "Pinky": 29.0}


@dataclass
class Pose:
    rotations: dict[str, Array]
    hips: Array
    morph_weights: Array

    def world(self) -> dict[str, tuple[Array, Array]]:
        """The rotation and position of every joint in model space."""
        placed = {"Root": (np.eye(3), np.zeros(3))}
        for joint in JOINTS:
            if joint.parent:
                turn, origin = placed[joint.parent]
                offset = self.hips if joint.name == "Hips" else rest_translation(joint)
                placed[joint.name] = turn @ self.rotations[joint.name], origin + turn @ offset
        return placed


def _turn(controls: Controls, part: str, share: float = 1.0) -> Array:
    return rotation(*(controls[f"{part}.{axis}"] * share for axis in ("pitch", "yaw", "roll")))


def _fingers(fist: float, spread: float) -> dict[str, Array]:
    rotations = {}
    relaxed = 1 - fist - spread
    for name, curl in RELAXED_CURL.items():
        direction = FINGERS[name].direction
        splay = np.degrees(np.arctan2(direction[2], -direction[1]))
        gather = rotation(x=splay * (0.5 * relaxed + 1.1 * fist - 1.3 * spread))
        bends = relaxed * curl * vec(1, 1.4, 0.9) + fist * vec(80, 98, 64) + spread * vec(-4, 3, 2)
        for number, bend in enumerate(bends, 1):
            rotations[f"Hand{name}{number}"] = rotation(z=-bend)
        rotations[f"Hand{name}1"] = rotations[f"Hand{name}1"] @ gather
    axes = frame(FINGERS["Thumb"].direction, vec(-0.25, -0.3, -0.9))
    tuck = rotation(
        x=10 * relaxed + 12 * fist - 8 * spread, z=12 * spread - 6 * relaxed - 17 * fist
    )
    rotations["HandThumb1"] = tuck
    for number, clenched in ((2, 42), (3, 56)):
        bend = rotation(z=12 * relaxed + clenched * fist - 6 * spread)
        rotations[f"HandThumb{number}"] = axes @ bend @ axes.T
    return rotations


def _left_arm(limb: Controls) -> dict[str, Array]:
    in_arm_space = {
        "ForeArm": rotation(x=-limb["elbow"]),
        "ForeArmTwist": rotation(y=-0.65 * limb["pronate"]),
        "Hand": rotation(x=-limb["sway"], y=-limb["pronate"], z=-limb["wrist"]),
        **_fingers(limb["fist"], limb["open"]),
    }
    rotations = {name: ARM_TO_REST @ turn @ ARM_TO_REST.T for name, turn in in_arm_space.items()}
    rotations["Shoulder"] = rotation(y=-limb["reach"], z=limb["shrug"])
    aim = rotation(x=-limb["swing"], z=limb["out"]) @ rotation(y=limb["twist"])
    rotations["Arm"] = rotations["Shoulder"].T @ aim @ ARM_TO_REST.T
    return rotations


def _left_leg(limb: Controls, pelvis: Array, hips: Array) -> dict[str, Array]:
    pitch = limb["foot.pitch"]
    heading = rotation(y=limb["foot.yaw"])
    foot = heading @ rotation(x=pitch)
    pivot = BALL if pitch > 0 else HEEL
    planted = BALL + vec(limb["foot.x"], limb["foot.y"], limb["foot.z"])
    ankle = planted + heading @ (pivot - BALL) + foot @ (ANKLE - pivot)

    rest_thigh, rest_shin = REST["LeftLeg"] - REST["LeftUpLeg"], ANKLE - REST["LeftLeg"]
    upper, lower = np.linalg.norm(rest_thigh), np.linalg.norm(rest_shin)
    reach = ankle - hips - pelvis @ (REST["LeftUpLeg"] - REST["Hips"])
    distance = np.linalg.norm(reach)
    if distance > upper + lower:
        raise ValueError(f"the foot is {distance - upper - lower:.3f} m out of reach")
    direction, hinge, forward = frame(reach, (heading + pelvis)[:, 0]).T
    along = (distance**2 + upper**2 - lower**2) / (2 * distance)
    knee = direction * along + forward * np.sqrt(upper**2 - along**2)
    thigh = frame(knee, hinge) @ frame(rest_thigh, vec(1, 0, 0)).T
    shin = frame(reach - knee, hinge) @ frame(rest_shin, vec(1, 0, 0)).T
    return {
        "UpLeg": pelvis.T @ thigh,
        "Leg": thigh.T @ shin,
        "Foot": shin.T @ foot,
        "ToeBase": rotation(x=-max(pitch, 0) * limb["toe"]),
    }


def solve_torso(given: Controls) -> dict[str, Array]:
    controls = defaultdict(float, given)
    return {
        "Spine": _turn(controls, "spine"),
        "Spine1": _turn(controls, "chest", 0.5),
        "Spine2": _turn(controls, "chest", 0.5),
        "Neck": _turn(controls, "head", 0.4),
        "Head": _turn(controls, "head", 0.6),
    }


def solve(given: Controls) -> Pose:
    controls = defaultdict(float, given)
    pelvis = _turn(controls, "hips")
    hips = REST["Hips"] + vec(*(controls[f"hips.{axis}"] for axis in "xyz"))
    rotations = {joint.name: np.eye(3) for joint in JOINTS} | solve_torso(given) | {"Hips": pelvis}
    for side, sign in SIDES.items():
        # The right side is solved as a left side in a mirror.
        flip = np.eye(3) if sign > 0 else MIRROR_X
        limb = defaultdict(float, {name.removeprefix(f"{side}."): v for name, v in given.items()})
        solved = _left_arm(limb) | _left_leg(limb, flip @ pelvis @ flip, flip @ hips)
        rotations |= {side + name: flip @ turn @ flip for name, turn in solved.items()}
        rotations[f"{side}Eye"] = rotation(y=controls["eyes.yaw"])
        rotations[f"{side}Brow"] = rotation(x=-controls["brows"])
    return Pose(rotations, hips, vec(controls["blink"], controls["smile"]))
