"""A stand-in for MOSEK's optimiser. It is NOT MOSEK, and shows nothing about MOSEK's accuracy.

It reads the real task that cvxpy built, solves that with Clarabel, and writes the point into the
task, by the conventions of MOSEK's manual. For the primal

    maximise c'x + Σⱼ⟨Cⱼ, Xⱼ⟩ subject to Ax + Σⱼ⟨Aᵢⱼ, Xⱼ⟩ = b, x in cones, Xⱼ ⪰ 0,

the dual is to minimise b'y, with A'y − c in the dual cones and Σᵢ yᵢAᵢⱼ − Cⱼ ⪰ 0. Clarabel is
called directly on that dual, so that no sign passes through cvxpy twice.
"""

import clarabel
import mosek
import numpy as np
from scipy import sparse


def optimize(task, dual_sign=1):
    """In place of `mosek.Task.optimize`."""
    assert task.getobjsense() == mosek.objsense.maximize
    rows, columns = task.getnumcon(), task.getnumvar()
    keys, b, _ = task.getconboundslice(0, rows)
    assert set(keys) == {mosek.boundkey.fx}
    scalars = np.zeros((columns, rows + 1))  # A' and then c
    for i in range(rows):
        _, places, values = task.getarow(i)
        scalars[list(places), i] = values
    scalars[:, -1] = task.getc()
    places, cones = _scalar_cones(task)
    orders = [task.getdimbarvarj(j) for j in range(task.getnumbarvar())]
    data = np.vstack([scalars[places], *_matrix_blocks(task, orders)])
    cones += map(clarabel.PSDTriangleConeT, orders)

    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads, options.dynamic_regularization_enable = False, 1, False
    options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = 1e-10
    found = clarabel.DefaultSolver(
        sparse.csc_matrix((rows, rows)),
        np.array(b),
        sparse.csc_matrix(-data[:, :-1]),
        -data[:, -1],
        cones,
        options,
    ).solve()
    assert str(found.status) in ("Solved", "AlmostSolved")

    x, start, interior = np.zeros(columns), columns, mosek.soltype.itr
    x[places] = found.z[:columns]
    task.putxx(interior, x)
    task.puty(interior, dual_sign * np.array(found.x))
    for j, order in enumerate(orders):
        # MOSEK lists a lower triangle by columns, which is the upper one by rows.
        column, row = np.triu_indices(order)
        place, scale = _in_clarabels_triangle(row, column)
        task.putbarxj(interior, j, np.array(found.z)[start + place] / scale)
        start += len(place)
    task.updatesolutioninfo(interior)
    return mosek.rescode.ok


def install(monkeypatch, optimizer=optimize):
    monkeypatch.setattr(mosek.Task, "optimize", optimizer)
    # MOSEK calls a point that it did not find itself "unknown".
    monkeypatch.setattr(mosek.Task, "getsolsta", lambda *_: mosek.solsta.optimal)


def _scalar_cones(task):
    """The scalar variables, cone by cone, and the dual of each cone."""
    keys, lower, _ = task.getvarboundslice(0, task.getnumvar())
    assert set(keys) <= {mosek.boundkey.fr, mosek.boundkey.lo}
    signed = [j for j, key in enumerate(keys) if key == mosek.boundkey.lo]
    assert not any(lower[j] for j in signed)
    in_cones, cones = [], []
    for k in range(task.getnumcone()):
        kind, _, size, members = task.getcone(k)
        assert kind == mosek.conetype.quad
        in_cones += members
        cones.append(clarabel.SecondOrderConeT(size))
    free = sorted(set(range(len(keys))) - {*signed, *in_cones})
    linear = [clarabel.ZeroConeT(len(free)), clarabel.NonnegativeConeT(len(signed))]
    return [*free, *signed, *in_cones], linear + cones


def _matrix_blocks(task, orders):
    """For each matrix variable, a column for each Aᵢⱼ and a last one for Cⱼ."""
    blocks = [np.zeros((order * (order + 1) // 2, task.getnumcon() + 1)) for order in orders]
    _, *in_rows = task.getbarablocktriplet()
    count, *in_objective = task.getbarcblocktriplet()
    for entries in (in_rows, [[-1] * count, *in_objective]):
        for i, j, row, column, value in zip(*entries, strict=True):
            place, scale = _in_clarabels_triangle(row, column)
            blocks[j][place, i] += scale * value
    return blocks


def _in_clarabels_triangle(row, column):
    return row * (row + 1) // 2 + column, np.where(row == column, 1, np.sqrt(2))
