"""Bytes to text, for every file that people save by hand."""

import codecs
import re

from spatialh2.common.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "cp932", "gb18030", "cp949"]
_WESTERN_WORD = re.compile(r"[A-Za-z\d]*(?:[À-ÿŒœŠšŽž]{1,2}[A-Za-z\d]*)+")


def decoded(raw: bytes, label: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page that had to be guessed, if any."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    start = raw[:200]
    if not marked and not encoding and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(marked or encoding or "utf-8").lstrip("\ufeff"), None
    except LookupError:
        raise InputError(f'{label}: {encoding!r} is no known encoding. Write it as in "cp1252".') from None
    except UnicodeDecodeError as error:
        if marked or encoding:
            raise InputError(
                f"{label} is not {marked or encoding} text (byte {error.start}). Save it as UTF-8."
            ) from None
        if len(re.findall("[^\0-\x7f\ufffd]", lenient := raw.decode("utf-8", "replace"))) > lenient.count("\ufffd"):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"{label}, line {line}: a damaged character in UTF-8 text. Type it again.") from None
    guess = _code_page(raw)
    if guess is None:
        raise InputError(f"{label} is not text in any known encoding. Save it as UTF-8.")
    return raw.decode(guess), guess


def _code_page(raw: bytes) -> str | None:
    """Statistics mislead on a few accented letters, so Western European comes first whenever it reads as words."""
    from charset_normalizer import from_bytes

    western = raw.decode("cp1252", "replace")
    odd = [word for word in re.findall(r"[A-Za-z\d\x80-\uffff]+", western) if not word.isascii()]
    plain = [
        word.strip("\xa0°²³€£§µ\u2018\u2019\u201c\u201d\u2013\u2014…").replace("\xa0", "").replace("\u2019", "")
        for word in odd
    ]
    if all(
        word.isascii() or (_WESTERN_WORD.fullmatch(word) and not re.search("[^\0-\x7f]{3}", word)) for word in plain
    ):
        return "cp1252"
    if (
        all(re.fullmatch(r"[À-ÿ\xa8\xb8\d]+", word) for word in plain)
        and sum(word.istitle() for word in plain) > len(plain) / 4
    ):
        return "cp1251"  # Cyrillic, whose capitals and small letters fall on the Western ones
    best = from_bytes(raw, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None if "\ufffd" in western else "cp1252"
