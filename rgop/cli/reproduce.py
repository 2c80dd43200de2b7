"""`rgop reproduce`."""

from __future__ import annotations

from rgop._base.files import check_folder
from rgop.cli.options import Options
from rgop.cli.output import show, with_files
from rgop.experiments import reproduce
from rgop.experiments.execution import thread_pool
from rgop.present.reproduction import reproduction_document


def run(options: Options) -> int:
    given, seed = options.reproduce, options.computing.seed
    check_folder(given.output)
    with thread_pool(options.computing.workers) as executor:
        result = reproduce(
            data=given.data, only=given.only, paths=given.paths, seed=seed, executor=executor
        )
    document = reproduction_document(result.tables, result.seed)
    show(with_files(document, result.save(given.output), given.output), as_json=options.output.json)
    return 0
