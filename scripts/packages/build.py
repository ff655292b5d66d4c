"""Writes this system's packages to target/dist."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import cargo
import deb
import licences
from cargo import PROJECT, output

DIST = PROJECT / "target/dist"
# pyproject.toml names it too.
THIRD_PARTY = DIST / "THIRD-PARTY-LICENSES.txt"
COMPLETIONS = {
    "bash": "bash-completion/completions/rigview",
    "fish": "fish/vendor_completions.d/rigview.fish",
    "zsh": "zsh/vendor-completions/_rigview",
}
DESKTOP_FILES = {
    "rigview.desktop": "applications/rigview.desktop",
    "rigview.png": "icons/hicolor/128x128/apps/rigview.png",
    "rigview.svg": "icons/hicolor/scalable/apps/rigview.svg",
    "rigview-types.xml": "mime/packages/rigview.xml",
}


def with_its_folder(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def lay_out(binary: Path, tree: Path) -> None:
    """On Linux as below /usr or ~/.local; elsewhere with the program on top."""
    is_linux = sys.platform == "linux"
    program = with_its_folder(tree / "bin" / binary.name if is_linux else tree / binary.name)
    shutil.copy(binary, program)
    docs = tree / "share/doc/rigview" if is_linux else tree
    shutil.copytree(PROJECT / "docs", docs / "docs")
    for path in (PROJECT / "README.md", *PROJECT.glob("LICENSE-*"), THIRD_PARTY):
        shutil.copy(path, docs)
    if is_linux:
        output("strip", program)
        for shell, place in COMPLETIONS.items():
            with_its_folder(tree / "share" / place).write_text(output(program, "completions", shell))
        for name, place in DESKTOP_FILES.items():
            shutil.copy(PROJECT / "assets/desktop" / name, with_its_folder(tree / "share" / place))


def main() -> None:
    os.umask(0o022)
    rigview, *dependencies = cargo.linked(cargo.host())
    shutil.rmtree(DIST, ignore_errors=True)
    with_its_folder(THIRD_PARTY).write_text(licences.third_party(dependencies), encoding="utf-8")

    # On Linux gamepads take libudev, which a wheel may not count on.
    features = [] if sys.platform == "linux" else ["--features", "gamepad"]
    output(sys.executable, "-m", "maturin", "build", "--release", "--strip", "--out", DIST, *features)
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch, f"rigview-{rigview.version}-{cargo.host()}")
        lay_out(cargo.build(), tree)
        shutil.make_archive(str(DIST / tree.name), "zip" if sys.platform == "win32" else "gztar", scratch, tree.name)
        if shutil.which("dpkg-shlibdeps"):
            deb.write(rigview, tree, DIST)
    THIRD_PARTY.unlink()
    print(*sorted(DIST.iterdir()), sep="\n")


if __name__ == "__main__":
    main()
