import numpy as np
import pandas as pd
import pytest

import rgop

MOMENTS = rgop.example_moments("sample")


def best(solver="auto", **limits):
    constraints = rgop.Constraints(**limits)
    return rgop.optimize(MOMENTS, horizon=120, constraints=constraints, solver=solver).weights


def test_a_mapping_bounds_only_the_assets_that_it_names():
    weights = best(lower={"Durbl": 0.05}, upper=pd.Series({"Utils": 0.1}))
    assert (weights["Durbl"], weights["Utils"]) == (0.05, 0.1)
    assert weights["NoDur"] > 0.1


def test_groups_bind_on_either_side():
    weights = best(
        groups={"safe": (["Utils", "NoDur"], None, 0.3), "bold": ({"HiTec", "Durbl"}, 0.2, None)}
    )
    assert weights[["Utils", "NoDur"]].sum() == pytest.approx(0.3, abs=1e-14)
    assert weights[["HiTec", "Durbl"]].sum() == pytest.approx(0.2, abs=1e-14)


def test_rows_are_aligned_by_label_in_both_directions():
    rows = pd.DataFrame({"Utils": [1, 0], "Hlth": [-1, 1]}, index=["spread", "cap"])
    weights = best(A=rows, b=pd.Series({"cap": 0.1, "spread": 0.05}))
    assert weights[["Hlth", "Utils"]].tolist() == pytest.approx([0.1, 0.15], abs=1e-14)


def test_a_negative_lower_bound_allows_short_sales():
    assert best(lower=-0.1).min() == -0.1


def test_later_changes_to_the_arguments_do_not_reach_the_constraints():
    upper = np.full(10, 0.2)
    constraints = rgop.Constraints(upper=upper)
    upper[:] = 1
    assert rgop.optimize(MOMENTS, horizon=120, constraints=constraints).weights.max() == 0.2


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"upper": np.nan}, "upper bound must be one finite number"),
        ({"upper": {"Utils": np.inf}}, "not finite for 'Utils'"),
        ({"upper": [0.5] * 3}, "10 assets"),
        ({"lower": {"Gold": 0.1}}, "names 'Gold', but the assets are 'NoDur'"),
        ({"groups": {"g": (["Gold"], 0, 1)}}, "Group 'g' names 'Gold'"),
        ({"groups": {"g": ("Utils", 0, 1)}}, r"must be \(assets, least, most\)"),
        ({"groups": {"g": (["Utils", "Utils"], 0, 1)}}, "more than once"),
        ({"groups": {"g": ([], 0, 1)}}, "one asset or more"),
        ({"groups": ["Utils"]}, "must map a name"),
        ({"A": np.ones((1, 10))}, "come together"),
        ({"A": np.ones((2, 10)), "b": [1]}, "one limit a row"),
        ({"A": np.ones((1, 3)), "b": [1]}, "10 assets"),
        ({"A": np.ones((1, 10)), "b": [np.nan]}, "Row 0 of b"),
        ({"A": pd.DataFrame({"Utils": [1]}, ["x"]), "b": pd.Series({"y": 1})}, "rows 'x'"),
    ],
)
def test_malformed_constraints_are_named(limits, message):
    with pytest.raises(rgop.DataError, match=message):
        best(**limits)


CONFLICT = {
    "one": (["Utils", "Hlth"], 0.6, None),
    "idle": (["Shops"], None, 0.9),
    "two": (["HiTec"], 0.5, None),
}


@pytest.mark.parametrize("solver", ["auto", "active-set", "clarabel"])
@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"upper": 0.05}, "upper bounds add up to 0.5"),
        ({"lower": 0.2}, "lower bounds add up to 2"),
        ({"lower": {"Hlth": 0.4}, "upper": 0.3}, "for 'Hlth'"),
        ({"groups": {"g": (["Hlth"], 0.5, 0.4)}}, "Group 'g'"),
        ({"groups": CONFLICT}, "meets group 'one' at least 0.6 together with group 'two' at"),
        ({"upper": 0.2, "groups": {"g": (["Hlth"], 0.2 + 1e-9, None)}}, "group 'g'.*1e-09"),
        ({"A": np.zeros((1, 10)), "b": [-1]}, "row 0 of A"),
    ],
)
def test_infeasible_constraints_say_which(limits, message, solver):
    with pytest.raises(rgop.InfeasibleError, match=message):
        best(solver, **limits)
