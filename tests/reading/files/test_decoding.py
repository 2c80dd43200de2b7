import unicodedata

import pytest

from rgop.errors import DataError
from tests.reading.samples import PLAIN, assert_plain


def with_names(first, second):
    return PLAIN.replace("A,B", f"{first},{second}")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_read_without_a_warning(read, notes, encoding):
    assert_plain(read(with_names("Nestlé", "トヨタ").encode(encoding)), ["Nestlé", "トヨタ"])
    assert "WARNING" not in notes.text


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Société Générale", "Münchener Rück"]),
        ("cp1251", ["Газпром", "Сбербанк России"]),
        ("cp932", ["トヨタ自動車", "ソニーグループ"]),
        ("gbk", ["贵州茅台", "中国平安"]),
        ("cp949", ["삼성전자", "현대자동차"]),
    ],
)
def test_a_code_page_is_guessed_openly(read, notes, encoding, names):
    assert_plain(read(with_names(*names).encode(encoding)), names)
    assert f"read as {encoding}" in notes.text


@pytest.mark.parametrize(
    ("encoding", "header"),
    [("cp1250", "Data,Zamknięcie,X"), ("cp950", "日期,收盤價,X"), ("cp1251", "Дата,Закрытие,X")],
)
def test_known_column_names_identify_the_code_page(read, encoding, header):
    table = read(f"{header}\n2020-01-31,100,1\n2020-02-29,110,2\n".encode(encoding))
    assert table.to_numpy().tolist() == [[pytest.approx(0.1)]]


def test_a_stated_encoding_is_used_or_refused(read):
    content = with_names("ČEZ", "Łódź").encode("cp1250")
    assert_plain(read(content, encoding="cp1250"), ["ČEZ", "Łódź"])
    with pytest.raises(DataError, match="not valid utf-8"):
        read(content, encoding="utf-8")
    with pytest.raises(DataError, match="no text encoding called 'klingon'"):
        read(content, encoding="klingon")


def test_a_stray_byte_leaves_the_rest_of_utf8_whole(read):
    content = with_names("Société Générale", "M?ller").encode().replace(b"?", b"\xfc")
    assert_plain(read(content), ["Société Générale", "Müller"])


def test_names_that_look_alike_are_alike(read):
    decomposed = unicodedata.normalize("NFD", "Nestlé\xa0SA")
    assert_plain(read(with_names(decomposed, "\u200bB")), ["Nestlé SA", "B"])
