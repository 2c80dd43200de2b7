"""What the headings and the rows of a statement of positions mean.

A heading counts only if it is listed, so that a cost basis or a gain never passes for a value.
"""

import re
from functools import lru_cache
from typing import Literal

from rgop.reading.cells.numbers import CURRENCY_CODES, currency_code, plain, read_number
from rgop.reading.cells.words import any_of, fold, naming_rank, role_of

Kind = Literal[
    "ticker", "name", "value", "weight", "amount", "quantity", "price", "currency", "class", "side"
]  # fmt: skip

# These can only mean what a holding is worth now, and so they show that the rows are positions.
_MARKET_VALUES = """marketvalue mktval mktvalue marketval currentvalue curval presentvalue
    positionvalue markvalue currentmarketvalue holdingvalue endingvalue netliq marktwert
    aktuellerwert depotwert valoratualizado 最新市值
    marktwaarde huidigewaarde valorisation valeurdemarche valeuractuelle valordemercado valoractual
    valoratual valoredimercato marknadsvarde markedsverdi markedsværdi markkinaarvo
    wartośćrynkowa 評価額 時価評価額 市值 평가금액"""
_MARKET_PRICES = "lastprice currentprice marketprice markprice ltp aktuellerkurs derniercours"
# Where a table has several of one kind, the earlier word wins.
_WORDS: dict[Kind, str] = {
    "ticker": """symbolisin symboolisin simboloisin tickerisin tickersymbol issuerticker
        emittententicker holdingticker stockticker symbolcusip epic isin""",
    "name": """description investmentname investment securityname securitydescription fundname
        holding holdings holdingname product produkt produit producto prodotto company bezeichnung
        financialinstrument libelle nom nombre naam""",
    "value": f"""{_MARKET_VALUES} totalvalue kurswert controvalore value values wert waarde valeur
        valor valore varde verdi værdi arvo wartość valuation worth currentbalance endingbalance
        balance""",
    "weight": """weight weights weighting allocation portfolioweight targetweight targetallocation
        percentofaccount percentofacct percentofportfolio percentofassets percentofnetassets
        percentnetassets percentofnav percentoffund percentoffunds percentoftotal percentportfolio
        percentofholdings percentofmarketvalue percentage percent pct gewicht gewichtung anteil
        poids peso weging""",
    # Beside a price, it may count shares.
    "amount": "amount amounts money betrag bedrag montant importe importo",
    "quantity": """quantity qty shares units sharesheld unitsheld numberofshares position anzahl
        stück stückzahl aantal quantite cantidad quantita antal antall volym quantidade
        ownedquantity bestand nominal ilość määrä 数量 保有数量""",
    "price": f"""{_MARKET_PRICES} shareprice closeprice closingprice price last close closing kurs
        schlusskurs koers slotkoers cours precio prezzo""",
    # Not "type", under which Fidelity calls every holding of a cash account Cash.
    "class": "assetclass assettype securitytype anlageklasse",
    "side": "side direction longshort ls",
}
_KINDS = {
    fold(word): (kind, rank)
    for kind, words in _WORDS.items()
    for rank, word in enumerate(words.split(), start=1)
}
_UNIT = re.compile(rf"(?:\b(?:in|en) )?(?:\b(?:{CURRENCY_CODES})\b|[$€£¥])", re.IGNORECASE)


_RARER_CODES = "AED|ARS|BGN|CLP|CNH|EGP|IDR|ISK|KES|KWD|MYR|NGN|PHP|PKR|QAR|RON|SAR|THB|UAH|VND"
CODE = re.compile(rf"\b(?:{CURRENCY_CODES}|{_RARER_CODES})\b")
# What headings say.
ACCOUNT = any_of("account acct portfolio konto depot rekening compte cuenta cont[oa] owner broker")
EXCHANGE_RATE = any_of(r"^fx exchange_rate wechselkurs devisenkurs wisselkoers taux_de_change")
LIKE_VALUE = any_of("val wert waarde v[äæe]rd worth arvo warto érték hodnot değer стоим 値 值 価")
COST = any_of(
    r"""purchas cost book basis paid invested \bav(?:g|erage) einstand kauf aankoop achat revient
    carico anskaff inköp 取得 成本"""
)
NO_VALUE = any_of(
    rf"{COST.pattern} price gain loss p_l\b p&l profit result change % account \bid\b gewinn 損益"
)
PRICE_DATE = any_of("price as_of valu[ae] nav updated report matur expir kurs koers cours stand")
PURCHASE_DATE = any_of("acqui purchas open bought since kauf aankoop achat compra köp lot 取得")
OPINION = any_of(r"rating recommend analyst consensus signal opinion empfehlung ^notes?$ comment")
TRANSACTION_HEADING = any_of(
    r"""transa[ck]t transac trade_date settle.*date settlement commission ^action$ ^fees?$
    buy_sell ^order ^activity buchung gebühr courtage ^frais comisi mutatie 約定 成交"""
)
SALE_HEADING = any_of("proceeds date_sold sold_date sale_date closed_date verkaufsdatum")
GAIN_HEADING = any_of(
    r"""unreali[sz]ed cost_basis book_(?:value|cost) av(?:g|erage)_cost ^(?:total_)?gain einstand
    kaufwert kaufkurs ^gewinn performance entwicklung rendement avkastning plus_value 評価損益"""
)
# What cells say.
LOT = any_of(r"(?:tax_)?lots?_\d* details? tranche_\d*")
LEVEL = any_of(rf"{LOT.pattern} summary (?:sub)?total")
DEBT = any_of(r"\bloans?\b \bdebt\b debit_balance borrow kredit(?!k) darlehen \bl[åa]n\b 借入")
BALANCE = any_of(
    rf"""{DEBT.pattern} ^balance$ \bcash\b(?!.*(?:dividend|flow|interest|withdraw))
    margin_(?:balance|debit) \bsaldo \bsolde kontostand guthaben barbestand verrechnungskonto
    liquidit liquidez espèces efectivo likvid kontant käteinen gotówka
    現金 现金 預り金 예수금"""
)
PAST = any_of("starting opening beginning prior previous")
_ACTIONS = {
    "sale": r"""(?:you_|market_|limit_)?(?:sell|sold|sale|sld|redemption)\b verkauf verkoop vente\b
        vent[ae]\b vend[ai](?:ta)?\b sälj sålt salg solgt myynti sprzeda prodej eladás satış продажа
        πώληση .{0,4}(?:売|卖|賣|매도)""",
    "purchase": r"""(?:you_|market_|limit_)?(?:buy|bought|purchase|bot)\b(?!.write) reinvest kauf\b
        sparplan (?:aan)?koop\b achat compra\b acquisto köpt?\b kj?øbt?\b kjøpt?\b osto\b kupno
        zakup nákup vétel alış покупка αγορά .{0,4}(?:買|买|매수)""",
    "payment": r"""(?:cash_)?divid[ei]nd[eo]?s?$ deposit$ withdrawal contribution transfer interest$
        fee$ ausschüttung einzahlung storting utdelning insättning""",
}
_ACTION_PATTERNS = {action: any_of(text) for action, text in _ACTIONS.items()}
_CASH = re.compile(
    rf"(?:(?:{CURRENCY_CODES}|core|net|total|futures|uninvested|settled|other|less)\W+)?"
    rf"(?:cash|{CURRENCY_CODES}|us dollars?|barbestand|bargeld|kasse|liquidit[äé]t?s?|espèces|"
    r"efectivo|verrechnungskonto|guthaben|kontanter|likvida medel|liquidez|liquidità|現金|现金|"
    r"margin (?:loan|balance|debit)|debit balance|loan)"
    rf"(?:\W*|\W+(?:{CURRENCY_CODES})\W*|\s*&.*|"
    r"\W+(?:and|balance|equivalents?|investments?|account|collateral|reserves?|sweep)\b.*)|"
    r".*\b(?:money market|pending activity|(?:bank|deposit) sweep|settlement fund|"
    r"(?:bank|insured) deposits?|deposit (?:account|program))\b.*|"
    # Fidelity marks the fund that holds an account's cash with two stars.
    r"(?-i:[A-Z]{4,5})\*\*",
    re.IGNORECASE,
)


@lru_cache(maxsize=2**12)
def kind_of(heading: str) -> tuple[Kind, int] | None:
    """What a column holds, and its rank among the headings of that kind.

    >>> kind_of("Mkt Val (Market Value)")[0], kind_of("% of Acct")[0], kind_of("Cost Basis")
    ('value', 'weight', None)
    """
    if len(heading) > 60:
        return None
    heading = plain(heading).replace("_", " ")
    bare = _UNIT.sub("", heading)
    if bare != heading and not bare.strip(" ()"):
        return "amount", 0
    # Some brokers abbreviate a heading, and spell it out in brackets.
    short, _, long = bare.partition("(")
    for text in (bare, short) if _spelled(long) in _KINDS else (bare,):
        if found := _KINDS.get(_spelled(text)):
            return found
    if (rank := naming_rank(heading)) < 2:
        return ("name", 0) if rank else ("ticker", 0)
    if (found := _KINDS.get(fold(bare))) and found[0] in ("value", "weight"):
        return ("weight", len(_KINDS)) if "%" in bare else found
    role = role_of(heading)
    return (role, 0) if role == "weight" or role == "currency" else None


def _spelled(text: str) -> str:
    return fold(text.replace("%", "percent"))


def currency_in(heading: str) -> str:
    """The code or the sign of the currency that a heading names, if it names one."""
    found = _UNIT.search(heading.replace("_", " "))
    return found[0].split()[-1].upper() if found else ""


def currency_of(cell: str) -> str:
    """The currency of a cell that holds a code, or an amount with a code or a sign."""
    number = read_number(cell)
    code = currency_code(number.currency if number else cell.strip())
    return code if number or code in ("$", "¥") or CODE.fullmatch(code) else ""


def is_converted(heading: str) -> bool:
    """Whether a heading speaks of values in one currency."""
    is_based = re.search("base|account|home|reporting", heading, re.IGNORECASE) is not None
    return LIKE_VALUE.search(heading) is not None and (is_based or bool(currency_in(heading)))


def is_market_value(heading: str) -> bool:
    """Whether a heading can only mean what a holding is worth now."""
    return _bare(heading) in map(fold, _MARKET_VALUES.split())


def is_current_price(heading: str) -> bool:
    return _bare(heading) in map(fold, _MARKET_PRICES.split())


def _bare(heading: str) -> str:
    return fold(_UNIT.sub("", heading.replace("_", " ")).partition("(")[0])


def action_of(cell: str) -> str | None:
    """Whether a cell begins by naming a sale, a purchase or a payment."""
    return next((name for name, each in _ACTION_PATTERNS.items() if each.match(cell)), None)


def is_cash(name: str) -> bool:
    """
    >>> is_cash("Cash & Cash Investments"), is_cash("USD CASH"), is_cash("US Cash Cows ETF")
    (True, True, False)
    """
    return len(name) < 200 and _CASH.fullmatch(name) is not None
