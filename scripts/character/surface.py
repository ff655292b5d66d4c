"""Closed, skinned polygon surfaces built by lofting rings of vertices."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from maths import MIRROR_X, Array, frame, unit
from skeleton import INDEX, JOINTS, opposite


@dataclass(frozen=True)
class Texels:
    """Samples of a chart: rest positions and chart coordinates (u around, v along)."""

    x: Array
    y: Array
    z: Array
    u: Array
    v: Array


Paint: TypeAlias = Callable[[Texels], Array]
Skinning: TypeAlias = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Chart:
    """A rectangle of the texture atlas; its size is in metres times its detail."""

    width: float
    height: float
    paint: Paint


@dataclass(frozen=True)
class Face:
    corners: list[int]
    uvs: Array
    chart: Chart

    def flipped(self) -> "Face":
        # The first corner stays first, so that a quad keeps its diagonal.
        order = [0, *range(len(self.corners) - 1, 0, -1)]
        return Face([self.corners[i] for i in order], self.uvs[order], self.chart)

    def edges(self) -> list[tuple[int, int]]:
        return list(zip(self.corners, self.corners[1:] + self.corners[:1]))


@dataclass
class Surface:
    points: list[Array] = field(default_factory=list)
    weights: list[Array] = field(default_factory=list)
    faces: list[Face] = field(default_factory=list)
    bakes_occlusion: bool = True

    def add(self, points: Array, skinning: Skinning | Array) -> list[int]:
        """Adds a ring, or a single point as a pole, and returns the vertex indices."""
        first = len(self.points)
        for point in np.atleast_2d(points):
            self.points.append(point)
            self.weights.append(skinning(point) if callable(skinning) else skinning)
        return list(range(first, len(self.points)))

    def loft(
        self,
        rings: Sequence[list[int]],
        paint: Paint,
        detail: float = 1.0,
        holes: Collection[tuple[int, int]] = (),
    ) -> None:
        """Joins consecutive rings with faces, except at the (row, column) cells in `holes`."""
        count = max(map(len, rings))
        grid = np.array([[ring[i % len(ring)] for i in range(count + 1)] for ring in rings])
        points = np.array(self.points)[grid]
        around = np.linalg.norm(np.diff(points, axis=1), axis=2).max(axis=0)
        along = np.linalg.norm(np.diff(points, axis=0), axis=2).mean(axis=1)
        chart = Chart(around.sum() * detail, along.sum() * detail, paint)
        u = np.append(0, around.cumsum()) / around.sum()
        v = np.append(0, along.cumsum()) / along.sum()
        for row, column in np.ndindex(len(rings) - 1, count):
            if (row, column) in holes:
                continue
            cell = [(row, column), (row, column + 1), (row + 1, column + 1), (row + 1, column)]
            if column >= count / 2:  # mirrored diagonals keep the shading symmetric
                cell = cell[1:] + cell[:1]
            corners = {int(grid[r, c]): (u[c], v[r]) for r, c in cell}
            self.faces.append(Face(list(corners), np.array(list(corners.values())), chart))

    def triangles(self) -> list[Face]:
        return [
            Face([face.corners[i] for i in fan], face.uvs[fan], face.chart)
            for face in self.faces
            for fan in ([0, i, i + 1] for i in range(1, len(face.corners) - 1))
        ]

    def closed(self) -> "Surface":
        """Winds every face outwards, and fails if the surface has a hole."""
        sharing = defaultdict(list)
        for index, face in enumerate(self.faces):
            for edge in face.edges():
                sharing[frozenset(edge)].append(index)
        if any(len(faces) != 2 for faces in sharing.values()):
            raise ValueError("the surface is not closed")
        wound, pending = {0: self.faces[0]}, [0]
        while pending:
            for edge in wound[pending.pop()].edges():
                for index in sharing[frozenset(edge)]:
                    if index not in wound:
                        face = self.faces[index]
                        wound[index] = face.flipped() if edge in face.edges() else face
                        pending.append(index)
        result = replace(self, faces=[wound[index] for index in range(len(self.faces))])
        corners = np.array(self.points)[[face.corners for face in result.triangles()]]
        if np.linalg.det(corners).sum() < 0:
            result.faces = [face.flipped() for face in result.faces]
        return result

    def mirrored(self) -> "Surface":
        """The same surface on the other side of the body, sharing its texture."""
        swap = [INDEX[opposite(joint.name)] for joint in JOINTS]
        return replace(
            self,
            points=[MIRROR_X @ point for point in self.points],
            weights=[weights[swap] for weights in self.weights],
            faces=[face.flipped() for face in self.faces],
        )


class Projector:
    """Casts rays at a surface, to lay details on it."""

    def __init__(self, surface: Surface) -> None:
        self._triangles = np.array([face.corners for face in surface.triangles()])
        self._corners = np.array(surface.points)[self._triangles]
        self._weights = np.array(surface.weights)

    def hit(self, inside: Array, direction: Array, lift: float = 0.0) -> tuple[Array, Array]:
        """The point `lift` beyond where the ray leaves the surface, and the weights there."""
        direction = unit(direction)
        first, second, third = self._corners.transpose(1, 0, 2)
        normals = np.cross(second - first, third - first)
        facing = np.maximum(normals @ direction, 1e-15)
        offset = inside - first
        swept = np.cross(direction, offset)
        b = (swept * (third - first)).sum(axis=1) / facing
        c = -(swept * (second - first)).sum(axis=1) / facing
        shares = np.column_stack([1 - b - c, b, c])
        distances = -(offset * normals).sum(axis=1) / facing
        crossed = np.flatnonzero((shares > -1e-6).all(axis=1) & (facing > 1e-15) & (distances > 0))
        nearest = crossed[np.argmin(distances[crossed])]
        weights = shares[nearest] @ self._weights[self._triangles[nearest]]
        return inside + direction * (distances[nearest] + lift), weights


def circle(count: int, squareness: float = 1.0) -> tuple[Array, Array]:
    """Sines and cosines around a ring; a `squareness` above 1 fills out its corners."""
    angles = np.arange(count) * 2 * np.pi / count
    sin, cos = np.sin(angles), np.cos(angles)
    radius = (abs(sin) ** (2 * squareness) + abs(cos) ** (2 * squareness)) ** (0.5 / squareness)
    return sin / radius, cos / radius


def level_ring(
    count: int, section: Sequence[float], x: float = 0.0, squareness: float = 1.0
) -> Array:
    """A horizontal ring from (y, half width, front z, back z), starting at the front."""
    y, half_width, front, back = section
    sin, cos = circle(count, squareness)
    z = (front + back) / 2 + cos * (front - back) / 2
    return np.column_stack([x + sin * half_width, np.full(count, y), z])


def capped(
    rings: Sequence[Array], skinning: Skinning | Array, paint: Paint, detail: float = 1.0
) -> Surface:
    """A closed loft; an end that is a ring rather than a point gets a flat cap."""
    rows = list(rings)
    if rows[0].ndim == 2:
        rows.insert(0, rows[0].mean(axis=0))
    if rows[-1].ndim == 2:
        rows.append(rows[-1].mean(axis=0))
    surface = Surface()
    surface.loft([surface.add(row, skinning) for row in rows], paint, detail)
    return surface.closed()


def sweep(
    path: Array, radii: Array, ups: Array, count: int, squareness: float = 1.0
) -> list[Array]:
    """Rings along a path, each with a (half width, half thickness); zero makes a point."""
    sin, cos = circle(count, squareness)
    rings = []
    for centre, tangent, (width, thickness), up in zip(
        path, np.gradient(path, axis=0), radii, np.broadcast_to(ups, path.shape)
    ):
        _, normal, side = frame(tangent, up).T
        ring = centre + np.outer(sin * width, side) - np.outer(cos * thickness, normal)
        rings.append(ring if width > 1e-6 else centre)
    return rings
