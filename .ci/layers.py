#!/usr/bin/env python3
"""Checks that no module of `core` imports from one above it in the book's table of layers."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ROOT / "core" / "src"


def layers() -> dict[str, int]:
    """The height of each module. The book lists them from the top down."""
    page = (ROOT / "book" / "src" / "reference" / "architecture.md").read_text()
    table = page.split("## The layers of `core`")[1].split("\n## ")[0]
    cells = [line.split("|")[1] for line in table.splitlines() if line.startswith("| `")]
    return {name: height for height, cell in enumerate(reversed(cells)) for name in re.findall(r"`(\w+)`", cell)}


def homes() -> dict[str, str]:
    """The module of each name that the crate's root exports."""
    exports = re.findall(r"^pub use (\w+)::(.*);", (SOURCES / "lib.rs").read_text(), re.MULTILINE)
    return {name: module for module, names in exports for name in re.findall(r"\w+", names)}


def imports(path: Path) -> set[str]:
    """The names that follow `crate::` in a file, outside its comments and tests."""
    code = re.sub(r"//.*", "", path.read_text().split("#[cfg(test)]\nmod tests {")[0])
    paths = re.findall(r"\bcrate::(\w+|\{[^;]*\})", code)
    return {name for group in paths for name in re.findall(r"(?<![:\w])\w+", group)}


def main() -> int:
    height, home = layers(), homes()
    faults = []
    for path in sorted(SOURCES.rglob("*.rs")):
        module = path.relative_to(SOURCES).parts[0].removesuffix(".rs")
        if module == "lib" or path.name == "tests.rs":
            continue
        if module not in height:
            faults.append(f"{path}: the book's table has no layer for `{module}`")
            continue
        for used in sorted({home.get(name, name) for name in imports(path)} - {module}):
            if height.get(used, sys.maxsize) >= height[module]:
                faults.append(f"{path}: `{module}` imports `{used}`, which is not below it")
    print("\n".join(faults) or f"the {len(height)} modules of core import only downwards")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
