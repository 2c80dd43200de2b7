"""`rgop stress`."""

from __future__ import annotations

from rgop._base.arrays import Floats
from rgop.analysis.optimization import checked_weights
from rgop.cli.holdings import load_weights
from rgop.cli.inputs import load_horizon, load_source
from rgop.cli.options import STRESS_PATHS, Options
from rgop.cli.output import show
from rgop.cli.output_files import check_outputs, write_requested_report
from rgop.experiments.execution import thread_pool
from rgop.experiments.simulation.contamination import stress
from rgop.present.stress import stress_document


def run(options: Options) -> int:
    check_outputs(options)
    source, experiment = load_source(options), options.experiment

    def load(flag: str, text: str | None) -> Floats | None:
        if text is None:
            return None
        return checked_weights(load_weights(flag, text, source.assets, options), source.moments)

    with thread_pool(experiment.workers) as executor:
        result = stress(
            load("--weights", options.holdings.weights),
            source.moments,
            benchmark=load("--benchmark", options.holdings.benchmark),
            horizon=load_horizon(options, source.frequency),
            epsilon=options.question.epsilon,
            steps=experiment.steps,
            paths=STRESS_PATHS if experiment.paths is None else experiment.paths,
            seed=options.data.seed,
            executor=executor,
        )
    write_requested_report(result, options, source.frequency)
    show(stress_document(result, source.frequency), as_json=options.output.json)
    return 0
