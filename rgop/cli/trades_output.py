"""The trades in the terminal, in the JSON and as a CSV file."""

from __future__ import annotations

import argparse

import pandas as pd

from rgop._base.files import write_atomically
from rgop._base.summary import Summary, Table
from rgop._base.text import counted
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.analysis.trades import trades_of, without_trades
from rgop.cli.notes import log
from rgop.cli.output import print_paragraph, print_table
from rgop.experiments.export import as_csv
from rgop.formulas.guarantee import multiple

MOST_ROWS = 30


def trades_as_json(portfolio: Portfolio | None) -> dict[str, object]:
    if portfolio is None or (trades := trades_of(evaluation_of(portfolio))) is None:
        return {"trades": None}
    kept = without_trades(evaluation_of(portfolio))
    return {
        "trades": dict(zip(trades.assets, trades.amounts.tolist(), strict=True)),
        "trades_cost": trades.cost,
        "holdings_value": trades.wealth,
        "turnover": portfolio.turnover,
        "without_trades": kept
        and {
            "growth_rate": kept.growth_rate,
            "wealth_multiple": multiple(kept.growth_rate, portfolio.horizon),
        },
    }


def save_trades(portfolio: Portfolio | None, args: argparse.Namespace) -> None:
    if args.trades is None:
        return
    if portfolio is None or (trades := trades_of(evaluation_of(portfolio))) is None:
        log.warning("There is no portfolio to trade to, so %s was not written.", args.trades)
        return
    after = (trades.held + trades.amounts).round(2 if trades.wealth else 15)
    columns = {
        "now": trades.held,
        "trade": trades.amounts,
        "after": after,
        "weight": trades.weights,
    }
    table = pd.DataFrame(columns, pd.Index(trades.assets, name="asset"))
    table = table[(table["now"] != 0) | (table["trade"] != 0)].sort_values("trade", kind="stable")
    # The mark tells a spreadsheet that names are in UTF-8.
    text = as_csv(table)
    write_atomically(args.trades, text if text.isascii() else f"\ufeff{text}")
    log.info("Wrote the trades to %s.", args.trades)


def print_trades(summary: Summary) -> None:
    if summary.trades is None:
        return
    header, rows = summary.trades
    if len(rows) > MOST_ROWS:
        # The largest sales and the largest purchases, and not the sales alone.
        sides = ([row for row in rows if row[header.index(side)]] for side in ("Sell", "Buy"))
        rows = [row for side in sides for row in side[: MOST_ROWS // 2]]
    print_table(header, rows)
    if others := len(summary.trades.rows) - len(rows):
        print(f"({counted(others, 'more asset')}; --trades FILE saves them all)")
    print()
    print_paragraph(summary.trades_in_words)
    print()


def print_shortened(table: Table) -> None:
    print_table(table.header, table.rows[:MOST_ROWS])
    if (others := len(table.rows) - MOST_ROWS) > 0:
        print(f"({others:,} more held; --json lists them all)")
