"""The licences of all that is linked into rigview, as one text. Run alone, it checks that it can be had for each target."""

import re
from collections import defaultdict

from cargo import PROJECT, Crate, linked

RELEASED_TARGETS = ("x86_64-unknown-linux-gnu", "x86_64-pc-windows-msvc", "aarch64-apple-darwin")

LICENCE_FILE = re.compile(r"(^|/)((un)?licen[sc]e|copying|copyright|notice)[^/]*$|^fonts/.*\.txt$", re.IGNORECASE)
NOT_LINKED = re.compile(r"(^|/)(tests?|examples|benches)/")
# C code that a crate bundles may have its licence in a header alone.
NOTICE_IN_C = re.compile(r"/\*\*?\s*\*? *(Copyright[^\n]*\n[\s*]*Permission is hereby granted.*?)\*/", re.DOTALL)
PREFACE = """\
rigview links the Rust standard library (MIT OR Apache-2.0, copyright the Rust Project Developers) and these crates,
unchanged. Each has its source at the address given. Their licences follow the list.
"""


def standard_text(crate: Crate, crates: list[Crate]) -> str:
    """For a crate that is published without its licence file."""
    if "Apache-2.0" in crate.licence:
        return (PROJECT / "LICENSE-APACHE").read_text(encoding="utf-8")
    if crate.licence == "BSL-1.0":
        # It names no holder, so another crate's copy is the same text.
        for path in (other.folder / "LICENSE" for other in crates if other.licence == crate.licence):
            if path.is_file():
                return path.read_text(encoding="utf-8")
    if "MIT" not in crate.licence:
        raise SystemExit(f"{crate.name} has no licence file, and no text is known for {crate.licence}")
    holders = ", ".join(crate.authors) or f"the authors of {crate.name}"
    ours = (PROJECT / "LICENSE-MIT").read_text(encoding="utf-8")
    return re.sub(r"Copyright .*", lambda _: f"Copyright (c) {holders}", ours, count=1)


def texts_of(crate: Crate, crates: list[Crate]) -> list[str]:
    paths = {path.relative_to(crate.folder).as_posix(): path for path in sorted(crate.folder.rglob("*"))}
    files = {name: path for name, path in paths.items() if path.is_file() and not NOT_LINKED.search(name)}
    found = {name: path.read_text("utf-8", "replace") for name, path in files.items() if LICENCE_FILE.search(name)}
    headers = (path.read_text("utf-8", "replace") for name, path in files.items() if name.endswith(".h"))
    bundled = [re.sub(r"(?m)^ \* ?", "", notice) for header in headers for notice in NOTICE_IN_C.findall(header)]
    has_its_own = any("/" not in name for name in found)
    return [*found.values(), *bundled, *([] if has_its_own else [standard_text(crate, crates)])]


def third_party(crates: list[Crate]) -> str:
    users: dict[str, set[str]] = defaultdict(set)
    for crate in crates:
        for text in texts_of(crate, crates):
            users[text.strip()].add(crate.name)
    listing = "\n".join(f"{crate.name} {crate.version}: {crate.licence} {crate.repository}" for crate in crates)
    sections = (f"{'=' * 80}\n{', '.join(sorted(names))}\n\n{text}\n" for text, names in users.items())
    return "\n".join([PREFACE, listing, "", *sections])


if __name__ == "__main__":
    for target in RELEASED_TARGETS:
        _, *dependencies = linked(target)
        print(f"{target}: {len(dependencies)} crates, {len(third_party(dependencies)) // 1024} KB of licences")
