"""Which encoding a text is in."""

import codecs
import re

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1251": 1.0, "cp866": 0.95, "cp1125": 0.94, "koi8-u": 0.8}
"""Windows, Russian DOS, Ukrainian DOS and Unix, each with a weight for how usual it is."""

_LETTER_SCORES = (
    dict.fromkeys("оаеиінтсрвл", 3)
    | dict.fromkeys("кмдпуяьчгзбжщ", 2)
    | dict.fromkeys("ыйхшюцэфєї", 1)
)
"""Russian and Ukrainian letters, by how common they are."""


def guess_encoding(sample: bytes) -> str:
    """Return the encoding of a text that begins with ``sample``.

    A recorder's file has a few words among thousands of digits. That is too little for a general
    detector, so the Cyrillic code pages are compared by the letters that each one gives.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 2 * broken:
        return "utf-8"
    words = b" ".join(re.findall(rb"[\x80-\xff]{2,}", sample))

    def score(code_page: str) -> float:
        text = words.decode(code_page, "replace")
        points = sum(_LETTER_SCORES.get(letter, -3) for letter in text.lower() if letter != " ")
        # KOI8 and Windows swap the cases, so each turns the other's "Word" into "wORD".
        return _CODE_PAGES[code_page] * points - 9 * len(re.findall("[а-я][А-Я]{2}", text))

    return max(_CODE_PAGES, key=score)
