import pytest

from tests.reading.samples import made_up_prices

PRICES = made_up_prices(40, "ABCD", "ME")
BODY = PRICES.to_csv(header=False)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (",,,Consumer,\n,Share,,Price,\nDate,Level,Gold,Index,Oil",
         "Share Level|Gold|Consumer Price Index|Oil"),
        (",,,,Long\n,,Consumer,,Term\n,Share,Price,,Gilt\nDate,Level,Index,Gold,Fund",
         "Share Level|Consumer Price Index|Gold|Long Term Gilt Fund"),
        ("Date,Share,Gold,Consumer,Oil\n,Level,,Price,\n,,,Index,",
         "Share Level|Gold|Consumer Price Index|Oil"),
        (",Consumer,,,\n,Price,,,\nDate,Index,Ash,Elm,Oak", "Consumer Price Index|Ash|Elm|Oak"),
        (",,,Consumer,\nDate,SPY,AGG,Prices,GLD", "SPY|AGG|Consumer Prices|GLD"),
        (",,,CONSUMER,\n,,,PRICE,\nDATE,SPY,AGG,INDEX,GLD", "SPY|AGG|CONSUMER PRICE INDEX|GLD"),
        (",Real,,Nominal,\nDate,Equity,Bonds,Equity,Bonds",
         "Real Equity|Real Bonds|Nominal Equity|Nominal Bonds"),
        # Titles, groups, details and units are no part of a name.
        (",My funds,,,\nDate,Ash,Elm,Oak,Yew", "Ash|Elm|Oak|Yew"),
        (",Equities,,Bonds,\nDate,Ash,Elm,Oak,Yew", "Ash|Elm|Oak|Yew"),
        (",,Elm Inc,Oak plc,\nDate,ASH,ELM,OAK,YEW", "ASH|ELM|OAK|YEW"),
        ("Region,,Asia,Europe,\nDate,Ash,Elm,Oak,Yew\n,,USD,USD,USD", "Ash|Elm|Oak|Yew"),
    ],
)  # fmt: skip
def test_a_wrapped_heading_is_kept_whole(read, header, names):
    assert list(read(f"{header}\n{BODY}").columns) == names.split("|")


@pytest.mark.parametrize("name", ["Consumer Price Index", "Index"])
def test_a_column_is_chosen_by_its_whole_heading_or_by_its_last_line(read, name):
    content = f",,,Consumer,\n,Share,,Price,\nDate,Level,Gold,Index,Oil\n{BODY}"
    expected = PRICES["C"].pct_change().iloc[1:].to_numpy()
    assert read(content, assets=[name])[name].to_numpy() == pytest.approx(expected)
    assert read(content, column=name).iloc[:, 0].to_numpy() == pytest.approx(expected)
