"""The looping clips, as controls for a phase from 0 to 1.

Walk and Run both start as the left heel strikes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from maths import cosine, curve
from rig import Controls
from skeleton import SIDES

Keys = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Gait:
    seconds: float
    speed: float
    stance: float  # share of the cycle for which a foot is on the floor
    strike_z: float
    inset: float
    swing_z: Keys
    lift: Keys
    pitch: Keys
    pitch_rate_at_strike: float

    def foot(self, phase: float) -> Controls:
        stride = self.speed * self.seconds
        z = self.strike_z - stride * min(phase, self.stance)
        if phase > self.stance:
            z = curve([(self.stance, z), *self.swing_z, (1, self.strike_z)], phase, -stride)
        return {
            "foot.x": -self.inset,
            "foot.y": curve([(self.stance, 0), *self.lift, (1, 0)], phase),
            "foot.z": z,
            "foot.pitch": curve(self.pitch, phase, self.pitch_rate_at_strike),
            "foot.yaw": 4,
            "toe": curve([(self.stance, 1), (self.stance + 0.14, 0)], phase),
        }


IDLE_SECONDS = 4.0
WALK = Gait(
    seconds=32 / 30,
    speed=1.15,
    stance=0.6,
    strike_z=0.315,
    inset=0.018,
    swing_z=((0.8, -0.04),),
    lift=((0.72, 0.06), (0.87, 0.03)),
    pitch=(
        (0, -20),
        (0.12, 0),
        (0.27, 0),
        (0.48, 20),
        (0.65, 60),
        (0.82, 12),
        (0.96, -21),
        (1, -20),
    ),
    pitch_rate_at_strike=60,
)
RUN = Gait(
    seconds=22 / 30,
    speed=3.2,
    stance=7 / 22,
    strike_z=0.27,
    inset=0.034,
    swing_z=((0.44, -0.59), (0.6, -0.34), (0.76, 0.1), (0.91, 0.34)),
    lift=((0.44, 0.175), (0.58, 0.29), (0.76, 0.21), (0.9, 0.085)),
    pitch=(
        (0, -10),
        (0.07, 0),
        (0.13, 0),
        (0.318, 56),
        (0.52, 102),
        (0.74, 48),
        (0.93, -11),
        (1, -10),
    ),
    pitch_rate_at_strike=60,
)


def on_side(side: str, limb: Controls) -> Controls:
    return {f"{side}.{name}": value for name, value in limb.items()}


def idle(phase: float) -> Controls:
    shift, breath = cosine(phase, 0.1), cosine(2 * phase, 0.45)
    controls = {
        "hips.x": 0.02 * shift,
        "hips.y": -0.008 + 0.0006 * breath,
        "hips.z": -0.004,
        "hips.roll": 2.4 * shift,
        "hips.yaw": 2 * cosine(phase, 0.2),
        "spine.roll": -2 * cosine(phase, 0.13),
        "chest.roll": -1.8 * cosine(phase, 0.17),
        "chest.pitch": -1.5 - 1.4 * breath,
        "chest.yaw": -2 * cosine(phase, 0.27),
        "head.pitch": 1.5 + 1.1 * cosine(2 * phase, 0.55),
        "head.roll": 2.2 * cosine(phase, 0.22),
        "head.yaw": curve(((0.27, 0), (0.42, 13), (0.64, 14), (0.8, 0)), phase),
        "eyes.yaw": curve(
            ((0.25, 0), (0.28, 5), (0.42, 2), (0.62, 2), (0.66, -4), (0.8, 0)), phase
        ),
        "brows": curve(((0.3, 0), (0.4, 2.5), (0.6, 2), (0.7, 0)), phase),
        "blink": curve(((75 / 120, 0), (78 / 120, 1), (79 / 120, 1), (83 / 120, 0)), phase),
    }
    for side, sign in SIDES.items():
        limb = {
            "shrug": -1.5 + 1.2 * cosine(2 * phase, 0.52),
            "swing": -4 + 1.5 * sign * cosine(phase, 0.33),
            "out": 13.5 + 1.8 * sign * cosine(phase, 0.16),
            "twist": -10,
            "elbow": 17 + 2 * cosine(2 * phase, 0.62),
            "pronate": 12,
            "wrist": 6,
            "foot.x": 0.03,
            "foot.z": 0.02 * sign,
            "foot.yaw": 10,
            "toe": 1,
        }
        controls |= on_side(side, limb)
    return controls


def walk(phase: float) -> Controls:
    controls = {
        "hips.x": 0.018 * cosine(phase, 0.3),
        "hips.y": -0.0255 + 0.017 * cosine(2 * phase, 0.56),
        "hips.pitch": 2,
        "hips.yaw": -7 * cosine(phase),
        "hips.roll": 3.5 * cosine(phase, 0.2),
        "spine.yaw": 4 * cosine(phase),
        "spine.roll": -3 * cosine(phase, 0.2),
        "chest.pitch": 0.5 + 1.2 * cosine(2 * phase, 0.25),
        "chest.yaw": 9 * cosine(phase, 0.02),
        "chest.roll": -1.8 * cosine(phase, 0.25),
        "head.pitch": -2 + 1.2 * cosine(2 * phase, 0.6),
        "head.yaw": -5 * cosine(phase, 0.03),
        "head.roll": 1.2 * cosine(phase, 0.3),
    }
    for side, own in (("Left", phase), ("Right", (phase + 0.5) % 1)):
        arm = {
            "shrug": -1.5 + cosine(2 * own, 0.7),
            "reach": 4 * cosine(own, 0.52),
            "swing": -4 + 19 * cosine(own, 0.53),
            "out": 13.5 - 1.5 * cosine(own, 0.6),
            "twist": -8,
            "elbow": 23 + 12 * cosine(own, 0.6),
            "pronate": 12,
            "wrist": 5,
            "sway": 8 * cosine(own, 0.7),
        }
        controls |= on_side(side, arm | WALK.foot(own))
    return controls


def run(phase: float) -> Controls:
    controls = {
        "hips.x": 0.01 * cosine(phase, 0.18),
        "hips.y": -0.056 + 0.032 * cosine(2 * phase, 0.8),
        "hips.pitch": 9,
        "hips.yaw": -9 * cosine(phase, 0.92),
        "hips.roll": 3.5 * cosine(phase, 0.14),
        "spine.pitch": 3,
        "spine.yaw": 7 * cosine(phase, 0.92),
        "spine.roll": -3 * cosine(phase, 0.14),
        "chest.pitch": 2 + 2.5 * cosine(2 * phase, 0.4),
        "chest.yaw": 16 * cosine(phase, 0.93),
        "chest.roll": -1.5 * cosine(phase, 0.2),
        "head.pitch": -11 - 2 * cosine(2 * phase, 0.3),
        "head.yaw": -12 * cosine(phase, 0.935),
    }
    for side, own in (("Left", phase), ("Right", (phase + 0.5) % 1)):
        arm = {
            "shrug": -2 + 2 * cosine(2 * own, 0.9),
            "reach": 7 * cosine(own, 0.42),
            "swing": -6 + 38 * cosine(own, 0.43),
            "out": 17 - 5 * cosine(own, 0.45),
            "twist": -13 - 7 * cosine(own, 0.45),
            "elbow": 90 + 14 * cosine(own, 0.5),
            "pronate": 12,
            "sway": 8 * cosine(own, 0.6),
            "fist": 0.75,
        }
        controls |= on_side(side, arm | RUN.foot(own))
    return controls
