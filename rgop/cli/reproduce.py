"""`rgop reproduce`."""

from __future__ import annotations

import argparse

from rgop._base.files import check_folder
from rgop.cli.output import show, with_files
from rgop.cli.workers import open_executor
from rgop.experiments import reproduce
from rgop.present.reproduction import reproduction_document


def run(args: argparse.Namespace) -> int:

    check_folder(args.output)
    with open_executor(args) as executor:
        result = reproduce(
            data=args.data, only=args.only, paths=args.paths, seed=args.seed, executor=executor
        )
    written = result.save(args.output)
    document = reproduction_document(result.tables, result.seed)
    show(with_files(document, written, args.output), as_json=args.json)
    return 0
