"""The held-out figures of a command, and printing the screen that leads with them."""

from __future__ import annotations

import argparse
import textwrap
from collections.abc import Callable
from itertools import zip_longest
from typing import Generic, NamedTuple, TypeVar

from rgop.analysis.cross_validation import Refit
from rgop.analysis.held_out import held_out_of, sample_for, sample_of
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.analysis.screen import Screen
from rgop.cli.inputs import Source
from rgop.cli.output import print_paragraph
from rgop.errors import RgopError
from rgop.estimation.folds import OutOfSample

T = TypeVar("T")
_HEADER_WIDTH = 16


class Attempt(NamedTuple, Generic[T]):
    found: T | None
    # Why nothing was found, and the same again if that was not the user's choice.
    reason: str | None = None
    failure: str | None = None

    @property
    def was_made(self) -> bool:
        return self.found is not None or self.failure is not None


def attempt(args: argparse.Namespace, source: Source, find: Callable[[Refit], T]) -> Attempt[T]:
    """The answer on the estimates stands even where no figure can allow for their error."""
    if source.refit is None:
        return Attempt(None, "There is no history of returns to hold out.")
    if args.no_held_out:
        return Attempt(None, "It was turned off with --no-held-out.")
    try:
        return Attempt(find(source.refit))
    except RgopError as error:
        return Attempt(None, str(error), str(error))


def held_sample(
    portfolio: Portfolio, args: argparse.Namespace, source: Source
) -> Attempt[OutOfSample]:
    def find(refit: Refit) -> OutOfSample:
        return sample_of(held_out_of(portfolio, sample_for(evaluation_of(portfolio), None, refit)))

    return attempt(args, source, find)


def print_screen(screen: Screen) -> None:
    for caution in screen.cautions:
        print_paragraph(caution)
        print()
    print_paragraph(screen.heading)
    header = zip_longest(
        *(textwrap.wrap(cell, _HEADER_WIDTH) for cell in screen.table.header), fillvalue=""
    )
    rows = [*header, *screen.table.rows]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        figures = (cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
        print("  ".join([" ", name.ljust(first), *figures]).rstrip())
    if screen.notes:
        print()
        print_paragraph(" ".join(screen.notes))
    print()
