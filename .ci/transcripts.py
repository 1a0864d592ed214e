#!/usr/bin/env python3
"""Replays the `console` blocks of the README and the book with the built programs.

Each page runs in an empty folder that links to the sources. A block must show its commands' real
output, but for short numbers outside equations: those are times and rounding errors, which vary.
With `--write`, the pages get the output instead.
"""

import difflib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILT = ROOT / "target" / "release"
BLOCK = re.compile(r"(?<=^```console\n).*?(?=^```$)", re.MULTILINE | re.DOTALL)
SHORT_NUMBER = re.compile(r"(?<![\w./])-?\d{1,4}(\.\d{1,3})?(e[-+]?\d+)?(?![\w./])")


def replay(block: str, folder: str) -> str:
    """The block's commands, each with what it prints. One that fails is an error."""
    paths = {"PATH": f"{BUILT}:{BUILT / 'examples'}:{os.environ['PATH']}", "QPREFINE_PLUGIN_PATH": str(BUILT)}
    transcript = ""
    for command in re.findall(r"^\$ (.*)", block, re.MULTILINE):
        built = command.replace("cargo run --release --example ", "").replace("cargo run --release --", "qprefine")
        ran = subprocess.run(
            ["bash", "-o", "pipefail", "-c", f"exec 2>&1; {built}"],
            cwd=folder,
            env=os.environ | paths | {"QPREFINE": str(ROOT)},
            stdout=subprocess.PIPE,
            text=True,
            check=False,
        )
        if ran.returncode != 0:
            sys.exit(f"`{command}` failed:\n{ran.stdout}")
        transcript += f"$ {command}\n{ran.stdout}"
    return transcript


def essence(text: str) -> list[str]:
    """The lines without what varies. A table's rows may also vary in number and order."""
    lines = (line if "=" in line else SHORT_NUMBER.sub("#", line) for line in text.splitlines())
    return sorted({" ".join(line.split()) for line in lines})


def replayed(page: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "experiments").symlink_to(ROOT / "experiments")
        return BLOCK.sub(lambda block: replay(block[0], folder), page.read_text())


def main() -> int:
    faults = 0
    for page in [ROOT / "README.md", *sorted((ROOT / "book" / "src").rglob("*.md"))]:
        shown, real = page.read_text(), replayed(page)
        if "--write" in sys.argv:
            page.write_text(real)
        elif list(map(essence, BLOCK.findall(shown))) != list(map(essence, BLOCK.findall(real))):
            faults += 1
            print(*difflib.unified_diff(shown.splitlines(), real.splitlines(), str(page), "real"), sep="\n")

    # A README can include no file, so its program is a copy.
    program = (ROOT / "README.md").read_text().split("```rust\n")[1].split("```")[0]
    if program not in (ROOT / "experiments" / "examples" / "first_solve.rs").read_text():
        faults += 1
        print("the README's program is not the example first_solve")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
