"""Frozen, validated values, and how they are read from TOML with errors that say what to mend."""

import difflib
import re
import tomllib
import typing
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    WrapValidator,
    computed_field,
    model_validator,
)

from shuntsize.errors import InputError, refusal
from shuntsize.files import UNICODE_ENCODINGS, encoding_of
from shuntsize.messages import Message, from_json, joined, message, to_json

# Strict numbers refuse `true` and "12", which would otherwise pass silently as 1 and 12.
Number = Annotated[float, Field(strict=True, ge=-1e12, le=1e12)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e12)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=1e12)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]
Efficiency = Annotated[float, Field(strict=True, gt=0, le=1)]
Name = Annotated[str, Field(min_length=1)]
Text = Annotated[str, WrapValidator(lambda x, check: x if isinstance(x, Message) else check(x))]
"""A sentence for the user. A field of plain ``str`` would drop a message's code and values."""

MAX_TOML_BYTES = 5_000_000
_NEAR_LIKENESS = 0.8

_WINDOWS_PATH = re.compile(r'"[^"\n]*\.(?:csv|tsv|txt|prn|dat|xls[xm]?|ods|toml)"', re.IGNORECASE)
_BACKSLASH = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4})")
_TEXT_OR_COMMENT = re.compile(
    r'"{3}[\s\S]*?"{3}|"(?:\\.|[^"\\\n])*"|' r"'{3}[\s\S]*?'{3}|'[^'\n]*'|#.*"
)


class Record(BaseModel):
    """A frozen value that has no unknown keys, no NaN and no infinity."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, protected_namespaces=()
    )

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a copy with some values changed. They are checked as a study file's are."""
        copy = super().model_copy(deep=deep)
        if not update:
            return copy
        given = {key: getattr(copy, key) for key in copy.model_fields_set}
        return validated(type(self), {**given, **update}, type(self).__name__)

    def derived(self, **values: object) -> Self:
        """Return an unchecked copy, for worked-out values that no user may give, such as 0 kW."""
        return super().model_copy(update=values)


class Sourced(Record):
    """A catalog entry that says where its figures come from."""

    source: str = ""
    assumed: tuple[str, ...] = ()
    """The keys whose values are assumptions; the others are as ``source`` gives them."""


class Document(Record):
    """A record that is stored on its own, with the codes of its English sentences beside them."""

    @computed_field(repr=False)  # type: ignore[prop-decorator]
    @property
    def messages(self) -> list[dict[str, Any]]:
        """The ``text``, ``code`` and ``values`` of each distinct sentence, wherever it stands."""
        return list(map(to_json, dict.fromkeys(_messages_in(self))))

    @model_validator(mode="before")
    @classmethod
    def _restore_messages(cls, data: Any) -> Any:
        if not (isinstance(data, dict) and isinstance(data.get("messages"), list)):
            return data
        known = {each: each for each in from_json(data["messages"]) if isinstance(each, Message)}
        return {key: _with_messages(part, known) for key, part in data.items() if key != "messages"}


def _messages_in(value: object) -> Iterator[Message]:
    if isinstance(value, Message):
        yield value
    elif isinstance(value, BaseModel):
        yield from _messages_in(tuple(vars(value).values()))
    elif isinstance(value, tuple):
        for part in value:
            yield from _messages_in(part)


def _with_messages(value: Any, known: Mapping[Any, Message]) -> Any:
    if isinstance(value, dict):
        return {key: _with_messages(part, known) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_with_messages(part, known) for part in value]
    return known.get(value, value) if isinstance(value, str) else value


RecordT = TypeVar("RecordT", bound=BaseModel)


def packaged_toml(package: str, name: str) -> dict[str, Any]:
    """Return a TOML data file that ships with the program."""
    return tomllib.loads(resources.files(package).joinpath(name).read_text(encoding="utf-8"))


def read_toml(path: Path) -> dict[str, Any]:
    """Return the tables of a user's TOML file, as a Windows editor may have saved it."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_TOML_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise refusal(
            "toml_unreadable",
            "{file}: cannot be read ({cause}). Check the path.",
            file=path,
            cause=cause,
        ) from error
    if len(data) > MAX_TOML_BYTES:
        raise refusal(
            "toml_too_large", "{file}: is too large for a TOML file. Check the path.", file=path
        )
    written = data.decode(encoding_of(data, (*UNICODE_ENCODINGS, "cp1251")), "replace")
    written = written.replace("\xa0", " ").removesuffix("\x1a")
    lines = _WINDOWS_PATH.sub(_escaped, written).splitlines()
    code = _TEXT_OR_COMMENT.sub(lambda text: "\n" * text[0].count("\n"), "\n".join(lines))
    for number, line in enumerate(code.split("\n"), start=1):
        _refuse_decimal_comma(line, path, number)
    try:
        return tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        number = int(at[1]) if at else len(lines)
        raise refusal(
            "toml_invalid_line",
            "{file}, line {number}: is not valid TOML: {cause}. Mend {line}. Text goes in "
            'straight quotes, as in id = "small"; a number has no unit or spaces, as in '
            "1200.5.",
            file=path,
            number=number,
            cause=_toml_fault(str(error)),
            line=repr(lines[number - 1].strip()[:80]),
        ) from error


def _toml_fault(finding: str) -> str:
    """Return what the parser found as a message. It has only English, and no codes."""
    faults = {
        "twice|overwrite|Duplicate|immutable|redefine": message(
            "toml_twice", "a key or a table is given twice"
        ),
        "Unterminated|Illegal char|invalid char|Expected .'": message(
            "toml_open_text", "a quotation mark is not closed"
        ),
        "Unescaped|hex value|Escaped": message("toml_backslash", "a text holds a lone backslash"),
        "Unclosed|Expected '\\]": message("toml_open_bracket", "a bracket or a comma is missing"),
        "Expected newline": message("toml_after_value", "something follows the value"),
        "Invalid (value|date)": message("toml_bad_value", "the value is not understood"),
    }
    found = (fault for words, fault in faults.items() if re.search(words, finding))
    return next(found, message("toml_bad_line", "a line should be key = value, or [table]"))


def _escaped(path: re.Match[str]) -> str:
    """Return a quoted path in which a backslash is itself, so that \\new holds no line break."""
    return _BACKSLASH.sub(r"\\\\", path[0])


def _refuse_decimal_comma(code: str, path: Path, line: int) -> None:
    """Refuse 0,97, and also [3,5, 10,2], which TOML would take for four numbers."""
    comma = re.search(r"(?<![\w.])\d+,\d+(?![\w.])", code)
    is_list = "[" in code or "=" not in code
    if comma and (not is_list or re.search(r"\d(, +|; *)-?\d", code)):
        raise refusal(
            "toml_decimal_comma",
            "{file}, line {line}: {given} has a decimal comma, which TOML does not allow. "
            "Write {number}, with a point; write thousands with no separator, and put a space "
            "after each comma of a list.",
            file=path,
            line=line,
            given=comma[0],
            number=comma[0].replace(",", "."),
        )


def validated(kind: type[RecordT], data: Mapping[str, Any], where: str) -> RecordT:
    """Return ``data`` as a ``kind``, or raise an error that names each bad key in ``where``."""
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        problems = [_describe(kind, problem, where) for problem in error.errors()]
        raise InputError(joined(problems, "\n")) from error


def did_you_mean(name: str, known: Sequence[str]) -> str:
    """Return a sentence that suggests a known name, or lists them all if none is really near.

    A near one differs by a slip of the pen, or is the only one that has all of the name's words.
    """
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    words = set(re.split("[-_ ]", name.lower()))
    longer = [one for one in by_lower_case if words <= set(re.split("[-_ ]", one))]
    near = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=_NEAR_LIKENESS)
    if near or len(longer) == 1:
        return message(
            "did_you_mean", 'Did you mean "{name}"?', name=by_lower_case[(near or longer)[0]]
        )
    return message("choose_from", "Choose from: {names}.", names=", ".join(known))


def _describe(kind: type[BaseModel], problem: Mapping[str, Any], where: str) -> str:
    # The members of a union are tagged "<like this>", and are not keys of the file.
    location = [part for part in problem["loc"] if not str(part).startswith("<")]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
    place = joined(filter(None, [where, key.lstrip(".")]), ", ")
    return joined([place, _fault(kind, problem, location)], ": ")


def _fault(kind: type[BaseModel], problem: Mapping[str, Any], location: list[int | str]) -> str:
    given, key = problem["input"], ".".join(part for part in location if isinstance(part, str))
    match problem["type"]:
        case "extra_forbidden":
            hint = did_you_mean(str(location[-1]), _keys_at(kind, location[:-1]))
            return message("key_unknown", "unknown key. {hint}", hint=hint)
        case "missing":
            return message("key_missing", "this key is required. Add it.")
        case "value_error":
            return str(problem["ctx"]["error"])
        case "tuple_type" if isinstance(given, dict):
            return message(
                "key_is_list",
                "this is a list of tables. Write [[{key}]], in two brackets.",
                key=key,
            )
        case "model_type":
            return message(
                "key_is_table", "this is a table. Write [{key}] with its keys below it.", key=key
            )
        case "float_type" if isinstance(given, str) and re.fullmatch(r"-?\d+([.,]\d+)?", given):
            return message(
                "key_decimal_comma",
                '"{given}" is text. Write {number}, with no quotes or decimal comma.',
                given=given,
                number=given.replace(",", "."),
            )
    return message(
        "value_not_allowed",
        "{given} is not allowed. {expected}",
        given=repr(given),
        expected=_expected(problem),
    )


def _expected(problem: Mapping[str, Any]) -> str:
    """Return what a value should be. The rarer of pydantic's findings stay in its own English."""
    about = problem.get("ctx", {})
    bound = about.get("min_length") or about.get("max_length") or problem["msg"].split()[-1]
    choices = about.get("expected", "").replace(" or ", ", ")
    number = message("expect_number", "It should be a valid number.")
    whole = message("expect_integer", "It should be a valid integer.")
    sentences = {
        "greater_than": message("expect_above", "It should be greater than {bound}.", bound=bound),
        "greater_than_equal": message(
            "expect_at_least", "It should be greater than or equal to {bound}.", bound=bound
        ),
        "less_than": message("expect_below", "It should be less than {bound}.", bound=bound),
        "less_than_equal": message(
            "expect_at_most", "It should be less than or equal to {bound}.", bound=bound
        ),
        "literal_error": message("expect_one_of", "It should be one of {names}.", names=choices),
        "is_instance_of": message("expect_path", "Give a file's path, in quotes."),
        "string_type": message("expect_text", "It should be text, in quotes."),
        "too_short": message("expect_longer", "The list needs {bound} or more.", bound=bound),
        "too_long": message("expect_shorter", "The list takes {bound} at most.", bound=bound),
        "string_too_short": message("expect_not_empty", "It should not be empty."),
        "tuple_type": message("expect_list", "It should be a list, in square brackets."),
        "bool_type": message("expect_boolean", "It should be true or false."),
        **dict.fromkeys(("float_type", "finite_number"), number),
        **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), whole),
    }
    return sentences.get(problem["type"], problem["msg"].replace("Input should", "It should") + ".")


def _keys_at(kind: type[BaseModel], location: Sequence[int | str]) -> list[str]:
    for part in location:
        if part in kind.model_fields:
            kind = _record_in(kind.model_fields[str(part)].annotation) or kind
    return list(kind.model_fields)


def _record_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_record_in, typing.get_args(annotation))), None)
