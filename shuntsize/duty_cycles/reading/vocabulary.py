"""What a header means, by the words of ``vocabulary.toml``."""

import re
import unicodedata
from functools import cache, lru_cache
from itertools import pairwise, product
from typing import Any, NamedTuple

from shuntsize.records import packaged_toml

_LOOK_ALIKES = str.maketrans("авсеёіїкмнорхту", "abceeiikmhopxty")
_UNIT_PLACES = re.compile(
    r"[(\[]([^()\[\]]+)[)\]]|,([^,()\[\]]+)$|([^\W_]+(?:_per_| per |/)[^\W]+)$"
)
_ROUND = r"(?:10+|0[.,]\d+)(?![\d.,])"
_MULTIPLIER = re.compile(
    rf"(?:[×*·]|(?<![^\W_])[xх]) ?{_ROUND}|[(\[,] *{_ROUND} ?(?P<unit>[^\W\d_]+)", re.IGNORECASE
)
_LONGEST_UNIT = 4
_MOST_WORDS_OF_A_UNIT = 5
_HOUR_OR_TIME = "час".translate(_LOOK_ALIKES)
"""An hour in Russian, but "time" in Ukrainian."""


class Meaning(NamedTuple):
    role: str | None = None
    unit: str | None = None
    fuel_kind: str | None = None


def normal(text: str) -> str:
    """Return a text's words in one case and one alphabet, with single spaces."""
    text = unicodedata.normalize("NFKC", text[:200].replace("_", " "))
    text = re.sub(r"(?<=[A-Z][a-z]{2})(?=[A-Z][a-z])", " ", text)
    text = re.sub(r"(?<=[a-zа-яі]{3})(?=[A-ZА-ЯІ]|kW|кВт)", " ", text).casefold()
    # A prefix that stands apart from its unit must not leave "k W" to be read as watts.
    text = re.sub(r"\b([kкmм])[ .-](?=(?:wh?|вт|[vвaа])\b)", r"\1", text)
    words = re.findall(r"[^\W\d_]+(?:(?<=\b[mм])3)?|\d+|%", text)
    return " ".join(word for word in words if word != "per").translate(_LOOK_ALIKES)


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning:
    """Return the role of a column, the unit that its header states, and what kind of fuel it is."""
    words = normal(header)
    named = (role for role in data()["roles"] if _names(role, words))
    role = next(named, None)
    unit_role = _role_of_unit(words)
    if role is None or (unit_role == "work" and role in ("power", "fuel")):
        role = unit_role
    elif role == "fuel" and not _says_fuel(words):
        role = unit_role if unit_role == "power" else None
    elif role == "rpm" and _pattern("roles", "time").search(words) and _find_unit("time", words)[0]:
        role = "time"  # "Time, 1 min" is no speed of rotation.
    elif role == "work" and unit_role == "power" and _is_times_time(words):
        pass  # "Energy, kW·min" holds no power, and its unit is not understood.
    elif role in ("work", "time", "end", "date", "shift"):
        role = unit_role or role
    others = ["unrelated", "scaled"] + ["other_shafts"] * (role == "rpm")
    is_other = any(_pattern(topic).search(words) for topic in others)
    if role is None or (role not in ("time", "locomotive") and is_other):
        return Meaning()
    if role == "power" and _pattern("braking").search(words):
        role = "braking"
    return as_role(header, role)


def as_role(header: str, role: str) -> Meaning:
    """Return the meaning of a header whose role is known."""
    words = normal(header)
    unit = _find_unit(role, words)[0]
    if role != "fuel":
        return Meaning(role, unit)
    if _pattern("since").search(words):
        return Meaning(role, _find_unit(role, _pattern("since").sub("", words))[0], "counter")
    if unit and unit.endswith("/min") and _pattern("fuel_kinds", "level").search(words):
        unit = unit if "/" in header else unit.removesuffix("/min")  # The least level is no rate.
    kinds = (kind for kind in data()["fuel_kinds"] if _pattern("fuel_kinds", kind).search(words))
    return Meaning(role, unit, "rate" if unit and "/" in unit else next(kinds, None))


def unit_factor(role: str, unit: str) -> float:
    return _units(role)[unit][0]


def is_unit(cell: str) -> bool:
    return bool(unit_roles(cell))


def unit_roles(cell: str) -> set[str]:
    """Return the quantities of which a cell is a unit."""
    return {role for role in data()["units"] if normal(cell) in _spellings(role)}


def unknown_unit(header: str, role: str) -> str | None:
    """Return what a header gives as its unit, if that is none of the role's known units."""
    unit = _find_unit(role, normal(header))[0]
    if foreign := _pattern("foreign_units").search(normal(header)):
        as_written = (word for word in re.findall(r"[^\W_]+", header) if normal(word) == foreign[0])
        return None if unit else next(as_written, foreign[0])
    for scale in _MULTIPLIER.finditer(header[:200]):
        if not scale["unit"] or role in unit_roles(scale["unit"]):
            return scale[0].lstrip("([, ")
    for match in _UNIT_PLACES.finditer(header[:200]):
        written = (match[1] or match[2] or match[3]).strip()
        own, rest = _find_unit(role, normal(f"x {written}"))
        rest = rest.removeprefix(normal("x")).strip()
        count, _, time = rest.partition(" ")
        if own and role != "power" and count.isdecimal() and time in _spellings("time"):
            continue  # An amount for each step, such as "kg/2 min".
        is_ratio = "/" in written or bool(match[3])
        if role == "work" and is_ratio and _pattern("roles", "power").search(normal(header)):
            return written  # "Power, kW/h" may mean either.
        is_known = not rest or rest in _spellings(role) or has_word("per_row", rest)
        if own and is_ratio and not is_known:
            return written
        is_short = 0 < len(letters := re.sub(r"[\W\d]", "", written)) <= _LONGEST_UNIT
        is_short |= bool(re.search(r"[^\w\s -~°·×№]", written))  # In a wrong encoding.
        are_words = (all if is_ratio else any)(
            has_word("not_units", part) for part in written.split("/")
        )
        if not unit and (is_ratio or is_short) and letters and not are_words:
            return written
    return None


def may_hold_fuel(header: str) -> bool:
    """Return whether a header names fuel or has its unit, whatever else it says."""
    words = normal(header)
    amount = (_find_unit("fuel", words)[0] or "t").partition("/")[0]
    is_like = _names("fuel", words) or amount not in ("t", "g")
    is_other = has_word("unrelated", header) or has_word("not_fuel", header)
    return is_like and not (is_other or meaning_of(header).role)


def is_unusable_gauge(header: str) -> bool:
    """Return whether a header gives the tank's level as a share or a height."""
    return has_word("gauge_scales", header) and _says_fuel(normal(header))


def model_named(name: str) -> str | None:
    """Return the built-in locomotive of which a name such as ТЭМ18ДМ-692 is one."""
    return next((m for m in data()["models"] if _pattern("models", m).search(normal(name))), None)


def has_word(topic: str, header: str) -> bool:
    """Return whether a header has one of the vocabulary's words for a topic."""
    return bool(_pattern(topic).search(normal(header)))


def opens_with(topic: str, cell: str) -> bool:
    """Return whether a cell starts with a word for "totals" or for "page"."""
    return bool(_pattern(topic).match(normal(cell)))


def may_tell_running(header: str) -> bool:
    """Return whether a header names the engine's state, in either sense."""
    rest, subjects = _pattern("running").subn("", normal(header))
    rest = _pattern("beside_running").sub("", _pattern("stopped").sub("", rest))
    return bool(subjects) and not rest.strip()


@cache
def cell_words(role: str) -> dict[str, float]:
    """Return the words that stand for numbers in a column of this role."""
    by_value = data()["cells"].get(role, {})
    return {word: float(value) for value, words in by_value.items() for word in words}


def _names(role: str, words: str) -> bool:
    pattern = _pattern("roles", role)
    if role == "fuel" and _pattern("of_any_fluid").search(words):
        return True
    return bool(pattern.search(words) or pattern.search(_find_unit(role, words)[1]))


def _says_fuel(words: str) -> bool:
    """Return whether words name fuel itself, or a tank or a consumption and nothing else."""
    if _pattern("not_fuel").search(words) or not _names("fuel", words):
        return False
    rest = _find_unit("fuel", words)[1]
    topics = ("since", "of_any_fluid", "beside_fuel", "not_units", "per", "per_row", "extreme")
    for keys in [*zip((*topics, "whole")), *product(["fuel_kinds"], data()["fuel_kinds"])]:
        rest = _pattern(*keys).sub("", rest)
    is_explained = all(word.isdecimal() or is_unit(word) for word in rest.split())
    return is_explained or bool(_pattern("roles", "fuel").search(words))


def _role_of_unit(words: str) -> str | None:
    telling = data()["telling_units"].items()
    return next((role for role, units in telling if _find_unit(role, words)[0] in units), None)


def _is_times_time(words: str) -> bool:
    """Return whether a unit of power is followed by one of time."""
    each = words.split()
    return any(a in _spellings("power") and b in _spellings("time") for a, b in pairwise(each))


def _find_unit(role: str, words: str) -> tuple[str | None, str]:
    """Return the longest unit of a role among the words, and the words without it."""
    each, spellings = words.split(), _spellings(role)
    for count in range(_MOST_WORDS_OF_A_UNIT, 0, -1):
        found = []
        for at in range(len(each) - count + 1):
            spelling = " ".join(each[at : at + count])
            # A single letter may be a word of its own, such as "в", unless it stands last.
            is_word = len(spelling) == 1 and not 0 < at == len(each) - 1
            if spelling in spellings and not is_word and (at or spelling != _HOUR_OR_TIME):
                found.append((spelling == _HOUR_OR_TIME, spellings[spelling], -at))
        if found:
            _, (_, unit), back = min(found)
            return unit, " ".join(each[:-back] + each[count - back :])
    return None, words


@cache
def _units(role: str) -> dict[str, tuple[float, list[str]]]:
    """Return each unit's factor and spellings, with the rates and the work that others make."""
    written = data()["units"].get(data()["units_as"].get(role, role), {})
    units = {unit: (size, list(map(normal, texts))) for unit, (size, *texts) in written.items()}

    def compose(unit: str, size: float, firsts: list[str], links: list[str], time: str) -> None:
        lasts = [*_units("time")[time][1], *map(normal, data()[f"one_{time}"])]
        units.setdefault(unit, (size, []))[1].extend(map("".join, product(firsts, links, lasts)))

    if role == "work":
        for power, (size, texts) in _units("power").items():
            compose(f"{power}h", size, texts, [" "], "h")
    elif role == "fuel":
        links = [" ", *(f" {normal(word)} " for word in data()["per"])]
        for amount, time in product([unit for unit in units if "/" not in unit], ("h", "min", "s")):
            size, texts = units[amount]
            in_an_hour = _units("time")["h"][0] / _units("time")[time][0]
            compose(f"{amount}/{time}", size * in_an_hour, texts, links, time)
    return units


@cache
def _spellings(role: str) -> dict[str, tuple[int, str]]:
    """Return each spelling's unit, after its place in the vocabulary, which settles a tie."""
    units = enumerate(_units(role).items())
    return {text: (place, unit) for place, (unit, (_, texts)) in units for text in texts}


@cache
def _pattern(*keys: str) -> re.Pattern[str]:
    entries: Any = data()
    for key in keys:
        entries = entries[key]
    return re.compile(rf"(?<!\S)(?:{'|'.join(map(_regex, entries))})(?!\S)")


def _regex(entry: str) -> str:
    words = normal(entry) + (r"\w*" if entry.endswith("*") else "")
    return rf"^{words}(?: \d+)?$" if entry.startswith("=") else words


@cache
def data() -> dict[str, Any]:
    """Return the tables of ``vocabulary.toml``."""
    return packaged_toml(__package__, "vocabulary.toml")
