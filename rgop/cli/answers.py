"""What `optimize`, `evaluate` and `plan` do with their answer: write its files, and show it."""

from __future__ import annotations

import argparse

from rgop._base.files import write_atomically
from rgop.analysis.certifying import certify
from rgop.analysis.headline import Headline, Omission, portfolios_of
from rgop.analysis.plan_headline import PlanHeadline
from rgop.analysis.plans import Plan
from rgop.analysis.trades import trades_of
from rgop.cli.inputs import Source
from rgop.cli.notes import log
from rgop.cli.output import show
from rgop.cli.report_option import check_outputs, write_requested_report
from rgop.estimation.refitting import Refit
from rgop.present.answers import certified
from rgop.present.document import Document, extended
from rgop.present.weights import trades_csv


def check_result_files(args: argparse.Namespace) -> None:
    check_outputs(args, [path for path in (args.certificate, args.trades) if path is not None])


def refit_of(args: argparse.Namespace, source: Source) -> Refit | Omission:
    if source.refit is None:
        return Omission.NO_HISTORY
    return Omission.TURNED_OFF if args.no_held_out else source.refit


def deliver(shown: Headline | PlanHeadline, document: Document, args: argparse.Namespace) -> None:
    headline = shown.headline if isinstance(shown, PlanHeadline) else shown
    result, note, saved = headline.result, "", None
    if not headline.scenarios:
        for path in filter(None, (args.certificate, args.trades)):
            log.warning("There is no portfolio, so %s was not written.", path)
    elif args.certificate is not None:
        certificate = certify(result if isinstance(result, Plan) else portfolios_of(result)[0])
        certificate.save(saved := args.certificate)
        note = certified(headline, certificate, saved)
    if (
        args.trades
        and headline.scenarios
        and (trades := trades_of(headline.scenarios[-1].evaluation))
    ):
        write_atomically(args.trades, trades_csv(trades))
        log.info("Wrote the trades to %s.", args.trades)
    write_requested_report(shown, args, headline.question.frequency)
    show(extended(document, note, certificate=saved), as_json=args.json)
