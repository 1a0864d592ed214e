"""Checks options and solves problems, as the oracle orders. protocol.rs describes the messages."""

from __future__ import annotations

import ctypes
import importlib
import json
import math
import os
import signal
import struct
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from typing import Any

from qprefine_backends import BACKENDS, backend, claim_of
from qprefine_calls import IMPORT_FAULT, Options, Qp, Refusal, lookup

if IMPORT_FAULT is None:
    import numpy as np
    import qpsolvers
    from numpy.typing import NDArray
    from scipy import sparse

# The solvers count iterations in a C int.
MOST_ITERATIONS = 2**31 - 1

# Options are tried and typed at an accuracy that any solver reaches on a tiny problem.
TRIAL_ACCURACY = 1e-6


def decode(order: Options, body: bytes) -> Qp:
    n, m, offset = order["variables"], order["rows"], 0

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
    qp = Qp(hessian, matrix(m), *(take("<f8", count) for count in (n, m, m, n, n)))
    if order["warm_start"] and order["has_start"]:
        qp.start = take("<f8", m)
    return qp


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
        like = lookup({"verbose": False} | known.options(TRIAL_ACCURACY), key)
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
    qp = Qp(hessian, matrix, np.ones(2), np.ones(1), np.ones(1), np.zeros(2), np.ones(2))
    with silence(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            known = backend(name)
            status = known.run(name, qp, known.options(TRIAL_ACCURACY) | options | {"verbose": True}).status
        except Exception as error:  # noqa: BLE001 (a backend may raise anything)
            return {f"{type(error).__name__}: {error}".splitlines()[0]}
    said = {" ".join(str(warning.message).split()) for warning in caught}
    # A warning of the status objects to no option: a low limit is valid.
    return {status} if "invalid" in status.lower() else {words for words in said if status not in words}


def check(order: Options) -> Options:
    name, texts = order["solver"], order["options"]
    known, available = backend(name), sorted(qpsolvers.available_solvers)
    if name not in available:
        installed = f"installed: {', '.join(available) or 'none'}"
        if name not in BACKENDS and f"{name}_solve_qp" not in dir(qpsolvers.solvers):
            raise Refusal("BadOption", f"qpsolvers has no solver `{name}` ({installed})")
        raise Refusal("Unsupported", f"{name} is not installed ({installed}); {advice(known.package)}")

    if order["warm_start"] and not known.takes_start:
        able = ", ".join(other for other in BACKENDS if BACKENDS[other].takes_start)
        raise Refusal("BadOption", f"option `warm_start`: the bridge has none for {name}, only for {able}")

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
    ours = known.options(order["accuracy"])
    effective = list(({key: str(value).lower() for key, value in ours.items()} | texts).items())
    # A solver whose tolerances are not known keeps them, whatever accuracy was asked for.
    accuracy = order["accuracy"] if known.tolerances else None
    reliable_mode = known.options(accuracy, True) != ours
    return {"Ready": {"version": version, "reliable_mode": reliable_mode, "accuracy": accuracy, "options": effective}}


def solve(order: Options, qp: Qp) -> tuple[Options, bytes]:
    name, known = order["solver"], backend(order["solver"])
    options = known.options(order["accuracy"], order["reliable"]) | typed(name, order["options"])
    if order["iterations"] is not None:
        for key in known.iteration_limits:
            options[key] = min(order["iterations"], options.get(key, MOST_ITERATIONS))
    if order["seconds"] is not None and known.time_limit:
        options[known.time_limit] = min(order["seconds"], options.get(known.time_limit) or math.inf)

    outcome = known.run(name, qp, options)
    claim, body = claim_of(outcome.status), b""
    m, n = qp.matrix.shape
    if outcome.x is not None and np.size(outcome.x) == n:
        # A finite x is worth measuring even without multipliers.
        y = np.zeros(0) if outcome.y is None else np.ravel(outcome.y)[:m]
        if y.size != m or not np.isfinite(y).all():
            y = np.zeros(m)
        point = np.concatenate([np.ravel(outcome.x), y]).astype("<f8")
        if np.isfinite(point).all():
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
        return check(order), b""
    qp = decode(order, body)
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
