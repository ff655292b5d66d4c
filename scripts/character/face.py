"""Eyes, lashes, brows and mouth: thin closed lenses laid on the skull."""

from dataclasses import dataclass

import numpy as np

import paints
from maths import Array, unit, vec
from skeleton import SIDES, bound_to
from surface import Paint, Projector, Surface


@dataclass(frozen=True)
class Expression:
    blink: float = 0.0
    smile: float = 0.0


MORPH_TARGETS = {"Blink": Expression(blink=1.0), "Smile": Expression(smile=1.0)}

EYE_HALF_WIDTH = 0.0235
MOUTH_HEIGHT = 1.519


def _lens(
    skull: Projector,
    outline: tuple[Array, Array, Array],
    lifts: tuple[float, ...],
    paint: Paint,
    detail: float,
    joint: str = "Head",
    pinned_rim: bool = False,
) -> Surface:
    """Fills an outline of (x, lower y, upper y) columns, one row of vertices per lift."""
    surface = Surface(bakes_occlusion=False)

    def vertex(x: float, y: float, lift: float, rim: bool) -> int:
        point, weights = skull.hit(vec(x, y, 0.03), vec(0, 0, 1), lift)
        return surface.add(point, weights if rim and pinned_rim else bound_to(joint))[0]

    rings = []
    for column, (x, lower, upper) in enumerate(zip(*outline)):
        middle = (lower + upper) / 2
        if column in (0, len(outline[0]) - 1):
            rings.append([vertex(x, middle, lifts[0], True)])
            continue
        heights = np.linspace(lower, upper, len(lifts))
        front = [
            vertex(x, y, lift, row in (0, len(lifts) - 1))
            for row, (y, lift) in enumerate(zip(heights, lifts))
        ]
        rings.append([vertex(x, middle, -0.002, True), *front])
    surface.loft(rings, paint, detail)
    return surface.closed()


def _eye(skull: Projector, side: str, expression: Expression) -> list[Surface]:
    sign = SIDES[side]
    across = -np.cos(np.linspace(0, np.pi, 11))
    arch = np.sqrt(1 - across**2)
    x = sign * (paints.EYE_CENTRE[0] + across * EYE_HALF_WIDTH)
    corners = paints.EYE_CENTRE[1] - 0.003 + 0.0025 * across
    lower = corners - (0.0135 - 0.0035 * expression.smile) * arch**1.2
    upper = corners + 0.0205 * arch**1.1 * (1 - 0.1 * across)
    shut = corners - 0.007 * arch**2
    lower += (shut - lower) * expression.blink
    upper += (shut + 0.0004 * arch - upper) * expression.blink
    lifts = (0.0008, 0.0018, 0.0018, 0.0012)
    eyeball = _lens(skull, (x, lower, upper), lifts, paints.eye, 5.0, f"{side}Eye", True)

    thickness = 0.0038 + 0.0026 * across * (across > 0)
    lash_x = x + sign * 0.003 * across**3 * np.where(across > 0, 1.5, 0.3)
    flick = 0.004 * (across > 0.99)
    lash = (lash_x, upper - 0.0012 + flick, upper + thickness - 0.003 * (abs(across) > 0.99))
    return [eyeball, _lens(skull, lash, (0.0028, 0.0024), paints.lash, 0.5)]


def _brow(skull: Projector, side: str, expression: Expression) -> Surface:
    along = np.array([0.0, 0.05, 0.3, 0.55, 0.8, 1.0])
    middle = 1.6215 + 0.007 * np.sin(along * 2.9) - 0.002 * along + 0.003 * expression.smile
    half = 0.0036 - 0.0017 * along
    outline = (SIDES[side] * (0.023 + 0.05 * along), middle - half, middle + half)
    return _lens(skull, outline, (0.002, 0.002), paints.brow, 0.5, f"{side}Brow")


def _mouth(skull: Projector, expression: Expression) -> list[Surface]:
    smile = expression.smile
    across = -np.cos(np.linspace(0, np.pi, 11))
    arch = np.sqrt(1 - across**2)
    x = across * (0.022 + 0.006 * smile)
    upper = MOUTH_HEIGHT + 0.003 * smile + (0.0068 + 0.0005 * smile) * across**2 + 0.0011 * arch
    lower = upper - 0.0026 * arch**0.5 - 0.015 * smile * arch**1.4
    lips = _lens(skull, (x, lower, upper), (0.0012, 0.0013, 0.0012), paints.mouth, 1.5)
    # The teeth wait under the skin, clear of z-fighting, and come forward as the mouth opens.
    top = upper - 0.0011
    teeth = (x * 0.88, top - (0.0003 + 0.005 * smile) * arch**0.8, top)
    lift = -0.001 + 0.004 * smile
    return [lips, _lens(skull, teeth, (lift, lift), paints.teeth, 0.5)]


def features(skull: Projector, expression: Expression) -> list[Surface]:
    parts = _mouth(skull, expression)
    for side in SIDES:
        parts += [*_eye(skull, side, expression), _brow(skull, side, expression)]
    return parts


def skin_normals(points: Array) -> Array:
    """Normals of an ellipsoid that fits the front of the skull."""
    return unit((points - vec(0, 1.575, 0)) * vec(0.8, 0.6, 1.0))
