"""Packs the charts into an atlas and bakes paint and ambient occlusion into it."""

import io

import numpy as np
from PIL import Image

from maths import Array, frame, unit, vec
from mesh import Mesh
from surface import Chart, Texels

SIZE = 512
PADDING = 3
SUPERSAMPLING = 3
OCCLUSION_DIRECTIONS = 96
OCCLUSION_CELL = 0.007
SHADOW_TINT = vec(0.56, 0.45, 0.47)


def _shelve(charts: list[Chart], texels_per_metre: float) -> Array | None:
    """(x, y, width, height) of every padded chart, or None if they do not fit."""
    sizes = np.ceil(np.array([(c.width, c.height) for c in charts]) * texels_per_metre)
    sizes = sizes.astype(int) + 2 * PADDING
    rectangles = np.zeros((len(charts), 4), dtype=int)
    skyline = np.zeros(SIZE, dtype=int)
    for index in np.argsort(-sizes.max(axis=1), kind="stable"):
        width, height = sizes[index]
        if width > SIZE:
            return None
        floors = np.lib.stride_tricks.sliding_window_view(skyline, width).max(axis=1)
        x = int(np.argmin(floors))
        rectangles[index] = x, floors[x], width, height
        skyline[x : x + width] = floors[x] + height
    return rectangles if skyline.max() <= SIZE else None


def _pack(charts: list[Chart]) -> Array:
    for texels_per_metre in range(SIZE, 0, -2):
        rectangles = _shelve(charts, texels_per_metre)
        if rectangles is not None:
            return rectangles
    raise ValueError("the charts do not fit in the atlas")


def _rasterise(uvs: Array, triangles: Array, attributes: Array, size: int) -> tuple[Array, Array]:
    """The vertex attributes at every texel centre, and which texels are covered."""
    pixels = uvs * size
    image = np.zeros((size, size, attributes.shape[1]))
    covered = np.zeros((size, size), dtype=bool)
    for triangle in triangles:
        corners = pixels[triangle]
        low, high = corners.min(axis=0).astype(int), corners.max(axis=0).astype(int) + 1
        y, x = np.mgrid[low[1] : high[1], low[0] : high[0]].reshape(2, -1)
        centres = np.column_stack([x + 0.5, y + 0.5, np.ones(len(x))])
        shares = centres @ np.linalg.inv(np.column_stack([corners, np.ones(3)]))
        inside = (shares > -1e-6).all(axis=1)
        image[y[inside], x[inside]] = shares[inside] @ attributes[triangle]
        covered[y[inside], x[inside]] = True
    return image, covered


def _occluders(mesh: Mesh) -> Array:
    """Points scattered over the mesh more finely than the occlusion grid."""
    corners = mesh.positions[mesh.triangles[mesh.bakes_occlusion[mesh.triangles[:, 0]]]]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    divisions = np.ceil(longest / OCCLUSION_CELL).astype(int)
    points = []
    for count in np.unique(divisions):
        shares = [(a, b, count - a - b) for a in range(count + 1) for b in range(count + 1 - a)]
        points.append((np.array(shares) / count @ corners[divisions == count]).reshape(-1, 3))
    return np.vstack(points)


def _openness(points: Array, normals: Array, occluders: Array) -> Array:
    """The share of the sky that each point sees, from depth maps all round the mesh."""
    lifted = points + normals * OCCLUSION_CELL
    cells = int(4 / OCCLUSION_CELL)
    seen, total = np.zeros(len(points)), np.zeros(len(points))
    for index in range(OCCLUSION_DIRECTIONS):
        height = 1 - (2 * index + 1) / OCCLUSION_DIRECTIONS
        angle = index * np.pi * (3 - np.sqrt(5))
        radius = np.sqrt(1 - height**2)
        axes = frame(vec(radius * np.cos(angle), height, radius * np.sin(angle)), vec(0, 1, 0))
        casters, receivers = ((cloud @ axes + 2) / OCCLUSION_CELL for cloud in (occluders, lifted))
        depth = np.zeros((cells, cells))
        np.maximum.at(depth, tuple(casters[:, 1:].astype(int).T), casters[:, 0])
        gap = depth[tuple(receivers[:, 1:].astype(int).T)] - receivers[:, 0]
        # Distant occluders, such as an arm, move away once the character is posed.
        blocked = (gap > 0.5) * np.clip(1.4 - gap * OCCLUSION_CELL / 0.35, 0.3, 1)
        facing = np.maximum(normals @ axes[:, 0], 0)
        seen += facing * (1 - blocked)
        total += facing
    return seen / total


def _neighbour_mean(image: Array, covered: Array) -> tuple[Array, Array]:
    """The mean of the covered texels in each 3x3 block, and where there were any."""
    layers = np.pad(
        np.dstack([image, np.ones(covered.shape)]) * covered[..., None], ((1, 1), (1, 1), (0, 0))
    )
    sums = np.lib.stride_tricks.sliding_window_view(layers, (3, 3), axis=(0, 1)).sum(axis=(3, 4))
    return sums[..., :-1] / np.maximum(sums[..., -1:], 1), sums[..., -1] > 0


def _bleed(image: Array, covered: Array) -> Array:
    """Spreads colours into the gaps, so that filtering never picks up the background."""
    while not covered.all():
        mean, reached = _neighbour_mean(image, covered)
        image, covered = np.where(covered[..., None], image, mean), reached
    return image


def _ambient_light(mesh: Mesh, uvs: Array) -> tuple[Array, Array]:
    """The tint that occlusion gives each texel, and which texels are covered."""
    attributes = np.column_stack([mesh.positions, mesh.normals, mesh.bakes_occlusion])
    samples, covered = _rasterise(uvs, mesh.triangles, attributes, SIZE)
    points, normals, strength = np.split(samples[covered], [3, 6], axis=1)
    shadow = np.zeros((SIZE, SIZE, 1))
    shadow[covered] = (1 - _openness(points, unit(normals), _occluders(mesh)))[:, None] * strength
    for _ in range(2):
        shadow, _reached = _neighbour_mean(shadow, covered)
    return 1 + (SHADOW_TINT - 1) * shadow, covered


def _paint(mesh: Mesh, uvs: Array, rectangles: Array) -> Array:
    attributes = np.column_stack([mesh.positions, mesh.chart_uvs])
    samples, covered = _rasterise(uvs, mesh.triangles, attributes, SIZE * SUPERSAMPLING)
    colours = np.zeros((*covered.shape, 3))
    for chart, (x, y, width, height) in zip(mesh.charts, rectangles * SUPERSAMPLING):
        area = np.s_[y : y + height, x : x + width]
        colours[area][covered[area]] = chart.paint(Texels(*samples[area][covered[area]].T))
    blocks = (SIZE, SUPERSAMPLING, SIZE, SUPERSAMPLING, -1)
    counts = covered.reshape(blocks).sum(axis=(1, 3))
    return colours.reshape(blocks).sum(axis=(1, 3)) / np.maximum(counts, 1)


def bake_texture(mesh: Mesh) -> tuple[Array, bytes]:
    """Atlas coordinates for every vertex, and the base colour as a PNG."""
    rectangles = _pack(mesh.charts)
    placed = rectangles[mesh.chart_indices]
    uvs = (placed[:, :2] + PADDING + mesh.chart_uvs * (placed[:, 2:] - 2 * PADDING)) / SIZE
    light, covered = _ambient_light(mesh, uvs)
    atlas = _paint(mesh, uvs, rectangles) * light
    for x, y, width, height in rectangles:
        area = np.s_[y : y + height, x : x + width]
        atlas[area] = _bleed(atlas[area], covered[area])
        covered[area] = True
    atlas = _bleed(atlas, covered)

    # Dropping the lowest bit is invisible and makes the PNG much smaller.
    levels = (np.clip(atlas, 0, 1) * 255).astype(np.uint8) & 0xFE
    png = io.BytesIO()
    Image.fromarray(levels).save(png, "PNG", optimize=True)
    return uvs, png.getvalue()
