"""One call of each solver, on the problem in the form that is its own.

A problem is min ½xᵀQx + cᵀx subject to sides on Ax and bounds on x, with reduced costs Qx + c − Aᵀy.
All solvers but HiGHS add Aᵀy instead, so their multipliers change sign. A solver is called directly
where its wrapper in qpsolvers would split a row with two sides, or drop a status or a warm start.
"""

from __future__ import annotations

import importlib
import time
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

try:
    import numpy as np
    import qpsolvers
    from scipy import sparse

    IMPORT_FAULT = None
except ImportError as fault:
    IMPORT_FAULT = str(fault)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Vector = NDArray[np.float64]
    Matrix = sparse.csc_matrix[np.float64]

Options = dict[str, Any]

# A dense copy of Q and A with more entries (800 MB) would sooner exhaust the memory than be solved.
DENSE_ENTRIES = 10**8


class Refusal(Exception):
    """An `OracleError`: the name of its variant, and its message."""


@dataclass
class Qp:
    hessian: Matrix  # Both triangles.
    matrix: Matrix
    cost: Vector
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    start: Vector | None = None  # The y of a warm start, whose x is 0.

    def require_small(self) -> None:
        m, n = self.matrix.shape
        if n * (n + m) > DENSE_ENTRIES:
            raise Refusal("Unsupported", f"{n} variables and {m} rows are too many for a dense solver")

    def constraints(self) -> Constraints:
        """The rows, and then the bounds as further rows."""
        matrix = sparse.csc_matrix(sparse.vstack([self.matrix, sparse.identity(self.cost.size)]))
        lower, upper = np.concatenate([self.row_lower, self.lower]), np.concatenate([self.row_upper, self.upper])
        start = None
        if self.start is not None:
            # A multiplier is kept only if it is larger than the distance from 0 to its side.
            y = np.concatenate([self.start, self.cost - self.matrix.T @ self.start])
            is_active = (lower == upper) | (y > np.maximum(-lower, 0)) | (-y > np.maximum(upper, 0))
            start = np.where(is_active, -y, 0.0)
        return Constraints(matrix, lower, upper, start)


@dataclass
class Constraints:
    """The constraints lower ≤ matrix·x ≤ upper."""

    matrix: Matrix
    lower: Vector
    upper: Vector
    start: Vector | None  # With the solvers' sign, which is positive on an upper side.

    def equations(self) -> NDArray[np.bool_]:
        return np.equal(self.lower, self.upper)

    def inequalities(self) -> NDArray[np.bool_]:
        """Those that have a finite side."""
        return np.logical_and(~self.equations(), np.isfinite(self.lower) | np.isfinite(self.upper))

    def only(self, kept: NDArray[np.bool_]) -> Constraints:
        start = None if self.start is None else self.start[kept]
        return Constraints(sparse.csc_matrix(self.matrix.tocsr()[kept]), self.lower[kept], self.upper[kept], start)

    def one_sided(self) -> tuple[Matrix, Vector, int]:
        """S, h and k such that the first k rows of S·matrix·x ≤ h are the equations, and the rest the finite sides."""
        unit, equal = sparse.identity(self.lower.size, format="csr"), self.equations()
        above, below = np.isfinite(self.upper) & ~equal, np.isfinite(self.lower) & ~equal
        selection = sparse.csc_matrix(sparse.vstack([unit[equal], unit[above], -unit[below]]))
        return selection, np.concatenate([self.upper[equal], self.upper[above], -self.lower[below]]), int(equal.sum())


@dataclass
class Outcome:
    status: str  # In the solver's words.
    x: ArrayLike | None
    y: ArrayLike | None  # With our sign. Entries after those of the rows are ignored.
    iterations: int
    seconds: float


def lookup(source: object, *names: str) -> Any:
    """The first of these keys or attributes that `source` has."""
    found = (source.get(name) if isinstance(source, dict) else getattr(source, name, None) for name in names)
    return next((value for value in found if value is not None), None)


def configure(settings: object, options: Options) -> None:
    for key, value in options.items():
        setattr(settings, key, value)


def gathered(*parts: tuple[NDArray[np.bool_], ArrayLike]) -> Vector:
    """Our multipliers, from a solver's multipliers for each of some subsets of the constraints."""
    y = np.zeros(parts[0][0].size)
    for subset, multipliers in parts:
        y[subset] = np.negative(multipliers)
    return y


def run_qpsolvers(name: str, qp: Qp, options: Options) -> Outcome:
    # Many wrappers make a row of every bound, even of an infinite one, on which their solvers fail.
    constraints = qp.constraints()
    selection, sides, k = constraints.one_sided()
    rows = sparse.csr_matrix(selection @ constraints.matrix)
    parts: Options = {"P": qp.hessian, "q": qp.cost}
    if k > 0:
        parts |= {"A": sparse.csc_matrix(rows[:k]), "b": sides[:k]}
    if k < sides.size:
        parts |= {"G": sparse.csc_matrix(rows[k:]), "h": sides[k:]}
    if name == "ecos" or name not in qpsolvers.sparse_solvers:
        qp.require_small()
        parts |= {key: parts[key].toarray() for key in "PAG" if key in parts}

    # The wrappers' own `solve_time` leaves out the setup, in which some solvers factorise.
    start = time.perf_counter()
    with warnings.catch_warnings():
        # This is all that a wrapper says when it hands the problem to another solver.
        warnings.filterwarnings("error", ".*solving with .* rather than", UserWarning)
        try:
            solution = qpsolvers.solve_problem(qpsolvers.Problem(**parts), name, **options)
        except UserWarning as warning:
            raise Refusal("Unsupported", f"qpsolvers would answer with another solver: {warning}") from None
        except qpsolvers.ProblemError as error:
            raise Refusal("Failed", f"{name} does not take the problem: {error}") from None
    seconds = time.perf_counter() - start
    info = lookup(solution.extras, "info") or solution.extras
    status = lookup(info, "status", "infostring")
    words = "solved" if solution.found else "no solution" if status is None else str(getattr(status, "name", status))
    duals = [dual for side, dual in (("b", solution.y), ("h", solution.z)) if side in parts]
    z = np.concatenate([np.zeros(0), *(np.ravel(dual) for dual in duals if dual is not None)])
    iterations = lookup(info, "iter", "iterations")
    count = 0 if iterations is None else int(np.ravel(iterations)[0])
    return Outcome(words, solution.x, -(selection.T @ z) if z.size == sides.size else None, count, seconds)


def run_piqp(name: str, qp: Qp, options: Options) -> Outcome:
    piqp = importlib.import_module("piqp")
    # Before 0.6, PIQP has no rows with two sides.
    if "backend" in options or not hasattr(piqp.Result, "z_u"):
        return run_qpsolvers(name, qp, options)
    rows = Constraints(qp.matrix, qp.row_lower, qp.row_upper, None)
    equal, unequal = rows.equations(), rows.inequalities()
    a, g, solver = rows.only(equal), rows.only(unequal), piqp.SparseSolver()
    configure(solver.settings, options)

    start = time.perf_counter()
    solver.setup(qp.hessian, qp.cost, a.matrix, a.upper, g.matrix, g.lower, g.upper, qp.lower, qp.upper)
    status = solver.solve()
    seconds = time.perf_counter() - start
    result = solver.result
    y = gathered((equal, result.y), (unequal, result.z_u - result.z_l))
    return Outcome(status.name.removeprefix("PIQP_"), result.x, y, result.info.iter, seconds)


def run_osqp(_: str, qp: Qp, options: Options) -> Outcome:
    constraints = qp.constraints()
    kept = constraints.equations() | constraints.inequalities()
    rows, solver = constraints.only(kept), importlib.import_module("osqp").OSQP()
    raise_error = options.pop("raise_error", False)

    start = time.perf_counter()
    solver.setup(qp.hessian, qp.cost, rows.matrix, rows.lower, rows.upper, **{"verbose": False} | options)
    if rows.start is not None:
        solver.warm_start(x=np.zeros_like(qp.cost), y=rows.start)
    result = solver.solve(raise_error=raise_error)
    seconds = time.perf_counter() - start
    # When OSQP finds no solution it fills its vectors with the integer that spells a NaN of 32 bits.
    x = None if np.any(np.equal(result.x, 0x7FC00000)) else result.x
    return Outcome(result.info.status, x, gathered((kept, result.y)), result.info.iter, seconds)


def run_qpalm(_: str, qp: Qp, options: Options) -> Outcome:
    qpalm, constraints = importlib.import_module("qpalm"), qp.constraints()
    kept = constraints.equations() | constraints.inequalities()
    rows, settings = constraints.only(kept), qpalm.Settings()
    data = qpalm.Data(qp.cost.size, rows.lower.size)
    data.Q, data.q, data.A, data.bmin, data.bmax = qp.hessian, qp.cost, rows.matrix, rows.lower, rows.upper
    configure(settings, {"verbose": False} | options)

    start = time.perf_counter()
    solver = qpalm.Solver(data, settings)
    if rows.start is not None:
        solver.warm_start(np.zeros_like(qp.cost), rows.start)
    solver.solve()
    seconds = time.perf_counter() - start
    y = gathered((kept, solver.solution.y))
    return Outcome(solver.info.status, np.array(solver.solution.x), y, solver.info.iter, seconds)


def run_proxqp(name: str, qp: Qp, options: Options) -> Outcome:
    if "backend" in options:
        return run_qpsolvers(name, qp, options)
    constraints = qp.constraints()
    equal, unequal = constraints.equations(), constraints.inequalities()
    a, c = constraints.only(equal), constraints.only(unequal)
    proxqp = importlib.import_module("proxsuite").proxqp
    steps = {key: options.pop(key) for key in ("rho", "mu_eq", "mu_in", "compute_preconditioner") if key in options}

    start = time.perf_counter()
    solver = proxqp.sparse.QP(qp.cost.size, a.lower.size, c.lower.size)
    configure(solver.settings, options)
    solver.init(qp.hessian, qp.cost, a.matrix, a.upper, c.matrix, c.lower, c.upper, **steps)
    solver.solve(*(() if qp.start is None else (np.zeros_like(qp.cost), a.start, c.start)))
    seconds = time.perf_counter() - start
    result = solver.results
    y = gathered((equal, result.y), (unequal, result.z))
    return Outcome(result.info.status.name.removeprefix("PROXQP_"), np.array(result.x), y, result.info.iter, seconds)


def run_scs(_: str, qp: Qp, options: Options) -> Outcome:
    constraints = qp.constraints()
    selection, sides, k = constraints.one_sided()
    if not sides.size:
        # SCS needs a row, and gets 0 ≤ 1.
        selection, sides = sparse.csc_matrix((1, constraints.lower.size)), np.ones(1)
    data = {"P": qp.hessian, "c": qp.cost, "A": sparse.csc_matrix(selection @ constraints.matrix), "b": sides}
    guess: Options = {"warm_start": False}
    if constraints.start is not None:
        z, s = np.asarray(selection @ constraints.start), np.maximum(sides, 0)
        z[k:], s[:k] = np.maximum(z[k:], 0), 0
        guess = {"warm_start": True, "x": np.zeros_like(qp.cost), "y": z, "s": s}
    scs = importlib.import_module("scs")

    start = time.perf_counter()
    result = scs.SCS(data, {"z": k, "l": sides.size - k}, **{"verbose": False} | options).solve(**guess)
    seconds = time.perf_counter() - start
    return Outcome(result["info"]["status"], result["x"], -(selection.T @ result["y"]), result["info"]["iter"], seconds)


def run_highs(_: str, qp: Qp, options: Options) -> Outcome:
    highspy = importlib.import_module("highspy")
    solver, model, error = highspy.Highs(), highspy.HighsModel(), highspy.HighsStatus.kError
    for key, value in {"output_flag": options.pop("verbose", False), **options}.items():
        if solver.setOptionValue(key, value) == error:
            raise ValueError(f"HiGHS does not accept {key}={value}")
    lp, triangle = model.lp_, sparse.tril(qp.hessian, format="csc")
    lp.num_row_, lp.num_col_ = qp.matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = qp.cost, qp.lower, qp.upper
    lp.row_lower_, lp.row_upper_ = qp.row_lower, qp.row_upper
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
    # A point that HiGHS does not mark as valid often has digits to offer, and the refinement measures it.
    return Outcome(status, point.col_value, point.row_dual, sum(max(count, 0) for count in counts), seconds)


def run_daqp(_: str, qp: Qp, options: Options) -> Outcome:
    qp.require_small()
    options.pop("verbose", None)
    equality, infinity = 5, 1e30
    # DAQP has the bounds before the rows.
    constraints, n = qp.constraints(), qp.cost.size
    lower, upper = (np.roll(side, n).clip(-infinity, infinity) for side in (constraints.lower, constraints.upper))
    sense = np.where(lower == upper, equality, 0).astype(np.intc)
    hessian, matrix = qp.hessian.toarray(order="C"), qp.matrix.toarray(order="C")
    if constraints.start is not None:
        options["dual_start"] = np.roll(constraints.start, n)
    daqp = importlib.import_module("daqp")

    start = time.perf_counter()
    x, _, flag, info = daqp.solve(hessian, qp.cost, matrix, upper, lower, sense, **options)
    seconds = time.perf_counter() - start
    words = {1: "solved", -1: "infeasible", -2: "cycling", -3: "unbounded", -4: "iteration limit", -5: "nonconvex"}
    words |= {-6: "overdetermined first working set", -7: "time limit"}
    # After a failure `x` may be unwritten, or in the coordinates of the least-distance problem.
    x, y = (x, -info["lam"][n:]) if flag > 0 else (None, None)
    return Outcome(words.get(flag, f"exit flag {flag}"), x, y, max(info["iterations"], 0), seconds)
