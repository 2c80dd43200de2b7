"""A toy guarantee for Gaussian returns: each part that is left out fails loudly."""

from statistics import NormalDist

import pytest

import rgop
from rgop.analysis.plan_weights import best_in_sample
from rgop.experiments import simulate_returns
from rgop.guarantees.choice import BY_DEPENDENCE
from rgop.guarantees.known_moments import KnownMoments
from rgop.guarantees.protocol import Guarantee
from rgop.model.assumptions import Assumption
from rgop.model.cash_flows import Goal
from rgop.model.frequency import Frequency
from rgop.model.question import Question
from rgop.present import assumptions
from rgop.present.backtest import backtest_document
from rgop.present.results import document_of, shown_of
from rgop.present.terminal import as_text

MOMENTS = rgop.Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]])
ASKED = {"horizon": 12, "dependence": "gaussian"}


class Gaussian(Guarantee):
    """The normal quantile of the average return. It borrows the paper's certificate, wrongly."""

    def __init__(self, question, uncorrelated):
        self.uncorrelated = uncorrelated

    def value(self, question, weights):
        weaker = self.uncorrelated.value(question, weights)
        average = NormalDist(weaker.mean, weaker.std / question.horizon**0.5 or 1e-300)
        return weaker._replace(guarantee=self, growth_rate=average.inv_cdf(question.epsilon))

    def optimum(self, question):
        best = self.value(question, self.uncorrelated.optimum(question).weights)
        return best._replace(question=question)

    def assumptions(self, question):
        return self.uncorrelated.assumptions(question)._replace(dependence=Assumption("gaussian"))

    def record(self, question):
        return self.uncorrelated.record(question)

    def witness(self, evaluation):
        return self.uncorrelated.witness(evaluation)

    def adjusted_for_estimation(self, *_):
        raise rgop.DataError("The toy has no answer to this.")

    at_horizon = long_run = least_epsilon = adjusted_for_estimation


@pytest.fixture
def named(monkeypatch):
    monkeypatch.setattr("rgop.model.dependence.DEPENDENCE_NAMES", ("uncorrelated", "gaussian"))


@pytest.fixture
def chosen(named, monkeypatch):
    monkeypatch.setitem(BY_DEPENDENCE, "gaussian", Gaussian)


@pytest.fixture
def worded(chosen, monkeypatch):
    words = assumptions.Wording("normal periods", "normal returns", "Returns are normal.")
    monkeypatch.setitem(assumptions._WORDINGS, "gaussian", lambda unit: words)


def document(result):
    return document_of(shown_of(result, Frequency()), Frequency())


def test_a_name_without_a_guarantee_is_not_taken_for_the_papers(named):
    with pytest.raises(NotImplementedError, match="'gaussian' has no guarantee"):
        rgop.optimize(MOMENTS, **ASKED)


@pytest.mark.parametrize(
    ("unstated", "options"),
    [
        ({"dependence": Assumption("uncorrelated")}, {}),
        ({"moments": Assumption("known")}, {"ambiguity": rgop.MomentAmbiguity(0.1, 2)}),
        ({"max_loss": None}, {"max_loss": 0.3}),
    ],
)
def test_a_guarantee_must_state_all_that_the_question_assumes(
    chosen, monkeypatch, unstated, options
):
    rgop.optimize(MOMENTS, **ASKED, **options)
    stated = Gaussian.assumptions
    monkeypatch.setattr(Gaussian, "assumptions", lambda *x: stated(*x)._replace(**unstated))
    with pytest.raises(NotImplementedError, match="Gaussian assumes"):
        rgop.optimize(MOMENTS, **ASKED, **options)


@pytest.mark.parametrize(
    "methods", [["assumptions"], ["record"], ["assumptions", "record", "closed_form"]]
)
def test_the_papers_label_certificate_and_answers_cannot_be_inherited(methods):
    with pytest.raises(TypeError, match="subclass Guarantee"):
        type("Shortcut", (KnownMoments,), dict.fromkeys(methods))


def test_another_models_certificate_is_refused_even_where_the_figures_agree(chosen):
    cash = rgop.evaluate({"cash": 1}, MOMENTS, cash_rate=0.0, **ASKED)
    assert cash.growth_rate == pytest.approx(0, abs=1e-200)
    with pytest.raises(rgop.CertificateError, match=r"for gaussian returns.* uncorrelated"):
        rgop.certify(cash)


def test_a_plan_does_not_take_it_for_independence(chosen):
    with pytest.raises(NotImplementedError, match="Gaussian has no bound on the whole path"):
        best_in_sample(Question.checked(MOMENTS, max_loss=0.3, **ASKED), Goal(start=1.0))


def test_it_is_not_shown_without_its_wording(chosen):
    with pytest.raises(NotImplementedError, match="'gaussian' has no wording"):
        document(rgop.optimize(MOMENTS, **ASKED))


def test_a_figure_that_keeps_the_papers_guarantee_does_not_get_its_label(worded, monkeypatch):
    value = Gaussian.value

    def forgetful(self, *arguments):
        return value(self, *arguments)._replace(guarantee=self.uncorrelated)

    monkeypatch.setattr(Gaussian, "value", forgetful)
    with pytest.raises(NotImplementedError, match="Set guarantee=self"):
        document(rgop.optimize(MOMENTS, **ASKED))


def test_with_its_wording_the_text_and_the_json_name_it(worded):
    shown = document(rgop.optimize(MOMENTS, **ASKED))
    assert "normal periods" in as_text(shown)
    assert "the paper's" not in as_text(shown)
    assert shown.data()["dependence"] == "gaussian"


def test_a_backtest_checks_it_under_its_own_name(worded):
    result = rgop.backtest(simulate_returns(MOMENTS, 90), window=60, strategies=["rgop"], **ASKED)
    promised = result.promises.loc["rgop", "promised"]
    assert promised["gaussian"] > promised["paper"]
    text = " ".join(as_text(backtest_document(result, Frequency())).split())
    assert "gaussian assumes normal returns" in text
