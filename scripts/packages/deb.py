"""The Debian package."""

import os
import shutil
from pathlib import Path

from cargo import Crate, output

# These are opened at run time, so dpkg-shlibdeps cannot see them.
LOADED = [
    "libvulkan1",
    "mesa-vulkan-drivers | vulkan-icd",
    "libx11-6",
    "libx11-xcb1",
    "libxcursor1",
    "libxi6",
    "libxkbcommon0",
    "libxkbcommon-x11-0",
    "libwayland-client0",
]
# The error dialog always runs it, and a file dialog does where there is no portal.
DIALOGS = "zenity"


def linked_libraries(binary: Path, scratch: Path) -> str:
    (scratch / "debian").mkdir()
    (scratch / "debian/control").touch()
    return output("dpkg-shlibdeps", "-O", binary, folder=scratch).strip().partition("=")[2]


def write(rigview: Crate, tree: Path, dist: Path) -> Path:
    """`tree` has `bin` and `share`, as they go below /usr."""
    root = tree.with_name("deb")
    shutil.copytree(tree, root / "usr")
    docs = root / "usr/share/doc/rigview"
    own = "\n".join((docs / name).read_text(encoding="utf-8") for name in ("LICENSE-MIT", "LICENSE-APACHE"))
    notice = f"rigview is licensed under {rigview.licence}. THIRD-PARTY-LICENSES.txt covers what it links.\n\n"
    (docs / "copyright").write_text(notice + own, encoding="utf-8")

    architecture = output("dpkg", "--print-architecture").strip()
    address = os.environ.get("DEBEMAIL")
    control = {
        "Package": "rigview",
        "Version": rigview.version,
        "Architecture": architecture,
        "Maintainer": "The rigview contributors" + (f" <{address}>" if address else ""),
        "Installed-Size": str(sum(path.stat().st_size for path in root.rglob("*")) // 1024),
        "Depends": ", ".join([linked_libraries(root / "usr/bin/rigview", tree.parent), *LOADED, DIALOGS]),
        "Recommends": "xdg-desktop-portal",
        "Suggests": "ffmpeg",
        "Section": "graphics",
        "Priority": "optional",
        "Description": f"viewer and tester for character animation\n {rigview.description}.",
    }
    (root / "DEBIAN").mkdir()
    (root / "DEBIAN/control").write_text("".join(f"{key}: {value}\n" for key, value in control.items()))
    package = dist / f"rigview_{rigview.version}_{architecture}.deb"
    output("dpkg-deb", "--root-owner-group", "-Zxz", "--build", root, package)
    return package
