#!/usr/bin/env python3
"""Repeats each poor first answer of a comparison by calling the solver without qprefine.

Usage: reproduce.py RESULTS_FOLDER PROBLEM_FOLDER...

HiGHS reads the QPS file, and qpsolvers calls the solver with the options that the run recorded. An
answer is poor if the solver does not call it optimal, or if its objective or a constraint is off by
more than 1e-3, relative. A line is printed for each, with what the direct call gave.
"""

import gzip
import json
import multiprocessing
import sys
import tempfile
import warnings
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import qpsolvers
from scipy import sparse

POOR = 1e-3
PEERS = {"clarabel", "piqp", "osqp", "highs", "daqp", "proxqp", "scs", "qpalm"}


def read(path: Path) -> Any:
    """The model in a QPS file, as HiGHS reads it."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    with tempfile.NamedTemporaryFile(suffix=".mps") as plain:
        plain.write(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
        plain.flush()
        highs.readModel(plain.name)
    return highs.getModel()


def option(text: str) -> object:
    return float(text) if text == "inf" else json.loads(text)


def call(path: Path, solver: str, options: dict[str, Any], optimum: float) -> tuple[bool, str]:
    """Whether the direct call's answer is poor, and how it ended."""
    warnings.simplefilter("ignore")
    model = read(path)
    lp, stored = model.lp_, model.hessian_
    n, cost = lp.num_col_, np.array(lp.col_cost_)
    rows = sparse.csc_matrix((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, n))
    half = sparse.csc_matrix((stored.value_, stored.index_, stored.start_) if stored.dim_ else (n, n), (n, n))
    hessian = sparse.csc_matrix(half + sparse.tril(half, -1).T)
    matrix = sparse.csr_matrix(sparse.vstack([rows, sparse.identity(n)]))
    lower, upper = np.r_[lp.row_lower_, lp.col_lower_], np.r_[lp.row_upper_, lp.col_upper_]

    # Solvers that know bounds get them as bounds.
    has_bounds = solver in ("piqp", "highs", "daqp")
    is_row = np.arange(lower.size) < (lp.num_row_ if has_bounds else lower.size)
    equal = is_row & (lower == upper)
    above, below = (is_row & ~equal & np.isfinite(side) for side in (upper, lower))
    parts: dict[str, Any] = {"P": hessian, "q": cost}
    if has_bounds:
        parts |= {"lb": np.array(lp.col_lower_), "ub": np.array(lp.col_upper_)}
    if equal.any():
        parts |= {"A": sparse.csc_matrix(matrix[equal]), "b": upper[equal]}
    if above.any() or below.any():
        sides = np.r_[upper[above], -lower[below]]
        parts |= {"G": sparse.csc_matrix(sparse.vstack([matrix[above], -matrix[below]])), "h": sides}
    if solver == "daqp":
        parts |= {key: parts[key].toarray() for key in "PAG" if key in parts}

    solution = qpsolvers.solve_problem(qpsolvers.Problem(**parts), solver, **options)
    if not solution.found or solution.x is None:
        info = solution.extras.get("info", solution.extras)
        status = info.get("status", "unknown") if isinstance(info, dict) else getattr(info, "status", "unknown")
        return True, f"not solved, with the status {status}"
    x = solution.x
    value, terms = matrix @ x, np.maximum(abs(matrix) @ abs(x), 1)
    violation = max(np.nanmax((lower - value) / np.maximum(terms, abs(lower)), initial=0), 0)
    violation = max(np.nanmax((value - upper) / np.maximum(terms, abs(upper)), initial=0), violation)
    error = abs(x @ (hessian @ x) / 2 + cost @ x + lp.offset_ - optimum) / max(1, abs(optimum))
    return bool(max(violation, error) > POOR), f"objective off by {error:.1e}, violation {violation:.1e}"


def first_claim(run: dict[str, Any]) -> str:
    rounds = (run["record"] or {}).get("rounds") or [{}]
    return str(rounds[0].get("claim") or "no answer")


def is_poor(run: dict[str, Any]) -> bool:
    errors = run["first_errors"]
    if first_claim(run) != "optimal" or errors is None:
        return True
    return max(float(errors["relative_primal"]), float(errors["relative_objective_error"])) > POOR


def repeat(run: dict[str, Any], solver: str, path: Path) -> tuple[bool, str]:
    """Makes the direct call in a process of its own, under the run's time limit."""
    recorded = dict(run["info"]["options"])
    options = {key: option(text) for key, text in recorded.items() if key not in ("accuracy", "warm_start")}
    if solver == "proxqp":
        # Its wrapper cannot pass these two.
        options = {key: value for key, value in options.items() if key not in ("eps_primal_inf", "eps_dual_inf")}
    with multiprocessing.Pool(1) as pool:
        pending = pool.apply_async(call, (path, solver, options, float(Fraction(run["truth"]["optimum"]))))
        try:
            return pending.get(run["settings"]["time_limit"])
        except multiprocessing.TimeoutError:
            return True, "out of time"
        except Exception as error:  # noqa: BLE001 (a solver may raise anything)
            return False, f"the call failed: {error!r:.100}"


def main() -> None:
    files = {path.name.split(".")[0]: path for folder in sys.argv[2:] for path in Path(folder).iterdir()}
    counts: Counter[tuple[str, str]] = Counter()
    for saved in sorted((Path(sys.argv[1]) / "runs").glob("*.json")):
        run = json.loads(saved.read_text())
        solver = run["oracle"].removeprefix("python:")
        if solver in PEERS and (run["truth"] or {}).get("optimum") and is_poor(run):
            agrees, ending = repeat(run, solver, files[run["problem"]])
            verdict = "reproduced" if agrees else "NOT REPRODUCED"
            counts[solver, verdict] += 1
            print(verdict, solver, run["accuracy"], run["problem"], first_claim(run), ending, sep="\t", flush=True)
    for (solver, verdict), count in sorted(counts.items()):
        print(f"{solver}: {count} {verdict.lower()}", file=sys.stderr)


if __name__ == "__main__":
    main()
