"""The strategies of a backtest: built-in rules, a user's functions, and fixed mixes."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from functools import partial
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import label
from rgop.errors import DataError
from rgop.experiments.classical import CLASSICAL_RULES
from rgop.experiments.execution import StreamPurpose, batch_sizes, errors_about, run_tasks, stream
from rgop.experiments.standard_errors import SECTIONS, from_sections
from rgop.model.labels import PerAsset, invested_weights, is_collection

Strategy: TypeAlias = "str | Callable[..., PerAsset] | PerAsset"
Strategies: TypeAlias = "Strategy | Iterable[Strategy] | Mapping[str, Strategy] | None"

# It learns from all the periods invested in so far, not from a window.
UNIVERSAL = "universal"
BUILT_IN = ("rgop", "rgop+", "1/n", *CLASSICAL_RULES, UNIVERSAL)
OPTIMISERS = ("rgop", "rgop+", *CLASSICAL_RULES)
OWN_MIX = "mine"
# Sampled portfolios and periods handled together; their product fits a processor's cache.
_BATCH = 2048
_PERIODS = 32
_MOST_WEIGHTS = 2**22  # held at once


class FixedMix(NamedTuple):
    weights: Floats


# From the window and the drifted holdings to weights.
UserStrategy: TypeAlias = Callable[[pd.DataFrame, pd.Series], PerAsset]
Rule: TypeAlias = str | UserStrategy | FixedMix


def named_strategies(
    strategies: Strategies, mix: PerAsset | None, assets: pd.Index[Any], *, cash: bool
) -> dict[str, Rule]:
    """Each strategy under the name that its results will carry."""
    named: dict[str, Rule] = {}
    for name, strategy in [*_with_names(strategies), *([] if mix is None else [(OWN_MIX, mix)])]:
        rule = _rule(name, strategy, assets, cash)
        if not isinstance(name, str):
            raise DataError(f"A strategy's name must be text, not {label(name)}.")
        if name in named:
            raise DataError(
                f"Two strategies are called '{label(name)}'. List each once, or name them in a "
                "dictionary."
            )
        named[name] = rule
    if not named:
        raise DataError(f"strategies is empty. Choose from {', '.join(BUILT_IN)}.")
    return named


def _with_names(strategies: Any) -> list[tuple[Any, Any]]:
    if strategies is None:
        return [(name, name) for name in BUILT_IN]
    if isinstance(strategies, Mapping | pd.Series):
        pairs = list(strategies.items())
        is_mix = bool(pairs) and all(isinstance(value, Number) for _, value in pairs)
        return [(OWN_MIX, strategies)] if is_mix else pairs
    listed = list(strategies) if is_collection(strategies) else [strategies]
    return [(_default_name(strategy), strategy) for strategy in listed]


def _default_name(strategy: object) -> str:
    if isinstance(strategy, str):
        return strategy
    if is_collection(strategy) and not callable(strategy):
        return OWN_MIX
    return getattr(strategy, "__name__", type(strategy).__name__)


def _rule(name: object, strategy: object, assets: pd.Index[Any], cash: bool) -> Rule:
    if callable(strategy):
        return _user_strategy(strategy)
    if isinstance(strategy, str) and strategy in BUILT_IN:
        return strategy
    if not is_collection(strategy):
        raise DataError(
            f"'{label(strategy)}' is not a strategy. Choose from {', '.join(BUILT_IN)}; in "
            "Python, a mapping of weights is one too, and so is a function from past returns to "
            "weights."
        )
    with errors_about(f"Strategy '{label(name)}'"):
        return FixedMix(invested_weights(strategy, assets, len(assets), cash=cash))


def _user_strategy(function: Callable[..., PerAsset]) -> UserStrategy:
    """Wrap a function, passing holdings if it needs a second argument or has `holdings=None`."""
    try:
        _, *others = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        others = []
    for each in others:
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        if each.default is each.empty or (each.name == "holdings" and each.default is None):
            if each.kind == each.POSITIONAL_ONLY:
                return function
            return lambda past, holdings: function(past, **{each.name: holdings})
    return lambda past, _: function(past)


def errors_of_strategy(name: str, date: object) -> AbstractContextManager[None]:
    return errors_about(f"Strategy '{label(name)}' failed at {label(date)}")


def universal_weights(
    returns: Floats, refit: int, samples: int, seed: int, executor: Executor | None
) -> Floats:
    """Cover's universal portfolio at each refit, by sampling as Blum and Kalai do.

    It averages `samples` random fixed mixes, each weighted by the wealth that it has earned since
    the first period. The replicates follow the estimate: the shape is (1 + 20, refits, assets).
    """
    gross = np.ascontiguousarray(1 + returns)
    average = gross.mean(axis=1, keepdims=True)
    # Only relative wealth matters, and wealth relative to 1/n stays within a float's range.
    relative = np.divide(gross, average, out=np.ones_like(gross), where=average > 0)
    sizes = [(samples + section) // SECTIONS for section in range(SECTIONS)]
    work = partial(_universal_holdings, relative, refit, seed)
    holdings = np.array(list(run_tasks(work, enumerate(sizes), SECTIONS, executor, "Universal")))
    whole, sections = (
        held / held.sum(axis=-1, keepdims=True) for held in (holdings.sum(axis=0), holdings)
    )
    return from_sections(whole, sections)


def _universal_holdings(gross: Floats, refit: int, seed: int, task: tuple[int, int]) -> Floats:
    """What one section's portfolios hold of each asset at each refit."""
    section, size = task
    random = stream(seed, StreamPurpose.UNIVERSAL, section)
    holdings = np.zeros_like(gross[::refit])
    for count in batch_sizes(size, max(1, min(_BATCH, _MOST_WEIGHTS // gross.shape[1]))):
        mixes = random.dirichlet(np.ones(gross.shape[1]), count)
        wealth = np.ones((_PERIODS + 1, count))
        for first in range(0, len(gross), _PERIODS):
            block = gross[first : first + _PERIODS]
            steps = len(block)
            np.matmul(block, mixes.T, out=wealth[1 : steps + 1])
            for step in range(steps):
                wealth[step + 1] *= wealth[step]
            done, wait = -(-first // refit), -first % refit
            at_refits = wealth[wait:steps:refit]
            holdings[done : done + len(at_refits)] += at_refits @ mixes
            wealth[0] = wealth[steps]
    return holdings
