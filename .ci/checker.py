#!/usr/bin/env python3
"""Has both `qprefine verify` and the second checker accept true solution files and reject forged ones.

It also holds the book's counts of trusted lines true. QPREFINE_COMMAND names another build of the command.
"""

import copy
import gzip
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
COMMAND = os.environ.get("QPREFINE_COMMAND", str(ROOT / "target/release/qprefine"))
CHECKER = ROOT / "experiments/checker/check.py"
EXAMPLES = ROOT / "experiments/examples/problems"
DATA = ROOT / "experiments/tests/suite/data"
ENCLOSE = ("--finish", "enclosure")
TINY = Fraction(1, 10**200)
HOLDS, REJECTED, BAD_INPUT = 0, 1, 2


def run(*words: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, capture_output=True, text=True, check=False)


def require(condition: object, failure: str) -> None:
    if not condition:
        sys.exit(failure)


def second_checker(problem: str | Path, solution: str | Path) -> subprocess.CompletedProcess[str]:
    """Runs the checker without access to installed packages."""
    return run(sys.executable, "-I", "-S", CHECKER, problem, solution)


@dataclass
class Case:
    """A problem, and the content of a solution file for it."""

    problem: Path
    file: Any

    def __getitem__(self, path: str) -> Any:
        """The entry at a path such as `enclosure/lower`."""
        entry = self.file
        for key in filter(None, path.split("/")):
            entry = entry[int(key) if isinstance(entry, list) else key]
        return entry

    def edited(self, changes: dict[str, Any]) -> "Case":
        """A copy with other entries at these paths. None deletes a key."""
        case = Case(self.problem, copy.deepcopy(self.file))
        for path, value in changes.items():
            folder, _, key = path.rpartition("/")
            if isinstance(case[folder], list):
                case[folder][int(key)] = value
            elif value is None:
                del case[folder][key]
            else:
                case[folder][key] = value
        return case

    def ends(self, expected: int, changes: dict[str, Any]) -> None:
        Path("claim.json").write_text(json.dumps(self.edited(changes).file))
        for ran in run(COMMAND, "verify", self.problem, "claim.json"), second_checker(self.problem, "claim.json"):
            report = f"{ran.args} with {changes} ended with {ran.returncode}:\n{ran.stdout}{ran.stderr}"
            require(ran.returncode == expected and "Traceback" not in ran.stderr, report)

    def holds(self, changes: dict[str, Any] | None = None) -> None:
        self.ends(HOLDS, changes or {})

    def rejects(self, *forgeries: dict[str, Any]) -> None:
        for changes in forgeries:
            self.ends(REJECTED, changes)

    def has(self, path: str, value: Any) -> None:
        require(self[path] == value, f"{self.problem.name}: {path} is {self[path]}, not {value}")


def solved(problem: Path, status: str, *flags: str) -> Case:
    Path("solved.json").unlink(missing_ok=True)
    ran = run(COMMAND, "solve", problem, "--quiet", "--solution", "solved.json", *flags)
    require(Path("solved.json").exists(), f"{problem.name} was not solved:\n{ran.stderr}")
    case = Case(problem, json.loads(Path("solved.json").read_text()))
    case.has("status", status)
    case.holds()
    return case


def written(name: str, sections: str) -> Path:
    """Writes a problem whose sections end with `;` and whose lines end with `,`."""
    path = Path(f"{name}.qps")
    path.write_text("".join(part.strip().replace(",", "\n") + "\n" for part in f"{sections}; ENDATA".split(";")))
    return path


def in_sense(sign: int, name: str, rows: str, costs: dict[str, str], rest: str, hessian: str) -> Path:
    """Writes a problem that minimises an objective, or with `sign` -1 maximises its negative."""

    def signed(line: str) -> str:
        start, value = line.rsplit(maxsplit=1)
        return f"{start.strip()} {sign * Fraction(value)}"

    columns = ", ".join(signed(f"{column} cost {cost}") for column, cost in costs.items())
    quadratic = ", ".join(map(signed, hessian.split(",")))
    head = f"OBJSENSE, {'MIN' if sign > 0 else 'MAX'}; ROWS, N cost, {rows}"
    return written(f"{name}{sign:+}", f"{head}; COLUMNS, {columns}, {rest}; QUADOBJ, {quadratic}")


def kkt_claims() -> None:
    best = solved(EXAMPLES / "portfolio.qps", "optimal")
    bare = best.edited({"objective": None, "violation": None})
    bare.holds({"convexity_witness": None})
    bare.rejects({"x/bonds": str(int(best["x/bonds"]) + 1)}, {"y/return": "0"}, {"status": "stationary", "y": {}})
    value = Fraction(best["objective"])
    best.holds({"enclosure": {"lower": "0", "upper": "1", "radius": "0"}})
    best.rejects({"objective": str(value + TINY)}, {"enclosure": {"lower": str(value + TINY), "upper": "1"}})
    bare.ends(BAD_INPUT, {"x/unknown": "1"})
    bare.ends(BAD_INPUT, {"denominator": "-1"})
    Path("portfolio.gz").write_bytes(gzip.compress(best.problem.read_bytes()))
    Case(Path("portfolio.gz"), best.file).holds()
    Case(best.problem, {"format": 1, "status": "undecided", "reason": "time limit"}).rejects({})

    rough = Case(best.problem, {"format": 1, "status": "approximate", "x": {"bonds": "1/4"}, "y": {"return": "-9"}})
    rough = rough.edited({"violation": {"primal": "3/4", "dual": "9", "complementarity": "9"}})
    rough.holds()
    rough.rejects(*({f"violation/{kind}": "1e-9"} for kind in rough["violation"]))
    near = solved(best.problem, "approximate", "--oracle", "interior-point", "--tolerance", "1e-30")
    near.rejects({"status": "optimal"}, {"enclosure": {"lower": "0", "upper": "1"}})

    saddle = solved(DATA / "stored/solution-1/stationary.qps", "stationary")
    saddle.has("convexity", "refuted")
    saddle.rejects({"direction": {"X1": "1"}}, {"status": "optimal", "convexity": None, "direction": None})
    for family in "portfolio", "mpc", "svm":
        Path("generated.qps").write_text(run(COMMAND, "generate", family, "--size", "8").stdout)
        solved(Path("generated.qps"), "optimal")
        solved(Path("generated.qps"), "approximate", *ENCLOSE)


def rays() -> None:
    empty = solved(DATA / "stored/solution-1/infeasible.qps", "infeasible")
    empty.rejects({"y": {}}, {"y": {"R1": "1"}}, {"y": {"R1": "-3", "R2": "1"}})
    crossed = written("crossed", "ROWS, N cost; COLUMNS, a cost 1; BOUNDS, LO b a 2, UP b a 1")
    solved(crossed, "infeasible")
    for sign in 1, -1:
        rest = "a r 1, b r -1; RHS, rhs r 1"
        problem = in_sense(sign, "ray", "G r", {"a": "-1", "b": "0", "c": "-9", "d": "1"}, rest, "c c 1")
        endless = solved(problem, "unbounded")
        endless.rejects({"x": {}}, {"ray": {}}, {"ray": {"a": "1", "b": "2"}}, {"ray": {"c": "1"}}, {"ray": {"d": "1"}})
        curved = solved(
            in_sense(sign, "curved", "G r", {"a": "1", "b": "0"}, "a r 1; RHS, rhs r 2", "a a -1"), "unbounded"
        )
        curved.rejects({"ray": {"b": "1"}}, {"ray": {"a": "-1"}})
        straight = solved(
            in_sense(sign, "straight", "E r", {"a": "0", "b": "0"}, "a r 1; RHS, rhs r 1", "a b -1"), "unbounded"
        )
        straight.rejects({"x": {}}, {"ray": {"a": "1"}})


def nearby_claims() -> None:
    curved = solved(EXAMPLES / "covariance.qps", "nearby-optimal", "--nearby")
    curved.rejects({"nearby/size": "1e-30"}, {"nearby/diagonal": {}})
    problem = written("gap", "ROWS, N cost, G r; COLUMNS, a cost 1 r 1; RHS, rhs r 1.02; BOUNDS, UP b a 1")
    changes = {"size": "0.01", "diagonal": {}, "rows": {"r": "0.01"}, "bounds": {"a": "0.01"}}
    file = {"format": 1, "status": "nearby-optimal", "x": {"a": "1.01"}, "y": {"r": "1"}, "nearby": changes}
    widened = Case(problem, file)
    widened.holds()
    widened.rejects(
        {"nearby/rows/r": "0.02", "x/a": "1"},
        {"nearby/bounds/a": "0.02", "nearby/rows": {}, "x/a": "1.02"},
        {"nearby/bounds": {}},
    )
    solved(DATA / "field-cases/rounded-dependent-row.qps", "nearby-optimal", "--nearby")


def convexity_witnesses(sign: int) -> None:
    def problem(name: str, hessian: str) -> Path:
        return in_sense(sign, name, "E r", {"a": "0", "b": "0"}, "b r 1/2; BOUNDS, FR s a, FR s b", hessian)

    singular = solved(problem("singular", "a a 1, a b 2, b b 4"), "optimal")
    singular.has("convexity_witness/form/kind", "whole")
    block = "convexity_witness/blocks/0"
    singular.rejects(
        {"convexity_witness/blocks": []},
        {f"{block}/null_vectors/0/entries/0/1": "7"},
        {f"{block}/null_vectors": []},
        {f"{block}/null_vectors": [], f"{block}/pivots/order": [0, 1]},
    )
    Case(problem("indefinite", f"a a 1, a b 2, b b {4 - TINY}"), singular.file).rejects({})

    saddle = solved(problem("saddle", "a a 1, b b -1"), "optimal")
    saddle.has("convexity_witness/form/kind", "null_space")
    saddle.holds({"convexity_witness": None})
    saddle.rejects({"convexity_witness/form/steps": []}, {"convexity_witness/form": {"kind": "whole"}})
    concave = Case(problem("concave", "a a -1, b b 1"), saddle.file)
    concave.rejects({}, {"convexity_witness": None}, {"convexity_witness/form/steps": [[0, 0, 0], [0, 1, 1]]})

    # The search turns to a penalty only for large problems, so this one is written out.
    form = {"kind": "penalty", "shift": 1, "weights": [[0, str(2 * sign)]]}
    penalty = saddle.edited({"convexity_witness": {"form": form, "blocks": []}})
    penalty.holds()
    penalty.rejects({"convexity_witness/form/shift": 2}, {"convexity_witness/form/weights/0/1": str(-2 * sign)})


def enclosures(sign: int) -> None:
    def enclosed(name: str, rows: str, costs: dict[str, str], rest: str) -> Case:
        problem = in_sense(sign, name, rows, costs, rest, "a a 7, a b 1/3, b b 3")
        case = solved(problem, "approximate", *ENCLOSE)
        optimum = Fraction(solved(problem, "optimal")["objective"])
        case.rejects({"enclosure/lower": str(optimum + TINY)}, {"enclosure/upper": str(optimum - TINY)})
        return case

    rows, variables = "enclosure_witness/rows", "enclosure_witness/variables"
    costs = {"a": "0.1", "b": "-0.3", "c": "5"}
    rest = "a r 1 twice 2, b r 3 twice 6, c r 1 twice 2, a cap 1; RHS, rhs r 1 twice 2, rhs cap 0.01 cost 4"
    unique = enclosed("dependent-rows", "E r, E twice, L cap", costs, rest)
    unique.rejects(
        {"enclosure/radius": "0"},
        {"enclosure_witness": None},
        {"enclosure_witness/distance": -1000},
        {f"{rows}/dependencies": []},
        {f"{rows}/dependencies/0/0/1": "77"},
        {f"{rows}/weights": [None] * 3},
        {f"{rows}/pivots/bits": 2000},
        {f"{rows}/pivots/order": [0, 1, 2], f"{rows}/dependencies": []},
        {f"{variables}/pivots/order": []},
    )

    # Only the sum of c and d matters, so the optimum is not unique.
    costs = {"a": "0.1", "b": "-0.3", "c": "1/7", "d": "1/7"}
    rest = "a r 1, b r 3, c r 1, d r 1; RHS, rhs r 1; BOUNDS, "
    flat = enclosed("dependent-variables", "E r", costs, rest + "FR s c, FR s d")
    flat.rejects(
        {f"{variables}/dependencies": []}, {f"{variables}/dependencies/0/0/1": "77"}, {"enclosure/radius": "1e-9"}
    )
    boxed = enclosed("boxed", "E r", costs, rest + "UP s c 5, UP s d 5")
    boxed.has(f"{variables}/dependencies", [])
    boxed.rejects({"enclosure/radius": "1e-9"})
    Case(flat.problem, boxed.file).rejects({})


def refusals() -> None:
    """The second checker reads a plain file, and none of these changes to it."""
    plain = "ROWS, N cost, L r; COLUMNS, a cost 1 r 1, b r 1; RHS, s r 1; BOUNDS, UP s a 1; QUADOBJ, a b 1"
    Path("claim.json").write_text('{"format": 1, "status": "approximate"}')
    require(second_checker(written("plain", plain), "claim.json").returncode == HOLDS, "a plain file is refused")
    for old, new in [
        ("ROWS", "*SENSE:Maximize; ROWS"),
        ("L r", "L r, N other"),
        ("b r 1", "m 'MARKER' 'INTORG', b r 1"),
        ("b r 1", "b r 1, b r 1"),
        ("b r 1", "b r 1 $ 1"),
        ("s r 1", "s r 1e20"),
        ("s r 1", "s r 1, t cost 1"),
        ("UP s a 1", "UP s a -1"),
        ("UP s a 1", "BV s a"),
        ("UP s a 1", "UP s c 1"),
        ("a b 1", "a b 1, b a 1"),
        ("QUADOBJ", "QMATRIX"),
        ("QUADOBJ", "ENDATA; QUADOBJ"),
    ]:
        ran = second_checker(written("odd", plain.replace(old, new)), "claim.json")
        require(ran.returncode == BAD_INPUT, f"`{new}` is not refused:\n{ran.stdout}{ran.stderr}")


def lines_without_tests(paths: Iterable[str]) -> int:
    """The lines of these Rust files and folders within the core, without their modules of tests."""
    count = 0
    for path in (ROOT / "core/src" / path for path in paths):
        for file in path.rglob("*.rs") if path.is_dir() else [path]:
            if file.name != "tests.rs":
                count += len(re.split(r"#\[cfg\(test\)\]\nmod \w+ \{", file.read_text())[0].splitlines())
    return count


def trusted_lines() -> None:
    """Each row of the book's table names its files in its first column, and counts their lines in its last."""
    page = (ROOT / "book/src/method/certificates.md").read_text().split("## What must be trusted")[1]
    table = re.findall(r"^\| (`.*?) \|.*\| ([\d,]+) \|$", page, re.MULTILINE)
    require(len(table) == 4, "the book's table of trusted lines has changed its form")
    for names, stated in table:
        paths = re.findall(r"`(.*?)`", names)
        lines = len(CHECKER.read_text().splitlines()) if paths == [CHECKER.name] else lines_without_tests(paths)
        require(abs(int(stated.replace(",", "")) - lines) <= lines / 10, f"{names}: {lines} lines, not {stated}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        kkt_claims()
        rays()
        nearby_claims()
        for sign in 1, -1:
            convexity_witnesses(sign)
            enclosures(sign)
        refusals()
    trusted_lines()
    print("both checkers accept every true file and reject every forged one")


if __name__ == "__main__":
    main()
