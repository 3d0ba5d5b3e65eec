"""Frozen, validated values, and how they are read from TOML with errors that say what to mend."""

import difflib
import tomllib
import typing
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from shuntsize.errors import InputError

# Strict numbers refuse `true` and "12", which would otherwise pass silently as 1 and 12.
Number = Annotated[float, Field(strict=True, ge=-1e12, le=1e12)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e12)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=1e12)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]
Efficiency = Annotated[float, Field(strict=True, gt=0, le=1)]
Name = Annotated[str, Field(min_length=1)]


class Record(BaseModel):
    """A frozen value that has no unknown keys, no NaN and no infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Sourced(Record):
    """A catalog entry that says where its figures come from."""

    source: str = ""
    assumed: tuple[str, ...] = ()
    """The keys whose values are assumptions; the others are as ``source`` gives them."""


RecordT = TypeVar("RecordT", bound=BaseModel)


def packaged_toml(package: str, name: str) -> dict[str, Any]:
    """Return a TOML data file that ships with the program."""
    return tomllib.loads(resources.files(package).joinpath(name).read_text(encoding="utf-8"))


def read_toml(path: Path) -> dict[str, Any]:
    """Return the tables of a user's TOML file."""
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}. Mend that line.") from error


def validated(kind: type[RecordT], data: Mapping[str, Any], where: str) -> RecordT:
    """Return ``data`` as a ``kind``, or raise an error that names each bad key in ``where``."""
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        problems = [_describe(kind, problem) for problem in error.errors()]
        raise InputError("\n".join(f"{where}{problem}" for problem in problems)) from error


def did_you_mean(name: str, known: Sequence[str]) -> str:
    """Return a sentence that suggests the nearest known name, or lists them all."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5)
    if nearest:
        return f'Did you mean "{by_lower_case[nearest[0]]}"?'
    return f"Choose from: {', '.join(known)}."


def _describe(kind: type[BaseModel], problem: Mapping[str, Any]) -> str:
    location = problem["loc"]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
    prefix = f", {place.lstrip('.')}: " if place else ": "
    match problem["type"]:
        case "extra_forbidden":
            known = _keys_at(kind, location[:-1])
            return f"{prefix}unknown key. {did_you_mean(str(location[-1]), known)}"
        case "missing":
            return f"{prefix}this key is required. Add it."
        case "value_error":
            return f"{prefix}{problem['ctx']['error']}"
        case "tuple_type" if isinstance(problem["input"], dict):
            return f"{prefix}this is a list of tables. Write [[{location[-1]}]], in two brackets."
        case "model_type":
            return f"{prefix}this is a table. Write [{location[-1]}] with its keys below it."
    expected = problem["msg"].replace("Input should be", "It should be")
    return f"{prefix}{problem['input']!r} is not allowed. {expected}."


def _keys_at(kind: type[BaseModel], location: Sequence[int | str]) -> list[str]:
    for part in location:
        if part in kind.model_fields:
            kind = _record_in(kind.model_fields[str(part)].annotation) or kind
    return list(kind.model_fields)


def _record_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_record_in, typing.get_args(annotation))), None)
