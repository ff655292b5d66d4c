"""Gathers the parts into one indexed, skinned triangle mesh with morph targets."""

from dataclasses import dataclass

import numpy as np

import accessories
import clothes
import face
import hair
import hands
import head
from maths import Array, unit
from surface import Chart, Projector, Surface

MAX_INFLUENCES = 4


@dataclass(frozen=True)
class Mesh:
    positions: Array
    normals: Array
    chart_uvs: Array
    chart_indices: Array
    charts: list[Chart]
    bakes_occlusion: Array
    joints: Array
    weights: Array
    triangles: Array
    morphs: dict[str, tuple[Array, Array]]  # position and normal deltas


def _body(skull: Surface) -> list[Surface]:
    jacket = clothes.jacket()
    left = [clothes.left_boot(), head.left_ear(), *hands.left_hand()]
    return [
        skull,
        head.neck(),
        *hair.hair(Projector(skull)),
        jacket,
        clothes.trousers(),
        *accessories.scarf(),
        accessories.strap(Projector(jacket)),
        accessories.satchel(),
        *left,
        *(part.mirrored() for part in left),
    ]


def _smooth_normals(points: Array, triangles: Array) -> Array:
    corners = points[triangles]
    outgoing = unit(np.roll(corners, -1, axis=1) - corners)
    incoming = unit(np.roll(corners, 1, axis=1) - corners)
    angles = np.arccos(np.clip((outgoing * incoming).sum(axis=2, keepdims=True), -1, 1))
    normals = np.zeros_like(points)
    np.add.at(normals, triangles, unit(np.cross(outgoing, incoming)) * angles)
    return unit(normals)


def _shape(body: list[Surface], features: list[Surface], triangles: Array) -> tuple[Array, Array]:
    points = np.vstack([part.points for part in body + features])
    normals = _smooth_normals(points, triangles)
    # Facial features are lit like the skin they lie on, or their rims would turn black.
    first = sum(len(part.points) for part in body)
    normals[first:] = face.skin_normals(points[first:])
    return points, normals


def _strongest_influences(weights: Array) -> tuple[Array, Array]:
    """Joint indices and weights as bytes, with each row of weights summing to 255."""
    joints = np.argsort(-weights, axis=1, kind="stable")[:, :MAX_INFLUENCES]
    kept = np.take_along_axis(weights, joints, axis=1)
    shares = np.round(255 * kept / kept.sum(axis=1, keepdims=True)).astype(int)
    shares[:, 0] += 255 - shares.sum(axis=1)
    return np.where(shares > 0, joints, 0).astype(np.uint8), shares.astype(np.uint8)


def build_mesh() -> Mesh:
    skull = head.skull()
    on_skull = Projector(skull)
    body = _body(skull)
    features = face.features(on_skull, face.Expression())
    parts = body + features

    # A point becomes several vertices where charts meet; normals ignore those seams.
    charts: dict[Chart, int] = {}
    vertices: dict[tuple[int, int, float, float], int] = {}
    indices = []
    first = 0
    for part in parts:
        for triangle in part.triangles():
            chart = charts.setdefault(triangle.chart, len(charts))
            for corner, (u, v) in zip(triangle.corners, triangle.uvs.round(6)):
                indices.append(vertices.setdefault((first + corner, chart, u, v), len(vertices)))
        first += len(part.points)
    table = np.array(list(vertices))
    sources = table[:, 0].astype(int)
    triangles = np.reshape(indices, (-1, 3))

    points, normals = _shape(body, features, sources[triangles])
    morphs = {}
    for name, expression in face.MORPH_TARGETS.items():
        moved, turned = _shape(body, face.features(on_skull, expression), sources[triangles])
        morphs[name] = ((moved - points)[sources], (turned - normals)[sources])

    joints, weights = _strongest_influences(np.vstack([part.weights for part in parts])[sources])
    occluded = np.concatenate([np.full(len(part.points), part.bakes_occlusion) for part in parts])
    return Mesh(
        positions=points[sources],
        normals=normals[sources],
        chart_uvs=table[:, 2:],
        chart_indices=table[:, 1].astype(int),
        charts=list(charts),
        bakes_occlusion=occluded[sources],
        joints=joints,
        weights=weights,
        triangles=triangles,
        morphs=morphs,
    )
