"""`rgop optimize` and `rgop evaluate`, which differ in whether the weights are given."""

from __future__ import annotations

from collections.abc import Sequence

from rgop.analysis.problem import answer
from rgop.cli.inputs import load_horizon
from rgop.cli.options import Options
from rgop.cli.problem import deliver, load_problem
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.present.answers import headline_document


def run(options: Options) -> int:
    _check_question(options)
    problem, question = load_problem(options), options.question
    headline = answer(
        problem,
        horizon=_horizon(options, problem.source.frequency),
        epsilon=question.epsilon,
        target=question.target,
        is_compared=question.compare,
        solver=options.computing.solver,
    )
    deliver(headline, headline_document(headline), options)
    return 0


def _check_question(options: Options) -> None:
    if len(asked := options.given("--target", "--horizons", "--compare")) > 1:
        raise DataError(f"Ask one question at a time: {' or '.join(asked)}.")
    if options.computing.solver != "auto" and options.given("--target", "--horizons"):
        raise DataError(f"--solver has no effect with {asked[0]}.")
    if options.question.horizons is not None:
        options.refuse("--horizon", "--certificate", "--trades", reason="with --horizons")
    if len(options.given("--target", "--horizon", "--epsilon")) == 3:
        raise DataError(
            "--target takes --horizon to find the chance, or --epsilon to find the time."
        )


def _horizon(options: Options, frequency: Frequency) -> int | Sequence[int] | None:
    """The horizon in periods: several for `--horizons`, or None to find the time to a target."""
    if options.question.target is not None and options.question.horizon is None:
        return None
    if (text := options.question.horizons) is None:
        return load_horizon(options, frequency)
    if ":" not in text:
        return [frequency.periods(part, "--horizons") for part in text.split(",")]
    parts = [frequency.periods(part, "--horizons") for part in text.split(":")]
    if len(parts) != 3 or parts[0] > parts[1]:
        raise DataError("--horizons takes a range as FIRST:LAST:STEP, such as 60:480:60.")
    return range(parts[0], parts[1] + 1, parts[2])
