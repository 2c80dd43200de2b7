"""The names of the months, in English and in the languages of the main markets."""

from collections.abc import Collection
from functools import cache

from rgop.reading.cells.words import fold

_ENGLISH_NAMES = (
    "january february march april may june july august september october november december"
)
_ENGLISH = {
    name[:length]: number
    for number, name in enumerate(_ENGLISH_NAMES.split(), start=1)
    for length in (3, 4, 9)
}
_LOCALES = "de de_AT fr es pt it nl sv da nb fi pl cs sk hu ro hr tr el ru uk id ms ca"


def is_english_month(word: str) -> bool:
    return fold(word) in _ENGLISH


def is_month(word: str) -> bool:
    """Whether `word` names a month in any of the languages."""
    return is_english_month(word) or any(fold(word) in names for names in _other_languages())


def month_numbers(words: Collection[str]) -> dict[str, int] | None:
    """Number the `words` in a language that has them all; None if none does, or two disagree."""
    if all(is_english_month(word) for word in words):
        return {word: _ENGLISH[fold(word)] for word in words}
    readings = [
        {word: names[fold(word)] for word in words}
        for names in _other_languages()
        if all(fold(word) in names for word in words)
    ]
    return readings[0] if readings and all(other == readings[0] for other in readings) else None


@cache
def _other_languages() -> list[dict[str, int]]:
    from babel import Locale

    languages = []
    for code in _LOCALES.split():
        months = Locale.parse(code).months
        spellings = [
            (fold(name.split()[-1].split("’")[-1]), number)
            for context in ("format", "stand-alone")
            for width in ("wide", "abbreviated")
            for number, name in months[context][width].items()
        ]
        # Spreadsheets cut names to three letters, which serves where it leaves them distinct.
        cut = {(name[:3], number) for name, number in spellings}
        stems = [stem for stem, _ in cut]
        names = {stem: number for stem, number in cut if stems.count(stem) == 1}
        # Windows writes March as Mrz in German, which the CLDR does not list.
        languages.append(names | dict(spellings) | ({"mrz": 3} if code[:2] == "de" else {}))
    return languages
