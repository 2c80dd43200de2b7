"""What the names of columns mean, in the languages of the main markets."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from rgop.reading.cells.numbers import CURRENCY_CODES

Role = Literal[
    "adjusted", "close", "price", "value", "return", "weight",
    "open", "high", "low", "volume", "aside", "dividend", "split", "currency",
    "date", "year", "month", "day", "asset", "summary",
]  # fmt: skip

# "price" words may stand for the close, but unlike "close" they are also tickers or loose names.
_WORDS: dict[Role, str] = {
    "close": """close closing closelast closevalue schluss schlusskurs schlusspreis cloture
        fermeture cierre chiusura fechamento fecho slot slotkoers stängningskurs slutkurs sluttkurs
        lukkekurs päätöskurssi zamknięcie zamknięcia záró kapanış закрытие закрытия κλείσιμο 終値
        收盘 收盘价 收盤 收盤價 종가 penutupan""",
    "price": """price prices last pxlast prc nav kurs preis letzter zuletzt dernier prix cours
        último precio ultimo prezzo preço cotação koers laatste senaste siste ostatnio şimdi fiyat
        цена terakhir 基準価額 价格 净值 单位净值 navpershare marketprice rücknahmepreis
        mthprc dlyprc""",
    "value": "value values wert valeur valor valore waarde level",
    "return": """return returns ret totalreturn rendite rendement rendimiento rentabilidad retorno
        rendimento rentabilidade avkastning доходность 收益率 mthret dlyret""",
    "weight": "weight weights weighting allocation gewicht gewichtung poids peso",
    "open": """open opening pxopen erster eröffnung eröffn eröffnungskurs ouverture ouv apertura
        abertura otwarcie açılış откр открытие 始値 开盘 开盘价 開盤 開盤價 시가""",
    "high": """high pxhigh hoch höchst tageshoch plushaut haut máximo máxima massimo hoog högsta
        najwyższy yüksek макс максимум 高値 最高 最高价 最高價 고가""",
    "low": """low pxlow tief tiefst tagestief plusbas bas mínimo mínima laag lägsta najniższy düşük
        мин минимум 安値 最低 最低价 最低價 저가""",
    "volume": """volume vol pxvolume volumen volumi umsatz stücke omzet volym wolumen hacim объём
        объем 出来高 成交量 交易量 거래량 stück totalvolume turnover marketcap sharesoutstanding
        netassets totalnetassets fondsvolumen 純資産総額""",
    "aside": "change chg var variation variación veränderung ausgabepreis 涨跌幅 日增长率 累计净值",
    "dividend": """dividend dividends exdividend exdividends dividendamount divcash ausschüttung
        分配金""",
    "split": "split splits stocksplit stocksplits splitcoefficient splitfactor splitratio",
    "currency": "currency ccy curr crncy curcd curcdd währung devise divisa moneda valuta moeda",
    "date": """date dates datetime timestamp time period asof asofdate tradedate caldt dlycaldt
        mthcaldt yyyymm yyyymmdd yearmonth week quarter datum zeit fecha data dato päivä tarih
        tanggal дата ημερομηνία 日付 年月日 年月 日期 交易日期 时间 날짜 일자""",
    "year": "year yr jahr année año anno ano jaar год 年",
    "month": "month monat mois mes mese maand месяц 月",
    "day": "day tag jour día giorno dag день 日",
    "asset": """ticker tickers symbol symbols asset assets security instrument stock fund name code
        id permno isin wkn cusip sedol ric tic tscode symbole símbolo titel wertpapier titre activo
        тикер 銘柄 銘柄コード コード 代码 股票代码 종목코드""",
    "summary": """total totals subtotal sum average averages avg mean means median min max
        minimum maximum std stdev count ytd summe gesamt mittelwert durchschnitt moyenne somme
        promedio totale media итого 合計 合计 平均 since annualised annualized""",
}
_ADJUSTED = re.compile(
    "(?:split)?adjust(?:ed|ment)?|adj|ajustad[oa]|ajustee?|ajus|be(?:reinig|richtig)t(?:er)?|"
    "rettificat[oa]|aggiustat[oa]|aangepaste?|gecorrigeerde?|justerad|oikaistu|skorygowan[aey]|"
    "duzeltilmis|скорр(?:ектированная)?|調整[後値]|调整后|[前后]?复权|分配金再投資|수정"
)
_TOTAL_RETURN_INDEX = re.compile(
    "(?:gross|net)?(?:tot(?:al)?ret(?:urn)?|return|tr)(?:index|idx|level)(?:gross|net)?(?:dvds)?"
)
_FILLER = re.compile(
    f"price|prix|cours|precio|prezzo|preco|kurs|цена|d[eio]|la|億?円|税引前|{CURRENCY_CODES.lower()}"
)
# A leading number and a bracketed unit, as in "4. close (USD)", carry no meaning.
_DECORATION = re.compile(rf"^\s*\d+[a-z]?\. |[(\[](?:in )?(?:{CURRENCY_CODES}|\W)[)\]]")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\ufeff]")
_UNIT = re.compile(
    rf"[(\[]? ?(?:in )?(?:{CURRENCY_CODES}|[%$€£¥-]|percent|pct|decimal|units?|shares|points)"
    r" ?[)\]]?|[(\[].*[)\]]",
    re.IGNORECASE,
)


def as_name(cell: str) -> str:
    """A cell as a name: spellings that look alike on the page become the same text."""
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", cell).split()))


def fold(text: str) -> str:
    """The letters and digits of `text`, without case or accents."""
    if text.isascii() and text.isalnum():
        return text.lower()
    bare = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(filter(str.isalnum, bare)))


def repeated(names: Iterable[str]) -> list[str]:
    """The names that occur more than once."""
    return [name for name, count in Counter(names).items() if count > 1]


def any_of(text: str) -> re.Pattern[str]:
    """Any of the alternatives that white space separates, in any case. A _ stands for a space."""
    return re.compile("|".join(text.split()).replace("_", r"[\W_]*"), re.IGNORECASE)


_TOTAL = any_of(
    """(?:sub)?totals? totale totaal sum summe gesamt(?:summe|wert)? zwischensumme subtotaal
    sous-total totalt summa yhteensä razem итого 合計 合计 小計 小计 합계"""
).pattern
TOTAL_WORD = re.compile(rf"\b(?:{_TOTAL})\b", re.IGNORECASE)
_BESIDE_TOTAL = (
    "account|portfolio|positions?|grand|holdings|assets|net|market|value|investments|stocks|"
    f"equities|equity|bonds|etfs|funds|in|{CURRENCY_CODES}"
)
_TOTAL_ROW = any_of(
    rf"""\W*(?:(?:{_BESIDE_TOTAL})\W+)*(?:{_TOTAL})(?:\W+(?:{_BESIDE_TOTAL}))*\W* depotwert
    (?:net_)?(?:liquidation|account|portfolio|asset)_value net_(?:worth|equity|assets)"""
)
_ROLES = {fold(word): role for role, words in _WORDS.items() for word in words.split()}


@lru_cache(maxsize=2**17)  # enough for the widest header
def role_of(name: str) -> Role | None:
    """What a column called `name` holds, if the name says so.

    >>> role_of("Adj. Close (USD)"), role_of("Schlusskurs"), role_of("AAPL")
    ('adjusted', 'close', None)
    """
    if len(name) > 60 or (name.isascii() and name.lower() == name.upper()):  # no letter
        return None
    words = [fold(word) for word in _WORD_BREAK.split(_DECORATION.sub(" ", name))]
    without_filler = "".join(itertools.filterfalse(_FILLER.fullmatch, words))
    for text in dict.fromkeys(["".join(words), without_filler]):
        if text in _ROLES:
            return _ROLES[text]
        if _TOTAL_RETURN_INDEX.fullmatch(text):
            return "adjusted"
        rest = _ADJUSTED.sub("", text)
        if rest != text and (text == "adjusted" or _ROLES.get(rest) in ("close", "price")):
            return "adjusted"
    return None


def names_dates(name: str) -> bool:
    """Whether `name` heads a column of dates."""
    last_word = re.split(r"[\W_]+", name.strip()[-60:])[-1]
    return role_of(name) in ("date", "year", "month", "day") or role_of(last_word) == "date"


def naming_rank(name: str) -> int:
    """0 if `name` heads tickers, 1 if it heads other names of assets, else 2."""
    if role_of(name) != "asset":
        return 2
    return 0 if fold(name).startswith(("tic", "symbol", "simbolo", "тикер")) else 1


def is_unit(name: str) -> bool:
    """Whether `name` is a unit, such as USD or (in percent)."""
    return _UNIT.fullmatch(name) is not None


def is_summary(name: str) -> bool:
    """Whether `name` labels a row of totals or averages."""
    return any(role_of(word) == "summary" for word in re.split(r"[\W_]+", name[:60]))


def is_total(name: str) -> bool:
    """Whether all of `name` labels a sum.

    >>> is_total("Account Total"), is_total("Total Stock Market Index")
    (True, False)
    """
    return len(name) < 60 and _TOTAL_ROW.fullmatch(name) is not None
