"""Bytes to text, for every file that people save by hand."""

import codecs
import io
import re
from contextlib import suppress

from spatialh2.common.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "cp932", "gb18030", "cp949"]
_BYTES_SAMPLED_FOR_UTF16 = 200
_BYTES_SAMPLED_FOR_CODE_PAGE = 2 * 10**6  # more guesses better on a long file, and takes longer
# UTF-16 of mostly Latin text is half zero bytes, and other text has none.
_LEAST_SHARE_OF_ZERO_BYTES = 0.25
# Names are capitalised in Cyrillic too. With fewer capitalised words than this, the guess is left to statistics.
_LEAST_SHARE_CAPITALISED = 0.25

_UNDECODABLE = "\ufffd"
_SOUND_NON_ASCII = re.compile("[^\0-\x7f\ufffd]")
_WORD = re.compile(r"[A-Za-z\d\x80-\uffff]+")
_SIGNS_AROUND_WORDS = "\xa0°²³€£§µ\u2018\u2019\u201c\u201d\u2013\u2014…"
# Latin letters with accented ones among them.
_WESTERN_WORD = re.compile(r"[A-Za-z\d]*(?:[À-ÿŒœŠšŽž]{1,2}[A-Za-z\d]*)+")
_THREE_ACCENTED_IN_A_ROW = re.compile("[^\0-\x7f]{3}")
# Cyrillic read as Western European: its capitals and small letters fall on the accented ones.
_CYRILLIC_AS_WESTERN = re.compile(r"[À-ÿ\xa8\xb8\d]+")


def decode_text(raw: bytes, label: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page that had to be guessed, if any.

    A byte order mark comes first, then a stated `encoding`, then Unicode without a mark, and a guess last of all.
    `label` names the file in an error.
    """
    known = _marked_encoding(raw) or encoding or _unmarked_utf16(raw)
    try:
        return raw.decode(known or "utf-8").lstrip("\ufeff"), None
    except LookupError:
        raise InputError(f'{label}: {encoding!r} is no known encoding. Write it as in "cp1252".') from None
    except UnicodeDecodeError as error:
        if known:
            raise InputError(f"{label} is not {known} text (byte {error.start}). Save it as UTF-8.") from None
        if _is_mostly_utf8(raw):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"{label}, line {line}: a damaged character in UTF-8 text. Type it again.") from None
    guess = _guess_code_page(raw)
    if guess is not None:
        with suppress(UnicodeDecodeError):
            return raw.decode(guess), guess
    raise InputError(f"{label} is not text in any known encoding. Save it as UTF-8.")


def likeliest_encoding(raw: bytes) -> str | None:
    """UTF-8 if most of the text reads as that, or else the likeliest code page. None if nothing fits."""
    return "utf-8" if _is_mostly_utf8(raw) else _guess_code_page(raw)


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    return None


def _unmarked_utf16(raw: bytes) -> str | None:
    sample = raw[:_BYTES_SAMPLED_FOR_UTF16]
    if sample.count(0) <= _LEAST_SHARE_OF_ZERO_BYTES * len(sample):
        return None
    zeros_come_second = sample[1::2].count(0) > sample[::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _is_mostly_utf8(raw: bytes) -> bool:
    """Whether more characters beyond ASCII decode than do not. Text in a code page seldom decodes by chance."""
    text = _lines_beyond_ascii(raw).decode("utf-8", "replace")
    return len(_SOUND_NON_ASCII.findall(text)) > text.count(_UNDECODABLE)


def _guess_code_page(raw: bytes) -> str | None:
    """Statistics mislead on a few accented letters, so Western European comes first whenever it reads as words."""
    from charset_normalizer import from_bytes

    if len(raw) > _BYTES_SAMPLED_FOR_CODE_PAGE:
        raw = _lines_beyond_ascii(raw)
    as_western = raw.decode("cp1252", "replace")
    words = [_without_signs(word) for word in _WORD.findall(as_western) if not word.isascii()]
    if all(_reads_as_western(word) for word in words):
        return "cp1252"
    if _read_as_cyrillic(words):
        return "cp1251"
    likeliest = from_bytes(raw, cp_isolation=_CODE_PAGES).best()
    if likeliest:
        return likeliest.encoding
    return None if _UNDECODABLE in as_western else "cp1252"


def _lines_beyond_ascii(raw: bytes) -> bytes:
    """A sample of the lines that can tell one code page from another."""
    sample = bytearray()
    for line in io.BytesIO(raw):
        if not line.isascii():
            sample += line
            if len(sample) > _BYTES_SAMPLED_FOR_CODE_PAGE:
                break
    return bytes(sample)


def _without_signs(word: str) -> str:
    """Less the signs around it, and the no-break spaces and apostrophes within it."""
    return word.strip(_SIGNS_AROUND_WORDS).replace("\xa0", "").replace("\u2019", "")


def _reads_as_western(word: str) -> bool:
    if word.isascii():
        return True
    return bool(_WESTERN_WORD.fullmatch(word)) and not _THREE_ACCENTED_IN_A_ROW.search(word)


def _read_as_cyrillic(words: list[str]) -> bool:
    capitalised = [word for word in words if word.istitle()]
    has_names = len(capitalised) > _LEAST_SHARE_CAPITALISED * len(words)
    return has_names and all(_CYRILLIC_AS_WESTERN.fullmatch(word) for word in words)
