"""Writes the files in this folder. They are from NumPy 2.4.6 and SciPy 1.17.1."""

import os
import pickle
import zipfile
from fractions import Fraction
from typing import Any

import numpy as np
from qpsolvers import Problem
from scipy import sparse
from scipy.io import savemat

P = np.array([[4.0, 1.0, 0.0], [1.0, 2.0, 0.0], [0.0, 0.0, 0.5]])
q = np.array([0.1, -2.0, 3.0])
G, h = np.array([[1.0, 2.0, 0.0], [0.0, -3.0, 1.0]]), np.array([4.0, np.inf])
A, b = np.array([[1.0, 0.0, -1.0]]), np.array([1.0])
lb, ub = np.array([0.0, -np.inf, -1.0]), np.array([np.inf, 5.0, 2.0])
PARTS: dict[str, Any] = {"P": P, "q": q, "G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub}


def save(name: str, **changes: Any) -> None:
    np.savez_compressed(name, **(PARTS | changes))


class Call:
    """An object whose pickle calls a function."""

    def __reduce__(self) -> tuple[Any, ...]:
        return os.getcwd, ()


Problem(**PARTS).save("dense.npz")
Problem(P, q, sparse.csc_matrix(G), h, sparse.csc_matrix(A), b, lb, ub).save("csc.npz")
Problem(P, q).save("free.npz")
repeated = sparse.coo_matrix(([3.0, -1.0, -2.0], ([0, 0, 0], [0, 2, 0])), shape=(1, 3))
save("sparse.npz", P=sparse.csc_array(P), G=sparse.csr_matrix(G), A=repeated)
save("types.npz", P=P.astype(">f4"), G=np.asfortranarray(G.astype("i2")), A=A[0].astype("i8"), b=1)
save("triangle.npz", P=np.triu(P))
save("rounded.npz", P=P + np.diag([2.0**-51, 0], 1))
save("asymmetric.npz", P=P + np.diag([1, 0], 1))
save("nan.npz", h=np.array([1, np.nan]))
save("infinite.npz", q=np.array([1, 1, np.inf]))
save("short.npz", lb=lb[:2])
save("sideless.npz", h=None)
save("other.npz", C=G)
save("call.npz", A=Call())
save("objects.npz", q=np.array([Fraction(1, 3)] * 3))
save("huge.npz", A=sparse.coo_matrix((10**9, 3)))

# NumPy 1 pickled with protocol 3, and named its module otherwise.
with zipfile.ZipFile("free.npz") as new, zipfile.ZipFile("old.npz", "w") as old:
    for member in new.namelist():
        data = new.read(member)
        if b"'|O'" in data:
            data = data[:128] + pickle.dumps(np.array(None), protocol=3).replace(b"numpy._core", b"numpy.core")
        old.writestr(member, data)

lower = np.concatenate([[-1e20, -9.999999999999662e19], b, np.maximum(lb, -1e20)])
upper = np.minimum(np.concatenate([h, b, ub]), 1e20)
stacked = np.vstack([G, A, np.eye(3)])
osqp = {"P": P, "q": q, "r": np.uint8(7), "A": stacked, "l": lower, "u": upper, "n": 3, "m": 6}
savemat("dense.mat", osqp)
savemat("sparse.mat", osqp | {"P": sparse.csc_matrix(P), "A": sparse.csc_matrix(stacked)}, do_compression=True)
savemat("rows.mat", osqp | {"A": stacked[::-1], "l": lower[::-1], "u": upper[::-1]}, oned_as="column")
savemat("complex.mat", osqp | {"q": q * 1j}, do_compression=True)
savemat("other.mat", {"model": {"Q": P}})
