"""Hair: a cap combed back into a ponytail, and a side-swept fringe."""

import numpy as np

import paints
from maths import Array, curve, rotation, spline, unit, vec
from skeleton import REST, bound_to, hand_over
from surface import Projector, Surface, capped, sweep

SKULL_CENTRE = vec(0, 1.61, 0)
# (azimuth from the face, elevation), in degrees from the skull's centre.
HAIRLINE = ((0, 34), (40, 28), (65, 8), (78, -12), (92, -4), (106, -14), (124, -44), (180, -56))
# Each lock is its half width and a path of (azimuth, elevation, lift off the skull).
LOCKS = (
    (0.033, ((-30, 66, 0.01), (-8, 52, 0.027), (14, 33, 0.02), (36, 14, 0.008))),
    (0.032, ((-30, 72, 0.01), (24, 60, 0.029), (48, 34, 0.023), (62, 4, 0.01))),
    (0.025, ((-28, 62, 0.008), (-23, 47, 0.022), (-12, 30, 0.016), (5, 14, 0.006))),
    (0.028, ((-20, 66, 0.008), (-42, 51, 0.026), (-53, 29, 0.02), (-60, 5, 0.009))),
    (0.026, ((-35, 66, 0.008), (-66, 38, 0.028), (-70, -4, 0.023), (-62, -46, 0.016))),
    (0.026, ((20, 74, 0.01), (68, 42, 0.029), (72, -4, 0.023), (62, -46, 0.016))),
)
PONYTAIL = (
    (0, 1.68, -0.1),
    (0, 1.708, -0.155),
    (0, 1.675, -0.207),
    (0, 1.6, -0.218),
    (0, 1.53, -0.2),
    (0, 1.46, -0.215),
)
PONYTAIL_RADII = ((0, 0.02), (0.1, 0.021), (0.3, 0.042), (0.5, 0.05), (0.8, 0.029), (1, 0))


def _direction(azimuth: float, elevation: float) -> Array:
    return rotation(x=-elevation, y=azimuth)[:, 2]


def _cap(skull: Projector) -> Surface:
    azimuths = np.linspace(-180, 180, 24, endpoint=False)
    hairline = [_direction(azimuth, curve(HAIRLINE, abs(azimuth))) for azimuth in azimuths]
    crown = _direction(180, 42)
    # (progress from the hairline to the crown, lift off the skull)
    rows = (
        (0, -0.004),
        (0.04, 0.007),
        (0.18, 0.014),
        (0.32, 0.019),
        (0.44, 0.022),
        (0.56, 0.023),
        (0.7, 0.023),
        (0.85, 0.022),
    )
    rings = [
        np.array(
            [
                skull.hit(SKULL_CENTRE, edge + (crown - edge) * progress, lift)[0]
                for edge in hairline
            ]
        )
        for progress, lift in rows
    ]
    top = skull.hit(SKULL_CENTRE, crown, 0.02)[0]
    return capped([*rings, top], bound_to("Head"), paints.hair_cap)


def _fringe_weights(point: Array) -> Array:
    return hand_over(bound_to("Head"), "Fringe", 1.72, 1.56, point[1])


def _lock(skull: Projector, half_width: float, keys: Array) -> Surface:
    samples = [spline(keys, t) for t in np.linspace(0, 1, 10)]
    path = np.array([skull.hit(SKULL_CENTRE, _direction(a, e), lift)[0] for a, e, lift in samples])
    taper = vec(0.3, 0.65, 0.88, 0.98, 1.0, 0.95, 0.82, 0.62, 0.36, 0.0)
    rings = sweep(path, np.outer(taper, [half_width, 0.011]), unit(path - SKULL_CENTRE), 6)
    return capped(rings, _fringe_weights, paints.hair_lock, 0.8)


def _ponytail_weights(point: Array) -> Array:
    weights = hand_over(bound_to("Head"), "Ponytail1", -0.115, -0.16, point[2])
    if point[2] > -0.15:
        return weights
    weights = hand_over(weights, "Ponytail2", 1.71, 1.63, point[1])
    return hand_over(weights, "Ponytail3", 1.61, 1.52, point[1])


def _ponytail() -> Surface:
    path = np.array([spline(PONYTAIL, t) for t in np.linspace(0, 1, 14)])
    radii = np.array([curve(PONYTAIL_RADII, t) for t in np.linspace(0, 1, len(path))])
    rings = sweep(path, np.outer(radii, [0.88, 1.0]), vec(1, 0, 0), 10)
    grooves = np.resize([1.09, 0.91], (10, 1))
    rings[:-1] = [centre + (ring - centre) * grooves for centre, ring in zip(path, rings[:-1])]
    return capped(rings, _ponytail_weights, paints.hair_lock)


def _hair_tie() -> Surface:
    path = (
        REST["Ponytail1"] + vec(0, 0.005, 0) + np.outer([-0.012, 0.002, 0.015], vec(0, 0.5, -0.87))
    )
    rings = sweep(path, np.outer([0.027, 0.032, 0.026], [1, 1]), vec(1, 0, 0), 8)
    return capped(rings, bound_to("Head"), paints.hair_tie, 0.5)


def hair(skull: Projector) -> list[Surface]:
    locks = [_lock(skull, half_width, np.array(keys)) for half_width, keys in LOCKS]
    return [_cap(skull), *locks, _ponytail(), _hair_tie()]
