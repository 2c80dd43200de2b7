"""The document of a check of somebody's formula."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Context
from fractions import Fraction

from rgop._base.text import counted
from rgop.audit.formula_check import Example, FormulaCheck
from rgop.audit.refutation import Distribution
from rgop.certificate.document import serialise
from rgop.present.document import Block, Document, Section, Table
from rgop.present.html import as_fragment

_VERDICTS = {
    "identical": "Identical: SymPy shows that the formula equals {ours}.",
    "agrees": "Agrees: no difference from {ours} beyond rounding was found at {points} {where}. "
    "This is no proof.",
    "conservative": "Conservative: the formula was never above {ours} at {points} {where}, and "
    "was below it at some. This is no proof. It gives up most here:",
    "false": "False: the formula promises more than is guaranteed. Here is a counterexample:",
    "differs": "Differs: the formula is not {ours}. Here is a counterexample:",
    "fails": "Fails: the formula has no value at some of the {points} tried {where}.",
}
_EXAMPLES = ("counterexample", "failure", "largest_gap", "largest_ordinary_gap")


def formula_document(found: FormulaCheck) -> Document:
    own_domain = "under Assumption (A2)" if found.quantity == "growth_rate" else "in its domain"
    blocks: list[Block] = [
        _VERDICTS[found.verdict].format(
            ours=f"rgop's {found.quantity}",
            points=counted(found.points, "point"),
            where="over all parameters" if found.all_parameters else own_domain,
        )
    ]
    if found.lacks_sympy:
        blocks.append("SymPy might show that it is identical. Run: pip install 'rgop[derive]'")
    gaps = {"of all points": found.largest_gap, "of ordinary points": found.largest_ordinary_gap}
    if columns := {name: example for name, example in gaps.items() if example}:
        blocks.append(_table(columns))
    if example := found.counterexample:
        blocks.append(_table({"value": example}))
        if example.distribution:
            blocks += _refutation(example, example.distribution)
    if failure := found.failure:
        point = ", ".join(f"{name} = {value!r}" for name, value in failure.arguments.items())
        blocks.append(
            f"At {point}, where the true value is {failure.true:.6g}, it {failure.reason}"
        )
    return Document(
        "Audit of a formula",
        [Section("", blocks)],
        lambda: {
            "verdict": found.verdict,
            "quantity": found.quantity,
            "all_parameters": found.all_parameters,
            "points": found.points,
            **{name: _record(getattr(found, name)) for name in _EXAMPLES},
        },
    )


def notebook_html(found: FormulaCheck) -> str:
    return as_fragment(formula_document(found))


def _digits(example: Example) -> int:
    """The significant digits needed to tell the claimed value from the true one."""
    size = max(abs(example.claimed), abs(example.true))
    return min(17, 5 + math.ceil(math.log10(size / abs(example.claimed - example.true))))


def _table(columns: Mapping[str, Example]) -> Table:
    examples = list(columns.values())
    rows = [[name, *(repr(x.arguments[name]) for x in examples)] for name in examples[0].arguments]
    rows += [
        ["claimed", *(f"{x.claimed:.{_digits(x)}g}" for x in examples)],
        ["true", *(f"{x.true:.{_digits(x)}g}" for x in examples)],
        ["difference", *(f"{x.claimed - x.true:+.3g}" for x in examples)],
    ]
    return Table(["", *columns], rows)


def _refutation(example: Example, distribution: Distribution) -> list[Block]:
    def shown(value: Fraction) -> str:
        context = Context(_digits(example) + 2)
        return f"{context.divide(value.numerator, value.denominator):g}"

    horizon, kinds = distribution.horizon, distribution.paths
    rates = [kind.growth_rate(horizon) for kind in kinds]
    short = sum(
        x.probability for x, rate in zip(kinds, rates, strict=True) if rate < example.claimed
    )
    rows = [[*map(shown, kind), shown(rate)] for kind, rate in zip(kinds, rates, strict=True)]
    header = ["probability", "usual return", "in one period", "growth rate"]
    if horizon == 1:
        header, rows = ["probability", "return", header[3]], [[*x[:2], x[3]] for x in rows]
    return [
        "Certified: the guarantee at this point is below the claim, by an exact upper bound.",
        "These serially uncorrelated returns have that mean and standard deviation. Their growth "
        f"rate, the average of r − r²/2, falls short of the claim with probability "
        f"{serialise(short)}, which is more than epsilon.",
        "" if horizon == 1 else "Each path has its usual return in all periods but a random one.",
        Table(header, rows, labels=0),
    ]


def _record(example: Example | None) -> dict[str, object] | None:
    """An example's JSON. Exact numbers are text, since a float could round them past the claim."""
    if example is None:
        return None
    certificate, distribution = example.certificate, example.distribution
    return {
        **example.arguments,
        "claimed": example.claimed,
        "true": example.true,
        "reason": example.reason,
        "certified_upper": certificate and serialise(certificate.upper),
        "distribution": distribution and [serialise(x._asdict()) for x in distribution.paths],
    }
