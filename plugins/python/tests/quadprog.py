"""Stands in for the solver of this name: it answers with the cost vector, or misbehaves as its first entry says."""

import ctypes
import os
from pathlib import Path
from typing import Any

HANG, CRASH, RAISE = 1.0, 2.0, 3.0

print("chatter on import")


def solve_qp(hessian: Any, negated_cost: Any, matrix: Any, rhs: Any, equations: int, **ignored: Any) -> Any:
    os.write(1, b"chatter from native code\n")
    Path(__file__).with_name("pid").write_text(str(os.getpid()))
    cost = -negated_cost
    if cost[0] == HANG and matrix is None:
        Path(__file__).with_name("hanging").touch()
        # PyDLL keeps the interpreter's lock, as many solvers do.
        ctypes.PyDLL(None).sleep(600)
    if cost[0] == CRASH:
        os._exit(7)
    if cost[0] == RAISE:
        raise RuntimeError("out of luck")
    return cost, 0.0, cost, (1, 0), cost[:0] if rhs is None else 0 * rhs, []
