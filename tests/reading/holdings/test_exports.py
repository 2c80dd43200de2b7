"""Made-up exports in many languages and layouts: what is read, what is doubted, what is refused."""

import re
import shlex

import pytest

from rgop.errors import DataError
from rgop.reading.holdings.account import allocation_of
from rgop.reading.holdings.positions import read_positions

ASSETS = ["ALFA", "BRAV", "CHAR", "7203"]
USUAL = {"ALFA": 3000, "BRAV": 2000}
WITH_CASH = USUAL | {"cash": 500}


@pytest.fixture
def read(write):
    """The money in each asset and the warnings, from lines that a bar separates."""

    def read(lines, **options):
        text = re.sub(r"\s*\|\s*", "\n", lines) + "\n"
        found = read_positions(write(text), ASSETS, **options)
        held = allocation_of(found, ASSETS, "file")
        shares = held.shares | {"cash": held.cash}
        amounts = {name: round(x * held.wealth, 2) for name, x in shares.items() if x}
        return amounts, " ".join(found.warnings)

    return read


def cases(table):
    return pytest.mark.parametrize("case", table.values(), ids=table)


POSITIONS = {
    "as of a date": "Date,Symbol,Quantity,Price,Value|2024-03-01,ALFA,30,100,3000|"
    "2024-03-01,BRAV,50,40,2000",
    "dates of prices": "Name;Stück;Kurs;Kursdatum;Wert|ALFA;30;100,00;01.03.2024;3.000,00|"
    "BRAV;50;40,00;28.02.2024;2.000,00",
    "dated values": "Symbol,Value,Date|ALFA,3000,2024-03-01|BRAV,2000,2024-01-15",
    "lots by date": "Symbol,Date,Quantity,Value|ALFA,2020-01-02,10,1000|ALFA,2021-05-03,20,2000|"
    "BRAV,2022-01-04,50,2000",
    "lots with costs": "Symbol,Open Date,Quantity,Cost Basis,Market Value,Term|"
    "ALFA,01/02/2020,12,700,1200,Long|ALFA,05/03/2023,18,1900,1800,Short|"
    "BRAV,01/04/2022,50,2100,2000,Long",
    "lots without quantities": "Symbol,Acquired,Market Value|ALFA,2020-01-02,1000|"
    "ALFA,2021-01-02,2000|BRAV,2020-01-02,2000",
    "lots marked as bought": "Symbol,Type,Trade Date,Units,Current Price,Market Value|"
    "ALFA,Buy,2020-01-02,10,100,1000|ALFA,Buy,2021-01-02,20,100,2000|BRAV,Buy,2020-01-02,50,40,2000",
    "dates of purchase": "Titel;Kaufdatum;Anzahl;Kaufkurs;Kurs;Wert|ALFA;02.01.2020;30;70;100;3000|"
    "BRAV;04.05.2022;50;45;40;2000",
    "recent prices": "Name;Datum;Stück;Wert|ALFA;05.05.2023;30;3000|BRAV;04.05.2023;50;2000",
    "lots that share a name": "Symbol,Acquired,Quantity,Value|ALFA,2020-01-02,10,1000|"
    ",2021-01-02,20,2000|BRAV,2020-01-02,50,2000",
    "lots under titles": "Symbol,Quantity,Value|ALFA,,|01/02/2020,10,1000|01/02/2021,20,2000|"
    "BRAV,,|01/02/2020,50,2000",
    "a row of units": "Symbol,Quantity,Value|,shares,$|ALFA,30,3000|BRAV,50,2000",
    "lots spelt otherwise": "Level,Symbol,Value|Summary,Alfa,3000|Lot,ALFA,3000|Summary,BRAV,2000",
    "ratings": "Symbol,Quantity,Value,Analyst Rating|ALFA,30,3000,Buy|BRAV,50,2000,Sell",
    "buttons": "Action,Symbol,Quantity,Market Value|Buy Sell,ALFA,30,3000|Buy Sell,BRAV,50,2000",
    "dividend funds": "Symbol,Description,Style,Value|ALFA,Dividend Leaders,Dividend,3000|"
    "BRAV,Buy-Write Fund,Dividend,2000",
    "losses": "Date,Symbol,Quantity,Price,Value,Gain|2024-03-01,ALFA,30,100,3000,-250|"
    "2024-03-01,BRAV,50,40,2000,-31",
    "two accounts": "Account,Symbol,Value|A,ALFA,1000|A,BRAV,2000|B,ALFA,2000",
    "lots after all positions": "Level,Symbol,Value|Summary,ALFA,3000|Summary,BRAV,2000|"
    "Lot,ALFA,1000|Lot,ALFA,2000|Lot,BRAV,2000",
    "numbered lots": "Symbol,Quantity,Value|ALFA,30,3000|Lot 1,10,1000|Lot 2,20,2000|BRAV,50,2000",
    "totals of lots": "Symbol,Quantity,Value|ALFA,10,1000|ALFA,20,2000|ALFA Total,30,3000|"
    "BRAV,50,2000|BRAV Total,50,2000|Total,,5000",
    "sections with sums": "Nazwa;Ilość;Wartość|Akcje;;3000|ALFA;30;3000|Fundusze;;2000|"
    "BRAV;50;2000|Łącznie;;5000",
    "nested sections": "Name,Quantity,Value|Equity,,5000|Home,,3000|ALFA,30,3000|Abroad,,2000|"
    "BRAV,50,2000",
    "worded subtotals": "Name,Value|ALFA,3000|Total US shares,3000|BRAV,2000|Total abroad,2000",
    "sections with headers": "Shares|Symbol,Quantity,Market Value|ALFA,30,3000||Funds|"
    "Fund,NAV,Units,Market Value|BRAV,40,50,2000",
    "converted values": "Symbol,Currency,Quantity,Price,Value|ALFA,EUR,30,100,3000|"
    "BRAV,USD,50,44,2000",
    "prices in pence": "Symbol,Currency,Quantity,Price,Value|ALFA,GBP,30,100,3000|"
    "BRAV,GBX,50,4000,2000",
    "a currency in the heading": "Symbol,Currency,Value,Value (EUR)|ALFA,EUR,3000,3000|"
    "BRAV,USD,2200,2000",
    "weights that confirm": "Symbol,Ccy,Value,Weight|ALFA,EUR,3000,60%|BRAV,USD,2000,40%",
    "a converted total": "Symbol,Currency,Value|ALFA,USD,3000|BRAV,USD,2000|Total,USD,5000|"
    "Total,EUR,4600",
    "japanese": "銘柄コード,保有数量,取得単価,評価額|ALFA,30,90,3000|BRAV,50,45,2000|合計,,,5000",
    "unknown names": "Papír;Darab;Market Value|ALFA;30;3000|BRAV;50;2000",
    "a closed position": "Symbol,Quantity,Value|ALFA,30,3000|CHAR,0,|BRAV,50,2000",
    "trades below": "Symbol,Shares,Value|ALFA,30,3000|BRAV,50,2000||"
    "Päivä,Laji,Osake,Kpl,Hinta,Summa|2.1.2024,Osto,ALFA,30,90,-2700|5.2.2024,Myynti,CHAR,5,10,50",
}
POSITIONS_WITH_CASH = {
    "cash summed up": "Symbol,Quantity,Value|ALFA,30,3000|BRAV,50,2000|USD,,500|Total Cash,,500",
    "cash also above": "Cash balance,500.00||Symbol,Value|ALFA,3000|BRAV,2000|Cash,500",
    "sections of all kinds": "Kpl;Name;Wert|;Summe;5500|;Aktien;5000|30;ALFA;3000|50;BRAV;2000|"
    ";Konten;500|;Verrechnungskonto;500",
    "a total without cash": "Symbol,Value|ALFA,3000|BRAV,2000|Total,5000|Cash,500|Total,5500",
}


@cases(POSITIONS)
def test_positions_are_read_without_a_doubt(read, case):
    assert read(case) == (USUAL, "")


@cases(POSITIONS_WITH_CASH)
def test_cash_is_counted_once(read, case):
    assert read(case) == (WITH_CASH, "")


PLAIN = "Symbol,Quantity,Value|ALFA,30,3000|BRAV,50,2000"
DOUBTED = {
    "a loan above": (f"Margin loan,1500.00||{PLAIN}", USUAL, "'Margin loan' 1500.00 on line 1"),
    "cash in a sentence": (f"Cash: $750.25||{PLAIN}", USUAL, "--add-cash=750.25"),
    "cash below": (f"{PLAIN}||Cash balance,750", USUAL, "--add-cash=750"),
    "cash under a heading": (f"Account,Cash,Equity|X1,-900,4100||{PLAIN}", USUAL, "'Cash' -900"),
    "a balance in german": (
        "Kontostand;-1.250,50 EUR||Name;Stück;Wert|ALFA;30;3.000,00|BRAV;50;2.000,00",
        USUAL,
        "--add-cash=-1250.5",
    ),
    "lots in another language": (
        "Ebene;Titel;Wert|Bestand;ALFA;3000|Posten;ALFA;1000|Posten;ALFA;2000|Bestand;BRAV;2000|"
        "Posten;BRAV;2000",
        USUAL,
        "counted once",
    ),
    "lots that only have dates": (
        "Symbol,Acquired,Quantity,Value|ALFA,,30,3000|ALFA,2020-01-02,10,1000|"
        "ALFA,2021-01-02,20,2000|BRAV,,50,2000|BRAV,2020-01-02,50,2000",
        USUAL,
        "counted once",
    ),
    "a lot that equals two others": (
        "Symbol,Value|ALFA,1500|ALFA,1000|ALFA,500|BRAV,2000",
        USUAL,
        "ALFA equals the sum of line 3, line 4",
    ),
    "equal accounts": (
        "Konto,Symbol,Value|1A,ALFA,1500|1A,BRAV,1000|2B,ALFA,1500|2B,BRAV,1000",
        USUAL,
        "counted as well",
    ),
    "a short sale without a sign": (
        "Symbol,Side,Value|ALFA,Long,3000|BRAV,Short,2000",
        {"ALFA": 3000, "BRAV": -2000},
        "line 3 as short",
    ),
    "a label after its sum": (f"-900,USD,Ending cash||{PLAIN}", USUAL, "--add-cash=-900"),
    "a loan below": (f"{PLAIN}||Lombardkredit,1500", USUAL, "--add-cash=-1500"),
    "a loan without a sign": (f"{PLAIN}|Margin loan,,1500", USUAL | {"cash": -1500}, "as a loan"),
    "a table of balances": (f"{PLAIN}||Currency,Balance|USD,-1200", USUAL, "--add-cash=-1200"),
    "a column for the loan": (
        "Symbol,Value,Margin Balance|ALFA,3000,-1000|BRAV,2000,-1000",
        USUAL,
        "--add-cash=-1000",
    ),
    "another table": (f"{PLAIN}||Fonds,Parts,VL,Encours|CHAR,10,50,500", USUAL, "CHAR is outside"),
}


@cases(DOUBTED)
def test_a_doubt_is_quoted(read, case):
    lines, amounts, said = case
    found, warnings = read(lines)
    assert found == amounts
    assert said in warnings


def test_other_right_readings(read):
    assert read("Code,Name,Value|7203,Cars,3000|ALFA,Tools,2000")[0] == {"7203": 3000, "ALFA": 2000}
    assert read(f"{PLAIN}|Margin balance,,-1500") == (USUAL | {"cash": -1500}, "")
    short = "Symbol,Opened,Quantity,Value|ALFA,2020-01-02,30,3000|BRAV,2021-01-02,-5,-200"
    assert read(short) == ({"ALFA": 3000, "BRAV": -200}, "")
    assert read(f"Margin loan,1500||{PLAIN}", added_cash=-1500) == (USUAL, "")


TRANSACTIONS = {
    "german": "Datum;Typ;Wertpapier;Stück;Kurs;Wert|02.01.2023;Kauf;ALFA;30;90,00;2700,00|"
    "05.06.2023;Kauf;BRAV;50;45,00;2250,00",
    "french": "Date;Opération;Valeur;Quantité;Cours;Montant|02/01/2023;Achat;ALFA;30;90;-2700|"
    "05/06/2023;Vente;BRAV;50;45;2250",
    "japanese": "約定日,銘柄コード,取引,数量,単価,受渡金額|2023/01/05,ALFA,現物買,30,90,2700|"
    "2023/06/05,BRAV,現物売,50,45,2250",
    "swahili, by signs": "Siku,Aina,Hisa,Idadi,Bei,Jumla|2023-01-02,Nunua,ALFA,30,90,-2701|"
    "2023-06-05,Uza,BRAV,50,45,2249",
    "swahili, by prices": "Symbol,Siku,Quantity,Market Value|ALFA,2023-01-02,10,900|"
    "ALFA,2023-06-05,10,950|BRAV,2023-06-05,50,2250",
    "swahili, by dates": "Siku,Aina,Symbol,Quantity,Value|2023-01-02,Nunua,ALFA,30,2700|"
    "2023-06-05,Nunua,BRAV,50,2250",
    "one day": "Date,Symbol,Quantity,Price,Amount|2023-01-02,ALFA,30,90,-2700|"
    "2023-01-02,BRAV,50,45,-2250",
    "times of day": "Time,Symbol,Quantity,Value|2023-01-02 10:00:00,ALFA,30,2700|"
    "2023-01-02 11:30:00,BRAV,50,2250",
    "no dates": "Side,Symbol,Quantity,Price,Value|BUY,ALFA,30,90,2700|SELL,BRAV,50,45,2250",
    "letters": "Symbol,B/S,Quantity,Value|ALFA,B,30,2700|BRAV,S,50,2250",
    "compact dates": "Symbol,TradeDate,Qty,Value|ALFA,20230102,30,2700|ALFA,20230605,-30,-2700",
    "dividends": "Symbol,Paid,Amount|ALFA,2023-03-31,12.50|BRAV,2023-06-30,8.10",
    "contributions": "Date,Fund,Amount|2023-01-31,ALFA,500|2023-02-28,ALFA,500|2023-02-28,BRAV,250",
    "a savings plan": "Date,Fund,Units,Value|2023-01-31,ALFA,5.555,500|2023-02-28,ALFA,5.501,500",
    "sentences": "Date,Description,Amount|2023-01-02,Bought 30 ALFA @ 90,-2700|"
    "2023-06-05,Sold 50 BRAV @ 45,2250",
    "no header": "2023-01-02,ALFA,30,90,-2700|2023-06-05,BRAV,50,45,-2250",
    "realised gains": "Symbol,Date Acquired,Date Sold,Quantity,Proceeds,Cost Basis|"
    "ALFA,2020-01-02,2023-01-02,30,2700,2000|BRAV,2020-01-02,2023-06-05,50,2250,2000",
    "holdings on two days": "Date,Symbol,Market Value|2024-01-31,ALFA,2900|2024-01-31,BRAV,2100|"
    "2024-02-29,ALFA,3000|2024-02-29,BRAV,2000",
    "below a balance": "Name,Value|Opening balance,100||Date,Type,Symbol,Quantity,Amount|"
    "2023-01-02,Buy,ALFA,30,2700",
    "closing prices": "Symbol,TradeDate,Quantity,ClosePrice,CostBasis,Buy/Sell|"
    "ALFA,20230105,30,91,2701,BUY|BRAV,20230605,50,44,2251,BUY",
    "names first": "Symbol,Siku,Quantity,Value|ALFA,02/01/2023,30,2700|BRAV,05/06/2023,50,2250",
    "signs alone": "Symbol,Quantity,Price,Value|ALFA,30,90,2700|ALFA,-10,95,-950",
    "purchases at market value": "Date,Type,Symbol,Market Value|2023-01-02,Buy,ALFA,2700|"
    "2023-06-05,Buy,BRAV,2250",
    "serial dates": "Date,Symbol,Quantity,Value|44928,ALFA,30,2700|45082,ALFA,10,950",
    "months": "Month,Fund,Amount|2023-01,ALFA,500|2023-02,ALFA,600",
    "purchases": "Symbol,Purchase Date,Shares,Price|ALFA,2020-01-02,30,70|BRAV,2021-01-02,50,45",
    "one trade": "Trade Date,Symbol,Quantity,Price,Commission,Value|2023-01-02,ALFA,30,90,1,2700",
}


@cases(TRANSACTIONS)
def test_transactions_are_refused(read, case):
    with pytest.raises(DataError, match="this lists transactions; export your positions") as error:
        read(case)
    assert "(--" not in str(error.value)


def test_naming_the_columns_overrules_only_a_suspicion(read):
    amounts, warnings = read(TRANSACTIONS["swahili, by dates"], columns="Symbol,Value")
    assert amounts == {"ALFA": 2700, "BRAV": 2250}
    assert "may list transactions" in warnings
    with pytest.raises(DataError, match="this lists transactions"):
        read(TRANSACTIONS["german"], columns="Wertpapier,Wert")


MIXED = {
    "in any column": "Symbol,Denom,Quantity,Price,Value|ALFA,USD,30,100,3000|BRAV,CAD,50,40,2000",
    "beside dollar signs": "Symbol,Ccy,Quantity,Price,Value|ALFA,USD,30,100,$3000|"
    "BRAV,CAD,50,40,$2000",
    "in the prices": "Symbol,Quantity,Price,Value|ALFA,30,100 USD,3000|BRAV,50,40 CAD,2000",
    "in titles": "USD account|Symbol,Value|ALFA,3000|CAD account|Symbol,Value|BRAV,2000",
    "in totals": "Symbol,Quantity,Value|ALFA,30,3000|Total USD,,3000|BRAV,50,2000|Total CAD,,2000",
    "in accounts": "Account,Symbol,Value|Savings USD,ALFA,3000|Savings CAD,BRAV,2000",
    "in cash": "Symbol,Value|ALFA,3000|USD Cash,100|CAD Cash,250",
    "in products": "Symbol,Currency,Quantity,Last Price|ALFA,USD,30,100|BRAV,CAD,50,40",
}


@cases(MIXED)
def test_several_currencies_are_refused_by_name(read, case):
    with pytest.raises(DataError, match="CAD and USD"):
        read(case)


@pytest.mark.parametrize(
    "column", [("Currency", "US Dollar", "Euro"), ("Unit", "$", "€"), ("Cur", "THB", "MYR")]
)
def test_currencies_in_other_spellings(read, column):
    with pytest.raises(DataError, match="several currencies"):
        read("Symbol,Value,{}|ALFA,3000,{}|BRAV,2000,{}".format(*column))


def test_naming_the_columns_does_not_add_up_two_currencies(read):
    with pytest.raises(DataError, match="CAD and USD"):
        read(MIXED["in any column"], columns="Symbol,Value")


REMEDIED = {
    "hungarian": "Papír;Darab;Bekerülési ár;Piaci érték|ALFA;30;90;3000|BRAV;50;45;2000",
    "lots in turkish": "Hisse;Tarih;Adet;Maliyet;Değer|ALFA;02.01.2020;10;700;1000|"
    "ALFA;03.05.2021;20;2900;2000|BRAV;04.01.2022;50;2100;2000",
    "one unknown heading": "Symbol,Exposure|ALFA,3000|BRAV,2000",
    "a comma in a heading": 'Symbol,Units,"Worth, net $"|ALFA,30,3000|BRAV,50,2000',
    "a heading over two rows": ",Book,Market|Symbol,Value,Value|ALFA,2700,3000|BRAV,2100,2000",
    "no headings": "ALFA,30,100,3000|BRAV,50,40,2000",
    "an amount that was paid": "Symbol,Quantity,Last,Amount|ALFA,30,100,2700|BRAV,50,40,2100",
    "values of zero": "Symbol,Value,Exposure|ALFA,0,3000|BRAV,0,2000",
    "a rate of exchange": "Symbol,Currency,Quantity,Price,Value,FX Rate|ALFA,EUR,30,100,3000,1|"
    "BRAV,USD,50,50,2500,0.8",
    "a converted column": "Symbol,Currency,Quantity,Price,Value,Value in base|"
    "ALFA,EUR,30,100,3000,3000|BRAV,USD,50,50,2500,2000",
    "one currency after all": "Symbol,Currency,Value|ALFA,EUR,3000|BRAV,USD,2000",
}


@cases(REMEDIED)
def test_the_offered_columns_work(read, case):
    with pytest.raises(DataError) as error:
        read(case)
    (columns,) = shlex.split(re.search(r"\(--holdings-columns (.*?)\)[.,]", str(error.value))[1])
    assert read(case, columns=columns)[0] == USUAL


@pytest.mark.parametrize("columns", ["Symbol,Worth", "symbol, worth", "1,4", "Symbol,Units*Quote"])
def test_named_columns_overrule_known_ones(read, columns):
    lines = "Symbol,Units,Quote,Worth,Value|ALFA,30,100,3000,1|BRAV,50,40,2000,9"
    assert read(lines, columns=columns) == (USUAL, "")


@pytest.mark.parametrize("columns", ["Symbol", "Symbol,Worth", "Value,Symbol", "1,9", "1,1", ","])
def test_columns_that_the_file_lacks_are_refused_with_its_own(read, columns):
    with pytest.raises(DataError, match="Its columns are Symbol, Quantity, Value"):
        read(PLAIN, columns=columns)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("Level,Symbol,Value|Summary,ALFA,3000|Lot,ALFA,1000", "do not add up to the same"),
        ("Symbol,Value|ALFA,3000||Symbol,Units,Value|ALFA,30,2900", "more than one table"),
        ("Symbol,Underlying,Value|ALFA,ALFA,3000|ALFA C100,ALFA,200", "ALFA C100"),
        ("Symbol,Quantity,Value|ALFA,30,3000|Total Bond Fund,20,3000", "Total Bond Fund"),
        ("Symbol,Name,Value|ALFA,Tools,3000|X9,Savings bond,900", "X9 / Savings bond"),
        ("Symbol,Value|ALFA,1000|,2000|BRAV,2000", "line 3 names no asset"),
        ("Symbol,Name,Sector,Value|OAK,Oak,Wood,soon|BRAV,Bravo,Rail,20", "'soon' is not a number"),
        (f"{PLAIN}|Net Liquidation Value,,3500", "--add-cash=-1500"),
        (f"{PLAIN}|Tagesgeld,,2000", "names Tagesgeld"),
        ("Fonds,Parts,VL,Encours|ALFA,30,100,3000", "--holdings-columns Fonds,Encours"),
        ("!Type:Invst|D1/2/2023|NBuy|YALFA|^", "QIF format"),
    ],
)
def test_other_refusals(read, lines, message):
    with pytest.raises(DataError, match=message):
        read(lines)
