"""Solves the plugin's problems with the backends of qpsolvers. protocol.rs describes the messages.

A problem is min ½xᵀQx + cᵀx subject to Ax = b and l ≤ x ≤ u, with reduced costs Qx + c − Aᵀy.
qpsolvers and DAQP add Aᵀy instead, so their multipliers change sign; those of HiGHS do not.
"""

from __future__ import annotations

import ctypes
import importlib
import json
import math
import os
import signal
import struct
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any

try:
    import numpy as np
    import qpsolvers
    from numpy.typing import ArrayLike, NDArray
    from scipy import sparse

    IMPORT_FAULT = None
except ImportError as fault:
    IMPORT_FAULT = str(fault)

Options = dict[str, Any]

# A dense copy of Q and A with more entries (800 MB) would sooner exhaust the memory than be solved.
DENSE_ENTRIES = 10**8
# The solvers count iterations in a C int.
MOST_ITERATIONS = 2**31 - 1


class Refusal(Exception):
    """An `OracleError`: the name of its variant, and its message."""


@dataclass
class Qp:
    hessian: sparse.csc_matrix[np.float64]  # Both triangles.
    matrix: sparse.csc_matrix[np.float64]
    cost: NDArray[np.float64]
    rhs: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]

    @staticmethod
    def decode(body: bytes, n: int, m: int) -> Qp:
        offset = 0

        def take(kind: str, count: int) -> NDArray[Any]:
            nonlocal offset
            offset += 8 * count
            return np.frombuffer(body, kind, count, offset - 8 * count).copy()

        def matrix(rows: int) -> sparse.csc_matrix[np.float64]:
            starts = take("<i8", n + 1)
            indices, values = take("<i8", int(starts[-1])), take("<f8", int(starts[-1]))
            return sparse.csc_matrix((values, indices, starts), shape=(rows, n))

        triangle = matrix(n)
        hessian = sparse.csc_matrix(triangle + sparse.triu(triangle, 1).T)
        return Qp(hessian, matrix(m), take("<f8", n), take("<f8", m), take("<f8", n), take("<f8", n))

    def require_small(self) -> None:
        m, n = self.matrix.shape
        if n * (n + m) > DENSE_ENTRIES:
            raise Refusal("Unsupported", f"{n} variables and {m} rows are too many for a dense solver")


@dataclass
class Outcome:
    status: str  # In the solver's words.
    x: ArrayLike | None
    y: ArrayLike | None
    iterations: int
    seconds: float


def lookup(source: object, *names: str) -> Any:
    """The first of these keys or attributes that `source` has."""
    found = (source.get(name) if isinstance(source, dict) else getattr(source, name, None) for name in names)
    return next((value for value in found if value is not None), None)


def run_qpsolvers(name: str, qp: Qp, options: Options) -> Outcome:
    m, n = qp.matrix.shape
    parts: Options = {"P": qp.hessian, "q": qp.cost, "A": qp.matrix, "b": qp.rhs}
    if backend(name).takes_bounds:
        parts |= {"lb": qp.lower, "ub": qp.upper}
    else:
        # Many wrappers make a row of every bound, even of an infinite one, on which their solvers fail.
        unit, fixed = sparse.identity(n, format="csr"), qp.lower == qp.upper
        below, above = np.isfinite(qp.lower) & ~fixed, np.isfinite(qp.upper) & ~fixed
        parts["A"] = sparse.vstack([qp.matrix, unit[fixed]], format="csc")
        parts["b"] = np.concatenate([qp.rhs, qp.lower[fixed]])
        parts["G"] = sparse.vstack([-unit[below], unit[above]], format="csc")
        parts["h"] = np.concatenate([-qp.lower[below], qp.upper[above]])
    for matrix, side in ("Ab", "Gh"):
        if side in parts and not parts[side].size:
            del parts[matrix], parts[side]
    if name not in qpsolvers.sparse_solvers:
        qp.require_small()
        parts |= {key: parts[key].toarray() for key in "PAG" if key in parts}

    # The wrappers' own `solve_time` leaves out the setup, in which some solvers factorise.
    start = time.perf_counter()
    solution = qpsolvers.solve_problem(qpsolvers.Problem(**parts), name, **options)
    seconds = time.perf_counter() - start
    info = lookup(solution.extras, "info") or solution.extras
    status = lookup(info, "status")
    words = "solved" if solution.found else "no solution" if status is None else str(getattr(status, "name", status))
    y = np.zeros(0) if not m else None if solution.y is None else -np.ravel(solution.y)[:m]
    iterations = lookup(info, "iter", "iterations")
    return Outcome(words, solution.x, y, iterations if isinstance(iterations, int) else 0, seconds)


def run_highs(_: str, qp: Qp, options: Options) -> Outcome:
    """The wrapper in qpsolvers drops the status, the iterations and every refusal of an option."""
    highspy = importlib.import_module("highspy")
    solver, model, error = highspy.Highs(), highspy.HighsModel(), highspy.HighsStatus.kError
    # The active-set method may cycle without end. A solve that does not takes a few steps per variable and row.
    options.setdefault("qp_iteration_limit", 1000 + 20 * sum(qp.matrix.shape))
    for key, value in {"output_flag": options.pop("verbose", False), **options}.items():
        if solver.setOptionValue(key, value) == error:
            raise ValueError(f"HiGHS does not accept {key}={value}")
    lp, triangle = model.lp_, sparse.tril(qp.hessian, format="csc")
    lp.num_row_, lp.num_col_ = qp.matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = qp.cost, qp.lower, qp.upper
    lp.row_lower_ = lp.row_upper_ = qp.rhs
    model.hessian_.dim_ = lp.num_col_ if triangle.nnz else 0
    for theirs, ours in ((lp.a_matrix_, qp.matrix), (model.hessian_, triangle)):
        theirs.start_, theirs.index_, theirs.value_ = ours.indptr, ours.indices, ours.data

    start = time.perf_counter()
    if solver.passModel(model) == error:
        raise ValueError("HiGHS does not accept the problem")
    solver.run()
    seconds = time.perf_counter() - start
    point, info = solver.getSolution(), solver.getInfo()
    counts = (info.qp_iteration_count, info.simplex_iteration_count, info.ipm_iteration_count)
    status = solver.modelStatusToString(solver.getModelStatus())
    x = point.col_value if point.value_valid else None
    y = point.row_dual if point.dual_valid else np.zeros_like(qp.rhs)
    return Outcome(status, x, y, sum(max(count, 0) for count in counts), seconds)


def run_daqp(_: str, qp: Qp, options: Options) -> Outcome:
    """The wrapper in qpsolvers drops the status and the iterations, and makes a fixed variable two inequalities."""
    qp.require_small()
    options.pop("verbose", None)
    equality, infinity = 5, 1e30
    lower, upper = (np.concatenate([side.clip(-infinity, infinity), qp.rhs]) for side in (qp.lower, qp.upper))
    sense = np.where(lower == upper, equality, 0).astype(np.intc)
    hessian, matrix = qp.hessian.toarray(order="C"), qp.matrix.toarray(order="C")

    start = time.perf_counter()
    x, _, flag, info = importlib.import_module("daqp").solve(hessian, qp.cost, matrix, upper, lower, sense, **options)
    seconds = time.perf_counter() - start
    words = {1: "solved", -1: "infeasible", -2: "cycling", -3: "unbounded", -4: "iteration limit", -5: "nonconvex"}
    words |= {-6: "infeasible equations", -7: "time limit"}
    # After a failure `x` may be unwritten, or in the coordinates of the least-distance problem.
    x, y = (x, -info["lam"][qp.cost.size :]) if flag > 0 else (None, None)
    return Outcome(words.get(flag, f"exit flag {flag}"), x, y, max(info["iterations"], 0), seconds)


@dataclass
class Backend:
    """What is known of a solver. One without an entry runs with its own defaults."""

    package: str
    defaults: Options = field(default_factory=dict)
    reliable: Options = field(default_factory=dict)  # What changes after a failed round.
    iteration_limits: tuple[str, ...] = ()
    time_limit: str | None = None
    takes_bounds: bool = False  # Infinite ones too.
    run: Callable[[str, Qp, Options], Outcome] = run_qpsolvers
    settings: Callable[[Any], object] | None = None  # From the package, an object whose attributes are the options.
    keys: tuple[str, ...] = ()  # The options of a solver that would ignore an unknown one.


# The refinement measures absolute errors, and far bounds would loosen a relative tolerance.
TIGHT = {"eps_abs": 1e-9, "eps_rel": 0.0}
CVXOPT_KEYS = ("maxiters", "abstol", "reltol", "feastol", "refinement")
BACKENDS = {
    "piqp": Backend(
        "piqp",
        {"eps_abs": 1e-10, "eps_rel": 1e-14, "eps_duality_gap_abs": 1e-10, "eps_duality_gap_rel": 1e-14},
        {"iterative_refinement_always_enabled": True, "preconditioner_scale_cost": True},
        ("max_iter",),
        takes_bounds=True,
        settings=lambda piqp: piqp.SparseSolver().settings,
    ),
    "osqp": Backend(
        "osqp",
        TIGHT | {"eps_prim_inf": 1e-12, "eps_dual_inf": 1e-12, "polishing": True, "max_iter": 20_000},
        {"max_iter": 200_000},
        ("max_iter",),
        "time_limit",
        takes_bounds=True,
    ),
    "highs": Backend(
        "highspy",
        {"small_matrix_value": 1e-12, "qp_regularization_value": 0.0}
        | dict.fromkeys(("primal_feasibility_tolerance", "dual_feasibility_tolerance"), 1e-9)
        | dict.fromkeys(("large_matrix_value", "infinite_bound", "infinite_cost"), math.inf),
        {"qp_regularization_value": 1e-7},
        ("qp_iteration_limit", "simplex_iteration_limit", "ipm_iteration_limit"),
        "time_limit",
        run=run_highs,
        settings=lambda highspy: highspy.HighsOptions(),
    ),
    "daqp": Backend(
        "daqp",
        {"primal_tol": 1e-9, "iter_limit": 100_000},
        {"eps_prox": 1e-3},
        ("iter_limit",),
        "time_limit",
        run=run_daqp,
    ),
    "proxqp": Backend("proxsuite", TIGHT, iteration_limits=("max_iter",)),
    "scs": Backend("scs", TIGHT, iteration_limits=("max_iters",), time_limit="time_limit_secs"),
    "qpalm": Backend("qpalm", TIGHT, iteration_limits=("max_iter",), time_limit="time_limit"),
    "clarabel": Backend("clarabel", iteration_limits=("max_iter",), time_limit="time_limit"),
    "gurobi": Backend("gurobipy", iteration_limits=("BarIterLimit", "IterationLimit"), time_limit="TimeLimit"),
    "cvxopt": Backend("cvxopt", iteration_limits=("maxiters",), keys=CVXOPT_KEYS),
    "kvxopt": Backend("kvxopt", iteration_limits=("maxiters",), keys=CVXOPT_KEYS),
    "copt": Backend("coptpy"),
    "jaxopt_osqp": Backend("jaxopt"),
}

# The first phrase that a status contains decides the claim.
CLAIMS = {
    "infeasible or unbounded": "inaccurate",
    "dualinfeasible": "unbounded",
    "dual infeasible": "unbounded",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "max": "stopped",
    "limit": "stopped",
}


def backend(name: str) -> Backend:
    return BACKENDS.get(name, Backend(name))


def claim_of(status: str) -> str:
    words = status.lower().replace("_", " ")
    if words in ("solved", "optimal"):
        return "optimal"
    return next((claim for phrase, claim in CLAIMS.items() if phrase in words), "inaccurate")


def parse(text: str, like: object) -> object:
    """The value that `text` spells. It has the type of `like`, if that is not None."""
    if members := getattr(type(like), "__members__", None):
        if text not in members:
            raise ValueError(f"expected one of {', '.join(members)}")
        return members[text]
    if isinstance(like, str):
        return text
    truth = {"true": True, "false": False}.get(text.lower())
    if isinstance(like, bool) and truth is None:
        raise ValueError("expected true or false")
    if truth is not None and (like is None or isinstance(like, bool)):
        return truth
    try:
        number = float(text)
    except ValueError:
        if like is None:
            return text
        raise ValueError("expected a number") from None
    if math.isnan(number):
        raise ValueError("expected a number")
    if isinstance(like, int) and not number.is_integer():
        raise ValueError("expected an integer")
    is_integer = isinstance(like, int) or (like is None and text.lstrip("+-").isdigit())
    return int(number) if is_integer else number


def typed(name: str, texts: dict[str, str]) -> Options:
    known, options = backend(name), {}
    settings = known.settings(importlib.import_module(known.package)) if known.settings and texts else None
    for key, text in texts.items():
        like = lookup({"verbose": False} | known.defaults, key)
        try:
            options[key] = parse(text, lookup(settings, key) if like is None else like)
        except ValueError as error:
            raise Refusal("BadOption", f"option `{key}={text}`: {error}") from None
    return options


@contextmanager
def silence() -> Iterator[None]:
    """Discards all output, that of native code too."""
    kept = os.dup(2)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.dup2(kept, 2)
        os.close(kept)


def objections(name: str, options: Options) -> set[str]:
    """What the backend raises or warns of on a tiny problem. Some wrappers warn only when verbose."""
    hessian, matrix = sparse.csc_matrix(np.eye(2)), sparse.csc_matrix(np.ones((1, 2)))
    qp = Qp(hessian, matrix, np.ones(2), np.ones(1), np.zeros(2), np.ones(2))
    with silence(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            status = backend(name).run(name, qp, backend(name).defaults | options | {"verbose": True}).status
        except Exception as error:  # noqa: BLE001 (a backend may raise anything)
            return {f"{type(error).__name__}: {error}".splitlines()[0]}
    said = {" ".join(str(warning.message).split()) for warning in caught}
    # A warning of the status objects to no option: a low limit is valid.
    return {status} if "invalid" in status.lower() else {words for words in said if status not in words}


def check(name: str, texts: dict[str, str]) -> Options:
    known, available = backend(name), sorted(qpsolvers.available_solvers)
    if name not in available:
        installed = f"installed: {', '.join(available) or 'none'}"
        if name not in BACKENDS and f"{name}_solve_qp" not in dir(qpsolvers.solvers):
            raise Refusal("BadOption", f"qpsolvers has no solver `{name}` ({installed})")
        raise Refusal("Unsupported", f"{name} is not installed ({installed}); {advice(known.package)}")

    options = typed(name, texts)
    if keys := sorted(options.keys() - {"verbose"}):
        usual = objections(name, {})
        is_lax = objections(name, {"no_such_option": 1}) <= usual
        for key in keys:
            if is_lax and key not in known.keys:
                safe = ", ".join(("verbose", *known.keys))
                raise Refusal("BadOption", f"unknown option `{key}`: {name} might ignore it; it takes {safe}")
            if said := objections(name, {key: options[key]}) - usual:
                raise Refusal("BadOption", f"unknown option or bad value `{key}={texts[key]}`: {min(said)}")
    version = "unknown"
    with suppress(metadata.PackageNotFoundError):
        version = metadata.version(known.package)
    return {"Ready": {"version": version, "reliable_mode": bool(known.reliable)}}


def solve(order: Options, qp: Qp) -> tuple[Options, bytes]:
    name, known = order["solver"], backend(order["solver"])
    options = known.defaults | (known.reliable if order["reliable"] else {}) | typed(name, order["options"])
    if order["iterations"] is not None:
        for key in known.iteration_limits:
            options[key] = min(order["iterations"], options.get(key, MOST_ITERATIONS))
    if order["seconds"] is not None and known.time_limit:
        options[known.time_limit] = min(order["seconds"], options.get(known.time_limit) or math.inf)

    outcome = known.run(name, qp, options)
    claim, body = claim_of(outcome.status), b""
    # When OSQP finds no solution it fills its vectors with the integer that spells a NaN of 32 bits.
    if outcome.x is not None and outcome.y is not None and not np.any(np.equal(outcome.x, 0x7FC00000)):
        point = np.concatenate([np.ravel(outcome.x), np.ravel(outcome.y)]).astype("<f8")
        if point.size == sum(qp.matrix.shape) and np.isfinite(point).all():
            body = point.tobytes()
    if not body and claim in ("optimal", "inaccurate"):
        raise Refusal("Failed", f"{name} gave no usable point (status: {outcome.status})")
    nanoseconds = round(outcome.seconds * 1e9)
    return {"Solved": {"claim": claim, "iterations": outcome.iterations, "nanoseconds": nanoseconds}}, body


def advice(packages: str) -> str:
    return f"run `{sys.executable} -m pip install {packages}`, or set QPREFINE_PYTHON to another interpreter"


def obey(order: Options, body: bytes) -> tuple[Options, bytes]:
    name = order["solver"]
    if IMPORT_FAULT is not None:
        packages = f"qpsolvers {BACKENDS[name].package}" if name in BACKENDS else "qpsolvers"
        raise Refusal("Unsupported", f"cannot import qpsolvers ({IMPORT_FAULT}); {advice(packages)}")
    if order["task"] == "check":
        return check(name, order["options"]), b""
    qp = Qp.decode(body, order["variables"], order["rows"])
    if order["options"].get("verbose", "").lower() == "true":
        return solve(order, qp)
    with silence():
        return solve(order, qp)


def main() -> None:
    if sys.platform == "linux":
        # No thread of ours could watch the parent while a solver holds the interpreter's lock.
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, ctypes.c_ulong(signal.SIGKILL))
    warnings.simplefilter("ignore")
    # The protocol keeps the pipe to itself. What a solver prints goes to standard error.
    orders, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    replies.write(b"qprefine bridge\n")
    replies.flush()
    while len(lengths := orders.read(16)) == 16:
        header, body = (orders.read(length) for length in struct.unpack("<QQ", lengths))
        try:
            reply, body = obey(json.loads(header), body)
            result = {"Ok": reply}
        except Refusal as refusal:
            result, body = {"Err": {refusal.args[0]: refusal.args[1]}}, b""
        except Exception as error:  # noqa: BLE001 (a backend may raise anything)
            result, body = {"Err": {"Failed": f"{type(error).__name__}: {error}"}}, b""
        header = json.dumps(result, ensure_ascii=False).encode(errors="replace")
        replies.write(struct.pack("<QQ", len(header), len(body)) + header + body)
        replies.flush()


if __name__ == "__main__":
    with suppress(BrokenPipeError):
        main()
    # Nobody is left to read what a normal exit would flush.
    os._exit(0)
