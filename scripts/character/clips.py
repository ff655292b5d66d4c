"""Samples every clip into keys."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import actions
import locomotion
from maths import Array, quaternion
from rig import Controls, Pose, solve, solve_torso
from secondary import add_follow_through

KEYS_PER_SECOND = 30


@dataclass(frozen=True)
class Clip:
    name: str
    times: Array
    rotations: dict[str, Array]
    hips: Array | None = None
    morph_weights: Array | None = None


def _times(seconds: float) -> Array:
    return np.arange(round(seconds * KEYS_PER_SECOND) + 1) / KEYS_PER_SECOND


def _quaternion_tracks(frames: list[dict[str, Array]]) -> dict[str, Array]:
    tracks = {}
    for joint in frames[0]:
        keys = np.array([quaternion(frame[joint]) for frame in frames])
        # Neighbouring keys share a hemisphere, so any interpolator takes the short way.
        keys[1:] *= np.cumprod(np.sign((keys[1:] * keys[:-1]).sum(axis=1)))[:, None]
        tracks[joint] = keys
    return tracks


def _clip(name: str, poses: list[Pose]) -> Clip:
    return Clip(
        name,
        np.arange(len(poses)) / KEYS_PER_SECOND,
        _quaternion_tracks([pose.rotations for pose in poses]),
        np.array([pose.hips for pose in poses]),
        np.array([pose.morph_weights for pose in poses]),
    )


def _loop(controls: Callable[[float], Controls], seconds: float, speed: float) -> list[Pose]:
    poses = [solve(controls(time / seconds)) for time in _times(seconds)[:-1]]
    poses.append(poses[0])
    add_follow_through(poses, KEYS_PER_SECOND, speed, settle=None)
    return poses


def _one_shot(controls: Callable[[float], Controls], seconds: float, settle: Pose) -> list[Pose]:
    poses = [solve(controls(time)) for time in _times(seconds)]
    add_follow_through(poses, KEYS_PER_SECOND, 0.0, settle)
    return poses


def build_clips() -> list[Clip]:
    idle = _loop(locomotion.idle, locomotion.IDLE_SECONDS, 0.0)
    lean_times = _times(actions.LEAN_SECONDS)
    lean = _quaternion_tracks([solve_torso(actions.lean(time)) for time in lean_times])
    return [
        _clip("Idle", idle),
        _clip("Walk", _loop(locomotion.walk, locomotion.WALK.seconds, locomotion.WALK.speed)),
        _clip("Run", _loop(locomotion.run, locomotion.RUN.seconds, locomotion.RUN.speed)),
        _clip("Jump", _one_shot(actions.jump, actions.JUMP_SECONDS, idle[0])),
        _clip("Wave", _one_shot(actions.wave, actions.WAVE_SECONDS, idle[0])),
        _clip("Punch", _one_shot(actions.punch, actions.PUNCH_SECONDS, idle[0])),
        Clip("Lean", lean_times, lean),
    ]
