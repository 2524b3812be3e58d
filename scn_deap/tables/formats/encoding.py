"""Finds the encoding of a text file."""

import codecs
import re

from scn_deap.errors import InputError

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The likeliest first: a few names are often too little to tell code pages apart.
_LATIN = ("cp1252", "cp1250", "cp1254")
_OTHER = ("cp1251", "cp1253", "cp1255", "cp1256", "cp866", "cp932", "gbk", "cp949", "cp950")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# No-break space, euro, pound, degree, quotes and dashes: they say nothing about the script.
_SIGNS = b"\xa0\x80\x88\xa3\xb0\x91\x92\x93\x94\x96\x97"
# The sample: its bytes, those before the first foreign one, and its words.
_SAMPLE, _LEAD_IN, _MOST_WORDS = 2_000_000, 30, 300
_WORST_MESS = 9.0
REMEDY = "Save it as 'CSV UTF-8'."


def unicode_encoding(data: bytes, label: str) -> str | None:
    """The form of Unicode that the data is in, or None for a Windows code page."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    # In UTF-16, every other byte of plain letters is zero.
    if not marked and len(data) > 3 and 0 in (data[0] + data[2], data[1] + data[3]):
        marked = "utf-16-le" if data[0] else "utf-16-be"
    try:
        if marked or not data.isascii():
            data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        text = data.decode("utf-8", "replace")
        broken = text.count("\ufffd")
        # If at least half of the foreign characters are sound UTF-8, the rest are damage.
        if marked or len(text) - len(text.encode("ascii", "ignore")) >= 2 * broken:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{label}, row {line}: a character is not in the encoding of the rest of the file "
                f"({marked or 'utf-8'}). Type it again. {REMEDY}"
            ) from None
        return None
    return marked or "utf-8"


def foreign_words(data: bytes) -> list[bytes]:
    """The first distinct words that are not plain ASCII."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - _LEAD_IN, 0) if first else len(data)
    found = dict.fromkeys(_WORD.findall(data, start, start + _SAMPLE))
    return [word for word in found if not word.isascii()][:_MOST_WORDS]


def code_page(words: list[bytes]) -> str:
    """The Windows code page in which these words read best."""
    from charset_normalizer.md import mess_ratio  # slow to import, and seldom needed

    signs, words = b"".join(words), [word for word in words if word.strip(_SIGNS)]
    if not words:
        return "cp1251" if b"\x88" in signs else "cp1252"

    def mess(page: str) -> float:
        try:
            text = b" ".join(words).decode(page)
        except UnicodeDecodeError:
            return _WORST_MESS
        symbols_in_words = len(re.findall(r"[^\W\d][£¥³¹¿¼¾¯ˆ]|[£¥³¹¼¾¯ˆ][^\W\d]|ˆ", text))  # noqa: RUF001
        ratio = mess_ratio(text, maximum_threshold=_WORST_MESS)
        return round(ratio + symbols_in_words / len(words), 1)

    # Latin scripts scatter accents among plain letters; other scripts have whole words of them.
    solid = sum(bool(re.search(rb"[\xc0-\xff]{3}|^\xa0?[\xc0-\xff]{2}$", word)) for word in words)
    accented = sum(bool(re.search(rb"[A-Za-z]", word)) for word in words)
    return min(_OTHER + _LATIN if 2 * solid > accented else _LATIN + _OTHER, key=mess)
