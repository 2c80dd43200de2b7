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
        }
        print_json({"certified": True, **bounds, "optimal": verdict.optimal, **problem})
        return 0
    print_paragraph(_in_words(verdict))
    for name, bound in bounds.items():
        print(f"  {name}  {bound}")
    return 0


def _in_words(verdict: Verdict) -> str:
    subject = "are feasible and guarantee" if verdict.optimal else "guarantee"
    if verdict.model == "ellipsoidal-support":
        whose = "any feasible portfolio" if verdict.optimal else "them"
        ceiling = f"Theorem 4's lower bound cannot exceed the upper one for {whose}"
    elif verdict.optimal:
        ceiling = "No feasible portfolio guarantees more than the upper bound"
    else:
        ceiling = "They guarantee no more than the upper bound"
    return (
        f"Certified: the weights {subject} a growth rate (quadratic approximation) of at least "
        f"the lower bound, over {duration(verdict.horizon, None)} at epsilon = {verdict.epsilon}. "
        f"{ceiling}."
    )
