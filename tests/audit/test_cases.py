import statistics

from rgop.audit.cases import grid
from rgop.audit.findings import audit, claim_of
from rgop.solvers import conic

GRID = grid()


def of(program):
    return [case for case in GRID if case.program == program]


def test_names_are_distinct():
    assert len({case.name for case in GRID}) == len(GRID)


def test_the_grid_spans_horizons_sizes_and_tolerances():
    assert {1, 2, 120} <= {case.setting.horizon for case in of("16")}
    for program in ("16", "5", "remark-2", "9", "10"):
        assert 1 in {case.setting.horizon for case in of(program)}
        assert {0.01, 0.5} <= {case.setting.epsilon for case in of(program)}
        stds = [case.setting.std for case in of(program)]
        assert min(stds) < 0.02 < 0.1 < max(stds)
    for program in ("5", "9"):
        assert max(case.order for case in of(program)) == 61


def test_the_grid_meets_every_branch_at_one_period_and_at_more():
    for program in ("16", "5"):
        for branch in ("formula (6)", "saturated", "mirrored"):
            horizons = {case.setting.horizon for case in of(program) if branch in claim_of(case)}
            assert min(horizons) == 1 < max(horizons)


def test_the_whole_grid_agrees_in_narrow_brackets_with_the_open_solvers(monkeypatch):
    monkeypatch.setattr(conic, "mosek_obstacle", lambda: "No licence.")
    findings = list(map(audit, GRID))
    for each in findings:
        assert each.verdict == ("holds" if each.case.setting.decay else "agrees"), each.case.name
    for program in ("16", "5"):
        widths = [each.width for each in findings if each.case.program == program]
        assert statistics.median(widths) <= 1e-8
        assert max(widths) <= 1e-6
