"""What is known of each solver: the options that stand for an accuracy and for limits, and what its statuses claim."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import qprefine_calls as calls
from qprefine_calls import Options, Outcome, Qp


@dataclass
class Backend:
    """A solver. One without an entry in `BACKENDS` runs with its own defaults."""

    package: str
    tolerances: tuple[str, ...] = ()  # Each is set to the accuracy.
    finest: float = 0.0  # The least tolerance that the solver accepts.
    aids: Options = field(default_factory=dict)  # What else it needs to reach a high accuracy.
    reliable: Options = field(default_factory=dict)  # What changes after a failed round.
    iteration_limits: tuple[str, ...] = ()
    time_limit: str | None = None
    takes_start: bool = False
    run: Callable[[str, Qp, Options], Outcome] = calls.run_qpsolvers
    settings: Callable[[Any], object] | None = None  # From the package, an object whose attributes are the options.
    keys: tuple[str, ...] = ()  # The options of a solver that would ignore an unknown one.

    def options(self, accuracy: float | None, is_reliable: bool = False) -> Options:
        """What we set. Without an accuracy, that is nothing."""
        if accuracy is None:
            return {}
        tolerances = dict.fromkeys(self.tolerances, max(accuracy, self.finest))
        return tolerances | self.aids | (self.reliable if is_reliable else {})


RESIDUALS = ("eps_abs", "eps_rel")
GAP = ("eps_duality_gap_abs", "eps_duality_gap_rel")
CONIC = ("abstol", "reltol", "feastol")
CVXOPT_KEYS = ("maxiters", *CONIC, "refinement")
# The usual tolerances for infeasibility are far looser than a high accuracy, and would end a solve before it.
CERTAIN = 1e-12
BACKENDS = {
    "piqp": Backend(
        "piqp",
        RESIDUALS + GAP,
        reliable={"iterative_refinement_always_enabled": True, "preconditioner_scale_cost": True},
        iteration_limits=("max_iter",),
        run=calls.run_piqp,
        settings=lambda piqp: piqp.SparseSolver().settings,
    ),
    "osqp": Backend(
        "osqp",
        RESIDUALS,
        aids={"eps_prim_inf": CERTAIN, "eps_dual_inf": CERTAIN, "polishing": True, "max_iter": 20_000},
        reliable={"max_iter": 200_000},
        iteration_limits=("max_iter",),
        time_limit="time_limit",
        takes_start=True,
        run=calls.run_osqp,
    ),
    "highs": Backend(
        "highspy",
        ("primal_feasibility_tolerance", "dual_feasibility_tolerance"),
        finest=1e-10,
        aids={"small_matrix_value": 1e-12, "qp_regularization_value": 0.0, "qp_iteration_limit": 100_000}
        | dict.fromkeys(("large_matrix_value", "infinite_bound", "infinite_cost"), math.inf),
        reliable={"qp_regularization_value": 1e-7},
        iteration_limits=("qp_iteration_limit", "simplex_iteration_limit", "ipm_iteration_limit"),
        time_limit="time_limit",
        run=calls.run_highs,
        settings=lambda highspy: highspy.HighsOptions(),
    ),
    "daqp": Backend(
        "daqp",
        ("primal_tol",),
        aids={"iter_limit": 100_000},
        reliable={"eps_prox": 1e-3},
        iteration_limits=("iter_limit",),
        time_limit="time_limit",
        takes_start=True,
        run=calls.run_daqp,
    ),
    "proxqp": Backend(
        "proxsuite",
        RESIDUALS + GAP,
        aids={"check_duality_gap": True, "eps_primal_inf": CERTAIN, "eps_dual_inf": CERTAIN},
        iteration_limits=("max_iter",),
        takes_start=True,
        run=calls.run_proxqp,
        settings=lambda proxsuite: proxsuite.proxqp.Settings(),
    ),
    "scs": Backend(
        "scs",
        RESIDUALS,
        aids={"eps_infeas": CERTAIN},
        iteration_limits=("max_iters",),
        time_limit="time_limit_secs",
        takes_start=True,
        run=calls.run_scs,
    ),
    "qpalm": Backend(
        "qpalm",
        RESIDUALS,
        aids={"eps_prim_inf": CERTAIN, "eps_dual_inf": CERTAIN},
        iteration_limits=("max_iter",),
        time_limit="time_limit",
        takes_start=True,
        run=calls.run_qpalm,
    ),
    "clarabel": Backend(
        "clarabel", ("tol_feas", "tol_gap_abs", "tol_gap_rel"), iteration_limits=("max_iter",), time_limit="time_limit"
    ),
    "ecos": Backend("ecos", CONIC, iteration_limits=("max_iters",)),
    "gurobi": Backend(
        "gurobipy",
        ("FeasibilityTol", "OptimalityTol", "BarConvTol"),
        finest=1e-9,
        iteration_limits=("BarIterLimit", "IterationLimit"),
        time_limit="TimeLimit",
    ),
    "cvxopt": Backend("cvxopt", CONIC, iteration_limits=("maxiters",), keys=CVXOPT_KEYS),
    "kvxopt": Backend("kvxopt", CONIC, iteration_limits=("maxiters",), keys=CVXOPT_KEYS),
    "copt": Backend("coptpy"),
    "jaxopt_osqp": Backend("jaxopt"),
}

# The first phrase that a status contains decides the claim. A status that hedges is no firm claim.
CLAIMS = {
    "max": "stopped",
    "limit": "stopped",
    **dict.fromkeys(("inaccurate", "almost", "close to", "infeasible or unbounded"), "inaccurate"),
    "dualinfeasible": "unbounded",
    "dual infeasible": "unbounded",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
}


def backend(name: str) -> Backend:
    return BACKENDS.get(name, Backend(name))


def claim_of(status: str) -> str:
    words = status.lower().replace("_", " ")
    if words in ("solved", "optimal"):
        return "optimal"
    return next((claim for phrase, claim in CLAIMS.items() if phrase in words), "inaccurate")
