#!/usr/bin/env python3
"""Checks every claim of a qprefine solution file, in exact fractions and on the standard library alone.

Usage: check.py PROBLEM.qps[.gz] SOLUTION.json
Exit status: 0 if the claims hold, 1 if one is not proved, 2 for bad input or a problem file that is not plain.

It follows the book's pages on certificates, convexity and enclosures, and shares no code with qprefine.
"""

import gzip
import json
import re
import sys
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from math import gcd, isqrt, lcm
from pathlib import Path
from typing import Any

Vector = dict[int, Fraction]  # A missing position means zero.
Matrix = dict[int, Vector]  # By rows, with no stored zeros.
Sides = tuple[Fraction | None, Fraction | None]  # Lower and upper; None is infinite.
ZERO, ONE, TWO = Fraction(0), Fraction(1), Fraction(2)


class Unproved(Exception):
    """A claim does not follow from its evidence."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Unproved(failure)


def expect(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


@dataclass
class Problem:
    """Minimise x'Qx/2 + c'x + constant. A maximised objective is stored negated, with `sign` -1."""

    sign: int = 1
    variables: dict[str, int] = field(default_factory=dict)
    rows: dict[str, int] = field(default_factory=dict)
    Q: Matrix = field(default_factory=dict)
    A: Matrix = field(default_factory=dict)
    c: Vector = field(default_factory=dict)
    constant: Fraction = ZERO
    sides: dict[int, Sides] = field(default_factory=dict)
    bounds: dict[int, Sides] = field(default_factory=dict)


# Sparse algebra


def total(terms: Iterable[Fraction]) -> Fraction:
    return sum(terms, ZERO)


def dot(u: Vector, v: Vector) -> Fraction:
    return total(u[j] * v[j] for j in u.keys() & v.keys())


def times(matrix: Matrix, v: Vector) -> Vector:
    return {i: dot(row, v) for i, row in matrix.items()}


def combine(terms: Iterable[tuple[Fraction, Vector]]) -> Vector:
    """The sum of the vectors, each times its factor, without zeros."""
    result: Vector = {}
    for factor, vector in terms:
        for j, value in vector.items():
            result[j] = result.get(j, ZERO) + factor * value
    return {j: value for j, value in result.items() if value}


def transposed_times(matrix: Matrix, v: Vector) -> Vector:
    return combine((value, matrix[i]) for i, value in v.items())


def transposed(matrix: Matrix, columns: Iterable[int]) -> Matrix:
    """The given columns, as rows."""
    result: Matrix = {j: {} for j in columns}
    for i, row in matrix.items():
        for j in row.keys() & result.keys():
            result[j][i] = row[j]
    return result


def plus_gram(factor: Fraction, base: Matrix, vectors: Matrix, weights: Vector) -> Matrix:
    """factor * base + the sum of weights[k] * vectors[k] vectors[k]', in the rows and columns of `base`."""
    inside = {k: {j: v for j, v in vectors[k].items() if j in base} for k in weights}
    result = {}
    for j, column in transposed(inside, base).items():
        own = {i: v for i, v in base[j].items() if i in base}
        result[j] = combine([(factor, own), *((weights[k] * v, inside[k]) for k, v in column.items())])
    return result


def sizes(vector: Vector) -> Vector:
    return {j: abs(value) for j, value in vector.items()}


def common_denominator(*vectors: Vector) -> Fraction:
    return Fraction(lcm(*(value.denominator for vector in vectors for value in vector.values())))


def log2(value: Fraction) -> int:
    """The binary logarithm of a positive number, rounded down."""
    guess = value.numerator.bit_length() - value.denominator.bit_length()
    return guess if TWO**guess <= value else guess - 1


def up(value: Fraction) -> Fraction:
    """An upper bound of 64 bits on a number that is not negative. It keeps long sums short."""
    unit = TWO ** (log2(value) - 64) if value else ONE
    return -(-value // unit) * unit


def root(value: Fraction) -> Fraction:
    """An upper bound on the square root."""
    if not value:
        return ZERO
    unit = TWO ** (log2(value) // 2 - 64)
    return (isqrt(value // unit**2) + 1) * unit


# Reading

SECTIONS = ["", "NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA"]
SENSES = {"MIN": 1, "MINIMIZE": 1, "MAX": -1, "MAXIMIZE": -1}
BOUND_SIDES = {"LO": [0], "UP": [1], "FX": [0, 1], "MI": [0], "PL": [1], "FR": [0, 1]}


def number(text: Any) -> Fraction:
    pattern = r"[-+]?(\d+/0*[1-9]\d*|(\d+(\.\d*)?|\.\d+)([eE][-+]?\d{1,6})?)"
    expect(isinstance(text, str) and re.fullmatch(pattern, text, re.ASCII), f"{text!r:.40} is no plain number")
    return Fraction(text)


def finite(value: Fraction) -> Fraction:
    expect(abs(value) < 10**20 - 10**6, "a side from 1e20 may mean infinity")
    return value


def put(table: dict[Any, Any], key: object, value: object) -> None:
    expect(key not in table, f"{key!r} is given twice")
    table[key] = value


def read_record(tables: dict[str, dict[Any, Any]], section: str, words: list[str]) -> None:
    """Adds one line of data to its section's table."""
    rows, columns, table = tables["ROWS"], tables["variables"], tables[section]
    expect(not any(word[0] == "$" or "MARKER" in word.upper() for word in words), "a marker or a `$` comment")
    if section == "OBJSENSE" and len(words) == 1:
        put(table, "sign", SENSES[words[0]])
    elif section == "ROWS" and len(words) == 2 and words[0] in ("N", "E", "L", "G"):
        put(table, words[1], words[0])
    elif section in ("COLUMNS", "RHS", "RANGES") and len(words) in (3, 5):
        if section == "COLUMNS":
            columns.setdefault(words[0], len(columns))
        else:
            expect(tables["sets"].setdefault(section, words[0]) == words[0], "a second set")
        for row, text in zip(words[1::2], words[2::2], strict=True):
            expect(rows[row] != "N" or section != "RANGES", "a range on the objective")
            if section == "COLUMNS":
                put(table, (row, words[0]), number(text))
            else:
                put(table, row, finite(number(text)))
    elif section == "BOUNDS" and len(words) == (4 if words[0] in ("LO", "UP", "FX") else 3):
        expect(tables["sets"].setdefault(section, words[1]) == words[1], "a second set")
        expect(words[1] not in columns and words[2] in columns, "a set named as a column, or an unknown column")
        value = finite(number(words[3])) if len(words) == 4 else None
        for side in BOUND_SIDES[words[0]]:
            put(table, (words[2], side), value)
        expect(value is None or value >= 0 or (words[2], 0) in table, "a negative UP before any lower bound")
    elif section in ("QUADOBJ", "QMATRIX") and len(words) == 3:
        expect(words[0] in columns and words[1] in columns, "an unknown column")
        put(table, (words[0], words[1]), number(words[2]))
        if section == "QUADOBJ" and words[0] != words[1]:
            put(table, (words[1], words[0]), number(words[2]))
    else:
        raise ValueError("not a plain record")


def read_tables(path: str) -> dict[str, dict[Any, Any]]:
    """The sections of a free-format file. Whatever readers may disagree on is refused."""
    data = Path(path).read_bytes()
    text = (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode("ascii")
    tables: dict[str, dict[Any, Any]] = {name: {} for name in [*SECTIONS, "variables", "sets"]}
    section = ""
    for count, line in enumerate(re.split(r"\r?\n", text), 1):
        words = line.split()
        try:
            expect(re.fullmatch(r"[\t -~]*", line), "a control character")
            if not words or line[0] == "*":
                expect("SENSE:" not in line.upper(), "a comment that may set the sense")
            elif line[0] in " \t":
                read_record(tables, section, words)
            else:
                expect(words[0] in SECTIONS[SECTIONS.index(section) + 1 :], "an unknown or misplaced section")
                section = words[0]
                if len(words) > 1 and section != "NAME":
                    expect(section == "OBJSENSE", "text after the name of a section")
                    read_record(tables, section, words[1:])
        except (ValueError, KeyError) as error:
            cause = f"{error} is unknown" if isinstance(error, KeyError) else error
            raise ValueError(f"{path}, line {count}: {cause}") from error
    expect(section == "ENDATA", f"{path} has no ENDATA")
    return tables


def read_problem(path: str) -> Problem:
    tables = read_tables(path)
    p = Problem(sign=tables["OBJSENSE"].get("sign", 1), variables=tables["variables"])
    expect(list(tables["ROWS"].values()).count("N") == 1, "there must be exactly one N row")
    for name, kind in tables["ROWS"].items():
        side, span = tables["RHS"].get(name, ZERO), tables["RANGES"].get(name)
        if kind == "N":
            p.constant = -p.sign * side
            continue
        i = p.rows[name] = len(p.rows)
        p.A[i] = {}
        if span is None:
            p.sides[i] = (None if kind == "L" else side, None if kind == "G" else side)
        else:
            other = finite(side + {"L": -abs(span), "G": abs(span), "E": span}[kind])
            p.sides[i] = (min(side, other), max(side, other))
    for name, j in p.variables.items():
        p.bounds[j] = (tables["BOUNDS"].get((name, 0), ZERO), tables["BOUNDS"].get((name, 1)))
        p.Q[j] = {}
    for (row, column), value in tables["COLUMNS"].items():
        if row not in p.rows:
            p.c[p.variables[column]] = p.sign * value
        elif value:
            p.A[p.rows[row]][p.variables[column]] = value
    expect(not (tables["QUADOBJ"] and tables["QMATRIX"]), "Q is given twice")
    entries = tables["QUADOBJ"] or tables["QMATRIX"]
    for (row, column), value in entries.items():
        expect(entries.get((column, row), ZERO) == value, f"Q is not symmetric at {row}, {column}")
        if value:
            p.Q[p.variables[row]][p.variables[column]] = p.sign * value
    return p


def unique(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    table: dict[Any, Any] = {}
    for key, value in pairs:
        put(table, key, value)
    return table


def named(entries: Any, names: dict[str, int], factor: Fraction = ONE) -> Vector:
    """A vector that is given by names, with an entry for every position."""
    return dict.fromkeys(names.values(), ZERO) | {names[name]: factor * number(v) for name, v in entries.items()}


def integer(value: Any, least: int, most: int) -> int:
    require(type(value) is int and least <= value <= most, f"{value!r:.40} is no integer from {least} to {most}")
    return int(value)


def sparse(pairs: Any) -> Vector:
    return unique((j, number(text)) for j, text in pairs)


def power(exponent: Any) -> Fraction:
    return TWO ** integer(exponent, -(2**20), 2**20)


# Sides, multipliers and rays


def is_equality(sides: Sides) -> bool:
    return sides[0] is not None and sides[0] == sides[1]


def side_of(multiplier: Fraction, sides: Sides) -> Fraction | None:
    return sides[0] if multiplier > 0 else sides[1]


def excess(value: Fraction, sides: Sides, room: Fraction = ZERO) -> Fraction:
    """How far a number within `room` of `value` can lie beyond the sides."""
    lower, upper = sides
    return max(ZERO, ZERO if lower is None else lower - value + room, ZERO if upper is None else value + room - upper)


def constraints(p: Problem, x: Vector) -> list[tuple[Fraction, Sides]]:
    """The value and the sides of each row, and then of each variable."""
    return [(dot(p.A[i], x), p.sides[i]) for i in p.A] + [(x[j], p.bounds[j]) for j in p.Q]


def objective(p: Problem, x: Vector) -> Fraction:
    return dot(x, times(p.Q, x)) / 2 + dot(p.c, x) + p.constant


def reduced_costs(p: Problem, x: Vector, y: Vector) -> Vector:
    z = combine([(ONE, times(p.Q, x)), (ONE, p.c), (-ONE, transposed_times(p.A, y))])
    return {j: z.get(j, ZERO) for j in p.Q}


def violations(p: Problem, x: Vector, y: Vector) -> dict[str, Fraction]:
    primal = dual = complementarity = ZERO
    multipliers = [*y.values(), *reduced_costs(p, x, y).values()]
    for (value, sides), multiplier in zip(constraints(p, x), multipliers, strict=True):
        primal = max(primal, excess(value, sides))
        side = side_of(multiplier, sides)
        if side is None:
            dual = max(dual, abs(multiplier))
        else:
            complementarity += abs(multiplier * (value - side))
    return {"primal": primal, "dual": dual, "complementarity": complementarity}


def check_infeasible(p: Problem, y: Vector) -> None:
    for lower, upper in [*p.sides.values(), *p.bounds.values()]:
        if lower is not None and upper is not None and lower > upper:
            return
    terms = [(y[i], p.sides[i]) for i in y if y[i]] + [(-v, p.bounds[j]) for j, v in transposed_times(p.A, y).items()]
    gap = ZERO
    for multiplier, sides in terms:
        side = side_of(multiplier, sides)
        if side is None:
            raise Unproved("the Farkas vector uses an infinite side")
        gap += multiplier * side
    require(gap > 0, "the Farkas vector shows no contradiction")


def check_ray(p: Problem, x: Vector, d: Vector) -> None:
    for change, sides in constraints(p, d):
        require(not change or side_of(-change, sides) is None, "a side stops the ray")
    pull = times(p.Q, d)
    curvature, slope = dot(d, pull), dot(x, pull) + dot(p.c, d)
    require(curvature < 0 or (curvature == 0 and slope < 0), "the objective is bounded along the ray")


def move_nearby(p: Problem, x: Vector, nearby: Any) -> None:
    """Makes the listed changes to `p`, if each is within its ceiling."""
    expect(set(nearby) <= {"size", "diagonal", "rows", "bounds"}, "an unknown key in `nearby`")
    size = number(nearby["size"])
    require(size >= 0, "the size of the changes is negative")

    def widened(sides: Sides, amount: Fraction, scales: list[Fraction]) -> Sides:
        scale = max([ONE, *scales, *(abs(side) for side in sides if side is not None)])
        require(0 <= amount <= size * scale, "a side moves too far, or inwards")
        return None if sides[0] is None else sides[0] - amount, None if sides[1] is None else sides[1] + amount

    largest = max((abs(value) for row in p.Q.values() for value in row.values()), default=ZERO)
    for j, amount in named(nearby.get("diagonal", {}), p.variables).items():
        require(0 <= amount <= size * largest, "the diagonal changes too much, or the wrong way")
        p.Q[j] = combine([(ONE, p.Q[j]), (amount, {j: ONE})])
    for i, amount in named(nearby.get("rows", {}), p.rows).items():
        activity = total(abs(a * x[j]) for j, a in p.A[i].items())
        p.sides[i] = widened(p.sides[i], amount, [activity, *sizes(p.A[i]).values()])
    for j, amount in named(nearby.get("bounds", {}), p.variables).items():
        p.bounds[j] = widened(p.bounds[j], amount, [])


# Convexity


def check_pivots(M: Matrix, pivots: Any) -> Fraction:
    """Proves that M - diag(M) / 2^bits is definite in the pivots' rows, and returns 2^bits."""
    order, claimed = pivots["order"], integer(pivots["bits"], 1, 65536)
    step = unique((j, k) for k, j in enumerate(order))
    require(all(M[j].get(j, ZERO) > 0 for j in order), "a diagonal entry is not positive")
    bits = 2 * claimed + 6 + len(order).bit_length()
    diagonal = {j: M[j][j] * (1 - TWO**-claimed) for j in order}
    scale = {j: TWO ** (bits - 1 - log2(diagonal[j]) // 2) for j in order}
    a = {j: {i: int(v * scale[i] * scale[j]) for i, v in M[j].items() if step.get(i, -1) > step[j]} for j in order}
    left = {j: int(diagonal[j] * scale[j] ** 2) for j in order}
    for j in order:
        below = a.pop(j)
        d = left[j] - ((len(below) + 1) << bits)
        require(d > 0, "a pivot is not positive")
        r = isqrt(d)
        factor = [
            (i, below[i] // r if below[i] > 0 else -(-below[i] // r)) for i in sorted(below, key=step.__getitem__)
        ]
        for place, (k, l_k) in enumerate(factor):
            left[k] -= l_k * l_k + (1 << bits)
            for i, l_i in factor[place + 1 :]:
                a[k][i] = a[k].get(i, 0) - l_i * l_k
    return TWO**claimed


def restricted(p: Problem) -> tuple[Matrix, Matrix]:
    """Q and the equalities in the unfixed variables, scaled to integers."""

    def unfixed(row: Vector) -> Vector:
        return {j: value for j, value in row.items() if not is_equality(p.bounds[j])}

    Q = {j: unfixed(row) for j, row in p.Q.items() if not is_equality(p.bounds[j])}
    E = {i: unfixed(row) for i, row in p.A.items() if is_equality(p.sides[i])}
    factor = common_denominator(*Q.values())
    return {j: combine([(factor, Q[j])]) for j in Q}, {i: combine([(common_denominator(E[i]), E[i])]) for i in E}


def take_step(Z: Matrix, equality: Vector, column: int, pivot: int) -> None:
    """Changes the basis Z, and keeps every solution of the equality in its span."""
    at_column, at_pivot = dot(equality, Z[column]), dot(equality, Z[pivot])
    require(at_column and at_pivot, "a step of the null space has a zero pivot")
    if column == pivot:
        del Z[column]
        require(not any(times(Z, equality).values()), "a column of the basis is deleted too soon")
    else:
        z = combine([(at_pivot, Z[column]), (-at_column, Z[pivot])])
        Z[column] = combine([(ONE / gcd(*map(int, z.values())), z)])


def congruent(Q: Matrix, Z: Matrix) -> Matrix:
    """Z'QZ, where Z is given by its columns."""
    rows = transposed(Z, Q)
    return {j: transposed_times(rows, transposed_times(Q, z)) for j, z in Z.items()}


def build_form(p: Problem, form: Any) -> Matrix:
    """A matrix that is semidefinite only if the problem is convex."""
    if form["kind"] == "whole":
        return p.Q
    Q, E = restricted(p)
    if form["kind"] == "penalty":
        weights = {i: p.sign * weight for i, weight in sparse(form["weights"]).items()}
        require(weights.keys() <= E.keys(), "the penalty weighs a row that is no equality")
        return plus_gram(TWO ** integer(form["shift"], 0, 65536), Q, E, weights)
    expect(form["kind"] == "null_space", "an unknown kind of form")
    Z = {j: {j: ONE} for j in Q}
    for i, column, pivot in form["steps"]:
        require(i in E and column in Z and pivot in Z, "a step names no equality, or no column that remains")
        take_step(Z, E[i], column, pivot)
    columns = transposed(E, Q)
    require(not any(transposed_times(columns, z) for z in Z.values()), "the basis leaves the null space")
    return congruent(Q, Z)


def check_convexity_witness(p: Problem, witness: Any) -> None:
    M = build_form(p, witness["form"])
    rest = set(M)
    for block in witness["blocks"]:
        listed = block["pivots"]["order"] + [vector["removes"] for vector in block["null_vectors"]]
        members = set(listed)
        require(len(members) == len(listed) and members <= rest, "a block repeats a row, or names none")
        require(all(M[j].keys() <= members for j in members), "a block is linked to a row outside it")
        rest -= members
        removed: set[int] = set()
        for vector in block["null_vectors"]:
            v = sparse(vector["entries"])
            require(v.keys() <= members and removed.isdisjoint(v), "a null vector has a misplaced entry")
            require(v.get(vector["removes"]) and not transposed_times(M, v), "a null vector is none")
            removed.add(vector["removes"])
        check_pivots(M, block["pivots"])
    for j in rest:
        require(2 * M[j].get(j, ZERO) >= total(sizes(M[j]).values()), "a row in no block is not dominant")


def is_convex(p: Problem) -> bool:
    """Decides convexity without a witness, by exact elimination on the null space."""
    Q, E = restricted(p)
    Z = {j: {j: ONE} for j in Q}
    for equality in E.values():
        columns = [j for j in Z if dot(equality, Z[j])]
        for column in columns:
            take_step(Z, equality, column, columns[-1])
    M = congruent(Q, Z)
    while M:
        j = min(M, key=lambda i: len(M[i]))
        row = M.pop(j)
        if row and row.get(j, ZERO) <= 0:
            return False
        for i in row.keys() - {j}:
            M[i] = combine([(ONE, M[i]), (-row[i] / row[j], row)])
    return True


def check_direction(p: Problem, d: Vector) -> None:
    require(
        not any(change and is_equality(sides) for change, sides in constraints(p, d)),
        "the direction leaves an equality",
    )
    require(dot(d, times(p.Q, d)) < 0, "the direction does not refute convexity")


# Enclosures, in the notation of the book's theorem


def powers(exponents: Any, count: int) -> Vector:
    require(len(exponents) == count, "the number of weights is wrong")
    return {k: power(exponent) for k, exponent in enumerate(exponents) if exponent is not None}


def dependencies(witness: Any) -> Matrix:
    """Each dependency under its dependent member, at which it is scaled to 1."""
    independent = set(witness["pivots"]["order"])
    result: Matrix = {}
    for pairs in witness["dependencies"]:
        v, first = sparse(pairs), pairs[0][0]
        require(v[first] and v.keys() - independent == {first}, "a dependency has the wrong members")
        put(result, first, combine([(1 / v[first], v)]))
    return result


def feasible_point(p: Problem, x: Vector, y: Vector, witness: Any) -> tuple[Vector, Vector]:
    """The lemma: bounds delta on the step to a feasible point, and gamma on its slacks where y is not zero."""
    s, values = powers(witness["weights"], len(p.Q)), times(p.A, x)
    r = {}
    for i in witness["pivots"]["order"]:
        targets = [side_of(y[i], p.sides[i])] if y[i] else list(p.sides[i])
        r[i] = min((side - values[i] for side in targets if side is not None), key=abs)
    G = plus_gram(ZERO, {i: {} for i in r}, transposed(p.A, s), {j: s[j] ** 2 for j in s})
    rho = root(check_pivots(G, witness["pivots"]) * total(up(r[i] ** 2 / G[i][i]) for i in r))
    delta = {j: rho * s.get(j, ZERO) for j in p.Q}
    require(not any(excess(x[j], p.bounds[j], delta[j]) for j in p.Q), "a variable has no room for the step")
    shift = dict(r)
    for i, v in dependencies(witness).items():
        require(s.keys().isdisjoint(transposed_times(p.A, v)), "a dependency of rows is none")
        shift[i] = -dot(v, r)
    gamma = {}
    for i, row in p.A.items():
        value, room = (values[i] + shift[i], ZERO) if i in shift else (values[i], dot(sizes(row), delta))
        require(not excess(value, p.sides[i], room), "a row has no room for the step")
        if y[i]:
            side = side_of(y[i], p.sides[i])
            if side is None:
                raise Unproved("a multiplier belongs to an infinite side")
            gamma[i] = abs(value - side) + room
    return delta, gamma


def enclose(p: Problem, x: Vector, y: Vector, witness: Any) -> tuple[Fraction, Fraction, Fraction | None]:
    """The theorem, for a convex problem: how far the optimum can lie below and above f(x), and any radius."""
    delta, gamma = feasible_point(p, x, y, witness["rows"])
    abs_Q, abs_A = {j: sizes(p.Q[j]) for j in p.Q}, {i: sizes(p.A[i]) for i in p.A}
    z, e = reduced_costs(p, x, y), times(abs_Q, delta)
    cost = {j: abs(z[j]) + e[j] for j in z}
    eta = dot(delta, cost) + dot(sizes(y), times(abs_A, delta))

    variables, D = witness["variables"], power(witness["distance"])
    binding = {i for i in p.A if y[i] or is_equality(p.sides[i])}
    w2 = {i: (w * common_denominator(p.A[i])) ** 2 for i, w in powers(variables["weights"], len(p.A)).items()}
    require(w2.keys() <= binding, "a row that is not binding has a weight")
    lam = common_denominator(*p.Q.values())
    M = plus_gram(lam, {j: p.Q[j] for j in variables["pivots"]["order"]}, p.A, w2)
    margin = check_pivots(M, variables["pivots"])
    dependent, columns = dependencies(variables), transposed(p.A, p.Q)
    for v in dependent.values():
        is_flat = not transposed_times(p.Q, v) and not dot(p.c, v)
        require(is_flat and binding.isdisjoint(transposed_times(columns, v)), "a dependency of variables is none")
    held, R = [], {}
    for j in p.Q.keys() - M.keys() - dependent.keys():
        lower, upper = p.bounds[j]
        is_pressed = z[j] and x[j] == side_of(z[j], p.bounds[j]) and 2 * e[j] <= abs(z[j])
        if is_pressed and not delta[j] and lower != upper:
            held.append(j)
        elif lower is not None and upper is not None:
            R[j] = upper - lower
        else:
            raise Unproved("a variable is neither free, dependent, held nor boxed")

    def norm(v: Vector) -> Fraction:
        return root(total(up(v[j] ** 2 / M[j][j]) for j in M))

    inequalities = [i for i in gamma if not is_equality(p.sides[i])]
    P = up(norm(cost) * D + total(abs(y[i]) * gamma[i] for i in inequalities) + dot(cost, R))
    n = R | {j: up(2 * P / abs(z[j])) for j in held}
    h = {i: up(P / abs(y[i])) + gamma[i] for i in inequalities}
    t = times(abs_Q, n)
    Phi = lam * (2 * P + 2 * D * norm(t) + dot(n, t))
    Phi += total(w2[i] * (h.get(i, ZERO) + dot(abs_A[i], n)) ** 2 for i in w2)
    require(margin * Phi < D**2, "a better point may lie beyond the distance")
    if dependent or any(R.values()):
        return eta + P, eta, None
    return eta + P, eta, max((delta[j] + (D * root(1 / M[j][j]) if j in M else n[j]) for j in p.Q), default=ZERO)


def check_enclosure(p: Problem, x: Vector, y: Vector, enclosure: Any, witness: Any) -> None:
    """Checks an enclosure for a convex problem. Without a witness, the point itself must be optimal."""
    if witness is None:
        require(not any(violations(p, x, y).values()), "the enclosure has no witness")
    below, above, radius = (ZERO, ZERO, ZERO) if witness is None else enclose(p, x, y, witness)
    value = objective(p, x)
    lower, upper = sorted([p.sign * (value - below), p.sign * (value + above)])
    require(number(enclosure["lower"]) <= lower and upper <= number(enclosure["upper"]), "the enclosure is too narrow")
    if enclosure.get("radius") is not None:
        require(radius is not None and radius <= number(enclosure["radius"]), "the radius is not proved")


# The claims of a file

STATUSES = ["optimal", "stationary", "approximate", "infeasible", "unbounded", "nearby-optimal", "undecided"]


def check(p: Problem, file: dict[str, Any]) -> None:
    status, convexity = file["status"], file.get("convexity", "unproved")
    expect(file["format"] == 1 and status in STATUSES, "an unknown format or status")
    expect(convexity in ("proved", "refuted", "unproved"), "an unknown convexity")
    require(status != "undecided", "the status `undecided` claims nothing")
    denominator = number(file.get("denominator", "1"))
    expect(denominator > 0, "the denominator is not positive")
    x = named(file.get("x", {}), p.variables, 1 / denominator)
    y = named(file.get("y", {}), p.rows, (1 if status == "infeasible" else p.sign) / denominator)
    require(("nearby" in file) == (status == "nearby-optimal"), "`nearby` and `nearby-optimal` need each other")
    if "nearby" in file:
        require("enclosure" not in file, "a nearby problem proves no enclosure")
        move_nearby(p, x, file["nearby"])

    found = violations(p, x, y)
    if status in ("optimal", "nearby-optimal", "stationary"):
        require(not any(found.values()), "the KKT conditions do not hold")
    elif status == "infeasible":
        check_infeasible(p, y)
    elif status == "unbounded":
        require(not found["primal"], "the point is not feasible")
        check_ray(p, x, named(file.get("ray", {}), p.variables))
    for kind, bound in file.get("violation", {}).items():
        require(found[kind] <= number(bound), f"the {kind} violation is larger than stated")
    if "objective" in file:
        require(p.sign * objective(p, x) == number(file["objective"]), "the objective is not as stated")

    if "convexity_witness" in file:
        check_convexity_witness(p, file["convexity_witness"])
    elif status in ("optimal", "nearby-optimal") or convexity == "proved" or "enclosure" in file:
        require(is_convex(p), "the problem is not convex")
    if "direction" in file:
        check_direction(p, named(file["direction"], p.variables))
    elif convexity == "refuted":
        require(not is_convex(p), "the problem is convex")
    if "enclosure" in file:
        check_enclosure(p, x, y, file["enclosure"], file.get("enclosure_witness"))


def main() -> int:
    sys.set_int_max_str_digits(0)
    try:
        expect(len(sys.argv) == 3, "usage: check.py PROBLEM.qps[.gz] SOLUTION.json")
        problem = read_problem(sys.argv[1])
        file = json.loads(Path(sys.argv[2]).read_bytes(), object_pairs_hook=unique)
        check(problem, {key: value for key, value in file.items() if value is not None})
    except Unproved as failure:
        print(f"not proved: {failure}")
        return 1
    except (LookupError, TypeError, AttributeError, RecursionError) as error:
        print(f"error: {sys.argv[2]} has a missing, unknown or malformed entry: {error}", file=sys.stderr)
        return 2
    except (ValueError, OSError, EOFError, zlib.error) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"the claim `{file['status']}` holds")
    return 0


if __name__ == "__main__":
    sys.exit(main())
