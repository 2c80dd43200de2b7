"""What the headings and the rows of a statement of positions mean.

A heading counts only if it is listed, so that a cost basis or a gain never passes for a value.
"""

import re
from functools import lru_cache
from typing import Literal

from rgop.reading.cells.numbers import CURRENCY_CODES, plain
from rgop.reading.cells.words import fold, naming_rank, role_of

Kind = Literal[
    "ticker", "name", "value", "weight", "amount", "quantity", "price", "currency", "class"
]

# Where a table has several of one kind, the earlier word wins.
_WORDS: dict[Kind, str] = {
    "ticker": """symbolisin symboolisin simboloisin tickerisin tickersymbol issuerticker
        emittententicker holdingticker stockticker symbolcusip epic isin""",
    "name": """description investmentname investment securityname securitydescription fundname
        holding holdings holdingname product produkt produit producto prodotto company bezeichnung
        financialinstrument libelle nom nombre naam""",
    "value": """marketvalue mktval mktvalue marketval currentvalue positionvalue totalvalue
        currentmarketvalue holdingvalue endingvalue marktwert kurswert aktuellerwert marktwaarde
        valorisation valeurdemarche valordemercado controvalore marknadsvarde 評価額 市值 value
        values wert waarde valeur valor valore varde valuation worth currentbalance balance""",
    "weight": """weight weights weighting allocation portfolioweight targetweight targetallocation
        percentofaccount percentofacct percentofportfolio percentofassets percentofnetassets
        percentnetassets percentofnav percentoffund percentoffunds percentoftotal percentportfolio
        percentofholdings percentofmarketvalue percentage percent pct gewicht gewichtung anteil
        poids peso weging""",
    # Beside a price, it may count shares.
    "amount": "amount amounts money betrag bedrag montant importe importo",
    "quantity": """quantity qty shares units sharesheld unitsheld numberofshares position anzahl
        stück stückzahl aantal quantite cantidad quantita antal""",
    "price": """lastprice currentprice marketprice shareprice markprice closeprice closingprice
        price last close closing kurs schlusskurs koers slotkoers cours precio prezzo""",
    "currency": "currency ccy währung valuta devise divisa",
    # Not "type", under which Fidelity calls every holding of a cash account Cash.
    "class": "assetclass assettype securitytype anlageklasse",
}
_KINDS = {
    fold(word): (kind, rank)
    for kind, words in _WORDS.items()
    for rank, word in enumerate(words.split(), start=1)
}
_UNIT = re.compile(rf"(?:\b(?:in|en) )?(?:\b(?:{CURRENCY_CODES})\b|[$€£¥])", re.IGNORECASE)
_TRANSACTIONS = re.compile(
    "transaction|trade ?date|settlement|proceeds|commission|^action$|^direction$|^side$|buy/sell",
    re.IGNORECASE,
)
_CASH = re.compile(
    rf"(?:(?:{CURRENCY_CODES}|core|net|total|futures|uninvested|settled|other)\W+)?"
    rf"(?:cash|{CURRENCY_CODES}|us dollars?|barbestand|bargeld|kasse|liquidit[äé]t?s?|espèces|"
    rf"efectivo|verrechnungskonto)(?:\W*|\W+(?:{CURRENCY_CODES})\W*|\s*&.*|"
    r"\W+(?:and|balance|equivalents?|investments?|account|collateral|reserves?|sweep)\b.*)|"
    r".*\b(?:money market|pending activity|(?:bank|deposit) sweep|settlement fund)\b.*|"
    # Fidelity marks the fund that holds an account's cash with two stars.
    r"(?-i:[A-Z]{4,5})\*\*",
    re.IGNORECASE,
)
_TOTAL = "(?:sub)?totals?|totale|totaal|sum|summe|gesamt(?:summe|wert)?|合計"
_BESIDE_TOTAL = (
    "account|portfolio|positions?|grand|holdings|assets|net|market|value|investments|stocks|"
    f"equities|equity|bonds|etfs|funds|in|{CURRENCY_CODES}"
)
_TOTAL_ROW = re.compile(
    rf"\W*(?:(?:{_BESIDE_TOTAL})\W+)*(?:{_TOTAL})(?:\W+(?:{_BESIDE_TOTAL}))*\W*", re.IGNORECASE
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
    for text in (bare, *[short] * bool(fold(long) and _KINDS.get(_spelled(long)))):
        if found := _KINDS.get(_spelled(text)):
            return found
    if (rank := naming_rank(heading)) < 2:
        return ("name", 0) if rank else ("ticker", 0)
    if (found := _KINDS.get(fold(bare))) and found[0] in ("value", "weight"):
        return ("weight", len(_KINDS)) if "%" in bare else found
    return ("weight", 0) if role_of(heading) == "weight" else None


def _spelled(text: str) -> str:
    return fold(text.replace("%", "percent"))


def names_currency(heading: str) -> bool:
    return _UNIT.search(heading) is not None


def heads_transactions(headings: list[str]) -> bool:
    return any(map(_TRANSACTIONS.search, headings))


def is_cash(name: str) -> bool:
    """
    >>> is_cash("Cash & Cash Investments"), is_cash("USD CASH"), is_cash("US Cash Cows ETF")
    (True, True, False)
    """
    return len(name) < 200 and _CASH.fullmatch(name) is not None


def is_total(name: str) -> bool:
    """
    >>> is_total("Account Total"), is_total("Total Stock Market Index")
    (True, False)
    """
    return len(name) < 60 and _TOTAL_ROW.fullmatch(name) is not None
