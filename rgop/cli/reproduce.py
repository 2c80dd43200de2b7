"""`rgop reproduce`."""

from __future__ import annotations

from rgop._base.files import check_folder
from rgop.cli.options import REPRODUCTION_FOLDER, Options
from rgop.cli.output import show, with_files
from rgop.experiments import reproduce
from rgop.experiments.execution import thread_pool
from rgop.present.reproduction import reproduction_document


def run(options: Options) -> int:
    experiment, folder = options.experiment, options.output.folder
    check_folder(folder := REPRODUCTION_FOLDER if folder is None else folder)
    with thread_pool(experiment.workers) as executor:
        result = reproduce(
            data=experiment.data_folder,
            only=experiment.only,
            paths=experiment.paths,
            seed=options.data.seed,
            executor=executor,
        )
    document = reproduction_document(result.tables, result.seed)
    show(with_files(document, result.save(folder), folder), as_json=options.output.json)
    return 0
