#!/usr/bin/env python3
"""compare-f3d.py RIGVIEW MODEL [ROUNDS]: times rigview against F3D (`pip install f3d`) on Linux.

Each round draws a 512x512 picture from a cold process with both, then times further frames.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIDE: int = 512
FURTHER_FRAMES: int = 12
PICTURE: list[str] = ["--size", f"{SIDE}x{SIDE}", "--no-ground", "--samples", "1"]


def draw_with_f3d(model: str, output: str, further_frames: int) -> None:
    """Writes one picture, then prints the median milliseconds of any further frames."""
    import f3d

    f3d.Log.set_verbose_level(f3d.Log.QUIET)
    f3d.Engine.autoload_plugins()
    engine: f3d.Engine = f3d.Engine.create_egl()
    engine.window.size = SIDE, SIDE
    engine.scene.add(model)
    engine.window.render_to_image().save(output)
    frames: list[float] = []
    for frame in range(further_frames):
        started: float = time.perf_counter()
        engine.scene.animation.load_time((frame + 1) / 60)
        engine.window.render_to_image()
        frames.append((time.perf_counter() - started) * 1e3)
    if frames:
        print(statistics.median(frames))


def cold(command: list[str]) -> tuple[float, float]:
    """The seconds and the peak MiB of one run."""
    started: float = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def main(rigview: str, model: str, rounds: int) -> None:
    rows: dict[str, list[tuple[float, float]]] = {"cold picture, s": [], "peak memory, MiB": [], "further frame, ms": []}
    with tempfile.TemporaryDirectory() as folder:
        output: str = str(Path(folder, "picture.png"))
        peer: list[str] = [sys.executable, __file__, "--f3d", model, output]
        for _ in range(rounds):
            theirs, ours = cold([*peer, "0"]), cold([rigview, "render", model, *PICTURE, "-o", output])
            their_frame: float = float(subprocess.check_output([*peer, str(FURTHER_FRAMES)]).split()[-1])
            report: bytes = subprocess.check_output([rigview, "bench", model, *PICTURE, "--draw", "--duration", "0.5", "--json"])
            for row, pair in zip(rows.values(), [*zip(theirs, ours), (their_frame, json.loads(report)["ms_per_frame"])]):
                row.append(pair)
    print(f"{'median':20}{'F3D':>9}{'rigview':>9}{'ratio':>7}")
    for name, pairs in rows.items():
        theirs_median, ours_median = (statistics.median(side) for side in zip(*pairs))
        print(f"{name:20}{theirs_median:9.2f}{ours_median:9.2f}{statistics.median(a / b for a, b in pairs):7.1f}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--f3d"]:
        draw_with_f3d(sys.argv[2], sys.argv[3], int(sys.argv[4]))
    elif len(sys.argv) in (3, 4):
        main(sys.argv[1], sys.argv[2], int(sys.argv[3]) if len(sys.argv) == 4 else 7)
    else:
        sys.exit(__doc__)
