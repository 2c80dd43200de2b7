"""`rgop stress`."""

from __future__ import annotations

from rgop.cli.holdings import load_weights
from rgop.cli.inputs import load_horizon, load_source
from rgop.cli.options import Options
from rgop.cli.output import check_outputs, show, write_requested_report
from rgop.experiments.execution import thread_pool
from rgop.experiments.simulation.contamination import stress
from rgop.present.stress import stress_document


def run(options: Options) -> int:
    check_outputs(options)
    source = load_source(options)
    with thread_pool(options.computing.workers) as executor:
        result = stress(
            load_weights("--weights", source.assets, options),
            source.moments,
            benchmark=load_weights("--benchmark", source.assets, options),
            horizon=load_horizon(options, source.frequency),
            epsilon=options.question.epsilon,
            steps=options.stress.steps,
            paths=options.stress.paths,
            seed=options.computing.seed,
            executor=executor,
        )
    write_requested_report(result, options, source.frequency)
    show(stress_document(result, source.frequency), as_json=options.output.json)
    return 0
