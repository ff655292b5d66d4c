"""Generates assets/character.glb, the built-in character.

pip install -r scripts/character/requirements.txt
python scripts/character/generate.py
"""

from pathlib import Path

from clips import build_clips
from glb import encode_glb
from mesh import build_mesh
from skeleton import JOINTS
from texture import bake_texture

OUTPUT = Path(__file__).resolve().parents[2] / "assets" / "character.glb"


def main() -> None:
    clips = build_clips()
    mesh = build_mesh()
    uvs, png = bake_texture(mesh)
    size = OUTPUT.write_bytes(encode_glb(mesh, uvs, png, clips))
    print(f"{OUTPUT.name}: {len(JOINTS)} joints, {len(mesh.triangles)} triangles, {size} bytes")


if __name__ == "__main__":
    main()
