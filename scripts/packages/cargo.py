"""What Cargo knows of rigview, and builds of it."""

import json
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    description: str
    licence: str
    authors: tuple[str, ...]
    repository: str
    folder: Path


def output(*command: str | Path, folder: Path = PROJECT) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


@cache
def host() -> str:
    return output("rustc", "--print", "host-tuple").strip()


@cache
def linked(target: str) -> list[Crate]:
    """rigview, then every crate whose code is in it on that system."""
    options = ("--locked", "--features", "gamepad")
    tree = output("cargo", "tree", *options, "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(output("cargo", "metadata", *options, "--format-version", "1", "--filter-platform", target))
    crates = [
        Crate(
            name=package["name"],
            version=package["version"],
            description=package["description"] or "",
            licence=package["license"] or "see below",
            authors=tuple(package["authors"]),
            repository=package["repository"] or "",
            folder=Path(package["manifest_path"]).parent,
        )
        for package in metadata["packages"]
        if (package["name"], f"v{package['version']}") in used
    ]
    return sorted(crates, key=lambda crate: (crate.name != "rigview", crate.name, crate.version))


def build() -> Path:
    """The release binary, with gamepads."""
    options = ("--release", "--locked", "--features", "gamepad", "--message-format", "json-render-diagnostics")
    messages = [json.loads(line) for line in output("cargo", "build", *options).splitlines()]
    return Path(next(message["executable"] for message in messages if message.get("executable")))
