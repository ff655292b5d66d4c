"""The licences of all that is linked into rigview, as one text."""

import re
from collections import defaultdict

from cargo import PROJECT, Crate

LICENCE_FILE = re.compile(r"(^|/)((un)?licen[sc]e|copying|copyright|notice)[^/]*$|^fonts/.*\.txt$", re.IGNORECASE)
NOT_LINKED = re.compile(r"(^|/)(tests?|examples|benches)/")
# C code that a crate bundles may have its licence in a header alone.
NOTICE_IN_C = re.compile(r"/\*\*?\s*\*? *(Copyright[^\n]*\n[\s*]*Permission is hereby granted.*?)\*/", re.DOTALL)
PREFACE = """\
rigview links the Rust standard library (MIT OR Apache-2.0, copyright the Rust Project Developers) and these crates,
unchanged. Each has its source at the address given. Their licences follow the list.
"""


def standard_text(crate: Crate) -> str:
    """For a crate that is published without its licence file."""
    if "Apache-2.0" in crate.licence:
        return (PROJECT / "LICENSE-APACHE").read_text(encoding="utf-8")
    if "MIT" not in crate.licence:
        raise SystemExit(f"{crate.name} has no licence file, and no text is known for {crate.licence}")
    holders = ", ".join(crate.authors) or f"the authors of {crate.name}"
    ours = (PROJECT / "LICENSE-MIT").read_text(encoding="utf-8")
    return re.sub(r"Copyright .*", lambda _: f"Copyright (c) {holders}", ours, count=1)


def texts_of(crate: Crate) -> list[str]:
    paths = {path.relative_to(crate.folder).as_posix(): path for path in sorted(crate.folder.rglob("*"))}
    files = {name: path for name, path in paths.items() if path.is_file() and not NOT_LINKED.search(name)}
    found = {name: path.read_text("utf-8", "replace") for name, path in files.items() if LICENCE_FILE.search(name)}
    headers = (path.read_text("utf-8", "replace") for name, path in files.items() if name.endswith(".h"))
    bundled = [re.sub(r"(?m)^ \* ?", "", notice) for header in headers for notice in NOTICE_IN_C.findall(header)]
    has_its_own = any("/" not in name for name in found)
    return [*found.values(), *bundled, *([] if has_its_own else [standard_text(crate)])]


def third_party(crates: list[Crate]) -> str:
    users: dict[str, set[str]] = defaultdict(set)
    for crate in crates:
        for text in texts_of(crate):
            users[text.strip()].add(crate.name)
    listing = "\n".join(f"{crate.name} {crate.version}: {crate.licence} {crate.repository}" for crate in crates)
    sections = (f"{'=' * 80}\n{', '.join(sorted(names))}\n\n{text}\n" for text, names in users.items())
    return "\n".join([PREFACE, listing, "", *sections])
