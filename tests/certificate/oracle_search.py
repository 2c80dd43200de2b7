"""The oracle's search over at most three weights, for objectives that have no efficient frontier.

The feasible set is cut exactly into triangles, within each of which the objective has no kink. Each
is searched in floats, and the best are refined by Newton's method in 70 digits. Every value found
belongs to a feasible portfolio, so a poor search may miss a false claim, but refutes no true one.
"""

import itertools

import numpy as np

from tests.certificate.oracle_numbers import golden_section_search, local_maxima, mp, real

_GRID = np.linspace(0, 1, 5).tolist()


def clipped(polygon, row, limit):
    """The corners, in order, of the part of a convex polygon in which row·w ≤ limit."""
    rooms, corners = [limit - np.dot(row, corner) for corner in polygon], []
    for i, (corner, room) in enumerate(zip(polygon, rooms, strict=True)):
        if room * rooms[i - 1] < 0:
            share = room / (room - rooms[i - 1])
            corners.append(tuple(np.add(corner, share * np.subtract(polygon[i - 1], corner))))
        if room >= 0:
            corners.append(corner)
    return list(dict.fromkeys(corners))


def simplices(lower, rows, limits, distances):
    """They cover lower ≤ w, Σw = 1, rows·w ≤ limits, and Σ|w − center| ≤ most for each pair of
    `distances`. None crosses a center's coordinate, even where `most` is None."""
    if len(lower) > 3:
        raise NotImplementedError("a search over more than three weights")
    unit = np.eye(len(lower), dtype=int).astype(object)
    polygon = [tuple(lower + (1 - lower.sum()) * axis) for axis in unit]
    for row, limit in zip(rows, limits, strict=True):
        polygon = clipped(polygon, row, limit)
    cells = [polygon]
    for center, most in distances:
        for i, axis in enumerate(unit):
            cells = [part for cell in cells for part in _halves(cell, axis, center[i])]
        if most is not None:
            signs = [np.sign((np.array(cell) - center).sum(axis=0)) for cell in cells]
            parts = (clipped(c, s, most + s @ center) for c, s in zip(cells, signs, strict=True))
            cells = list(filter(None, parts))
    fans = ([cell[0], *cell[k : k + 2]] for cell in cells for k in range(1, max(len(cell) - 1, 2)))
    return list(map(np.array, fans))


def _halves(cell, axis, level):
    places = np.array(cell) @ axis
    if not places.min() < level < places.max():
        return [cell]
    return [clipped(cell, side * axis, side * level) for side in (1, -1)]


def highest(objectives):
    """The maximum of several objectives, each over a simplex, by a grid search and refinement.

    Each is a function of the shares of a simplex's corners, paired with their number.
    """
    found = [(*_roughly(value, count, 1.0), value) for value, count in objectives]
    top = max(height for height, _, _ in found)
    close = [(shares, value) for height, shares, value in found if height >= top - _margin(top)]
    return max(height for shares, value in close for height in _refined(value, shares))


def _margin(top):
    return 1e-5 * abs(top) + 1e-9


def _roughly(value, count, rest, fixed=()):
    """The best value and shares, when the last `count` shares add up to `rest`."""
    if count == 1 or not rest:
        shares = [*fixed, rest] + [0.0] * (count - 1)
        return value(shares), shares
    seen = {}

    def at(part):
        if part not in seen:
            seen[part] = _roughly(value, count - 1, rest * (1 - part), (*fixed, rest * part))
        return seen[part][0]

    for k in local_maxima(list(map(at, _GRID))):
        if 0 < (here := _GRID[k]) < 1 or at(abs(here - 1e-7)) > at(here):
            golden_section_search(at, _GRID[max(k - 1, 0)], _GRID[min(k + 1, len(_GRID) - 1)], 16)
    return max(seen.values())


def _refined(value, shares):
    """The values at the stationary points of those faces that are near `shares`."""
    yield value(_whole(list(map(real, shares))))
    for face in itertools.product((0, 1), repeat=len(shares)):
        if np.dot(face, shares) > 0.99:
            start = _whole([real(share) * on for share, on in zip(shares, face, strict=True)])
            yield _climbed(value, start, np.flatnonzero(face))


def _whole(shares):
    return np.array(shares) / sum(shares)


def _climbed(value, shares, face):
    """Newton's method with central differences, for as long as it stays on the face and gains."""
    unit, width = np.eye(len(shares), dtype=int), mp.mpf("1e-20")
    moves, height = [(unit[k] - unit[face[0]]) * width for k in face[1:]], value(shares)
    for _ in range(12 * bool(moves)):
        ahead, behind = ([value(shares + side * move) for move in moves] for side in (1, -1))
        bend = mp.diag([2 * height - a - b for a, b in zip(ahead, behind, strict=True)])
        if len(moves) == 2:
            bend[0, 1] = bend[1, 0] = sum(ahead) - height - value(shares + sum(moves))
        try:
            step = mp.lu_solve(bend, (mp.matrix(ahead) - mp.matrix(behind)) / 2)
        except ZeroDivisionError:
            break
        shares = shares + sum(move * size for move, size in zip(moves, step, strict=True))
        if min(shares) < 0 or (higher := value(shares)) <= height:
            break
        height = higher
    return height
