"""`rgop verify`."""

import argparse

from rgop._base.text import at_most
from rgop.certificate.stored import verify
from rgop.cli.output import print_json, print_paragraph
from rgop.errors import CertificateError
from rgop.report.verdict import verdict_bounds, verdict_in_words


def run(args: argparse.Namespace) -> int:
    try:
        verdict = verify(args.certificate)
    except CertificateError as error:
        if args.json:
            print_json({"certified": False, "reason": str(error)})
        raise
    bounds = verdict_bounds(verdict)
    if args.json:
        problem = {
            "horizon": verdict.horizon,
            "epsilon": float(verdict.epsilon),
            "model": verdict.model,
            "guarantee": "quadratic" if verdict.max_loss is None else "real",
            "max_loss": verdict.max_loss and float(verdict.max_loss),
            "dependence": verdict.dependence,
            "promises": verdict.promises,
            "assumptions": verdict.assumptions,
        }
        extent = {
            "gap": float(at_most(verdict.gap, 15)),
            "optimal": verdict.optimal,
            "constrained": verdict.constrained,
        }
        print_json({"certified": True, **bounds, **extent, **problem})
        return 0
    print_paragraph(verdict_in_words(verdict))
    for name, bound in bounds.items():
        print(f"  {name}  {bound}")
    return 0
