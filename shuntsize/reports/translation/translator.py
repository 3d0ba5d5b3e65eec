"""The words and numbers of a report in one language, from its catalog, such as ``uk.po``."""

import datetime
import math
import re
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache
from importlib import resources
from string import Formatter

from babel import Locale
from babel.dates import format_date
from babel.messages.catalog import Message as CatalogEntry
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol
from markupsafe import Markup, escape

from shuntsize.errors import refusal
from shuntsize.messages import JOINED, Message

LANGUAGES = ("en", "uk")
UNKNOWN = "–"
ROUGH_DIGITS = 3
_EXACT_DECIMALS = 6
_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)
"""As the page's script rounds, so that a figure that is redrawn stays. Any float's digits fit."""

_UNBREAKABLE_SPACE = re.compile(r"(?<=}) (?=\{currency}|(?:kWh?|kg|h|°C|кВт|кг|год)\b)| (?=—)")
_FORMAT = re.compile(r":[^{}]*}")
_DATE_PATTERNS = {"en": "d MMM y", "uk": "dd.MM.y"}
_PLURAL_FORMS = {"en": ("one", "other"), "uk": ("one", "few", "many")}


def marked(text: str) -> str:
    """Mark a constant for the catalog. It is translated where it is used."""
    return text


SYSTEM_CAUSES = (
    marked("No such file or directory"),
    marked("Permission denied"),
    marked("No space left on device"),
)
"""The operating system's most usual words for a failure. The others stay as it gives them."""


class Translator:
    """Call it with a literal English template to translate and fill it. Get one by `translator`.

    Name it ``tr``, which is what the extraction of the catalog looks for. It returns plain text,
    unless a value is `Markup`: then everything else is escaped.
    """

    def __init__(self, lang: str) -> None:
        self.lang = lang
        self._locale = Locale(lang)
        self.decimal: str = get_decimal_symbol(self._locale)
        self.group: str = get_group_symbol(self._locale)
        self._symbols = str.maketrans({".": self.decimal, ",": self.group, "-": "−"})
        self._texts: dict[str, tuple[str, ...]] = {}
        self._messages: dict[str, tuple[str, str]] = {}
        """By code: the English template, which has the numbers' formats, and its translation."""
        if lang != "en":
            self._read_catalog()

    def __call__(self, template: str, /, **values: object) -> str:
        text = _UNBREAKABLE_SPACE.sub("\N{NBSP}", self._texts.get(template, (template,))[0])
        has_markup = any(isinstance(value, Markup) for value in values.values())
        return (escape(text) if has_markup else text).format(**values)

    def plural(self, one: str, many: str, count: int, /, **values: object) -> str:
        """Return the form that goes with a whole number, which fills the field ``{count}``."""
        forms, lang = (self._texts[one], self.lang) if one in self._texts else ((one, many), "en")
        category = Locale(lang).plural_form(count)
        return forms[_PLURAL_FORMS[lang].index(category)].format(count=self.number(count), **values)

    def message(self, text: str) -> str:
        """Word a warning, a note or an error. What the catalog does not know stays as it is.

        A result from before messages had codes holds plain text, which is looked up whole.
        """
        if not isinstance(text, Message):
            return self._texts.get(text, (text,))[0]
        if text.code not in self._messages and text.code != JOINED:
            return text
        try:
            return self._worded(text)
        except (KeyError, TypeError, ValueError):  # Another version stored other values.
            return text

    def number(self, value: float | None, digits: int = 0, *, sign: bool = False) -> str:
        """Return a number with ``digits`` decimals, or a dash if it is unknown."""
        if value is None:
            return UNKNOWN
        rounded = _HALF_UP.quantize(Decimal(str(float(value))), Decimal(1).scaleb(-digits))
        return self.formatted(rounded, "+,f" if sign and rounded else "z,f")

    def rough(self, value: float | None) -> str:
        """Return an estimate, to three significant digits and at most two decimals."""
        if not value:
            return self.number(value)
        digits = ROUGH_DIGITS - 1 - math.floor(math.log10(abs(value)))
        return self.number(value, min(digits, 2))

    def exact(self, value: float) -> str:
        """Return an input as it was written, without trailing zeros."""
        return self.number(value, _EXACT_DECIMALS).rstrip("0").removesuffix(self.decimal)

    def date(self, day: datetime.date) -> str:
        """Return a day as 25 Dec 2026 or 25.12.2026, with its time if it has one."""
        pattern = _DATE_PATTERNS[self.lang]
        if isinstance(day, datetime.datetime):
            return f"{format_date(day, pattern, self._locale)} {day:%H:%M}"
        return format_date(day, pattern, self._locale)

    def percent(self, value: float | None, digits: int = 1, *, sign: bool = False) -> str:
        return UNKNOWN if value is None else f"{self.number(value, digits, sign=sign)}%"

    def formatted(self, value: float | Decimal, spec: str) -> str:
        """Return a number in one of Python's formats, with the language's own signs."""
        return format(value, spec).translate(self._symbols)

    def _worded(self, text: Message) -> str:
        if text.code == JOINED:
            return str(text.values["separator"]).join(map(self.message, text.values["parts"]))
        english, translation = self._messages[text.code]
        fields = [(name, spec) for _, name, spec, _ in Formatter().parse(english) if name]
        values = {name: self._value(name, text.values[name], spec) for name, spec in fields}
        return translation.format(**values)

    def _value(self, name: str, value: float | str, spec: str | None) -> str:
        """Word a value. Of plain texts, only a locomotive's model and a cause are looked up."""
        if isinstance(value, str):
            is_worded = isinstance(value, Message) or name in ("model", "cause")
            return self.message(value) if is_worded else value
        return self.formatted(value, spec or "")

    def _read_catalog(self) -> None:
        for entry in catalog_entries(self.lang):
            english = entry.id if isinstance(entry.id, str) else entry.id[0]
            forms = (entry.string,) if isinstance(entry.string, str) else tuple(entry.string or ())
            if all(forms):
                self._texts[english] = forms
                if entry.context:
                    self._messages[entry.context] = (english, _FORMAT.sub("}", forms[0]))


def catalog_entries(lang: str) -> Iterator[CatalogEntry]:
    """Yield every text of a language's catalog, with its translation."""
    with resources.files(__package__).joinpath(f"{lang}.po").open("rb") as file:
        yield from (entry for entry in read_po(file) if entry.id and not entry.fuzzy)


@cache
def translator(lang: str = "en") -> Translator:
    if lang not in LANGUAGES:
        raise refusal(
            "language_unknown",
            'The language "{lang}" is unknown. Choose from: {names}.',
            lang=lang,
            names=", ".join(LANGUAGES),
        )
    return Translator(lang)
