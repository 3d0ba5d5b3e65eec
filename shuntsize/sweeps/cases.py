"""A case is one locomotive in one variant: a row of the sweep, and a folder of its results."""

import errno
import itertools
import math
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from shuntsize.duty_cycles.duty import Duty
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import locomotives_in, read_duty
from shuntsize.errors import InputError, refusal
from shuntsize.files import printable
from shuntsize.messages import Message, joined, message
from shuntsize.study.loading import load_study
from shuntsize.study.study import Study
from shuntsize.sweeps.checkpoints import digest
from shuntsize.sweeps.fleet import DUTIES_FOLDER, SweptDuty, Value, Variant
from shuntsize.sweeps.folder import Member

_MOST_VARIANTS = 10_000
_SAFE_FOLDER_NAME = re.compile(r"[\w.,=+-]{0,79}\w", re.ASCII)


def parse_vary(texts: Iterable[str]) -> dict[str, list[Value]]:
    """Return the keys and values of ``KEY=A,B,C`` texts."""
    vary: dict[str, list[Value]] = {}
    for text in map(printable, texts):
        key, _, listed = (part.strip() for part in text.partition("="))
        values = [value.strip() for value in listed.split(",")]
        if not key or "" in values:
            raise refusal(
                "vary_malformed",
                '--vary "{text}" is not KEY=A,B,C. Write, for instance, --vary '
                "locomotive.auxiliary_kw=5,10,20.",
                text=text,
            )
        if key in vary:
            raise refusal(
                "vary_key_twice",
                "--vary names {key} twice. List all its values in one.",
                key=key,
            )
        vary[key] = [_as_value(value) for value in values]
    return vary


def about_decimal_commas(texts: Iterable[str]) -> Iterator[str]:
    """Yield a warning for each ``--vary`` whose commas may have been meant as decimal marks."""
    for text in texts:
        key, _, listed = text.partition("=")
        is_pairs = re.fullmatch(r"\d+,\d{1,3}(, ?\d+,\d{1,3})*", listed := listed.strip())
        if is_pairs and (re.search("price|rate|_per_", key) or re.search(r"\b0", listed)):
            yield message(
                "vary_decimal_comma",
                "--vary {text} gives {count:d} values, because a comma separates them. If a "
                "decimal comma was meant, write a point: {with_points}.",
                text=text,
                count=listed.count(",") + 1,
                with_points=re.sub(r"(\d+),(\d+)", r"\1.\2", listed),
            )


def variants_of(vary: Mapping[str, Iterable[Value]]) -> list[Variant]:
    """Return every combination of the values; with nothing varied, one empty variant."""
    listed = {key: _values(key, given) for key, given in vary.items()}
    if (count := math.prod(map(len, listed.values()))) > _MOST_VARIANTS:
        raise refusal(
            "vary_too_many",
            "--vary makes {count:,d} variants of every duty, and the limit is {most:,d}. Vary "
            "fewer keys or values.",
            count=count,
            most=_MOST_VARIANTS,
        )
    return [dict(zip(vary, values, strict=True)) for values in itertools.product(*listed.values())]


def _values(key: str, given: Iterable[Value]) -> list[Value]:
    given = plain_value(given)
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    values = [plain_value(value) for value in given] if is_list else []
    if not values or len({one for one in values if isinstance(one, Value)}) < len(values):
        raise refusal(
            "vary_values",
            "--vary {key} has {values}. List one or more different values.",
            key=key,
            values=repr(given),
        )
    return values


def plain_value(value: Any) -> Any:
    """Return a NumPy number or array as Python's own, which is what a study file would give."""
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def variant_label(variant: Variant) -> str:
    return ", ".join(f"{key}={value}" for key, value in variant.items())


def variant_folder(variant: Variant) -> str:
    """Return a folder name that any disk allows: the variant itself if it can be."""
    name = variant_label(variant).replace(", ", ",")
    return name if not name or _SAFE_FOLDER_NAME.fullmatch(name) else digest(variant)[:16]


def _as_value(text: str) -> Value:
    with suppress(ValueError, RecursionError):
        if isinstance(value := tomllib.loads(f"value = {text}")["value"], Value):
            return value
    return text


@dataclass(frozen=True)
class DutyFiles:
    """One locomotive's files, with the study to read and size them by."""

    name: str
    study: Study
    contents: Mapping[str, bytes] = field(repr=False)

    def read(self) -> Duty:
        with TemporaryDirectory() as scratch:
            paths = [Path(scratch, name) for name in self.contents]
            for path, content in zip(paths, self.contents.values(), strict=True):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            inside = scratch + os.sep
            try:
                duty = read_duty(paths, self.study.input, locomotive=self.study.locomotive)
            except InputError as error:
                raise InputError(
                    _reworded(str(error), lambda text: text.replace(inside, ""))
                ) from error
        return duty if self.name in self.contents else replace(duty, name=self.name)


@dataclass(frozen=True, eq=False)
class Case:
    member: Member
    variant: Variant
    study: Study | InputError
    """The depot's study in this variant, or what is wrong with it."""

    @property
    def label(self) -> str:
        variant = variant_label(self.variant)
        return f"{self.member.name} ({variant})" if variant else self.member.name

    @property
    def folder(self) -> str:
        """Where its results go, below the sweep's folder."""
        return str(PurePosixPath(DUTIES_FOLDER, self.member.name, variant_folder(self.variant)))

    def row(self, failure: str | None = None) -> SweptDuty:
        """Return its row as it is before sizing, or after a failure."""
        return SweptDuty(
            name=self.member.name,
            depot=self.member.depot,
            variant=self.variant,
            status="error",
            message=failure and with_advice(_reworded(failure, printable), self.member.name),
        )

    def read(self) -> DutyFiles:
        """Return all that a worker needs. Raises `InputError` if any of it cannot be had."""
        if isinstance(self.study, InputError):
            raise InputError(str(self.study))
        contents = {name: _content(name, path) for name, path in self.member.files.items()}
        return DutyFiles(self.member.name, self.study, contents)


def cases_of(
    members: Sequence[Member], variants: Sequence[Variant], overrides: Mapping[str, object]
) -> list[Case]:
    """Return every locomotive in every variant. A study that suits no depot ends the sweep."""
    cases, named_in = [], cache(_locomotives_in)
    for variant in variants:
        studies = {
            paths: _study(paths, {**overrides, **variant})
            for paths in dict.fromkeys(member.studies for member in members)
        }
        errors = [study for study in studies.values() if isinstance(study, InputError)]
        if len(errors) == len(studies):
            raise errors[0]
        for member in members:
            cases += _for_each_locomotive(Case(member, variant, studies[member.studies]), named_in)
    return cases


def _for_each_locomotive(
    case: Case, named_in: Callable[[Path, ReadOptions], tuple[str, ...]]
) -> list[Case]:
    """Return a case as it is or, if a column of its files names several locomotives, one each."""
    member, study = case.member, case.study
    if isinstance(study, InputError) or study.input.locomotive is not None:
        return [case]
    named = {file: named_in(path, study.input) for file, path in member.files.items()}
    locomotives = sorted({one for own in named.values() for one in own})
    if len(locomotives) < 2 or not all(named.values()):
        return [case]
    return [
        Case(
            replace(
                member,
                name=f"{member.name} [{_fit_for_a_folder(one)}]",
                files={file: path for file, path in member.files.items() if one in named[file]},
            ),
            case.variant,
            study.derived(input=study.input.derived(locomotive=one)),
        )
        for one in locomotives
    ]


def _locomotives_in(path: Path, options: ReadOptions) -> tuple[str, ...]:
    with suppress(Exception):  # Whatever is wrong with a file, its worker finds too, for its row.
        return locomotives_in(path, options) if path.is_file() else ()
    return ()


def _fit_for_a_folder(name: str) -> str:
    plain = re.sub(r"[^\w .-]", "_", name)[:40]
    return name if plain == name else f"{plain} {digest(name)[:6]}"


def _study(paths: Sequence[Path], overrides: Mapping[str, object]) -> Study | InputError:
    try:
        return load_study(*paths, overrides={k: plain_value(v) for k, v in overrides.items()})
    except InputError as error:
        return error


def _content(name: str, path: Path) -> bytes:
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise OSError(errno.EINVAL, "not an ordinary file")
        return path.read_bytes()
    except OSError as error:
        raise refusal(
            "fleet_file_unreadable",
            "{name}: cannot be read ({cause}). Check its permissions, and close it if another "
            "program holds it.",
            name=name,
            cause=error.strerror,
        ) from error


def with_advice(cause: str, name: str) -> str:
    """Return why a duty failed, advising a study's keys where it advised the reader's flags.

    In a sweep a flag holds for every file, so one that mends this file would spoil the others.
    """
    if flags_as_keys(cause) == cause:
        return cause
    advice = message(
        "fleet_reading_advice",
        "Write that in a study.toml beside {name}. It holds for the whole folder, so first move "
        "the file to a folder of its own if the others are read well.",
        name=name,
    )
    return joined([_reworded(cause, flags_as_keys), advice])


def flags_as_keys(text: str) -> str:
    """Return a text with ``--power-from notch`` as ``input.power_from = "notch"``, and the like."""

    def as_key(found: re.Match[str]) -> str:
        key, word = found[1].replace("-", "_"), found[2] or ""
        if key not in ReadOptions.model_fields:
            return found[0]
        is_its_value = repr(word.strip()) in str(ReadOptions.model_fields[key].annotation)
        return f'input.{key} = "{word.strip()}"' if is_its_value else f"input.{key}{word}"

    return re.sub(r"--([a-z][a-z-]+)( \w[\w-]*)?", as_key, text)


def _reworded(value: Any, change: Callable[[str], str]) -> Any:
    """Return a text with a change made to it, and to its values if it is a message."""
    if isinstance(value, Message):
        values = {name: _reworded(each, change) for name, each in value.values.items()}
        return Message(change(value), value.code, values)
    if isinstance(value, list):
        return [_reworded(each, change) for each in value]
    return change(value) if isinstance(value, str) else value
