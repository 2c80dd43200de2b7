"""Every option that an error offers is taken out of its message, followed, and seen to work."""

import ast
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rgop.reading
from rgop.cli.parser import parse
from rgop.errors import DataError
from rgop.estimation.checks import checked_returns
from rgop.reading.returns import read_returns
from tests.reading.samples import (
    PLAIN,
    made_up_bars,
    made_up_prices,
    made_up_returns,
    read_weights,
    zipped,
)
from tests.reading.test_cases import CASES

RETURNS, PRICES, BARS = made_up_returns(60), made_up_prices(300), made_up_bars()
MONTHLY_PRICES = made_up_prices(14, "M", "ME")
LONG = (
    PRICES.reset_index()
    .melt("date", var_name="ticker", value_name="first")
    .assign(second=PRICES.T.stack().to_numpy())
)
GAPPY = RETURNS.copy()
GAPPY.iloc[5, 0] = np.nan
DRIFTING = (RETURNS / 4).cumsum()


def case(name):
    return (CASES / name).read_bytes(), {}


def csv(table, **options):
    return table.to_csv(), options


REFUSED = {
    "prices beside returns": case("assets_option.csv"),
    "a price and its change": case("low_price_and_change.csv"),
    "intraday": case("intraday.csv"),
    "log returns": csv(RETURNS.add_suffix(" log return")),
    "log returns in percent": csv(100 * RETURNS.add_suffix(" log return")),
    "decimal or percent": csv(8 * RETURNS.clip(-0.1, 0.1)),
    "two units": csv(RETURNS * [1, 100, 100]),
    "drifting": csv(DRIFTING),
    "drifting in percent": csv(100 * DRIFTING),
    "small and steady": csv(made_up_prices(60, freq="ME") / 1000),
    "low and uneven": csv(100 * RETURNS.abs()),
    "returns as prices": csv(RETURNS, kind="prices"),
    "percent as prices": csv(100 * RETURNS, kind="prices"),
    "percent as decimal": csv(100 * RETURNS, kind="returns"),
    "signs as prices": csv(RETURNS.map("{:.2%}".format), kind="prices"),
    "some signs as prices": (case("assets_option.csv")[0], {"kind": "prices"}),
    "volume": csv(PRICES[:60].assign(D=BARS["volume"] // 10 + 10**6 * (np.arange(60) % 2))),
    "two closes": csv(PRICES.set_axis(["Close", "Schluss", "Volume"], axis=1)),
    "two closes of one name": csv(PRICES.set_axis(["Close", "Close", "Volume"], axis=1)),
    "no close": csv(BARS[["open", "high", "low"]].assign(end=PRICES["B"] * 3)),
    "unknown column": csv(BARS, column="Settle"),
    "unnamed values": (LONG.to_csv(index=False), {}),
    "day or month": ("date,A\n01/02/2020,0.01\n01/03/2020,-0.02\n01/04/2020,0.01\n", {}),
    "decimal mark": ("date;A\n202001;1.234\n202002;1,345\n202003;1.401\n", {"kind": "prices"}),
    "unknown section": (PLAIN, {"section": "Bonds"}),
    "one asset twice": (zipped({"old.csv": PLAIN, "new.csv": PLAIN}), {}),
    "two frequencies": (
        zipped({"a.csv": PRICES.to_csv(), "b.csv": MONTHLY_PRICES.to_csv()}),
        {"end": "2015-12"},
    ),
    "too fine a frequency": csv(RETURNS, frequency="weekly"),
    "two calendars": csv(
        PRICES.where(np.arange(300)[:, None] % 3 != [0, 1, 9]), start="2015-03", end="2015-12"
    ),
    "gaps": csv(GAPPY),
}


def refusal(read, content, options):
    with pytest.raises(DataError) as error:
        checked_returns(read(content, **options))
    return str(error.value)


def remedies(message):
    """The options in `message`, as the command parses them. The spelling for Python must agree."""
    for written, typed in re.findall(
        r'(\w+=(?:"[^"]*"|\[[^]]*\]))? \((--[a-z-]+ [^)]+)\)', message
    ):
        words = shlex.split(typed)
        given = parse(["optimize", *words])
        parsed = vars(given.data) | vars(given.reading)
        names = (flag[2:].replace("-", "_") for flag in words[::2])
        options = {name: parsed[name] for name in names}
        if written:
            name, _, value = written.partition("=")
            assert options == {name: ast.literal_eval(value)}
        yield options


@pytest.mark.parametrize("name", REFUSED)
def test_each_option_that_an_error_offers_works(read, name):
    content, options = REFUSED[name]
    offered = list(remedies(refusal(read, content, options)))
    assert offered
    for remedy in offered:
        assert len(checked_returns(read(content, **options | remedy))) >= 2


def test_no_function_of_the_reader_offers_an_option_that_goes_untried(read):
    spellers = {"option", "assets_option", "column_option", "kind_options"}
    folder = Path(rgop.reading.__file__).parent
    offering = {
        function.name
        for path in [*folder.glob("*/*.py"), folder / "returns.py", folder / "missing.py"]
        if path.parent.name != "holdings"  # its remedies are tried in its own tests
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(function, ast.FunctionDef)
        and spellers & {node.id for node in ast.walk(function) if isinstance(node, ast.Name)}
    }
    tried = set()

    def record(frame, event, _):
        if event == "call" and frame.f_code.co_name in spellers:
            tried.update((frame.f_back.f_code.co_name, frame.f_back.f_back.f_code.co_name))

    sys.setprofile(record)
    try:
        for content, options in REFUSED.values():
            refusal(read, content, options)
    finally:
        sys.setprofile(None)
    # Their options are in warnings, or name what was given, or come with a change to the file.
    others = {
        *("_decode_legacy", "_report_longer_section", "_report_mixed_units"),
        *("_report_stacked_header", "prefer_adjusted_close", "without_gaps", "_returns_kind"),
    }
    assert offering - tried - others == set()


@pytest.mark.parametrize(
    ("content", "advice", "mend", "options"),
    [
        ((1e4 * RETURNS).add_suffix(" (bps)").to_csv(), "Divide such values by 100",
         lambda _: (100 * RETURNS).add_suffix(" (bps)").to_csv(), {"kind": "percent"}),
        (PLAIN + "2020-03-31,0.1,0.1\n", "Remove one of the two rows", lambda _: PLAIN, {}),
        (PLAIN + "2020-04-30,0.1\n", "write NA", lambda text: text[:-1] + ",NA\n", {}),
        (PLAIN.replace("-02-29", "-0x-29"), "Mend or remove", lambda t: t.replace("x", "2"), {}),
        (PLAIN.replace("A,B", "A,A"), "Rename them", lambda t: t.replace("A,A", "A,C"), {}),
        ("x,A\n43861,0.01\n43990,-0.02\n43991,0.01\n", "head it 'date'",
         lambda text: text.replace("x", "date"), {}),
        ("date,x,ret\n202001,7,0.01\n202001,8,-0.02\n", "head the tickers 'ticker'",
         lambda text: text.replace("x", "ticker"), {}),
        ("date,Close\n202001,50\n202002,51\n202003,0\n202004,52\n", "Leave a missing price empty",
         lambda text: text.replace(",0", ","), {}),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)  # fmt: skip
def test_each_change_to_the_file_that_an_error_asks_for_works(read, content, advice, mend, options):
    with pytest.raises(DataError, match=advice):
        read(content)
    assert isinstance(read(mend(content), **options).index, pd.DatetimeIndex)


def test_undated_returns_are_read_once_the_span_is_left_out():
    for options in ({"start": "2020"}, {"end": "2020"}, {"frequency": "monthly"}):
        with pytest.raises(DataError, match="Leave out start, end and frequency"):
            read_returns(CASES / "no_dates.csv", **options)
    assert len(read_returns(CASES / "no_dates.csv")) == 48


def test_weights_in_percent_are_read_marked_or_not(write):
    for mended in ("A,25\nB,75\n", "A,25%\nB,75%\n", "asset,weight (%)\nA,25\nB,75\n"):
        assert read_weights(write(mended)).tolist() == [0.25, 0.75]
