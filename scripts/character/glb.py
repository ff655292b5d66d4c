"""Writes the character as binary glTF 2.0."""

import json
import struct
from typing import Any, TypeAlias

import numpy as np

from clips import Clip
from maths import Array
from mesh import Mesh
from skeleton import INDEX, JOINTS, rest_translation

Json: TypeAlias = dict[str, Any]

ARRAY_BUFFER = 34962
ELEMENT_ARRAY_BUFFER = 34963
LINEAR = 9729
LINEAR_MIPMAP_LINEAR = 9987
CLAMP_TO_EDGE = 33071
COMPONENT_TYPES = {"uint8": 5121, "uint16": 5123, "float32": 5126}
ELEMENT_TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
MESH_NODE = len(JOINTS)


def _padded(data: bytes, filler: bytes) -> bytes:
    return data + filler * (-len(data) % 4)


def _floats(values: Array) -> Array:
    # Rounding, and adding zero to clear -0.0, lets equal tracks share an accessor.
    return (values.round(7) + 0.0).astype("<f4")


def _describe(values: Array, bounded: bool) -> Json:
    rows = values.reshape(len(values), -1)
    accessor: Json = {
        "componentType": COMPONENT_TYPES[values.dtype.name],
        "count": len(rows),
        "type": ELEMENT_TYPES[rows.shape[1]],
    }
    if bounded:
        accessor |= {"min": rows.min(axis=0).tolist(), "max": rows.max(axis=0).tolist()}
    return accessor


class _Buffer:
    def __init__(self) -> None:
        self.data = b""
        self.views: list[Json] = []
        self.accessors: list[Json] = []
        self._known: dict[tuple[bytes, tuple[int, ...]], int] = {}

    def view(self, data: bytes, target: int | None = None) -> int:
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data)}
        self.views.append(view | ({"target": target} if target else {}))
        self.data += _padded(data, b"\0")
        return len(self.views) - 1

    def accessor(
        self, values: Array, target: int | None = None, bounded: bool = False, **extra: bool
    ) -> int:
        key = values.tobytes(), (*values.shape, bounded)
        if key not in self._known:
            self._known[key] = len(self.accessors)
            view = self.view(values.tobytes(), target)
            self.accessors.append({"bufferView": view} | _describe(values, bounded) | extra)
        return self._known[key]

    def sparse_accessor(self, values: Array) -> int:
        rows = np.flatnonzero(values.any(axis=1)).astype("<u2")
        sparse = {
            "count": len(rows),
            "indices": {
                "bufferView": self.view(rows.tobytes()),
                "componentType": COMPONENT_TYPES["uint16"],
            },
            "values": {"bufferView": self.view(values[rows].tobytes())},
        }
        self.accessors.append(_describe(values, bounded=True) | {"sparse": sparse})
        return len(self.accessors) - 1


def _nodes() -> list[Json]:
    nodes: list[Json] = [
        {"name": joint.name, "translation": rest_translation(joint).round(7).tolist()}
        for joint in JOINTS
    ]
    for index, joint in enumerate(JOINTS):
        if joint.parent:
            nodes[INDEX[joint.parent]].setdefault("children", []).append(index)
    return [*nodes, {"name": "Courier", "mesh": 0, "skin": 0}]


def _skin(buffer: _Buffer) -> Json:
    inverse_binds = np.tile(np.eye(4), (len(JOINTS), 1, 1))
    inverse_binds[:, 3, :3] = [-joint.position for joint in JOINTS]  # column-major
    return {
        "name": "Courier",
        "skeleton": INDEX["Root"],
        "joints": list(range(len(JOINTS))),
        "inverseBindMatrices": buffer.accessor(_floats(inverse_binds)),
    }


def _mesh(buffer: _Buffer, mesh: Mesh, uvs: Array) -> Json:
    primitive = {
        "attributes": {
            "POSITION": buffer.accessor(_floats(mesh.positions), ARRAY_BUFFER, bounded=True),
            "NORMAL": buffer.accessor(_floats(mesh.normals), ARRAY_BUFFER),
            "TEXCOORD_0": buffer.accessor(_floats(uvs), ARRAY_BUFFER),
            "JOINTS_0": buffer.accessor(mesh.joints, ARRAY_BUFFER),
            "WEIGHTS_0": buffer.accessor(mesh.weights, ARRAY_BUFFER, normalized=True),
        },
        "indices": buffer.accessor(mesh.triangles.astype("<u2").ravel(), ELEMENT_ARRAY_BUFFER),
        "material": 0,
        "targets": [
            {
                "POSITION": buffer.sparse_accessor(_floats(positions)),
                "NORMAL": buffer.sparse_accessor(_floats(normals)),
            }
            for positions, normals in mesh.morphs.values()
        ],
    }
    return {
        "name": "Courier",
        "primitives": [primitive],
        "weights": [0] * len(mesh.morphs),
        "extras": {"targetNames": list(mesh.morphs)},
    }


def _animation(buffer: _Buffer, clip: Clip) -> Json:
    tracks = [(INDEX[joint], "rotation", keys) for joint, keys in clip.rotations.items()]
    if clip.hips is not None:
        tracks.append((INDEX["Hips"], "translation", clip.hips))
    if clip.morph_weights is not None:
        tracks.append((MESH_NODE, "weights", clip.morph_weights))
    samplers, channels = [], []
    for index, (node, path, keys) in enumerate(tracks):
        values = _floats(keys[:1] if np.ptp(keys, axis=0).max() < 1e-6 else keys)
        samplers.append(
            {
                "input": buffer.accessor(_floats(clip.times[: len(values)]), bounded=True),
                "output": buffer.accessor(values.ravel() if path == "weights" else values),
            }
        )
        channels.append({"sampler": index, "target": {"node": node, "path": path}})
    return {"name": clip.name, "samplers": samplers, "channels": channels}


def encode_glb(mesh: Mesh, uvs: Array, png: bytes, clips: list[Clip]) -> bytes:
    buffer = _Buffer()
    material = {"baseColorTexture": {"index": 0}, "metallicFactor": 0, "roughnessFactor": 0.8}
    sampler = {
        "magFilter": LINEAR,
        "minFilter": LINEAR_MIPMAP_LINEAR,
        "wrapS": CLAMP_TO_EDGE,
        "wrapT": CLAMP_TO_EDGE,
    }
    document: Json = {
        "asset": {"version": "2.0", "generator": "rigview scripts/character"},
        "scene": 0,
        "scenes": [{"nodes": [INDEX["Root"], MESH_NODE]}],
        "nodes": _nodes(),
        "skins": [_skin(buffer)],
        "meshes": [_mesh(buffer, mesh, uvs)],
        "materials": [{"name": "Courier", "pbrMetallicRoughness": material}],
        "textures": [{"source": 0, "sampler": 0}],
        "samplers": [sampler],
        "images": [{"bufferView": buffer.view(png), "mimeType": "image/png"}],
        "animations": [_animation(buffer, clip) for clip in clips],
    }
    document |= {
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{"byteLength": len(buffer.data)}],
    }
    text = _padded(json.dumps(document, separators=(",", ":")).encode(), b" ")
    chunks = b"".join(
        struct.pack("<I4s", len(data), kind) + data
        for kind, data in ((b"JSON", text), (b"BIN\0", buffer.data))
    )
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
