"""The one-shot clips, as controls for a time in seconds."""

from locomotion import Keys, idle, on_side
from maths import cosine, curve, smoothstep
from rig import Controls
from skeleton import SIDES

JUMP_SECONDS = 1.7
WAVE_SECONDS = 2.4
PUNCH_SECONDS = 1.2
LEAN_SECONDS = 1.0

TAKE_OFF = 16 / 30
TOUCH_DOWN = 32 / 30
GRAVITY = 9.81


def _from_idle(tracks: dict[str, Keys], time: float, seconds: float) -> Controls:
    """Plays the tracks, each leaving from and returning to the first pose of Idle."""
    controls = idle(0)
    for name, keys in tracks.items():
        held = controls.get(name, 0.0)
        controls[name] = curve([(0, held), *keys, (seconds, held)], time)
    return controls


def _side_tracks(side: str, tracks: dict[str, Keys]) -> dict[str, Keys]:
    return {f"{side}.{name}": keys for name, keys in tracks.items()}


def jump(time: float) -> Controls:
    up, down = TAKE_OFF, TOUCH_DOWN
    tracks: dict[str, Keys] = {
        "hips.x": ((0.3, 0), (1.3, 0)),
        "hips.y": (
            (0.33, -0.22),
            (0.43, -0.16),
            (up, 0.04),
            (down, 0.028),
            (1.14, -0.14),
            (1.23, -0.2),
            (1.52, -0.025),
        ),
        "hips.z": ((0.33, -0.08), (up, 0.03), (down, 0), (1.23, -0.07), (1.55, 0)),
        "hips.pitch": ((0.34, 27), (0.56, 2), (0.85, 6), (down, 8), (1.25, 24), (1.56, 1)),
        "hips.roll": ((0.3, 0), (1.3, 0)),
        "spine.roll": ((0.3, 0), (1.3, 0)),
        "spine.pitch": ((0.35, 8), (0.6, -4), (0.9, 3), (down, 1), (1.27, 8)),
        "chest.pitch": ((0.36, 10), (0.62, -9), (0.92, 3), (down, 0), (1.3, 12)),
        "head.pitch": ((0.15, 3), (0.38, -22), (0.62, -5), (0.98, 6), (1.15, -10), (1.36, -6)),
        "brows": ((0.33, -2), (0.7, 4), (down, 3), (1.2, -1)),
        "smile": ((0.4, 0), (0.7, 1), (1.0, 0.9), (1.3, 0.1)),
        "blink": ((1.1, 0), (1.167, 1), (1.2, 1), (1.33, 0)),
    }
    for side, sign in SIDES.items():
        lag = 0.015 * sign
        limb: dict[str, Keys] = {
            "shrug": ((0.33, -5), (0.66, 14), (0.95, 10), (1.25, -6)),
            "swing": (
                (0.31 + lag, -52),
                (0.62 + lag, 104),
                (0.8, 88),
                (down, 40),
                (1.27, 32),
                (1.54, -7),
            ),
            "out": ((0.31, 16), (0.6, 24), (0.98, 48), (1.27, 20)),
            "elbow": ((0.33, 16), (0.52, 48), (0.72, 34), (down, 30), (1.3, 50), (1.58, 14)),
            "wrist": ((0.35, 0), (0.8, -12), (1.1, -16), (1.33, 16)),
            "open": ((0.35, 0), (0.66, 0.9), (down, 0.7), (1.35, 0)),
            "foot.pitch": ((0.39, 0), (up, 40), (0.63, 58), (0.85, 36), (down, 32), (1.15, 0)),
            "toe": ((up, 1), (0.64, 0), (0.95, 0), (down, 1)),
        }
        tracks |= _side_tracks(side, limb)
    controls = _from_idle(tracks, time, JUMP_SECONDS)
    if up < time < down:
        height = GRAVITY / 2 * (time - up) * (down - time)
        tuck = curve(((up + 0.03, 0), (0.82, 1), (down, 0)), time)
        controls["hips.y"] += height
        for side, lift, forward in (("Left", 0.25, 0.06), ("Right", 0.18, -0.16)):
            controls[f"{side}.foot.y"] = height + lift * tuck
            controls[f"{side}.foot.z"] += forward * tuck
    return controls


def wave(time: float) -> Controls:
    def hold(value: float, start: float = 0.45, end: float = 1.8) -> Keys:
        return ((start, value), (end, value))

    arm = {
        "shrug": hold(13),
        "swing": hold(42, 0.4, 1.9),
        "out": hold(52, 0.5, 1.75),
        "twist": hold(40, 0.5),
        "elbow": ((0.32, 96), (0.55, 100), (1.75, 100), (1.98, 84)),
        "pronate": hold(42),
        "wrist": ((0.22, 22), (0.52, -10), (1.8, -10), (2.1, 14)),
        "open": hold(1, 0.45, 1.85),
    }
    tracks = _side_tracks("Right", arm) | {
        "hips.x": hold(0.028, 0.6, 1.7),
        "chest.roll": hold(-6, 0.55),
        "chest.yaw": hold(-6, 0.55),
        "head.roll": hold(9, 0.65, 1.7),
        "head.yaw": hold(4, 0.55),
        "head.pitch": hold(-2, 0.55),
        "smile": hold(1, 0.4, 1.95),
        "brows": hold(2, 0.35),
        "blink": ((2.0, 0), (2.1, 1), (2.134, 1), (2.27, 0)),
    }
    controls = _from_idle(tracks, time, WAVE_SECONDS)
    waving = float(smoothstep(0.35, 0.6, time) * smoothstep(1.95, 1.65, time))
    beats = (time - 0.6) * 2.2
    controls["Right.elbow"] -= 19 * waving * cosine(beats)
    controls["Right.out"] += 3 * waving * cosine(beats, -0.1)
    controls["chest.roll"] += 0.7 * waving * cosine(beats, 0.1)
    return controls | on_side("Right", {"sway": -17 * waving * cosine(beats, 0.14)})


def punch(time: float) -> Controls:
    wound, hit, held, back = 0.3, 13 / 30, 0.58, 0.82

    def strike(coiled: float, extended: float, guard: float, lead: float = 0.0) -> Keys:
        return (
            (wound - lead, coiled),
            (hit - lead, extended),
            (held, extended * 0.96),
            (back, guard),
        )

    # Most of the turn is in the chest, so the punch still aims ahead over other legs.
    tracks: dict[str, Keys] = {
        "hips.x": strike(-0.04, 0.025, -0.025),
        "hips.y": strike(-0.04, -0.075, -0.045),
        "hips.z": strike(-0.01, 0.15, 0.06, 0.01),
        "hips.yaw": strike(-12, 12, 3, 0.03),
        "spine.pitch": strike(0, 6, 3),
        "chest.yaw": strike(-26, 32, 4, 0.015),
        "chest.pitch": strike(3, 7, 4),
        "head.yaw": strike(32, -38, -6, 0.015),
        "head.pitch": strike(4, -4, 0),
        "brows": strike(-3, -5, -3),
    }
    right: dict[str, Keys] = {
        "reach": strike(-10, 14, 2),
        "shrug": strike(0, 7, 0),
        "swing": strike(-24, 104, 32),
        "out": strike(24, 39, 16),
        "twist": strike(-8, -28, -16),
        "elbow": ((wound, 122), (0.36, 100), (hit, 5), (held, 12), (back, 108)),
        "pronate": strike(0, 60, 20),
        "wrist": strike(0, 0, 0),
        "fist": ((0.2, 1), (0.9, 1)),
        "foot.pitch": ((wound, 0), (hit, 28), (held, 28), (0.9, 0)),
    }
    left: dict[str, Keys] = {
        "reach": strike(8, -6, 2),
        "swing": strike(54, 26, 32),
        "out": strike(20, 14, 13),
        "twist": strike(-18, -22, -18),
        "elbow": strike(92, 120, 108),
        "wrist": strike(0, 0, 0),
        "fist": ((0.22, 1), (0.88, 1)),
        "foot.z": ((0.17, 0.02), (0.4, 0.3), (0.76, 0.3), (1.03, 0.02)),
        "foot.y": ((0.13, 0), (0.28, 0.06), (0.4, 0), (0.72, 0), (0.88, 0.045), (1.067, 0)),
        "foot.pitch": (
            (0.13, 0),
            (0.22, 8),
            (0.37, -12),
            (0.47, 0),
            (0.74, 0),
            (0.97, 10),
            (1.13, 0),
        ),
    }
    tracks |= _side_tracks("Right", right) | _side_tracks("Left", left)
    return _from_idle(tracks, time, PUNCH_SECONDS)


def lean(time: float) -> Controls:
    """Banks into a turn to the character's left, with the head looking round it."""
    full = {"spine.roll": -9, "chest.roll": -13, "chest.yaw": 8, "head.roll": 10, "head.yaw": 16}
    return {name: angle * time / LEAN_SECONDS for name, angle in full.items()}
