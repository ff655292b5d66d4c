"""The palette, and the sRGB colour of each part as a function of place."""

import numpy as np

from maths import Array, smoothstep, vec
from skeleton import ANKLE, ARM_TO_REST, SHOULDER
from surface import Paint, Texels


def _rgb(code: str) -> Array:
    return vec(*bytes.fromhex(code)) / 255


SKIN = _rgb("f0bb96")
BLUSH = _rgb("e98672")
FRECKLE = _rgb("bd7853")
HAIR = _rgb("8f4226")
HAIR_LIGHT = _rgb("bd6636")
HAIR_DARK = _rgb("622a1b")
INK = _rgb("2b1715")
WHITE = _rgb("fbf7f0")
TEAL = _rgb("2f9497")
TEAL_DARK = _rgb("1f6a73")
CREAM = _rgb("efe3c8")
AMBER = _rgb("f3a72e")
AMBER_DARK = _rgb("d47c1e")
DENIM = _rgb("4b587c")
DENIM_DARK = _rgb("394363")
DENIM_LIGHT = _rgb("6674a0")
LEATHER = _rgb("96603a")
LEATHER_LIGHT = _rgb("c28e5a")
LEATHER_DARK = _rgb("573624")
GLOVE = _rgb("70462c")
BRASS = _rgb("e9c36a")

EYE_CENTRE = (0.046, 1.587)


def _over(base: Array, colour: Array, coverage: Array) -> Array:
    return base + (colour - base) * np.clip(coverage, 0, 1)[:, None]


def _within(distance: Array, limit: float, softness: float = 0.001) -> Array:
    return smoothstep(limit + softness, limit - softness, abs(distance))


def _box(dx: Array, dy: Array, half_width: float, half_height: float, radius: float) -> Array:
    """Signed distance to a rounded rectangle."""
    x, y = abs(dx) - half_width + radius, abs(dy) - half_height + radius
    return np.hypot(np.maximum(x, 0), np.maximum(y, 0)) + np.minimum(np.maximum(x, y), 0) - radius


def _inside(distance: Array) -> Array:
    return smoothstep(0.001, -0.001, distance)


def _plain(colour: Array) -> Paint:
    return lambda at: np.tile(colour, (len(at.x), 1))


skin = _plain(SKIN)
lash = _plain(INK)
brow = _plain(HAIR_DARK)
teeth = _plain(WHITE)
hair_tie = _plain(AMBER)


def _arm_space(at: Texels) -> Array:
    return ((np.column_stack([abs(at.x), at.y, at.z]) - SHOULDER) @ ARM_TO_REST).T


def face(at: Texels) -> Array:
    x, front = abs(at.x), at.z > 0.03

    def glow(centre_x: float, centre_y: float, width: float, height: float) -> Array:
        return front * np.exp(-(((x - centre_x) / width) ** 2) - ((at.y - centre_y) / height) ** 2)

    colour = _over(SKIN, BLUSH, 0.45 * glow(0.06, 1.55, 0.024, 0.016))
    colour = _over(colour, BLUSH, 0.5 * glow(0, 1.552, 0.011, 0.009))
    colour = _over(colour, FRECKLE, 0.6 * glow(0, 1.5425, 0.01, 0.003))
    colour = _over(colour, BLUSH, 0.75 * glow(0, 1.5145, 0.015, 0.0045))
    colour = _over(colour, FRECKLE, 0.3 * glow(0.046, 1.605, 0.024, 0.011))
    for spot in ((0.034, 1.559), (0.046, 1.553), (0.056, 1.56), (0.066, 1.553)):
        colour = _over(colour, FRECKLE, 0.6 * glow(*spot, 0.0019, 0.0019))
    return colour


def ear(at: Texels) -> Array:
    return _over(SKIN, BLUSH, 0.15 + 0.5 * smoothstep(0.65, 0.9, at.v))


def eye(at: Texels) -> Array:
    dx = at.x - np.sign(at.x) * (EYE_CENTRE[0] - 0.002)
    dy = at.y - EYE_CENTRE[1] - 0.001
    radius = np.hypot(dx, dy * 0.88)
    iris = _over(_rgb("1d4f49"), _rgb("62b58c"), smoothstep(0.005, -0.012, dy))
    iris = _over(iris, _rgb("17302e"), smoothstep(0.0108, 0.013, radius))
    colour = _over(WHITE, _rgb("c9bcc0"), smoothstep(0.004, 0.018, dy))
    colour = _over(colour, iris, _within(radius, 0.0135, 0.0004))
    colour = _over(colour, _rgb("12141a"), _within(radius, 0.0072, 0.0004))
    return _over(colour, WHITE, _within(np.hypot(dx - 0.005, dy - 0.006), 0.0032, 0.0004))


def mouth(at: Texels) -> Array:
    return _over(_rgb("7c2f2b"), _rgb("a8473f"), _within(at.x, 0.008, 0.008) * (at.u < 0.5))


def _strands(at: Texels, count: int) -> Array:
    streaks = np.sin(at.u * 2 * np.pi * count) + 0.6 * np.sin(
        at.u * 2 * np.pi * (2 * count + 1) + 1
    )
    colour = _over(HAIR, HAIR_DARK, 0.6 * smoothstep(1.64, 1.48, at.y))
    colour = _over(colour, HAIR_LIGHT, 0.65 * _within(at.y - 1.7 + 0.006 * streaks, 0.02, 0.025))
    return _over(colour, HAIR_DARK, 0.3 * smoothstep(0.3, 1.4, streaks))


def hair_cap(at: Texels) -> Array:
    return _strands(at, 15)


def hair_lock(at: Texels) -> Array:
    return _strands(at, 5)


def jacket(at: Texels) -> Array:
    x, front = abs(at.x), at.z > 0
    colour = _over(TEAL, TEAL_DARK, _inside(at.y - 1.04))
    yoke = at.y - 1.315 - 0.12 * x
    colour = _over(colour, TEAL_DARK, 0.7 * _within(yoke, 0.002))
    pocket = _box(x - 0.092, at.y - 1.1, 0.028, 0.032, 0.01)
    colour = _over(colour, TEAL_DARK, front * _within(pocket, 0.0016))
    colour = _over(colour, TEAL_DARK, front * _inside(pocket) * _inside(1.112 - at.y))
    colour = _over(colour, BRASS, front * _within(np.hypot(x - 0.092, at.y - 1.119), 0.0045))
    opening = x - 0.028 - 0.018 * smoothstep(1.15, 1.38, at.y)
    shirt = _over(CREAM, _rgb("a39a86"), 0.6 * smoothstep(-0.014, 0.002, opening))
    colour = _over(colour, TEAL_DARK, front * _inside(opening - 0.016))
    colour = _over(colour, BRASS, front * _inside(opening - 0.003))
    return _over(colour, shirt, front * _inside(opening))


def sleeve(at: Texels) -> Array:
    out, y, z = _arm_space(at)
    colour = _over(TEAL, CREAM, _within(y + 0.15, 0.006))
    colour = _over(colour, AMBER, _within(y + 0.128, 0.011))
    colour = _over(colour, TEAL_DARK, (z < 0) * _inside(np.hypot(out * 1.3, y + 0.265) - 0.04))
    return _over(colour, CREAM, _inside(y + 0.342))


def trousers(at: Texels) -> Array:
    x, front = abs(at.x), at.z > 0
    colour = _over(DENIM, DENIM_DARK, 0.6 * smoothstep(0.47, 0.33, at.y))
    colour = _over(
        colour,
        DENIM_LIGHT,
        0.3 * front * np.exp(-(((x - 0.09) / 0.04) ** 2) - ((at.y - 0.72) / 0.14) ** 2),
    )
    knee = _box(x - 0.092, at.y - 0.51, 0.04, 0.058, 0.026)
    colour = _over(colour, DENIM_DARK, 0.7 * front * _inside(knee))
    colour = _over(colour, DENIM_LIGHT, 0.9 * front * _within(knee, 0.0016))
    back_pocket = _box(x - 0.07, at.y - 0.885, 0.036, 0.04, 0.014)
    seams = np.where(
        front, _within(np.hypot(x - 0.15, at.y - 0.98) - 0.07, 0.002), _within(back_pocket, 0.002)
    )
    seams += (x > 0.11) * _within(at.z, 0.002) + (at.y > 0.85) * _within(x, 0.0015)
    colour = _over(colour, DENIM_DARK, seams)
    colour = _over(colour, LEATHER_DARK, _inside(0.968 - at.y))
    buckle = _box(at.x, at.y - 0.986, 0.02, 0.014, 0.005)
    return _over(colour, BRASS, front * _within(buckle, 0.0035))


def boot(at: Texels) -> Array:
    x = abs(at.x) - ANKLE[0]
    colour = _over(LEATHER, LEATHER_DARK, 0.45 * _inside(0.122 - at.z))
    laced = (at.z > 0.02) * _within(at.y - 0.172, 0.086)
    colour = _over(colour, LEATHER_DARK, laced * _within(x, 0.016))
    crosses = (at.y - 0.6 * at.z + 0.7 * abs(x)) % 0.03 - 0.015
    colour = _over(colour, CREAM, laced * _within(x, 0.018) * _within(crosses, 0.003))
    colour = _over(colour, LEATHER_LIGHT, _inside(0.269 - at.y))
    colour = _over(colour, LEATHER_DARK, _inside(at.y - 0.029))
    return _over(colour, _rgb("d9c7a2"), _inside(at.y - 0.022))


def glove(at: Texels) -> Array:
    out, y, z = _arm_space(at)
    colour = _over(GLOVE, LEATHER, _inside(-0.5 - y))
    return _over(colour, LEATHER, (out > 0) * _inside(_box(z, y + 0.565, 0.026, 0.026, 0.012)))


def finger(at: Texels) -> Array:
    colour = _over(SKIN, BLUSH, 0.3 * smoothstep(0.6, 1.0, at.v))
    return _over(colour, GLOVE, smoothstep(0.39, 0.38, at.v))


def thumb(at: Texels) -> Array:
    colour = _over(SKIN, BLUSH, 0.3 * smoothstep(0.7, 1.0, at.v))
    return _over(colour, GLOVE, smoothstep(0.61, 0.59, at.v))


def scarf_wrap(at: Texels) -> Array:
    return _over(AMBER, AMBER_DARK, 0.8 * _within(at.v - 0.57, 0.02, 0.04))


def scarf_tail(at: Texels) -> Array:
    return _over(AMBER, CREAM, _within(at.v - 0.8, 0.02, 0.006) + _within(at.v - 0.73, 0.01, 0.006))


def strap(at: Texels) -> Array:
    along = 0.6 * at.x + 0.8 * (at.y - 1.265)
    return _over(LEATHER, BRASS, (at.z > 0) * _within(abs(along) - 0.011, 0.0035))


def satchel(at: Texels) -> Array:
    colour = _over(LEATHER, LEATHER_LIGHT, smoothstep(0.465, 0.475, at.v))
    clasps = _within(abs(at.u - 0.5) - 0.085, 0.017, 0.002)
    colour = _over(colour, LEATHER_DARK, clasps * (at.v > 0.33))
    return _over(colour, BRASS, clasps * _within(at.v - 0.51, 0.022, 0.004))
