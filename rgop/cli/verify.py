"""`rgop verify`."""

import argparse

from rgop._text import duration
from rgop.certificate.checker import decimal
from rgop.certificate.stored import Verdict, verify
from rgop.cli.output import add_json_option, print_json, print_paragraph
from rgop.errors import CertificateError

HELP = "check a certificate in exact arithmetic"

_PLACES = 40


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="FILE", help="a certificate, as JSON")
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    try:
        verdict = verify(args.certificate)
    except CertificateError as error:
        if args.json:
            print_json({"certified": False, "reason": str(error)})
        raise
    bounds = {
        "lower": decimal(verdict.lower, _PLACES, up=False),
        "upper": decimal(verdict.upper, _PLACES, up=True),
    }
    if args.json:
        problem = {
            "horizon": verdict.horizon,
            "epsilon": float(verdict.epsilon),
            "model": verdict.model,
            "guarantee": "quadratic" if verdict.max_loss is None else "real",
            "max_loss": verdict.max_loss and float(verdict.max_loss),
        }
        print_json({"certified": True, **bounds, "optimal": verdict.optimal, **problem})
        return 0
    print_paragraph(_in_words(verdict))
    for name, bound in bounds.items():
        print(f"  {name}  {bound}")
    return 0


def _in_words(verdict: Verdict) -> str:
    subject = "are feasible and guarantee" if verdict.optimal else "guarantee"
    growth = "a growth rate (quadratic approximation)"
    proviso = ""
    if verdict.max_loss is not None:
        growth = "a growth rate of real wealth"
        proviso = f", provided that no period loses more than {verdict.max_loss}"
    if verdict.model == "ellipsoidal-support" or verdict.max_loss is not None:
        whose = "any feasible portfolio" if verdict.optimal else "them"
        ceiling = (
            f"This method is conservative, and cannot show more than the upper bound for {whose}"
        )
    elif verdict.optimal:
        ceiling = "No feasible portfolio guarantees more than the upper bound"
    else:
        ceiling = "They guarantee no more than the upper bound"
    return (
        f"Certified: the weights {subject} {growth} of at least the lower bound, over "
        f"{duration(verdict.horizon, None)} at epsilon = {verdict.epsilon}{proviso}. {ceiling}."
    )
