"""`rgop optimize` and `rgop evaluate`, which differ in whether the weights are given."""

from __future__ import annotations

from collections.abc import Sequence

from rgop.analysis.comparison import compare
from rgop.analysis.headline import Result, headline_of
from rgop.analysis.horizons import by_horizon
from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.targets import best_chance, time_to_target
from rgop.cli.holdings import load_holdings
from rgop.cli.inputs import Source, load_horizon, load_source
from rgop.cli.options import Options
from rgop.cli.output_files import check_outputs, deliver
from rgop.cli.problem import load_constraints, load_problem, refit_of
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.present.answers import headline_document


def run(options: Options) -> int:
    _check_question(options)
    check_outputs(options)
    source = load_source(options)
    headline = headline_of(_answer(options, source), refit_of(options.model, source))
    deliver(headline, headline_document(headline), options)
    return 0


def _check_question(options: Options) -> None:
    is_fixed = options.holdings.weights is not None and not options.question.compare
    if is_fixed and options.constraints.is_constrained:
        raise DataError("Constraints have no effect on given weights, except with --compare.")
    if len(asked := options.given("--target", "--horizons", "--compare")) > 1:
        raise DataError(f"Ask one question at a time: {' or '.join(asked)}.")
    if options.question.solver != "auto" and options.given("--target", "--horizons"):
        raise DataError(f"--solver has no effect with {asked[0]}.")
    if options.question.horizons is not None:
        options.refuse("--horizon", "--certificate", "--trades", reason="with --horizons")
    if len(options.given("--target", "--horizon", "--epsilon")) == 3:
        raise DataError(
            "--target takes --horizon to find the chance, or --epsilon to find the time."
        )


def _answer(options: Options, source: Source) -> Result:
    holdings, question = load_holdings(options, source), options.question
    constraints = load_constraints(options, source, holdings)
    problem = load_problem(options, source, holdings)
    weights, epsilon, target = holdings.weights, question.epsilon, question.target
    if question.horizons is not None:
        horizons = _horizons(question.horizons, source.frequency)
        return by_horizon(
            horizons=horizons, epsilon=epsilon, weights=weights, constraints=constraints, **problem
        )
    # The two questions about a target refuse a support themselves.
    if target is not None and question.horizon is None:
        return time_to_target(
            target=target,
            epsilon=epsilon,
            weights=weights,
            constraints=constraints,
            **problem,  # type: ignore[arg-type]
        )
    horizon, solver = load_horizon(options, source.frequency), question.solver
    if target is not None:
        return best_chance(
            target=target,
            horizon=horizon,
            weights=weights,
            constraints=constraints,
            **problem,  # type: ignore[arg-type]
        )
    if weights is None:
        return optimize(
            horizon=horizon, epsilon=epsilon, solver=solver, constraints=constraints, **problem
        )
    if not question.compare:
        return evaluate(weights, horizon=horizon, epsilon=epsilon, solver=solver, **problem)
    return compare(
        weights, horizon=horizon, epsilon=epsilon, solver=solver, constraints=constraints, **problem
    )


def _horizons(text: str, frequency: Frequency) -> Sequence[int]:
    if ":" not in text:
        return [frequency.periods(part, "--horizons") for part in text.split(",")]
    parts = [frequency.periods(part, "--horizons") for part in text.split(":")]
    if len(parts) != 3 or parts[0] > parts[1]:
        raise DataError("--horizons takes a range as FIRST:LAST:STEP, such as 60:480:60.")
    return range(parts[0], parts[1] + 1, parts[2])
