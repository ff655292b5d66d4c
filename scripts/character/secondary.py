"""Follow-through of the hair, scarf and satchel, as damped springs."""

from dataclasses import dataclass

import numpy as np

from maths import Array, rotation, smoothstep, vec
from rig import Pose

SUBSTEPS = 8
WARM_UP_LOOPS = 8
GRAVITY = 9.81


@dataclass(frozen=True)
class Dangler:
    parent: str
    joints: tuple[str, ...]
    frequency: float
    gain: float
    drag: float
    inward_limit: float  # degrees it may swing forwards before it would enter the body


DANGLERS = (
    Dangler("Head", ("Ponytail1", "Ponytail2", "Ponytail3"), 2.0, 0.5, 0.4, 8.0),
    Dangler("Spine2", ("Scarf1", "Scarf2", "Scarf3"), 2.0, 0.5, 1.2, 1.0),
    Dangler("Head", ("Fringe",), 4.0, 0.05, 0.0, 1.0),
    Dangler("Spine", ("Satchel",), 3.2, 0.18, 0.25, 2.0),
)
DAMPING = 0.5


def _targets(dangler: Dangler, poses: list[Pose], rate: int, speed: float, loops: bool) -> Array:
    """The (pitch, roll) at which the part would hang in each frame."""
    placed = [pose.world() for pose in poses]
    path = np.array([world[dangler.joints[0]][1] for world in placed])
    padded = np.vstack([path[-2], path, path[1]] if loops else [path[0], path, path[-1]])
    accelerations = np.diff(padded, n=2, axis=0) * rate**2
    targets = []
    for world, acceleration in zip(placed, accelerations):
        pull = vec(0, -GRAVITY, -dangler.drag * speed**1.7) - acceleration
        x, y, z = world[dangler.parent][0].T @ pull
        # These parts stick out behind the body, so losing weight lifts them.
        pitch = (-z + 0.4 * (y + GRAVITY)) / GRAVITY
        targets.append(60 * np.tanh(vec(pitch, x / GRAVITY * 1.2)) * dangler.gain)
    return np.array(targets)


def _follow(targets: Array, frequency: float, rate: int, loops: bool) -> Array:
    omega, step = 2 * np.pi * frequency, 1 / (rate * SUBSTEPS)
    angle, velocity = targets[0].copy(), np.zeros(2)
    angles = np.zeros_like(targets)
    for _ in range(WARM_UP_LOOPS if loops else 1):
        angles[0] = angle
        for index in range(1, len(targets)):
            for target in np.linspace(targets[index - 1], targets[index], SUBSTEPS):
                velocity += step * omega * (omega * (target - angle) - 2 * DAMPING * velocity)
                angle = angle + step * velocity
            angles[index] = angle
    return angles


def _pitch_and_roll(turn: Array) -> Array:
    return np.degrees([np.arcsin(-turn[1, 2]), np.arctan2(turn[1, 0], turn[1, 1])])


def add_follow_through(poses: list[Pose], rate: int, speed: float, settle: Pose | None) -> None:
    """Poses the dangling joints of a loop, or of a clip that starts and ends in `settle`."""
    loops = settle is None
    times = np.arange(len(poses)) / rate
    freedom = smoothstep(0, 0.15, times) * smoothstep(times[-1], times[-1] - 0.3, times)
    for dangler in DANGLERS:
        angles = _targets(dangler, poses, rate, speed, loops)
        for depth, joint in enumerate(dangler.joints):
            angles = _follow(angles, dangler.frequency * (1 + 0.3 * depth), rate, loops)
            swing = angles * 0.7**depth
            stopped = dangler.inward_limit * np.tanh(swing[:, 0] / dangler.inward_limit)
            swing[:, 0] = np.maximum(swing[:, 0], np.minimum(stopped, 0))
            if settle is not None:
                held = _pitch_and_roll(settle.rotations[joint])
                swing = held + (swing - held) * freedom[:, None]
            for pose, (pitch, roll) in zip(poses, swing):
                pose.rotations[joint] = rotation(x=pitch, z=roll)
