#!/usr/bin/env python3
"""Solves public test problems with the built command, and has an independent checker judge them.

DATA is a folder with `testsets/` (the problems, each set with its `reference.tsv`) and
`tools/check_solution.py`. Options after `--` go to `qprefine solve`.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal, getcontext
from pathlib import Path

COMMAND = Path(__file__).resolve().parent.parent / "target" / "release" / "qprefine"

# The checker holds a solution in memory several times over, so larger files go to `verify`.
LARGEST_FOR_CHECKER = 10**9

# The references have 40 digits, of which the last may be rounded either way.
AGREEMENT = Decimal("1e-38")

# The one Maros–Mészáros problem whose Hessian is indefinite.
NONCONVEX = {"VALUES"}


@dataclass(frozen=True)
class Case:
    """A problem, and its objective if that is known."""

    path: Path
    objective: Decimal | None

    @property
    def name(self) -> str:
        return self.path.name.split(".")[0]


def cases(data: Path, subset: str) -> list[Case]:
    if subset.startswith("netlib"):
        return [Case(path, None) for path in sorted((data / "testsets" / subset).glob("*.gz"))]
    folder = data / "testsets" / "maros-meszaros"
    with (folder / "reference.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if subset in ("all", row["subset"])]
    known = {row["name"]: row["objective_40_digits"] for row in rows}
    return [Case(folder / f"{name}.QPS.gz", None if text == "-" else Decimal(text)) for name, text in known.items()]


def output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def judge(case: Case, data: Path, options: list[str]) -> str:
    """Prints a line for the case, and returns the checker's verdict, or WRONG."""
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder) / "solution.json"
        result = json.loads(output(COMMAND, "solve", case.path, "--json", "--solution", solution, *options) or "{}")
        status = result.get("status", "failed")
        if status in ("failed", "undecided"):
            verdict = str(status)
        elif solution.stat().st_size < LARGEST_FOR_CHECKER:
            verdict = output(sys.executable, data / "tools" / "check_solution.py", case.path, solution) or "WRONG"
        else:
            verdict = "exact" if "holds" in output(COMMAND, "verify", case.path, solution) else "WRONG"
    if verdict == "exact":
        getcontext().prec = 60
        expected = case.objective
        error = Decimal(0) if expected is None else abs(Decimal(result["objective_decimal"]) - expected)
        if error > AGREEMENT * abs(expected or Decimal(0)):
            verdict = "WRONG"
        elif status != ("stationary" if case.name in NONCONVEX else "optimal"):
            verdict = "WRONG" if status == "optimal" else "unproved"
    seconds = result.get("seconds", {}).get("total", float("nan"))
    rounds = result.get("refinements", "-")
    print(f"{case.name:<10} {status:<12} {verdict:<10} {rounds:>3} refinements {seconds:8.3f} s", flush=True)
    return verdict


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("subset", choices=["small", "large", "all", "netlib", "netlib-infeasible"])
    parser.add_argument("--accept", nargs="+", default=["exact"], help="the verdicts that count as solved")
    parser.add_argument("--at-least", type=int, help="how many must be solved (default: all)")
    parser.add_argument("--jobs", type=int, default=1)
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    args, options = parser.parse_args(sys.argv[1:split]), sys.argv[split + 1 :]

    with ThreadPoolExecutor(args.jobs) as pool:
        verdicts = Counter(pool.map(lambda case: judge(case, args.data, options), cases(args.data, args.subset)))
    solved = sum(verdicts[verdict] for verdict in args.accept)
    needed = verdicts.total() if args.at_least is None else args.at_least
    print(f"{args.subset} {' '.join(options)}: {solved} solved, {needed} needed; {dict(verdicts)}")
    return 0 if solved >= max(needed, 1) and not verdicts["WRONG"] else 1


if __name__ == "__main__":
    sys.exit(main())
