import dataclasses
import subprocess
import sys
from fractions import Fraction

import matplotlib
import pytest

import rgop
from rgop.certificate import checker
from rgop.report import write_report
from tests.present.samples import AWKWARD_NAMES, MOMENTS, QUADRATIC, Page, alike

BEST = rgop.optimize(MOMENTS, horizon=120)


@pytest.fixture
def written(tmp_path):
    def write(result, **options):
        write_report(result, tmp_path / "r.html", **options)
        return Page.at(tmp_path / "r.html")

    return write


def test_a_page_is_self_contained_and_names_stay_text(written):
    long = f"Global {'Equity ' * 30}Class B"
    page = written(rgop.optimize(alike([*AWKWARD_NAMES, long]), horizon=12), note="<b>Mine</b>")
    assert not page.tags & {"script", "link", "img", "image", "iframe", "a", "b"}
    references = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    assert {value[0] for value in references} == {"#"}
    shown = {*AWKWARD_NAMES[:5], "\\x1b[2J"}
    assert set(page.chart("The efficient frontier")) & shown
    assert set(page.words) >= {*shown, long, "<b>Mine</b>"}


def test_the_verdict_is_the_checkers_and_no_chart_repeats_the_caveat(written):
    page, verdict = written(BEST, periods_per_year=12), rgop.verify(rgop.certify(BEST))
    lower, upper = (page.words[page.words.index(f"{end} bound") + 1] for end in ("Lower", "Upper"))
    assert (Fraction(lower), Fraction(upper)) == (verdict.lower, verdict.upper)
    assert "They are optimal." in page.prose
    assert "10 years" in page.words
    assert [QUADRATIC in " ".join(texts) for texts in page.charts] == [False] * 2
    assert QUADRATIC in page.prose


def test_a_rejected_certificate_and_a_failed_frontier_are_reported(written, monkeypatch):
    def fail(problems):
        raise rgop.SolverError("No luck.")

    monkeypatch.setattr("rgop.analysis.curves.sweep", fail)
    # Another process would not fail.
    monkeypatch.setattr("rgop._base.process.is_single_threaded", lambda: True)
    monkeypatch.setattr(checker, "upper_bound", lambda *_: 1)
    prose = written(dataclasses.replace(BEST)).prose
    assert "Not certified: No certificate could be built: claim.upper is not shown" in prose
    assert "Certified" not in prose
    assert "It could not be traced. No luck." in prose


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("moments", "options", "phrase"),
    [
        (MOMENTS, {"horizon": 1, "cash_rate": 0.0}, "with certainty"),
        (rgop.Moments([0.01], [[0.002]]), {"horizon": 1}, "of 1 asset are as given"),
        (MOMENTS, {"horizon": 10**12}, "at least 10^"),
        (
            MOMENTS,
            {"horizon": 12, "ambiguity": rgop.EllipsoidalSupport(MOMENTS.mean, MOMENTS.cov, 4)},
            "ellipsoid of size 4",
        ),
    ],
    ids=["all cash", "one asset", "a huge horizon", "a support"],
)
def test_extreme_portfolios_get_a_whole_page(written, moments, options, phrase):
    page = written(rgop.optimize(moments, **options))
    assert phrase in page.prose
    assert "Certified:" in page.prose
    assert len(page.charts) == 2


def test_the_users_style_neither_changes_a_page_nor_is_changed(tmp_path):
    write_report(BEST, tmp_path / "plain.html")
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        before = matplotlib.rcParams.copy()
        write_report(BEST, tmp_path / "styled.html")
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert (tmp_path / "plain.html").read_bytes() == (tmp_path / "styled.html").read_bytes()


def test_a_notebook_display_needs_no_matplotlib_and_a_page_no_pyplot(tmp_path):
    script = (
        "import sys, rgop, rgop.report\n"
        "best = rgop.optimize(rgop.example_moments(), horizon=12)\n"
        "best._repr_html_()\n"
        "print('matplotlib' in sys.modules)\n"
        "rgop.report.write_report(best, 'r.html')\n"
        "print('matplotlib.pyplot' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed.split() == ["False", "False"]


@pytest.mark.parametrize(
    "wrong", [{"result": MOMENTS}, {"path": None}, {"note": 1}, {"periods_per_year": -12}]
)
def test_bad_arguments_leave_an_earlier_page_whole(tmp_path, wrong):
    path = tmp_path / "r.html"
    path.write_text("earlier")
    with pytest.raises(rgop.DataError, match=f"{next(iter(wrong))} must be"):
        write_report(**{"result": BEST, "path": path} | wrong)
    assert path.read_text() == "earlier"
