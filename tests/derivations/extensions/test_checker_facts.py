"""What is derived for the certificate checker is what the checker computes."""

import json
from fractions import Fraction

import sympy

from derivations.extensions import lifted_dual as lift
from derivations.files import ROOT
from derivations.symbols import Sigma, curvature, m, mu, s
from rgop.certificate import checker


def test_the_checkers_gradient_and_height_are_the_derived_ones():
    path = ROOT / "tests/certificate/frozen/21-best-ambiguity-loss-cash.json"
    document = json.loads(path.read_text("utf-8"))
    problem, dual = checker.Problem(document["problem"]), document["witness"]["dual"]
    anchor = checker.Instance(problem, checker.PROGRAMS["21"], list(map(Fraction, dual["anchor"])))
    tail = [[list(map(Fraction, row)) for row in block] for block in dual["Z"]]
    [[deviation]], [[second, tail_mean], _] = tail
    values = {
        lift.t: tail_mean,
        lift.u: second - tail_mean**2,
        lift.d: deviation,
        m: anchor.portfolio_mean,
        s: sympy.sqrt(anchor.variance),
        curvature: problem.flattest,
    }
    on_mean, on_exposure = (lift.gradient.coefficient(x).subs(values) for x in (mu, Sigma @ lift.a))
    assets = zip(problem.mean + problem.cash, [*anchor.exposure, 0], strict=True)
    derived = [on_mean * mean + on_exposure * exposure for mean, exposure in assets]
    assert checker.lifted_gradient(anchor, tail) == derived
    assert -checker.inner(anchor.shortfall(Fraction(0)), tail) == lift.height.subs(values)
